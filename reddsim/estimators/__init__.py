"""Estimators for field data, real or simulated. They never see a simulation."""

from reddsim.estimators.estimate import Estimate, EstimationError

__all__ = ["Estimate", "EstimationError"]

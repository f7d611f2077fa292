"""Estimators for field data, real or simulated. They never see a simulation."""

from reddsim.estimators.bed_capacity import capacity
from reddsim.estimators.depletion import removal
from reddsim.estimators.egg_samples import mortality
from reddsim.estimators.estimate import Estimate, EstimationError
from reddsim.estimators.live_counts import auc

__all__ = ["Estimate", "EstimationError", "auc", "capacity", "mortality", "removal"]

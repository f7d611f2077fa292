"""Estimators for field data, real or simulated. They never see a simulation."""

from reddsim.estimators.bed_capacity import capacity
from reddsim.estimators.depletion import removal
from reddsim.estimators.drift_nets import egg_loss
from reddsim.estimators.egg_samples import mortality
from reddsim.estimators.estimate import Estimate, EstimationError
from reddsim.estimators.live_counts import auc
from reddsim.estimators.spawner_recruit import recruitment

__all__ = [
    "Estimate",
    "EstimationError",
    "auc",
    "capacity",
    "egg_loss",
    "mortality",
    "recruitment",
    "removal",
]

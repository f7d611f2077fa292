"""Sweeps: a scenario run over a grid or a Latin hypercube of its keys."""

from reddsim.experiments.sweeps.running import sweep
from reddsim.experiments.sweeps.tables import Sweep

__all__ = ["Sweep", "sweep"]

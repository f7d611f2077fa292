"""Estimators tried on simulated surveys, where the truth is known."""

from reddsim.experiments.evaluation.running import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]

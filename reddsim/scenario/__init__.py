"""Scenarios: their schema, the species catalogue, and loading."""

from reddsim.scenario.loading import builtin_names, builtin_path, load, parse_setting
from reddsim.scenario.schema import Scenario

__all__ = ["Scenario", "builtin_names", "builtin_path", "load", "parse_setting"]

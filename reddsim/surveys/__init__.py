"""Virtual field methods: the tables that a crew would bring back from a simulated season."""

from reddsim.surveys.crew import Survey, survey

__all__ = ["Survey", "survey"]

"""Tests of a redd survey against the assumption that females choose their sites at random."""

from reddsim.experiments.pattern.analysis import pattern
from reddsim.experiments.pattern.result import Pattern

__all__ = ["Pattern", "pattern"]

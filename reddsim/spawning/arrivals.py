"""How many females of a group arrive on each day."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reddsim.errors import InputError
from reddsim.io.series import read_counts
from reddsim.io.stamps import Stamp, stamps
from reddsim.limits import MAX_SEASON_DAYS
from reddsim.scenario.spawners import Arrival, Group


@dataclass(frozen=True)
class Run:
    """A group's run: its first day, and the females arriving on each day from then."""

    start: dt.date
    counts: NDArray[np.int64]
    notes: tuple[str, ...] = ()


def daily_arrivals(name: str, group: Group, rng: np.random.Generator) -> Run:
    """Share a group's females among the days of its curve, counts or file."""
    arrival = group.arrival
    start, expected, notes = _timing(arrival, stamps([arrival.file] if arrival.file else []))
    if arrival.days is None and not arrival.scale:
        counts = _apportion(expected, 0.5)
        if group.females not in (None, counts.sum()):
            raise InputError(
                f"spawners.{name}: females is {group.females:,}, but the arrival counts give "
                f"{counts.sum():,}. Remove females, or set arrival.scale = true to keep only "
                "their timing."
            )
        return Run(start, counts, notes)
    females = group.females or 0
    if females and not expected.any():
        raise InputError(f"spawners.{name}.arrival: every count is 0, so it gives no timing.")
    scaled = expected * (females / expected.sum()) if females else expected * 0
    return Run(start, _apportion(scaled, rng.random()), notes)


def _apportion(expected: NDArray[np.float64], phase: float) -> NDArray[np.int64]:
    """Whole females, rounding the running total so that no fraction of a fish is lost."""
    running = np.floor(np.round(np.cumsum(expected), 6) + phase).astype(np.int64)
    running[1:] -= running[:-1].copy()
    return running


@lru_cache(maxsize=64)
def _timing(
    arrival: Arrival, _files: tuple[Stamp, ...]
) -> tuple[dt.date, NDArray[np.float64], tuple[str, ...]]:
    share = 1.0 if arrival.female_share is None else arrival.female_share
    if arrival.file is not None:
        counts = read_counts(arrival.file)
        if len(counts) > MAX_SEASON_DAYS:
            raise InputError(f"{arrival.file}: covers more than {MAX_SEASON_DAYS} days.")
        return min(counts), np.array(list(counts.values())) * share, ()
    assert arrival.start is not None
    if arrival.days is None:
        return arrival.start, np.array(arrival.counts) * share, ()
    if arrival.shape == "uniform":
        return arrival.start, np.ones(arrival.days), ()
    below = [math.erf(z / math.sqrt(2)) for z in np.linspace(-3, 3, arrival.days + 1)]
    return arrival.start, np.diff(below), ()

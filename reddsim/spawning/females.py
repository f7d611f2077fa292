"""The females of a season, with the traits that each brings to the bed."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reddsim.bed.streambed import Bed
from reddsim.errors import InputError
from reddsim.limits import MAX_FEMALES, MAX_SEASON_DAYS
from reddsim.randomness import Streams, round_at_random
from reddsim.scenario.fields import Spread, mean_of
from reddsim.scenario.schema import Scenario
from reddsim.scenario.spawners import Group
from reddsim.spawning.arrivals import Run, daily_arrivals
from reddsim.spawning.state import FEMALE, Records


@dataclass(frozen=True)
class Escapement:
    """All the females, in order of arrival, and the days that their season covers."""

    females: Records
    start: dt.date
    days: int
    notes: tuple[str, ...]


def draw_females(scenario: Scenario, bed: Bed, streams: Streams) -> Escapement:
    """Draw every group's females, and mix the groups at random within each day."""
    runs = {
        name: daily_arrivals(name, group, streams(f"{name}/arrival"))
        for name, group in scenario.spawners.items()
    }
    start = min(run.start for run in runs.values())
    days = max((run.start - start).days + len(run.counts) for run in runs.values())
    _check_days(days)
    total = sum(int(run.counts.sum()) for run in runs.values())
    if not 0 <= total <= MAX_FEMALES:
        raise InputError(f"spawners: {total:,} females is beyond the limit of {MAX_FEMALES:,}.")

    females, first = np.zeros(total, FEMALE), 0
    females["spawn_day"] = -1
    for index, (name, run) in enumerate(runs.items()):
        members = females[first : (first := first + run.counts.sum())]
        members["group"] = index
        _draw_group(members, name, scenario.spawners[name], run, start, bed, streams)
    if len(runs) > 1:
        females = females[np.argsort(females["arrival_day"] + streams("mixing").random(total))]
    days = max(days, int(females["death_day"].max(initial=0)) + 1)
    notes = tuple(note for run in runs.values() for note in run.notes)
    return Escapement(females, start, days, notes)


def _draw_group(
    members: Records, name: str, group: Group, run: Run, start: dt.date, bed: Bed, streams: Streams
) -> None:
    size = len(members)
    arrival = np.repeat(np.arange(len(run.counts)) + (run.start - start).days, run.counts)
    life = _whole(group.stream_life_days, size, streams, f"{name}/stream life", least=1)
    death = arrival + life
    _check_days(int(death.max(initial=0)))
    members["arrival_day"], members["death_day"] = arrival, death
    members["eggs"] = _whole(group.fecundity, size, streams, f"{name}/fecundity", least=1)

    if bed.kind == "checkerboard":
        members["redd_cells"] = 1
    else:
        area = _vary(group.redd.area_m2, size, streams, f"{name}/redd area")
        members["redd_cells"] = np.maximum(np.round(area / bed.cell_m**2, 6), 1)
        members["rounding"] = streams(f"{name}/whole cells").random(size, dtype=np.float32)

    if group.site.rule == "territorial":
        days = MAX_SEASON_DAYS if group.site.guard_days is None else group.site.guard_days
        members["guard_days"] = _whole(
            min(days, MAX_SEASON_DAYS), size, streams, f"{name}/guarding"
        )


def _vary(
    trait: float | Spread, size: int, streams: Streams, process: str, least: float = 0
) -> float | NDArray[np.float64]:
    """A gamma distribution above `least`: it keeps the mean and sd, as a cut-off normal cannot."""
    excess = mean_of(trait) - least
    if not isinstance(trait, Spread) or trait.sd < 1e-9 or excess <= 0:
        return mean_of(trait)
    return least + streams(process).gamma((excess / trait.sd) ** 2, trait.sd**2 / excess, size)


def _whole(
    trait: float | Spread, size: int, streams: Streams, process: str, least: float = 0
) -> int | NDArray[np.int64]:
    values = _vary(trait, size, streams, process, least)
    if not isinstance(values, np.ndarray) and values == int(values):
        return int(values)
    return round_at_random(np.broadcast_to(values, size), streams(f"{process}/rounding"))


def _check_days(days: int) -> None:
    if days > MAX_SEASON_DAYS:
        raise InputError(
            f"spawners: the season would last {days:,} days from the first arrival to the last "
            f"death, and the limit is {MAX_SEASON_DAYS}. Check the years of the arrival dates."
        )

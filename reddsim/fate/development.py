"""How far eggs have developed at any age, by daily temperature.

Days to a stage at a steady T °C are e^a (T + c)^b (Beacham and Murray 1990, model 4). Each day
adds 1 ÷ that, and the stage is reached on the first morning when the sum is 1. The day of laying
is the first day added, so an egg of age 0 has not developed at all.
"""

import datetime as dt
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reddsim.errors import InputError, suggest
from reddsim.scenario.incubation import Incubation
from reddsim.scenario.schema import Scenario
from reddsim.scenario.species import catalogue
from reddsim.water import daily_values

__all__ = ["STAGES", "Development", "egg_development"]

STAGES = ("uneyed", "eyed", "alevin", "emerged")
NOT_REACHED = -1
NEEDED_FOR = "the development of eggs"

Milestone = Literal["hatch", "emergence"]
_REACHED = 1 - 1e-9  # fifty days of 1/50 must add up to a whole


class Development:
    """The development of one group's eggs. Days count from `start`, the first of `temperature_c`.

    Every method takes arrays, which are broadcast together.
    """

    def __init__(
        self, scenario: Scenario, group: str, start: dt.date, temperature_c: NDArray[np.float64]
    ) -> None:
        self._start = np.datetime64(start, "D")
        self._eyed_at = (scenario.fate.incubation if scenario.fate else Incubation()).eyed_at
        self._sums: dict[str, NDArray[np.float64]] = {}  # [parity of the brood year, morning]
        for milestone, curves in _curves(scenario, group).items():
            sums = self._sums[milestone] = np.zeros((2, len(temperature_c) + 1))
            for row, (a, b, c) in zip(sums, curves, strict=True):
                np.cumsum(np.maximum(temperature_c + c, 0) ** -b / np.exp(a), out=row[1:])

    def progress(
        self, laid_day: ArrayLike, age_days: ArrayLike, to: Milestone = "hatch"
    ) -> NDArray[np.float64]:
        """The share of the way to hatching or emergence. It passes 1 after that."""
        laid, sums = np.asarray(laid_day), self._sums[to]
        brood = self._brood(laid)
        return np.asarray(sums[brood, laid + np.asarray(age_days)] - sums[brood, laid])

    def stage(self, laid_day: ArrayLike, age_days: ArrayLike) -> NDArray[np.int64]:
        """The stage at an age, as an index into `STAGES`."""
        progress = self.progress(laid_day, age_days)
        hatched = progress >= _REACHED
        emerged = hatched & (self.progress(laid_day, age_days, "emergence") >= _REACHED)
        return (progress >= self._eyed_at * _REACHED).astype(np.int64) + hatched + emerged

    def day_of(self, milestone: Milestone, laid_day: NDArray[np.int64]) -> NDArray[np.int64]:
        """The day of hatching or emergence, or `NOT_REACHED` if the temperatures end first."""
        brood = self._brood(laid_day)

        def first_morning(sums: NDArray[np.float64]) -> NDArray[np.int64]:
            return np.where(
                brood, *(row.searchsorted(row[laid_day] + _REACHED) for row in sums[::-1])
            )

        # The two curves were fitted apart, and nothing else stops them from crossing.
        day = first_morning(self._sums["hatch"])
        if milestone == "emergence":
            day = np.maximum(day, first_morning(self._sums["emergence"]))
        return np.where(day < self._sums["hatch"].shape[1], day, NOT_REACHED)

    def _brood(self, laid_day: NDArray[Any]) -> NDArray[np.int64]:
        """1 for eggs laid in an odd year, else 0. NumPy's years count from 1970, an even one."""
        return (self._start + laid_day.astype("m8[D]")).astype("M8[Y]").astype(np.int64) % 2


def egg_development(
    scenario: Scenario, group: str, spawn_date: ArrayLike, age_days: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The share of the way to hatching, and the index into `STAGES`, of eggs of these ages.

    The scenario needs a water temperature, but no [fate] table.
    """
    if group not in scenario.spawners:
        raise InputError(f'There is no group "{group}". {suggest(group, scenario.spawners)}')
    laid, age = np.broadcast_arrays(np.asarray(spawn_date, "M8[D]"), np.asarray(age_days))
    if not laid.size:
        return np.zeros(laid.shape), np.zeros(laid.shape, np.int64)
    if (
        np.isnat(laid).any()
        or age.dtype.kind not in "iuf"
        or not ((age >= 0) & (age // 1 == age)).all()
    ):
        raise InputError("Each egg needs a spawning date, and an age in whole days of 0 or more.")
    start, age = laid.min(), age.astype(np.int64)
    day = (laid - start).astype(np.int64)
    days = max(int((day + age).max()), 1)
    temperature_c, _ = daily_values(scenario, "temperature_c", start.item(), days, NEEDED_FOR)
    development = Development(scenario, group, start.item(), temperature_c)
    return development.progress(day, age), development.stage(day, age)


def _curves(scenario: Scenario, group: str) -> dict[str, list[Any]]:
    """The a, b and c of each milestone, for even and for odd brood years."""
    given = scenario.fate.incubation.development if scenario.fate else None
    if own := (given or {}).get(group):
        return {name: [(curve.a, curve.b, curve.c)] * 2 for name, curve in own}
    species = catalogue()["species"].get(scenario.spawners[group].species)
    if species is None:
        raise InputError(
            f"spawners.{group} has no species, so the rate at which its eggs develop is unknown. "
            f"Give it one (see `reddsim species`), or give fate.incubation.development.{group}."
        )
    values = {name: species[name]["value"] for name in ("hatch", "emergence")}
    return {
        name: [value["even"], value["odd"]] if isinstance(value, dict) else [value] * 2
        for name, value in values.items()
    }

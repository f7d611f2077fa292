"""The consumer spawns, and each day's eggs become one cohort of young."""

from typing import Any

import numpy as np

from reddsim.compiling import subroutine
from reddsim.fate.bioenergetics import body_energy_j
from reddsim.fate.ledger import COHORT, Cohort, Day
from reddsim.scenario.consumer import Consumer

EGG, ALEVIN, FEEDING, STARVED, OVERHEATED = range(5)


def spawn(fish: Consumer, first_day: int, area_m2: float, rng: np.random.Generator) -> Any:
    """The cohorts as eggs, by Ivan's equation 1.

    Females are a density, so that a small bed keeps its share of a fish. The more of them spawn
    on a day, the less their mean weight varies.
    """
    females_per_m2 = fish.females_per_ha / 10_000 / fish.spawning_days
    spread_kg = fish.female_weight_sd_kg / np.sqrt(max(females_per_m2 * area_m2, 1.0))
    weight_kg = rng.normal(fish.female_weight_kg, spread_kg, fish.spawning_days)
    fecundity = np.maximum(fish.eggs_per_kg * weight_kg + fish.eggs_intercept, 0.0)
    cohorts = np.zeros(fish.spawning_days, COHORT)
    cohorts["spawn_day"] = first_day + np.arange(fish.spawning_days)
    cohorts["number"] = females_per_m2 * fecundity
    return cohorts.view(np.recarray)


@subroutine
def length_mm(fish: Consumer, weight_g: float) -> float:
    """Ivan's equation 15."""
    return fish.length_at_1_g_mm * weight_g**fish.length_exponent


@subroutine
def incubate(fish: Consumer, cohort: Cohort, today: Day) -> None:
    """A day in the gravel: hatch and emerge by degree-days."""
    if cohort.stage == EGG and cohort.degree_days >= fish.hatch_degree_days:
        cohort.stage = ALEVIN
        cohort.number *= fish.hatch_survival
    elif cohort.stage == ALEVIN and cohort.degree_days < fish.emergence_degree_days:
        cohort.number *= 1.0 - fish.alevin_mortality_per_day
    if cohort.stage == ALEVIN and cohort.degree_days >= fish.emergence_degree_days:
        cohort.stage = FEEDING
        cohort.weight_g = fish.emergence_weight_g
        cohort.length_mm = length_mm(fish, cohort.weight_g)
        today.emerged_j += cohort.number * body_energy_j(fish, cohort.weight_g)
    cohort.degree_days += max(today.temperature_c, 0.0)

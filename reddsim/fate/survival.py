"""Young fish die of predation, starvation or heat."""

import math

from reddsim.compiling import subroutine
from reddsim.fate.bioenergetics import body_energy_j
from reddsim.fate.cohorts import FEEDING, OVERHEATED, STARVED, length_mm
from reddsim.fate.ledger import Cohort, Day
from reddsim.scenario.consumer import Consumer


@subroutine
def overheat(fish: Consumer, cohort: Cohort, day: int, today: Day) -> None:
    """Lethal heat kills a whole cohort, in the gravel or out of it."""
    if cohort.stage == FEEDING:
        today.overheated += cohort.number
        today.died_j += cohort.number * body_energy_j(fish, cohort.weight_g)
    cohort.stage, cohort.last_day, cohort.number = OVERHEATED, day, 0.0


@subroutine
def survive(fish: Consumer, cohort: Cohort, day: int, today: Day) -> None:
    """A cohort that is too thin starves. Otherwise predators take a share (Ivan's equation 16)."""
    expected_g = (cohort.length_mm / fish.length_at_1_g_mm) ** (1.0 / fish.length_exponent)
    if cohort.weight_g < fish.starvation_condition * expected_g:
        dead = cohort.number
        today.starved += dead
        cohort.stage, cohort.last_day = STARVED, day
    else:
        by_size = fish.predation_when_small / cohort.length_mm**fish.predation_exponent
        dead = cohort.number * (1.0 - math.exp(-fish.predation_per_day - by_size))
    today.died_j += dead * body_energy_j(fish, cohort.weight_g)
    cohort.number -= dead
    # A fish may lose weight but not length. The day's risk was set by its length that morning.
    cohort.length_mm = max(cohort.length_mm, length_mm(fish, cohort.weight_g))

"""The Wisconsin model of a fish's energy: what it eats is lost, spent or grown.

Equation numbers are Ivan's. The temperature curves are those that her listing takes from
Hanson et al. (1997): consumption form 3 and respiration form 2.
"""

import math

from reddsim.compiling import subroutine
from reddsim.fate.ledger import Cohort, Day
from reddsim.scenario.consumer import Consumer

# Egestion goes as a negative power of temperature, and would pass 100% just above 0 °C.
COLDEST_FOR_WASTE_C = 1.0


@subroutine
def _limb(at_start: float, progress: float) -> float:
    """A logistic curve that is `at_start` where progress is 0, and 0.98 where it is 1."""
    start = math.log(at_start / (1.0 - at_start))
    logit = start + progress * (math.log(0.98 / 0.02) - start)
    return 1.0 / (1.0 + math.exp(min(-logit, 700.0)))


@subroutine
def appetite_g(fish: Consumer, weight_g: float, temperature_c: float) -> float:
    """The most that one fish can eat in a day: equation 9 at a feeding level of 1."""
    rising = _limb(fish.ck1, (temperature_c - fish.cq) / (fish.cto - fish.cq))
    falling = _limb(fish.ck4, (fish.ctl - temperature_c) / (fish.ctl - fish.ctm))
    return fish.ca * weight_g ** (1.0 + fish.cb) * rising * falling


@subroutine
def respiration_j(fish: Consumer, weight_g: float, temperature_c: float) -> float:
    """Equation 10 times the activity multiplier, for temperatures below RTM."""
    span_c = fish.rtm - fish.rto
    y = math.log(fish.rq) * (span_c + 2.0)
    x = (math.log(fish.rq) * span_c * (1.0 + math.sqrt(1.0 + 40.0 / y))) ** 2 / 400.0
    v = (fish.rtm - temperature_c) / span_c
    oxygen_g = fish.ra * weight_g ** (1.0 + fish.rb) * v**x * math.exp(x * (1.0 - v))
    return oxygen_g * fish.act * fish.oxygen_j_per_g


@subroutine
def losses(fish: Consumer, level: float, temperature_c: float) -> tuple[float, float, float]:
    """Shares of a meal egested, excreted and spent on digestion: equations 13, 14 and 11."""
    warmth = max(temperature_c, COLDEST_FOR_WASTE_C)
    egested = min(fish.fa * warmth**fish.fb * math.exp(fish.fg * level), 1.0)
    excreted = min(fish.ua * warmth**fish.ub * math.exp(fish.ug * level), 1.0 - fish.sda)
    return egested, excreted * (1.0 - egested), fish.sda * (1.0 - egested)


@subroutine
def body_energy_j(fish: Consumer, weight_g: float) -> float:
    """The energy in a fish: the sum of what each gram cost when it was grown.

    Weight × energy density would instead jump by a third as a steelhead passes 20 g.
    """
    small_g = min(weight_g, fish.large_from_g)
    small_j = small_g * (fish.small_j_per_g + fish.small_j_per_g2 * small_g / 2.0)
    middle_g = (weight_g + small_g) / 2.0
    return small_j + (weight_g - small_g) * (fish.large_j_per_g + fish.large_j_per_g2 * middle_g)


@subroutine
def weight_holding(fish: Consumer, energy_j: float) -> float:
    """The inverse of `body_energy_j`."""
    from_g, first_j, slope = 0.0, fish.small_j_per_g, fish.small_j_per_g2
    small_j = body_energy_j(fish, fish.large_from_g)
    if energy_j > small_j:
        energy_j -= small_j
        from_g, slope = fish.large_from_g, fish.large_j_per_g2
        first_j = fish.large_j_per_g + slope * from_g
    return from_g + 2.0 * energy_j / (first_j + math.sqrt(first_j**2 + 2.0 * slope * energy_j))


@subroutine
def metabolise(
    fish: Consumer, cohort: Cohort, level: float, meal_j: float, eggs_j: float, today: Day
) -> None:
    """Equation 8 for a fish that ate `meal_j`, of which `eggs_j` was eggs."""
    temperature_c = max(today.temperature_c, 0.0)
    egested, excreted, digestion = losses(fish, level, temperature_c)
    kept = 1.0 - egested - excreted - digestion
    reserves_j = max(body_energy_j(fish, cohort.weight_g) + kept * meal_j, 0.0)
    respired_j = min(respiration_j(fish, cohort.weight_g, temperature_c), reserves_j)
    cohort.weight_g = weight_holding(fish, reserves_j - respired_j)

    today.egested_j += cohort.number * meal_j * egested
    today.excreted_j += cohort.number * meal_j * excreted
    today.digestion_j += cohort.number * meal_j * digestion
    today.respired_j += cohort.number * respired_j
    if eggs_j > 0.0:
        # Eggs pay their share of the day's respiration, as far as the meal covers it.
        burnt = min(respired_j / meal_j, kept)
        today.egg_egested_j += cohort.number * eggs_j * egested
        today.egg_excreted_j += cohort.number * eggs_j * excreted
        today.egg_digestion_j += cohort.number * eggs_j * digestion
        today.egg_respired_j += cohort.number * eggs_j * burnt
        today.egg_growth_j += cohort.number * eggs_j * (kept - burnt)

"""Invertebrates grow logistically, faster in warm and rich water."""

import math

from reddsim.compiling import subroutine
from reddsim.fate.ledger import Day
from reddsim.scenario.fate import Invertebrates


@subroutine
def within_reach_g(prey: Invertebrates, capacity_g: float, biomass_g: float) -> float:
    """The biomass outside the refuge."""
    return max(0.0, biomass_g - prey.refuge_share * capacity_g)


@subroutine
def growth_scalar(temperature_c: float, nitrogen_mg_l: float, phosphorus_ug_l: float) -> float:
    """Ivan's equation 6. Its logarithm is held at zero below 1 µg/l of phosphorus."""
    richness = 0.3188 * math.log(max(phosphorus_ug_l, 1.0)) + 474.17e-6 * nitrogen_mg_l
    return (richness + 0.119 * temperature_c + 3.969) / 7.0


@subroutine
def grow(prey: Invertebrates, capacity_g: float, yesterday: Day, today: Day) -> None:
    """Ivan's equations 5 and 7, with what they gain from carcasses."""
    nitrogen_mg_l = today.nitrogen_g / today.volume_m3
    phosphorus_ug_l = 1000.0 * today.phosphorus_g / today.volume_m3
    scalar = growth_scalar(max(today.temperature_c, 0.0), nitrogen_mg_l, phosphorus_ug_l)
    # A daily step overshoots the capacity at rates above 1, which a stagnant pool could reach.
    rate = min(prey.growth_per_day * scalar, 1.0)
    biomass_g = yesterday.invertebrates_g
    grown_g = biomass_g * (1.0 + rate * (1.0 - biomass_g / capacity_g))
    grown_g = max(grown_g, min(biomass_g, capacity_g))
    today.invertebrates_g = max(grown_g - today.invertebrates_eaten_g, 0.0)
    today.invertebrates_g += today.carcasses_grazed_g

"""Carcasses decay, and may be grazed."""

import math

from reddsim.compiling import subroutine
from reddsim.fate.ledger import Day
from reddsim.scenario.fate import Carcass


def mass_g(length_cm: float) -> float:
    """Ivan's length-weight relation for Muskegon River Chinook (Table 4.1)."""
    return float(6e-6 * (10 * length_cm) ** 3.0555)


@subroutine
def decay(carcass: Carcass, grazing_g: float, yesterday: Day, today: Day) -> None:
    """Ivan's equation 3. Invertebrates then graze `grazing_g`, or what is left."""
    left_g = yesterday.carcasses_g * math.exp(-carcass.decay_rate_per_day)
    today.carcasses_decayed_g = yesterday.carcasses_g - left_g
    today.carcasses_grazed_g = min(grazing_g, left_g + today.carcasses_in_g)
    today.carcasses_g = left_g + today.carcasses_in_g - today.carcasses_grazed_g

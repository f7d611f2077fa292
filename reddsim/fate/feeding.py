"""Type II feeding on invertebrates and eggs.

A feeding level is the share of its appetite that a fish finds food for: p in Ivan's equation 9.
"""

import math

from reddsim.compiling import subroutine


@subroutine
def feeding_level(attack_m2_per_g: float, handling: float, food_g_per_m2: float) -> float:
    """Holling's type II response."""
    found = attack_m2_per_g * food_g_per_m2
    return found / (1.0 + handling * found)


@subroutine
def mixed(egg_share: float, of_eggs: float, of_invertebrates: float) -> float:
    """The feeding level or energy density of a mixed diet."""
    return egg_share * of_eggs + (1.0 - egg_share) * of_invertebrates


@subroutine
def egg_share_of_diet(
    most: float, egg_level: float, invertebrate_level: float, appetite_g: float, eggs_g: float
) -> float:
    """The largest share of eggs, up to `most`, that leaves enough for all who found them.

    At a share s, fish with `appetite_g` between them eat s × mixed(s) × appetite_g of eggs.
    """
    if most * mixed(most, egg_level, invertebrate_level) * appetite_g <= eggs_g:
        return most
    supply = eggs_g / appetite_g
    square = invertebrate_level**2 + 4.0 * (egg_level - invertebrate_level) * supply
    divisor = invertebrate_level + math.sqrt(max(square, 0.0))
    return min(2.0 * supply / divisor, most) if divisor > 0.0 else 0.0

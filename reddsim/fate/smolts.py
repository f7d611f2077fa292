"""Fry to smolts, by the density-dependent mortality of Gee, Milner and Hemsworth.

They fitted it to Atlantic salmon in the upper Wye, from fry densities on 1 June.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["smolts_per_m2"]

_MORTALITY_PER_DAY = 0.0026
_MORTALITY_PER_DAY_AND_FRY_PER_M2 = 0.0021
_DAYS = 639  # from 1 June to 1 March of the second year after

CAUTION = (
    "Smolts follow Gee's mortality, which is calibrated for Atlantic salmon only, on densities of "
    "1 June. Here it is applied to all groups' fry together, as they emerge."
)


def smolts_per_m2(fry_per_m2: ArrayLike) -> NDArray[np.float64]:
    """Two-year-old smolts from a density of fry (Gee's equation 3)."""
    fry = np.asarray(fry_per_m2, float)
    return fry * np.exp(-(_MORTALITY_PER_DAY + _MORTALITY_PER_DAY_AND_FRY_PER_M2 * fry) * _DAYS)

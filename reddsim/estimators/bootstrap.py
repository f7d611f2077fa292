"""Confidence limits from bootstrap resamples."""

import math
from numbers import Integral

import numpy as np
from scipy.special import ndtr, ndtri

from reddsim.errors import InputError
from reddsim.estimators.data import Floats

FEWEST, MOST = 100, 20_000
_IN_EACH_TAIL = 5


def check_resamples(bootstrap: int, level: float) -> list[str]:
    """Refuse an unusable number of resamples, and return a warning if `level` needs more."""
    if not isinstance(bootstrap, Integral) or not (bootstrap == 0 or FEWEST <= bootstrap <= MOST):
        raise InputError(
            f"bootstrap must be a whole number of resamples from {FEWEST} to {MOST:,}, "
            f"or 0 for no intervals; got {bootstrap}."
        )
    needed = round(2 * _IN_EACH_TAIL / (1 - level))
    if 0 < bootstrap < needed:
        return [
            f"{bootstrap:,} resamples place {100 * level:g}% limits only roughly. "
            f"They need --bootstrap {needed} or more."
        ]
    return []


def percentile(draws: Floats, level: float) -> tuple[float, float]:
    """The central `level` of the draws."""
    return _between(draws, (1 - level) / 2, (1 + level) / 2)


def bias_corrected(value: float, draws: Floats, level: float) -> tuple[float, float]:
    """Efron's (1982) bias-corrected percentile limits, as in Fukushima's chapter 3."""
    if not len(draws) or math.isnan(value):
        return math.nan, math.nan
    below = np.sum(draws < value) + np.sum(draws == value) / 2
    shift = 2 * ndtri((below + 0.5) / (len(draws) + 1))
    z = ndtri((1 + level) / 2)
    low, high = _between(draws, ndtr(shift - z), ndtr(shift + z))
    return min(low, value), max(high, value)


def _between(draws: Floats, low: float, high: float) -> tuple[float, float]:
    if not len(draws):
        return math.nan, math.nan
    # Draws may be infinite, so limits are picked from them and never interpolated.
    ordered, last = np.sort(draws), len(draws) - 1
    return float(ordered[math.floor(low * last)]), float(ordered[math.ceil(high * last)])

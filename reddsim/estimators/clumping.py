"""Statistics for clumped counts of eggs (McNeil 1964b, equations 10 to 13 and Table 7)."""

import math

import numpy as np
from scipy import optimize, special

from reddsim.estimators.data import Floats


def t_limits(values: Floats, level: float) -> Floats:
    """A mean and its t limits. They are NaN where there is no scatter to go by."""
    mean = values.mean() if len(values) else math.nan
    reach = math.nan
    if len(values) > 1 and np.ptp(values) > 0:
        error = values.std(ddof=1) / math.sqrt(len(values))
        reach = special.stdtrit(len(values) - 1, (1 + level) / 2) * error
    return np.array([mean, mean - reach, mean + reach])


def skew_limits(values: Floats, level: float) -> Floats:
    """A mean and its limits by Hall's cubic transformation, which takes the skew out of t.

    A sample that misses the rare full pockets has both a low mean and a low variance, so
    symmetric limits too often lie wholly below the true density.
    """
    n, mean = len(values), values.mean()
    if n < 3 or not np.ptp(values) > 0:
        return np.array([mean, math.nan, math.nan])
    sd = values.std(ddof=1)
    skew = (((values - mean) / sd) ** 3).sum() * n / ((n - 1) * (n - 2))
    t = special.stdtrit(n - 1, (1 + level) / 2) / math.sqrt(n) * np.array([1, -1]) - skew / (6 * n)
    root = np.cbrt(1 + skew * t)  # 3 (root − 1) ÷ skew, written so that skew may be zero
    return np.array([mean, *(mean - sd * 3 * t / (root**2 + root + 1))])


def beta_from_variance(counts: Floats) -> float:
    """β in variance = μ + βμ² (equation 10). It is zero for eggs scattered at random."""
    if len(counts) < 2 or not counts.any():
        return math.nan
    return float((counts.var(ddof=1) - counts.mean()) / counts.mean() ** 2)


def beta_from_zeros(counts: Floats) -> float:
    """The β that solves ln(1 + β mean) ÷ β = ln(units ÷ empty units) (equation 12)."""
    empty, mean = int((counts == 0).sum()), float(counts.mean())
    if empty in (0, len(counts)):
        return math.nan
    target = math.log(len(counts) / empty)

    def excess(log_beta: float) -> float:
        return math.log1p(math.exp(log_beta) * mean) / math.exp(log_beta) - target

    if excess(-30) <= 0:  # no more empty units than chance would leave
        return 0.0
    return math.exp(optimize.brentq(excess, -30, 40))


def log_limits(mean: float, variance: float, units: int, beta: float, level: float) -> Floats:
    """A density and its limits from the mean and variance of log10(n + β) (equation 13)."""
    reach = special.stdtrit(units - 1, (1 + level) / 2) * math.sqrt(variance / units)
    centre = mean + math.log(10) / 2 * variance
    return np.maximum(10 ** (centre + np.array([0, -reach, reach])) - beta, 0)


def presence_test(units: Floats, few: Floats) -> tuple[float, float, bool]:
    """χ² and P for a change between dates in the share of units with few eggs (Table 7).

    The last value says whether the expected numbers are large enough to trust P.
    """
    share = few.sum() / units.sum()
    if len(units) < 2 or share in (0, 1):
        return math.nan, math.nan, True
    chi2 = float(((few - units * share) ** 2 / units).sum() / (share * (1 - share)))
    expected = np.outer([share, 1 - share], units)
    enough = expected.min() >= 1 and (expected < 5).mean() <= 0.25
    return chi2, float(special.chdtrc(len(units) - 1, chi2)), bool(enough)

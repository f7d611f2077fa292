"""How well estimates match the truth, and how sure a finite number of replicates makes that.

The measures and their Monte Carlo standard errors follow Morris, White and Crowther (2019,
Statistics in Medicine 38: 2074-2102). Their truth is one number. Here each season has its
own, so the formulas are applied to the errors, estimate − truth.
"""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_NUMBER = re.compile(r"[-−]?\d[\d,.]*(e[-+]?\d+)?")
PROBLEM_COLUMNS = ["method", "kind", "replicates", "first_replicate", "reason"]


def score(rows: pd.DataFrame) -> dict[str, float]:
    """The performance of one method for one quantity, from a row for each replicate.

    Only replicates with a finite estimate and truth count, and the rest are counted beside them.
    """
    known, given = np.isfinite(rows["truth"]), np.isfinite(rows["estimate"])
    used = rows[known & given]
    estimate, truth, low, high = (
        used[name].to_numpy(float) for name in ("estimate", "truth", "low", "high")
    )
    # A wild estimate may overflow when squared, and an infinite RMSE is then the right answer.
    with np.errstate(over="ignore", invalid="ignore"):
        return {
            "replicates": len(rows),
            "used": len(used),
            "failed": int((~given).sum()),
            "no_truth": int((given & ~known).sum()),
            "warned": int((used["warnings"] != "").sum()),
            "mean_truth": _mean(truth),
            "mean_estimate": _mean(estimate),
            **_accuracy(estimate - truth, truth),
            **_coverage(truth, low, high),
        }


def _accuracy(error: _Floats, truth: _Floats) -> dict[str, float]:
    bias, rmse, scale = _mean(error), math.sqrt(_mean(error**2)), _mean(truth)
    # Dividing by the size of the truth keeps the sign of the bias.
    size = abs(scale) or math.nan
    spread = _se(error) * math.sqrt(error.size)
    return {
        "bias": bias,
        "bias_mcse": _se(error),
        "relative_bias": bias / size,
        # A ratio of two means, and below the root of a mean: both by the delta method.
        "relative_bias_mcse": _se(error - bias / (scale or math.nan) * truth) / size,
        "median_error": float(np.median(error)) if error.size else math.nan,
        "empirical_se": spread,
        "empirical_se_mcse": spread / math.sqrt(2 * max(error.size - 1, 1)),
        "rmse": rmse,
        "rmse_mcse": _se(error**2) / (2 * rmse) if rmse else _se(error),
    }


def _coverage(truth: _Floats, low: _Floats, high: _Floats) -> dict[str, float]:
    has = ~(np.isnan(low) | np.isnan(high))
    truth, low, high = truth[has], low[has], high[has]
    covered = _mean((low <= truth) & (truth <= high))
    return {
        "intervals": truth.size,
        "unbounded": int((np.isinf(low) | np.isinf(high)).sum()),
        "coverage": covered,
        "coverage_mcse": (
            math.sqrt(covered * (1 - covered) / truth.size) if truth.size > 1 else math.nan
        ),
        "too_low": _mean(high < truth),
        "too_high": _mean(low > truth),
        "median_width": float(np.median(high - low)) if truth.size else math.nan,
    }


def _mean(values: _Floats | NDArray[np.bool_]) -> float:
    return float(values.mean()) if values.size else math.nan


def _se(values: _Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(values.size) if values.size > 1 else math.nan


def gist(message: str) -> str:
    """A message without its numbers, which change from one replicate to the next."""
    return _NUMBER.sub("#", message)


def tally(problems: Iterable[tuple[str, str, int, str]]) -> pd.DataFrame:
    """Count (method, kind, replicate, reason). Reasons that differ only in numbers are one."""
    groups: dict[tuple[str, str, str], tuple[str, set[int]]] = {}
    for method, kind, replicate, reason in problems:
        key = (method, kind, gist(reason))
        groups.setdefault(key, (reason, set()))[1].add(replicate)
    rows = [
        (method, kind, len(seen), min(seen), reason)
        for (method, kind, _), (reason, seen) in groups.items()
    ]
    return pd.DataFrame(sorted(rows, key=lambda row: (*row[:2], -row[2])), columns=PROBLEM_COLUMNS)

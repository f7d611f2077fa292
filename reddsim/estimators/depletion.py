"""Abundance from catches that fall pass by pass (Zippin), and mortality between dates (Gee)."""

import math
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any, Unpack

import numpy as np
from scipy import optimize, special

from reddsim.errors import InputError
from reddsim.estimators.data import Data, Floats, read_data
from reddsim.estimators.estimate import Estimate, check_level, check_positive, limited
from reddsim.estimators.layouts import stack_passes
from reddsim.estimators.loading import Reading, Source
from reddsim.io.tables.cells import number
from reddsim.io.tables.table import listed

_ROLES = {
    "date": [],
    "pass": ["^pass$", "pass|run|sweep|shock"],
    "catch": ["^catch$", "catch|caught", "count|removed|fish"],
    "area_m2": ["^(reach |site )?area m2$"],
}
_FEWEST_FISH = 30
_LOWEST_CAPTURE = 0.2
_UNEVEN_EFFORT = 1.25


def removal(
    data: Source,
    *,
    area_m2: float | None = None,
    level: float = 0.95,
    **reading: Unpack[Reading],
) -> Estimate:
    """Zippin's abundance from passes of equal effort through a closed reach of `area_m2`.

    With several dates the values are the first date's, and `z_per_day` is the slope of
    N_t = N_0 e^(−Zt) over all of them (Gee, Milner and Hemsworth, equation 1).
    """
    check_level(level)
    check_positive(area_m2=area_m2)
    rows = read_data(data, _ROLES, **reading)
    rows.require_one_series()
    if not (rows.table.matching(["^(pass|catch)$"]) or {"pass", "catch"} & rows.chosen.keys()):
        rows = replace(rows, table=stack_passes(rows.table))
    passes, catches = rows.numbers("pass", whole=True), rows.numbers("catch", whole=True)
    days = rows.times() if rows.has("date") else np.zeros(len(rows))
    area = rows.setting("area_m2", area_m2) or math.nan
    warnings, visits, series = [], [], []
    for day in np.unique(days):
        date = rows.day_text(day) if rows.has("date") else None
        series.append(_in_order(rows, date, passes[days == day], catches[days == day]))
        found, doubts = _zippin(series[-1], level)
        doubts += _uneven_effort(rows, days == day)
        density = np.array([found[f"abundance{end}"] for end in ("", "_low", "_high")]) / area
        visits.append({"date": date, **found, **limited("fish_per_m2", *density)})
        warnings += [f"{date}: {doubt}" if date else doubt for doubt in doubts]
    if not visits:
        raise rows.error("no pass has a catch.")
    usable = [n for n, visit in enumerate(visits) if not math.isnan(visit["abundance"])]
    if not usable:
        raise rows.error(warnings[0][0].lower() + warnings[0][1:])

    times, good = np.unique(days)[usable], [visits[n] for n in usable]
    periods = [
        {"from": good[a]["date"], "to": good[b]["date"], "days": float(times[b] - times[a])}
        | _mortality_rate(times[a : b + 1], good[a : b + 1], level)
        for a, b in pairwise(range(len(good)))
    ]
    values = visits[0] | _mortality_rate(times, good, level) | {"level": level}
    if values["z_per_day"] < 0:
        warnings.append("Z is negative: abundance rose. Fish may have moved in or grown catchable.")
    notes = [f"The main values are for the first date, {values['date']}."] * (len(visits) > 1)
    tables = {"dates": visits, "periods": periods}
    plot = {"catches": series, "days": np.unique(days), "dated": rows.has("date") and rows.dated()}
    return Estimate("removal", values, warnings, rows.notes + notes, tables, plot)


def _in_order(rows: Data, date: str | None, passes: Floats, catches: Floats) -> Floats:
    if not np.array_equal(np.sort(passes), np.arange(1, len(passes) + 1)):
        raise InputError(
            f"{rows.table.path}: the passes{f' of {date}' if date else ''} are "
            f"{listed(f'{n:g}' for n in passes)}, but must be 1, 2, 3 and so on, once each. Give "
            "an empty pass a catch of 0 and one visit's passes one date, or choose with --where."
        )
    return catches[passes.argsort()]


def _uneven_effort(rows: Data, own: Any) -> list[str]:
    """Falling effort lowers the catches just as depletion does, so no test of fit can see it."""
    for column in rows.table.matching(["^effort( s| sec| seconds| min| minutes)?$|^seconds$"]):
        cells = (number(cell, ".") for cell in rows.table.texts(column))
        effort = [value for value in compress(cells, own) if value]
        if effort and max(effort) > _UNEVEN_EFFORT * min(effort):
            return [
                f'"{rows.table.headers[column]}" runs from {min(effort):g} to {max(effort):g}, but '
                "the method takes it as equal. If later passes had less, abundance is too low."
            ]
    return []


def _zippin(catches: Floats, level: float) -> tuple[dict[str, Any], list[str]]:
    """N = T ÷ (1 − q^k), where q = 1 − p makes the mean pass of capture what was observed."""
    k, total = len(catches), float(catches.sum())
    earlier = np.arange(k)
    values: dict[str, Any] = limited("abundance") | {
        "abundance_se": math.nan,
        "capture_probability": math.nan,
        "p_equal_capture": math.nan,
        "caught": int(total),
        "passes": k,
    }
    if k < 2:
        return values, ["Too few points: removal needs two passes or more."]
    if not total:
        return values, ["Every catch is zero, so there is no abundance to estimate."]
    if 2 * (earlier @ catches) >= (k - 1) * total:
        return values, [
            f"The catches do not decline ({listed(f'{c:g}' for c in catches)}), so abundance has "
            f"no upper bound. There were at least {total:,.0f} fish. Fish more passes."
        ]
    mean_pass = earlier @ catches / total
    q = optimize.brentq(lambda q: np.average(earlier, weights=q**earlier) - mean_pass, 0, 1)
    p, caught_share = 1 - q, 1 - q**k
    fish = total / caught_share
    low, high = _profile_limits(catches, level)
    values |= limited("abundance", fish, min(low, fish), max(high, fish))
    information = caught_share**2 - (p * k) ** 2 * q ** (k - 1)
    variance = fish * caught_share * q**k / information if information > 0 else math.inf
    values |= {"abundance_se": math.sqrt(variance), "capture_probability": p}
    if k > 2 and q > 0:
        expected = fish * p * q**earlier
        chi2 = ((catches - expected) ** 2 / expected).sum()
        values["p_equal_capture"] = float(special.chdtrc(k - 2, chi2))
    return values, _doubts(values)


def _doubts(values: dict[str, Any]) -> list[str]:
    doubts = []
    if math.isinf(values["abundance_high"]):
        doubts.append("The catches decline too little to set an upper limit. Fish more passes.")
    elif values["capture_probability"] < _LOWEST_CAPTURE:
        doubts.append(
            f"A pass catches only {values['capture_probability']:.0%} of the fish, so the catches "
            "decline too little for a reliable estimate."
        )
    if values["caught"] < _FEWEST_FISH:
        doubts.append(f"Only {values['caught']} fish were caught, so the estimate is rough.")
    if values["p_equal_capture"] < 0.01:
        doubts.append(
            f"The catches do not decline by a steady share (P = {values['p_equal_capture']:.2g}). "
            "Effort or catchability changed between passes, and the limits do not allow for it."
        )
    return doubts


def _profile_limits(catches: Floats, level: float) -> tuple[float, float]:
    """Likelihood-ratio limits of N. Unlike N ± 2 SE they never fall below the catch."""
    k, total = len(catches), float(catches.sum())
    misses_of_caught = float(np.arange(k) @ catches)

    def likelihood(log_left: Any) -> Any:
        left = np.expm1(log_left)
        misses = k * left + misses_of_caught
        p = total / (total + misses)
        ways = -special.betaln(left + 1, total)  # ln N! − ln (N − T)!, less a constant
        return ways + total * np.log(p) + special.xlog1py(misses, -p)

    trials = np.linspace(0, math.log(1e4 * total), 2000)
    heights = likelihood(trials)
    floor = heights.max() - special.chdtri(1, 1 - level) / 2

    def edge(end: int) -> float | None:
        if heights[end] >= floor:
            return None
        root = optimize.brentq(
            lambda x: likelihood(x) - floor, trials[end], trials[heights.argmax()]
        )
        return total + math.expm1(root)

    return edge(0) or total, edge(-1) or math.inf


def _mortality_rate(days: Floats, visits: list[dict[str, Any]], level: float) -> dict[str, float]:
    """Z by least squares on ln N, with limits from the abundances' errors.

    Where the abundances scatter about the line more than those errors allow, the scatter is used.
    """
    if len(visits) < 2:
        return limited("z_per_day")
    fish, errors = (np.array([v[key] for v in visits]) for key in ("abundance", "abundance_se"))
    logs, offsets = np.log(fish), days - days.mean()
    weights = offsets / (offsets @ offsets)
    z, tail = -float(weights @ logs), (1 + level) / 2
    reach = special.ndtri(tail) * math.sqrt(weights**2 @ (errors / fish) ** 2)
    if (freedom := len(visits) - 2) > 0:
        scatter = ((logs - logs.mean() + z * offsets) ** 2).sum() / freedom
        if scatter > np.mean((errors / fish) ** 2) * special.chdtri(freedom, 0.05) / freedom:
            error = math.sqrt(scatter * weights @ weights)
            reach = max(reach, special.stdtrit(freedom, tail) * error)
    if any(math.isinf(visit["abundance_high"]) for visit in visits):
        reach = math.inf
    return limited("z_per_day", z, z - reach, z + reach)

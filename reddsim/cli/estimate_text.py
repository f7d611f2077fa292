"""An estimate as `reddsim estimate` prints it."""

import math
import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reddsim.cli import console

if TYPE_CHECKING:
    from reddsim.estimators import Estimate

TITLES = {
    "capacity": "Capacity of the bed",
    "auc": "Escapement from live counts",
    "mortality": "Mortality of eggs in the gravel",
    "egg-loss": "Egg loss from drift nets",
    "recruitment": "Recruits against spawners",
    "removal": "Abundance by removal",
}
# The values that get a line, in order. Those that a fit lacks are passed over.
_LINES = {
    "capacity": {
        "capacity": "Capacity L, in the unit of N",
        "capacity_least_squares": "  by least squares",
        "capacity_mcneil": "  by McNeil's method",
        "eggs_at_capacity": "Eggs at capacity",
        "eggs_per_m2": "  per m²",
    },
    "auc": {
        "escapement": "Escapement",
        "escapement_trapezoid": "  by trapezoid",
        "escapement_gaussian": "  by Gaussian curve",
        "fish_days": "Fish-days",
        "stream_life_days": "Stream life, days",
        "efficiency": "Observer efficiency",
    },
    "mortality": {
        "total_mortality": "Total mortality M_t",
        "total_mortality_skew": "  allowing for skew",
        "total_mortality_log": "  from log counts",
        "dead_share_mortality": "Dead-share mortality M_r",
        "live_per_m2": "Live eggs in the gravel per m²",
        "live_per_unit": "Live eggs found per unit",
        "beta": "Clumping beta",
        "beta_zeros": "  from the share of zeros",
        "units": "Sampler units",
    },
    "egg-loss": {
        "total_loss": "Eggs lost on the days sampled",
        "f": "Staying rate f",
        **{f"f{day}": f"Staying rate f, day {day} adrift" for day in (1, 2, 3)},
        "q": "Catchability q",
        "log_likelihood": "Log-likelihood",
    },
    "recruitment": {
        "a": "a",
        "beta": "beta",
        "gamma": "gamma, for the covariate",
        "s_max": "Spawners for most recruits, S_max",
        "r_max": "Most recruits, R_max",
        "rss": "Residual sum of squares of ln R",
        "r_squared": "R²",
    },
    "removal": {
        "abundance": "Abundance",
        "abundance_se": "  standard error",
        "fish_per_m2": "  per m²",
        "caught": "Fish caught",
        "capture_probability": "Chance of capture in a pass",
        "z_per_day": "Mortality Z, per day",
    },
}
# The columns shown of each table. A table that is not named here is shown whole.
_COLUMNS = {
    ("mortality", "dates"): (
        *("date", "units", "total_mortality", "dead_share_mortality", "beta"),
        *("few_total", "few_live", "few_dead"),
    ),
    ("removal", "dates"): ("date", "caught", "abundance", "capture_probability"),
}
_SHARES = ("total_mortality", "dead_share_mortality", "efficiency", "capture_probability")
_MOST_PLACES = 9


def main_values(method: str) -> list[str]:
    """The keys of the values that a summary shows."""
    return list(_LINES[method])


def say_estimate(found: "Estimate", file: Path) -> None:
    """Print one fit: its values and limits, its tables and its notes."""
    values = found.values
    how = [f"{key} {values[key]}" for key in ("fit", "model") if key in values]
    console.say(", ".join([f"{TITLES[found.method]}: {file.name}", *how]))
    rows = [
        [label, *_with_limits(key, [values])[0]]
        for key, label in _LINES[found.method].items()
        if not _absent(values.get(key))
    ]
    if rows:
        level = f"{100 * values['level']:g}% limits" if "level" in values else "Limits"
        console.say()
        console.say_table([["", "Estimate", level], *rows], "<><")
    tests = [
        [
            f"{kind} eggs",
            f"{chi2:.2f}",
            str(values["chi2_df"]),
            _shown("p_", values[f"p_{kind}"], 3),
        ]
        for kind in ("total", "live", "dead")
        if not _absent(chi2 := values.get(f"chi2_{kind}"))
    ]
    if tests:
        console.say()
        console.say_table([["Change in presence of", "chi-square", "df", "P"], *tests], "<>>>")
    for name, table in found.tables.items():
        if len(table) > 1:
            _say_rows(table, _COLUMNS.get((found.method, name), list(table[0])))
    _say_notes(found.notes)


def say_replicates(report: Mapping[str, Any], file: Path) -> None:
    """Print the mean and spread of the fits to a file's replicates."""
    method, count = report["method"], len(report["replicates"])
    console.say(f"{TITLES[method]}: {file.name}, {count:,} replicates fitted one by one\n")
    rows = []
    for key, found in report["summary"].items():
        places = _places(key, [found["mean"]], [found["sd"]])
        spread = (_shown(key, found[each], places) for each in ("mean", "sd"))
        rows.append([_LINES[method][key], *spread, f"{found['replicates']:,}"])
    console.say_table([["", "Mean", "SD", "Replicates"], *rows], "<>>>")
    console.say("\nFor each replicate's values and limits, add --out FILE.csv or --json.")
    _say_notes(report["notes"])


def _say_rows(table: Sequence[Mapping[str, Any]], wanted: Sequence[str]) -> None:
    keys = [
        key
        for key in wanted
        if not key.endswith(("_low", "_high")) and not all(_absent(row.get(key)) for row in table)
    ]
    rows = [[key.replace("_", " ") for key in keys]]
    for cells in zip(*(_with_limits(key, table) for key in keys), strict=True):
        rows.append([f"{value} ({limits})" if limits else value for value, limits in cells])
    console.say()
    console.say_table(rows, "<" + ">" * (len(keys) - 1))


def _say_notes(notes: Sequence[str]) -> None:
    if notes:
        console.say("\n" + "\n".join(f"Note: {note}" for note in notes))


def _absent(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _with_limits(key: str, rows: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
    """Each row's value and range, all to the same decimal place."""
    ends = [[row.get(key + end) for end in ("", "_low", "_high")] for row in rows]
    places = _places(key, [value for value, _, _ in ends], [x for each in ends for x in each[1:]])
    texts = [[_shown(key, value, places) for value in each] for each in ends]
    return [(value, "" if low == high == "-" else f"{low} to {high}") for value, low, high in texts]


def _places(key: str, values: Sequence[Any], limits: Sequence[Any] = ()) -> int:
    """The decimal places that give a typical value four figures, or a share two or more."""
    sizes, reach = (
        [abs(x) for x in each if isinstance(x, int | float) and x and math.isfinite(x)]
        for each in (values, limits)
    )
    zeros = -math.floor(math.log10(statistics.median(sizes or reach or [1])))
    if key.startswith(_SHARES):
        return 1 if "mortality" in key else max(zeros - 1, 1)
    if key in ("log_likelihood", "aic"):
        return 1
    return 0 if all(x == int(x) for x in sizes + reach) else max(zeros + 3, 0)


def _shown(key: str, value: Any, places: int) -> str:
    if _absent(value):
        return "-"
    if isinstance(value, str | bool):
        return str(value)
    if math.isinf(value):
        return "no limit"
    if key.startswith(_SHARES):
        return f"{value:z.{places}%}"
    if key.startswith("p_"):
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if places > _MOST_PLACES or abs(value) >= 1e15:
        return f"{value:.3e}"
    return f"{value:z,.{places}f}"

"""An estimate as `reddsim estimate` prints it."""

import math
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


def main_values(method: str) -> list[str]:
    """The keys of the values that a summary shows."""
    return list(_LINES[method])


def say_estimate(found: "Estimate", file: Path) -> None:
    """Print one fit: its values and limits, its tables and its notes."""
    values = found.values
    how = [f"{key} {values[key]}" for key in ("fit", "model") if key in values]
    console.say(", ".join([f"{TITLES[found.method]}: {file.name}", *how]))
    rows = [
        [label, _shown(key, values[key]), _range(key, values)]
        for key, label in _LINES[found.method].items()
        if not _absent(values.get(key))
    ]
    if rows:
        level = f"{100 * values['level']:g}% limits" if "level" in values else "Limits"
        console.say()
        console.say_table([["", "Estimate", level], *rows], "<><")
    tests = [
        [f"{kind} eggs", f"{chi2:.2f}", str(values["chi2_df"]), f"{values[f'p_{kind}']:.3f}"]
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
    rows = [
        [_LINES[method][key], _shown(key, v["mean"]), _shown(key, v["sd"]), f"{v['replicates']:,}"]
        for key, v in report["summary"].items()
    ]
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
    for row in table:
        cells = ((_shown(key, row[key]), _range(key, row)) for key in keys)
        rows.append([f"{value} ({limits})" if limits else value for value, limits in cells])
    console.say()
    console.say_table(rows, "<" + ">" * (len(keys) - 1))


def _say_notes(notes: Sequence[str]) -> None:
    if notes:
        console.say("\n" + "\n".join(f"Note: {note}" for note in notes))


def _absent(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _range(key: str, values: Mapping[str, Any]) -> str:
    low, high = values.get(f"{key}_low"), values.get(f"{key}_high")
    return "" if _absent(low) and _absent(high) else f"{_shown(key, low)} to {_shown(key, high)}"


def _shown(key: str, value: Any) -> str:
    """Four significant figures, and shares as percentages."""
    if _absent(value):
        return "-"
    if isinstance(value, str | bool):
        return str(value)
    if math.isinf(value):
        return "no limit"
    if key.startswith(_SHARES):
        return f"{value:.1%}"
    if key == "log_likelihood":
        return f"{value:,.1f}"
    return f"{value:,.0f}" if abs(value) >= 1000 or value == int(value) else f"{value:#.4g}"

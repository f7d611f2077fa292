"""The three-questions study in words and in a short table. Every claim is read from its results."""

import math
from typing import NamedTuple

import pandas as pd
from scipy import special

from reddsim.experiments.studies.harris_points import ALPHA, harris_points
from reddsim.experiments.studies.site_rules import CONTROL, GUARDING

__all__ = ["by_rule", "headline", "paragraphs"]

_ENOUGH_POWER = 0.8
_FALSE_ALARM = 0.001  # the chance that a sound control is reported as missing its exact mean


class _Found(NamedTuple):
    value: float
    se: float


def by_rule(table: pd.DataFrame, measure: str, density: float | None = None) -> pd.DataFrame:
    """One measure's label, value and error for each rule that has it."""
    rows = table[table["measure"] == measure]
    if density is not None:
        rows = rows[rows["females_per_100m2"] == density]
    return rows.set_index("rule")


def paragraphs(table: pd.DataFrame, room: float, replicates: int, surveys: int) -> list[str]:
    """The answers, and then the check on the control."""
    return [
        _curve(table),
        _capacity(table, room, surveys),
        _retention(table),
        _points(table, room),
        _control(table, replicates),
        f"Each case is {replicates:,} seasons, and ± is one Monte Carlo standard error. In the "
        "table, S is against McNeil's curve, N is per 100 m², L is by his method with his sampling "
        "errors, and χ² and power have L fitted. The results file has the other measures.",
    ]


def headline(table: pd.DataFrame) -> list[list[str]]:
    """A row for each rule."""
    *_, usual, crowded = harris_points().females
    columns: dict[str, tuple[pd.DataFrame, float, str, str]] = {
        f"S, N={usual:g}": (by_rule(table, "above_curve", usual), 100, "+.1f", "%"),
        f"S, N={crowded:g}": (by_rule(table, "above_curve", crowded), 100, "+.1f", "%"),
        "Bias of L": (by_rule(table, "bias_mcneil_surveyed"), 100, "+.1f", "%"),
        "χ²": (by_rule(table, "chi2_fitted"), 1, ".2f", ""),
        "Power": (by_rule(table, "power_fitted"), 100, ".0f", "%"),
    }
    rows = [["Rule", *columns]]
    for rule in table["rule"].unique():
        rows.append([rule, *(_figure(_one(each[0], rule), *each[1:]) for each in columns.values())])
    return rows


def _curve(table: pd.DataFrame) -> str:
    gaps = by_rule(table, "above_curve")
    return (
        "How far is S from McNeil's curve? When females guard their redds for life, it runs "
        f"{_span(gaps.loc[[GUARDING]], '{females_per_100m2:g} females per 100 m²')}. Over all "
        f"rules it runs {_span(gaps, '{label}; {females_per_100m2:g} per 100 m²')}."
    )


def _capacity(table: pd.DataFrame, room: float, surveys: int) -> str:
    bias, failed = (by_rule(table, f"{key}_mcneil_surveyed") for key in ("bias", "failed"))
    uncrowded = _one(by_rule(table, "bias_mcneil_uncrowded"), GUARDING)
    return (
        f"How biased is L? The true L is {room:.1f} per 100 m². From his four densities, with his "
        f"sampling errors, his method is off by {_signed(_one(bias, CONTROL))} under random siting "
        f"and {_signed(_one(bias, GUARDING))} under guarding for life. Over all rules the bias "
        f"runs {_span(bias, '{label}')}. Of {surveys * len(failed):,} fits, "
        f"{round(surveys * failed['value'].sum()):,} failed. Without his most crowded year, and "
        f"with S known exactly, the bias under guarding for life is {_signed(uncrowded)}."
    )


def _retention(table: pd.DataFrame) -> str:
    *_, usual, crowded = harris_points().females
    words = ["How much of what guarding saves is lost again to retention?"]
    for density in (usual, crowded):
        saved, lost, net = (
            _one(by_rule(table, measure, density), GUARDING)
            for measure in ("saved", "lost_again", "net_saved")
        )
        words.append(
            f"At {density:g} females per 100 m², guarding for life cuts displacement by "
            f"{_figure(saved, 1, '.2f')} females' worth of eggs per 100 m², and retention "
            f"takes back {_figure(lost, 100, '.1f', '%')}: a net change of "
            f"{_figure(net, 1, '+.2f')}."
        )
    return " ".join(words)


def _points(table: pd.DataFrame, room: float) -> str:
    words = ["Could his four points have told the rules apart?"]
    for key, given in (("known", f"With L known to be {room:.1f}"), ("fitted", "With L fitted")):
        p, power = by_rule(table, f"p_{key}"), by_rule(table, f"power_{key}")
        rejected, unfitted = p.loc[p["value"] < ALPHA, "label"], p["value"].isna().sum()
        words.append(
            f"{given}, they reject {len(rejected)} of the {len(p)} rules at {ALPHA:.0%}"
            + (f" ({'; '.join(rejected)})" if len(rejected) else "")
            + (f", and {unfitted} could not be fitted." if unfitted else ".")
            + " His design would tell guarding for life from random siting in "
            f"{_figure(_one(power, GUARDING), 100, '.1f', '%')} of studies, and has "
            f"{_ENOUGH_POWER:.0%} power against {(power['value'] >= _ENOUGH_POWER).sum()} of the "
            f"{len(power)} alternatives."
        )
    p = by_rule(table, "p_other_loss")["value"].dropna()
    words.append(
        "If a fixed share of the eggs may also be lost to other causes, they reject "
        f"{(p < ALPHA).sum()} of the {len(p)} rules that could be fitted."
    )
    return " ".join(words)


def _control(table: pd.DataFrame, replicates: int) -> str:
    gaps = by_rule(table, "above_exact")
    # On a small bed every season may fill it, which leaves no scatter to judge by.
    errors = gaps["value"].abs() / gaps["se"].clip(lower=1e-3)
    allowed = special.stdtrit(replicates - 1, 1 - _FALSE_ALARM / (2 * len(gaps)))
    sizes = (
        f"at {len(gaps)} densities the largest gaps are {gaps['value'].abs().max():.2f} per 100 m² "
        f"and {errors.max():.1f} standard errors."
    )
    if errors.max() <= allowed:
        return f"The control, random siting, matches the exact mean of S: {sizes}"
    return (
        f"Warning: the control, random siting, misses the exact mean of S: {sizes} Banks, unequal "
        "redds or other losses of eggs can do that, and are then part of every gap above."
    )


def _one(rows: pd.DataFrame, rule: str) -> _Found:
    return _Found(*rows[["value", "se"]].reindex([rule]).to_numpy()[0])


def _span(rows: pd.DataFrame, where: str) -> str:
    ordered = rows.dropna(subset="value").sort_values("value").to_dict("records")
    if not ordered:
        return "over no range, as every fit failed"
    low, high = (
        f"{_signed(_Found(row['value'], row['se']))} ({where.format_map(row)})"
        for row in (ordered[0], ordered[-1])
    )
    return f"from {low} to {high}"


def _signed(found: _Found) -> str:
    return _figure(found, 100, "+.1f", "%")


def _figure(found: _Found, scale: float, form: str, unit: str = "") -> str:
    if math.isnan(found.value):
        return "n/a"
    error = "?" if math.isnan(found.se) else format(scale * found.se, form.lstrip("+"))
    if not error.strip("0."):  # a small error must not read as none
        error = f"{round(scale * found.se, 4):.1g}"
    return f"{scale * found.value:{form.replace('+', '+z')}} ± {error}{unit}"

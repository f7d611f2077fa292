"""Mortality of eggs in the gravel, from hydraulic samples (McNeil 1964b)."""

import math
import re
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from reddsim.errors import InputError
from reddsim.estimators import clumping
from reddsim.estimators.data import Data, Floats, read_data
from reddsim.estimators.egg_presence import KINDS, from_presence, presence_tests
from reddsim.estimators.estimate import Estimate, check_level, check_positive, limited
from reddsim.estimators.loading import Reading, Source
from reddsim.io.tables.units import words

FT2_M2 = 0.3048**2
_ROLES = {
    "date": [],
    "live": ["^live$", "live|alive"],
    "dead": ["^dead$", "dead"],
    "unit_area_m2": ["^(unit |sampler? )?area m2$"],
    "unit_area_ft2": ["^(unit |sampler? )?area (ft2|sq ft)$"],
    "potential_per_m2": ["^potential (eggs )?per m2$"],
    "recovery": ["^(sampler )?recovery( rate)?$"],
    "points": ["^(points|units)$"],
    **{f"few_{kind}": [f"^few {kind}$"] for kind in KINDS},
    "mean": ["^mean( live)?( per (m2|ft2))?$"],
    "low": ["^low(er)?"],
    "high": ["^(high|upper)"],
}
_RECOVERY = 0.9  # McNeil's assumption; his trials recovered 93%
_FEW_PER_FT2 = 3
_FEWEST_FOR_SHARE = 10
_FEWEST_OCCUPIED = 10
_LARGEST_UNIT_M2 = 5
_GIVE_POTENTIAL = "--potential-per-m2 (or --potential-eggs with --bed-area-m2)"


def mortality(
    data: Source,
    *,
    potential_per_m2: float | None = None,
    potential_eggs: float | None = None,
    bed_area_m2: float | None = None,
    bed_area_ft2: float | None = None,
    unit_area_m2: float | None = None,
    unit_area_ft2: float | None = None,
    recovery: float | None = None,
    level: float = 0.95,
    **reading: Unpack[Reading],
) -> Estimate:
    """M_t = 1 − live density ÷ (`recovery` × potential density), M_r, β and the presence χ².

    A row is a sampler unit. Each date is worked out apart, and the values are the last date's.
    Two summaries are read too: `points, few_total, few_live, few_dead` for the χ² alone, and
    `mean_per_m2` (or `mean_per_ft2`)`, low, high` for M_t alone. `recovery` defaults to 0.9.
    """
    check_level(level)
    check_positive(potential_per_m2=potential_per_m2, potential_eggs=potential_eggs)
    check_positive(1, recovery=recovery)
    bed_m2 = _in_m2("bed_area", bed_area_m2, bed_area_ft2)
    unit_m2 = _in_m2("unit_area", unit_area_m2, unit_area_ft2)
    if (potential_eggs is None) != (bed_m2 is None) or (potential_eggs and potential_per_m2):
        raise InputError(f"Give the eggs that the females carried one way: {_GIVE_POTENTIAL}.")
    if potential_eggs and bed_m2:
        potential_per_m2 = potential_eggs / bed_m2
    rows = read_data(data, _ROLES, **reading)
    _require_one_bed(rows)
    if any(rows.has(f"few_{kind}") for kind in KINDS):
        if potential_per_m2 or unit_m2 or recovery:
            raise InputError(
                f"{rows.table.path}: a table of presence gives only the χ². Leave out the options "
                "for potential eggs, areas and recovery."
            )
        return from_presence(rows)

    notes = []
    recovery = rows.setting("recovery", recovery, most=1)
    if recovery is None:
        notes.append("Assumed that the sampler recovers 90% of eggs. Change it with --recovery.")
    settings = {"potential_per_m2": potential_per_m2 or math.nan, "recovery": recovery or _RECOVERY}
    if rows.has("dead") or not rows.has("mean"):
        return _from_units(rows, unit_m2, settings, level, notes)
    if unit_m2:
        raise InputError(f"{rows.table.path}: holds densities. Leave out the area of a unit.")
    return _from_summary(rows, settings, notes)


def _require_one_bed(rows: Data) -> None:
    """Refuse several streams or the like, but not a "site" column that only names the units."""
    names = set()
    for name in rows.mixed():
        column = rows.table.named(name)
        if rows.has("dead") and re.match("site|station|location", words(name)):
            labels = np.array(rows.table.texts(column))
            if all(len(set(labels[own])) == own.sum() for _, own in _dates(rows)):
                names.add(column)
    replace(rows, filtered=rows.filtered | names).require_one_series()


def _in_m2(name: str, m2: float | None, ft2: float | None) -> float | None:
    check_positive(math.inf, **{f"{name}_m2": m2, f"{name}_ft2": ft2})
    if m2 and ft2:
        raise InputError(f"Give {name}_m2 or {name}_ft2, not both.")
    return ft2 * FT2_M2 if ft2 else m2


def _total_mortality(
    name: str, live_per_m2: Floats, settings: dict[str, float]
) -> dict[str, float]:
    """Equation 5: the upper limit of density gives the lower limit of mortality."""
    expected = settings["recovery"] * settings["potential_per_m2"]
    return limited(name, *(1 - live_per_m2[[0, 2, 1]] / expected))


def _dates(rows: Data) -> list[tuple[str | None, Any]]:
    """Each date in order, with the mask of its rows. A table without dates is one sample."""
    if not rows.has("date"):
        return [(None, np.ones(len(rows), dtype=bool))]
    days = rows.times()
    return [(rows.day_text(day), days == day) for day in np.unique(days)]


def _settings_on(rows: Data, own: Any, settings: dict[str, float]) -> dict[str, float]:
    """The settings for some rows. The potential grows from date to date while fish still spawn."""
    if not math.isnan(settings["potential_per_m2"]):
        return settings
    part = replace(rows, table=rows.table.select(own))
    if part.constant("potential_per_m2") is None:  # it may be written just once, for all dates
        part = rows
    elif part.constant("potential_per_m2") == 0 and rows.numbers("potential_per_m2").any():
        return settings  # no female has spawned yet
    return settings | {"potential_per_m2": part.setting("potential_per_m2", None) or math.nan}


def _counted(rows: Data) -> Data:
    """The units that were dug. Leaving out one with a single blank would bias the rest."""
    live, dead = (np.isnan(rows.numbers(r, whole=True, blanks=True)) for r in ("live", "dead"))
    if (live != dead).any():
        row = int((live != dead).argmax())
        column = rows.column("live" if live[row] else "dead")
        raise rows.table.error(row, column, "is no value. Write 0 if there were none.")
    return rows.complete("live", "dead")


def _unit_areas(rows: Data, given_m2: float | None) -> Floats:
    """Each unit's area in m², or NaN."""
    for role, scale in (("unit_area_m2", 1.0), ("unit_area_ft2", FT2_M2)):
        if given_m2 is None and rows.has(role):
            areas = rows.numbers(role)
            if not areas.all():
                raise rows.table.error(int(areas.argmin()), rows.column(role), "is no area.")
            return areas * scale
    return np.full(len(rows), given_m2 or math.nan)


def _from_units(
    rows: Data, unit_m2: float | None, settings: dict[str, float], level: float, notes: list[str]
) -> Estimate:
    for role in ("live", "dead"):
        if re.search(r"\b(m2|ft2|sq|density|percent|pct)\b", words(rows.header(role))):
            raise InputError(
                f'{rows.table.path}: "{rows.header(role)}" is not a count. Give the number of '
                f"{role} eggs in each unit."
            )
    rows = _counted(rows)
    live, dead = rows.numbers("live", whole=True), rows.numbers("dead", whole=True)
    if len(rows) < 3:
        raise rows.error(f"too few points: give 3 sampler units or more, not {len(rows)}.")
    if not (live.any() or dead.any()):
        raise rows.error("every count is zero: the eggs may all be gone, or all have been missed.")
    areas, dates = _unit_areas(rows, unit_m2), _dates(rows)
    samples: list[dict[str, Any]] = [
        {"date": date}
        | _sample(live[own], dead[own], areas[own], _settings_on(rows, own, settings), level)
        for date, own in dates
    ]
    settings = _settings_on(rows, dates[-1][1], settings)
    sized = not np.isnan(areas).any()
    needs = [_GIVE_POTENTIAL] * math.isnan(settings["potential_per_m2"])
    needs += ["--unit-area-m2 (or --unit-area-ft2)"] * (not sized)
    warnings = [f"Total mortality M_t needs {' and '.join(needs)}."] if needs else []
    warnings += [doubt for sample in samples for doubt in _doubts(sample)]
    warnings += rows.totals_warning("live", "dead")
    warnings += [
        f'"{rows.table.headers[n]}" was not used. Add any larvae to the live and dead eggs, or '
        "those that hatched will count as lost."
        for n in rows.others("alevins?|larvae?", "live", "dead")
    ]
    if areas.max() > _LARGEST_UNIT_M2:
        warnings.append(f"A unit of {areas.max():,g} m² is no sampler's. Is it the bed's area?")
    if samples[-1]["dead_share_mortality"] in (0, 1):
        notes.append("M_r has no limits, because it is the same in every unit.")
    if math.isfinite(samples[-1]["total_mortality_log"]):
        notes.append(
            "McNeil's log limits are biased and often miss the truth. With clumped eggs, trust "
            "those that allow for skew."
        )
    limit = _FEW_PER_FT2 * (areas / FT2_M2 if sized else 1) * (1 + 1e-3)  # areas come rounded
    few = {
        kind: np.array([(counts <= limit)[own].sum() for _, own in dates], dtype=float)
        for kind, counts in zip(KINDS, (live + dead, live, dead), strict=True)
    }
    units = np.array([sample["units"] for sample in samples], dtype=float)
    values = samples[-1] | presence_tests(units, few, notes) | settings | {"level": level}
    if len(dates) > 1:
        notes.append(f"The main values are for the last date, {values['date']}.")
        if not sized:
            notes.append("Without a unit's area, the χ² takes 3 eggs a unit as few, not 3 per ft².")
    plot = {"live": live[dates[-1][1]]}
    return Estimate("mortality", values, warnings, rows.notes + notes, {"dates": samples}, plot)


def _sample(
    live: Floats, dead: Floats, areas_m2: Floats, settings: dict[str, float], level: float
) -> dict[str, Any]:
    """All that one date's units give."""
    density = np.maximum(clumping.t_limits(live / areas_m2, level), 0)
    skewed = np.maximum(clumping.skew_limits(live / areas_m2, level), 0)
    counts = live * areas_m2.mean() / areas_m2 if np.ptp(areas_m2) > 0 else live
    enough = live + dead >= _FEWEST_FOR_SHARE
    dead_share = clumping.t_limits(dead[enough] / (live + dead)[enough], level)
    # log(n + β) depends on the unit of n, and McNeil's is eggs per square foot.
    per_ft2, by_logs = live / areas_m2 * FT2_M2, np.full(3, math.nan)
    if (shift := clumping.beta_from_zeros(per_ft2)) > 0:
        logs = np.log10(per_ft2 + shift)
        by_logs = clumping.log_limits(logs.mean(), logs.var(ddof=1), len(logs), shift, level)
    return {
        **_total_mortality("total_mortality", density, settings),
        **_total_mortality("total_mortality_skew", skewed, settings),
        **_total_mortality("total_mortality_log", by_logs / FT2_M2, settings),
        **limited("dead_share_mortality", *np.clip(dead_share, 0, 1)),
        **limited("live_per_m2", *density / settings["recovery"]),
        "potential_per_m2": settings["potential_per_m2"],
        "live_per_unit": float(live.mean()),
        "beta": clumping.beta_from_variance(counts),
        "beta_zeros": clumping.beta_from_zeros(counts),
        "units": len(live),
        "units_with_live": int(np.count_nonzero(live)),
        "units_for_dead_share": int(enough.sum()),
    }


def _doubts(sample: dict[str, Any]) -> list[str]:
    doubts = []
    if sample["units_with_live"] < _FEWEST_OCCUPIED:
        doubts.append(
            f"Only {sample['units_with_live']} of {sample['units']} units held live eggs: too few "
            "to trust the estimates or their limits. Sample more units."
        )
    if not sample["units_for_dead_share"]:
        doubts.append(f"No unit held {_FEWEST_FOR_SHARE} eggs, so there is no M_r.")
    if sample["total_mortality"] < 0:
        cause = (
            "Check the potential eggs and the areas."
            if sample["total_mortality_high"] < 0
            else "Chance can do that when eggs are clumped."
        )
        doubts.append(f"M_t is negative: more eggs were found than expected. {cause}")
    return [f"{sample['date']}: {doubt}" if sample["date"] else doubt for doubt in doubts]


def _from_summary(rows: Data, settings: dict[str, float], notes: list[str]) -> Estimate:
    name = words(rows.header("mean"))
    if not name.endswith(("m2", "ft2")):
        raise InputError(
            f'{rows.table.path}: "{rows.header("mean")}" has no unit. Name it mean_per_m2 or '
            "mean_per_ft2."
        )
    each = [_settings_on(rows, own, settings) for own in np.eye(len(rows), dtype=bool)]
    if all(math.isnan(own["potential_per_m2"]) for own in each):
        raise InputError(f"{rows.table.path}: M_t needs {_GIVE_POTENTIAL}.")
    density = np.column_stack([rows.numbers(role) for role in ("mean", "low", "high")])
    if (wrong := (density[:, 1] > density[:, 0]) | (density[:, 0] > density[:, 2])).any():
        cause = "is not between low and high. Give the limits themselves, not their distance."
        raise rows.table.error(int(wrong.argmax()), rows.column("mean"), cause)
    density /= FT2_M2 if name.endswith("ft2") else 1
    samples: list[dict[str, Any]] = [
        {"date": date, **_total_mortality("total_mortality", live, own)}
        | limited("live_per_m2", *live / settings["recovery"])
        | {"potential_per_m2": own["potential_per_m2"]}
        for date, live, own in zip(rows.row_dates(), density, each, strict=True)
    ]
    if rows.has("date"):
        samples = [samples[n] for n in np.argsort(rows.times(), kind="stable")]
    notes.append("The limits have the confidence of those in the table, whatever --level says.")
    notes += ["The main values are the last sample's."] * (len(samples) > 1)
    negative = any(sample["total_mortality"] < 0 for sample in samples)
    warnings = ["M_t is negative: more eggs were found than expected."] * negative
    values = settings | samples[-1]
    return Estimate("mortality", values, warnings, rows.notes + notes, {"dates": samples})

"""McNeil's χ² on the sampler units that hold few or no eggs (McNeil 1964b)."""

import math

from reddsim.estimators import clumping
from reddsim.estimators.data import Data, Floats
from reddsim.estimators.estimate import Estimate, limited

KINDS = ("total", "live", "dead")


def presence_tests(units: Floats, few: dict[str, Floats], notes: list[str]) -> dict[str, float]:
    """χ² and P across dates for each kind of egg. A rough P adds to `notes`."""
    values: dict[str, float] = {"chi2_df": len(units) - 1}
    for kind, counts in few.items():
        values[f"chi2_{kind}"], values[f"p_{kind}"], enough = clumping.presence_test(units, counts)
        if not enough:
            notes.append(f"P for {kind} eggs is rough: some expected numbers of units are under 5.")
    return values


def from_presence(rows: Data) -> Estimate:
    """The tests alone, from a table that counts the units with few eggs on each date."""
    units = rows.numbers("points", whole=True)
    few = {k: rows.numbers(f"few_{k}", whole=True) for k in KINDS if rows.has(f"few_{k}")}
    if len(rows) < 2 or not units.all():
        raise rows.error("too few points: the χ² compares two dates or more, each with units.")
    for kind, counts in few.items():
        if (over := counts > units).any():
            column = rows.column(f"few_{kind}")
            raise rows.table.error(int(over.argmax()), column, "is more than the points sampled.")
    notes = ["A table of presence gives only the χ². M_t and M_r need each unit's live and dead."]
    values = limited("total_mortality") | presence_tests(units, few, notes)
    warnings = [
        f"Every unit is alike in {kind} eggs, so there is no χ² for them."
        for kind in few
        if math.isnan(values[f"chi2_{kind}"])
    ]
    dates = [
        {"date": date, "units": int(units[n]), **{f"few_{k}": int(v[n]) for k, v in few.items()}}
        for n, date in enumerate(rows.row_dates())
    ]
    return Estimate("mortality", values, warnings, rows.notes + notes, {"dates": dates})

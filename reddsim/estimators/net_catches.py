"""A table of drift-net catches, checked and laid out for the marked-egg likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reddsim.errors import InputError
from reddsim.estimators.data import Data, Floats, iso_date
from reddsim.estimators.marked_eggs import DAYS, Design
from reddsim.io.tables.table import listed

ROLES = {
    "experiment": ["experiment|exp|trial"],
    "date": [],
    "released": ["released?|releases"],
    **{f"recaptured_{k}": [f"recap(tured|tures?|s)? ?{k}"] for k in range(1, DAYS + 1)},
    "natural_eggs": ["natural|unmarked|wild"],
    "relative_discharge": ["relative discharge", "discharge|flow"],
}


@dataclass(frozen=True)
class Nets:
    """Recaptures for each cell of the design, and dates and natural eggs for each day."""

    design: Design
    experiments: list[str]
    dates: list[str]
    catch: Floats
    natural: Floats

    @property
    def first_catch(self) -> Floats:
        return self.catch[self.design.first_cell]


def read_nets(source: Data) -> Nets:
    """The experiments in a table that has a row for each day."""
    table = source.table
    labels, dates = table.texts(source.column("experiment")), source.days()
    if "" in labels:
        raise table.error(labels.index(""), source.column("experiment"), "names no experiment.")
    released = source.numbers("released", whole=True)
    discharge = source.numbers("relative_discharge")
    for role, values in (("released", released), ("relative_discharge", discharge)):
        if not values.all():
            raise table.error(int(values.argmin()), source.column(role), "must be above 0.")
    natural = source.numbers("natural_eggs", whole=True)
    groups: dict[str, list[int]] = {}
    for row in np.argsort(dates, kind="stable"):
        groups.setdefault(labels[row], []).append(int(row))
    for label, rows in groups.items():
        if len(rows) > DAYS or (np.diff(dates[rows]) != 1).any():
            raise InputError(
                f"{table.path}: experiment {label} is dated {listed(map(iso_date, dates[rows]))}. "
                "An experiment needs one row a day, for up to three days running."
            )
    order = [row for rows in groups.values() for row in rows]
    if repeated := [iso_date(day) for day in np.unique(dates) if np.sum(dates == day) > 1]:
        raise InputError(
            f"{table.path}: experiments overlap on {listed(repeated)}, so those days' eggs would "
            "count twice. Give each date to one experiment."
        )
    recaptured = _recaptures(source, list(groups.values()), released)

    cells = [
        (rows[k : t + 1], k)
        for rows in groups.values()
        for t in range(len(rows))
        for k in range(t + 1)
    ]
    calm = np.ones((len(cells), DAYS))
    for cell, (adrift, _) in enumerate(cells):
        calm[cell, : len(adrift)] = discharge.min() / discharge[adrift]
    age = np.array([len(adrift) - 1 for adrift, _ in cells])
    design = Design(
        experiment=np.repeat(np.arange(len(groups)), [len(rows) for rows in groups.values()]),
        first_cell=np.flatnonzero(age == 0),
        day=np.argsort(order)[[adrift[-1] for adrift, _ in cells]],
        age=age,
        released=released[[adrift[0] for adrift, _ in cells]],
        calm=calm,
    )
    catch = np.array([recaptured[adrift[-1], k] for adrift, k in cells])
    return Nets(design, list(groups), list(map(iso_date, dates[order])), catch, natural[order])


def _recaptures(source: Data, groups: list[list[int]], released: Floats) -> Floats:
    roles = [f"recaptured_{k + 1}" for k in range(DAYS)]
    counts = np.column_stack([source.numbers(role, whole=True, blanks=True) for role in roles])
    for rows in groups:
        for k, role in enumerate(roles):
            for t, row in enumerate(rows):
                if t < k and counts[row, k] > 0:
                    cause = f"is from the group of day {k + 1}, which was not yet released."
                    fix = "Each column follows one release group; leave this cell empty."
                elif t >= k and math.isnan(counts[row, k]):
                    cause, fix = "is no value.", "Write 0 if none of that group were caught."
                elif t >= k and counts[rows[k : t + 1], k].sum() > released[rows[k]]:
                    cause = f"makes more recaptures than the {released[rows[k]]:,.0f} released."
                    fix = "Check both."
                else:
                    continue
                raise source.table.error(row, source.column(role), f"{cause} {fix}")
    return counts


def require_recaptures(source: Data, nets: Nets) -> None:
    """Refuse catches from which no model can be fitted."""
    if not nets.first_catch.any():
        raise source.error(
            "no marked egg was recaptured on the day of its release, so the chance of capture "
            "is unknown. Release more marks or set more nets."
        )
    if not (usable_cells(nets) & (nets.design.age == DAYS - 1)).any():
        raise source.error(
            "too few days. At least one experiment must run three days, and recapture some of "
            "its third group."
        )


def usable_cells(nets: Nets) -> NDArray[np.bool_]:
    """The cells in the likelihood: those of days with a first-day recapture."""
    return nets.first_catch[nets.design.day] > 0

"""A table's rows by date, narrowed to one series."""

import datetime as dt
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reddsim.errors import InputError
from reddsim.io.tables import Table, read_table
from reddsim.io.tables.cells import is_number
from reddsim.io.tables.table import listed

SPECIES = "pinks?|chums?|coho|sockeye|chinook|steelhead|kings?|silvers?|reds?|kokanee|trout"
# Rows that differ in one of these are separate series, which must not be merged unasked.
_STRATA = (
    r"(count|monitoring|fish)? ?(species.*|taxon|spp?|common name|sex|site|station"
    r"|location|stream|river|creek|weir|direction|run|stock|origin|life ?stage|parameter"
    r"|variable|statistic|logger|sensor) ?(id|no|name|code|number)?"
)


@dataclass(frozen=True)
class Dated:
    """A table whose rows all have dates."""

    table: Table
    days: NDArray[np.int64]
    """Each row's date, as an ordinal."""
    date_columns: list[int]
    cut_short: bool
    """Whether `first_date` left out the day just before the first that it kept."""


def read_dated(
    file: Path,
    *,
    date_column: str | int | None = None,
    first_date: dt.date | None = None,
    last_date: dt.date | None = None,
    **reading: Any,
) -> Dated:
    """The rows of one series, between two dates. Other keywords go to `read_table`."""
    table = read_table(file, **reading)
    split = [table.matching([name]) for name in ("^(year|yr)$", "^(month|mo|mon)$", "^(day|dy)$")]
    if date_column is None and all(split) and table.date_columns() in ([], split[2]):
        columns = [found[0] for found in split]
        table.headers.append("year, month and day")
        for row in (table.whole or table).rows:
            row.append("-".join(f"{row[n]}".removesuffix(".0") for n in columns).strip("-"))
        columns.insert(0, len(table.headers) - 1)
    else:
        columns = [table.find_date(date_column)]
    dates = table.dates(columns[0])
    for n, date in enumerate(dates):
        if date is None:
            raise table.error(n, columns[0], "is no date. Give the row its date, or delete it.")
    days = np.array([date.toordinal() for date in dates if date], dtype=np.int64)
    keep = days >= (first_date or dt.date.min).toordinal()
    keep &= days <= (last_date or dt.date.max).toordinal()
    if not keep.any():
        raise InputError(
            f"{file}: runs from {_span(days)}, so no row is left. Change first_date or last_date."
        )
    if not keep.all():
        table.note(f"kept the {keep.sum():,} of {len(keep):,} rows from {_span(days[keep])}")
    table = table.select(keep)
    _one_series(table, reading.get("where") or {})
    return Dated(table, days[keep], columns, days[keep].min() - 1 in days)


def _span(days: NDArray[np.int64]) -> str:
    return f"{dt.date.fromordinal(days.min())} to {dt.date.fromordinal(days.max())}"


def _one_series(table: Table, where: dict[str, Any]) -> None:
    chosen = {table.named(name, "where") for name in where}
    picked = list(zip(*(table.texts(n) for n in chosen), strict=True)) or [()] * len(table)
    strata = table.matching([f"^({_STRATA})$"])
    for n in table.matching([r"\w+"], avoid=r"comments?|notes?|remarks?"):
        labels = {text.casefold() for text in set(table.texts(n))}
        if sum(bool(re.fullmatch(rf"({SPECIES})( salmon)?", text)) for text in labels) > 1:
            strata.append(n)
    for n in sorted(strata, key=lambda n: is_number(table.rows[0][n])):
        texts = table.texts(n)
        # A column that only restates the filter, as a species' code does its name, is no news.
        pairs = {(key, text.casefold()) for key, text in zip(picked, texts, strict=True) if text}
        if len(pairs) > len({key for key, _ in pairs}):
            held = list(dict.fromkeys(filter(None, texts)))
            raise InputError(
                f'{table.path}: "{table.headers[n]}" holds {listed(held)}. Choose the rows, such '
                f'as where = {{ "{table.headers[n]}" = "{held[0]}" }}, or list several values to '
                "combine them."
            )

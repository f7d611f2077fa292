"""A table's rows by date, narrowed to one series."""

import datetime as dt
import re
from bisect import bisect
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reddsim.errors import InputError
from reddsim.io.tables import Table, read_table
from reddsim.io.tables.cells import as_text, is_number
from reddsim.io.tables.dates import numbered, parts
from reddsim.io.tables.table import listed

SPECIES = "pinks?|chums?|coho|sockeye|chinook|steelhead|kings?|silvers?|reds?|kokanee|trout"
# Rows that differ in one of these are separate series, which must not be merged unasked.
_STRATA = (
    r"(count|monitoring|fish)? ?(species.*|taxon|spp?|common name|sex|site|station"
    r"|location|stream|river|creek|weir|direction|run|stock|origin|life ?stage|parameter"
    r"|variable|statistic|logger|sensor) ?(id|no|name|code|number)?"
)
# These may also be remarks on the day, so they part series only where rows share a date.
_LIKELY_STRATA = r"(gender|dir|param|gauge|gage|reach|medium|sensor type) ?(id|no|name|code|cd)?"
_OPPOSITES = (
    ("up(stream)?", "down(stream)?"),
    ("a?live", "dead|morts?|carcass(es)?"),
    ("m|males?", "f|females?"),
    ("water", "air"),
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
    columns = (_joined_date(table) if date_column is None else []) or [table.find_date(date_column)]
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
    _one_series(table, days[keep], reading.get("where") or {})
    return Dated(table, days[keep], columns, days[keep].min() - 1 in days)


def _joined_date(table: Table) -> list[int]:
    """Add a column of dates made from a column of years and others. Gives it, then those."""
    names = ("year|yr", "month|mo|mon", "day|dy", "doy|yday|day of year|julian( day| date)?")
    year, month, day, ordinal = (table.matching([f"^({name})$"])[:1] for name in names)
    rows, dates = (table.whole or table).rows, table.date_columns()
    undated = not any(parts(row[n]) or numbered(row[n]) for row in rows[:50] for n in dates)
    if year and month and day and dates in ([], day):
        columns, header = year + month + day, "year, month and day"
        cells = ["-".join(as_text(row[n]) for n in columns).strip("-") for row in rows]
    elif year and ordinal and undated:
        columns, header = year + ordinal, "year and day of year"
        cells = [_from_day_of_year(*(as_text(row[n]) for n in columns)) for row in rows]
    elif year and len(dates) == 1 and undated:
        columns, header = dates + year, "date and year"
        cells = ["-".join(as_text(row[n]) for n in columns).strip("-") for row in rows]
    else:
        return []
    table.headers.append(header)
    for row, cell in zip(rows, cells, strict=True):
        row.append(cell)
    return [len(table.headers) - 1, *columns]


def _from_day_of_year(year: str, day: str) -> str:
    if re.fullmatch(r"[12]\d{3} \d{1,3}", f"{year} {day}", re.ASCII):
        date = dt.date(int(year), 1, 1) + dt.timedelta(int(day) - 1)
        if date.year == int(year):
            return date.isoformat()
    return f"day {day} of {year}"


def _span(days: NDArray[np.int64]) -> str:
    return f"{dt.date.fromordinal(days.min())} to {dt.date.fromordinal(days.max())}"


def _one_series(table: Table, days: NDArray[np.int64], where: dict[str, Any]) -> None:
    chosen = {table.named(name, "where") for name in where}
    picked = list(zip(*(table.texts(n) for n in chosen), strict=True)) or [()] * len(table)
    strata = table.matching([f"^({_STRATA})$"])
    shared_dates = len(set(days.tolist())) < len(days)
    if shared_dates:
        strata += table.matching([f"^({_LIKELY_STRATA})$"])
    for n in table.matching([r"\w+"], avoid=r"comments?|notes?|remarks?"):
        labels = {text.casefold() for text in set(table.texts(n))}
        species = sum(bool(re.fullmatch(rf"({SPECIES})( salmon)?", text)) for text in labels)
        opposed = shared_dates and any(
            all(any(re.fullmatch(side, text) for text in labels) for side in pair)
            for pair in _OPPOSITES
        )
        if species > 1 or opposed:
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
    keys = list(zip(days.tolist(), picked, strict=True))
    for row in table.repeated_headers:
        cut = bisect(table.row_numbers, row)
        # A new page may split one day's rows, but only a second table goes over several again.
        if len({day for day, _ in set(keys[:cut]) & set(keys[cut:])}) > 1:
            raise InputError(
                f"{table.path}, row {row}: a second table starts here, with dates that the first "
                "has too. Keep one table in the file or, to combine them, delete this row."
            )

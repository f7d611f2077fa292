"""Daily series from users' files: counts are summed by day, and readings averaged."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reddsim.errors import InputError
from reddsim.io.dated import SPECIES, Dated, read_dated
from reddsim.io.tables import Table
from reddsim.io.tables.cell_units import FirstRows, unit_of_cells, without_units
from reddsim.io.tables.cells import is_number
from reddsim.io.tables.quantities import FLOW, TEMPERATURE, Quantity
from reddsim.io.tables.table import listed
from reddsim.io.tables.units import UNITS, Unit, foreign_flow_unit, unit_named, units_in, words

__all__ = ["DailySeries", "daily_counts", "daily_means", "gaps", "interpolated", "read_dated"]

_FISH = r"\w*counts?|fish|passage|escapement|adults?|(fe)?males?|spawners|arrivals?"
_COUNT_NAMES = [f"{_FISH}|{SPECIES}|number|num|n|daily|totals?"]
_CUMULATIVE = r"cum\w*|accum\w*|running|to date|ytd|season total"
_NOT_VALUES = r"id|code|cd|flags?|qualifiers?|quality|year|month|week|day of|doy|julian|time|hours?"
_NOT_COUNTS = (
    r"date|location|site|station|percent|pct|proportion|mort\w*|dead|carcass\w*|\w*temp\w*|flow"
    r"|discharge|stage|height|depth|observers?|crew|minutes|length|weight"
    r"|\w*(species|location|site|station)id"
)
_TOTAL = re.compile(r"(\w+( \d+)? )?((sub ?)?totals?|sum)|all( fish)?|both")
_STATISTICS = {
    "mean": "mean|avg|average",
    "max": r"t?max\w*|\w+max",
    "min": r"t?min(imum|temp\w*)?|tempmin",
}


@dataclass(frozen=True)
class DailySeries:
    """A value for each day from `start`, NaN where the file has none."""

    start: dt.date
    values: NDArray[np.float64]
    notes: tuple[str, ...]
    faults: tuple[tuple[dt.date, str], ...] = ()
    """Impossible readings, with a message for each. They matter only if their day is used."""


def daily_counts(
    dated: Dated, column: str | int | None, cumulative: bool | None
) -> tuple[DailySeries, str]:
    """Fish counted on each day, and the name of their column."""
    table = dated.table
    if column is not None:
        found = table.named(column)
    else:
        avoid = f"{_NOT_VALUES}|{_NOT_COUNTS}"
        usual = table.matching(_COUNT_NAMES, avoid) or _numeric(dated, avoid)
        usual = [n for n in usual if n in _numeric(dated, avoid)] or usual
        daily = [n for n in usual if n not in table.matching([_CUMULATIVE])]
        running = [n for n in usual if n not in daily]
        choices = (running or daily) if cumulative else (daily or running)
        found = table.one_of(choices, "the count", "column")
        unused = [n for n in _numeric(dated, f"{avoid}|{_CUMULATIVE}") if n != found]
        if unused:
            table.note(f"did not count {listed(table.headers[n] for n in unused)}")
    name = table.headers[found]
    counts = table.numbers(found, whole=True)
    for n in np.flatnonzero(counts < 0):
        fix = f"Mend it or, if it means no count, set missing = [{counts[n]:g}]."
        raise table.error(int(n), found, f"is below 0. {fix}")
    if not cumulative:
        dated, counts = _without_totals(dated, counts, found)
    start, totals, rows = _by_day(dated, counts, name)
    if rows.max() > 1:
        _no_copies(dated, counts)
    known = totals[rows > 0]
    rising = len(known) >= 7 and (np.diff(known) >= 0).all() and len(set(known)) > 4
    if cumulative is None and (rising or found in table.matching([_CUMULATIVE])):
        raise InputError(
            f'{table.path}: "{name}" looks like a running total. Set cumulative = true if it is '
            "one, or cumulative = false if it counts each day's fish."
        )
    if cumulative:
        totals = _differences(dated, found, counts, start, len(totals))
        table.note("took each day's fish from the rise in a running total")
    elif rows.max() > 1:
        table.note(f"summed the rows of each day (up to {rows.max()})")
    last = start + dt.timedelta(len(totals) - 1)
    table.note(f'read {np.nansum(totals):,.0f} fish from "{name}", {start} to {last}')
    return DailySeries(start, totals, tuple(table.notes)), name


def daily_means(
    dated: Dated, quantity: Quantity, column: str | int | None, unit: str | None
) -> DailySeries:
    """The mean of each day's readings, in °C or m³/s."""
    table, written = without_units(dated.table, quantity.name)
    dated = replace(dated, table=table)
    columns = [table.named(column)] if column is not None else _reading_columns(dated, quantity)
    faults: dict[dt.date, str] = {}
    readings = []
    for found in columns:
        used = _unit(table, found, quantity, unit, written.get(found, {}))
        values = used.convert(table.numbers(found))
        cause = (
            f"read as {used.symbol} is no stream's {quantity.name}, which lies {quantity.bounds}. "
            f'Set its unit, such as unit = "{quantity.other_unit}", or list a code for no value '
            "in missing."
        )
        known = values[~np.isnan(values)]
        if len(known) and not quantity.low <= np.median(known) <= quantity.high_median:
            worst = (
                np.nanargmin(values) if np.median(known) < quantity.low else np.nanargmax(values)
            )
            raise table.error(int(worst), found, cause)
        for n in np.flatnonzero((values < quantity.low) | (values > quantity.high)):
            faults.setdefault(_date(dated.days[n]), str(table.error(int(n), found, cause)))
        readings.append(values)
    name = '" and "'.join(table.headers[n] for n in columns)
    start, totals, rows = _by_day(dated, np.mean(readings, axis=0), name)
    if len(columns) > 1:
        table.note("took the mean of each day's maximum and minimum")
    if rows.max() > 1:
        usual = int(np.median(rows[rows > 0]))
        short = int(((rows > 0) & (rows < 0.75 * usual)).sum())
        partial = f"; days with under three quarters of that: {short}" if short else ""
        table.note(f"averaged the readings of each day (usually {usual}{partial})")
    last = start + dt.timedelta(len(totals) - 1)
    table.note(f'read {quantity.name} from "{name}", {start} to {last}')
    means = totals / np.maximum(rows, 1)
    return DailySeries(start, means, tuple(table.notes), tuple(faults.items()))


def gaps(values: NDArray[np.float64]) -> list[tuple[int, int]]:
    """Each run of days without a value, as its first day and the day after its last."""
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def interpolated(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values, with straight lines across their gaps."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def _date(ordinal: Any) -> dt.date:
    return dt.date.fromordinal(int(ordinal))


def _without_totals(
    dated: Dated, counts: NDArray[np.float64], column: int
) -> tuple[Dated, NDArray[np.float64]]:
    """Leave out the totals that carry a date, whose fish would otherwise count twice."""
    table, fish = dated.table, np.nan_to_num(counts)
    labels = {cell for row in table.rows for cell in row if isinstance(cell, str)}
    labels = {label for label in labels if _TOTAL.fullmatch(words(label))}
    labelled = np.zeros(len(table), bool)
    for cells in zip(*table.rows, strict=True):
        marks = np.array([cell in labels for cell in cells])
        labelled |= marks & ~marks.all()
    keep, since = np.ones(len(table), bool), 0
    for n in np.flatnonzero(labelled).tolist():
        same_day = fish[~labelled & (dated.days == dated.days[n])]
        spans = [fish[~labelled], fish[since:n]]
        since = n + 1
        if (len(same_day) and fish[n] == same_day.sum()) or any(
            np.count_nonzero(span) > 1 and fish[n] == span.sum() for span in spans
        ):
            keep[n] = False
        elif same_day.any() and fish[n]:
            cause = "is labelled as a total, but is not the sum of the other rows. "
            raise table.error(n, column, cause + "Delete it, or choose rows with where.")
    if keep.all():
        return dated, counts
    gone = list(compress(table.row_numbers, ~keep))
    table.note(f"skipped totals (row{'s' * (len(gone) > 1)} {listed(gone)})")
    return replace(dated, table=table.select(keep), days=dated.days[keep]), counts[keep]


def _no_copies(dated: Dated, counts: NDArray[np.float64]) -> None:
    """Refuse a day's only row pasted twice. A log of single fish may repeat itself."""
    rows = [tuple(row) for row in dated.table.rows]
    copies = Counter(compress(rows, counts > 0))
    one_a_day = len(set(rows)) == len(set(dated.days.tolist()))
    for n, row in enumerate(rows):
        if one_a_day and copies[row] > 1 and np.nanmax(counts) > 1:
            twin = dated.table.row_numbers[rows.index(row, n + 1)]
            raise dated.table.error(
                n, dated.date_columns[0], f"is repeated in row {twin}. Delete one, or add them up."
            )


def _numeric(dated: Dated, avoid: str) -> list[int]:
    """The named columns that hold mostly numbers."""
    table, found = dated.table, []
    for n in table.matching([r"\w+"], avoid):
        cells = [row[n] for row in table.rows if not table.is_blank(row[n])][:200]
        if n not in dated.date_columns and 2 * sum(map(is_number, cells)) > len(cells):
            found.append(n)
    return found


def _reading_columns(dated: Dated, quantity: Quantity) -> list[int]:
    """The column of readings or of daily means, or else those of the maximum and minimum."""
    table = dated.table
    avoid = f"{_NOT_VALUES}|{quantity.avoid}"
    numeric = _numeric(dated, avoid)
    usual = table.matching([quantity.names], avoid)
    other = FLOW if quantity is TEMPERATURE else TEMPERATURE
    unlike = table.matching([f"{other.names}|{_FISH}"])
    plain = [n for n in numeric if n not in unlike and not units_in(table.meaning(n), other.name)]
    found = (
        [n for n in usual if n in numeric]
        or usual
        or [n for n in numeric if units_in(table.meaning(n), quantity.name)]
        or [n for n in plain if n in table.matching(["^value$"])]
        or plain
    )
    kinds = {
        kind: [n for n in found if re.search(rf"\b({names})\b", words(table.meaning(n)))]
        for kind, names in _STATISTICS.items()
    }
    central = [n for n in found if n not in kinds["max"] + kinds["min"]]
    if not central and len(kinds["max"]) == len(kinds["min"]) == 1:
        return found
    if not central and len(found) == 1:
        raise InputError(
            f"{table.path}: has only a daily extreme, not a mean. To use it, set column = "
            f'"{table.headers[found[0]]}".'
        )
    return [table.one_of(central or found, f"the {quantity.name}", "column")]


def _unit(
    table: Table, column: int, quantity: Quantity, chosen: str | None, in_cells: FirstRows
) -> Unit:
    name, own = table.headers[column], UNITS[quantity.unit]
    marked = units_in(table.meaning(column), quantity.name)
    stated = {text for n in table.matching(["units?( of measure)?$"]) for text in table.texts(n)}
    marked = marked or list({unit for text in stated for unit in units_in(text, quantity.name)})
    settled = marked if chosen is None else [unit_named(chosen, quantity.name)]
    marked = unit_of_cells(table, column, in_cells, settled, own) or marked
    # A title may speak of another column, so it can raise a doubt but not settle one.
    hinted = set(units_in(f"{table.preamble} {table.path.stem}", quantity.name)) - {own}
    if chosen is not None:
        used = unit_named(chosen, quantity.name)
        if marked and used not in marked:
            table.note(f'"{name}" is marked {marked[0].symbol}, but unit says {used.symbol}')
    elif len(marked) > 1:
        symbols = " or ".join(sorted(unit.symbol for unit in marked))
        raise InputError(f'{table.path}: "{name}" could be in {symbols}. Set unit, or where.')
    elif marked:
        used = marked[0]
    elif quantity is FLOW and (foreign := foreign_flow_unit(" ".join([name, *stated]))):
        raise InputError(
            f'{table.path}: "{name}" is in a unit that cannot be converted ({foreign}). Give the '
            "flow in m3/s, cfs or L/s, and set unit."
        )
    elif quantity is FLOW and hinted:
        symbol = min(unit.symbol for unit in hinted)
        raise InputError(
            f'{table.path}: "{name}" names no unit, but the file\'s name or heading speaks of '
            f'{symbol}. Set unit = "{symbol}", or unit = "{quantity.unit}".'
        )
    else:
        used = own
        table.note(f'"{name}" names no unit, so it was read as {own.symbol}; set unit if it is not')
    if used != own:
        table.note(f"converted {used.symbol} to {own.symbol}")
    return used


def _by_day(
    dated: Dated, values: NDArray[np.float64], name: str
) -> tuple[dt.date, NDArray[np.float64], NDArray[np.int64]]:
    """The first day with a value and, for each day from it, the values' sum and number."""
    known = ~np.isnan(values)
    if not known.any():
        raise InputError(
            f'{dated.table.path}: "{name}" holds no values. Set column to another or, if it holds '
            "formulas, open the file in a spreadsheet and save it."
        )
    if not known.all():
        dated.table.note(f'{(~known).sum():,} of {len(known):,} rows have no value in "{name}"')
    days = dated.days[known]
    rows = np.bincount(days - days.min())
    totals = np.bincount(days - days.min(), values[known])
    return _date(days.min()), np.where(rows > 0, totals, np.nan), rows


def _differences(
    dated: Dated, column: int, counts: NDArray[np.float64], start: dt.date, days: int
) -> NDArray[np.float64]:
    """Each day's rise in a running total. After a gap, the rise falls on the next day counted."""
    daily, before = np.full(days, np.nan), 0.0
    for n in np.lexsort((counts, dated.days)):
        if counts[n] < before:
            cause = f"is less than the {before:,.0f} before it, so this is no running total. "
            fix = "Mend it, or choose one season with first_date and last_date."
            raise dated.table.error(int(n), column, cause + fix)
        if not np.isnan(counts[n]):
            day = dated.days[n] - start.toordinal()
            daily[day], before = np.nan_to_num(daily[day]) + counts[n] - before, counts[n]
    return daily

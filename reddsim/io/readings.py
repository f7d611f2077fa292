"""Each day's mean temperature or flow, from a logger's or a gauge's table."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np

from reddsim.errors import InputError
from reddsim.io.dated import Dated
from reddsim.io.series import (
    FISH_NAMES,
    NOT_VALUES,
    DailySeries,
    from_ordinal,
    numeric_columns,
    sums_by_day,
)
from reddsim.io.tables import Table
from reddsim.io.tables.cell_units import FirstRows, unit_of_cells, without_units
from reddsim.io.tables.quantities import FLOW, TEMPERATURE, Quantity
from reddsim.io.tables.units import UNITS, Unit, foreign_flow_unit, unit_named, units_in, words

_STATISTICS = {
    "mean": "mean|avg|average",
    "max": r"t?max\w*|\w+max",
    "min": r"t?min(imum|temp\w*)?|tempmin",
}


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
            faults.setdefault(from_ordinal(dated.days[n]), str(table.error(int(n), found, cause)))
        readings.append(values)
    name = '" and "'.join(table.headers[n] for n in columns)
    start, totals, rows = sums_by_day(dated, np.mean(readings, axis=0), name)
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


def _reading_columns(dated: Dated, quantity: Quantity) -> list[int]:
    """The column of readings or of daily means, or else those of the maximum and minimum."""
    table = dated.table
    avoid = f"{NOT_VALUES}|{quantity.avoid}"
    numeric = numeric_columns(dated, avoid)
    usual = table.matching([quantity.names], avoid)
    other = FLOW if quantity is TEMPERATURE else TEMPERATURE
    unlike = table.matching([f"{other.names}|{FISH_NAMES}"])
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

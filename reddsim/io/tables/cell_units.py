"""Readings with their unit typed in the cell, such as "10.5 °C"."""

import re
from dataclasses import replace
from functools import lru_cache

from reddsim.io.tables.cells import Cell, is_number
from reddsim.io.tables.table import Table
from reddsim.io.tables.units import Unit, unit_named

FirstRows = dict[Unit | None, int]
"""The first row in which a column has each unit. None stands for a bare number."""

_READING = re.compile(r"([-+−–]?[\d .,'’]{0,30}\d) ?([^\W\d_].{0,30}|[°º˚].{0,30})")


def without_units(table: Table, quantity: str) -> tuple[Table, dict[int, FirstRows]]:
    """The table with this quantity's units taken out of its cells, and those units by column."""
    found: dict[int, FirstRows] = {}
    rows = table.rows
    for column in range(len(table.headers)):
        split = [_split(row[column], quantity) for row in table.rows]
        if not any(unit for _, unit in split):
            continue
        rows = rows if found else [list(row) for row in rows]
        found[column] = {}
        for n, (cell, unit) in enumerate(split):
            if not table.is_blank(rows[n][column]):
                rows[n][column] = cell
                if is_number(cell) and not table.is_blank(cell):
                    found[column].setdefault(unit, n)
    return (replace(table, rows=rows, whole=None) if found else table), found


def unit_of_cells(
    table: Table, column: int, found: FirstRows, stated: list[Unit], default: Unit
) -> list[Unit]:
    """The one unit of a column's cells, if they have any. `stated` is the header's or user's."""
    units = [unit for unit in found if unit]
    if not units:
        return []
    others = units[1:] or ([] if units[0] in stated else stated)
    if others:
        raise table.error(
            found[units[0]],
            column,
            f"is marked {units[0].symbol}, but other cells, the header or unit say "
            f"{others[0].symbol}. Use one unit throughout.",
        )
    if None in found and not stated and units[0] != default:
        raise table.error(
            found[None],
            column,
            f"has no unit, but other cells are in {units[0].symbol}. Add its unit, or set unit.",
        )
    return units


def _split(cell: Cell, quantity: str) -> tuple[Cell, Unit | None]:
    reading = _READING.fullmatch(cell) if isinstance(cell, str) else None
    if reading and (unit := _unit(reading[2], quantity)) and is_number(reading[1]):
        return reading[1], unit
    return cell, None


@lru_cache(maxsize=256)
def _unit(text: str, quantity: str) -> Unit | None:
    try:
        return unit_named(text, quantity)
    except ValueError:
        return None

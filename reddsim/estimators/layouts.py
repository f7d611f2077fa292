"""Other ways in which a spreadsheet lays out the same data."""

import calendar
import datetime as dt
import math
import re
from dataclasses import replace

from reddsim.errors import InputError
from reddsim.io.tables import Table
from reddsim.io.tables.cells import as_text
from reddsim.io.tables.units import words

_PASS = r"(?:catch )?(?:pass|run|sweep|catch|[cp]) ?(\d\d?)(?: catch)?"


def join_dates(table: Table) -> Table:
    """With dates in place of days of the month, where year and month have their own columns."""
    year, month, day = (table.matching([f"^{name}$"]) for name in ("year", "month", "day"))
    if not (month and table.date_columns() == day != []):
        return table
    texts = table.texts(day[0])
    if not all(text.isdecimal() and int(text) <= 31 for text in texts if text):
        return table  # days of the year or of the study, which need no month
    if not year:
        if len(set(table.texts(month[0]))) == 1:
            return table
        raise InputError(f"{table.path}: has a month and a day, but no year. Add a year column.")
    names = {name.casefold(): n for n, name in enumerate(calendar.month_abbr)}
    rows = [list(row) for row in table.rows]
    for n, row in enumerate(rows):
        y, m, d = (as_text(row[column[0]]) for column in (year, month, day))
        try:
            row[day[0]] = dt.date(int(y), names.get(m[:3].casefold()) or int(m), int(d))
        except (ValueError, OverflowError):
            cause = f'is no day of month "{m}" in year "{y}". Give each row all three.'
            raise table.error(n, day[0], cause) from None
    table.note("made the dates from the year, month and day")
    return replace(table, rows=rows, whole=None)


def stack_passes(table: Table) -> Table:
    """With a row for each pass, where the passes stand side by side as pass 1, pass 2 and so on."""
    passes = {
        column: found[1]
        for column, header in enumerate(table.headers)
        if (found := re.fullmatch(_PASS, words(header)))
    }
    if len(passes) < 2:
        return table
    catches = {column: table.numbers(column, whole=True) for column in passes}
    rows, numbers = [], []
    for n, row in enumerate(table.rows):
        for column, number in passes.items():
            if not math.isnan(catch := catches[column][n]):
                rows.append([*row, number, f"{catch:.0f}"])
                numbers.append(table.row_numbers[n])
    table.note("read each pass from its own column, and a blank as a pass that was not fished")
    headers = [*table.headers, "pass", "catch"]
    return replace(table, headers=headers, rows=rows, row_numbers=numbers, whole=None)

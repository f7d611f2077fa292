"""Daily series from users' files."""

import csv
import datetime as dt
import io
from collections import Counter
from pathlib import Path

from reddsim.errors import InputError
from reddsim.io.text import read_text


def read_counts(path: Path) -> dict[dt.date, int]:
    """Fish counted on each date, from a CSV file with the columns date and count."""
    rows = csv.DictReader(io.StringIO(read_text(path)))
    if not {"date", "count"} <= set(rows.fieldnames or []):
        raise InputError(f"{path}: the first row must name the columns date and count.")
    counts: Counter[dt.date] = Counter()
    for row in rows:
        try:
            date, count = dt.date.fromisoformat(row["date"]), int(row["count"])
        except (TypeError, ValueError):
            count = -1
        if count < 0:
            raise InputError(
                f"{path}, row {rows.line_num}: needs a date such as 1994-08-23 and a whole count "
                f"of 0 or more, not {row['date']!r} and {row['count']!r}."
            )
        counts[date] += count
    if not counts:
        raise InputError(f"{path}: has no rows of counts.")
    if (max(counts) - min(counts)).days >= len(counts):
        raise InputError(f"{path}: some days have no row. Add them, with 0 if no fish came.")
    return dict(sorted(counts.items()))

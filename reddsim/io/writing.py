"""CSV and JSON as reddsim writes them, and its own CSV read back."""

import datetime as dt
import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
# Where it splits lines at semicolons, as in much of Europe, a cell can also start within our text.
_START = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠])"""
_UNGUARDED = re.compile(_START + _FORMULA)
_GUARD = re.compile(_START + "'" + _FORMULA)


def as_text(value: Any) -> Any:
    """A cell that a spreadsheet will show rather than run."""
    risky = isinstance(value, str) and _UNGUARDED.search(value)
    return _UNGUARDED.sub("'", value) if risky else value


def from_text(value: str) -> str:
    """Undo `as_text`."""
    return _GUARD.sub("", value)


def spreadsheet_safe(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A table in which no header or cell can be taken for a formula."""
    safe = frame.rename(columns=as_text)
    for name, column in list(safe.items()):
        if column.dtype.kind in "OUT" and any(as_text(v) is not v for v in column.unique()):
            safe[name] = column.astype(object).map(as_text)
    return safe


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """Write a table as UTF-8 CSV."""
    # A note may quote a file's name, with bytes that the locale could not decode.
    options = {"encoding": "utf-8", "errors": "replace", "lineterminator": "\n"}
    spreadsheet_safe(frame).to_csv(path, index=False, **options)


def to_json(value: Any) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_jsonable(value), indent=2, allow_nan=False)


def write_json(value: Any, path: Path) -> None:
    """Write strict JSON."""
    path.write_text(to_json(value) + "\n", encoding="utf-8")


def _jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _jsonable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(each) for each in value]
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, Path):
        return str(value)
    if hasattr(value, "tolist"):
        return _jsonable(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value

"""Changing a scenario's values by dotted key."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from reddsim.errors import InputError
from reddsim.scenario.bed import BED_KINDS

_RECTANGLE = BED_KINDS["rectangle"]
_BED_KEYS = [key for keys in BED_KINDS.values() for key in keys]

# Choosing one form of bed or arrival takes away the keys of the form that it replaces.
_REPLACES: dict[tuple[str, str], list[str]] = {
    **{("bed", key): [k for k in _BED_KEYS if k not in _RECTANGLE] for key in _RECTANGLE},
    **{("bed", key): [*_BED_KEYS, "edges"] for key in _BED_KEYS if key not in _RECTANGLE},
    ("arrival", "days"): ["counts", "file", "female_share", "scale"],
    ("arrival", "counts"): ["days", "shape", "file"],
    ("arrival", "file"): ["start", "days", "shape", "counts"],
}


def plain(value: Any) -> Any:
    """A copy made of Python's own types, as TOML would give them, without keys set to None."""
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "tolist"):  # a NumPy array or a pandas Series
        return plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    return value


def overridden(tables: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's tables with each dotted key set. None removes a key."""
    changed: dict[str, Any] = plain(tables)
    for dotted, value in overrides.items():
        *parents, key = str(dotted).split(".")
        table = changed
        for depth, parent in enumerate(parents):
            inner = table.setdefault(parent, {})
            if isinstance(inner, int | float) and key in ("mean", "sd"):
                inner = table[parent] = {"mean": inner}
            if not isinstance(inner, dict):
                holder = ".".join(parents[: depth + 1])
                raise InputError(f"Cannot set {dotted}: {holder} is a value, not a table.")
            table = inner
        if value is None:
            table.pop(key, None)
            continue
        if parents and key not in table:
            for other in _REPLACES.get((parents[-1], key), []):
                if ".".join([*parents, other]) not in overrides:
                    table.pop(other, None)
        table[key] = plain(value)
    return changed

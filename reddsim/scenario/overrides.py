"""Changing a scenario's values by dotted key."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from reddsim.errors import InputError, suggest
from reddsim.scenario.bed import BED_KINDS
from reddsim.scenario.fields import Settings
from reddsim.scenario.spawners import Group
from reddsim.scenario.species import catalogue

_RECTANGLE = BED_KINDS["rectangle"]
_BED_KEYS = [key for keys in BED_KINDS.values() for key in keys]

# Choosing one form of bed or arrival takes away the keys of the form that it replaces.
_REPLACES: dict[tuple[str, str], list[str]] = {
    **{("bed", key): [k for k in _BED_KEYS if k not in _RECTANGLE] for key in _RECTANGLE},
    **{("bed", key): [*_BED_KEYS, "edges"] for key in _BED_KEYS if key not in _RECTANGLE},
    ("arrival", "days"): ["counts", "file", "female_share", "scale"],
    ("arrival", "counts"): ["days", "shape", "file", "female_share"],
    ("arrival", "file"): ["start", "days", "shape", "counts", "female_share"],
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
            if key not in table and not _is_a_key(key):
                hint = f" {suggest(key, map(str, table))}" if table else ""
                raise InputError(f"Cannot remove {dotted}: there is no such key.{hint}")
            table.pop(key, None)
            continue
        if parents and key not in table:
            for other in _REPLACES.get((parents[-1], key), []):
                if ".".join([*parents, other]) not in overrides:
                    table.pop(other, None)
        table[key] = plain(value)
    _check_new_groups(tables.get("spawners"), changed.get("spawners"), overrides)
    return changed


def _is_a_key(word: str, table: type[Settings] = Settings) -> bool:
    """Whether any table of a scenario has a key of this name."""
    return word in table.model_fields or any(_is_a_key(word, t) for t in table.__subclasses__())


def _check_new_groups(before: Any, after: Any, overrides: Mapping[str, Any]) -> None:
    """Refuse a slip in a group's name, which would add a group where one was to be changed."""
    if not (before and isinstance(before, Mapping) and isinstance(after, Mapping)):
        return
    kept = [str(name) for name in before if name in after]
    for name, group in after.items():
        keys = [key for key in overrides if str(key).startswith(f"spawners.{name}.")]
        if name in before or name in Group.model_fields or not (keys and kept):
            continue
        given = set(group) if isinstance(group, Mapping) else set()
        has_defaults = "species" in given or name.lower() in catalogue()["species"]
        described = has_defaults or given >= {"fecundity", "redd"}
        if not described or name.lower() in map(str.lower, kept):
            raise InputError(
                f'Cannot set {keys[0]}: there is no group "{name}". {suggest(name, kept)} '
                "A new group needs a name of its own and a species."
            )

"""Outputs that appear whole or not at all, and replace nothing by accident."""

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reddsim.errors import InputError
from reddsim.io.staging import exchange, flush, is_workplace, tidy, workplace

# Lists what reddsim put in a folder, which is how it knows its own work from the user's.
MANIFEST = ".reddsim"
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def file_name(title: str, otherwise: str) -> str:
    """A user's title as a name that any system takes, and that stays in the current folder."""
    shown = "".join(sign if sign.isprintable() else "-" for sign in title)
    name = re.sub(r'[<>:"/\\|?*]+', "-", shown).strip(" .-")
    encoding = sys.getfilesystemencoding()
    name = name.encode(encoding, "ignore")[:120].decode(encoding, "ignore")
    return name.strip(" .-") or otherwise


def check_folder(path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Refuse a folder that must not be replaced. Call this before long work."""
    folder = Path(path)
    tidy(folder.resolve().parent)
    tidy(folder)
    if not folder.exists():
        _check_parents(folder)
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another name for the results.")
    if all(_ignored(entry.name) for entry in folder.iterdir()):
        return
    written = _manifest(folder)
    if written is None:
        raise InputError(
            f"{folder} holds files that reddsim did not write, so it will not be replaced. "
            "Choose a new or empty folder."
        )
    if not overwrite:
        raise InputError(
            f"{folder} already holds results. Choose another folder, or replace them with "
            "--overwrite (overwrite=True in Python)."
        )
    if added := sorted(_contents(folder) - written - {MANIFEST}):
        raise InputError(
            f"{folder} holds {added[0]}, which reddsim did not write, so it will not be replaced. "
            "Move that away, or choose another folder."
        )


@contextmanager
def whole_folder(path: str | os.PathLike[str], overwrite: bool = False) -> Iterator[Path]:
    """Give a staging folder, and put it at `path` once the block ends without error."""
    check_folder(path, overwrite)
    folder = Path(path).resolve()
    in_place = _must_stay(folder)
    with workplace(folder if in_place else folder.parent, Path(path)) as new:
        staging = new if in_place else new / folder.name
        staging.mkdir(exist_ok=True)
        yield staging
        (staging / MANIFEST).write_text(json.dumps(sorted(_contents(staging))), encoding="utf-8")
        flush(new)
        check_folder(path, overwrite)
        if in_place:
            exchange(new, [each for each in folder.iterdir() if not is_workplace(each.name)])
        else:
            exchange(new, [folder] if folder.exists() else [])


@contextmanager
def whole_file(path: str | os.PathLike[str], overwrite: bool = False) -> Iterator[Path]:
    """Give a temporary path with the same suffix, and move it to `path` on success."""
    target = Path(path)
    _check_file(target, overwrite)
    tidy(target.parent)
    with workplace(target.parent, target) as new:
        yield new / target.name
        flush(new)
        _check_file(target, overwrite)
        (new / target.name).replace(target)


def _check_file(target: Path, overwrite: bool) -> None:
    if target.is_dir() or (target.exists() and not overwrite):
        hint = "" if target.is_dir() else ", or replace it with --overwrite"
        raise InputError(f"{target} already exists. Choose another name{hint}.")
    _check_parents(target)


def _check_parents(path: Path) -> None:
    for parent in path.parents:
        if parent.is_file():
            raise InputError(f"Cannot write {path}: {parent} is a file. Choose another place.")


def _must_stay(folder: Path) -> bool:
    """Whether only a folder's content can be replaced.

    Renaming the current folder would leave the user's shell in a deleted one. A mounted disk, or
    a folder within one that the user may not change, cannot be renamed at all.
    """
    return folder.is_dir() and (
        Path.cwd().resolve() == folder
        or os.path.ismount(folder)
        or not os.access(folder.parent, os.W_OK)
    )


def _ignored(name: str) -> bool:
    return name in _LITTER or is_workplace(name)


def _contents(folder: Path) -> set[str]:
    entries = (entry.relative_to(folder) for entry in folder.rglob("*"))
    return {entry.as_posix() for entry in entries if not any(map(_ignored, entry.parts))}


def _manifest(folder: Path) -> set[str] | None:
    try:
        return set(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError, RecursionError):
        return None

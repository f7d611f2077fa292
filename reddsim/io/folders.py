"""Outputs that appear whole or not at all, and replace nothing by accident."""

import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reddsim.errors import InputError

# Lists what reddsim put in a folder, which is how it knows its own work from the user's.
MANIFEST = ".reddsim"
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def check_folder(path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Refuse a folder that must not be replaced. Call this before long work."""
    folder = Path(path)
    if not folder.exists():
        _check_parents(folder)
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another name for the results.")
    if all(entry.name in _LITTER for entry in folder.iterdir()):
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
    folder.parent.mkdir(parents=True, exist_ok=True)
    staging = _beside(folder, "partial")
    staging.mkdir()
    try:
        yield staging
        (staging / MANIFEST).write_text(json.dumps(sorted(_contents(staging))), encoding="utf-8")
        check_folder(path, overwrite)
        _swap(staging, folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def whole_file(path: str | os.PathLike[str], overwrite: bool = False) -> Iterator[Path]:
    """Give a temporary path with the same suffix, and move it to `path` on success."""
    target = Path(path)
    if target.is_dir() or (target.exists() and not overwrite):
        hint = "" if target.is_dir() else ", or replace it with --overwrite"
        raise InputError(f"{target} already exists. Choose another name{hint}.")
    _check_parents(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    staging = _beside(target, "partial" + target.suffix)
    try:
        yield staging
        staging.replace(target)
    finally:
        staging.unlink(missing_ok=True)


def _check_parents(path: Path) -> None:
    for parent in path.parents:
        if parent.is_file():
            raise InputError(f"Cannot write {path}: {parent} is a file. Choose another place.")


def _swap(staging: Path, folder: Path) -> None:
    if not folder.exists():
        staging.rename(folder)
        return
    inside = Path.cwd().resolve() == folder
    old, emptied = _beside(folder, "replaced"), False
    try:
        if inside:
            # Renaming the folder would leave the user's shell in a deleted one.
            old.mkdir()
            _move_contents(folder, old)
            emptied = True
            _move_contents(staging, folder)
        else:
            folder.rename(old)
            staging.rename(folder)
    except BaseException:
        if emptied:
            _move_contents(folder, staging)
        if inside and old.exists():
            _move_contents(old, folder)
            old.rmdir()
        elif not folder.exists():
            old.rename(folder)
        raise
    shutil.rmtree(old, ignore_errors=True)


def _move_contents(source: Path, target: Path) -> None:
    for entry in list(source.iterdir()):
        entry.replace(target / entry.name)


def _beside(path: Path, label: str) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.{label}")


def _contents(folder: Path) -> set[str]:
    entries = (entry for entry in folder.rglob("*") if entry.name not in _LITTER)
    return {entry.relative_to(folder).as_posix() for entry in entries}


def _manifest(folder: Path) -> set[str] | None:
    try:
        return set(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return None

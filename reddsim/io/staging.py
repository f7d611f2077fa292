"""The hidden workplace in which an output is made, and what a killed run leaves of it.

A workplace lies in the folder that will receive its work, so that moving that work is a rename.
It holds `new`, what is to go into that folder, `old`, what has made way, and a lock that the
system frees when its process dies. Each state that a kill can leave is told from these alone.
"""

import errno
import hashlib
import os
import re
import secrets
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_NAME = re.compile(r"\.reddsim-([0-9a-f]{6})-[0-9a-f]{8}\.partial")
# A shared disk may not show one computer's locks to another, so there only age tells of death.
_HOST = hashlib.sha256(os.fsencode(socket.gethostname())).hexdigest()[:6]
_ABANDONED_S = 30 * 24 * 3600
_CLEARED = "cleared"  # all of the old has made way, and some of the new may be in place
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_workplace(name: str) -> bool:
    """Whether this is the name of a workplace, which is neither a result nor the user's."""
    return _NAME.fullmatch(name) is not None


@contextmanager
def workplace(home: Path, output: Path) -> Iterator[Path]:
    """Give an empty `new` folder within `home`. Errors name `output`, which the user knows."""
    work = home / f".reddsim-{_HOST}-{secrets.token_hex(4)}.partial"
    lock = FileLock(work / "lock", timeout=0)
    try:
        work.mkdir(parents=True)
        with suppress(OSError, NotImplementedError):  # some network disks have no locks
            lock.acquire()
        (work / "new").mkdir()
        yield work / "new"
    except OSError as error:
        if work.name in f"{error.filename}{error.filename2}" or (
            error.errno in NO_ROOM and not error.filename
        ):
            raise OSError(error.errno, error.strerror, os.fspath(output)) from None
        raise
    finally:
        try:
            settled = _settle(work)
        finally:
            lock.release()
        if settled:
            shutil.rmtree(work, ignore_errors=True)


def flush(new: Path) -> None:
    """Have the disk take every byte: a network disk may say only now that it is full."""
    for path in new.rglob("*"):
        if path.is_file():
            try:
                with path.open("r+b") as file:
                    os.fsync(file.fileno())
            except OSError as error:
                if error.errno in (*NO_ROOM, errno.EIO):
                    raise


def exchange(new: Path, leaving: list[Path]) -> None:
    """Put the content of `new` in the place of `leaving`, or on any failure change nothing."""
    work, home = new.parent, new.parent.parent
    (work / "old").mkdir()
    coming = sorted(new.iterdir(), key=_summary_last)
    for entry in sorted(leaving, key=_summary_last, reverse=True):
        entry.rename(work / "old" / entry.name)
    if len(coming) == 1:
        coming[0].rename(home / coming[0].name)
        return
    try:
        (work / _CLEARED).touch()
        for entry in coming:
            entry.rename(home / entry.name)
    except BaseException:
        for entry in reversed(coming):
            if not entry.exists():
                (home / entry.name).rename(entry)
        (work / _CLEARED).unlink(missing_ok=True)
        raise


def tidy(home: Path) -> None:
    """Clear away the workplaces of dead runs, first putting back what they had moved."""
    with suppress(OSError):
        for work in list(home.glob(".reddsim-*.partial")):
            with suppress(OSError, NotImplementedError):  # its lock is held, or cannot be tried
                if _may_be_dead(work):
                    with FileLock(work / "lock", timeout=0):
                        settled = _settle(work)
                    if settled:
                        shutil.rmtree(work, ignore_errors=True)


def _may_be_dead(work: Path) -> bool:
    named = _NAME.fullmatch(work.name)
    if not named or any((work / part).is_symlink() for part in ("", "new", "old", "lock")):
        return False
    # A run makes `new` only once it holds its lock.
    ours = named[1] == _HOST and (work / "new").is_dir()
    return ours or time.time() - work.stat().st_mtime > _ABANDONED_S


def _settle(work: Path) -> bool:
    """Finish or undo an exchange that was cut short. False if `work` holds what must be kept."""
    if not _entries(work / "new"):
        return True
    entries = _entries(work / ("new" if (work / _CLEARED).exists() else "old"))
    if any(os.path.lexists(work.parent / entry.name) for entry in entries):
        return False
    for entry in entries:
        entry.rename(work.parent / entry.name)
    return True


def _entries(folder: Path) -> list[Path]:
    return sorted(folder.iterdir(), key=_summary_last) if folder.is_dir() else []


def _summary_last(entry: Path) -> bool:
    """A folder without its JSON summary cannot be taken for a result."""
    return entry.suffix == ".json"

"""Telling whether input files have changed, so that what was read from them can be kept."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from reddsim.errors import InputError

Stamp = tuple[Path, int, int]


def stamps(paths: Iterable[Path]) -> tuple[Stamp, ...]:
    """Each file with its size and time of change, for use in a cache's key."""
    try:
        return tuple((path, (stat := path.stat()).st_size, stat.st_mtime_ns) for path in paths)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}).") from None


@lru_cache(maxsize=64)
def checksum(stamp: Stamp) -> str:
    """The SHA-256 of a file."""
    with stamp[0].open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

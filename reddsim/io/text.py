"""Text files, however they were saved."""

import codecs
from pathlib import Path

from reddsim.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_text(path: Path) -> str:
    """A file's text, with plain newlines and no byte-order mark."""
    try:
        raw = path.read_bytes()
        text = raw.decode(
            next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")

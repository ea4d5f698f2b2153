"""Text files, however they were saved."""

import codecs
import re
from functools import partial
from itertools import islice
from pathlib import Path

from vspsep_cli.errors import DataError
from vspsep_cli.formats.sources import opened

_MARKS = (  # UTF-32's marks begin with UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put for a space, a minus sign, a quote, or nothing.
_LOOKALIKES = str.maketrans("\u00a0\u2009\u202f\u2212\u2013“”‘’", "   --\"\"''", "\ufeff\u200b\x1a")
_PIECE = 1 << 20  # bytes
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path, largest: int) -> str:
    """The file's text with plain line ends, unless it is over `largest` bytes."""
    with opened(path) as stream:
        # One read of the largest size would set that much memory aside.
        raw = b"".join(islice(iter(partial(stream.read, _PIECE), b""), largest // _PIECE + 1))
    if len(raw) > largest:
        raise DataError(f"the file is over the limit of {largest >> 20} MB for its kind; is it the right one?")
    if raw.startswith(_SPREADSHEETS):
        raise DataError("it is a workbook or an archive, not text; save the sheet as CSV")
    text = _decoded(raw).rstrip("\0")
    if "\0" in text:
        raise DataError("it is not a text file")
    return re.sub(r"\r*\n|\r", "\n", text).translate(_LOOKALIKES)


def _decoded(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(raw) > 1:
        if raw[1::2].count(0) > len(raw) / 4:
            encoding = "utf-16-le"
        elif raw[::2].count(0) > len(raw) / 4:
            encoding = "utf-16-be"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every legacy code page, so the choice touches only comments and titles.
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")

"""Bytes on disk -> text with plain line ends, however an editor has saved them."""

import codecs
import re
from pathlib import Path

from derivata.errors import InputError, Place

LARGEST_FILE = 5 * 2**20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")


def read_text(path: Path, largest: int = LARGEST_FILE) -> str:
    """Return the text of a file of at most `largest` bytes."""
    name = str(path)
    content = _bytes_of(path, largest)
    if content.startswith((b"%PDF-", b"{\\rtf")):
        raise InputError("this is a PDF or RTF document; save it as plain text", Place(name, 1))
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as failure:
        line = content[: failure.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            "this is a binary file, or its encoding is damaged or mixed; save it as UTF-8 text",
            Place(name, line),
        ) from None
    # Old Windows tools end a file with Ctrl-Z, and joined files have marks inside.
    text = _LINE_END.sub("\n", text.removesuffix("\x1a").replace("\ufeff", ""))
    if control := _CONTROL.search(text):
        raise InputError(
            f"this is a binary file, not text: it has the control character {control[0]!r}",
            Place(name, text.count("\n", 0, control.start()) + 1),
            text,
            control.start(),
        )
    return text


def _bytes_of(path: Path, largest: int) -> bytes:
    place = Place(str(path))
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file", place)
        with path.open("rb") as file:
            content = file.read(largest + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", place) from None
    except OSError as failure:
        raise InputError(f"it cannot be read: {failure.strerror}", place) from None
    if len(content) > largest:
        raise InputError(f"a file may have {largest // 2**20} MB at most", place)
    return content


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero that is half of each ASCII letter.
    even, odd = content[0::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 4 and min(even, odd) < len(content) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    lenient = content.decode("utf-8", "replace")
    damaged = lenient.count("\ufffd")
    # Read as Windows-1252, a UTF-8 file with one bad byte would have all its Greek garbled.
    return "cp1252" if damaged > sum(not c.isascii() for c in lenient) - damaged else "utf-8"

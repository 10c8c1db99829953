"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from ....messages import message
from ....schemas.errors import UnreadableFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1250", "cp1251", "cp1252", "cp1254")
_BLOCK_BYTES = 1 << 22


def _blocks(path: Path) -> Iterator[bytes]:
    """The file in pieces that end where a line does."""
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block + file.readline(_BLOCK_BYTES)


def detect_encoding(path: Path, declared: str | None) -> str:
    """A byte-order mark overrides the setting, which may be meant for other files."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if declared:
        return codecs.lookup(declared).name
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 20 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\0-\x08]", start)) > 2 + len(start) / 100 or start.startswith(b"%PDF"):
        raise UnreadableFile(message("read.unknown_format"))
    for block in _blocks(path):
        if not block.isascii():
            text = block.decode(errors="replace")
            damaged = text.count("\ufffd") - block.count("\ufffd".encode())
            valid = len(text) - len(text.encode("ascii", "ignore")) - damaged
            # With only a few broken bytes it is still UTF-8, and just their rows are rejected.
            return "utf-8" if valid >= damaged else _code_page(block)
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """Cyrillic letters make whole words, while accented ones stand among plain letters.

    General detectors weigh letter frequencies, and a log has too few words for that.
    """
    words = set(re.findall(rb"[A-Za-z\xc0-\xff]+", sample))
    foreign = [word for word in words if not word.isascii()]
    cyrillic = sum(
        min(word) >= 0xC0 or bool(re.search(rb"[\xc0-\xff]{3}|^[ABCEHKMOPTX\xc0-\xdf]+$", word))
        for word in foreign
    )
    if foreign and 2 * cyrillic >= len(foreign):
        return "cp1251"
    if re.search(rb"[A-Za-z\xfd][\xde\xf0\xfe]", sample) and re.search(rb"[\xdd\xfd]", sample):
        return "cp1254"  # Turkish has these bytes where the West has Icelandic letters
    # Polish and Czech letters that are signs in the West, or stand only at a word's end.
    if re.search(rb"[A-Za-z\xe0-\xff][A-Za-z][\x9d\xb3\xb9\xbe\xbf\xec][a-z]", sample):
        return "cp1250"
    return "cp1251" if not foreign and b"\xb9" in sample else "cp1252"  # the numero sign

"""The items in a cell of parts used, and the part numbers in names and in words."""

import re
from functools import lru_cache
from typing import NamedTuple

_PIECES = r"(?:шт|штук[иа]?|од|pcs?|ea|each|к-т|компл|л|l|кг|kg|gal|qts?)\b\.?"
_BETWEEN_ITEMS = re.compile(rf"[;\n]|\s\+\s|,(?!\d)(?!\s*\d+\s*{_PIECES})", re.IGNORECASE)
_COUNT = re.compile(
    rf"[\s,(–—:-]+(\d{{1,4}})\s*{_PIECES}\)?$|(?<![\d.])\s\(?[xх×*]\s?(\d{{1,3}})\)?$"
    r"|\s[xх×*](\d{1,3})$|\s*\((\d{1,3})\)$|^\(?(\d{1,3})\)?\s*[xх×]?\s+(?!(?:mm|in|inch|ft|v)\b)",
    re.IGNORECASE,
)
_NOTHING = re.compile(r"(?i)\W*(?:none|no|nothing|n/?a|see|нема\w*|нет|ні|не|без|див)\b|\W*$")
_NO_UNIT = (
    r"(?![\w/-]|[.,]\d|\s?(?:[$€%]|(?:h|hrs?|hours?|mm|km|mi|psi|rpm|ha|acres?|"
    r"грн|мм|км|га|год|м/?[гч]|мото\w+|р|року)\b))"
)
_CODE = (
    r"[^\W\d_]{0,4}-?\d{4,}(?:[.-]\d+)*(?:-?[^\W\d_]{1,3}\d{0,3})?|\d{1,3}(?:[.-]\d+)*-\d{5,}\w*"
)
_MARK = r"(?:[#№]|p/?n\b|арт\b\.?|кат\b\.?\s*№?)[\s:]*"
_IN_NAME = re.compile(rf"(?<![\w./-])({_CODE}){_NO_UNIT}", re.IGNORECASE)
_AFTER_PART = rf"[\s,(]+(?:{_MARK}(?=\S*\d{{3}})(\w+(?:[.-]\w+)*)|({_CODE}){_NO_UNIT})"
_AFTER_PART_PATTERN = re.compile(_AFTER_PART, re.IGNORECASE)
_YEAR = re.compile(r"(19[89]|20[0-4])\d(-\d\d-\d\d)?")
_ANY_NUMBER = re.compile(r"\d{3}")


class Item(NamedTuple):
    name: str
    quantity: int | None


def items_in(cell: str) -> list[Item]:
    """As in "Підшипник 180205 - 2 шт, сальник"."""
    found = []
    for text in map(str.strip, _BETWEEN_ITEMS.split(cell)):
        if not _NOTHING.match(text):
            count = _COUNT.search(text)
            name = (text[: count.start()] + text[count.end() :]).strip() if count else text
            quantity = int(next(filter(None, count.groups()))) if count else 0
            found.append(Item(name, quantity or None))
    return found


def in_speaking_order(name: str) -> str:
    """A parts counter's "PUMP,WATER" as "WATER PUMP"."""
    return " ".join(reversed(name.split(","))) if name.isascii() else name.replace(",", " ")


def number_in(name: str) -> str | None:
    """The part number in the name of a part. A number of under four digits is a size."""
    codes = (own for own in _IN_NAME.findall(name) if not _YEAR.fullmatch(own))
    return max(codes, key=len, default=None)


@lru_cache(maxsize=10_000)
def _pattern_of(word: str) -> re.Pattern[str]:
    return re.compile(re.escape(word), re.IGNORECASE)


def number_after(words: str, text: str, *, is_bearing: bool) -> str | None:
    """The part number that follows some words of a line.

    Four bare digits are more often a model or a meter's reading, unless they are a bearing's.
    """
    if not _ANY_NUMBER.search(text) or not (last := words.rpartition(" ")[2]):
        return None
    for place in _pattern_of(last).finditer(text):
        if found := _AFTER_PART_PATTERN.match(text, place.end()):
            code = found[1] or found[2]
            is_short = not found[1] and len(re.sub(r"\D", "", code)) < 5
            if not _YEAR.fullmatch(code) and (is_bearing or not is_short):
                return code
    return None

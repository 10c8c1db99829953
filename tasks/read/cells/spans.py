"""Dates that cover several days: a month, or a range such as 05-06.04.2025."""

import calendar
import re
from typing import NamedTuple

import numpy as np

from ..grid import Cells, Mask, matches
from ..vocabulary import MONTHS

_PLAIN_DAY = r"^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})([T ][\d:.]+Z?)?$|^$"
_TO = r" ?(?:[-–—]|\.\.+|to|по|до) ?"
_DAY = r"\d\d?[./]\d\d?[./](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d"
_WHOLE_RANGE = re.compile(rf"({_DAY}){_TO}({_DAY})")
# The first date borrows what it lacks from the second.
_DAY_RANGE = re.compile(rf"(\d\d?){_TO}(\d\d?)(\.\d\d(?:\.\d{{2,4}})?| [^\W\d]+\.?(?: \d{{4}})?)")
_MONTH_RANGE = re.compile(rf"(\d\d?\.(\d\d))\.?{_TO}(\d\d?\.(\d\d))\.(\d{{4}}|\d\d)")
_YEAR_WORD = re.compile(r"(?<=\d) ?(?:р|г|рік|року|год|года)\.?$")


class Spans(NamedTuple):
    """A column's first and last days, as text. The masks are over its values."""

    first: Cells
    last: Cells
    is_span: Mask
    is_month: Mask


def spans_in(cells: Cells, year: int | None = None) -> Spans | None:
    """None if each cell is one day. `year` is that of a month that is named without one."""
    odd = ~matches(cells.values, _PLAIN_DAY) & ~(cells.typed & matches(cells.values, r"^\d+\.\d$"))
    texts = cells.texts(odd)
    months = [month_of(text, year) for text in texts]
    spans = [days_of(*m) if m else _range(text) for text, m in zip(texts, months, strict=True)]
    if not any(spans):
        return None
    is_span, is_month = np.zeros((2, len(odd)), bool)
    is_span[odd], is_month[odd] = list(map(bool, spans)), list(map(bool, months))
    first, last = zip(*filter(None, spans), strict=True)
    return Spans(cells.rewritten(is_span, first), cells.rewritten(is_span, last), is_span, is_month)


def month_of(text: str, year: int | None = None) -> tuple[int, int] | None:
    """The year and month of "2025-04", "04.2025", "Apr-25" or "Квітень 2025 р."."""
    parts = re.findall(r"\d+|[^\W\d_]+", _YEAR_WORD.sub("", text.lower()))
    named = [MONTHS[part] for part in parts if part in MONTHS]
    numbers = sorted((part for part in parts if part.isdecimal()), key=len)
    lengths = list(map(len, numbers))
    if len(named) + len(numbers) != len(parts) or len(named) > 1:
        return None
    if named and not numbers:
        return (year, named[0]) if year else None
    if named and lengths == [2] and re.fullmatch(r"[^\W\d]+\.?(?:[-.]| ?['’])\d\d", text):
        return 2000 + int(numbers[0]), named[0]
    if lengths not in (([4],) if named else ([1, 4], [2, 4])):
        return None
    month, own_year = named[0] if named else int(numbers[0]), int(numbers[-1])
    return (own_year, month) if 1 <= month <= 12 and 1900 < own_year < 2200 else None


def days_of(year: int, month: int) -> tuple[str, str]:
    return f"{year}-{month:02}-01", f"{year}-{month:02}-{calendar.monthrange(year, month)[1]}"


def _range(text: str) -> tuple[str, str] | None:
    text = re.sub(r"^(?:from|з|с|від) ", "", _YEAR_WORD.sub("", text.lower()))
    if found := _WHOLE_RANGE.fullmatch(text):
        return found[1], found[2]
    if (found := _DAY_RANGE.fullmatch(text)) and int(found[1]) < int(found[2]):
        return found[1] + found[3], found[2] + found[3]
    if found := _MONTH_RANGE.fullmatch(text):
        year = found[5]
        first_year = str(int(year) - (found[2] > found[4])).zfill(len(year))
        return f"{found[1]}.{first_year}", f"{found[3]}.{year}"
    return None

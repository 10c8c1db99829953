"""Dates that cover several days: a month, or a range such as 05-06.04.2025."""

import calendar
import re
from datetime import date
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

_QUARTER = re.compile(r"(?:q|qtr|quarter|кв|квартал) (\S+)|(\S+) (?:q|qtr|quarter|кв|квартал)")
_WEEK = re.compile(r"(?:w|wk|week|тиж\w*|нед\w*) (\d\d?)|(\d\d?) (?:wk|week|тиж\w*|нед\w*)")
_QUARTERS = {
    word: number
    for number, roman in enumerate(("i", "ii", "iii", "iv"), 1)
    for word in (str(number), roman)
}


class Spans(NamedTuple):
    """A column's first and last days, as text. The masks are over its values."""

    first: Cells
    last: Cells
    is_span: Mask
    is_month: Mask


def spans_in(cells: Cells, year: int | None = None, *, of_work: bool = True) -> Spans | None:
    """None if each cell is one day. `year` is that of a month that is named without one.

    Only work may be dated by a quarter or a week: an event would have to be given a day.
    """
    odd = ~matches(cells.values, _PLAIN_DAY) & ~(cells.typed & matches(cells.values, r"^\d+\.\d$"))
    texts = cells.texts(odd)
    months = [month_of(text, year) for text in texts]
    spans = [span_of(text, year, of_work=of_work) for text in texts]
    if not any(spans):
        return None
    is_span, is_month = np.zeros((2, len(odd)), bool)
    is_span[odd], is_month[odd] = list(map(bool, spans)), list(map(bool, months))
    first, last = zip(*filter(None, spans), strict=True)
    return Spans(cells.rewritten(is_span, first), cells.rewritten(is_span, last), is_span, is_month)


def span_of(text: str, year: int | None, *, of_work: bool = True) -> tuple[str, str] | None:
    """The first and last day of a month or a range, or for work, of a quarter or a week."""
    if month := month_of(text, year):
        return days_of(*month)
    return _range(text) or (quarter_or_week(text, year) if of_work else None)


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


def quarter_or_week(text: str, year: int | None = None) -> tuple[str, str] | None:
    """The first and last day of "Q2 2025", "ІІ кв.", or an ISO week such as "2025-W14"."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th|-?й|-?я)\b", "", _YEAR_WORD.sub("", text[:40].lower()))
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    years = [part for part in parts if re.fullmatch("(19|20)[0-9]{2}", part)]
    if len(years) > 1 or not (year := int(years[0]) if years else year):
        return None
    rest = " ".join(part for part in parts if part not in years)
    if found := _QUARTER.fullmatch(rest):
        number = _QUARTERS.get((found[1] or found[2]).replace("і", "i"))
        return (days_of(year, 3 * number - 2)[0], days_of(year, 3 * number)[1]) if number else None
    found = _WEEK.fullmatch(rest)
    if found and 1 <= (week := int(found[1] or found[2])) <= date(year, 12, 28).isocalendar().week:
        return str(date.fromisocalendar(year, week, 1)), str(date.fromisocalendar(year, week, 7))
    return None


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

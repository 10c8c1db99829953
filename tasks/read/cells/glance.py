"""A quick reading of cells, with no notices, for telling what a column is."""

from functools import lru_cache

import numpy as np

from ..grid import Cells, Mask, matches
from ..ledger import Ledger
from ..vocabulary import unit_named
from .dates import NO_DAY, Dates, day_in
from .numbers import Numbers
from .spans import month_of, spans_in

_SAMPLED_ROWS = 20
_AMOUNT = (
    r"^[-−+(]? ?(?:[A-Z]{0,3}[$€£₴₽₹] ?)?-?[.,]?\d(?:[\d.,'’]|\pZ)*"
    r"(?:\)|-|\pZ?[$€£₴₽]|\pZ\pL+(?:/\pL+)?\.?|h|hrs?|min|km|mi)?$"
)
_DATE_OF_DIGITS = r"^\d\d?\.\d\d?\.(?:\d\d|\d{4})(?:\D|$)|^[01]\d\.20\d\d$"
CLOCK = r"^\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?$"


def figures(
    cells: Cells, *, money: bool = False, decimal: str | None = None, unit: str = ""
) -> np.ndarray:
    """Each row's number, or NaN."""
    numbers = Numbers("cost" if money else "", cells, unit_named("money" if money else unit))
    parsed = numbers.parse(decimal, ".", False, Ledger(np.arange(len(cells.codes))))
    return parsed.by_row().to_numpy(zero_copy_only=False)


def days(cells: Cells, year: int | None = None) -> np.ndarray:
    """Each row's day, counted from 1970, with its time as a fraction; or NaN.

    A span gives its last day, and a bare time of day its fraction alone.
    """
    spans = spans_in(cells, year)
    dates = Dates("", spans.last if spans else cells, with_time=True)
    day_first, month_first = dates.votes()
    parsed = dates.parse(bool(day_first >= month_first), None, Ledger(cells.codes))
    found = parsed.by_row().to_numpy(zero_copy_only=False)
    zero = np.where(found < np.datetime64("0002"), np.datetime64(NO_DAY), np.datetime64("1970"))
    return (found - zero) / np.timedelta64(1, "D")


def is_figure(cells: Cells) -> Mask:
    """Which values are digits and signs alone."""
    return ~cells.lettered & matches(cells.values, r"\d")


def is_amount(cells: Cells) -> Mask:
    """Which values are a number, perhaps with a currency or a short unit. A date is not."""
    return matches(cells.values, _AMOUNT) & ~matches(cells.values, _DATE_OF_DIGITS)


def is_running_number(cells: Cells) -> bool:
    """Whether the column only counts the rows: 1, 2, 3."""
    texts = cells.texts_of(slice(1000))
    return [text.rstrip(".") for text in texts] == [str(n + 1) for n in range(len(texts))]


@lru_cache(maxsize=1 << 14)
def is_date(text: str) -> bool:
    """Whether the text is a day or a month. A bare number is not, though it may be a serial."""
    is_number = text.replace(",", ".", 1).replace(".", "", 1).isdecimal()
    if not is_number and day_in(text, any_order=True):
        return True
    return (not is_number or text[2:5] == ".20") and len(text) < 30 and bool(month_of(text))


def look_like_dates(cells: Cells) -> bool:
    texts = list(filter(None, cells.texts_of(slice(_SAMPLED_ROWS))))
    return 2 * sum(map(is_date, texts)) > len(texts)

"""A quick reading of cells, with no notices, for telling what a column is."""

import numpy as np

from ..grid import Cells, Mask, matches
from ..ledger import Ledger
from ..vocabulary import unit_named
from .dates import Dates, day_in
from .numbers import Numbers
from .spans import month_of, spans_in

_SAMPLED_ROWS = 20


def figures(cells: Cells, *, money: bool = False, decimal: str | None = None) -> np.ndarray:
    """Each row's number, or NaN."""
    numbers = Numbers("cost" if money else "", cells, unit_named("money") if money else None)
    parsed = numbers.parse(decimal, ".", False, Ledger(None, np.arange(len(cells.codes))))
    return parsed.by_row().to_numpy(zero_copy_only=False)


def days(cells: Cells, year: int | None = None) -> np.ndarray:
    """Each row's day, counted from 1970, or NaN. A span gives its last."""
    spans = spans_in(cells, year)
    dates = Dates("", spans.last if spans else cells, with_time=False)
    day_first, month_first = dates.votes()
    parsed = dates.parse(bool(day_first >= month_first), None, Ledger(None, cells.codes))
    found = parsed.by_row().to_numpy(zero_copy_only=False)
    return np.where(found > np.datetime64("1000"), found.astype(float), np.nan)


def is_figure(cells: Cells) -> Mask:
    """Which values are digits and signs alone."""
    return ~cells.lettered & matches(cells.values, r"\d")


def is_date(text: str) -> bool:
    """Whether the text is a day or a month. A bare number is not, though it may be a serial."""
    is_number = text.replace(",", ".", 1).replace(".", "", 1).isdecimal()
    return bool((not is_number and day_in(text, any_order=True)) or _is_month(text, is_number))


def _is_month(text: str, is_number: bool) -> bool:
    return (not is_number or text[2:5] == ".20") and len(text) < 30 and bool(month_of(text))


def look_like_dates(cells: Cells) -> bool:
    texts = list(filter(None, cells.values.take(cells.codes[:_SAMPLED_ROWS]).to_pylist()))
    return 2 * sum(map(is_date, texts)) > len(texts)

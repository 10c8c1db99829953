"""Numbers and lists as the page words them. The limits decide an estimate's digits."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...messages import message, message_or, spoken_language
from .formats import digits as in_digits
from .formats import with_currency, with_unit
from .results import Record

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 6
_OPEN_ENDED = 1000  # a limit so many times its estimate, or so small a part of it, bounds nothing


class Figure(NamedTuple):
    """A table's cell, or a number in a sentence. `key` is what a numeric column sorts by.

    `detail` is its small print, such as limits in brackets. `style` is a class of report.css.
    """

    text: str = ""
    detail: str = ""
    key: float | None = None
    bar: float | None = None
    link: str = ""
    style: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip() or message("report.unknown")


def number(value: float, digits: int = 3) -> str:
    """A number, to at most `digits` significant digits."""
    return _written(value, _magnitude(value) - digits + 1, trim=True)


def amount(value: float | None, unit: str | None = None, digits: int = 3) -> Figure:
    """A number that has no limits. A count is written in full."""
    if value is None:
        return Figure()
    return Figure(_written_amount(value, unit, digits, spoken_language()), key=_key(value))


@lru_cache(maxsize=4096, typed=True)  # a large fleet's counts and hours repeat
def _written_amount(value: float, unit: str | None, digits: int, language: str) -> str:
    text = in_digits(f"{value:,}") if isinstance(value, int) else number(value, digits)
    return with_unit(text, unit)


def percent(share: float | None, digits: int = 2) -> Figure:
    if share is None:
        return Figure()
    value = share * 100
    place = _short_of_certain(value, _magnitude(value) - digits + 1)
    return Figure(with_unit(_written(value, place, trim=True), "%"), key=_key(share))


def observed_share(share: float) -> Figure:
    """A share to a tenth of a percent, so that two seasons can be compared."""
    place = _short_of_certain(share * 100, -1)
    return Figure(with_unit(_written(share * 100, place, trim=share == 1), "%"), key=_key(share))


def hours(value: float | None) -> Figure:
    """A sum of hours: whole ones, unless they are few."""
    if value is None:
        return Figure()
    rounded = round(value) if value >= 10 else round(value, 1)
    return Figure(_written_amount(rounded, "h", 3, spoken_language()), key=_key(value))


def on_meter(value: float | None, unit: str | None) -> Figure:
    """A machine's work or age, in whole units. Some languages have a word for such hours."""
    return amount(None if value is None else round(value), "engine_h" if unit == "h" else unit)


def money(
    value: float | None, currency: str | None, *, exact: bool = False, rough: bool = False
) -> Figure:
    """A sum of money, with cents if it is small or `exact`. A `rough` sum has two digits."""
    if value is None:
        return Figure()
    if rough:
        value = float(f"{value:.2g}")
    has_cents = value != round(value) and (exact or abs(value) < 10)
    text = in_digits(f"{value:,.{2 if has_cents else 0}f}")
    return Figure(with_currency(text, currency), key=round(value, 2))


def total_cost(lines: Iterable[Record]) -> str:
    """The cost of some lines of an order, with a sum for each currency."""
    totals: Counter[str] = Counter()
    for line in lines:
        if line.order_cost:
            totals[line.currency or ""] += line.order_cost
    return " + ".join(money(total, currency).text for currency, total in sorted(totals.items()))


def last_year(order: Record) -> str:
    """What to set beside the order's total, from the row of `stock_summary`."""
    sums = {"parts": order.parts_last_year, "spent": order.spent_last_year}
    known = {name: money(cost, order.currency) for name, cost in sums.items() if cost}
    said = message(f"stock.last_year.{'_'.join(known)}", **known) if known else ""
    if order.standing_cost and (order.order_cost or 0) > (order.parts_last_year or 0):
        said += " " + message("stock.standing", money=money(order.standing_cost, order.currency))
    return said.strip()


def used_last_year(line: Record) -> Figure:
    """Of a row of `stock_plan`. With the year ahead's, where that should be far more."""
    ahead, used = (line.expected_use or 0) + (line.planned_use or 0), amount(line.used_last_year)
    if ahead < 1.5 * (line.used_last_year or 0) + 0.5:
        return used
    return used._replace(detail=message("stock.expected", quantity=amount(round(ahead) or 1)))


def estimate(
    record: Record, column: str, unit: str | None = None, *, decimals: int | None = None
) -> Figure:
    """A column with its `_low` and `_high`. The unit % takes a share."""
    value, low, high = (getattr(record, column + end) for end in ("", "_low", "_high"))
    return limited(value, low, high, unit, decimals)


def limited(
    value: float | None,
    low: float | None,
    high: float | None,
    unit: str | None = None,
    decimals: int | None = None,
) -> Figure:
    if value and value > 0 and unit != "%":
        is_open = high is None or high > value * _OPEN_ENDED
        high = None if is_open else high
        if low is not None and 0 < low < value / _OPEN_ENDED:
            value, low = (None, low) if is_open else (value, None)
    key = _key(value)
    if unit == "%":
        value, low, high = (x if x is None else x * 100 for x in (value, low, high))
    if value is None:
        ends = (x if x is None else number(x) for x in (low, high))
        return Figure(with_unit(_range(*ends), unit) if low or high else "")
    place = _last_digit_place(value, low, high) if decimals is None else -decimals

    def write(x: float | None) -> str | None:
        if x is None:
            return None
        own = min(place, _magnitude(x))  # a small limit must not read as 0
        if x > 5 * value > 0:
            own = max(own, _magnitude(x) - 1)
        return _written(x, _short_of_certain(x, own) if unit == "%" else own)

    limits = "" if low == high else _bracketed(_range(write(low), write(high)))
    return Figure(with_unit(write(value) or "", unit), limits, key)


def predicted_count(record: Record, column: str) -> Figure:
    """A mean whose limits are whole numbers."""
    figure = estimate(record, column)
    low, high = (getattr(record, column + end) for end in ("_low", "_high"))
    if figure.key is None or high is None or high > 100:
        return figure
    limits = _bracketed(_range(None if low is None else f"{low:.0f}", f"{high:.0f}"))
    mean = figure.key
    return amount(round(mean) if mean >= 3 else round(mean, 1))._replace(detail=limits, key=mean)


def listed(names: Sequence[object], most: int = 3) -> str:
    """A, B and C; or A, B, C and 4 more."""
    words = [str(name) for name in names[:most]]
    if len(names) > most:
        words.append(message("report.more", count=len(names) - most))
    if len(words) < 2:
        return "".join(words)
    return message("report.and", first=", ".join(words[:-1]), last=words[-1])


def number_of(things: str, count: int | None) -> str:
    """A count with its noun, such as "3 machines"."""
    return message(f"report.count.{things}", count=count or 0)


def in_words(code: str | None) -> str:
    """A status, a kind or another code of a result table. One with no wording is shown as it is."""
    return message_or(f"report_labels.word.{code}", code or "")


def p_value(p: float | None) -> Figure:
    if p is not None and p < 0.001:
        return Figure(f"< {number(0.001)}", key=p)
    return amount(p, digits=2)


def _last_digit_place(value: float, low: float | None, high: float | None) -> int:
    """The power of ten of the last digit.

    The limits lie 2.5 to 25 such steps away on average, and the nearer at least one.
    """
    gaps = [abs(limit - value) for limit in (low, high) if limit is not None and limit != value]
    if not gaps:
        return _magnitude(value) - 2
    step = min(*gaps, sum(gaps) / len(gaps) / 2.5)
    return max(_magnitude(step), _magnitude(value) - _MOST_DIGITS + 2)


def _short_of_certain(percentage: float, place: int) -> int:
    """The last digit's place, moved right where rounding would give 100%."""
    while percentage < 100 <= round(percentage, -place) and place > 2 - _MOST_DIGITS:
        place -= 1
    return place


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _written(value: float, place: int, *, trim: bool = False) -> str:
    if value == 0:
        return "0"
    if abs(value) < 1e300:
        value = round(value, -place)
    power = ""
    if 1e-5 <= abs(value) < 1e7 or not _magnitude(value):
        text = f"{value:,.{max(-place, 0)}f}"
    else:
        text, _, exponent = f"{value:.{max(_magnitude(value) - place, 0)}e}".partition("e")
        power = "×10" + str(int(exponent or 0)).translate(_SUPERSCRIPTS)
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return in_digits(text) + power


def _range(low: str | None, high: str | None) -> str:
    if low and high:
        return message("report.range", low=low, high=high)
    if low:
        return message("report.at_least", low=low)
    return message("report.at_most", high=high) if high else ""


def _bracketed(limits: str) -> str:
    return limits and message("report.format.limits", limits=limits)


def _key(value: float | None) -> float | None:
    return value if value is None or isinstance(value, int) else float(f"{value:.6g}")

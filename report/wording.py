"""Numbers and lists as the page words them. The limits decide an estimate's digits."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from ..messages import chapter, message
from .results import Record

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 6
_SPACE = "\N{NO-BREAK SPACE}"


class Figure(NamedTuple):
    """A table's cell, or a number in a sentence. `key` is what a numeric column sorts by."""

    text: str = ""
    detail: str = ""
    key: float | None = None
    bar: float | None = None
    link: str = ""

    def __str__(self) -> str:
        return (
            f"{self.text} ({self.detail})"
            if self.detail
            else self.text or message("report.unknown")
        )


def number(value: float, digits: int = 3) -> str:
    """To at most `digits` significant digits."""
    return _written(value, _magnitude(value) - digits + 1, trim=True)


def amount(value: float | None, unit: str | None = None, digits: int = 3) -> Figure:
    """A number that has no limits. A count is written in full."""
    if value is None:
        return Figure()
    text = f"{value:,}" if isinstance(value, int) else number(value, digits)
    return Figure(_with_unit(text, unit), key=_key(value))


def percent(share: float | None, digits: int = 2) -> Figure:
    if share is None:
        return Figure()
    value = share * 100
    place = _short_of_certain(value, _magnitude(value) - digits + 1)
    return Figure(_written(value, place, trim=True) + "%", key=_key(share))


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
    key = _key(value)
    if unit == "%":
        value, low, high = (x if x is None else x * 100 for x in (value, low, high))
    if value is None:
        ends = (x if x is None else number(x) for x in (low, high))
        return Figure(_with_unit(_range(*ends), unit) if low or high else "")
    place = _last_digit_place(value, low, high) if decimals is None else -decimals

    def write(x: float | None) -> str | None:
        if x is None:
            return None
        own = min(place, _magnitude(x))  # a small limit must not read as 0
        if x > 5 * value > 0:
            own = max(own, _magnitude(x) - 1)
        return _written(x, _short_of_certain(x, own) if unit == "%" else own)

    limits = "" if low == high else _range(write(low), write(high))
    return Figure(_with_unit(write(value) or "", unit), limits, key)


def predicted_count(record: Record, column: str) -> Figure:
    """A mean whose limits are whole numbers."""
    figure = estimate(record, column)
    low, high = (getattr(record, column + end) for end in ("_low", "_high"))
    if figure.key is None or high is None or high > 100:
        return figure
    return figure._replace(detail=_range(None if low is None else f"{low:.0f}", f"{high:.0f}"))


def listed(names: Sequence[object], most: int = 3) -> str:
    """A, B and C; or A, B, C and 4 more."""
    words = [str(name) for name in names[:most]]
    if len(names) > most:
        words.append(message("report.more", count=len(names) - most))
    if len(words) < 2:
        return "".join(words)
    return message("report.and", first=", ".join(words[:-1]), last=words[-1])


def either(names: Iterable[str]) -> str:
    """A or B or C."""
    first, *others = list(names) or [""]
    return reduce(lambda a, b: message("report.or", first=a, second=b), others, first)


def number_of(things: str, count: int | None) -> str:
    """Such as "3 machines", for a label, or a sentence that has more than one count."""
    return message(f"report.count.{things}", count=count or 0)


def in_words(code: str | None) -> str:
    """A status, a kind or another code of a result table. One with no wording is shown as it is."""
    if f"word.{code}" not in chapter("report_labels").forms:
        return code or ""
    return message(f"report_labels.word.{code}")


def p_value(p: float | None) -> Figure:
    return Figure("< 0.001", key=p) if p is not None and p < 0.001 else amount(p, digits=2)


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
    """More digits where rounding would turn a likely thing into a certain one."""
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
    if -5 <= _magnitude(value) < 7:
        text = f"{value:,.{max(-place, 0)}f}"
    else:
        text, _, exponent = f"{value:.{max(_magnitude(value) - place, 0)}e}".partition("e")
        power = "×10" + str(int(exponent or 0)).translate(_SUPERSCRIPTS)
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−") + power


def _range(low: str | None, high: str | None) -> str:
    if low and high:
        return message("report.range", low=low, high=high)
    if low:
        return message("report.at_least", low=low)
    return message("report.at_most", high=high) if high else ""


def _with_unit(text: str, unit: str | None) -> str:
    return text + ("" if not unit else unit if unit in ("%", "×") else _SPACE + unit)


def _key(value: float | None) -> float | None:
    return value if value is None or isinstance(value, int) else float(f"{value:.6g}")

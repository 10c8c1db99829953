"""The scales of a chart, with round ticks."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ...messages import message
from .wording import number

_MOST_STEPS = 5  # so many labels fit across a phone
_WEIBULL_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.999)

Values = Iterable[float | None]


@dataclass(frozen=True)
class Axis:
    """A chart's axis. `title` names the quantity and its unit."""

    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    stretch: Callable[[float], float] = float

    @cached_property
    def _ends(self) -> tuple[float, float]:
        return self.stretch(self.low), self.stretch(self.high)

    def place(self, value: float | None) -> float | None:
        """How far along the axis, from 0 to 1; None where the scale has no such value."""
        if value is None:
            return None
        try:
            start, end = self._ends
            share = (self.stretch(value) - start) / (end - start)
        except (ValueError, ZeroDivisionError):
            return None
        return share if math.isfinite(share) else None


def linear(title: str, values: Values, *, percent: bool = False) -> Axis:
    """Round ends that hold all `values`; with `percent` they are shares."""
    known = [min(value, 1e300) for value in values if value is not None] or [0, 1]
    low, high = min(known), max(known)
    if high - low <= max(1e-5 * abs(high), 1e-300):
        margin = abs(high) / 100 if abs(high) > 1e-290 else 1
        low, high = max(low - margin, 0), min(high + margin, 1 if percent else math.inf)
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))

    def multiples(step: float) -> range:
        return range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)

    steps = (factor * power for factor in (1, 2, 5, 10, 20))
    step = next(step for step in steps if len(multiples(step)) <= _MOST_STEPS + 1)
    ticks = [(n * step, number(n * step * (100 if percent else 1), 8)) for n in multiples(step)]
    return Axis(title, ticks[0][0], ticks[-1][0], ticks)


def logarithmic(title: str, values: Values) -> Axis:
    powers = [math.log10(v) for v in values if v is not None and 1e-300 < v < 1e300] or [0]
    margin = max((max(powers) - min(powers)) * 0.04, 0.02 if len(set(powers)) > 1 else 0.4)
    low, high = max(min(powers) - margin, -301), min(max(powers) + margin, 301)
    decades = range(math.floor(low), math.ceil(high) + 1)
    ticks = []
    for factors in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [f * 10.0**n for n in decades for f in factors if low <= n + math.log10(f) <= high]
        if len(ticks) <= _MOST_STEPS:
            break
    if len(ticks) < 2:
        ticks = [tick for tick, _ in linear("", [10**low, 10**high]).ticks if tick > 0]
        low, high = min(low, math.log10(ticks[0])), math.log10(ticks[-1])
    ticks = ticks[:: math.ceil(len(ticks) / _MOST_STEPS)]
    labelled = [(tick, number(tick).removeprefix("1×")) for tick in ticks]
    return Axis(
        message("report_labels.log_scale", title=title), 10**low, 10**high, labelled, math.log
    )


def weibull(title: str, shares: Sequence[float]) -> Axis:
    """The scale of shares failed on which a Weibull distribution is a straight line."""
    low = max((tick for tick in _WEIBULL_TICKS if tick < min(shares)), default=_WEIBULL_TICKS[0])
    high = min((tick for tick in _WEIBULL_TICKS if tick > max(shares)), default=_WEIBULL_TICKS[-1])
    ticks = [(tick, number(tick * 100)) for tick in _WEIBULL_TICKS if low <= tick <= high]
    return Axis(title, low, high, ticks, lambda share: math.log(-math.log1p(-share)))


def calendar(first: date, last: date) -> Axis:
    """Whole years, or the months of a single one. A day stands at its ordinal."""
    years = range(first.year, last.year + 1)
    ticks = [(date(year, 1, 1).toordinal(), str(year)) for year in years]
    if len(years) == 1:
        starts = (date(first.year, month, 1) for month in (4, 7, 10))
        ticks += [(d.toordinal(), message(f"report.month.{d.month}")) for d in starts]
    end = date(last.year, 12, 31).toordinal()
    return Axis("", ticks[0][0], end, ticks[:: math.ceil(len(ticks) / _MOST_STEPS)])


def categories(title: str, names: Sequence[str]) -> Axis:
    """An axis of names, which stand at 0, 1, 2 and so on."""
    ticks = list(enumerate(names))[:: -math.ceil(len(names) / _MOST_STEPS)]
    return Axis(title, -0.5, len(names) - 0.5, ticks)

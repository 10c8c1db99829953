"""Charts as inline SVG.

Marks are placed in shares of the plot, and text is never scaled, so that one drawing serves a
phone, a wide screen and paper. Curves differ by their dashes as well as their colours.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from ...messages import message
from .axes import Axis
from .blocks import Block
from .results import Record
from .wording import Figure

PENS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh")  # classes of report.css
_SIDE = 1000  # of the square in which paths are drawn

Point = tuple[float | None, float | None]


@dataclass(frozen=True)
class Series:
    """One line, band or set of marks.

    A band's points go along one edge and back along the other; whiskers and stems have pairs.
    """

    shape: Literal["line", "band", "dots", "whiskers", "stems"]
    points: Sequence[Point]
    label: str = ""
    pen: str = "first"


class Chart(Block):
    def __init__(
        self,
        title: str,
        x: Axis,
        y: Axis,
        series: Iterable[Series],
        *remarks: Block | None,
        style: str = "",
    ) -> None:
        self.title, self.x, self.y, self.style = title, x, y, style
        self.remarks = [remark for remark in remarks if remark]
        placed = ((one, self._placed(one.points)) for one in series)
        self._drawn = [(one, places) for one, places in placed if places]

    def __bool__(self) -> bool:
        return bool(self._drawn)

    def children(self) -> Iterable[Block]:
        return self.remarks

    def _placed(self, points: Sequence[Point]) -> list[tuple[float, float]]:
        places = ((self.x.place(x), self.y.place(y)) for x, y in points)
        return [(x, 1 - y) for x, y in places if x is not None and y is not None]

    @property
    def legend(self) -> list[Series]:
        return [series for series, _ in self._drawn if series.label]

    @property
    def paths(self) -> list[tuple[Series, str]]:
        return [(s, _path(places, s.shape)) for s, places in self._drawn if s.shape != "dots"]

    @property
    def dots(self) -> list[tuple[Series, str, str]]:
        return [
            (series, f"{x:.1%}", f"{y:.1%}")
            for series, places in self._drawn
            if series.shape == "dots"
            for x, y in places
            if -0.01 <= x <= 1.01 and -0.01 <= y <= 1.01
        ]

    @property
    def x_ticks(self) -> list[tuple[str, str]]:
        return [(f"{self.x.place(at) or 0:.1%}", label) for at, label in self.x.ticks]

    @property
    def y_ticks(self) -> list[tuple[str, str]]:
        return [(f"{1 - (self.y.place(at) or 0):.1%}", label) for at, label in self.y.ticks]


class Bar(NamedTuple):
    """A bar as long as its figure's key. `other` is a value to compare it with, drawn thin."""

    name: str
    figure: Figure
    other: float | None = None


class Bars(Block):
    """Level bars from zero, the longest first."""

    def __init__(
        self,
        title: str,
        bars: Iterable[Bar],
        *,
        label: str = "",
        other_label: str = "",
        most: int = 12,
    ) -> None:
        known = [bar for bar in bars if (bar.figure.key or 0) > 0]
        self.bars = sorted(known, key=lambda bar: -(bar.figure.key or 0))[:most]
        self.title, self.label, self.left_out = title, label, len(known) - len(self.bars)
        self.other_label = other_label if any(bar.other for bar in self.bars) else ""
        self._longest = max((v or 0 for b in self.bars for v in (b.figure.key, b.other)), default=1)

    def share(self, value: float) -> str:
        return f"{max(value, 0) / self._longest:.1%}"

    def __bool__(self) -> bool:
        return bool(self.bars)


def _path(places: list[tuple[float, float]], shape: str) -> str:
    corners = [f"{_on_side(x)} {_on_side(y)}" for x, y in places]
    if shape in ("whiskers", "stems"):
        return "".join(f"M{a}L{b}" for a, b in zip(corners[::2], corners[1::2], strict=False))
    moves = [corners[0], *(to for start, to in pairwise(corners) if to != start)]
    return "M" + " ".join(moves) + ("Z" if shape == "band" else "")


def _on_side(share: float) -> int:
    """A place along a side. One that is far outside the plot is drawn nearer."""
    return round(_SIDE * (share if -9 < share < 9 else math.copysign(9, share)))


def points(records: Iterable[Record], x: str, y: str) -> list[Point]:
    pairs = ((getattr(record, x), getattr(record, y)) for record in records)
    return [pair for pair in pairs if None not in pair]


def lines(curves: Iterable[tuple[str, Iterable[Record]]], x: str, y: str) -> list[Series]:
    """A line for each label and its records, for as long as the pens last."""
    return [
        Series("line", points(records, x, y), label, pen)
        for pen, (label, records) in zip(PENS, curves, strict=False)
    ]


def dots(records: Iterable[Record], x: str, y: str, label: str, pen: str = "first") -> Series:
    return Series("dots", points(records, x, y), label, pen)


def stepped(line: Sequence[Point]) -> list[Point]:
    """The points as steps: each level holds until the next point."""
    return [*line[:1], *(p for (_, y), to in pairwise(line) for p in ((to[0], y), to))]


def band(records: Sequence[Record], x: str, y: str, *, steps: bool) -> Series:
    """The confidence limits of `y`, where it has both."""
    edges = f"{y}_low", f"{y}_high"
    limited = [r for r in records if all(getattr(r, edge) is not None for edge in edges)]
    low, high = ((stepped if steps else list)(points(limited, x, edge)) for edge in edges)
    return Series(
        "band", [*low, *high[::-1]] if len(low) > 1 else [], message("report_labels.limits")
    )


def xs(*series: Series) -> list[float | None]:
    return [x for one in series for x, _ in one.points]


def ys(*series: Series) -> list[float | None]:
    return [y for one in series for _, y in one.points]

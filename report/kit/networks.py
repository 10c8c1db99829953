"""Boxes and arrows, as inline SVG. Text is never scaled on a screen, so a wide one scrolls."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from .blocks import Block

_WIDTH, _LETTERS, _LINE = 160, 21, 15  # of a box, in pixels; of a line of it; a line's height
_ACROSS, _DOWN, _MARGIN = 56, 14, 4  # between columns; between boxes; around the whole
_ARC = 30  # the rise of an arc for each box that it passes


class Box(NamedTuple):
    """A box with a name, and `details` set small under it. `style` is a class of report.css."""

    name: str
    style: str
    details: Sequence[str] = ()

    @property
    def lines(self) -> list[tuple[str, bool]]:
        """Each line, and whether it is of the name."""
        wrapped = [
            (line, not n)
            for n, text in enumerate((self.name, *self.details))
            for line in textwrap.wrap(text, _LETTERS + 3 * bool(n), max_lines=3, placeholder="…")
        ]
        return wrapped or [("", True)]

    @property
    def height(self) -> int:
        return _LINE * len(self.lines) + 12


class Link(NamedTuple):
    """An arrow between the boxes with these keys."""

    start: str
    end: str
    style: str = "guide"
    label: str = ""


class Arrow(NamedTuple):
    link: Link
    path: str
    head: str
    label_at: tuple[float, float] = (0, 0)


@dataclass
class Network(Block):
    """A drawing. `boxes` has each one's left, top and height; `words` names the styles."""

    title: str
    boxes: Sequence[tuple[Box, float, float, float]]
    arrows: list[Arrow]
    height: float
    words: Mapping[str, str]
    remark: str
    box_width = _WIDTH
    line_height = _LINE

    @property
    def width(self) -> float:
        return max(left for _, left, _, _ in self.boxes) + _WIDTH + _MARGIN

    @property
    def legend(self) -> list[tuple[bool, str, str]]:
        """For each style that is drawn: whether it is a box's, its class, and its words."""
        of_boxes = {box.style for box, *_ in self.boxes}
        drawn = of_boxes | {arrow.link.style for arrow in self.arrows}
        return [(s in of_boxes, s, words) for s, words in self.words.items() if s in drawn]


def in_columns(
    title: str,
    boxes: Mapping[str, Box],
    links: Iterable[Link],
    words: Mapping[str, str],
    remark: str,
) -> Network:
    """Draws links that have no cycle, from left to right. A long one passes between the boxes."""
    links = list(dict.fromkeys(links))
    column = _columns(boxes, links)
    routes = []
    for number, link in enumerate(links):
        between = {(number, n): n for n in range(column[link.start] + 1, column[link.end])}
        routes.append([link.start, *between, link.end])
        column |= between
    heights = {key: boxes[key].height if key in boxes else 0 for key in column}
    middle, height = _stacked(column, heights, [step for r in routes for step in pairwise(r)])
    left = {key: _MARGIN + n * (_WIDTH + _ACROSS) for key, n in column.items()}
    arrows = []
    for link, route in zip(links, routes, strict=True):
        arriving = sorted((middle[r[-2]], n) for n, r in enumerate(routes) if r[-1] == link.end)
        place = [n for _, n in arriving].index(len(arrows))
        tip = middle[link.end] + heights[link.end] * ((place + 1) / (len(arriving) + 1) - 0.5)
        path, y = "", middle[link.start]
        for key in route[1:]:
            x, to = left[key], round(tip if key == link.end else middle[key])
            path += f"H{x - _ACROSS}" if path else f"M{x - _ACROSS} {y:.0f}"
            path += f"C{x - 32} {y:.0f} {x - 32} {to} {x - 7} {to}"
            y = to
        arrows.append(Arrow(link, path, f"M{left[link.end]} {y}l-8 -4v8z"))
    placed = [(b, left[key], middle[key] - b.height / 2, b.height) for key, b in boxes.items()]
    return Network(title, placed, arrows, height, words, remark)


def _columns(boxes: Iterable[str], links: list[Link]) -> dict:
    """Each box stands just after all that lead to it; or, if none does, just before its first."""
    before = {key: [link.start for link in links if link.end == key] for key in boxes}
    found: dict[str, int] = {}
    for key in TopologicalSorter(before).static_order():
        found[key] = max((found[start] + 1 for start in before[key]), default=0)
    for key in (key for key in before if not before[key]):
        found[key] = min((found[link.end] - 1 for link in links if link.start == key), default=0)
    return {key: found[key] for key in before}


def _stacked(column: dict, heights: dict, steps: list[tuple]) -> tuple[dict, float]:
    """The middle of each box, and the whole height. Boxes move toward their neighbours' mean."""
    stacks, neighbours = defaultdict(list), defaultdict(list)
    for key, n in column.items():
        stacks[n].append(key)
    for start, end in steps:
        neighbours[end, 1].append(start)
        neighbours[start, -1].append(end)
    middle = {}

    def stack(keys: list) -> float:
        whole = sum(heights[key] + _DOWN for key in keys)
        top = -whole / 2
        for key in keys:
            middle[key] = top + (heights[key] + _DOWN) / 2
            top += heights[key] + _DOWN
        return whole

    height = max(map(stack, stacks.values()))
    for way in (1, -1, 1, -1, 1):
        for n in sorted(stacks)[::way]:
            pull = {k: fmean(middle[o] for o in neighbours[k, way] or [k]) for k in stacks[n]}
            stacks[n].sort(key=pull.__getitem__)
            stack(stacks[n])
    return {key: y + height / 2 for key, y in middle.items()}, height


def in_a_row(
    title: str,
    boxes: Mapping[str, Box],
    links: Sequence[Link],
    words: Mapping[str, str],
    remark: str,
) -> Network:
    """Draws a few boxes with any links: those to the right arch above, and the others below."""
    place = {key: n for n, key in enumerate(boxes)}
    spans = {link: place[link.end] - place[link.start] for link in links}
    top = _ARC * max([0, *spans.values()]) + _LINE
    tall = max(box.height for box in boxes.values())
    left = {key: _MARGIN + n * (_WIDTH + _DOWN) for key, n in place.items()}
    arrows = []
    for link, span in spans.items():
        way = 1 if span > 0 else -1
        # The longer an arc, the nearer to the boxes' middles it ends, so that arcs nest.
        inset = way * _WIDTH * 0.36 / abs(span)
        start, end = left[link.start] + _WIDTH / 2 + inset, left[link.end] + _WIDTH / 2 - inset
        y, rise = top + tall * (span < 0), -span * _ARC
        bend = y + rise * 4 / 3
        path = (
            f"M{start:.0f} {y}C{start:.0f} {bend:.0f} {end:.0f} {bend:.0f} {end:.0f} {y - 6 * way}"
        )
        head = f"M{end:.0f} {y}l-4 {-8 * way}h8z"
        arrows.append(Arrow(link, path, head, (round((start + end) / 2), y + rise + 4 - 9 * way)))
    height = top + tall - _ARC * min([0, *spans.values()]) + _LINE + _MARGIN
    placed = [(box, left[key], top, tall) for key, box in boxes.items()]
    return Network(title, placed, arrows, height, words, remark)

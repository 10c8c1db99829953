"""Finds the row, or the rows, that name a table's columns."""

import re
from collections.abc import Callable
from functools import reduce
from math import inf
from typing import NamedTuple

from ....schemas.settings.sources import Source
from ..apply.layouts.matrices import period_columns
from ..apply.table import Row, has_digit, header_index, stacked
from ..cells.glance import is_date
from ..grid import Grid
from ..overrides import named_headers
from ..vocabulary import is_known_header, key, role_of, roles_of, unit_named, words

_SEARCHED_ROWS = 50
_SEARCHED_FOR_PERIODS = 20
_NUMBER = re.compile(r"\W*\d[\d\W]*")
_LEVELS = ("machine_id", "date", "record_id", "component")  # that a report may be grouped by


class Header(NamedTuple):
    """A header that takes `height` rows of a grid, from the one of index `first`."""

    first: int
    height: int
    names: Row


def find_header(grid: Grid, block: Source) -> Header:
    """`grid` has at least one row, and no blank ones."""
    if grid.format == "Parquet":
        return Header(0, 1, grid.row(0))
    named = set(map(key, (*named_headers(block), *block.where)))

    def known(row: Row) -> int:
        cells = {cell for cell in row if cell and not cell.endswith(":")}
        return sum(is_known_header(cell) or (bool(named) and key(cell) in named) for cell in cells)

    if block.header_row:
        first = header_index(grid, block.header_row)
    elif first := _likeliest(grid, known):
        first -= _is_one_header(grid.row(first - 1), grid.row(first), known)
    rows = grid.head(12, first)
    height = min(block.header_rows or _height(rows, known), len(rows))
    return Header(first, height, reduce(stacked, rows[:height]))


def _is_one_header(upper: Row, lower: Row, known: Callable[[Row], int]) -> bool:
    """Whether two rows say more together than either does alone."""
    return known(stacked(upper, lower)) > max(known(upper), known(lower))


def _height(rows: list[Row], known: Callable[[Row], int]) -> int:
    """How many of these rows the header takes."""
    if len(rows) < 2 or has_digit(rows[1]):
        return 1
    names, below, *rest = rows
    if _only_units(below):
        return 2
    if "" in names and "" in below and rest:  # the lower row may have subheadings
        heads_figures = [has_digit([cell]) for own, cell in zip(below, rest[0], strict=True) if own]
        if known(stacked(names, below)) > known(names) or (
            heads_figures[1:] and all(heads_figures)
        ):
            return 2
    # A grouped report lists its levels in the first column, one below another.
    height, so_far = 1, names
    while height + 1 < len(rows) and _names_a_level(rows[height], so_far):
        so_far, height = stacked(so_far, rows[height]), height + 1
    return max(height, 1 + _is_one_header(names, below, known))


def periods_header(grid: Grid, plain: Header, block: Source) -> Header | None:
    """The header of a table with periods across the top. `plain` is the best other guess."""
    roles = roles_of(plain.names, "failures") | roles_of(plain.names, "lifetimes")
    is_plain = roles & {"date", "started_at"} or {"usage", "failed"} <= roles
    if grid.format == "Parquet" or (is_plain and not block.layout):
        return None
    start = plain.first if block.header_row else 0
    rows = grid.head(start + _SEARCHED_FOR_PERIODS)
    for index in range(start, len(rows) - 1):
        row, below = rows[index : index + 2]
        if not (periods := period_columns(row)) or any(is_date(below[i]) for i in periods):
            continue
        if period_columns(below):  # years above months
            continue
        left = min(periods)
        has_upper = index > start and any(rows[index - 1][:left]) and not any(row[:left])
        has_upper &= bool(block.header_row) or any(map(is_known_header, rows[index - 1][:left]))
        has_measures = not has_digit(below) and any(below[left:])
        return Header(index - has_upper, block.header_rows or 1 + has_upper + has_measures, row)
    return None


def _likeliest(grid: Grid, known: Callable[[Row], int]) -> int:
    """The first row of known headers with data below it; else the one most like a header."""
    rows = grid.head(_SEARCHED_ROWS)
    filled = [sum(map(bool, row)) for row in rows]

    def has_numbers(index: int) -> bool:
        return any(map(_NUMBER.fullmatch, rows[index]))

    for index, row in enumerate(rows):
        wide = 2 * filled[index] >= max(filled[index : index + 5])
        if index + 1 < len(rows):
            data_follow = has_digit(rows[index + 1])
        else:  # an empty table, unless a row above is as much a header
            data_follow = all(known(own) < known(row) for own in rows[:index])
        if wide and data_follow and not has_numbers(index) and known(row) >= 2:
            return rows.index(row)
    shapes = [[cell[:1].isdecimal() for cell in row] for row in rows]

    def heads_data(index: int) -> bool:
        """Whether it is all words, over rows with figures that are no wider."""
        below = range(index + 1, min(index + 4, len(rows)))
        are_data = (has_digit(rows[i]) and filled[index] - filled[i] in (0, 1) for i in below)
        return len(below) == 3 and all(are_data) and not has_digit(rows[index])

    def score(index: int) -> tuple:
        # A word such as "Repair" is a header in one file and a value in another.
        is_data = has_numbers(index) and shapes.count(shapes[index]) > 1
        is_wide = 2 * filled[index] >= max(filled)
        own = known(rows[index])
        return (
            own >= 2 and not is_data,
            not has_numbers(index),
            is_wide and not is_data,
            own,
            inf if heads_data(index) else filled[index],
        )

    return max(range(len(rows)), key=score)


def _names_a_level(row: Row, above: Row) -> bool:
    cells = list(filter(None, row))
    is_new = not {*map(key, cells)} & {*map(key, above)}
    is_level = role_of(cells[0], "failures") in _LEVELS and all(map(is_known_header, cells))
    return is_level and is_new and len(cells) < sum(map(bool, above))


def _only_units(row: Row) -> bool:
    return all(not c.strip("$€£₴%") or c in words("blanks") or unit_named(c) for c in row)

"""Finds the row, or the two rows, that name a sheet's columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ..grid import Grid
from ..vocabulary import is_known_header, key, meaning_of, unit_named, words

_SEARCHED_ROWS = 50
_LEVELS = ("machine_id", "date", "record_id", "component")  # that a report may be grouped by

Row = list[str]


@dataclass(frozen=True)
class Header:
    """A name for each column ("" if it has none), from the grid's rows `first` to `last`.

    Reshaping appends `n_added` columns, or rebuilds them all. `roles` gives the input column that
    it found at an index, or "" where it used the cells up.
    """

    names: list[str]
    first: int
    last: int
    roles: dict[int, str] = field(default_factory=dict)
    n_added: int = 0
    is_rebuilt: bool = False

    def find(self, name: str) -> list[int]:
        """The columns of this name, or failing that, of another spelling of it."""
        exact = [index for index, own in enumerate(self.names) if own == name.strip()]
        return exact or [index for index, own in enumerate(self.names) if key(own) == key(name)]


def has_digit(row: Row) -> bool:
    return bool(re.search(r"\d", "".join(row)))


def find_header(grid: Grid, source: Source) -> Header:
    """`grid` has at least one row, and no blank ones."""
    if grid.format == "Parquet":
        return Header(grid.row(0), 0, 0)
    named = {key(name) for name in (*source.columns.values(), *source.where) if name}

    def known(row: Row) -> int:
        cells = {cell for cell in row if cell and not cell.endswith(":")}
        return sum(is_known_header(cell) or (bool(named) and key(cell) in named) for cell in cells)

    if source.header_row is None:
        index = _likeliest(grid, known)
    elif len(found := np.flatnonzero(grid.row_numbers == source.header_row)):
        index = int(found[0])
    else:
        raise UnreadableFile(message("read_layouts.empty_header_row", row=source.header_row))
    names = grid.row(index)
    if index + 1 < len(grid.row_numbers) and not has_digit(below := grid.row(index + 1)):
        stacked = _stack(names, below)
        subheads = "" in names and "" in below and known(stacked) > known(names)
        if subheads or _only_units(below):
            return Header(stacked, index, index + 1)
        # A grouped report lists its levels in the first column, one below another.
        last = index
        while last + 2 < len(grid.row_numbers) and _names_a_level(grid.row(last + 1), names):
            last += 1
            names = [own or upper for upper, own in zip(names, grid.row(last), strict=True)]
        if last > index:
            return Header(names, index, last)
    if index and source.header_row is None:
        stacked = _stack(grid.row(index - 1), names)
        if known(stacked) > known(names):
            return Header(stacked, index - 1, index)
    return Header(names, index, index)


def _likeliest(grid: Grid, known: Callable[[Row], int]) -> int:
    """The first row of known headers with data below it; else the one most like a header."""
    rows = grid.head(_SEARCHED_ROWS)
    filled = [sum(map(bool, row)) for row in rows]
    numbers = [sum(bool(re.fullmatch(r"\W*\d[\d\W]*", cell)) for cell in row) for row in rows]
    for index, row in enumerate(rows):
        wide = 2 * filled[index] >= max(filled[index : index + 5])
        data_follow = index + 1 == len(rows) or has_digit(rows[index + 1])
        if wide and data_follow and not numbers[index] and known(row) >= 2:
            return rows.index(row)
    shapes = [[bool(re.match(r"\d", cell)) for cell in row] for row in rows]

    def score(index: int) -> tuple:
        # A word such as "Repair" is a header in one file and a value in another.
        is_data = numbers[index] and shapes.count(shapes[index]) > 1
        is_wide = 2 * filled[index] >= max(filled)
        own = known(rows[index])
        return (
            own >= 2 and not is_data,
            not numbers[index],
            is_wide and not is_data,
            own,
            filled[index],
        )

    return max(range(len(rows)), key=score)


def _names_a_level(row: Row, above: Row) -> bool:
    cells = list(filter(None, row))
    is_new = not {*map(key, cells)} & {*map(key, above)}
    meaning = meaning_of(cells[0], "failures")
    is_level = meaning is not None and meaning.column in _LEVELS
    return (
        is_level
        and is_new
        and len(cells) < sum(map(bool, above))
        and all(map(is_known_header, cells))
    )


def _only_units(row: Row) -> bool:
    return all(
        not cell.strip("$€£₴%") or cell in words("blanks") or unit_named(cell) for cell in row
    )


def _stack(upper: Row, lower: Row) -> Row:
    """Two rows of headers as one. An upper one stands for the blank cells to its right."""
    names, group = [], ""
    for top, bottom in zip(upper, lower, strict=True):
        group = top or group
        if not any(map(str.isalnum, bottom)) or bottom in words("blanks"):
            names.append(top)
        elif group and (is_known_header(f"{group} {bottom}") or unit_named(bottom)):
            names.append(f"{group} {bottom}")
        else:
            names.append(bottom)
    return names

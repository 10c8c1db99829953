"""Finds the separate tables on a sheet: side by side, and one below another."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....schemas.inputs import INPUTS
from ....schemas.roles import DATED_KINDS
from ....schemas.settings.sources import Source
from .. import limits
from ..apply.body import is_total
from ..apply.layouts.matrices import period_columns
from ..apply.table import Row, has_digit
from ..apply.titles import Titles, titles_of
from ..cells.glance import is_date, look_like_dates
from ..grid import Grid, Indices, letters
from ..vocabulary import is_known_header, key, meaning_of, roles_in_words
from .headers import Header, find_header

_MOST_CANDIDATES = 2_000
_MOST_TITLES = 6
_SAMPLED_ROWS = 200


def find_ranges(grid: Grid, file: str, block: Source) -> list[str]:
    """The cells of each table with its titles. `grid` has no blank rows."""
    tables = [grid] if grid.format == "Parquet" else [
        table
        for band in _stacked(grid, file, block)
        for part in _side_by_side(band, for_part(block, band))
        for table in ([part] if part is band else _stacked(part, file, for_part(block, part)))
    ]  # fmt: skip
    limits.refuse_above(limits.TABLES, len(tables), "read.limit.tables")
    edges = [(*own.column_places[[0, -1]], *own.row_numbers[[0, -1]]) for own in tables]
    # The lowest tables are left open below, so that a range holds as rows are added.
    lowest = max(top for _, _, top, _ in edges)
    return [
        f"{letters(int(left))}{top}:{letters(int(right))}{bottom if bottom < lowest else ''}"
        for left, right, top, bottom in edges
    ]


def for_part(source: Source, grid: Grid) -> Source:
    """header_row speaks only of the table that holds that row."""
    if source.header_row is None or source.header_row in grid.row_numbers:
        return source
    return source.model_copy(update={"header_row": None})


def _roles(names: Row, source: Source) -> set[str]:
    """Which of a date, a machine, or all that an undated kind needs, these headers give."""
    keys, found = set(map(key, filter(None, names))), set()
    named = {role for role in source.columns if keys & set(map(key, source.headers_of(role)))}
    for kind, table in INPUTS.items():
        meanings = list(filter(None, (meaning_of(name, kind) for name in names)))
        roles = named | {meaning.column for meaning in meanings}
        if kind in DATED_KINDS:
            found |= {"date", "machine_id"} & roles
        elif sum(not meaning.weak for meaning in meanings) > 1:
            needed = {c.name for c in table.columns if c.required}
            if needed <= roles and (kind != "stock" or "on_hand" in roles):
                found.add("undated")
    return found


class _Side:
    """Some neighbouring columns, which may be a table of their own."""

    def __init__(self, grid: Grid, source: Source) -> None:
        header = find_header(grid, for_part(source, grid))
        start = header.first + header.height
        columns = grid.between(start, start + _SAMPLED_ROWS).columns
        dated = [look_like_dates(cells) for cells in columns]
        self.headers = set(map(key, filter(None, header.names)))
        self.dates = {
            key(name)
            for name, is_dated in zip(header.names, dated, strict=True)
            if is_dated or "date" in _roles([name], source)
        }
        self.names_machine = "machine_id" in _roles(header.names, source) or any(
            "machine_id" in roles_in_words(name) for name in header.names
        )
        self.words = {
            text
            for cells, is_dated in zip(columns, dated, strict=True)
            for text in ([] if is_dated else cells.texts(cells.lettered & (cells.lengths > 1)))
        }

    def is_apart_from(self, other: "_Side") -> bool:
        """Whether a gap parts two tables, rather than the columns of one."""
        if (self.names_machine and other.names_machine) or self.words & other.words:
            is_like = self.headers & other.headers and (self.dates or other.dates)
            return bool((self.dates and other.dates) or is_like)
        # Neither names a machine, so a title must. One record would not hold the same header twice.
        return not (self.names_machine or other.names_machine) and bool(self.dates & other.dates)


def _side_by_side(grid: Grid, source: Source) -> list[Grid]:
    filled = [index for index, cells in enumerate(grid.columns) if not cells.blank.all()]
    cuts = [right for left, right in pairwise(filled) if right > left + 1]
    cuts = cuts or _where_headers_repeat(find_header(grid, source).names)
    if not cuts or len(cuts) > limits.TABLES:
        return [grid]
    edges, head = [0], grid.between(0, _SAMPLED_ROWS)
    for left, right in pairwise([*cuts, len(grid.columns)]):
        sides = head.across(edges[-1], left), head.across(left, right)
        if all(len(side.row_numbers) for side in sides):
            one, other = (_Side(side, source) for side in sides)
            edges += [left] * one.is_apart_from(other)
    if len(edges) == 1:
        return [grid]
    return [grid.across(left, right) for left, right in pairwise([*edges, len(grid.columns)])]


def _where_headers_repeat(names: Row) -> list[int]:
    """Where tables may touch, as each would begin with the same header."""
    keys = [key(name) for name in names]
    first = next(filter(None, keys), None)
    return [index for index, own in enumerate(keys) if own == first][1:]


def _stacked(grid: Grid, name: str, source: Source) -> list[Grid]:
    header = find_header(grid, source)
    last = header.first + header.height - 1
    head = grid.head(last + 1)
    names, first_titles, starts = head[header.first], head[: header.first], [0]

    def said(titles: list[Row]) -> Titles:
        return replace(titles_of(titles, None, name), texts=())

    for index in _header_like_rows(grid, header, names).tolist():
        row = grid.row(index)
        is_repeat = list(map(key, row)) == list(map(key, names))
        if index <= last + 1 or not (is_repeat or _is_header(grid, index, source)):
            continue
        start = index
        while start > max(last + 2, index - _MOST_TITLES) and _is_title(grid.row(start - 1)):
            start -= 1
        titles = grid.head(index - start, start)
        # A page break repeats the header, and its titles say nothing new.
        is_mute = (own := said(titles)) == said([])
        needs_title = bool(titles) and not {"date", "machine_id"} <= _roles(row, source)
        is_page = titles == first_titles or (own == said(first_titles) and not is_mute)
        if is_repeat and (is_page or (is_mute and not needs_title)):
            continue
        starts.append(start)
        names, first_titles, last = row, titles, index
    limits.refuse_above(limits.TABLES, len(starts), "read.limit.tables")
    if len(starts) == 1:
        return [grid]
    return [grid.between(*ends) for ends in pairwise([*starts, len(grid.row_numbers)])]


def _header_like_rows(grid: Grid, header: Header, names: Row) -> Indices:
    """The rows below the header that hold only words, or repeat a header."""
    rows, below = len(grid.row_numbers), header.first + header.height
    wordy, repeats, filled = np.ones(rows, bool), np.zeros(rows, bool), np.zeros(rows, np.int16)
    for cells, name in zip(grid.columns, names, strict=True):
        if name and cells.count(same := cells.equal_to(name)) > 1:
            repeats |= cells.rows(same)
        if wordy[below:].any():
            wordy &= cells.rows((cells.lettered & (cells.lengths < 60)) | cells.blank)
            filled += cells.filled_rows
    wordy &= filled > 1
    wordy[np.flatnonzero(wordy)[_MOST_CANDIDATES:]] = False  # a table of words, such as a register
    wordy |= repeats
    wordy[:below] = False
    return np.flatnonzero(wordy)[: 2 * _MOST_CANDIDATES]


def _is_header(grid: Grid, index: int, source: Source) -> bool:
    row = grid.row(index)
    cells = list(filter(None, row))
    known = sum(map(is_known_header, cells))
    if known and period_columns(row):
        return True
    if any(map(is_date, cells)):
        return False
    if known > 1 and {"date", "undated"} & _roles(row, source):
        return True
    # Whatever its words, a row heads a table if it follows a gap, and has a date below each time.
    follows_gap = np.diff(grid.row_numbers[max(index - 2, 0) : index + 1]).max(initial=1) > 1
    if not follows_gap or has_digit(row) or is_total(cells[0]):
        return False
    dated = [
        any(own and is_date(cell) for own, cell in zip(row, below, strict=True))
        for below in grid.head(2, index + 1)
    ]
    return bool(dated) and all(dated)


def _is_title(row: Row) -> bool:
    cells = list(filter(None, row))
    return not is_total(cells[0]) and (len(cells) == 1 or cells[0].endswith(":"))

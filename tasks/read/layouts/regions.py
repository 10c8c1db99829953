"""Finds the separate tables on a sheet: side by side, and one below another."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....schemas.inputs import INPUTS, WORK_COLUMNS
from ....schemas.settings.sources import Source
from .. import limits
from ..cells.glance import is_date
from ..grid import Cells, Grid, Indices, matches
from ..vocabulary import is_known_header, key, kind_named, says
from .body import is_total
from .headers import Header, Row, find_header
from .kinds import DATED_KINDS, hinted_kind, map_columns
from .matrices import period_columns
from .titles import context_of

_MOST_CANDIDATES = 2_000
_MOST_TITLES = 6


def split_tables(grid: Grid, name: str, source: Source) -> list[Grid]:
    """Each table with its titles. `grid` has no blank rows, and neither has any part."""
    if grid.format == "Parquet":
        return [grid]
    tables = [
        table
        for band in _stacked(grid, name, source)
        for block in _side_by_side(band, for_part(source, band))
        for table in ([block] if block is band else _stacked(block, name, for_part(source, block)))
    ]
    limits.refuse_above(limits.TABLES, len(tables), "read.limit.tables")
    return _work_and_breakdowns(grid, name, source) if len(tables) == 1 else tables


def _work_and_breakdowns(grid: Grid, name: str, source: Source) -> list[Grid]:
    """A daily log that gives, on some days, the hours of a repair and what broke.

    One that is named as a log of work is left whole: a log of failures may then stand beside it.
    """
    if source.kind or source.columns or source.where or hinted_kind(name, grid.sheet):
        return [grid]
    header = find_header(grid, source)
    work, events = (map_columns(header, kind, source) for kind in ("operations", "failures"))
    amounts = [work.columns[column] for column in WORK_COLUMNS.values() if column in work.columns]
    told = [
        index
        for column in ("note", "component", "cause")
        for index, meaning in events.candidates.get(column, ())
        if not meaning.weak
    ]
    if work.missing or events.missing or not (amounts and told):
        return [grid]
    if not events.names_clearly("repair_hours"):
        return [grid]
    lost = events.columns["repair_hours"]
    # Mere downtime may be rain, and "Work done" may be ploughing.
    if "failures" not in (kind_named(header.names[index]) for index in (lost, *told)):
        return [grid]
    is_body = np.arange(len(grid.row_numbers)) > header.last
    is_event = is_body & grid.columns[lost].rows(matches(grid.columns[lost].values, "[1-9]"))
    for cells in (grid.columns[i] for i in told if kind_named(header.names[i]) == "failures"):
        is_event |= is_body & cells.rows(matches(cells.values, r"\pL{4}") & ~_says_none(cells))
    if not 0 < is_event.sum() <= is_body.sum() / 2 or grid.merged:
        return [grid]

    def without(indices: list[int]) -> Grid:
        blank = Cells.constant("", len(is_body))
        columns = [blank if i in indices else cells for i, cells in enumerate(grid.columns)]
        return replace(grid, columns=columns)

    return [without([lost, *told]), without(amounts).take(is_event | ~is_body)]


def _says_none(cells: Cells) -> np.ndarray:
    return np.array([says(text, "nothing") for text in cells.values.to_pylist()], bool)


def for_part(source: Source, grid: Grid) -> Source:
    """header_row speaks only of the table that holds that row."""
    if source.header_row is None or source.header_row in grid.row_numbers:
        return source
    return source.model_copy(update={"header_row": None})


def _roles(names: Row, source: Source) -> set[str]:
    """Which of a date, a machine, or all that an undated kind needs, these headers give."""
    header, found = Header(names, 0, 0), set()
    for kind in INPUTS:
        mapping = map_columns(header, kind, source)
        if kind in DATED_KINDS:
            found |= {"date", "machine_id"} & set(mapping.columns)
        elif not mapping.missing and sum(map(mapping.names_clearly, mapping.columns)) > 1:
            found.add("undated")
    return found


def _side_by_side(grid: Grid, source: Source) -> list[Grid]:
    filled = [index for index, cells in enumerate(grid.columns) if not cells.blank.all()]
    cuts = [right for left, right in pairwise(filled) if right > left + 1]
    cuts = cuts or _where_headers_repeat(find_header(grid, source).names, source)
    if not cuts or len(cuts) > limits.TABLES:
        return [grid]
    edges, last = [0], None
    for left, right in pairwise([0, *cuts, len(grid.columns)]):
        block = _columns(grid, left, right)
        names = find_header(block, for_part(source, block)).names
        if last and _is_apart(last, names, source):
            edges.append(left)
            last = names
        else:
            last = [*(last or ()), *names]
    if len(edges) == 1:
        return [grid]
    return [_columns(grid, left, right) for left, right in pairwise([*edges, len(grid.columns)])]


def _where_headers_repeat(names: Row, source: Source) -> list[int]:
    """Where tables touch, each begins with the same header."""
    keys = [key(name) for name in names]
    first = next(filter(None, keys), None)
    cuts = [index for index, own in enumerate(keys) if own == first][1:]
    return cuts if cuts and "date" in _roles(names[: cuts[0]], source) else []


def _is_apart(left: Row, right: Row, source: Source) -> bool:
    """Whether a gap parts two tables, rather than the columns of one."""
    own, other = _roles(left, source), _roles(right, source)
    if "machine_id" in own & other:
        shared = {key(name) for name in left if name} & set(map(key, right))
        return "date" in own & other or (bool(shared) and "date" in own | other)
    # Neither names a machine, so a title must. One record would not hold the same header twice.
    dates = [
        {key(name) for name in names if name and "date" in _roles([name], source)}
        for names in (left, right)
    ]
    return "machine_id" not in own | other and bool(dates[0] & dates[1])


def _columns(grid: Grid, left: int, right: int) -> Grid:
    merged = {index - left: rows for index, rows in grid.merged.items() if left <= index < right}
    block = replace(grid, columns=grid.columns[left:right], widths=None, merged=merged)
    return block.take(block.filled_rows())


def _stacked(grid: Grid, name: str, source: Source) -> list[Grid]:
    header = find_header(grid, source)
    head = grid.head(header.last + 1)
    names, starts = head[header.first], [0]
    context = replace(context_of(head[: header.first], None, name), texts=())
    last, first_titles = header.last, head[: header.first]
    for index in _header_like_rows(grid, header, head[header.first]).tolist():
        row = grid.row(index)
        is_repeat = list(map(key, row)) == list(map(key, names))
        if index <= last + 1 or not (is_repeat or _is_header(row, source)):
            continue
        start = index
        while start > max(last + 2, index - _MOST_TITLES) and _is_title(grid.row(start - 1)):
            start -= 1
        titles = [grid.row(title) for title in range(start, index)]
        own = replace(context_of(titles, None, name), texts=())
        # A page break repeats the header, and its titles say nothing new.
        is_mute = own == replace(context_of([], None, name), texts=())
        needs_title = bool(titles) and not {"date", "machine_id"} <= _roles(row, source)
        is_page = titles == first_titles or (own == context and not is_mute)
        if is_repeat and (is_page or (is_mute and not needs_title)):
            continue
        starts.append(start)
        names, context, first_titles, last = row, own, titles, index
    limits.refuse_above(limits.TABLES, len(starts), "read.limit.tables")
    if len(starts) == 1:
        return [grid]
    return [grid.between(*ends) for ends in pairwise([*starts, len(grid.row_numbers)])]


def _header_like_rows(grid: Grid, header: Header, names: Row) -> Indices:
    """The rows below the header that hold only words, or repeat a known header."""
    rows = len(grid.row_numbers)
    wordy, repeats, filled = np.ones(rows, bool), np.zeros(rows, bool), np.zeros(rows, np.int16)
    for cells, name in zip(grid.columns, names, strict=True):
        if is_known_header(name) and cells.count(same := _equal_to(cells, name)) > 1:
            repeats |= cells.rows(same)
        if wordy[header.last + 1 :].any():
            wordy &= cells.rows((cells.lettered & (cells.lengths < 60)) | cells.blank)
            filled += cells.rows(~cells.blank)
    wordy &= filled > 1
    found = np.flatnonzero(wordy)
    if len(found) > _MOST_CANDIDATES:  # a table of words, such as a register
        wordy[found[_MOST_CANDIDATES:]] = False
    wordy |= repeats
    wordy[: header.last + 1] = False
    return np.flatnonzero(wordy)[: 2 * _MOST_CANDIDATES]


def _equal_to(cells: Cells, text: str) -> np.ndarray:
    same = cells.lengths == len(text)
    same[same] = cells.equal_to(text, same)
    return same


def _is_header(row: Row, source: Source) -> bool:
    cells = list(filter(None, row))
    known = sum(map(is_known_header, cells))
    if known and period_columns(row):
        return True
    if known < 2 or any(map(is_date, cells)):
        return False
    return bool({"date", "undated"} & _roles(row, source))


def _is_title(row: Row) -> bool:
    cells = list(filter(None, row))
    return not is_total(cells[0]) and (len(cells) == 1 or cells[0].endswith(":"))

"""The rows below a header: drops those that are not data, and fills cells down."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pyarrow as pa

from ....messages import either, message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS
from ....schemas.names import name_key
from ....schemas.roles import DATE_PIECES, DATED_KINDS
from ....schemas.settings.sources import Source
from ..cells.glance import figures, is_figure
from ..grid import Grid, Mask, as_mask, pc
from ..ledger import Ledger
from ..vocabulary import says, words
from ..wording import quoted, quoted_list
from .table import Columns, SheetTable, has_digit
from .titles import days_in

_TOTAL = "|".join(words("totals"))
_SURELY_TOTAL = rf"^(?:{_TOTAL}) *(?:[.:]*$|:| (?:for|по|за) )"
_PERHAPS_TOTAL = rf"^(?:{_TOTAL})(?:[ .:]|$)| (?:{_TOTAL}):?$"
_LONGEST_FOOTER = 12


def drop_non_data(table: SheetTable, kind: str, columns: Columns, ledger: Ledger) -> None:
    """Filters out repeated headers and titles, comments, totals and signatures."""
    saved, totals = table.as_saved, _totals(table.body, kind, columns)
    above = [] if table.is_rebuilt else table.above.head()
    ledger.leave_out("read_layouts.repeated_header", _repeats(saved, above, table.headers))
    ledger.leave_out("read_layouts.repeated_header.numbers", _numbering(saved, kind))
    ledger.leave_out("read_layouts.comment_rows", _comments(saved))
    ledger.leave_out("read_layouts.stray_cells", _stray_cells(saved, table.headers))
    ledger.leave_out("read_layouts.totals_rows", totals | _bare_totals(table.body, kind, columns))
    ledger.leave_out("read_layouts.footer_rows", _footer(saved, kind, totals))


def rounding(amount: np.ndarray) -> np.ndarray:
    """How far a stated sum may be from the sum of its rounded rows."""
    return 0.051 + np.abs(amount) / 1000


def is_total(text: str) -> bool:
    return bool(re.search(_PERHAPS_TOTAL, text.lower()))


def total_rows(body: Grid) -> Mask:
    """The rows with a cell that can only label a total."""
    return np.logical_or.reduce([c.rows(c.words_like(_SURELY_TOTAL)) for c in body.columns])


def _footer(body: Grid, kind: str, totals: Mask) -> Mask:
    """A form's last rows, which hold signatures or follow its total, and have no figure or date."""
    rows = np.zeros(len(totals), bool)
    if kind not in DATED_KINDS:
        return rows
    start = len(rows)
    while start > max(len(rows) - _LONGEST_FOOTER, 0) and not totals[start - 1]:
        if any(cell[:1].isdecimal() or days_in(cell) for cell in body.row(start - 1)):
            break
        start -= 1
    for index in range(start, len(rows)):
        text = " ".join(body.row(index))
        follows_total = start and totals[start - 1] and not has_digit([text])
        rows[index] = follows_total or "___" in text or says(text, "signatures")
    return rows


def _repeats(body: Grid, above: list[list[str]], headers: list[str]) -> Mask:
    labels = {cell.lower() for row in above for cell in row if cell}
    wanted = pa.array(sorted(labels), pa.string())
    hits = np.zeros(len(body.row_numbers), np.int16)
    for cells in body.columns:
        hits += cells.rows(cells.words_in(wanted))
    repeats = np.zeros(len(hits), bool)
    if not hits.any():
        return repeats
    for row in above:
        same = hits > 0
        for cells, cell in zip(body.columns, row, strict=True):
            same &= cells.rows(as_mask(pc.equal(pc.utf8_lower(cells.values), cell.lower())))
        repeats |= same
    names = {name.lower() for name in headers if name}
    for index in np.flatnonzero((hits > 1) & ~repeats)[:1000]:
        row = body.row(index)
        if not has_digit(row) and len(names.intersection(map(str.lower, row))) > 1:
            number, found = body.row_numbers[index], quoted_list(filter(None, row))
            raise UnreadableFile(message("read_layouts.second_table", row=number, headers=found))
    return repeats


def _stray_cells(body: Grid, headers: list[str]) -> Mask:
    """Rows that hold one cell, under no header."""
    rows = len(body.row_numbers)
    unnamed = [cells for cells, name in zip(body.columns, headers, strict=False) if not name]
    if body.widths is not None or all(cells.blank.all() for cells in unnamed):
        return np.zeros(rows, bool)
    filled = sum(cells.filled_rows.astype(np.int16) for cells in body.columns)
    return (filled == 1) & np.logical_or.reduce([cells.filled_rows for cells in unnamed])


def _numbering(body: Grid, kind: str) -> Mask:
    """The row below the header, if it numbers the columns as printed forms do."""
    rows = np.zeros(len(body.row_numbers), bool)
    if len(rows) and not kind.startswith("life"):
        cells = list(filter(None, body.row(0)))
        rows[0] = len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]
    return rows


def _comments(body: Grid) -> Mask:
    first, *others = body.columns
    rows = first.rows(first.words_like("^# "))
    for cells in others if body.widths is None else ():
        rows &= cells.rows(cells.blank)
    return rows if body.widths is None else rows & (body.widths < max(len(body.columns), 2))


def _totals(body: Grid, kind: str, columns: Columns) -> Mask:
    """Rows labelled as totals. A label such as "Total loss" counts only where data are missing."""
    surely, perhaps = np.zeros((2, len(body.row_numbers)), bool)
    labels = [cells.words_like(_PERHAPS_TOTAL) for cells in body.columns]
    if not any(label.any() for label in labels):
        return surely
    dated_by = next((role for role in ("date", "started_at", *DATE_PIECES) if role in columns), "")
    required = {
        dated_by if c.name == "date" else c.name: c.type for c in INPUTS[kind].columns if c.required
    }
    keys = {columns[role][0]: own for role, own in required.items() if role in columns}
    leading = ~surely
    for index, (cells, label) in enumerate(zip(body.columns, labels, strict=True)):
        sure = cells.rows(cells.words_like(_SURELY_TOTAL))
        # Where a title gives the machine or the date, no blank cell gives a total away.
        surely |= sure & (
            (index in keys or [index] == columns.get("cohort"))
            | (leading & (len(keys) < len(required)))
        )
        perhaps |= sure | (cells.rows(label) & (leading | (index in keys)))
        leading &= cells.rows(cells.blank)
    incomplete = np.full(len(surely), "date" in required.values() and not dated_by)
    for index, own_type in keys.items():
        cells = body.columns[index]
        incomplete |= cells.rows(cells.blank | (labels[index] & (own_type != "text")))
    return surely | (perhaps & incomplete)


def _bare_totals(body: Grid, kind: str, columns: Columns) -> Mask:
    """Rows that have no label, only the sums of the rows above."""
    bare = np.zeros(len(body.row_numbers), bool)
    amounts = _amounts(kind, columns)
    keys = [body.columns[i] for role in ("machine_id", "date") for i in columns.get(role, ())]
    if not (amounts and keys and all(cells.blank.any() for cells in keys)) or body.merged:
        return bare
    bare = np.logical_and.reduce(
        [c.rows(c.blank | (i in amounts and is_figure(c))) for i, c in enumerate(body.columns)]
    )
    rows, is_row = np.flatnonzero(bare), ~bare & ~total_rows(body)
    for index in amounts if len(rows) else ():
        own = figures(body.columns[index], money=True)
        sums, stated = np.cumsum(np.nan_to_num(own) * is_row)[rows], own[rows]
        gap = np.minimum(np.abs(sums - stated), np.abs(np.diff(sums, prepend=0) - stated))
        bare[rows[gap > rounding(stated)]] = False
    return bare & (np.cumsum(is_row) > 1)


def _amounts(kind: str, columns: Columns) -> set[int]:
    numeric = (column.name for column in INPUTS[kind].columns if column.type in ("real", "integer"))
    return {index for role in numeric for index in columns.get(role, ())}


def value_key(text: str) -> str:
    """What a cell and a value in the settings share when they mean the same."""
    return name_key(re.sub(r"^(\d+)\.0$", r"\1", text))


def apply_where(table: SheetTable, source: Source, ledger: Ledger) -> None:
    had_rows = ledger.kept.any()
    for name, values in source.where.items():
        cells = table.body.columns[table.find(name) or 0]
        other, listed = (
            cells.rows(~cells.such_that(_is_one_of(values))),
            either(map(quoted, values)),
        )
        ledger.leave_out("read_layouts.filtered_by_where", other, header=name, values=listed)
    if had_rows and not ledger.kept.any():
        ledger.note("read_layouts.nothing_passes_where", "warning")


def _is_one_of(values: Iterable[str]) -> Callable[[str], bool]:
    wanted = set(map(value_key, values))
    patterns = [own.replace("[", "[[]") for own in wanted if "*" in own or "?" in own]
    return lambda t: (own := value_key(t)) in wanted or any(fnmatchcase(own, p) for p in patterns)


def fill_down(body: Grid, kind: str, columns: Columns, plan: Source, data_rows: Mask) -> Grid:
    """Repeats merged cells, and those of `fill_down`. A merged amount counts once."""
    filled, every = list(body.columns), np.ones(len(data_rows), bool)
    for index in body.merged.keys() - _amounts(kind, columns):
        merged = np.isin(body.row_numbers, body.merged[index])
        filled[index] = filled[index].filled_down(merged, every)
    # The larger pieces of a date are usually written once, in their first row.
    larger = [role for role in DATE_PIECES if role in columns][1:]
    for role in (*plan.fill_down, *larger):
        for index in columns.get(role, ()):
            filled[index] = filled[index].filled_down(every, data_rows)
    return replace(body, columns=filled)

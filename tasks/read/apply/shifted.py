"""Rejects the rows whose cells do not stand under their headers."""

from collections import Counter

import numpy as np
import pyarrow as pa

from ....messages import message
from ..grid import UNCLOSED_QUOTE, Cells, Grid, Mask, pc, tally
from ..ledger import Ledger
from ..vocabulary import words
from ..wording import quoted
from .table import SheetTable

_LONGEST_SHIFT = 8
_NO_VALUE = pa.array(words("blanks", "unknowns", "open_ends"))


def reject_shifted(table: SheetTable, ledger: Ledger) -> None:
    body, headers = table.as_saved, table.headers
    header_width = None if table.above.widths is None else int(table.above.widths[-1])
    named = max((i for i, name in enumerate(headers[: len(body.columns)]) if name), default=0) + 1

    def reject(rows: Mask, reason: str) -> None:
        if (rows := rows & ledger.kept).any():
            ledger.reject(rows, None, _whole_rows(body, rows), reason)

    if body.widths is not None and len(body.widths):
        reject(body.widths == UNCLOSED_QUOTE, message("read_layouts.unclosed_quote"))
        usual = int(tally(body.widths[ledger.kept], int(body.widths.max(initial=0)) + 1).argmax())
        fitting = {named, header_width or named}
        # Some exports end each row, but not the header, with a delimiter.
        if usual > max(fitting) and all(c.blank.all() for c in body.columns[usual - 1 : usual]):
            fitting.add(usual)
        unfit = ledger.kept & ~np.isin(body.widths, list(fitting), kind="sort")
        # No slip shifts a row this far: a spreadsheet has padded it with empty cells.
        if (padded := unfit & (body.widths > max(fitting) + _LONGEST_SHIFT)).any():
            for cells in body.columns[named:]:
                padded &= cells.rows(cells.blank)
            unfit &= ~padded
        for width in np.unique(body.widths[unfit]).tolist():
            code = "read_layouts.long_row" if width > named else "read_layouts.short_row"
            reason = message(code, count=width, headers=named, delimiter=repr(body.delimiter))
            reject(unfit & (body.widths == width), reason)
    reject(_past_last_header(body, named), message("read_layouts.past_last_header"))
    for index in (index for index in range(named) if headers[index]):
        for beside in (own for own in (index - 1, index + 1) if 0 <= own < named and headers[own]):
            if (rows := _shifted_from(body.columns[index], body.columns[beside])).any():
                own, other = quoted(headers[beside]), quoted(headers[index])
                reject(rows, message("read_layouts.shifted_row", own=own, other=other))


def _whole_rows(body: Grid, rows: Mask) -> Cells:
    """Each given row's cells, joined into one text. Other rows' entries mean nothing."""
    parts = [cells.values.take(cells.codes[rows]) for cells in body.columns]
    texts = pc.utf8_rtrim(pc.binary_join_element_wise(*parts, " | "), " |")
    return Cells(np.maximum(np.cumsum(rows) - 1, 0), texts, np.zeros(len(texts), bool))


def _past_last_header(body: Grid, named: int) -> Mask:
    """Rows with what looks like the last column's value in the unnamed column after it."""
    rows = len(body.row_numbers)
    if named == len(body.columns):
        return np.zeros(rows, bool)
    last, spill = body.columns[named - 1 : named + 1]
    if 2 * spill.count(~spill.blank) > rows:
        return np.zeros(rows, bool)
    figure = ~last.lettered & ~last.blank
    displaced = last.rows(figure) & (last.count(figure) < last.count(last.lettered))
    return spill.filled_rows & (spill.rows(~spill.lettered) | displaced)


def _shifted_from(cells: Cells, beside: Cells) -> Mask:
    """Rows where a column of numbers holds a word that is usual in the column `beside` it.

    A row does not count if its cell in `beside` is a usual one too.
    """
    nothing = np.zeros(len(cells.codes), bool)
    if not cells.lettered.any() or (figures := cells.count(~cells.lettered & ~cells.blank)) < 2:
        return nothing
    odd = cells.lettered & ~cells.words_in(_NO_VALUE)
    if not 0 < cells.count(odd) <= max(1, figures / 10):
        return nothing
    own = _frequencies(cells, odd)
    shared = _frequencies(beside, beside.words_in(pa.array(list(own))))
    if not (strays := [word for word, count in shared.items() if count > own[word]]):
        return nothing
    theirs = _frequencies(beside, beside.lettered)
    usual = [word for word, count in theirs.items() if count > cells.count(odd)]
    in_order = beside.rows(beside.words_in(pa.array(usual, pa.string())))
    return cells.rows(cells.words_in(pa.array(strays))) & ~in_order


def _frequencies(cells: Cells, chosen: Mask) -> dict[str, int]:
    found: Counter[str] = Counter()
    for text, count in zip(cells.texts(chosen), cells.counts[chosen].tolist(), strict=True):
        found[text.lower()] += count
    return found

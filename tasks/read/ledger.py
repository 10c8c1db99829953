"""Accounts for every row of a sheet: it is accepted, or rejected or filtered out exactly once."""

from collections import Counter
from copy import copy
from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas.notice import Notice
from .grid import Cells, Grid, Indices, Mask, pc
from .sheet import NO_REJECTED, REJECTED_SCHEMA
from .wording import Level, notice, quoted

_SHOWN_CHARACTERS = 500
_LISTED_CELLS = 20  # of one column with one fault
_DESCRIPTIVE_COLUMNS = ("detected_by", "units_checked", "work_type", "currency")


class Ledger:
    """`kept` marks the rows that have been neither rejected nor filtered out so far."""

    def __init__(self, row_numbers: Indices) -> None:
        self.restart(row_numbers)
        self.rows_filtered = 0
        self.notices: list[Notice] = []
        self.unread_values: Counter[tuple[str, str]] = Counter()  # rows by column and text
        self._rejected = [NO_REJECTED]

    def compact(self, body: Grid) -> Grid:
        """The kept rows of `body`, which are all that the ledger follows from now on."""
        body = body.take(self.kept)
        self.restart(self.row_numbers[self.kept])
        return body

    def restart(self, row_numbers: Indices) -> None:
        """Goes on with other rows, and keeps what was said of the earlier ones."""
        self.row_numbers = row_numbers
        self.kept = np.ones(len(row_numbers), bool)

    def copy(self) -> "Ledger":
        other = copy(self)
        other.kept, other.notices = self.kept.copy(), list(self.notices)
        other._rejected, other.unread_values = list(self._rejected), self.unread_values.copy()
        return other

    def withdraw(self, row_numbers: Indices) -> None:
        """Drops, uncounted, the rows that another part of the same sheet has taken."""
        if len(row_numbers):
            self.kept &= ~np.isin(self.row_numbers, row_numbers)
            rejected = self.rejected()
            self._rejected = [rejected.filter(~np.isin(rejected["row_number"], row_numbers))]

    def reject(self, rows: Mask, column: str | None, cells: Cells, reason: str) -> None:
        if not (rows := rows & self.kept).any():
            return
        self.kept &= ~rows
        codes = cells.codes[rows]
        fields = [
            self.row_numbers[rows],
            pa.repeat(pa.scalar(column, pa.string()), len(codes)),
            pc.utf8_slice_codeunits(cells.values.take(codes), 0, _SHOWN_CHARACTERS),
            pa.repeat(reason, len(codes)),
        ]
        self._rejected.append(pa.table(fields, schema=REJECTED_SCHEMA))

    def leave_unknown(self, rows: Mask, column: str, cells: Cells, reason: str) -> None:
        """Reports bad cells whose rows still count."""
        found = np.flatnonzero(rows & self.kept)
        level = "info" if column in _DESCRIPTIVE_COLUMNS else "warning"
        for row in found[:_LISTED_CELLS]:
            place, value = (level, column, int(self.row_numbers[row])), quoted(cells.text(row))
            self.note("read_cells.cell_unread", *place, column=column, value=value, reason=reason)
        if n := len(found[_LISTED_CELLS:]):
            place = level, column, int(self.row_numbers[found[_LISTED_CELLS]])
            self.note("read_cells.cell_unread.more", *place, count=n, column=column, reason=reason)

    def leave_out(self, code: str, rows: Mask, /, **values: object) -> None:
        """Filters the rows out, and says so."""
        rows = rows & self.kept
        self.note_rows(code, rows, **values)
        self.rows_filtered += int(np.count_nonzero(rows))
        self.kept &= ~rows

    def note(self, code: str, /, *place: Any, **values: object) -> None:
        """Takes what `notice` does."""
        self.notices.append(notice(code, *place, **values))

    def note_rows(
        self, code: str, rows: Mask, level: Level = "info", subject: str | None = None, /,
        **values: object,
    ) -> None:  # fmt: skip
        """One notice that counts all the kept `rows`, placed at the first of them."""
        if count := int(np.count_nonzero(rows := rows & self.kept)):
            first = int(self.row_numbers[rows.argmax()])
            self.note(code, level, subject, first, count=count, **values)

    def example(self, cells: Cells, chosen: Mask) -> tuple[str, int]:
        """The first cell that holds a chosen value: its text in quotes, and its row number."""
        row = cells.first(chosen)
        return quoted(cells.text(row)), int(self.row_numbers[row])

    def rejected(self) -> pa.Table:
        found = pa.concat_tables(self._rejected)
        return found.sort_by("row_number") if len(found) else found

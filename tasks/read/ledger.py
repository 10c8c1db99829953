"""Accounts for every row of a sheet: it is accepted, or rejected or filtered out exactly once."""

from collections import Counter
from collections.abc import Callable
from copy import copy
from typing import Literal

import numpy as np
import pyarrow as pa

from ...messages import message
from ...schemas.notice import Notice
from .grid import Cells, Grid, Indices, Mask, pc
from .sheet import REJECTED_SCHEMA
from .wording import quoted

_SHOWN_CHARACTERS = 500
_LISTED_CELLS = 20  # of one column with one fault
_DESCRIPTIVE_COLUMNS = ("detected_by", "units_checked", "work_type", "currency")

Level = Literal["warning", "info"]
Wording = Callable[[int], str]  # a message, from the count of rows that it is about


class Ledger:
    """`kept` marks the rows that have been neither rejected nor filtered out so far."""

    def __init__(self, sheet: str | None, row_numbers: Indices) -> None:
        self.sheet = sheet
        self.row_numbers = row_numbers
        self.kept = np.ones(len(row_numbers), bool)
        self.rows_filtered = 0
        self.notices: list[Notice] = []
        self.unread_values: Counter[tuple[str, str]] = Counter()  # rows by column and text
        self._rejected = [REJECTED_SCHEMA.empty_table()]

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
            value = quoted(cells.text(row))
            text = message("read_cells.left_unknown", column=column, value=value, reason=reason)
            self.note("cell_unread", text, level, column, int(self.row_numbers[row]))
        if len(more := found[_LISTED_CELLS:]):
            text = message(
                "read_cells.more_left_unknown", count=len(more), column=column, reason=reason
            )
            self.note("cell_unread", text, level, column, int(self.row_numbers[more[0]]))

    def filter(self, rows: Mask, code: str, wording: Wording) -> None:
        rows = rows & self.kept
        self.note_rows(rows, code, wording)
        self.rows_filtered += int(rows.sum())
        self.kept &= ~rows

    def note(
        self,
        code: str,
        text: str,
        level: Level = "info",
        column: str | None = None,
        row_number: int | None = None,
    ) -> None:
        self.notices.append(Notice(code, text, level, column, None, self.sheet, row_number))

    def note_rows(
        self,
        rows: Mask,
        code: str,
        wording: Wording,
        level: Level = "info",
        column: str | None = None,
    ) -> None:
        """One notice for all the kept `rows`, placed at the first of them."""
        if (rows := rows & self.kept).any():
            text = wording(int(rows.sum()))
            self.note(code, text, level, column, int(self.row_numbers[rows.argmax()]))

    def example(self, cells: Cells, chosen: Mask) -> tuple[str, int]:
        """The first cell that holds a chosen value: its text in quotes, and its row number."""
        row = cells.first(chosen)
        return quoted(cells.text(row)), int(self.row_numbers[row])

    def rejected(self) -> pa.Table:
        return pa.concat_tables(self._rejected).sort_by("row_number")

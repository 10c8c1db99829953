"""Accounts for every row of a sheet: it is accepted, or rejected or filtered out exactly once."""

from typing import Literal

import numpy as np
import pyarrow as pa

from ...schemas.notice import Notice
from ...schemas.plain_text import counted
from .cells.grid import Cells, Indices, Mask, pc
from .sheet import REJECTED_SCHEMA

_SHOWN_CHARACTERS = 500


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


class Ledger:
    """`open` marks the rows that are still in the running."""

    def __init__(self, sheet: str | None, row_numbers: Indices) -> None:
        self.sheet = sheet
        self.row_numbers = row_numbers
        self.open = np.ones(len(row_numbers), bool)
        self.rows_filtered = 0
        self.notices: list[Notice] = []
        self._rejected = [REJECTED_SCHEMA.empty_table()]

    def compact(self) -> None:
        """Forgets the rows that are settled; the caller drops them from its columns too."""
        self.row_numbers = self.row_numbers[self.open]
        self.open = np.ones(len(self.row_numbers), bool)

    def withdraw(self, row_numbers: Indices) -> None:
        """Takes rows that are accounted for elsewhere off these books."""
        if len(row_numbers):
            self.open &= ~np.isin(self.row_numbers, row_numbers)
            rejected = self.rejected()
            self._rejected = [rejected.filter(~np.isin(rejected["row_number"], row_numbers))]

    def reject(self, rows: Mask, column: str | None, cells: Cells, reason: str) -> None:
        if not (rows := rows & self.open).any():
            return
        self.open &= ~rows
        codes = cells.codes[rows]
        fields = [
            self.row_numbers[rows],
            pa.repeat(pa.scalar(column, pa.string()), len(codes)),
            pc.utf8_slice_codeunits(cells.values.take(codes), 0, _SHOWN_CHARACTERS),
            pa.repeat(reason, len(codes)),
        ]
        self._rejected.append(pa.table(fields, schema=REJECTED_SCHEMA))

    def filter(self, rows: Mask, code: str, why: str) -> None:
        rows = rows & self.open
        self.note_rows(rows, code, f"Left out {{rows}} {why}.")
        self.rows_filtered += int(rows.sum())
        self.open &= ~rows

    def note(
        self,
        code: str,
        message: str,
        level: Literal["warning", "info"] = "info",
        column: str | None = None,
        row_number: int | None = None,
    ) -> None:
        self.notices.append(Notice(code, message, level, column, None, self.sheet, row_number))

    def note_rows(
        self,
        rows: Mask,
        code: str,
        message: str,
        level: Literal["warning", "info"] = "info",
        column: str | None = None,
    ) -> None:
        """One notice, at the first of the open `rows`, with their count in place of {rows}."""
        if (rows := rows & self.open).any():
            message = message.replace("{rows}", counted(int(rows.sum()), "row"), 1)
            self.note(code, message, level, column, int(self.row_numbers[rows.argmax()]))

    def example(self, cells: Cells, chosen: Mask) -> str:
        row = cells.first(chosen)
        return f"{quoted(cells.text(row))} in row {self.row_numbers[row]}"

    def rejected(self) -> pa.Table:
        return pa.concat_tables(self._rejected).sort_by("row_number")

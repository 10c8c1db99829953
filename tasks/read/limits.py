"""How much one file may hold. Each limit is checked early, before memory is spent."""

from __future__ import annotations

from typing import TYPE_CHECKING

import psutil

from ...messages import message
from ...schemas.errors import UnreadableFile

if TYPE_CHECKING:
    from .grid import Grid


def held_in_memory(most: int, bytes_each: int) -> int:
    """The lesser of `most` and what half of this computer's memory holds, in whole millions."""
    millions = psutil.virtual_memory().total // 2 // bytes_each // 1_000_000
    return min(most, max(millions, 1) * 1_000_000)


FILE_BYTES = held_in_memory(2_000_000_000, 4)
# Workbooks and machines' files are parsed whole.
UNPACKED_BYTES = held_in_memory(1_000_000_000, 4)
XML_BYTES = held_in_memory(200_000_000, 20)
SHEET_CELLS = held_in_memory(50_000_000, 250)
# A range that is mostly empty or repeated cells, which cost a file nothing.
SPARSE_CELLS = 2_000_000
COPIED_CHARACTERS = 100_000_000
LINE_BYTES = 4_000_000
PARQUET_CELLS = held_in_memory(500_000_000, 20)
COLUMNS = 1_000
TABLES = 400
CELL_CHARACTERS = 100_000


def refuse_above(limit: int, found: int, code: str, **values: object) -> None:
    """`code` is the message, which says what was counted and how to have less of it."""
    if found > limit:
        raise UnreadableFile(message(code, found=found, limit=limit, **values))


def check_columns(found: int) -> None:
    refuse_above(COLUMNS, found, "read.limit.columns")


def check_cell_lengths(grid: Grid) -> None:
    for cells in grid.columns:
        if (long := cells.lengths > CELL_CHARACTERS).any():
            index = cells.first(long)
            found, row = len(cells.text(index)), grid.row_numbers[index]
            refuse_above(CELL_CHARACTERS, found, "read.limit.cell_characters", row=row)

"""Remembers each step's last call, so that a process which stays alive can skip it next time.

A step is skipped when its settings and the rows of its tables are as they were. So one that runs
again and writes the same rows does not make its readers run. The memory is only Arrow tables and
frames, and holds no file open.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...schemas.table import Table
from ..tables import WorkingTable

if TYPE_CHECKING:
    from .step import RunStep

Rows = Any
"""An Arrow table if the step's SQL made it, or else the frame that the step returned."""


class Call(NamedTuple):
    """What a step read and wrote, by table name. It reads one part from each writer."""

    settings: str
    read: dict[str, list[Rows]]
    written: dict[str, Rows]

    def has_read(self, table: Table, parts: list[Rows]) -> bool:
        """Whether these are the rows that it read, in the columns that it declares."""
        before = self.read[table.name]
        return len(before) == len(parts) and all(
            old is new or (type(old) is type(new) and narrow(table, old).equals(narrow(table, new)))
            for old, new in zip(before, parts, strict=True)
        )


def narrow(table: Table, rows: Rows) -> Rows:
    """The columns of `rows` that `table` has. Only a working table can be read in part."""
    if not isinstance(table, WorkingTable) or len(table.columns) == rows.shape[1]:
        return rows
    return rows.select(table.column_names) if hasattr(rows, "select") else rows[table.column_names]


@dataclass
class Memory:
    calls: dict[RunStep, Call] = field(default_factory=dict)
    # Anything else that a step keeps for its own next call: see `Inputs.kept`.
    kept: dict[RunStep, dict[str, Any]] = field(default_factory=dict)

    def clear(self) -> None:
        self.calls.clear()
        self.kept.clear()


@lru_cache(maxsize=1)
def memory_of(workspace_root: Path) -> Memory:
    """The memory of a workspace. A process keeps only that of the last one that it ran."""
    return Memory()

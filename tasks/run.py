"""What the steps of one run share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import duckdb

from ..schemas.notice import Notice
from ..schemas.settings import Settings
from ..warehouse.archive import Archive
from ..warehouse.run_log import RunRecord
from ..warehouse.workspace import Workspace
from .read.scan import LogFile, code_fingerprint

if TYPE_CHECKING:
    import pandas as pd

    from ..schemas.table import Table
    from ..warehouse.store import Store

# Calls a function once for each tuple of arguments, wherever it likes, and keeps their order.
BatchMapper = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


class Run:
    """Steps hand on their work as temporary tables in `store`, and as finished `results`."""

    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        record: RunRecord,
        files: Sequence[LogFile],
        map_batches: BatchMapper,
    ) -> None:
        self.workspace = workspace
        self.settings = settings
        self.record = record
        self.files = files
        self.map_batches = map_batches
        self.as_of = date.fromisoformat(record.as_of) if record.as_of else None
        self.archive = Archive(workspace)
        self.results: dict[str, pd.DataFrame] = {}
        self.notices: set[Notice] = set()
        self.changes: list[str] = []

    @cached_property
    def store(self) -> Store:
        from ..warehouse.store import Store

        return Store(self.workspace, code_fingerprint=code_fingerprint(), rebuild=self.record.full)

    def keep(self, table: Table, rows: Any) -> None:
        self.results[table.name] = table.frame(rows)

    def warn(self, message: str) -> None:
        """For what depends on earlier runs or the clock, and so has no place among the notices."""
        if message not in self.record.warnings:
            self.record.warnings.append(message)

    def close_store(self) -> None:
        if store := self.__dict__.pop("store", None):
            with suppress(duckdb.Error):  # it is only a cache
                store.close()

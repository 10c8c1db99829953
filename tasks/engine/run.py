"""One run: its files, caches and record, and the tables that its steps have written."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from datetime import date
from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING

import duckdb

from ...messages import speaking
from ...schemas.log_file import LogFile
from ...schemas.questions import Answer
from ...schemas.settings import Settings
from ...warehouse.archive import Archive
from ...warehouse.run_log import RunRecord
from ...warehouse.workspace import Workspace
from .fingerprints import code_fingerprint
from .memory import memory_of
from .parallel import Workers

if TYPE_CHECKING:
    from ...warehouse.store import Store
    from .step import RunStep
    from .workbench import Workbench


class Run:
    """What the steps of one run share.

    The store and the workbench open late: they import pandas.
    """

    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        answers: Sequence[Answer],
        record: RunRecord,
        files: Sequence[LogFile],
        workers: Workers | None = None,
    ) -> None:
        self.workspace = workspace
        self.settings = settings
        self.answers = answers
        self.record = record
        self.files = files
        self.workers = workers or Workers()
        self.as_of = date.fromisoformat(record.as_of) if record.as_of else None
        self.archive = Archive(workspace)
        self._opening = Lock()

    @cached_property
    def store(self) -> Store:
        from ...warehouse.store import Store

        return Store(
            self.workspace,
            code_fingerprint=code_fingerprint(),
            rebuild=self.record.full,
            logs_bytes=sum(file.size_bytes for file in self.files),
        )

    @cached_property
    def workbench(self) -> Workbench:
        from .workbench import Workbench

        memory = memory_of(self.workspace.root)
        if self.record.full:
            memory.clear()
        return Workbench(self.store.connection, self.settings, memory)

    def perform(self, step: RunStep) -> None:
        with speaking(self.settings.language):
            with self._opening:  # two threads may both have a first step
                workbench = self.workbench
            narrowed = copy(self)
            narrowed.settings = step.part_of(self.settings)
            workbench.run(step, narrowed if step.uses_run else narrowed.settings)

    def warn(self, message: str) -> None:
        """Adds a warning to the run's record.

        Unlike a notice, it may depend on earlier runs or the clock.
        """
        if message not in self.record.warnings:
            self.record.warnings.append(message)

    def close_store(self) -> None:
        if store := self.__dict__.pop("store", None):
            with suppress(duckdb.Error):  # it is only a cache
                store.close()

"""The cache of parsed files and fitted cohorts, in DuckDB.

All of it can be rebuilt from logs/ and the archive, so a store that is damaged, or that other
code wrote, is discarded and needs no migration.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from ..schemas.inputs import INPUTS
from .database import Connection, connect, insert
from .workspace import Workspace

# DuckDB spills to the scratch folder past its share of memory, which leaves room for the arrays
# beside it. The share grows with the logs.
_LEAST_MB, _MOST_MB, _TIMES_THE_LOGS = 600, 1500, 8
# Below this, more threads only cost DuckDB time, and shuffle rows that would compare as unchanged.
_SMALL_LOGS_BYTES = 1_000_000


class Store:
    def __init__(
        self, workspace: Workspace, *, code_fingerprint: str, rebuild: bool, logs_bytes: int
    ) -> None:
        self._workspace = workspace
        self._memory_mb = min(_LEAST_MB + _TIMES_THE_LOGS * logs_bytes // 10**6, _MOST_MB)
        reopened = not rebuild and workspace.store.exists() and self._reopen(code_fingerprint)
        self.connection = reopened or self._create(code_fingerprint)
        if logs_bytes < _SMALL_LOGS_BYTES:
            self.connection.execute("SET threads = 1")

    def _connect(self) -> Connection:
        spill = str(self._workspace.scratch / "spill")
        return connect(
            self._workspace.store,
            memory_limit=f"{self._memory_mb}MB",
            temp_directory=spill,
            python_enable_replacements=False,
        )

    def _reopen(self, code_fingerprint: str) -> Connection | None:
        connection = None
        try:
            connection = self._connect()
            if connection.execute("FROM written_by").fetchall() == [(code_fingerprint,)]:
                return connection
        except duckdb.Error:
            pass
        if connection:
            connection.close()
        return None

    def _create(self, code_fingerprint: str) -> Connection:
        self._workspace.discard_store()
        connection = self._connect()
        connection.begin()
        connection.execute(Path(__file__).with_suffix(".sql").read_text("utf-8"))
        for kind in INPUTS:
            connection.execute(f"CREATE TABLE read_{kind} (sheet_id INTEGER, row_number BIGINT)")
        connection.execute("CREATE TABLE written_by AS SELECT ? AS code", [code_fingerprint])
        connection.commit()
        return connection

    def rows(self, query: str, parameters: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        return self.connection.execute(query, parameters).fetchall()

    def value(self, query: str, parameters: Sequence[Any] = ()) -> Any:
        return self.rows(query, parameters)[0][0]

    def append(self, table: str, rows: Any, **constants: Any) -> None:
        insert(self.connection, table, rows, **constants)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def close(self) -> None:
        self.connection.close()

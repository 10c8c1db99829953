"""Builds results.duckdb beside the old one, and swaps it in whole."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import TYPE_CHECKING, Any

from ..schemas.results import RESULTS
from ..schemas.table import Table
from .atomic import commit
from .database import Connection, can_write_at, column_definitions, connect, literal
from .workspace import Workspace

if TYPE_CHECKING:
    import pyarrow as pa

_SAVE = "CHECKPOINT draft"  # closing would do it too, but would keep quiet about a full disk
# Each table takes a whole block, so to compress fewer bytes than this would save no room.
_LEAST_BYTES_TO_COMPRESS = 5_000_000

_blank, _making_blank = bytearray(), Lock()


class Draft:
    """Results on their way into a file. A thread writes them while the caller goes on."""

    def __init__(self, path: Path, connection: Connection, writer: Executor) -> None:
        self._connection, self._writer, self._n_bytes = connection, writer, 0
        self._jobs: list[Future[Any]] = [writer.submit(self._begin, path)]

    def _begin(self, path: Path) -> None:
        _remove_log_of(path)
        path.write_bytes(blank_results(path.parent))
        _attach(self._connection, path)

    def add(self, table: Table, rows: pa.Table) -> None:
        """Adds rows that have the table's columns, in order."""
        self._n_bytes += rows.get_total_buffer_size()
        if len(rows):
            self._jobs.append(self._writer.submit(self._insert, table, rows))

    def _insert(self, table: Table, rows: pa.Table) -> None:
        self._connection.from_arrow(rows).insert_into(table.name)

    def finish(self) -> Connection:
        """Takes no more rows. Gives a connection that reads them while the file is being saved."""
        self.wait()
        self._connection.execute("COMMIT")
        if self._n_bytes < _LEAST_BYTES_TO_COMPRESS:
            self._connection.execute("SET force_compression = 'uncompressed'")
        reader = self._connection.cursor().execute("USE draft")
        self._jobs = [self._writer.submit(self._connection.execute, _SAVE)]
        return reader

    def wait(self) -> None:
        for job in self._jobs:
            job.result()


@contextmanager
def building_results(target: Path) -> Iterator[Draft]:
    """A draft, to be finished within the block.

    The file has the tables' comments, and a format that DuckDB 1.x clients open.
    """
    with ExitStack() as stack:
        path = target
        if not can_write_at(target):
            path = Path(stack.enter_context(TemporaryDirectory()), target.name)
        # With no threshold, the commit leaves the saving to the writer.
        with connect(checkpoint_threshold="1TB") as connection, ThreadPoolExecutor(1) as writer:
            yield (draft := Draft(path, connection, writer))
            draft.wait()
        if path != target:
            shutil.move(path, target)


def blank_results(scratch: Path) -> bytearray:
    """The content of a file with every table empty. It is made once, as its comments are slow."""
    with _making_blank:
        if not _blank:
            with TemporaryDirectory(dir=scratch if can_write_at(scratch) else None) as folder:
                path = Path(folder, "blank.duckdb")
                with connect(threads=1) as connection:
                    _attach(connection, path)
                    definitions = "".join(map(_definition, RESULTS.values()))
                    connection.execute(f"{definitions} COMMIT; {_SAVE}")
                _blank.extend(path.read_bytes())
    return _blank


def _attach(connection: Connection, path: Path) -> None:
    # A draft need not survive a crash, and is flushed to the disk when it is put in place.
    options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE no_wal_writes"
    connection.execute(f"SET fsync_mode = 'none'; ATTACH {literal(str(path))} AS draft ({options})")
    connection.execute("USE draft; BEGIN")


def _definition(table: Table) -> str:
    comments = "".join(
        f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.meaning)};'
        for column in table.columns
    )
    return (
        f"CREATE TABLE {table.name} ({column_definitions(table)});"
        f"COMMENT ON TABLE {table.name} IS {literal(table.meaning)}; {comments}"
    )


def replace_results(workspace: Workspace, draft: Path) -> None:
    """Puts the draft in place. A reader who has the old file open keeps reading it, whole."""
    _remove_log_of(workspace.results)
    commit(draft, workspace.results)


def _remove_log_of(database: Path) -> None:
    # DuckDB would replay a leftover log into whichever file then has that name.
    database.with_name(f"{database.name}.wal").unlink(missing_ok=True)

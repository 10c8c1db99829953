"""Builds results.duckdb beside the old one, and swaps it in whole."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import TYPE_CHECKING

from ..schemas.results import RESULTS
from ..schemas.table import Table
from .atomic import commit
from .database import Connection, can_write_at, column_definitions, connect, literal
from .workspace import Workspace

if TYPE_CHECKING:
    import pyarrow as pa

# Closing would checkpoint too, but would keep quiet about a full disk.
_FINISH = "COMMIT; CHECKPOINT draft"
# Each table takes a whole block, so to compress fewer bytes than this would save no room.
_LEAST_BYTES_TO_COMPRESS = 5_000_000

_blank, _making_blank = bytearray(), Lock()


@contextmanager
def building_results(draft: Path) -> Iterator[Callable[[Table, pa.Table], None]]:
    """Gives a function that adds a table's rows. A thread writes them while the caller goes on.

    The file has the tables' comments, and a format that DuckDB 1.x clients open.
    """
    with ExitStack() as stack:
        path = draft
        if not can_write_at(draft):
            path = Path(stack.enter_context(TemporaryDirectory()), draft.name)
        with connect() as connection, ThreadPoolExecutor(1) as writer:
            begun, jobs = writer.submit(_begin, connection, path), []
            yield lambda table, rows: jobs.append(writer.submit(_add, connection, table, rows))
            begun.result()
            if sum(job.result() for job in jobs) < _LEAST_BYTES_TO_COMPRESS:
                connection.execute("SET force_compression = 'uncompressed'")
            connection.execute(_FINISH)
        if path != draft:
            shutil.move(path, draft)


def _begin(connection: Connection, path: Path) -> None:
    _remove_log_of(path)
    path.write_bytes(blank_results(path.parent))
    _attach(connection, path)


def _add(connection: Connection, table: Table, rows: pa.Table) -> int:
    """Adds rows that have the table's columns in order, and gives their size in bytes."""
    if len(rows):
        connection.from_arrow(rows).insert_into(table.name)
    return rows.get_total_buffer_size()


def blank_results(scratch: Path) -> bytearray:
    """The content of a file with every table empty. It is made once, as its comments are slow."""
    with _making_blank:
        if not _blank:
            with TemporaryDirectory(dir=scratch if can_write_at(scratch) else None) as folder:
                path = Path(folder, "blank.duckdb")
                with connect(threads=1) as connection:
                    _attach(connection, path)
                    connection.execute("".join(map(_definition, RESULTS.values())) + _FINISH)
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

"""Builds results.duckdb beside the old one, and swaps it in whole."""

import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa

from ..schemas.table import Table
from .atomic import commit
from .database import Connection, can_write_at, column_definitions, connect, insert, literal
from .workspace import Workspace

_BLANKS: dict[tuple[Table, ...], bytes] = {}
# Closing would checkpoint too, but would keep quiet about a full disk.
_FINISH = "COMMIT; CHECKPOINT draft"


@contextmanager
def building_results(
    draft: Path, tables: Iterable[Table], earlier: bytes | None = None, kept: Collection[str] = ()
) -> Iterator[Callable[[Table, pa.Table], None]]:
    """Gives a function that adds a table's rows. A thread writes them while the caller goes on.

    The tables start empty, except that those named in `kept` are as in the `earlier` draft's
    content. The file has the tables' comments, and a format that DuckDB 1.x clients open.
    """
    with ExitStack() as stack:
        path = draft
        if not can_write_at(draft):
            path = Path(stack.enter_context(TemporaryDirectory()), draft.name)
        with connect() as connection, ThreadPoolExecutor(1) as writer:
            jobs = [writer.submit(_begin, connection, path, tuple(tables), earlier, set(kept))]
            yield lambda table, rows: jobs.append(writer.submit(_add, connection, table, rows))
            for job in jobs:
                job.result()
            connection.execute(_FINISH)
        if path != draft:
            shutil.move(path, draft)


def _begin(
    connection: Connection,
    path: Path,
    tables: tuple[Table, ...],
    earlier: bytes | None,
    kept: set[str],
) -> None:
    _remove_log_of(path)
    path.write_bytes(earlier or _blank_database(tables, path.parent))
    _attach(connection, path)
    if earlier:
        emptied = "".join(f"DELETE FROM {t.name};" for t in tables if t.name not in kept)
        # Without a checkpoint of their own, the deleted rows would stay beside the new ones.
        connection.execute(f"{emptied} {_FINISH}; BEGIN")


def _add(connection: Connection, table: Table, rows: pa.Table) -> None:
    if len(rows):
        insert(connection, table.name, rows)


def _blank_database(tables: tuple[Table, ...], folder: Path) -> bytes:
    """The content of a file with these tables empty. It is made once, as its comments are slow."""
    if tables not in _BLANKS:
        with TemporaryDirectory(dir=folder) as scratch:
            path = Path(scratch, "blank.duckdb")
            with connect() as connection:
                _attach(connection, path)
                for table in tables:
                    connection.execute(_definition(table))
                connection.execute(_FINISH)
            _BLANKS[tables] = path.read_bytes()
    return _BLANKS[tables]


def _attach(connection: Connection, path: Path) -> None:
    connection.execute(f"ATTACH {literal(str(path))} AS draft (STORAGE_VERSION 'v1.0.0')")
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

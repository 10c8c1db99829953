"""Builds results.duckdb beside the old one, and swaps it in whole."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa

from ..schemas.table import Table
from .atomic import commit
from .database import Connection, can_write_at, column_definitions, connect, insert, literal
from .workspace import Workspace

_BLANKS: dict[tuple[Table, ...], bytes] = {}
# Closing would checkpoint too, but would keep quiet about a full disk.
_FINISH = "COMMIT; CHECKPOINT draft"


def build_results(draft: Path, tables: Iterable[tuple[Table, pd.DataFrame]]) -> None:
    """Writes the tables, with their comments, in a format that DuckDB 1.x clients open."""
    if can_write_at(draft):
        _build(draft, tables)
        return
    with TemporaryDirectory() as folder:
        _build(Path(folder, draft.name), tables)
        shutil.move(Path(folder, draft.name), draft)


def _build(draft: Path, tables: Iterable[tuple[Table, pd.DataFrame]]) -> None:
    frames = dict(tables)
    _remove_log_of(draft)
    draft.write_bytes(_blank_database(tuple(frames), draft.parent))
    with connect() as connection:
        _attach(connection, draft)
        for table, frame in frames.items():
            if len(frame):
                # DuckDB reads Arrow on all its threads, and a frame on one.
                insert(connection, table.name, pa.Table.from_pandas(frame, preserve_index=False))
        connection.execute(_FINISH)


def _blank_database(tables: tuple[Table, ...], folder: Path) -> bytes:
    """Made once a process: the comments take a thousand statements."""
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
    """A reader who has the old file open keeps reading it, whole."""
    _remove_log_of(workspace.results)
    commit(draft, workspace.results)


def _remove_log_of(database: Path) -> None:
    # DuckDB would replay a leftover log into whichever file then has that name.
    database.with_name(f"{database.name}.wal").unlink(missing_ok=True)

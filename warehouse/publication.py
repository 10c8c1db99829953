"""Builds results.duckdb beside the old one, and swaps it in whole."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from ..schemas.table import Table
from .atomic import commit
from .database import can_write_at, column_definitions, connect, insert, literal
from .workspace import Workspace


def build_results(draft: Path, tables: Iterable[tuple[Table, pd.DataFrame]]) -> None:
    """Writes the tables, with their comments, in a format that DuckDB 1.x clients open."""
    if can_write_at(draft):
        _build(draft, tables)
        return
    with TemporaryDirectory() as folder:
        _build(Path(folder, draft.name), tables)
        shutil.move(Path(folder, draft.name), draft)


def _build(draft: Path, tables: Iterable[tuple[Table, pd.DataFrame]]) -> None:
    _remove_log_of(draft)
    draft.unlink(missing_ok=True)
    with connect() as connection:
        connection.execute(f"ATTACH {literal(str(draft))} AS draft (STORAGE_VERSION 'v1.0.0')")
        connection.execute("USE draft; BEGIN")
        for table, frame in tables:
            comments = "".join(
                f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.meaning)};'
                for column in table.columns
            )
            connection.execute(
                f"CREATE TABLE {table.name} ({column_definitions(table)});"
                f"COMMENT ON TABLE {table.name} IS {literal(table.meaning)}; {comments}"
            )
            if len(frame):
                insert(connection, table.name, frame)
        # Closing would checkpoint too, but would keep quiet about a full disk.
        connection.execute("COMMIT; CHECKPOINT draft")


def replace_results(workspace: Workspace, draft: Path) -> None:
    """A reader who has the old file open keeps reading it, whole."""
    _remove_log_of(workspace.results)
    commit(draft, workspace.results)


def _remove_log_of(database: Path) -> None:
    # DuckDB would replay a leftover log into whichever file then has that name.
    database.with_name(f"{database.name}.wal").unlink(missing_ok=True)

"""DuckDB connections."""

from pathlib import Path
from typing import Any

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError
from ..schemas.table import Table
from .workspace import Workspace

Connection = duckdb.DuckDBPyConnection


def can_write_at(path: Path) -> bool:
    """Whether DuckDB can write a file there. It takes a ? in the path for part of a URL."""
    return "?" not in str(path)


def connect(path: Path | None = None, **options: Any) -> Connection:
    """A connection that downloads no extension and draws no progress bar."""
    config = {"autoinstall_known_extensions": False, **options}
    if path and not can_write_at(path):
        # Only the store is opened so, and it is a cache: it then lasts for one run.
        connection = duckdb.connect(config=config)
        connection.execute(f"ATTACH ':memory:' AS {path.stem}; USE {path.stem}")
    else:
        connection = duckdb.connect(str(path or ":memory:"), config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def open_read_only(path: Path) -> Connection:
    # Attached to a new instance: connect(path) may hand back a replaced file's old one.
    connection = connect()
    connection.execute(f"ATTACH {literal(str(path))} AS results (READ_ONLY); USE results")
    return connection


def open_results(workspace: Workspace) -> Connection:
    workspace.check_format()
    if not workspace.results.exists():
        raise FieldreadyError(message("run.no_results", root=workspace.root))
    try:
        return open_read_only(workspace.results)
    except duckdb.Error as error:
        raise FieldreadyError(
            message("run.results_unreadable", path=workspace.results, error=error)
        ) from None


def add_what_is_missing(connection: Connection) -> None:
    """Adds blank tables and columns to results that an earlier release has stored."""
    from ..schemas.results import RESULTS  # late, so that `query` starts quickly

    # To count the columns is enough, since a release only ever adds them.
    query = "SELECT table_name, max(column_count) FROM duckdb_tables() GROUP BY ALL"
    stored = dict(connection.execute(query).fetchall())
    for name, table in RESULTS.items():
        if stored.get(name, 0) < len(table.columns):
            connection.execute(f"CREATE TEMP TABLE {name} ({column_definitions(table)})")
            if name in stored:
                connection.execute(f"INSERT INTO temp.{name} BY NAME FROM results.{name}")


def literal(text: str) -> str:
    """`text` as an SQL string, for statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def column_definitions(table: Table) -> str:
    return ", ".join(f'"{column.name}" {column.sql_type}' for column in table.columns)


def insert(connection: Connection, table: str, rows: Any, **constants: Any) -> None:
    """Appends a DataFrame or an Arrow table by column name, with any constant columns."""
    columns = "".join(f", ${name} AS {name}" for name in constants)
    connection.register("incoming", rows)
    connection.execute(f"INSERT INTO {table} BY NAME SELECT *{columns} FROM incoming", constants)
    connection.unregister("incoming")

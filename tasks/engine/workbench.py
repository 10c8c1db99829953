"""Holds the tables that a run's steps have written, and runs or skips each step.

Each step works in a DuckDB schema of its own, and is shown the tables that it reads as views. So
it sees nothing else, and cannot change what another step wrote.
"""

import json
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from ...messages import call_in, message
from ...schemas.settings import Settings
from ...schemas.table import Table
from ...warehouse.database import Connection, column_definitions, insert
from ..tables import GATHERED, WorkingTable
from .memory import Call, Memory, Rows, narrow
from .step import Inputs, Outputs, RunStep, StepError

Relation = duckdb.DuckDBPyRelation

# With more rows than this of one kind of input, a run leaves its tables in DuckDB and remembers
# nothing, so that a large fleet pays for no copies.
MOST_ROWS = 100_000
# SQL's other types for what a declaration calls integer or real.
_ALIKE = {"SMALLINT": "BIGINT", "INTEGER": "BIGINT", "HUGEINT": "BIGINT", "DECIMAL": "DOUBLE"}


class Workbench:
    """The tables of one run. `memory` lasts from run to run."""

    def __init__(self, connection: Connection, settings: Settings, memory: Memory) -> None:
        self._connection, self._settings, self._memory = connection, settings, memory
        self._is_remembering = True
        # By table and writer. The rows are None where they are only in DuckDB.
        self._parts: dict[str, dict[str, Rows | None]] = {}
        self.called: set[RunStep] = set()  # and not skipped

        def worded(code: str, values: str) -> str:
            return call_in(settings.language, _worded, code, values)  # on DuckDB's own threads

        connection.create_function("worded", worded, ["VARCHAR", "VARCHAR"], "VARCHAR")
        with connection.cursor() as cursor:
            cursor.execute(Path(__file__).with_name("macros.sql").read_text("utf-8"))

    def run(self, step: RunStep, context: Any) -> None:
        """Calls the step with `context`, unless its last call had the same tables and settings."""
        settings = self._settings.model_dump_json(include=set(step.settings), exclude_unset=True)
        read = {table.name: list(self._parts_of(table).values()) for table in step.reads}
        # Taken out, so that a step which fails leaves nothing remembered.
        last, kept = self._memory.calls.pop(step, None), self._memory.kept.pop(step, {})
        if not self._is_remembering or (last and last.settings != settings):
            last = None
        unchanged = {t.name for t in step.reads if last and last.has_read(t, read[t.name])}
        if last and unchanged == read.keys() and not step.always:
            written = last.written
        else:
            written = self._call(step, context, unchanged, kept)
            self.called.add(step)
        for name, rows in written.items():
            self._parts.setdefault(name, {})[step.name] = rows
        if self._is_remembering:
            self._memory.calls[step], self._memory.kept[step] = Call(settings, read, written), kept
        else:
            self._memory.clear()

    def _call(
        self, step: RunStep, context: Any, unchanged: set[str], kept: dict[str, Any]
    ) -> dict[str, Rows | None]:
        """Starts the step on an empty schema, so that a second attempt is safe."""
        with self._connection.cursor() as cursor:
            schema = f"work.{step.name}"
            cursor.execute(f"DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}")
            cursor.execute(f"USE {schema}")
            for table in filter(GATHERED.__contains__, step.writes):
                cursor.execute(f"CREATE TABLE {table.name} ({column_definitions(table)})")
            outputs = step.work(Inputs(self, step, cursor, unchanged, kept), context) or {}
            if undeclared := [table.name for table in outputs if table not in step.writes]:
                raise StepError(f"{step.name} writes {undeclared}, which it does not declare")
            made = {table.name: _collect(step, table, outputs, cursor) for table in step.writes}
            return self._fetched(made, is_source=not step.reads)

    def _fetched(self, made: dict[str, Any], is_source: bool) -> dict[str, Rows | None]:
        """Copies a step's tables out of DuckDB, unless the source of the run's rows is too long."""
        in_sql = {name: rows for name, rows in made.items() if isinstance(rows, Relation)}
        fetched = {}
        for name, rows in in_sql.items():
            if self._is_remembering:
                fetched[name] = rows.to_arrow_table()
                self._is_remembering = not is_source or len(fetched[name]) <= MOST_ROWS
        return made | (fetched if self._is_remembering else dict.fromkeys(in_sql))

    def _parts_of(self, table: Table) -> dict[str, Rows | None]:
        """A gathered table has a part from each of its writers. Any other has one."""
        return dict(sorted(self._parts[table.name].items()))

    def _rows_of(self, table: Table) -> Rows | None:
        """The table in its declared columns, or None if it is only in DuckDB."""
        first, *others = self._parts_of(table).values()
        if first is None:
            return None
        return narrow(table, pa.concat_tables([first, *others]) if others else first)

    def _query_of(self, table: Table) -> str:
        names = [f'"{name}"' for name in table.column_names]
        columns = ", ".join(names) if isinstance(table, WorkingTable) else "*"
        return " UNION ALL ".join(
            f"SELECT {columns} FROM work.{writer}.{table.name}" for writer in self._parts_of(table)
        )

    def show(self, table: Table, cursor: Connection) -> None:
        """Lets the SQL on a step's cursor read the table."""
        if (rows := self._rows_of(table)) is None:
            cursor.execute(f"CREATE VIEW {table.name} AS {self._query_of(table)}")
        else:
            cursor.register(table.name, rows)

    def _fetch(self, table: Table) -> Rows:
        if (rows := self._rows_of(table)) is not None:
            return rows
        with self._connection.cursor() as cursor:
            return cursor.sql(self._query_of(table)).to_arrow_table()

    def frame(self, table: Table) -> pd.DataFrame:
        """A copy of the table, which the caller may change."""
        rows = self._fetch(table)
        return rows.copy() if isinstance(rows, pd.DataFrame) else table.frame(rows)

    def arrow(self, table: Table) -> pa.Table:
        return table.arrow(self._fetch(table))


def _collect(
    step: RunStep, table: Table, outputs: Outputs, cursor: Connection
) -> pd.DataFrame | Relation:
    """The rows that the step returned for this table, or else the table that its SQL made."""
    if table in outputs:
        if table not in GATHERED:
            return table.frame(outputs[table])
        if len(outputs[table]):
            insert(cursor, table.name, table.frame(outputs[table]))
    enough_to_tell = "" if step.reads else f"LIMIT {MOST_ROWS + 1}"  # see _fetched
    try:
        made = cursor.sql(f"FROM work.{step.name}.{table.name} {enough_to_tell}")
    except duckdb.CatalogException:
        raise StepError(f"{step.name} did not write {table.name}") from None
    _check_columns(table, made)
    return made


def _check_columns(table: Table, rows: Relation) -> None:
    """Holds a working table to its declaration. Result tables are validated when published."""
    types = (str(sql_type).partition("(")[0] for sql_type in rows.types)
    found = {f"{n} {_ALIKE.get(t, t)}" for n, t in zip(rows.columns, types, strict=True)}
    declared = {f"{column.name} {column.sql_type}" for column in table.columns}
    if isinstance(table, WorkingTable) and found != declared:
        raise StepError(
            f"{table.name} is not as declared: it lacks {sorted(declared - found)}"
            f" and has {sorted(found - declared)}"
        )


def _worded(code: str, values: str) -> str:
    return message(code, **json.loads(values))

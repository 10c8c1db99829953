"""Holds the tables that a run's steps have written, and runs each step among them.

Each step works in a DuckDB schema of its own, where the tables that it reads are views. So it
sees nothing else, and cannot change what another step wrote.
"""

import json
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from ...messages import Language, call_in, message
from ...schemas.table import Table
from ...warehouse.database import Connection, column_definitions, insert
from ..tables import GATHERED, WorkingTable
from .step import Inputs, Outputs, RunStep, StepError

# SQL's other types for what a declaration calls integer or real.
_ALIKE = dict.fromkeys(["TINYINT", "SMALLINT", "INTEGER", "HUGEINT"], "BIGINT") | {
    "DECIMAL": "DOUBLE"
}


class Workbench:
    def __init__(self, connection: Connection, language: Language = "en") -> None:
        self._connection = connection
        self.frames: dict[str, pd.DataFrame] = {}
        self._writers: dict[str, set[str]] = {}

        def worded(code: str, values: str) -> str:
            return call_in(language, _worded, code, values)  # DuckDB calls from its own threads

        connection.create_function("worded", worded, ["VARCHAR", "VARCHAR"], "VARCHAR")
        with connection.cursor() as cursor:
            cursor.execute(Path(__file__).with_name("macros.sql").read_text("utf-8"))

    def run(self, step: RunStep, context: Any) -> None:
        """Starts the step on an empty schema, so that a second attempt is safe."""
        with self._connection.cursor() as cursor:
            schema = f"work.{step.name}"
            cursor.execute(f"DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}")
            cursor.execute(f"USE {schema}")
            for table in filter(GATHERED.__contains__, step.writes):
                cursor.execute(f"CREATE TABLE {table.name} ({column_definitions(table)})")
            outputs = step.work(Inputs(self, step, cursor), context) or {}
            self._collect(step, outputs, cursor)

    def _collect(self, step: RunStep, outputs: Outputs, cursor: Connection) -> None:
        if undeclared := [table.name for table in outputs if table not in step.writes]:
            raise StepError(f"{step.name} writes {undeclared}, which it does not declare")
        for table in step.writes:
            if table not in outputs:
                try:
                    _check_columns(table, cursor.sql(f"FROM work.{step.name}.{table.name}"))
                except duckdb.CatalogException:
                    raise StepError(f"{step.name} did not write {table.name}") from None
            elif table not in GATHERED:
                self.frames[table.name] = table.frame(outputs[table])
            elif len(outputs[table]):
                insert(cursor, table.name, table.frame(outputs[table]))
            self._writers.setdefault(table.name, set()).add(step.name)

    def _query_of(self, table: Table) -> str:
        """A gathered table is the parts of all its writers together."""
        names = [f'"{name}"' for name in table.column_names]
        columns = ", ".join(names) if isinstance(table, WorkingTable) else "*"
        parts = [f"work.{writer}.{table.name}" for writer in sorted(self._writers[table.name])]
        return " UNION ALL ".join(f"SELECT {columns} FROM {part}" for part in parts)

    def _narrowed(self, table: Table) -> pd.DataFrame:
        rows = self.frames[table.name]
        return rows[table.column_names] if isinstance(table, WorkingTable) else rows

    def show(self, table: Table, cursor: Connection) -> None:
        """Lets a step's SQL read the table."""
        if table.name in self.frames:
            cursor.register(table.name, self._narrowed(table))
        else:
            cursor.execute(f"CREATE VIEW {table.name} AS {self._query_of(table)}")

    def frame(self, table: Table) -> pd.DataFrame:
        if table.name in self.frames:
            return self._narrowed(table).copy()
        with self._connection.cursor() as cursor:
            return table.frame(cursor.sql(self._query_of(table)).to_arrow_table())


def _check_columns(table: Table, rows: duckdb.DuckDBPyRelation) -> None:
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

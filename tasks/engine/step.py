"""What a step is: a function that declares the tables it reads and the tables it writes.

Each step works in a DuckDB schema of its own, where the tables that it reads are views. So it
sees nothing else, and cannot change what another step wrote. flows/graph.py derives the order.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
import pandas as pd

from ...messages import Language, call_in, message
from ...schemas.table import Table
from ...warehouse.database import Connection, column_definitions, insert
from ..tables import GATHERED

if TYPE_CHECKING:
    from ...schemas.settings import Settings
    from .run import Run

Outputs = Mapping[Table, Any]
"""Rows by table, as anything that a DataFrame takes. What the step's SQL created is left out."""


class StepError(Exception):
    """A fault in how the steps are declared."""


@dataclass(frozen=True, eq=False)
class Step:
    work: Callable[[Inputs, Any], Outputs | None]
    title_code: str
    reads: tuple[Table, ...]
    writes: tuple[Table, ...]
    uses_run: bool

    @property
    def name(self) -> str:
        return self.work.__name__

    @property
    def title(self) -> str:
        return message(self.title_code)


def step(
    title_code: str, *, reads: Iterable[Table], writes: Iterable[Table], uses_run: bool = False
) -> Callable[[Callable[[Inputs, Any], Outputs | None]], Step]:
    """A step is called with its inputs and the settings. One that must reach the files, the
    caches or the run's record says `uses_run`, and is given the Run in place of the settings.
    """
    return lambda work: Step(work, title_code, tuple(reads), tuple(writes), uses_run)


class Workbench:
    """The tables that a run's steps have written: in DuckDB, or as frames."""

    def __init__(self, connection: Connection, language: Language = "en") -> None:
        self._connection = connection
        self.frames: dict[str, pd.DataFrame] = {}
        self._writers: dict[str, set[str]] = {}

        def worded(code: str, values: str) -> str:
            return call_in(language, _worded, code, values)  # DuckDB calls from its own threads

        connection.create_function("worded", worded, ["VARCHAR", "VARCHAR"], "VARCHAR")
        with connection.cursor() as cursor:
            cursor.execute(Path(__file__).with_name("macros.sql").read_text("utf-8"))

    def run(self, step: Step, context: Settings | Run) -> None:
        """Starts the step on an empty schema, so that a second attempt is safe."""
        with self._connection.cursor() as cursor:
            schema = f"work.{step.name}"
            cursor.execute(f"DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}")
            cursor.execute(f"USE {schema}")
            for table in filter(GATHERED.__contains__, step.writes):
                cursor.execute(f"CREATE TABLE {table.name} ({column_definitions(table)})")
            outputs = step.work(Inputs(self, step, cursor), context) or {}
            self._collect(step, outputs, cursor)

    def _collect(self, step: Step, outputs: Outputs, cursor: Connection) -> None:
        if undeclared := [table.name for table in outputs if table not in step.writes]:
            raise StepError(f"{step.name} writes {undeclared}, which it does not declare")
        for table in step.writes:
            if table not in outputs:
                try:
                    cursor.execute(f"FROM work.{step.name}.{table.name} LIMIT 0")
                except duckdb.CatalogException:
                    raise StepError(f"{step.name} did not write {table.name}") from None
            elif table not in GATHERED:
                self.frames[table.name] = table.frame(outputs[table])
            elif len(outputs[table]):
                insert(cursor, table.name, table.frame(outputs[table]))
            self._writers.setdefault(table.name, set()).add(step.name)

    def query_of(self, table: Table) -> str:
        """A gathered table is the parts of all its writers together."""
        writers = sorted(self._writers[table.name])
        return " UNION ALL ".join(f"FROM work.{writer}.{table.name}" for writer in writers)

    def frame(self, table: Table) -> pd.DataFrame:
        if table.name in self.frames:
            return self.frames[table.name].copy()
        with self._connection.cursor() as cursor:
            rows = cursor.sql(self.query_of(table))
            return table.frame(rows.to_arrow_table()) if table.columns else rows.df()


class Inputs:
    """One step's view of the run: its declared tables, and SQL over them."""

    def __init__(self, workbench: Workbench, step: Step, cursor: Connection) -> None:
        self._workbench, self._step, self._cursor = workbench, step, cursor

    def __getitem__(self, table: Table) -> pd.DataFrame:
        if table.name not in {declared.name for declared in self._step.reads}:
            raise StepError(f"{self._step.name} reads {table.name}, which it does not declare")
        return self._workbench.frame(table)

    @cached_property
    def _connection(self) -> Connection:
        for table in self._step.reads:
            if table.name in self._workbench.frames:
                self._cursor.register(table.name, self._workbench.frames[table.name])
            else:
                query = self._workbench.query_of(table)
                self._cursor.execute(f"CREATE VIEW {table.name} AS {query}")
        return self._cursor

    def execute(self, sql: str, /, **values: Any) -> Connection:
        """Runs SQL, or the .sql file of that name beside the step.

        `$name` is a bound value. `${name}` is pasted in, so it must never be a user's text.
        """
        if sql.endswith(".sql"):
            module = sys.modules[self._step.work.__module__]
            sql = Path(str(module.__file__)).with_name(sql).read_text("utf-8")
        sql = re.sub(r"\$\{(\w+)\}", lambda name: str(values[name[1]]), sql)
        try:
            for statement in self._connection.extract_statements(sql):
                bound = {name: values[name] for name in statement.named_parameters}
                self._connection.execute(statement, bound)
        except duckdb.CatalogException as error:
            raise StepError(f"{self._step.name} uses what it does not declare: {error}") from None
        return self._connection

    def frame(self, sql: str, /, **values: Any) -> pd.DataFrame:
        return self.execute(sql, **values).df()

    def rows(self, sql: str, /, **values: Any) -> list[tuple[Any, ...]]:
        return self.execute(sql, **values).fetchall()

    def value(self, sql: str, /, **values: Any) -> Any:
        return self.rows(sql, **values)[0][0]

    def put(self, name: str, rows: pd.DataFrame) -> None:
        """Lets this step's SQL read a frame."""
        self._connection.register(name, rows)

    def append(self, name: str, rows: pd.DataFrame, **constants: Any) -> None:
        """Adds rows to a table that this step has created."""
        insert(self._connection, name, rows, **constants)


def _worded(code: str, values: str) -> str:
    return message(code, **json.loads(values))

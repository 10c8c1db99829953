"""What a step is: a function that declares the tables and settings that it reads, and its outputs.

It can see nothing else. So flows/graph.py can derive the order, and a step whose inputs are
unchanged can be skipped.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import duckdb
import pandas as pd
import pyarrow as pa

from ...messages import message
from ...schemas.settings import Settings
from ...schemas.table import Table
from ...warehouse.database import Connection, connect, insert

if TYPE_CHECKING:
    from .workbench import Workbench

Outputs = Mapping[Table, Any]
"""Rows by table, as anything that a DataFrame takes. What the step's SQL created is left out."""
Work = Callable[["Inputs", Any], Outputs | None]


class StepError(Exception):
    """A fault in how the steps are declared."""


@dataclass(frozen=True, eq=False)
class RunStep:
    work: Work
    title_code: str
    reads: tuple[Table, ...]
    settings: frozenset[str]
    writes: tuple[Table, ...]
    uses_run: bool
    always: bool

    @property
    def name(self) -> str:
        return self.work.__name__

    @property
    def title(self) -> str:
        return message(self.title_code)

    def part_of(self, settings: Settings) -> Settings:
        """The settings as this step sees them: reading one that it does not declare is an error."""
        return cast(Settings, _DeclaredSettings(self, settings))


def step(
    title_code: str,
    *,
    reads: Iterable[Table],
    settings: Iterable[str] = (),
    writes: Iterable[Table],
    uses_run: bool = False,
    always: bool = False,
) -> Callable[[Work], RunStep]:
    """Declares a step, which is called with its `Inputs` and the settings.

    reads     Tables, or some of their columns: CATALOGUE.only("model", "life_unit").
    settings  Top-level keys. Every step has `language`.
    uses_run  It is given the Run in place of the settings, to reach the caches or the workers.
    always    It is never skipped, since it reads or changes files, the clock or the run's record.
    """
    names = frozenset({"language", *settings})
    if unknown := names - Settings.model_fields.keys():
        raise StepError(f"there is no setting {sorted(unknown)}")
    return lambda work: RunStep(
        work, title_code, tuple(reads), names, tuple(writes), uses_run, always
    )


class _DeclaredSettings:
    def __init__(self, step: RunStep, settings: Settings) -> None:
        self._step, self._settings = step, settings

    def __getattr__(self, name: str) -> Any:
        return getattr(self._settings, self._declared(name))

    def is_set(self, name: str) -> bool:
        return self._settings.is_set(self._declared(name))

    def _declared(self, name: str) -> str:
        if name not in self._step.settings:
            raise StepError(
                f"{self._step.name} reads the setting {name}, which it does not declare"
            )
        return name


@cache
def _parser() -> Connection:
    return connect(threads=1)


@lru_cache(maxsize=1000)
def _statements(sql: str) -> list[duckdb.Statement]:
    """Parses a script once for all of a process's runs."""
    with _parser().cursor() as cursor:
        return cursor.extract_statements(sql)


class Inputs:
    """One step's view of the run: its declared tables, and SQL over them.

    A step can redo less by itself: `unchanged` names the tables that are as in its last call, and
    `kept` is a dictionary of its own that lasts from call to call. Either may be empty at any time.
    """

    def __init__(
        self,
        workbench: Workbench,
        step: RunStep,
        cursor: Connection,
        unchanged: set[str],
        kept: dict[str, Any],
    ) -> None:
        self._workbench, self._step, self._cursor = workbench, step, cursor
        self.unchanged, self.kept = unchanged, kept
        self._declared = {table.name: table for table in step.reads}
        self._unshown = set(self._declared)

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self._workbench.frame(self._as_declared(table))

    def arrow_of(self, table: Table) -> pa.Table:
        return self._workbench.arrow(self._as_declared(table))

    def _as_declared(self, table: Table) -> Table:
        """The table as the step declares it, or as it is asked for if that has fewer columns."""
        if not (declared := self._declared.get(table.name)):
            raise StepError(f"{self._step.name} reads {table.name}, which it does not declare")
        return table if set(table.column_names) < set(declared.column_names) else declared

    def execute(self, sql: str, /, **values: Any) -> Connection:
        """Runs SQL, or the .sql file of that name beside the step.

        `$name` is a bound value. `${name}` is pasted in, so it must never be a user's text.
        """
        if sql.endswith(".sql"):
            module = sys.modules[self._step.work.__module__]
            sql = Path(str(module.__file__)).with_name(sql).read_text("utf-8")
        sql = re.sub(r"\$\{(\w+)\}", lambda name: str(values[name[1]]), sql)
        self._show_tables_in(sql)
        try:
            for statement in _statements(sql):
                bound = {name: values[name] for name in statement.named_parameters}
                self._cursor.execute(statement, bound)
        except duckdb.CatalogException as error:
            raise StepError(f"{self._step.name} uses what it does not declare: {error}") from None
        return self._cursor

    def connection(self) -> Connection:
        """A connection that sees every declared table, for code that runs its own queries."""
        self._show_tables_in(" ".join(self._declared))
        return self._cursor

    def _show_tables_in(self, sql: str) -> None:
        """Makes a view of each declared table that `sql` names. Any other would be wasted work."""
        for name in self._unshown.intersection(re.findall(r"\w+", sql)):
            self._workbench.show(self._declared[name], self._cursor)
            self._unshown.remove(name)

    def frame(self, sql: str, /, **values: Any) -> pd.DataFrame:
        return self.execute(sql, **values).df()

    def arrow(self, query: str) -> pa.Table:
        """The rows of one query that takes no values, with its NULLs and types intact."""
        self._show_tables_in(query)
        return self._cursor.sql(query).to_arrow_table()

    def rows(self, sql: str, /, **values: Any) -> list[tuple[Any, ...]]:
        return self.execute(sql, **values).fetchall()

    def value(self, sql: str, /, **values: Any) -> Any:
        return self.rows(sql, **values)[0][0]

    def put(self, name: str, rows: pd.DataFrame) -> None:
        """Lets this step's SQL read a frame."""
        self._cursor.register(name, rows)

    def append(self, name: str, rows: pd.DataFrame, **constants: Any) -> None:
        """Adds rows to a table that this step has created."""
        insert(self._cursor, name, rows, **constants)

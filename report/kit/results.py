"""The published tables, as the report reads them."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from ...warehouse.database import Connection, add_what_is_missing

Record = Any  # a row of a query, with its columns as attributes
# The shares that survive, from: distribution, shape, scale, usages, usage already reached.
FittedReliability = Callable[[str, float, float, list[float], float], list[float]]
# Operational readiness of numbered shifts, from: failure_rate, completeness, shift_hours.
ShiftReadiness = Callable[..., Iterable[float]]


class Records(list[Record]):
    """The first rows of a query, and how many were left out."""

    left_out = 0


class Queries:
    """SQL over result tables, with the settings that they were made under."""

    def __init__(self, connection: Connection, settings: dict[str, Any]) -> None:
        self._connection, self.settings = connection, settings

    @property
    def currency(self) -> str | None:
        return self.settings.get("currency")

    def rows(self, sql: str, *parameters: object, most: int | None = None) -> Records:
        cursor = self._connection.execute(f"{sql} LIMIT {most}" if most else sql, parameters)
        names = [column[0] for column in cursor.description]
        found = Records(
            SimpleNamespace(**dict(zip(names, row, strict=True))) for row in cursor.fetchall()
        )
        if len(found) == most:
            [count] = self.rows(f"SELECT count(*) AS n FROM ({sql})", *parameters)
            found.left_out = count.n - len(found)
        return found

    def first(self, sql: str, *parameters: object) -> Record:
        """The first row, or None."""
        return next(iter(self.rows(f"{sql} LIMIT 1", *parameters)), None)

    def of_each(
        self, table: str, column: str, names: Iterable[str], *, order: str
    ) -> dict[str, list[Record]]:
        """The rows of a table or subquery for each of `names`; a name with none gives []."""
        if not (names := list(names)):
            return grouped([], column)
        sql = f"FROM {table} WHERE {column} IN (SELECT unnest(?::VARCHAR[])) ORDER BY {order}"
        return grouped(self.rows(sql, names), column)


class Results(Queries):
    """A published database."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, {})
        add_what_is_missing(connection)
        self.run = self.first("FROM runs WHERE is_current")
        self.settings = json.loads((self.run and self.run.settings) or "{}")
        self.cards: dict[str, str] = {}  # the anchor of each machine that has a card

    @cached_property
    def doubts(self) -> dict[str, list[Record]]:
        """The doubts that mark any estimate, under their message."""
        rows = self.rows("FROM doubts WHERE is_material ORDER BY code, cohort, machine_id, model")
        return dict(grouped(rows, "message"))


def grouped(records: Iterable[Record], column: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[getattr(record, column)].append(record)
    return groups


def thinned(source: str, *, within: str, along: str) -> str:
    """A subquery of about as many rows of each curve as a chart can show.

    The first ones all stay, since a logarithmic axis spreads them out.
    """
    return f"""(
        SELECT *, row_number() OVER (PARTITION BY {within} ORDER BY {along}) AS point,
            count(*) OVER (PARTITION BY {within}) AS points
        FROM {source} QUALIFY point <= 20 OR point = points OR point % (points // 150 + 1) = 0
    )"""

"""Answers one SQL query on the published results."""

import csv
import json
import math
import sys
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import duckdb

from ..messages import message
from ..schemas.errors import UsageError
from ..warehouse.database import open_results
from ..warehouse.workspace import Workspace
from .terminal import printable, show_table, tell

_MOST_TABLE_ROWS = 1000


def answer_query(workspace: Workspace, sql: str, form: Literal["table", "csv", "json"]) -> None:
    with open_results(workspace) as connection:
        try:
            cursor = connection.execute(sql)
            if cursor is None or not cursor.description:
                raise UsageError(message("terminal.query.empty"))
            names = [column[0] for column in cursor.description]
            rows = cursor.fetchmany(_MOST_TABLE_ROWS + 1) if form == "table" else cursor.fetchall()
        except duckdb.Error as error:
            raise UsageError(message("terminal.query.failed", error=error)) from None
    if form == "json":
        objects = [dict(zip(_distinct(names), map(_for_json, row), strict=True)) for row in rows]
        # A terminal gets every character that could be a control as an escape.
        print(json.dumps(objects, ensure_ascii=sys.stdout.isatty()))
    elif form == "csv":
        if sys.stdout.isatty():
            rows = [[printable(v) if isinstance(v, str) else v for v in row] for row in rows]
        csv.writer(sys.stdout, lineterminator="\n").writerows([names, *rows])
    else:
        show_table(names, [list(map(_for_table, row)) for row in rows[:_MOST_TABLE_ROWS]])
        if len(rows) > _MOST_TABLE_ROWS:
            tell(message("terminal.query.cut", count=_MOST_TABLE_ROWS))


def _distinct(names: list[str]) -> list[str]:
    """A join may repeat a name, and an object would keep only the last."""
    return [f"{name}_{n}" if (n := names[:i].count(name)) else name for i, name in enumerate(names)]


def _for_json(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)


def _for_table(value: Any) -> Any:
    return float(f"{value:.6g}") if isinstance(value, float) else value

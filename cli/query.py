"""Answers one SQL query on the published results."""

import csv
import json
import math
import os
import re
import sys
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError, UsageError
from ..schemas.plain_text import printable
from ..warehouse.database import Connection, open_results
from ..warehouse.workspace import Workspace
from .terminal import show_table, tell

_MOST_TABLE_ROWS = 1000
_TARGET = re.compile(
    r"""[(\s]*(?:(?P<quote>['"])(?P<quoted>.*?)(?P=quote)(?!['"])|(?P<bare>[\w.]+))"""
)


def answer_query(workspace: Workspace, sql: str, form: Literal["table", "csv", "json"]) -> None:
    with open_results(workspace) as connection:
        try:
            cursor = _execute(connection, sql, workspace)
            if cursor is None or not cursor.description:
                raise UsageError(message("terminal.query.empty"))
            names = [column[0] for column in cursor.description]
            rows = cursor.fetchmany(_MOST_TABLE_ROWS + 1) if form == "table" else cursor.fetchall()
        except duckdb.Error as error:
            if _is_damaged(workspace):
                raise FieldreadyError(message("workspace.results_damaged")) from None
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


def _execute(connection: Connection, sql: str, workspace: Workspace) -> Connection | None:
    """Runs the statements in turn, and refuses any that could write to the results.

    While the results stay attached read-only, DuckDB refuses to attach them for writing.
    """
    attachment = (
        "SELECT database_oid, readonly FROM system.main.duckdb_databases()"
        " WHERE database_name = 'results'"
    )
    as_opened, cursor = connection.execute(attachment).fetchall(), None
    for statement in connection.extract_statements(sql):
        if cursor and connection.execute(attachment).fetchall() != as_opened:
            raise UsageError(message("terminal.query.detached"))
        if statement.type != duckdb.StatementType.SELECT and _overwrites(
            statement.query, workspace
        ):
            raise UsageError(message("terminal.query.overwrites"))
        cursor = connection.execute(statement)
    return cursor


def _overwrites(statement: str, workspace: Workspace) -> bool:
    """Whether COPY … TO names the results, .fieldready/, or a folder above them to be emptied."""
    text = statement.encode()  # the tokens' offsets count bytes
    starts = [start for start, _ in duckdb.tokenize(statement)]
    tokens = [text[start:end].decode() for start, end in pairwise([*starts, len(text)])]
    words = [re.split(r"\W", token)[0].upper() for token in tokens]
    for index in (index for index, word in enumerate(words) if word == "TO" and "COPY" in words):
        named = _TARGET.match("".join(tokens[index + 1 :]))
        if not named:
            continue
        name = named["bare"] or named["quoted"].replace(named["quote"] * 2, named["quote"])
        target = Path(os.path.expanduser(name)).resolve()  # noqa: PTH111 (never raises)
        if target == workspace.results or target.is_relative_to(workspace.private):
            return True
        if "OVERWRITE" in words and workspace.results.is_relative_to(target):
            return True
    return False


def _is_damaged(workspace: Workspace) -> bool:
    from ..warehouse.checksum import results_are_intact
    from ..warehouse.run_log import last_run

    return results_are_intact(workspace, last_run(workspace)) is False


def _distinct(names: list[str]) -> list[str]:
    """Numbers a name that a join repeats, since a JSON object would keep only the last."""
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

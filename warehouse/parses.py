"""Parsed files in the store, so that an unchanged file is never parsed twice."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from ..schemas.inputs import INPUTS, LINE_TABLES
from ..schemas.notice import Notice
from .store import Store


def add_sheet(
    store: Store,
    parse_key: str,
    *,
    sheet: str | None = None,
    kind: str | None = None,
    rows: pa.Table | None = None,
    rejected: pa.Table | None = None,
    rows_filtered: int = 0,
    notices: Sequence[Notice] = (),
    problem: str | None = None,
    is_ukrainian: bool = False,
    findings: Any = None,
) -> None:
    sheet_id = store.value("SELECT nextval('sheet_ids')")
    counts = [len(table) if table else 0 for table in (rows, rejected)]
    row = parse_key, sheet_id, sheet, kind, *counts, rows_filtered, problem, is_ukrainian
    query = "INSERT INTO read_sheets VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    store.connection.execute(query, [*row, json.dumps(findings)])
    if kind and rows:
        rows = _filled_columns(store, kind, rows)
    said = pa.Table.from_pylist([asdict(notice) for notice in notices])
    for table, data in (
        (f"read_{kind}", rows),
        ("read_rejected", rejected),
        ("read_notices", said),
    ):
        if data:
            store.append(table, data, sheet_id=sheet_id)


def _column_types(kind: str) -> dict[str, str]:
    return {"cell_number": "SMALLINT"} | {c.name: c.sql_type for c in LINE_TABLES[kind].columns}


def _stored_columns(store: Store, kind: str) -> list[str]:
    return store.connection.table(f"read_{kind}").columns


def _filled_columns(store: Store, kind: str, rows: pa.Table) -> pa.Table:
    """Gives the columns that hold any value, and adds them to the stored table if it lacks them."""
    filled = [name for name in rows.column_names if rows[name].null_count < len(rows)]
    for name in sorted(set(filled) - set(_stored_columns(store, kind))):
        store.connection.execute(
            f'ALTER TABLE read_{kind} ADD "{name}" {_column_types(kind)[name]}'
        )
    return rows.select(filled)


def rows_query(store: Store, kind: str) -> str:
    """The stored rows of one kind, with all its columns."""
    stored = _stored_columns(store, kind)
    columns = ", ".join(
        f'"{name}"' if name in stored else f'NULL::{sql_type} AS "{name}"'
        for name, sql_type in _column_types(kind).items()
    )
    return f"SELECT sheet_id, row_number, {columns} FROM store.main.read_{kind}"


def sheets_of(store: Store) -> dict[str, list[dict[str, Any]]]:
    """The sheets that are stored, in their files' order, by parse key."""
    found: dict[str, list[dict[str, Any]]] = {}
    query = "FROM read_sheets ORDER BY sheet_id"
    for sheet in store.connection.sql(query).to_arrow_table().to_pylist():
        sheet["findings"] = json.loads(sheet["findings"])
        found.setdefault(sheet.pop("parse_key"), []).append(sheet)
    return found


def forget_all_but(store: Store, parse_keys: Iterable[str]) -> None:
    query = "SELECT sheet_id, kind FROM read_sheets WHERE parse_key NOT IN (SELECT unnest(?))"
    if unused := dict(store.rows(query, [["", *parse_keys]])):
        ids, kinds = ", ".join(map(str, unused)), INPUTS.keys() & unused.values()
        with store.transaction():
            for table in (*kinds, "rejected", "notices", "sheets"):
                store.connection.execute(f"DELETE FROM read_{table} WHERE sheet_id IN ({ids})")

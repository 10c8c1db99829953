"""Parsed files in the store, so that an unchanged file is never parsed twice."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from ..schemas.inputs import INPUTS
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
) -> None:
    sheet_id = store.value("SELECT nextval('sheet_ids')")
    counts = [len(table) if table else 0 for table in (rows, rejected)]
    store.connection.execute(
        "INSERT INTO read_sheets VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [parse_key, sheet_id, sheet, kind, *counts, rows_filtered, problem, is_ukrainian],
    )
    said = pa.Table.from_pylist([asdict(notice) for notice in notices])
    for table, data in (
        (f"read_{kind}", rows),
        ("read_rejected", rejected),
        ("read_notices", said),
    ):
        if data:
            store.append(table, data, sheet_id=sheet_id)


def sheets_of(store: Store) -> dict[str, list[dict[str, Any]]]:
    """The sheets that are stored, in their files' order, by parse key."""
    found: dict[str, list[dict[str, Any]]] = {}
    query = "FROM read_sheets ORDER BY sheet_id"
    for sheet in store.connection.sql(query).to_arrow_table().to_pylist():
        found.setdefault(sheet.pop("parse_key"), []).append(sheet)
    return found


def forget_all_but(store: Store, parse_keys: Iterable[str]) -> None:
    query = "SELECT list(sheet_id) FROM read_sheets WHERE parse_key NOT IN (SELECT unnest(?))"
    if unused := store.value(query, [["", *parse_keys]]):
        with store.transaction():
            for table in (*INPUTS, "rejected", "notices", "sheets"):
                store.connection.execute(
                    f"DELETE FROM read_{table} WHERE sheet_id IN (SELECT unnest(?))", [unused]
                )

"""Rows of result tables, gathered from many cohorts and made into each frame once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models import Estimate
from ...schemas.table import Column, Table

Rows = dict[str, Any]
"""One row, or several where some values are arrays. An Estimate fills its three columns."""
TableRows = Iterator[tuple[str, Rows]]
"""Rows, each with the name of its table."""


def records_of(frame: pd.DataFrame) -> list[Rows]:
    """Each row by column name, with None for a blank."""
    values = frame.to_numpy(object, copy=True)
    values[frame.isna().to_numpy()] = None
    return [dict(zip(frame.columns, row, strict=True)) for row in values.tolist()]


def attempt(rows: TableRows, table: str, keys: Iterable[Rows] = ({},)) -> list[tuple[str, Rows]]:
    """Gives all of `rows`; or, if making them fails, a not_fitted row of `table` for each key."""
    try:
        with np.errstate(all="ignore"):
            return list(rows)
    except Exception as error:
        return [(table, key | not_fitted(error)) for key in keys]


def frames_by_cohort(
    cohorts: pd.DataFrame,
    rows_of: Callable[[Rows], Iterable[tuple[str, Rows]]],
    tables: Sequence[Table],
) -> dict[str, pd.DataFrame]:
    """Each table by name, from the rows that each cohort gives. Adds the cohort and its unit."""
    blocks: dict[str, list[Rows]] = {table.name: [] for table in tables}
    with_unit = {table.name for table in tables if "unit" in table.column_names}
    for cohort in records_of(cohorts):
        for table, rows in rows_of(cohort):
            unit = {"unit": cohort["unit"]} if table in with_unit else {}
            blocks[table].append({"cohort": cohort["cohort"], **unit, **rows})
    return {table.name: frame_of(table, blocks[table.name]) for table in tables}


def frame_of(table: Table, blocks: Iterable[Rows]) -> pd.DataFrame:
    columns: dict[str, list[Any]] = {name: [] for name in table.column_names}
    for block in blocks:
        flat = _flat(block)
        if unknown := flat.keys() - columns.keys():
            raise ValueError(f"{table.name} declares no column {sorted(unknown)}")
        size = next((len(value) for value in flat.values() if isinstance(value, np.ndarray)), 1)
        for name, column in columns.items():
            value = flat.get(name)
            column.extend(value.tolist() if isinstance(value, np.ndarray) else [value] * size)
    # Typed here, since pandas is slow to infer the type of a list, and to convert a frame.
    return pd.DataFrame({c.name: _typed(c, columns[c.name]) for c in table.columns}, copy=False)


def _typed(column: Column, values: list[Any]) -> Any:
    if column.type == "real":
        return np.array(values, float)
    given = np.array(values, float) if column.type == "integer" else values
    return pd.array(given, column.pandas_type)


def _flat(block: Rows) -> Rows:
    flat = {}
    for name, value in block.items():
        if isinstance(value, Estimate):
            flat |= {name: value.value, f"{name}_low": value.low, f"{name}_high": value.high}
        else:
            flat[name] = None if name == "note" and not value else value
    return flat


def not_fitted(error: Exception) -> Rows:
    if isinstance(error, MemoryError):  # no property of the cohort, so it must not be cached as one
        raise error
    note = message("life.not_fitted", error_type=type(error).__name__, error=error)
    return {"status": "not_fitted", "note": note}

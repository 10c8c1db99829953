"""Rows of result tables, gathered from many cohorts and made into each frame once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models import Estimate
from ...schemas.table import Column, Table

Rows = dict[str, Any]
"""One row, or several where some values are arrays. An Estimate fills its three columns."""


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
    # Typed here, since pandas is slow to infer the type of a list.
    return table.frame({c.name: _typed(c, columns[c.name]) for c in table.columns})


def _typed(column: Column, values: list[Any]) -> Any:
    if column.type in ("real", "integer"):
        return np.array(values, float)
    return pd.array(values, column.pandas_type)


def _flat(block: Rows) -> Rows:
    flat = {}
    for name, value in block.items():
        if isinstance(value, Estimate):
            flat |= {name: value.value, f"{name}_low": value.low, f"{name}_high": value.high}
        else:
            flat[name] = None if name == "note" and not value else value
    return flat


def not_fitted(error: Exception) -> Rows:
    note = message("life.not_fitted", error_type=type(error).__name__, error=error)
    return {"status": "not_fitted", "note": note}

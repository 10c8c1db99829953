"""Runs each column's Pandera checks, and words the reason for each one that fails."""

import numpy as np
import pandas as pd
import pyarrow as pa

from ....messages import message
from ....schemas.table import Column, Table, from_arrow
from ..grid import as_mask
from ..wording import quoted_list
from .parsed import Parsed


def as_series(values: pa.Array) -> pd.Series:
    """Parsed values in the pandas type that their Pandera schema expects."""
    if pa.types.is_date(values.type):
        values = values.cast(pa.timestamp("us"))
    return from_arrow(values)


def check_values(table: Table, column: Column, parsed: Parsed) -> None:
    """Adds Pandera's findings to the faults. It checks distinct values, not rows, for speed."""
    schema = table.pandera_schema().columns[column.name]
    is_null = as_mask(parsed.values.is_null())
    if not schema.nullable and is_null.any():
        is_repeated = column.type in ("text", "date")
        code = "read_cells.blank_or_as_above" if is_repeated else "read_cells.blank"
        parsed.faults.append((is_null, message(code)))
    # The checks are called directly: a schema's validate() takes milliseconds for its report.
    values = as_series(parsed.values.drop_null()) if schema.checks else None
    for check in schema.checks:
        if not (result := check(values)).check_passed:
            failed = ~is_null
            failed[~is_null] = ~np.asarray(result.check_output, bool)
            parsed.faults.append((failed, _reason(column, check.name)))


def _reason(column: Column, check: str | None) -> str:
    if check == "isin":
        choices = quoted_list(column.choices)
        return message("read_cells.not_a_choice", choices=choices, column=column.name)
    if check == "greater_than_or_equal_to":
        return message("read_cells.too_small", minimum=column.minimum, column=column.name)
    return message("read_cells.too_large", column=column.name)

"""Runs each column's Pandera checks, and words the reason for each one that fails."""

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from ....messages import message
from ....schemas.table import Column, Table, from_arrow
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
    if schema.nullable and not schema.checks:
        return
    try:
        schema.validate(as_series(parsed.values).to_frame(column.name), lazy=True, inplace=True)
    except pandera.errors.SchemaErrors as errors:
        for check, cases in errors.failure_cases.groupby("check", sort=False):
            chosen = np.zeros(len(parsed.values), bool)
            chosen[cases["index"].to_numpy(int)] = True
            parsed.faults.append((chosen, _reason(column, str(check).partition("(")[0])))


def _reason(column: Column, check: str) -> str:
    if check == "not_nullable":
        if column.type in ("text", "date"):
            return message("read_cells.blank_or_as_above")
        return message("read_cells.blank")
    if check == "isin":
        choices = quoted_list(column.choices)
        return message("read_cells.not_a_choice", choices=choices, column=column.name)
    if check == "greater_than_or_equal_to":
        return message("read_cells.too_small", minimum=column.minimum, column=column.name)
    return message("read_cells.too_large", column=column.name)

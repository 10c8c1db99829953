"""Parquet files. Their first row is numbered 1, and the column names stand in a row 0."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .. import limits
from ..grid import Cells, Grid
from .workbooks import cell_text


def read_parquet(path: Path) -> Grid:
    with pq.ParquetFile(path) as file:
        names, rows = file.schema_arrow.names, file.metadata.num_rows
        limits.check_columns(len(names))
        limits.refuse_above(limits.PARQUET_CELLS, rows * len(names), "read.limit.parquet_cells")
        parts = [[Cells.of([name])] for name in names]
        for batch in file.iter_batches(1_000_000):
            for column, values in zip(parts, batch.columns, strict=True):
                column.append(_cells(values))
    return Grid(list(map(Cells.join, parts)), np.arange(rows + 1), "Parquet")


def _cells(values: pa.Array) -> Cells:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_duration(values.type) or pa.types.is_nested(values.type):
        return Cells.of([cell_text(value) for value in values.to_pylist()], typed=True)
    if "binary" in str(values.type):
        return Cells.of([(value or b"").decode(errors="replace") for value in values.to_pylist()])
    return Cells.of(values.cast(pa.string()), typed="string" not in str(values.type))

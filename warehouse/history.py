"""The headline indicators of each run, one Parquet file a run.

The files are opened here, since Arrow would take a path with % or ? in it for a URL.
"""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..schemas.results.records import INDICATOR_HISTORY
from .atomic import replacing
from .workspace import Workspace

_SCHEMA = pa.schema(
    pa.field(name, {"run_at": pa.timestamp("us"), "value": pa.float64()}.get(name, pa.string()))
    for name in INDICATOR_HISTORY.column_names
)


def save_indicators(workspace: Workspace, run_id: str, indicators: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(indicators, preserve_index=False)
    with replacing(workspace.history / f"{run_id}.parquet") as draft, draft.open("wb") as file:
        pq.write_table(table, file, write_page_checksum=True)


def read_indicators(workspace: Workspace) -> pd.DataFrame:
    """Those of every run that is kept, oldest first. A damaged file is set aside."""
    tables = [_read(workspace, path) for path in sorted(workspace.history.glob("[0-9]*.parquet"))]
    if not tables:
        return INDICATOR_HISTORY.frame()
    return INDICATOR_HISTORY.frame(pa.concat_tables(tables).to_pandas())


def _read(workspace: Workspace, path: Path) -> pa.Table:
    content = pa.BufferReader(path.read_bytes())  # outside the try: a busy file is not damaged
    try:
        table = pq.ParquetFile(content, page_checksum_verification=True).read(use_threads=False)
        table.validate(full=True)
        return table.select(_SCHEMA.names).cast(_SCHEMA)
    except (pa.ArrowException, OSError, KeyError, ValueError):
        workspace.set_aside(path, "history")
        return _SCHEMA.empty_table()

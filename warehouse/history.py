"""The headline indicators of each run, one Parquet file a run."""

import pandas as pd
import pyarrow.dataset

from ..schemas.results.records import INDICATOR_HISTORY
from .atomic import replacing
from .workspace import Workspace


def save_indicators(workspace: Workspace, run_id: str, indicators: pd.DataFrame) -> None:
    with replacing(workspace.history / f"{run_id}.parquet") as draft:
        indicators.to_parquet(draft, index=False)


def read_indicators(workspace: Workspace) -> pd.DataFrame:
    """Those of every run that is kept, oldest first."""
    paths = sorted(map(str, workspace.history.glob("[0-9]*.parquet")))
    if not paths:
        return INDICATOR_HISTORY.frame()
    return INDICATOR_HISTORY.frame(pyarrow.dataset.dataset(paths).to_table().to_pandas())

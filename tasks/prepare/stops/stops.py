"""Joins lines into stops, on evidence, and times each stop once."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...read.cells.money import currency_in
from ...tables import PENDING_NOTICES
from ..merge.tables import FLEET, OPERATIONS
from .tables import (
    JOINED_STOPS,
    LINE_PARTS,
    PAIRED_LINES,
    STOP_COMPONENTS,
    STOP_LINES,
    STOP_PARTS,
    WORK_LINES,
)


@step(
    "steps.join_stops",
    reads=[FLEET, WORK_LINES, LINE_PARTS, PAIRED_LINES, OPERATIONS],
    settings=["currency"],
    writes=[JOINED_STOPS, STOP_LINES, STOP_PARTS, STOP_COMPONENTS, PENDING_NOTICES],
)
def join_stops(tables: Inputs, settings: Settings) -> None:
    tables.execute("impossible_times.sql")
    tables.put("joined", _groups(tables.frame("links.sql")))
    tables.execute("stops.sql", currency=currency_of(settings))
    if tables.value("SELECT bool_or(until > since + INTERVAL 31 DAY) FROM long_spans"):
        tables.execute("long_orders.sql")


def currency_of(settings: Settings) -> str | None:
    """The setting as a code, so that "грн" there and "₴" in a log are one currency."""
    return settings.currency and (currency_in(settings.currency) or settings.currency)


def _groups(links: pd.DataFrame) -> pd.DataFrame:
    """Numbers the sets of lines that links connect, however indirectly."""
    keys, ends = np.unique(links.to_numpy(np.int64).ravel(), return_inverse=True)
    graph = coo_array((np.ones(len(links)), (ends[::2], ends[1::2])), (len(keys), len(keys)))
    return pd.DataFrame({"row_key": keys, "group_no": connected_components(graph)[1]})

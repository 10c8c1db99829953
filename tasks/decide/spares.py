"""Chooses the stock that covers each cohort's failures at the service level."""

import math

import pandas as pd

from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from .demand import failure_counts
from .tables import FAILURE_COUNTS, FORECASTS, SPARES


@step(
    "steps.choose_spares",
    reads=[FORECASTS, FAILURE_COUNTS],
    settings=["service_level"],
    writes=[SPARES],
)
def choose_spares(tables: Inputs, settings: Settings) -> Outputs:
    forecasts, counts = tables[FORECASTS], tables[FAILURE_COUNTS]
    return {SPARES: with_stock(forecasts, counts, settings.service_level)}


def with_stock(forecasts: pd.DataFrame, counts: pd.DataFrame, service_level: float) -> pd.DataFrame:
    """The forecasts with their stock. An assembly is repaired in place, and gets none."""
    count_of = failure_counts(counts)
    is_assembly = forecasts["component_type"].isin(["assembly"])
    stock = [
        count_of[name].quantiles(service_level)[0]
        if name in count_of and not repaired
        else math.nan
        for name, repaired in zip(forecasts["cohort"], is_assembly, strict=True)
    ]
    return SPARES.frame(forecasts.assign(service_level=service_level, stock=stock))

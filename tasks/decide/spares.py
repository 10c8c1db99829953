"""Gives each cohort's forecast its limits, and the stock that covers it at the service level."""

import math

import numpy as np
import pandas as pd

from ...messages import message
from ...models.decisions.spares import predicted
from ...models.life.fit.parametric import join_notes
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from .demand import failure_counts
from .tables import FAILURE_COUNTS, FORECASTS, SPARES, YEAR_EFFECTS


@step(
    "steps.choose_spares",
    reads=[FORECASTS, FAILURE_COUNTS, YEAR_EFFECTS],
    settings=["service_level", "confidence"],
    writes=[SPARES],
)
def choose_spares(tables: Inputs, settings: Settings) -> Outputs:
    given = tables[FORECASTS], tables[FAILURE_COUNTS], tables[YEAR_EFFECTS]
    return {SPARES: with_stock(*given, settings.service_level, settings.confidence)}


def with_stock(
    forecasts: pd.DataFrame,
    counts: pd.DataFrame,
    years: pd.DataFrame,
    service_level: float,
    confidence: float,
) -> pd.DataFrame:
    """The forecasts for a year of unknown luck. An assembly is repaired, and gets no stock."""
    count_of = failure_counts(counts)
    effects = dict(zip(years["cohort"], years[["factor", "variation"]].to_numpy(), strict=True))
    found, notes = np.full((len(forecasts), 4), math.nan), list(forecasts["note"].fillna(""))
    columns = forecasts[["cohort", "expected_failures", "horizon_days"]].fillna({"horizon_days": 1})
    for row, (name, expected, days) in enumerate(columns.itertuples(index=False)):
        if name not in count_of:
            continue
        count = count_of[name]
        if name in effects:
            factor, variation = effects[name]
            # Good and bad years partly cancel over a longer horizon.
            count = count.in_year(factor, variation / math.sqrt(max(days / 365, 1)))
            expected *= factor
            if abs(factor - 1) >= 0.05 and expected > 0:
                notes[row] = join_notes(notes[row], message("life.spares.follows_recent_years"))
        failures, stock = predicted(expected, count, confidence, service_level)
        found[row] = failures.value, failures.low, failures.high, stock
    found[forecasts["component_type"].isin(["assembly"]), 3] = math.nan
    names = "expected_failures", "expected_failures_low", "expected_failures_high", "stock"
    filled = dict(zip(names, found.T, strict=True))
    notes = np.array([note or None for note in notes], object)
    return SPARES.frame(forecasts.assign(service_level=service_level, note=notes, **filled))

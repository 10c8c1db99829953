"""The demand for parts, on its way from the cohorts' models to an order."""

from dataclasses import replace

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.table import Column, count, text
from ..tables import working

FORECASTS = replace(SPARES_FORECAST, name="forecasts", meaning="The demand, with no stock yet")
SPARES = replace(SPARES_FORECAST, name="spares", meaning="The stock, not yet an order")
FAILURE_COUNTS = working(
    "failure_counts",
    "The distribution of each cohort's failures ahead, as the fields of a FailureCount",
    text="cohort",
    real="scenario weight score mean variance",
)
MACHINE_SHARES = working(
    "machine_shares",
    "Each machine's share of its cohort's expected failures",
    text("cohort", "The cohort"),
    count("machine", "The machine's place in the cohort, by part_no and from 0"),
    Column("share", "real", "0 to 1"),
)

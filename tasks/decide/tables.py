"""The demand for parts, on its way from the cohorts' models to an order."""

from dataclasses import replace

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.results.costs import WORK_DUE
from ...schemas.table import Column, count, text
from ..tables import working

FORECASTS = replace(
    SPARES_FORECAST, name="forecasts", meaning="The demand, with no limits or stock yet"
)
SPARES = replace(SPARES_FORECAST, name="spares", meaning="The stock, not yet an order")
FAILURE_COUNTS = working(
    "failure_counts",
    "The distribution of each cohort's failures ahead, as the fields of a FailureCount",
    text="cohort",
    real="scenario weight score mean variance",
)
YEAR_EFFECTS = working(
    "year_effects",
    "What the differences between years do to the forecast of each cohort that has a log",
    text("cohort", "The cohort"),
    text("model", "Its model"),
    Column("factor", "real", "On the expected failures; 1 unless their level has drifted"),
    Column("variation", "real", "The coefficient of variation that the next year adds"),
    Column("model_variation", "real", "That between the years of the whole model"),
)
MACHINE_SHARES = working(
    "machine_shares",
    "Each machine's share of its cohort's expected failures",
    text("cohort", "The cohort"),
    count("machine", "The machine's place in the cohort, by part_no and from 0"),
    Column("share", "real", "0 to 1"),
)
DUE_SERVICES = working(
    "due_services",
    "The next service of each machine in service that counts hours",
    text="kind unit service status note",
    integer="machine_no",
    real="every due_at_usage",
)
WORK_AHEAD = working(
    "work_ahead",
    "The work that is due, with no costs yet",
    *WORK_DUE.without("expected_cost", "currency").columns,
)
UNPRICED_FORECASTS = working(
    "unpriced_forecasts",
    "What the work that is due needs of spares_forecast",
    text="cohort unit policy status note",
    real="replace_every expected_failures",
)

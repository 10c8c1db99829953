"""The cohorts, their lives, and what is estimated from them for later steps."""

from dataclasses import replace

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.table import Column, count, text
from ..tables import ROW_KEY, working

COHORT_LIVES = working(
    "cohort_lives",
    "The lives, with the usage ahead of those in service",
    ROW_KEY,
    text="cohort machine_id position ending source_file source_sheet",
    integer="life machine_no count source_row",
    real="usage usage_to entry horizon_usage",
    boolean="failed position_guessed",
    date="ended_on",
)
COHORT_FACTS = working(
    "cohort_facts",
    "Each cohort's counts, costs and assumptions",
    text="cohort family model component unit",
    integer="n_units n_failed n_machines n_guessed",
    real="design_safety_factor part_cost failure_cost mean_failure_age oldest_age total_usage",
)
COHORT_INTERVALS = working(
    "cohort_intervals",
    "The intervals in which lives were given",
    text="cohort",
    real="usage_from usage_to",
    integer="failed suspended",
)
FORECASTS = replace(SPARES_FORECAST, name="forecasts", meaning="The spares, not yet an order")
MACHINE_SHARES = working(
    "machine_shares",
    "Each machine's share of its cohort's expected failures",
    text("cohort", "The cohort"),
    count("machine", "The machine's place in the cohort, by part_no and from 0"),
    Column("share", "real", "0 to 1"),
)

"""Sums the money spent and the parts used. Plain sums count everything, and need no model."""

from ...schemas.results.costs import MACHINE_COSTS, PART_USAGE
from ...schemas.settings import Settings
from .. import tables as t
from ..engine.step import Inputs, step


@step(
    "steps.sum_costs",
    reads=[
        t.FLEET,
        t.STOP_LINES,
        t.JOINED_STOPS,
        t.LINE_PARTS,
        t.STOP_PARTS,
        t.STOP_COMPONENTS,
        t.USAGE_PERIODS,
    ],
    writes=[MACHINE_COSTS, PART_USAGE, t.PENDING_NOTICES],
)
def sum_costs(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "costs.sql", season_start=settings.season_start, hourly=settings.downtime_cost_per_hour
    )

"""Sums the money spent and the parts used. Plain sums count everything, and need no model."""

from ...schemas.results.costs import MACHINE_COSTS, PART_USAGE
from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..prepare.merge.tables import FLEET
from ..prepare.stops.tables import JOINED_STOPS, LINE_PARTS, STOP_COMPONENTS, STOP_LINES, STOP_PARTS
from ..prepare.usage.tables import USAGE_PERIODS
from ..tables import PENDING_NOTICES


@step(
    "steps.sum_costs",
    reads=[
        FLEET,
        STOP_LINES,
        JOINED_STOPS,
        LINE_PARTS,
        STOP_PARTS,
        STOP_COMPONENTS,
        USAGE_PERIODS,
    ],
    settings=["season_start", "downtime_cost_per_hour"],
    writes=[MACHINE_COSTS, PART_USAGE, PENDING_NOTICES],
)
def sum_costs(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "costs.sql", season_start=settings.season_start, hourly=settings.downtime_cost_per_hour
    )

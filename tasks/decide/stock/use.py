"""Sums up each part's use, and the pace of the machines that carry it. No given price enters it."""

from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...prepare.merge.tables import CATALOGUE, FLEET
from ...prepare.removals.tables import MODEL_PARTS
from ...prepare.stops.tables import JOINED_STOPS, LINE_PARTS, STOP_LINES, STOP_PARTS
from ...prepare.usage.tables import MACHINE_UNITS, MACHINE_USAGE, TODAY, USAGE_PERIODS
from ...prepare.windows.tables import IN_SERVICE, WATCHED_FAILURES, WINDOWS
from .tables import LAST_YEAR, MODEL_PACE, PART_USE

# What a machine that logs no hours is taken to work in a year.
ASSUMED_YEARLY_HOURS = 600
# A shorter wait was for a mechanic or a trip to the store, and not for a delivery.
_SHORTEST_DELIVERY_HOURS = 3
# A wait counts as a day at least, and as this at most: beyond it, the repair was put off.
_LONGEST_DELIVERY_DAYS = 90


@step(
    "steps.sum_part_use",
    reads=[
        FLEET,
        TODAY,
        IN_SERVICE,
        CATALOGUE.only("model", "component", "component_type"),
        MODEL_PARTS.only("model", "component", "quantity", "listed_quantity"),
        MACHINE_UNITS,
        MACHINE_USAGE,
        USAGE_PERIODS,
        WINDOWS,
        WATCHED_FAILURES.only("stop_key"),
        JOINED_STOPS,
        STOP_LINES,
        STOP_PARTS,
        LINE_PARTS,
    ],
    writes=[PART_USE, MODEL_PACE, LAST_YEAR],
)
def sum_part_use(tables: Inputs, settings: Settings) -> None:
    tables.execute("pace.sql", yearly_hours=ASSUMED_YEARLY_HOURS)
    tables.execute(
        "use.sql",
        shortest_delivery=_SHORTEST_DELIVERY_HOURS,
        longest_delivery=_LONGEST_DELIVERY_DAYS,
    )

"""Times each failure, and totals usage, failures and downtime by machine and season."""

from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, step


@step(
    "steps.time_stops",
    reads=[
        t.FLEET,
        t.COUNTED_FAILURES,
        t.MAINTENANCE,
        t.SEASON_USAGE,
        t.MACHINE_UNITS,
        t.MODEL_UNITS,
    ],
    writes=[t.TIMED_FAILURES, t.MACHINE_SEASONS, t.TOTALS, t.PENDING_NOTICES],
)
def time_stops(tables: Inputs, settings: Settings) -> None:
    tables.execute("stops.sql", season_start=settings.season_start)

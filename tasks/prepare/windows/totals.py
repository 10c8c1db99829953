"""Counts the stops that lie in windows, and totals them with the usage by machine and season."""

from ....schemas.results.fleet import STOPS
from ....schemas.settings import Settings
from ... import tables as t
from ...engine.step import Inputs, step


@step(
    "steps.count_stops",
    reads=[
        t.SHEETS,
        t.FLEET,
        t.JOINED_STOPS,
        t.WINDOWS,
        t.WATCHED_SEASONS,
        t.USAGE_PERIODS,
        t.MACHINE_USAGE,
        t.EVENT_USAGE,
        t.MACHINE_UNITS,
        t.MODEL_UNITS,
        t.LOG_FACTS,
    ],
    writes=[STOPS, t.WATCHED_FAILURES, t.MACHINE_SEASONS, t.TOTALS, t.PENDING_NOTICES],
)
def count_stops(tables: Inputs, settings: Settings) -> None:
    tables.execute("totals.sql", season_start=settings.season_start)

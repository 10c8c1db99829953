"""Counts the stops that lie in windows, and totals them with the usage by machine and season."""

from ....schemas.results.fleet import STOPS
from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...intake.tables import SHEET_NAMES
from ...tables import PENDING_NOTICES
from ..merge.tables import FLEET
from ..stops.tables import JOINED_STOPS, LOG_FACTS
from ..usage.tables import EVENT_USAGE, MACHINE_UNITS, MACHINE_USAGE, MODEL_UNITS, USAGE_PERIODS
from .tables import MACHINE_SEASONS, TOTALS, WATCHED_FAILURES, WATCHED_SEASONS, WINDOWS


@step(
    "steps.count_stops",
    reads=[
        SHEET_NAMES,
        FLEET,
        JOINED_STOPS,
        WINDOWS,
        WATCHED_SEASONS,
        USAGE_PERIODS,
        MACHINE_USAGE,
        EVENT_USAGE,
        MACHINE_UNITS,
        MODEL_UNITS,
        LOG_FACTS,
    ],
    settings=["season_start"],
    writes=[STOPS, WATCHED_FAILURES, MACHINE_SEASONS, TOTALS, PENDING_NOTICES],
)
def count_stops(tables: Inputs, settings: Settings) -> None:
    tables.execute("totals.sql", season_start=settings.season_start)

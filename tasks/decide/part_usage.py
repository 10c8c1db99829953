"""Sums the parts used and their cost. Plain sums count everything, and need no model."""

from ...schemas.results.fleet import PART_USAGE
from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, step


@step(
    "steps.sum_parts",
    reads=[t.FLEET, t.STOP_LINES, t.LINE_PARTS, t.STOP_PARTS],
    writes=[PART_USAGE],
)
def sum_parts(tables: Inputs, settings: Settings) -> None:
    tables.execute("part_usage.sql", season_start=settings.season_start)

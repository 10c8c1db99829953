"""Looks over the stops and the lives for signs that the log is not what it seems."""

from ...schemas.settings import Settings
from .. import tables as t
from ..engine.step import Inputs, step
from ..estimate.lives import settings_of

_SETTINGS_WITH_A_UNIT = {"interval_width", "omega0", "target_usage", "horizon"}


@step(
    "steps.raise_doubts",
    reads=[
        t.SHEETS,
        t.UNREAD_ROWS,
        t.SET_ASIDE,
        t.FLEET,
        t.OPERATIONS,
        t.STOP_LINES,
        t.HISTORIES,
        t.MACHINE_USAGE,
        t.USAGE_PERIODS,
        t.EVENT_USAGE,
        t.MACHINE_UNITS,
        t.WATCHED_SEASONS,
        t.WATCHED_FAILURES,
        t.IN_SERVICE,
        t.TOTALS,
        t.MODEL_PARTS,
        t.MACHINE_PARTS,
        t.PART_WINDOWS,
        t.REMOVALS,
        t.COHORT_FACTS,
        t.COHORT_LIVES,
        t.JOINED_STOPS,
        t.STOP_PARTS,
        t.FAILURES,
        t.MAINTENANCE,
    ],
    writes=[t.RAISED_DOUBTS, t.PENDING_NOTICES],
)
def raise_doubts(tables: Inputs, settings: Settings) -> None:
    with_units = []
    for cohort, family in tables.rows("SELECT cohort, family FROM cohort_facts"):
        block = settings_of(settings, cohort, family)
        if any(getattr(block, key) for key in _SETTINGS_WITH_A_UNIT):
            with_units.append(cohort)
    for script in ("lost_rows.sql", "stops.sql", "write_offs.sql", "dates.sql", "lives.sql"):
        tables.execute(script, with_units=with_units)

"""Looks over the stops and the lives for signs that the log is not what it seems."""

from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..estimate.lives import settings_by_cohort
from ..estimate.tables import COHORT_FACTS, COHORT_LIVES
from ..intake.tables import SHEET_NAMES, UNREAD_ROWS, UNSURE_SHEETS
from ..prepare.merge.tables import FAILURES, FLEET, HISTORIES, MAINTENANCE, OPERATIONS
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS, PART_WINDOWS, REMOVALS
from ..prepare.stops.tables import FORMER_NAMES, JOINED_STOPS, STOP_LINES, STOP_PARTS
from ..prepare.usage.tables import EVENT_USAGE, MACHINE_UNITS, MACHINE_USAGE, USAGE_PERIODS
from ..prepare.windows.tables import IN_SERVICE, TOTALS, WATCHED_FAILURES, WATCHED_SEASONS
from ..tables import PENDING_NOTICES, RAISED_DOUBTS, SET_ASIDE

_SETTINGS_WITH_A_UNIT = {"interval_width", "omega0", "target_usage", "horizon"}


@step(
    "steps.raise_doubts",
    reads=[
        FORMER_NAMES,
        SHEET_NAMES,
        UNREAD_ROWS,
        UNSURE_SHEETS,
        SET_ASIDE,
        FLEET,
        OPERATIONS,
        STOP_LINES,
        HISTORIES,
        MACHINE_USAGE,
        USAGE_PERIODS,
        EVENT_USAGE,
        MACHINE_UNITS,
        WATCHED_SEASONS,
        WATCHED_FAILURES,
        IN_SERVICE,
        TOTALS,
        MODEL_PARTS.only(
            "model", "component", "listed_quantity", "unit", "life_unit", "replace_every"
        ),
        MACHINE_PARTS,
        PART_WINDOWS,
        REMOVALS,
        COHORT_FACTS,
        COHORT_LIVES,
        JOINED_STOPS,
        STOP_PARTS,
        FAILURES,
        MAINTENANCE,
    ],
    settings=["cohorts"],
    writes=[RAISED_DOUBTS, PENDING_NOTICES],
)
def raise_doubts(tables: Inputs, settings: Settings) -> None:
    with_units, settings_of = [], settings_by_cohort(tables, settings)
    for cohort, family in tables.rows("SELECT cohort, family FROM cohort_facts"):
        block = settings_of(cohort, family)
        if any(getattr(block, key) for key in _SETTINGS_WITH_A_UNIT):
            with_units.append(cohort)
    for script in ("lost_rows.sql", "stops.sql", "dates.sql", "lives.sql"):
        tables.execute(script, with_units=with_units)

"""Builds the life of every part from the logs, and sorts the lives into cohorts."""

import difflib
from collections.abc import Iterator

from ...messages import message
from ...schemas.names import name_key
from ...schemas.notice import Notice
from ...schemas.results.fleet import LIVES
from ...schemas.settings import CohortSettings, Settings
from ..engine.step import Inputs, Outputs, step
from ..intake.tables import SHEET_NAMES
from ..prepare.merge.tables import LIFE_INTERVALS, LIFETIMES
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS, PART_WINDOWS, REMOVALS
from ..tables import PENDING_NOTICES
from .tables import COHORT_FACTS, COHORT_INTERVALS, COHORT_LIVES


@step(
    "steps.build_lives",
    reads=[
        MODEL_PARTS,
        MACHINE_PARTS,
        PART_WINDOWS,
        REMOVALS,
        LIFETIMES,
        LIFE_INTERVALS,
        SHEET_NAMES,
    ],
    settings=["cohorts"],
    writes=[LIVES, COHORT_LIVES, COHORT_FACTS, COHORT_INTERVALS, PENDING_NOTICES],
)
def build_lives(tables: Inputs, settings: Settings) -> Outputs:
    renewed = [
        cohort
        for cohort, family in tables.rows("SELECT DISTINCT cohort, family FROM machine_parts")
        if settings_of(settings, cohort, family).original_parts is False
    ]
    tables.execute("lives.sql", renewed=renewed)
    columns = ", ".join(LIVES.column_names)
    tables.execute(f"CREATE VIEW lives AS SELECT {columns} FROM cohort_lives ORDER BY cohort, life")
    return {PENDING_NOTICES: list(_unused_settings(tables, settings))}


def settings_of(settings: Settings, cohort: str, family: str | None) -> CohortSettings:
    """A cohort that group_by has split takes its own settings over those of model/component."""
    if not settings.cohorts:
        return CohortSettings()
    blocks = {name_key(name): block for name, block in settings.cohorts.items()}
    chosen = {}
    for name in filter(None, (family, cohort)):
        if block := blocks.get(name_key(name)):
            given = block.model_dump(exclude_unset=True)
            if given.keys() & {"omega0", "safety_factor"}:
                chosen |= {"omega0": None, "safety_factor": None}
            chosen |= given
    return CohortSettings.model_construct(**chosen)


def _unused_settings(tables: Inputs, settings: Settings) -> Iterator[Notice]:
    known = [name for row in tables.rows("SELECT cohort, family FROM cohort_facts") for name in row]
    known = sorted(set(filter(None, known)))
    keys = set(map(name_key, known))
    for name in settings.cohorts:
        if name_key(name) not in keys:
            if nearest := difflib.get_close_matches(name, known, n=1):
                text = message("estimates.misspelt_cohort", name=name, nearest=nearest[0])
            else:
                text = message("estimates.unknown_cohort", name=name)
            yield Notice("unknown_cohort", text, subject=name)

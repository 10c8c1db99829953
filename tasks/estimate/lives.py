"""Builds the life of every part from the logs, and sorts the lives into cohorts."""

import difflib
from collections.abc import Callable, Iterator

from ...messages import message
from ...schemas.names import name_key
from ...schemas.notice import Notice
from ...schemas.results.fleet import LIVES
from ...schemas.settings import CohortSettings, Settings
from ..engine.step import Inputs, Outputs, step
from ..intake.tables import SHEET_NAMES
from ..prepare.merge.tables import FAILURES, LIFE_INTERVALS, LIFETIMES
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS, PART_WINDOWS, REMOVALS
from ..prepare.stops.former_names import cohort_blocks, names_now
from ..prepare.stops.tables import FORMER_NAMES
from ..tables import PENDING_NOTICES
from .tables import COHORT_FACTS, COHORT_INTERVALS, COHORT_LIVES


@step(
    "steps.build_lives",
    reads=[
        FORMER_NAMES,
        MODEL_PARTS,
        MACHINE_PARTS,
        PART_WINDOWS,
        REMOVALS,
        FAILURES.only("row_key", "failure_mode"),
        LIFETIMES,
        LIFE_INTERVALS,
        SHEET_NAMES,
    ],
    settings=["cohorts"],
    writes=[LIVES, COHORT_LIVES, COHORT_FACTS, COHORT_INTERVALS, PENDING_NOTICES],
)
def build_lives(tables: Inputs, settings: Settings) -> Outputs:
    settings_of = settings_by_cohort(tables, settings)
    renewed = [
        cohort
        for cohort, family in tables.rows("SELECT DISTINCT cohort, family FROM machine_parts")
        if settings_of(cohort, family).original_parts is False
    ]
    tables.execute("lives.sql", renewed=renewed)
    columns = ", ".join(LIVES.column_names)
    tables.execute(f"CREATE VIEW lives AS SELECT {columns} FROM cohort_lives")
    return {PENDING_NOTICES: list(_unused_settings(tables, settings))}


def settings_by_cohort(
    tables: Inputs, settings: Settings
) -> Callable[[str, str | None], CohortSettings]:
    """A look-up of a cohort's settings, by its name and its model/component.

    A cohort that group_by has split takes its own settings over those of model/component.
    """
    unset = CohortSettings()
    named = cohort_blocks(tables, settings)
    blocks = {key: block.model_dump(exclude_unset=True) for key, block in named.items()}

    def settings_of(cohort: str, family: str | None) -> CohortSettings:
        chosen = {}
        for name in filter(None, (family, cohort) if blocks else ()):
            given = blocks.get(name_key(name), {})
            if given.keys() & {"omega0", "safety_factor"}:
                chosen |= {"omega0": None, "safety_factor": None}
            chosen |= given
        return CohortSettings.model_construct(**chosen) if chosen else unset

    return settings_of


def _unused_settings(tables: Inputs, settings: Settings) -> Iterator[Notice]:
    known = [name for row in tables.rows("SELECT cohort, family FROM cohort_facts") for name in row]
    known = sorted(set(filter(None, known)))
    keys = set(map(name_key, known))
    for name, others in names_now(tables, settings).items():
        if keys.isdisjoint(map(name_key, (name, *others))):
            if nearest := difflib.get_close_matches(name, known, n=1):
                text = message("estimates.misspelt_cohort", name=name, nearest=nearest[0])
            else:
                text = message("estimates.unknown_cohort", name=name)
            yield Notice("unknown_cohort", text, subject=name)

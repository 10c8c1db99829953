"""The steps that fit each cohort, and compare groups of machines."""

from functools import partial

from ...schemas.results.cohort_estimates import ESTIMATED_TABLES, GROUP_EFFECTS
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..prepare.removals.tables import (
    MACHINE_LEVELS,
)
from ..tables import unmarked
from .batches import compute_changed
from .cohort_logs import REMOVAL_COLUMNS, WINDOW_COLUMNS
from .cohort_options import OPTION_COLUMNS
from .compare_groups import compare_groups, flag_group_effects
from .fit_cohorts import FITTED_TABLES, fit_cohorts
from .gather import EVIDENCE, evidence_of
from .tables import (
    COHORT_FACTS,
    COHORT_INTERVALS,
    COHORT_OPTIONS,
)

_WRITTEN = {
    table: unmarked(table) if table in ESTIMATED_TABLES else table for table in FITTED_TABLES
}


@step(
    "steps.estimate_cohorts",
    reads=[*EVIDENCE, COHORT_INTERVALS],
    settings=["confidence"],
    writes=_WRITTEN.values(),
    uses_run=True,
)
def estimate_cohorts(tables: Inputs, run: Run) -> Outputs:
    options = tables[COHORT_OPTIONS][OPTION_COLUMNS]
    intervals = tables.frame("FROM cohort_intervals ORDER BY cohort, usage_from")
    # Apart from the lives, so that a cohort with no modes pays nothing for them.
    modes = tables.frame(
        "SELECT cohort, failure_mode FROM cohort_lives WHERE cohort IN"
        " (SELECT cohort FROM cohort_lives WHERE failure_mode IS NOT NULL) ORDER BY cohort, life"
    )
    fit = partial(fit_cohorts, confidence=run.settings.confidence)
    found, run.record.counts["cohorts_fitted"] = compute_changed(
        run, "cohort", fit, [options, intervals, *evidence_of(tables), modes], FITTED_TABLES
    )
    return {_WRITTEN[table]: rows for table, rows in found.items()}


@step(
    "steps.compare_attributes",
    reads=[*EVIDENCE, COHORT_FACTS, MACHINE_LEVELS],
    settings=["confidence"],
    writes=[unmarked(GROUP_EFFECTS)],
    uses_run=True,
)
def compare_attributes(tables: Inputs, run: Run) -> Outputs:
    lives = tables.frame(
        """
        SELECT family, model, component, attribute, level, machine_id, usage, failed, entry, count
        FROM cohort_lives JOIN cohort_facts USING (cohort) JOIN machine_levels USING (machine_no)
        ORDER BY family, attribute, cohort, life
        """
    )
    options = tables[COHORT_OPTIONS]
    ways = options.drop_duplicates("family")[["family", "original_parts", "repairs"]]
    windows, removals = (
        tables.frame(
            f"SELECT family, attribute, level, {', '.join(columns)}"
            f" FROM {view} JOIN machine_levels USING (machine_no) ORDER BY attribute, {order}"
        )
        for view, columns, order in (
            ("cohort_windows", WINDOW_COLUMNS, "part_no, start_usage, end_usage"),
            ("cohort_removals", REMOVAL_COLUMNS, "removal_no"),
        )
    )
    confidence = run.settings.confidence
    compare = partial(compare_groups, confidence=confidence)
    found, _ = compute_changed(
        run, "family", compare, [lives, windows, removals, ways], [GROUP_EFFECTS]
    )
    return {
        unmarked(GROUP_EFFECTS): flag_group_effects(found[GROUP_EFFECTS], confidence=confidence)
    }

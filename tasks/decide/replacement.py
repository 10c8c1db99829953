"""Plans each cohort's replacement by age, from its stored model and its costs."""

from functools import partial
from itertools import repeat

import pandas as pd

from ...models.decisions.replacement import plan_for
from ...schemas.results.cohort_decisions import REPLACEMENT_PLANS
from ...schemas.results.cohort_survival import COHORT_MODELS
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..estimate.batches import compute_changed
from ..estimate.cohort_logs import evidence_by_cohort
from ..estimate.fit_rows import Rows, TableRows, attempt, frames_by_cohort
from ..estimate.gather import EVIDENCE, evidence_of
from ..estimate.lives import settings_by_cohort
from ..estimate.stored_model import StoredModel
from ..prepare.merge.tables import CATALOGUE
from ..prepare.stops.tables import FORMER_NAMES
from ..tables import unmarked
from .stock.tables import PART_TERMS


@step(
    "steps.plan_replacements",
    reads=[
        FORMER_NAMES,
        unmarked(COHORT_MODELS),
        CATALOGUE.only("model", "component", "failure_cost"),
        PART_TERMS.only("model", "component", "planned_cost", "fitting_cost"),
        *EVIDENCE,
    ],
    settings=["confidence", "cohorts"],
    writes=[unmarked(REPLACEMENT_PLANS)],
    uses_run=True,
)
def plan_replacements(tables: Inputs, run: Run) -> Outputs:
    models = tables.frame(
        "SELECT models.*, planned_cost AS part_cost, fitting_cost, failure_cost"
        " FROM unmarked_cohort_models AS models JOIN cohort_options USING (cohort)"
        " LEFT JOIN catalogue USING (model, component)"
        " LEFT JOIN part_terms USING (model, component) ORDER BY cohort"
    )
    given = list(map(settings_by_cohort(tables, run.settings), models["cohort"], repeat(None)))
    for cost in ("part_cost", "failure_cost"):
        models[cost] = models[cost].fillna(
            pd.Series([getattr(g, cost) for g in given], dtype=float)
        )
    # Only the limits of a plan need the lives, and only a part with both costs can have one.
    priced = models.query("part_cost > 0 and failure_cost > 0")["cohort"]
    plan = partial(plan_cohorts, confidence=run.settings.confidence)
    inputs = [models, *(evidence_of(tables, priced) if len(priced) else [])]
    found, _ = compute_changed(run, "cohort", plan, inputs, [REPLACEMENT_PLANS])
    return {unmarked(REPLACEMENT_PLANS): found[REPLACEMENT_PLANS]}


def plan_cohorts(
    models: pd.DataFrame,
    lives: pd.DataFrame | None = None,
    windows: pd.DataFrame | None = None,
    removals: pd.DataFrame | None = None,
    *,
    confidence: float,
) -> dict[str, pd.DataFrame]:
    """`replacement_plans`, from rows of `cohort_models` with their part_cost and failure_cost."""
    evidence = evidence_by_cohort(lives, windows, removals)

    def rows_of(row: Rows) -> list[tuple[str, Rows]]:
        return attempt(_plan_rows(StoredModel(row, evidence, confidence)), REPLACEMENT_PLANS.name)

    return frames_by_cohort(models, rows_of, [REPLACEMENT_PLANS])


def _plan_rows(stored: StoredModel) -> TableRows:
    part_cost, failure_cost = stored.row["part_cost"], stored.row["failure_cost"]
    # People type 0 for a cost that they do not know, so treat it as missing.
    plan = plan_for(stored.model, lambda: stored.fit, part_cost or None, failure_cost or None)
    row = {
        "distribution": stored.model.distribution,
        "part_cost": part_cost,
        "fitting_cost": stored.row.get("fitting_cost"),
        "failure_cost": failure_cost,
        "replacement_age": plan.age,
        "saving": plan.saving,
        "planned_cost_rate": plan.planned_cost_rate,
        "unplanned_cost_rate": plan.unplanned_cost_rate,
        "status": plan.status,
        "note": plan.note,
    }
    yield REPLACEMENT_PLANS.name, row

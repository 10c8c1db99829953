"""One cohort's row of `replacement_plans`. It is made in the cohort's batch, which has the fit."""

from typing import Any

from ...models import plan_replacement
from ..estimate.cohort import Cohort


def replacement_row(cohort: Cohort) -> dict[str, Any]:
    fit, part_cost, failure_cost = cohort.fit, cohort.options.part_cost, cohort.options.failure_cost
    # People type 0 for a cost that they do not know, so treat it as missing.
    plan = plan_replacement(fit, part_cost=part_cost or None, failure_cost=failure_cost or None)
    return {
        "distribution": fit.distribution,
        "part_cost": part_cost,
        "failure_cost": failure_cost,
        "replacement_age": plan.age,
        "saving": plan.saving,
        "planned_cost_rate": plan.planned_cost_rate,
        "unplanned_cost_rate": plan.unplanned_cost_rate,
        "status": plan.status,
        "note": plan.note,
    }

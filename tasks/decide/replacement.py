"""One cohort's row of `replacement_plans`. It is made in the cohort's batch, which has the fit."""

from typing import Any

from ...models.life import LifeFit, plan_replacement


def replacement_row(
    fit: LifeFit, *, part_cost: float | None, failure_cost: float | None
) -> dict[str, Any]:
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

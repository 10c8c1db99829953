"""Which parts are worth replacing before they fail, and why the others are not."""

from ...messages import message
from ..kit.blocks import MOST_ROWS, DataTable, Fold, Text
from ..kit.names import cohort_name
from ..kit.results import Record, Results
from ..kit.wording import Figure, estimate, in_words, listed, money

_NAMES_LISTED = 20


def replacement(results: Results) -> Fold:
    plans = results.rows(
        "FROM replacement_plans WHERE replacement_age IS NOT NULL ORDER BY saving DESC, cohort",
        most=MOST_ROWS,
    )
    title, saving = message("report_labels.planned_replacement"), message("report_labels.saving")
    currency = results.currency
    columns = {
        message("report_labels.part"): lambda r: cohort_name(r.cohort),
        saving: lambda r: estimate(r, "saving", "%"),
        message("report_labels.replace_at"): lambda r: estimate(r, "replacement_age", r.unit),
        message("report_labels.cost_if_planned"): lambda r: _planned_cost(r, currency),
        message("report_labels.cost_of_a_failure"): lambda r: money(r.failure_cost, currency),
    }
    reasons = _reasons(results)
    return Fold(
        title,
        Text(message("report.decisions.replacement_lead") if plans else "", "lead"),
        DataTable(title, plans, columns, source="replacement_plans", sorted_by=saving),
        *reasons,
        lead=message("report_farm.about.replacement"),
        anchor="replacement",
    )


def _planned_cost(plan: Record, currency: str | None) -> Figure:
    fitting = plan.fitting_cost and money(plan.fitting_cost, currency)
    detail = message("stock.with_fitting", money=fitting) if fitting else ""
    return money(plan.part_cost, currency)._replace(detail=detail)


def _reasons(results: Results) -> list[Text]:
    """The cohorts that have no plan, under each reason. Nothing if none could have had one."""
    reasons = results.rows(
        """
        SELECT status, list(cohort ORDER BY cohort) AS cohorts FROM replacement_plans
        WHERE replacement_age IS NULL AND EXISTS (
            FROM replacement_plans
            WHERE replacement_age IS NOT NULL OR status IN ('no_costs', 'no_saving')
        )
        GROUP BY status ORDER BY len(cohorts) DESC, status
        """
    )
    return [
        Text(
            message(
                f"report.no_plan.{r.status}"
                if r.status in ("no_costs", "no_wear_out", "no_saving")
                else "report.no_plan.other",
                cohorts=listed([cohort_name(name) for name in r.cohorts], _NAMES_LISTED),
                reason=in_words(r.status),
            ),
            "reason",
        )
        for r in reasons
    ]

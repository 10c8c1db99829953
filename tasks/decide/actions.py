"""Ranks the things to do, the most valuable first. Only estimates whose status is ok count."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...messages import message
from ...report.kit.names import NO_COMPONENT, cohort_name, known_model, model_name, part_name
from ...report.kit.results import Queries
from ...report.kit.season import DOWNTIME, Season, latest_season
from ...report.kit.wording import amount, estimate, hours, last_year, listed, money, total_cost
from ...schemas.results import RESULTS
from ...schemas.results.costs import ACTIONS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step

_READS = (
    *("machines", "stops", "observation_windows", "rejected_rows", "cohorts", "part_usage"),
    *("model_readiness", "machine_ranking", "failure_trends", "group_effects"),
    *("spares_forecast", "replacement_plans", "work_due", "stock_plan", "stock_summary"),
)
_SETTINGS = ("currency", "season_start", "downtime_cost_per_hour")


class _Action(NamedTuple):
    """A row of `actions`, before it is ranked."""

    kind: str
    subject: str | None
    headline: str
    evidence: str
    at_stake: float | None = None
    currency: str | None = None
    downtime_hours: float | None = None


@step(
    "steps.rank_actions",
    reads=[RESULTS[name] for name in _READS],
    settings=_SETTINGS,
    writes=[ACTIONS],
)
def rank_actions(tables: Inputs, settings: Settings) -> Outputs:
    results = Queries(tables.connection(), {name: getattr(settings, name) for name in _SETTINGS})
    return {ACTIONS: ranked_actions(results)}


def ranked_actions(results: Queries) -> list[dict[str, Any]]:
    """The rows of `actions`, from the other result tables."""
    season = latest_season(results)
    # Those with no known worth keep this order.
    rules = _worse_machine, _replacements, _overdue, _order, _costliest_part, _worsening, _groups
    actions = [action for rule in (*rules, _rejected) for action in rule(results, season)]
    actions.sort(key=lambda action: (-(action.at_stake or 0), -(action.downtime_hours or 0)))
    return [{"rank": n, **action._asdict()} for n, action in enumerate(actions, 1)]


def _at_stake(
    worth: float | None, currency: str | None, lost_hours: float = 0
) -> tuple[float | None, str | None, float | None]:
    """An action's last three fields, blank where they are unknown.

    They are rounded, since the order in which SQL adds would show in the last digits.
    """
    worth = round(worth or 0, 2) or None
    return worth, currency if worth else None, round(lost_hours, 2) or None


def _hourly_cost(results: Queries) -> float:
    return results.settings.get("downtime_cost_per_hour") or 0


def _worse_machine(results: Queries, season: Season | None) -> Iterator[_Action]:
    machines = results.rows(
        """
        FROM machine_ranking SEMI JOIN (
            FROM machines WHERE retired_on IS NULL AND coalesce(logged_to > ?::DATE - 365, true)
        ) USING (machine_id)
        WHERE status = 'ok' AND flagged AND rate_ratio > 1 ORDER BY rank
        """,
        season and season.until,
    )
    if not machines:
        return
    names = [r.machine_id for r in machines]
    # Over the 365 days to the end of the logs, the share of its failures that its like are spared.
    excess = results.rows(
        f"""
        SELECT coalesce(currency, ?::VARCHAR) AS currency, sum(cost * (1 - 1 / rate_ratio)) AS cost,
            sum({DOWNTIME} * (1 - 1 / rate_ratio)) AS hours
        FROM stops JOIN machine_ranking USING (machine_id)
        WHERE NOT planned AND list_contains(?, machine_id) AND date > ?::DATE - 365 GROUP BY 1
        """,
        results.currency,
        names,
        season and season.until,
    )
    lost_hours = sum(r.hours or 0 for r in excess)
    costs = {r.currency: r.cost for r in excess if r.cost}
    currency = next(iter(costs)) if len(costs) == 1 else results.currency
    downtime_cost = lost_hours * _hourly_cost(results) if currency == results.currency else 0
    worst = machines[0]
    ratio = estimate(worst, "rate_ratio")
    code = "of_model" if known_model(worst.model) else "of_fleet"
    evidence = message(
        f"report_findings.worse_evidence.{code}",
        machine=worst.machine_id,
        ratio=ratio,
        model=worst.model,
    )
    headline = message("report_findings.worse", machines=listed(names), count=len(names))
    worth = _at_stake(costs.get(currency, 0) + downtime_cost, currency, lost_hours)
    yield _Action("worse_machine", worst.machine_id, headline, evidence, *worth)


def _replacements(results: Queries, _season: Season | None) -> Iterator[_Action]:
    # A plan that is ok but has a note lies beyond the ages seen. The saving is against running to
    # failure, so a part that is already replaced on a plan does not have it to gain.
    plans = results.rows(
        """
        SELECT p.*, c.model, c.component, (unplanned_cost_rate - planned_cost_rate)
            * if(s.status = 'ok', horizon * parts_in_service * 365 / horizon_days, NULL) AS worth
        FROM replacement_plans AS p JOIN cohorts AS c USING (cohort)
        LEFT JOIN spares_forecast AS s USING (cohort)
        WHERE p.status = 'ok' AND p.note IS NULL AND saving_low > 0 AND replacement_age IS NOT NULL
            AND coalesce(expected_planned, 0) < 0.5
        ORDER BY worth DESC NULLS LAST, saving DESC, cohort
        """,
        most=2,
    )
    for plan in plans:
        part = part_name(plan.model, plan.component or plan.cohort)
        age = amount(plan.replacement_age, plan.unit, 2)
        yield _Action(
            "replacement",
            plan.cohort,
            message("report_findings.replacement", part=part, age=age),
            message("report_findings.replacement_evidence", saving=estimate(plan, "saving", "%")),
            *_at_stake(plan.worth, results.currency),
        )


def _overdue(results: Queries, _season: Season | None) -> Iterator[_Action]:
    jobs = results.rows(
        "FROM work_due WHERE is_overdue AND status = 'ok' AND usage_left IS NOT NULL"
        " ORDER BY due_on, usage_left, machine_id, component"
    )
    if jobs:
        machines = listed(list(dict.fromkeys(r.machine_id for r in jobs)))
        first = jobs[0]
        evidence = message(
            "report_findings.overdue.part"
            if first.component
            else "report_findings.overdue.service",
            machine=first.machine_id,
            part=first.component,
            every=amount(first.every, first.unit),
            usage=amount(round(abs(first.usage_left)), first.unit),
        )
        if first.note and not first.component:
            evidence += " " + message("report_findings.overdue.interval_not_set")
        headline = message("report_findings.overdue_work", machines=machines)
        yield _Action("overdue", first.machine_id, headline, evidence)


def _order(results: Queries, _season: Season | None) -> Iterator[_Action]:
    lines = results.rows(
        "FROM stock_plan WHERE to_order + held_back > 0"
        " ORDER BY order_cost DESC NULLS LAST, to_order DESC, part"
    )
    if not (firm := [r for r in lines if r.to_order]):
        return
    order = results.first("FROM stock_summary")
    headline = message("report_findings.order", count=len(firm))
    if total := total_cost(firm):
        code = "priced" if all(r.order_cost for r in firm) else "partly_priced"
        headline = message(f"report_findings.order_at.{code}", count=len(firm), money=total)
    namesakes = Counter(r.component for r in lines)
    parts = [
        message(
            "report_findings.quantity_of",
            count=r.to_order,
            part=part_name(model_name(r.models), r.component)
            if namesakes[r.component] > 1
            else r.component,
        )
        for r in firm[:2]
    ]
    evidence = [message("report_findings.order_largest", parts=listed(parts)), last_year(order)]
    if held := len(lines) - len(firm):
        evidence.append(message("stock.lines_held_back", count=held))
    if rough := sum(r.status != "ok" for r in firm):
        evidence.append(message("stock.lines_in_doubt", count=rough))
    saved = order.downtime_saved_hours or 0
    net = max(saved * order.downtime_cost_per_hour - (order.holding_cost or 0), 0)
    # With no price, the cost of holding is unknown, and so is the gain.
    worth = _at_stake(net if total else None, order.currency, saved if net else 0)
    if worth[0]:
        evidence.append(message("report_findings.order_waiting", hours=hours(saved)))
    yield _Action("order", firm[0].part, headline, " ".join(filter(None, evidence)), *worth)


def _costliest_part(results: Queries, season: Season | None) -> Iterator[_Action]:
    """The costliest repeated failure, from plain sums, which even the smallest farm has."""
    parts = results.rows(
        "FROM part_usage WHERE season = ? AND failed > 1 AND component <> ?"
        " ORDER BY cost DESC NULLS LAST, failed DESC, model, component",
        season and season.name,
        NO_COMPONENT,
    )
    if not (season and parts):
        return
    by_cost = len({r.currency for r in parts if r.cost}) == 1
    top = parts[0] if by_cost else max(parts, key=lambda r: r.failed)
    kind = "costliest" if by_cost else "commonest"
    headline = message(f"report_findings.repeat.{kind}", part=part_name(top.model, top.component))
    evidence = message(
        f"report_findings.repeat_evidence.{kind}",
        count=top.failed,
        season=season.name,
        money=money(top.cost, top.currency),
    )
    yield _Action("repeated_failure", f"{top.model}/{top.component}", headline, evidence)


def _worsening(results: Queries, _season: Season | None) -> Iterator[_Action]:
    trends = results.rows(
        "FROM failure_trends WHERE status = 'ok' AND trend = 'worsening'"
        " ORDER BY scope DESC, adjusted_p_value, name"
    )
    if trends:
        names = [r.name if r.scope == "machine" else known_model(r.name) for r in trends]
        headline = message("report_findings.fleet_worsening")
        if all(names):
            headline = message("report_findings.worsening", names=listed(names))
        evidence = message("report_findings.worsening_evidence")
        yield _Action("worsening", trends[0].name, headline, evidence)


def _groups(results: Queries, _season: Season | None) -> Iterator[_Action]:
    effect = results.first(
        "FROM group_effects WHERE status = 'ok' AND flagged AND life_ratio IS NOT NULL"
        " ORDER BY adjusted_p_value, family, attribute, level"
    )
    if effect:
        part = part_name(effect.model, effect.component) or cohort_name(effect.family)
        evidence = message(
            "report_findings.groups_evidence",
            level=effect.level,
            ratio=estimate(effect, "life_ratio"),
            reference=effect.reference_level,
        )
        headline = message("report_findings.groups", part=part, attribute=effect.attribute)
        yield _Action("group_effect", effect.family, headline, evidence)


def _rejected(results: Queries, _season: Season | None) -> Iterator[_Action]:
    if count := results.first("SELECT count(*) AS n FROM rejected_rows").n:
        headline = message("report_findings.rejected", count=count)
        yield _Action("rejected_rows", None, headline, message("report.quality.rejected_lead"))

"""The few things to do, the most valuable first. Only estimates whose status is ok count."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ...messages import message
from ..kit.blocks import Finding
from ..kit.names import NO_COMPONENT, cohort_name, known_model, part_name
from ..kit.results import Results
from ..kit.wording import amount, either, estimate, hours, listed, money
from .orders import total_cost
from .season import DOWNTIME, Season, sums

_MOST_ACTIONS = 5


class _Action(NamedTuple):
    """What doing it could save in a year, where that can be worked out."""

    finding: Finding
    money: float = 0
    currency: str | None = None
    downtime_hours: float = 0


def things_to_do(results: Results, season: Season | None) -> list[Finding]:
    # Those with no known worth keep this order.
    rules = _worse_machine, _replacements, _overdue, _order, _costliest_part, _worsening, _groups
    actions = [action for rule in (*rules, _rejected) for action in rule(results, season)]
    actions.sort(key=lambda action: (-action.money, -action.downtime_hours))
    return [_with_worth(action) for action in actions[:_MOST_ACTIONS]]


def _with_worth(action: _Action) -> Finding:
    if action.money >= 1:
        return replace(action.finding, worth=money(action.money, action.currency, rough=True).text)
    if action.downtime_hours >= 1:
        return replace(action.finding, worth=amount(action.downtime_hours, "h", 2).text)
    return action.finding


def _hourly_cost(results: Results) -> float:
    return results.settings.get("downtime_cost_per_hour") or 0


def _worse_machine(results: Results, season: Season | None) -> Iterator[_Action]:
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
    finding = Finding(
        message("report_findings.worse", machines=listed(names), count=len(names)),
        evidence,
        "machines",
    )
    yield _Action(finding, costs.get(currency, 0) + downtime_cost, currency, lost_hours)


def _replacements(results: Results, _season: Season | None) -> Iterator[_Action]:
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
        finding = Finding(
            message("report_findings.replacement", part=part, age=age),
            message("report_findings.replacement_evidence", saving=estimate(plan, "saving", "%")),
            "replacement",
        )
        yield _Action(finding, plan.worth or 0, results.currency)


def _overdue(results: Results, _season: Season | None) -> Iterator[_Action]:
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
        yield _Action(Finding(headline, evidence, "due"))


def _order(results: Results, season: Season | None) -> Iterator[_Action]:
    lines = results.rows(
        "SELECT s.*, c.component AS part FROM spares_forecast AS s JOIN cohorts AS c USING (cohort)"
        " WHERE to_order > 0 ORDER BY order_cost DESC NULLS LAST, to_order DESC, cohort"
    )
    if not (firm := [r for r in lines if r.status == "ok"]):
        return
    parts = [
        message("report_findings.quantity_of", count=r.to_order, part=r.part or r.cohort)
        for r in firm
    ]
    evidence = [message("report_findings.order_largest", parts=listed(parts[:2]))]
    if rough := len(lines) - len(firm):
        evidence.append(message("report_findings.order_rough", count=rough))
    waited = sum(r.waiting or 0 for r in sums(results, season.name, None)) if season else 0
    if waited:
        evidence.append(message("report_findings.order_waiting", hours=hours(waited)))
    headline = message("report_findings.order", count=len(firm))
    if total := total_cost(firm):
        code = "priced" if all(r.order_cost for r in firm) else "partly_priced"
        headline = message(f"report_findings.order_at.{code}", count=len(firm), money=total)
    finding = Finding(headline, " ".join(evidence), "order")
    yield _Action(finding, waited * _hourly_cost(results), results.currency, waited)


def _costliest_part(results: Results, season: Season | None) -> Iterator[_Action]:
    """From plain sums, which the smallest farm has."""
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
    yield _Action(Finding(headline, evidence, "parts"))


def _worsening(results: Results, _season: Season | None) -> Iterator[_Action]:
    trends = results.rows(
        "FROM failure_trends WHERE status = 'ok' AND trend = 'worsening'"
        " ORDER BY scope DESC, adjusted_p_value, name"
    )
    if trends:
        names = [r.name if r.scope == "machine" else known_model(r.name) for r in trends]
        headline = message("report_findings.fleet_worsening")
        if all(names):
            headline = message("report_findings.worsening", names=listed(names))
        yield _Action(Finding(headline, message("report_findings.worsening_evidence"), "trends"))


def _groups(results: Results, _season: Season | None) -> Iterator[_Action]:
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
        yield _Action(Finding(headline, evidence, "groups"))


def _rejected(results: Results, _season: Season | None) -> Iterator[_Action]:
    if count := results.first("SELECT count(*) AS n FROM rejected_rows").n:
        headline = message("report_findings.rejected", count=count)
        yield _Action(Finding(headline, message("report.quality.rejected_lead"), "rejected"))


def all_clear(results: Results) -> str:
    """What was tested for, and not found."""
    tested = results.first(
        """
        SELECT
            (SELECT bool_or(flagged) FROM machine_ranking WHERE status = 'ok') AS worse,
            (SELECT bool_or(trend = 'worsening') FROM failure_trends WHERE status = 'ok') AS trend,
            (SELECT bool_or(flagged) FROM group_effects WHERE p_value IS NOT NULL) AS groups
        """
    )
    not_found = "_".join(test for test, found in vars(tested).items() if found is False)
    if not not_found:
        return ""
    attributes = either(results.settings.get("group_by", []))
    return message(f"report_findings.all_clear.{not_found}", attributes=attributes)

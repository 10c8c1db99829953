"""What to order, what to replace, and where to look first."""

from ..messages import message
from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Grid, Section, Table, Text, Topic, caveat, not_drawn
from .charts import Chart, Series, band, points, stepped, xs, ys
from .results import Record, Results, grouped, thinned
from .wording import Figure, amount, either, estimate, listed, p_value, percent, predicted_count

_RUNNERS_UP = 5
_NAMES_LISTED = 20


def decisions(results: Results) -> Section:
    topics = _spares, _replacement, _downtime, _sensors, _worse_machines, _trends, _groups
    return Section(
        message("report_labels.decisions"),
        *(topic(results) for topic in topics),
        anchor="decisions",
    )


def _spares(results: Results) -> Topic:
    forecasts = results.rows(
        "FROM spares_forecast WHERE stock IS NOT NULL ORDER BY stock DESC, cohort", most=MOST_ROWS
    )
    if not forecasts:
        return Topic("")
    columns = {
        message("report_labels.cohort"): lambda r: r.cohort,
        message("report_labels.stock"): lambda r: amount(r.stock),
        message("report_labels.failures_expected"): lambda r: predicted_count(
            r, "expected_failures"
        ),
        message("report_labels.parts_in_service"): lambda r: amount(r.parts_in_service),
        message("report_labels.usage_ahead_of_a_part"): lambda r: amount(r.horizon, r.unit, 2),
    }
    first = forecasts[0]
    return Topic(
        message("report_labels.spares_to_order"),
        Table(message("report_labels.spares"), forecasts, columns, source="spares_forecast"),
        *_reasons(
            results, "spares_forecast", "stock", {}, message("report_labels.lead_in.no_forecast")
        ),
        lead=message(
            "report.decisions.spares_lead",
            chance=percent(first.service_level, 4),
            count=first.horizon_days or 0,
        ),
        anchor="spares",
    )


def _replacement(results: Results) -> Topic:
    plans = results.rows(
        "FROM replacement_plans WHERE replacement_age IS NOT NULL"
        " ORDER BY status <> 'ok', saving DESC, cohort",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.cohort"): lambda r: r.cohort,
        message("report_labels.replace_at"): lambda r: estimate(r, "replacement_age", r.unit),
        message("report_labels.saving"): lambda r: estimate(r, "saving", "%"),
        message("report_labels.cost_if_planned"): lambda r: amount(r.part_cost, digits=6),
        message("report_labels.cost_of_a_failure"): lambda r: amount(r.failure_cost, digits=6),
    }
    no_plan = {
        "no_costs": message("report_labels.lead_in.costs_needed"),
        "no_wear_out": message("report_labels.lead_in.no_wear_shown"),
        "no_saving": message("report_labels.lead_in.no_saving"),
    }
    return Topic(
        message("report_labels.planned_replacement"),
        Table(
            message("report_labels.planned_replacement"), plans, columns, source="replacement_plans"
        ),
        *_reasons(
            results,
            "replacement_plans",
            "replacement_age",
            no_plan,
            message("report_labels.lead_in.cannot_tell"),
        ),
        lead=message("report.decisions.replacement_lead"),
        anchor="replacement",
    )


def _reasons(
    results: Results, table: str, column: str, labels: dict[str, str], otherwise: str
) -> list[Text]:
    """The cohorts that have no figure in `column`, gathered under each reason."""
    reasons = results.rows(
        f"SELECT status, note, list(cohort ORDER BY cohort) AS cohorts FROM {table}"
        f" WHERE {column} IS NULL GROUP BY ALL ORDER BY len(cohorts) DESC, status, note",
        most=_NAMES_LISTED,
    )
    reasons.sort(key=lambda r: (r.status not in labels, labels.get(r.status, "")))
    texts = [
        Text(
            message(
                "report.decisions.reason",
                note=r.note or "",
                cohorts=listed(r.cohorts, _NAMES_LISTED),
            ),
            "reason",
            labels.get(r.status, otherwise),
        )
        for r in reasons
    ]
    return [
        *texts,
        Text(
            message("report.decisions.other_reasons", table=table) if reasons.left_out else "",
            "help",
        ),
    ]


def _downtime(results: Results) -> Topic:
    components = results.rows(
        "FROM component_downtime WHERE failures > 0 ORDER BY readiness_gain DESC NULLS LAST,"
        " downtime_hours DESC NULLS LAST, failures DESC, model, component",
        most=MOST_ROWS,
    )
    longest = max((r.downtime_hours or 0 for r in components), default=0)

    def downtime(r: Record) -> Figure:
        bar = round(r.downtime_hours / longest, 3) if r.downtime_hours else None
        return amount(r.downtime_hours, "h", 2)._replace(bar=bar)

    def failures(r: Record) -> Figure:
        untimed = (
            message("report.decisions.untimed", count=r.repairs_missing)
            if r.repairs_missing
            else ""
        )
        return amount(r.failures)._replace(detail=untimed)

    columns = {
        message("report_labels.component"): lambda r: Figure(r.component, r.model),
        message("report_labels.downtime"): downtime,
        message("report_labels.share_in_its_model"): lambda r: percent(r.downtime_share),
        message("report_labels.readiness_lost_points"): lambda r: amount(
            r.readiness_gain and r.readiness_gain * 100, digits=2
        ),
        message("report_labels.failures"): failures,
    }
    lead = message("report.decisions.downtime_lead")
    return Topic(
        message("report_labels.what_costs_the_most_readiness"),
        Table(
            message("report_labels.downtime_by_component"),
            components,
            columns,
            source="component_downtime",
        ),
        lead=lead if longest else message("report.decisions.no_repair_times"),
        anchor="downtime",
    )


def _sensors(results: Results) -> Topic:
    sensors = results.rows(
        "FROM sensor_priorities ORDER BY completeness_gain DESC NULLS LAST, model, component",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.component"): lambda r: Figure(r.component, r.model),
        message("report_labels.completeness_added"): lambda r: estimate(
            r, "completeness_gain", "%"
        )._replace(bar=r.completeness_gain and round(r.completeness_gain, 3)),
        message("report_labels.completeness_with_the_sensor"): lambda r: percent(
            r.completeness_with_sensor
        ),
    }
    return Topic(
        message("report_labels.where_a_sensor_would_add_most"),
        Table(message("report_labels.sensors"), sensors, columns, source="sensor_priorities"),
        lead=message("report.decisions.sensors_lead"),
        anchor="sensors",
    )


def _worse_machines(results: Results) -> Topic:
    machines = results.rows(
        "FROM machine_ranking WHERE status = 'ok' AND rate_ratio > 1"
        f" AND (flagged OR rank <= {_RUNNERS_UP}) ORDER BY flagged DESC, rank",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.machine"): lambda r: Figure(r.machine_id, r.model),
        message("report_labels.verdict"): lambda r: (
            message("report_labels.worse") if r.flagged else message("report_labels.may_be_chance")
        ),
        message("report_labels.rate_against_its_model"): lambda r: estimate(r, "rate_ratio", "×"),
        message("report_labels.failures"): lambda r: amount(r.failures),
        message("report_labels.usage"): lambda r: amount(r.usage, r.unit),
    }
    return Topic(
        message("report_labels.which_machines_are_really_worse"),
        Table(
            message("report_labels.highest_failure_rates"),
            machines,
            columns,
            source="machine_ranking",
        ),
        lead=message("report.decisions.worse_machines_lead"),
        anchor="worse",
    )


def _trends(results: Results) -> Topic:
    trends = results.rows(
        "FROM failure_trends WHERE (scope = 'model' AND failures > 0) OR trend = 'worsening'"
        " ORDER BY trend IS DISTINCT FROM 'worsening', scope DESC, failures DESC, name",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.model_or_machine"): lambda r: Figure(
            r.name, "" if r.scope == "model" else r.model
        ),
        message("report_labels.verdict"): lambda r: (
            r.trend and message(f"report.decisions.trend.{r.trend}")
        ),
        message("report_labels.exponent"): lambda r: estimate(r, "shape"),
        message("report_labels.adjusted_p"): lambda r: p_value(r.adjusted_p_value),
        message("report_labels.failures"): lambda r: amount(r.failures),
    }
    models = results.rows(
        "FROM failure_trends WHERE scope = 'model' AND name IN (SELECT model FROM"
        " cumulative_failures) ORDER BY trend IS DISTINCT FROM 'worsening', failures DESC, name",
        most=MOST_CHARTS,
    )
    source = thinned("cumulative_failures", within="model", along="usage")
    curves = results.of_each(source, "model", (r.name for r in models), order="usage")
    return Topic(
        message("report_labels.is_it_getting_worse"),
        Table(message("report_labels.trends"), trends, columns, source="failure_trends"),
        Grid(_cumulative_chart(model, curves[model.name]) for model in models),
        not_drawn(models, "worst_trend", "cumulative_failures"),
        lead=message("report.decisions.trends_lead"),
        anchor="trends",
    )


def _cumulative_chart(model: Record, curve: list[Record]) -> Chart:
    limits = band(curve, "usage", "mean_failures", steps=True)
    mean = points(curve, "usage", "mean_failures")
    line = Series("line" if len(mean) > 1 else "dots", stepped(mean), message("report_labels.mean"))
    return Chart(
        model.name,
        axes.linear(message("report.decisions.machine_age", unit=curve[0].unit), [0, *xs(line)]),
        axes.linear(
            message("report_labels.cumulative_failures_per_machine"), [0, *ys(line, limits)]
        ),
        [limits, line],
        caveat(model),
    )


def _groups(results: Results) -> Topic:
    effects = results.rows(
        "FROM group_effects WHERE status <> 'reference'"
        " ORDER BY flagged DESC NULLS LAST, p_value NULLS LAST, family, attribute, level",
        most=MOST_ROWS,
    )

    def comparison(r: Record) -> str:
        if not r.reference_level:
            return f"{r.attribute}: {r.level}"
        return message(
            "report.decisions.comparison",
            attribute=r.attribute,
            level=r.level,
            reference=r.reference_level,
        )

    def verdict(r: Record) -> str:
        return (
            ""
            if r.p_value is None
            else message("report_labels.differs")
            if r.flagged
            else message("report_labels.may_be_chance")
        )

    columns = {
        message("report_labels.part"): lambda r: r.family,
        message("report_labels.comparison"): comparison,
        message("report_labels.verdict"): verdict,
        message("report_labels.life_ratio"): lambda r: estimate(r, "life_ratio", "×"),
        message("report_labels.adjusted_p"): lambda r: p_value(r.adjusted_p_value),
        message("report_labels.failures"): lambda r: amount(r.n_failed)._replace(
            detail=message("report.decisions.on_machines", count=r.n_machines or 0)
        ),
    }
    attributes = either(sorted(grouped(effects, "attribute")))
    return Topic(
        message("report.decisions.groups_title", attributes=attributes),
        Table(message("report_labels.group_effects"), effects, columns, source="group_effects"),
        lead=message("report.decisions.groups_lead"),
        anchor="groups",
    )

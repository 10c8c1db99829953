"""What to order, what to replace, and where to look first."""

from ..schemas.plain_text import counted
from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Grid, Section, Table, Text, Topic, caveat, not_drawn
from .charts import Chart, Series, band, points, stepped, xs, ys
from .results import Record, Results, grouped, thinned
from .wording import Figure, amount, estimate, listed, p_value, percent, predicted_count

_RUNNERS_UP = 5
_NAMES_LISTED = 20
_TRENDS = {"worsening": "Getting worse", "improving": "Getting better", "none": "No clear trend"}
_NO_PLAN = {
    "no_costs": "Costs needed.",
    "no_wear_out": "No wear shown.",
    "no_saving": "No saving.",
}


def decisions(results: Results) -> Section:
    topics = _spares, _replacement, _downtime, _sensors, _worse_machines, _trends, _groups
    return Section("Decisions", *(topic(results) for topic in topics), anchor="decisions")


def _spares(results: Results) -> Topic:
    forecasts = results.rows(
        "FROM spares_forecast WHERE stock IS NOT NULL ORDER BY stock DESC, cohort", most=MOST_ROWS
    )
    if not forecasts:
        return Topic("")
    columns = {
        "Cohort": lambda r: r.cohort,
        "Stock": lambda r: amount(r.stock),
        "Failures expected": lambda r: predicted_count(r, "expected_failures"),
        "Parts in service": lambda r: amount(r.parts_in_service),
        "Usage ahead of a part": lambda r: amount(r.horizon, r.unit, 2),
    }
    first = forecasts[0]
    return Topic(
        "Spares to order",
        Table("Spares", forecasts, columns, source="spares_forecast"),
        *_reasons(results, "spares_forecast", "stock", {}, "No forecast."),
        lead=f"Each stock has a {percent(first.service_level, 4)} chance of lasting the usage "
        f"ahead: {counted(first.horizon_days, 'day')} of usual work, unless the cohort has a "
        "horizon of its own. Replacements that fail again are counted; parts for planned "
        "replacements are not.",
        anchor="spares",
    )


def _replacement(results: Results) -> Topic:
    plans = results.rows(
        "FROM replacement_plans WHERE replacement_age IS NOT NULL"
        " ORDER BY status <> 'ok', saving DESC, cohort",
        most=MOST_ROWS,
    )
    columns = {
        "Cohort": lambda r: r.cohort,
        "Replace at": lambda r: estimate(r, "replacement_age", r.unit),
        "Saving": lambda r: estimate(r, "saving", "%"),
        "Cost if planned": lambda r: amount(r.part_cost, digits=6),
        "Cost of a failure": lambda r: amount(r.failure_cost, digits=6),
    }
    return Topic(
        "Planned replacement",
        Table("Planned replacement", plans, columns, source="replacement_plans"),
        *_reasons(results, "replacement_plans", "replacement_age", _NO_PLAN, "Cannot tell."),
        lead="Replacing a part before it fails pays only if it wears out. A saving is a share of "
        "the long-run cost of running that part to failure.",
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
            f"{r.note or ''} This holds for {listed(r.cohorts, _NAMES_LISTED)}.",
            "reason",
            labels.get(r.status, otherwise),
        )
        for r in reasons
    ]
    return [*texts, Text(f"`{table}` has the other reasons." if reasons.left_out else "", "help")]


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
        untimed = f"{r.repairs_missing:,} untimed" if r.repairs_missing else ""
        return amount(r.failures)._replace(detail=untimed)

    columns = {
        "Component": lambda r: Figure(r.component, r.model),
        "Downtime": downtime,
        "Share in its model": lambda r: percent(r.downtime_share),
        "Readiness lost, points": lambda r: amount(
            r.readiness_gain and r.readiness_gain * 100, digits=2
        ),
        "Failures": failures,
    }
    lead = (
        "Time under repair, over all seasons. Readiness lost is what the model would gain, in "
        "percentage points, if the component never failed. Untimed repairs are estimated from "
        "the others."
    )
    return Topic(
        "What costs the most readiness",
        Table("Downtime by component", components, columns, source="component_downtime"),
        lead=lead if longest else "No repair time is known, so components are ranked by failures.",
        anchor="downtime",
    )


def _sensors(results: Results) -> Topic:
    sensors = results.rows(
        "FROM sensor_priorities ORDER BY completeness_gain DESC NULLS LAST, model, component",
        most=MOST_ROWS,
    )
    columns = {
        "Component": lambda r: Figure(r.component, r.model),
        "Completeness added": lambda r: estimate(r, "completeness_gain", "%")._replace(
            bar=r.completeness_gain and round(r.completeness_gain, 3)
        ),
        "Completeness with the sensor": lambda r: percent(r.completeness_with_sensor),
    }
    return Topic(
        "Where a sensor would add most",
        Table("Sensors", sensors, columns, source="sensor_priorities"),
        lead="Unmonitored components. Completeness is the share of a model's technical failures "
        "that its built-in control can detect.",
        anchor="sensors",
    )


def _worse_machines(results: Results) -> Topic:
    machines = results.rows(
        "FROM machine_ranking WHERE status = 'ok' AND rate_ratio > 1"
        f" AND (flagged OR rank <= {_RUNNERS_UP}) ORDER BY flagged DESC, rank",
        most=MOST_ROWS,
    )
    columns = {
        "Machine": lambda r: Figure(r.machine_id, r.model),
        "Verdict": lambda r: "Worse" if r.flagged else "May be chance",
        "Rate against its model": lambda r: estimate(r, "rate_ratio", "×"),
        "Failures": lambda r: amount(r.failures),
        "Usage": lambda r: amount(r.usage, r.unit),
    }
    return Topic(
        "Which machines are really worse",
        Table("Highest failure rates", machines, columns, source="machine_ranking"),
        lead="The highest failure rates. Each is shrunk toward its model's, so that a short run "
        "of bad luck does not top the list.",
        anchor="worse",
    )


def _trends(results: Results) -> Topic:
    trends = results.rows(
        "FROM failure_trends WHERE (scope = 'model' AND failures > 0) OR trend = 'worsening'"
        " ORDER BY trend IS DISTINCT FROM 'worsening', scope DESC, failures DESC, name",
        most=MOST_ROWS,
    )
    columns = {
        "Model or machine": lambda r: Figure(r.name, "" if r.scope == "model" else r.model),
        "Verdict": lambda r: _TRENDS.get(r.trend),
        "Exponent": lambda r: estimate(r, "shape"),
        "Adjusted p": lambda r: p_value(r.adjusted_p_value),
        "Failures": lambda r: amount(r.failures),
    }
    models = results.rows(
        "FROM failure_trends WHERE scope = 'model' AND name IN (SELECT model FROM"
        " cumulative_failures) ORDER BY trend IS DISTINCT FROM 'worsening', failures DESC, name",
        most=MOST_CHARTS,
    )
    source = thinned("cumulative_failures", within="model", along="usage")
    curves = results.of_each(source, "model", (r.name for r in models), order="usage")
    rule = "models that are getting worse or have the most failures"
    return Topic(
        "Is it getting worse?",
        Table("Trends", trends, columns, source="failure_trends"),
        Grid(_cumulative_chart(model, curves[model.name]) for model in models),
        not_drawn(models, "model", rule, "cumulative_failures"),
        lead="Where failures come faster as machines age, the power-law exponent is above 1 and "
        "the curve bends upward. A single machine is listed only if it is getting worse. "
        "Verdicts allow for the number of tests.",
        anchor="trends",
    )


def _cumulative_chart(model: Record, curve: list[Record]) -> Chart:
    limits = band(curve, "usage", "mean_failures", steps=True)
    mean = points(curve, "usage", "mean_failures")
    line = Series("line" if len(mean) > 1 else "dots", stepped(mean), "Mean")
    return Chart(
        model.name,
        axes.linear(f"Age of the machine, {curve[0].unit}", [0, *xs(line)]),
        axes.linear("Cumulative failures per machine", [0, *ys(line, limits)]),
        [limits, line],
        caveat(model),
    )


def _groups(results: Results) -> Topic:
    effects = results.rows(
        "FROM group_effects WHERE status <> 'reference'"
        " ORDER BY flagged DESC NULLS LAST, p_value NULLS LAST, family, attribute, level",
        most=MOST_ROWS,
    )

    def verdict(r: Record) -> str:
        return "" if r.p_value is None else "Differs" if r.flagged else "May be chance"

    columns = {
        "Part": lambda r: r.family,
        "Comparison": lambda r: (
            f"{r.attribute}: {r.level}"
            + (f" against {r.reference_level}" if r.reference_level else "")
        ),
        "Verdict": verdict,
        "Life ratio": lambda r: estimate(r, "life_ratio", "×"),
        "Adjusted p": lambda r: p_value(r.adjusted_p_value),
        "Failures": lambda r: amount(r.n_failed)._replace(
            detail=f"on {counted(r.n_machines, 'machine')}"
        ),
    }
    attributes = " or ".join(sorted(grouped(effects, "attribute")))
    return Topic(
        f"Does {attributes} matter?",
        Table("Group effects", effects, columns, source="group_effects"),
        lead="A life ratio of 0.7 means that parts last 30% less. The verdict allows for the "
        "number of comparisons, and the limits do not. A difference need not be the cause: "
        "the machines may differ in other ways too.",
        anchor="groups",
    )

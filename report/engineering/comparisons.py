"""Which machines are really worse, whether failures quicken, and whether attributes matter."""

from ...messages import either, message
from ..kit import axes
from ..kit.blocks import MOST_CHARTS, MOST_ROWS, DataTable, Fold, Mark, SideBySide, Topic, not_drawn
from ..kit.charts import Chart, Series, band, points, stepped, xs, ys
from ..kit.formats import unit_symbol
from ..kit.names import cohort_name, known_model, model_name
from ..kit.results import Record, Results, grouped, thinned
from ..kit.wording import Figure, amount, estimate, p_value

_RUNNERS_UP = 5


def comparisons(results: Results) -> Fold:
    return Fold(
        message("report_farm.comparisons"),
        _worse_machines(results),
        _trends(results),
        _groups(results),
        lead=message("report_farm.about.comparisons"),
        anchor="comparisons",
    )


def _worse_machines(results: Results) -> Topic:
    machines = results.rows(
        "FROM machine_ranking WHERE status = 'ok' AND rate_ratio > 1"
        f" AND (flagged OR rank <= {_RUNNERS_UP}) ORDER BY rank",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.machine"): lambda r: Figure(
            r.machine_id, known_model(r.model), link=results.cards.get(r.machine_id, "")
        ),
        message("report_labels.verdict"): lambda r: _verdict(r, "report_labels.worse"),
        message("report_labels.rate_against_its_model"): lambda r: estimate(r, "rate_ratio", "×"),
        message("report_labels.failures"): lambda r: amount(r.failures),
        message("report_labels.usage"): lambda r: amount(r.usage, r.unit),
    }
    return Topic(
        message("report_labels.which_machines_are_really_worse"),
        DataTable(
            message("report_labels.highest_failure_rates"),
            machines,
            columns,
            source="machine_ranking",
            sorted_by=message("report_labels.rate_against_its_model"),
        ),
        lead=message("report.decisions.worse_machines_lead"),
        anchor="worse",
    )


def _verdict(row: Record, if_flagged: str) -> str:
    return message(if_flagged if row.flagged else "report_labels.may_be_chance")


def _trends(results: Results) -> Topic:
    trends = results.rows(
        "FROM failure_trends WHERE (scope = 'model' AND trend IS NOT NULL) OR trend = 'worsening'"
        " ORDER BY trend IS DISTINCT FROM 'worsening', scope DESC, failures DESC, name",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.model_or_machine"): lambda r: (
            model_name(r.name) if r.scope == "model" else Figure(r.name, known_model(r.model))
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
        DataTable(message("report_labels.trends"), trends, columns, source="failure_trends"),
        SideBySide(_cumulative_chart(model, curves[model.name]) for model in models),
        not_drawn(models, "worst_trend", "cumulative_failures"),
        lead=message("report.decisions.trends_lead"),
        anchor="trends",
    )


def _cumulative_chart(model: Record, curve: list[Record]) -> Chart:
    limits = band(curve, "usage", "mean_failures", steps=True)
    mean = points(curve, "usage", "mean_failures")
    line = Series("line" if len(mean) > 1 else "dots", stepped(mean), message("report_labels.mean"))
    return Chart(
        model_name(model.name),
        axes.linear(
            message("report.decisions.machine_age", unit=unit_symbol(curve[0].unit)), [0, *xs(line)]
        ),
        axes.linear(
            message("report_labels.cumulative_failures_per_machine"), [0, *ys(line, limits)]
        ),
        [limits, line],
        Mark(model),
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

    columns = {
        message("report_labels.part"): lambda r: cohort_name(r.family),
        message("report_labels.comparison"): comparison,
        message("report_labels.verdict"): lambda r: (
            "" if r.p_value is None else _verdict(r, "report_labels.differs")
        ),
        message("report_labels.life_ratio"): lambda r: estimate(r, "life_ratio", "×"),
        message("report_labels.adjusted_p"): lambda r: p_value(r.adjusted_p_value),
        message("report_labels.failures"): lambda r: amount(r.n_failed)._replace(
            detail=message("report.decisions.on_machines", count=r.n_machines or 0)
        ),
    }
    attributes = either(sorted(grouped(effects, "attribute")))
    return Topic(
        message("report.decisions.groups_title", attributes=attributes),
        DataTable(message("report_labels.group_effects"), effects, columns, source="group_effects"),
        lead=message("report.decisions.groups_lead"),
        anchor="groups",
    )

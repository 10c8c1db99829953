"""Readiness of the models, and the components that lower it."""

from ...messages import message
from ..kit import axes
from ..kit.blocks import (
    MOST_CHARTS,
    MOST_ROWS,
    Columns,
    DataTable,
    Fold,
    SideBySide,
    Text,
    Topic,
    not_drawn,
    with_bar,
)
from ..kit.charts import Chart, Series, ys
from ..kit.names import component_name, known_model, model_name
from ..kit.results import Record, Results
from ..kit.wording import Figure, amount, estimate, hours, percent
from .comparisons import comparisons
from .flows import season_axis, two_flows


def _measures() -> Columns:
    return {
        message("report_labels.readiness"): lambda r: estimate(r, "readiness", "%"),
        message("report_labels.usage"): lambda r: amount(r.usage, r.unit),
        message("report_labels.failures"): lambda r: amount(r.failures),
        message("report_labels.mtbf"): lambda r: estimate(r, "mtbf_hours", "h"),
        message("report_labels.mean_repair"): lambda r: estimate(r, "mttr_hours", "h"),
        message("report_labels.operational_readiness"): lambda r: estimate(
            r, "operational_readiness", "%"
        ),
        message("report_labels.with_waiting"): lambda r: percent(r.availability_with_waiting, 3),
        message("report_labels.with_maintenance"): lambda r: percent(r.technical_utilisation, 3),
    }


def fleet(results: Results) -> list[Fold]:
    readiness = Fold(
        message("report_labels.readiness"),
        _readiness(results),
        two_flows(results),
        _downtime(results),
        lead=message("report_farm.about.readiness"),
        anchor="fleet",
    )
    return [readiness, comparisons(results)]


def _readiness(results: Results) -> Topic:
    pooled = "FROM model_readiness WHERE season = 'all' AND (usage > 0 OR failures IS NOT NULL)"
    order = "ORDER BY readiness NULLS LAST, failures DESC, model"
    models = results.rows(f"{pooled} {order}", most=MOST_ROWS)
    columns = {
        message("report_labels.model"): lambda r: model_name(r.model),
        message("report_labels.machines"): lambda r: amount(r.n_machines),
        **_measures(),
    }
    mission = amount(results.settings.get("mission_hours"), "h")
    lead = message("report.fleet.readiness_lead", mission=mission)
    return Topic(
        message("report_labels.readiness_by_model_and_season"),
        DataTable(
            message("report_labels.readiness_by_model"),
            models,
            columns,
            source="model_readiness",
            sorted_by=message("report_labels.readiness"),
        ),
        *_seasons(results),
        lead=lead if any(model.readiness for model in models) else "",
        anchor="readiness",
    )


def _seasons(results: Results) -> tuple[SideBySide, Text | None, Fold]:
    models = results.rows(
        "SELECT model FROM model_readiness GROUP BY model"
        " HAVING count(readiness) FILTER (season <> 'all') > 1"
        " ORDER BY min(readiness) FILTER (season = 'all'), model",
        most=MOST_CHARTS,
    )
    by_season = "(FROM model_readiness WHERE season <> 'all')"
    seasons = results.of_each(by_season, "model", (r.model for r in models), order="season")
    rows = results.rows(f"FROM {by_season} ORDER BY model, season", most=MOST_ROWS)
    columns = {
        message("report_labels.model"): lambda r: model_name(r.model),
        message("report_labels.season"): lambda r: r.season,
        **_measures(),
    }
    marks = {r.model: _season_marks(seasons[r.model]) for r in models}
    shares = ys(*(series for of_model in marks.values() for series in of_model))
    y = axes.linear(message("report_labels.readiness_percent"), [1, *shares], percent=True)
    table = DataTable(
        message("report_labels.readiness_by_season"), rows, columns, source="model_readiness"
    )
    return (
        SideBySide(
            Chart(model_name(name), season_axis(seasons[name]), y, marks[name]) for name in marks
        ),
        not_drawn(models, "lowest_readiness", "model_readiness"),
        Fold(message("report_labels.each_season_in_figures"), table),
    )


def _season_marks(seasons: list[Record]) -> list[Series]:
    sound = [(n, r.readiness) for n, r in enumerate(seasons) if r.status == "ok"]
    doubtful = [(n, r.readiness) for n, r in enumerate(seasons) if r.status != "ok"]
    limits = [
        (n, end)
        for n, r in enumerate(seasons)
        if r.readiness_low is not None
        for end in (r.readiness_low, r.readiness_high or 1)
    ]
    return [
        Series("whiskers", limits, message("report_labels.limits")),
        Series("dots", sound, message("report_labels.estimate")),
        Series("dots", doubtful, message("report_labels.in_doubt_see_the_figures_below"), "hollow"),
    ]


def _downtime(results: Results) -> Topic:
    components = results.rows(
        "FROM component_downtime WHERE failures > 0 ORDER BY"
        " downtime_hours DESC NULLS LAST, failures DESC, model, component",
        most=MOST_ROWS,
    )
    longest = max((r.downtime_hours or 0 for r in components), default=0)

    def failures(r: Record) -> Figure:
        untimed = (
            message("report.decisions.untimed", count=r.repairs_missing)
            if r.repairs_missing
            else ""
        )
        return amount(r.failures)._replace(detail=untimed)

    columns = {
        message("report_labels.component"): lambda r: Figure(
            component_name(r.component), known_model(r.model)
        ),
        message("report_labels.under_repair"): lambda r: with_bar(hours(r.downtime_hours), longest),
        message("report_labels.share_in_its_model"): lambda r: percent(r.downtime_share),
        message("report_labels.readiness_lost_points"): lambda r: amount(
            r.readiness_gain and r.readiness_gain * 100, digits=2
        ),
        message("report_labels.failures"): failures,
    }
    lead = message("report.decisions.downtime_lead")
    return Topic(
        message("report_labels.what_costs_the_most_readiness"),
        DataTable(
            message("report_labels.downtime_by_component"),
            components,
            columns,
            source="component_downtime",
            sorted_by=message(
                "report_labels.under_repair" if longest else "report_labels.failures"
            ),
            rows_shown=12,
        ),
        lead=lead if longest else message("report.decisions.no_repair_times"),
        anchor="downtime",
    )

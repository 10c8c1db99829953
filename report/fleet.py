"""Readiness of the models and of each machine."""

import json
from collections.abc import Callable

from ..messages import message
from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Fold, Grid, Section, Table, Text, Topic, not_drawn
from .charts import Chart, Series, ys
from .results import Record, Results
from .wording import Figure, amount, estimate, percent

_MOST_MACHINES = 20_000


def _measures() -> dict[str, Callable[[Record], Figure]]:
    return {
        message("report_labels.readiness"): lambda r: estimate(r, "readiness", "%"),
        message("report_labels.usage"): lambda r: amount(r.usage, r.unit),
        message("report_labels.failures"): lambda r: amount(r.failures),
        message("report_labels.mtbf"): lambda r: estimate(r, "mtbf_hours", "h"),
    }


def _model_measures() -> dict[str, Callable[[Record], Figure]]:
    return _measures() | {
        message("report_labels.mean_repair"): lambda r: estimate(r, "mttr_hours", "h"),
        message("report_labels.operational_readiness"): lambda r: estimate(
            r, "operational_readiness", "%"
        ),
        message("report_labels.with_waiting"): lambda r: percent(r.availability_with_waiting, 3),
        message("report_labels.with_maintenance"): lambda r: percent(r.technical_utilisation, 3),
    }


def fleet(results: Results) -> Section:
    return Section(
        message("report_labels.fleet"), _readiness(results), _machines(results), anchor="fleet"
    )


def _readiness(results: Results) -> Topic:
    pooled = "FROM model_readiness WHERE season = 'all' AND coalesce(usage, failures) IS NOT NULL"
    order = "ORDER BY readiness NULLS LAST, failures DESC, model"
    models = results.rows(f"{pooled} {order}", most=MOST_ROWS)
    columns = {
        message("report_labels.model"): lambda r: r.model,
        message("report_labels.machines"): lambda r: amount(r.n_machines),
    }
    mission = amount(results.settings.get("mission_hours"), "h")
    lead = message("report.fleet.readiness_lead", mission=mission)
    return Topic(
        message("report_labels.readiness_by_model_and_season"),
        Table(
            message("report_labels.readiness_by_model"),
            models,
            columns | _model_measures(),
            source="model_readiness",
        ),
        *_seasons(results),
        lead=lead if any(model.readiness for model in models) else "",
        anchor="readiness",
    )


def _seasons(results: Results) -> tuple[Grid, Text | None, Fold]:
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
        message("report_labels.model"): lambda r: r.model,
        message("report_labels.season"): lambda r: r.season,
    } | _model_measures()
    marks = {r.model: _season_marks(seasons[r.model]) for r in models}
    shares = ys(*(series for of_model in marks.values() for series in of_model))
    y = axes.linear(message("report_labels.readiness_percent"), [1, *shares], percent=True)
    table = Table(
        message("report_labels.readiness_by_season"), rows, columns, source="model_readiness"
    )
    return (
        Grid(Chart(name, _season_axis(seasons[name]), y, marks[name]) for name in marks),
        not_drawn(models, "lowest_readiness", "model_readiness"),
        Fold(message("report_labels.each_season_in_figures"), table),
    )


def _season_axis(seasons: list[Record]) -> axes.Axis:
    return axes.categories(message("report_labels.season"), [r.season for r in seasons])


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


def _machines(results: Results) -> Topic:
    machines = results.rows(
        """
        SELECT machines.machine_id, machines.model, attributes, retired_on,
            r.unit, r.usage, r.failures, COLUMNS('^(readiness|mtbf_hours|rate_ratio)'),
            flagged, trend, coalesce(r.status, 'ok') AS status, r.note
        FROM machines
        LEFT JOIN machine_readiness AS r ON r.machine_id = machines.machine_id AND season = 'all'
        LEFT JOIN machine_ranking AS ranked ON ranked.machine_id = machines.machine_id
        LEFT JOIN failure_trends ON scope = 'machine' AND name = machines.machine_id
        ORDER BY flagged DESC NULLS LAST, rank NULLS LAST, machines.machine_id
        """,
        most=_MOST_MACHINES,
    )
    columns = {
        message("report_labels.machine"): lambda r: r.machine_id,
        message("report_labels.model"): lambda r: Figure(r.model, _attributes(r.attributes)),
        **_measures(),
        message("report_labels.rate_against_its_model"): lambda r: estimate(r, "rate_ratio", "×"),
        message("report_labels.remarks"): _remarks,
    }
    return Topic(
        message("report_labels.machines"),
        Table(
            message("report_labels.machines"),
            machines,
            columns,
            source="machine_readiness",
            searchable=True,
        ),
        lead=message("report.fleet.machines_lead")
        if results.first("FROM machine_ranking WHERE rank = 1")
        else "",
        anchor="machines",
    )


def _attributes(text: str | None) -> str:
    """The register's other columns, so that a search for a region finds its machines."""
    return ", ".join(str(value) for value in json.loads(text or "{}").values() if value)[:60]


def _remarks(machine: Record) -> str:
    remarks = (
        machine.flagged and message("report.fleet.worse"),
        machine.trend == "worsening" and message("report.fleet.worsening"),
        machine.retired_on and message("report.fleet.retired", date=machine.retired_on),
    )
    return ", ".join(filter(None, remarks))

"""Readiness of the models and of each machine."""

import json

from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Fold, Grid, Section, Table, Text, Topic, not_drawn
from .charts import Chart, Series, ys
from .results import Record, Results
from .wording import Figure, amount, estimate, percent

_MOST_MACHINES = 20_000
_MEASURES = {
    "Readiness": lambda r: estimate(r, "readiness", "%"),
    "Usage": lambda r: amount(r.usage, r.unit),
    "Failures": lambda r: amount(r.failures),
    "MTBF": lambda r: estimate(r, "mtbf_hours", "h"),
}
_MODEL_MEASURES = _MEASURES | {
    "Mean repair": lambda r: estimate(r, "mttr_hours", "h"),
    "Operational readiness": lambda r: estimate(r, "operational_readiness", "%"),
    "With waiting": lambda r: percent(r.availability_with_waiting, 3),
    "With maintenance": lambda r: percent(r.technical_utilisation, 3),
}


def fleet(results: Results) -> Section:
    return Section("Fleet", _readiness(results), _machines(results), anchor="fleet")


def _readiness(results: Results) -> Topic:
    pooled = "FROM model_readiness WHERE season = 'all' AND coalesce(usage, failures) IS NOT NULL"
    order = "ORDER BY readiness NULLS LAST, failures DESC, model"
    models = results.rows(f"{pooled} {order}", most=MOST_ROWS)
    columns = {"Model": lambda r: r.model, "Machines": lambda r: amount(r.n_machines)}
    mission = amount(results.settings.get("mission_hours"), "h")
    lead = (
        "Readiness is operating time over operating and repair time; “with” waiting or planned "
        "maintenance, that time is lost too. Operational readiness also asks for "
        f"a shift of {mission} with no failure. MTBF is the mean operating time between failures."
    )
    return Topic(
        "Readiness by model and season",
        Table("Readiness by model", models, columns | _MODEL_MEASURES, source="model_readiness"),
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
    columns = {"Model": lambda r: r.model, "Season": lambda r: r.season} | _MODEL_MEASURES
    marks = {r.model: _season_marks(seasons[r.model]) for r in models}
    shares = ys(*(series for of_model in marks.values() for series in of_model))
    y = axes.linear("Readiness, %", [1, *shares], percent=True)
    table = Table("Readiness by season", rows, columns, source="model_readiness")
    return (
        Grid(Chart(name, _season_axis(seasons[name]), y, marks[name]) for name in marks),
        not_drawn(models, "model", "models with the lowest readiness", "model_readiness"),
        Fold("Each season in figures", table),
    )


def _season_axis(seasons: list[Record]) -> axes.Axis:
    return axes.categories("Season", [r.season for r in seasons])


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
        Series("whiskers", limits, "Limits"),
        Series("dots", sound, "Estimate"),
        Series("dots", doubtful, "In doubt: see the figures below", "hollow"),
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
        "Machine": lambda r: r.machine_id,
        "Model": lambda r: Figure(r.model, _attributes(r.attributes)),
        **_MEASURES,
        "Rate against its model": lambda r: estimate(r, "rate_ratio", "×"),
        "Remarks": _remarks,
    }
    return Topic(
        "Machines",
        Table("Machines", machines, columns, source="machine_readiness", searchable=True),
        lead="Over all seasons, with the highest failure rates first."
        if results.first("FROM machine_ranking WHERE rank = 1")
        else "",
        anchor="machines",
    )


def _attributes(text: str | None) -> str:
    """The register's other columns, so that a search for a region finds its machines."""
    return ", ".join(str(value) for value in json.loads(text or "{}").values() if value)[:60]


def _remarks(machine: Record) -> str:
    remarks = (
        machine.flagged and "worse than its model",
        machine.trend == "worsening" and "getting worse",
        machine.retired_on and f"retired {machine.retired_on}",
    )
    return ", ".join(filter(None, remarks))

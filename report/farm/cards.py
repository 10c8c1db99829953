"""A machine's own card: its stops, its seasons, its built-in control, and what is due."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from types import SimpleNamespace

from ...messages import message
from ..kit import axes
from ..kit.blocks import (
    Block,
    Card,
    DataTable,
    Footnotes,
    Mark,
    SideBySide,
    Text,
    Tile,
    Tiles,
    Topic,
    sentence_case,
)
from ..kit.caveats import only_doubts
from ..kit.charts import Chart, Series, ys
from ..kit.formats import day, unit_symbol
from ..kit.results import Record, Results
from ..kit.season import DOWNTIME
from ..kit.wording import amount, estimate, hours, money, on_meter, percent
from . import due
from .machines import description, observed_readiness, remarks, worked

_MOST_STEMS = 150  # beyond which a timeline sums its stops by month
_LIKELY_SHOWN = 3
_STOPS = f"(SELECT machine_id, stop, date, usage, planned, {DOWNTIME} AS downtime FROM stops)"
_SEASONS = """(
    SELECT machine_id, season, unit, usage, r.hours, repair_hours, r.note, cost, currency,
        cost_per_hour, downtime_hours, downtime_cost, c.note AS several_currencies,
        coalesce(s.failures, r.failures) AS failures
    FROM machine_readiness AS r FULL JOIN machine_costs AS c USING (machine_id, season)
    LEFT JOIN (
        SELECT machine_id, season, count(*) AS failures FROM stops WHERE NOT planned GROUP BY ALL
    ) AS s USING (machine_id, season)
    WHERE season <> 'all'
)"""
# What a card rests on: the source and the order of each kind of row.
_SOURCES = {
    "stops": (_STOPS, "stop"),
    "seasons": (_SEASONS, "season DESC"),
    "overall": ("(FROM machine_readiness WHERE season = 'all' AND readiness > 0)", "season"),
    "ranking": ("(FROM machine_ranking WHERE rate_ratio > 0)", "rank"),
    "control": ("(FROM control_completeness WHERE season = 'all')", "season"),
    "jobs": (due.PLANNED, due.SOONEST_FIRST),
    "likely": (due.LIKELY, due.COSTLIEST_FIRST),
}


def cards(results: Results, machines: Sequence[Record]) -> list[Card]:
    names = [r.machine_id for r in machines]
    found = {
        kind: results.of_each(source, "machine_id", names, order=order)
        for kind, (source, order) in _SOURCES.items()
    }
    return [
        _card(results, r, SimpleNamespace(**{k: rows[r.machine_id] for k, rows in found.items()}))
        for r in machines
    ]


def _card(results: Results, machine: Record, own: Record) -> Card:
    facts = [description(machine)]
    if machine.commissioned_on:
        facts.append(message("report_farm.card.since", date=day(machine.commissioned_on)))
    if machine.end_usage and machine.has_meter:
        usage = on_meter(machine.end_usage, machine.unit)
        facts.append(message("report_farm.card.age", usage=usage))
    days = results.settings.get("horizon_days", 0)
    tiles = [*_overall(own), *_control(own, results)]
    blocks = [
        Tiles(tiles),
        _timeline(machine, own.stops),
        Topic(message("report_farm.card.seasons"), _seasons(results, own.seasons)),
        SideBySide(
            [
                Topic(message("report_farm.work_due"), due.jobs_table(own.jobs, {})),
                Topic(
                    message("report_farm.card.likely_in_a_year")
                    if days == 365
                    else message("report_farm.card.likely", count=days),
                    due.failures_table(own.likely[:_LIKELY_SHOWN], {}),
                ),
            ]
        ),
        Footnotes(tiles),
    ]
    remark = remarks(machine)
    return Card(
        machine.machine_id,
        Text(sentence_case(remark.text), remark.style),
        *(blocks if any(blocks) else [Text(message("report_farm.card.empty"))]),
        lead=" · ".join(filter(None, facts)),
        anchor=results.cards.get(machine.machine_id, ""),
    )


def _tile(name: str, record: Record, column: str, unit: str) -> Tile:
    figure = estimate(record, column, unit)
    label, meaning = (message(f"report_farm.card.{name}.{part}") for part in ("label", "meaning"))
    return Tile(label, figure.text, meaning, figure.detail, mark=Mark(record))


def _overall(own: Record) -> list[Tile]:
    return [
        *(_tile("readiness", r, "readiness", "%") for r in own.overall),
        *(_tile("rate", r, "rate_ratio", "×") for r in own.ranking),
    ]


def _control(own: Record, results: Results) -> list[Tile]:
    tiles = []
    for r in own.control:
        if r.own_completeness is None:
            continue
        if r.status == "not_observed":  # which concerns only the share that was seen to be caught
            only_doubts(results, r)
        tile = _tile("control", r, "own_completeness", "%")
        if r.own_mean_units_pulled:
            units = amount(r.own_mean_units_pulled, digits=2)
            tile.meaning += " " + message("report_farm.card.depth", units=units)
        if r.own_longest_service_interval_hours:
            tile.meaning += " " + message(
                "report_farm.card.interval",
                hours=hours(r.own_longest_service_interval_hours),
                target=percent(results.settings.get("target_readiness"), 4),
            )
        tiles.append(tile)
    return tiles


def _seasons(results: Results, seasons: list[Record]) -> DataTable:
    readiness = message("report_labels.readiness")
    columns = {
        message("report_labels.season"): lambda r: r.season,
        readiness: observed_readiness,
        message("report_farm.spend"): lambda r: r.several_currencies or money(r.cost, r.currency),
        message("report_labels.failures"): lambda r: amount(r.failures or 0),
        message("report_labels.downtime"): lambda r: hours(r.downtime_hours),
        message("report_farm.downtime_cost"): lambda r: money(r.downtime_cost, results.currency),
        message("report_farm.worked"): worked,
        message("report_farm.spend_per_hour"): lambda r: money(r.cost_per_hour, r.currency),
    }
    title = message("report_farm.card.seasons")
    rows = [only_doubts(results, r) for r in seasons]
    return DataTable(title, rows, columns, source="machine_readiness", marked=readiness)


def _timeline(machine: Record, stops: list[Record]) -> Block | None:
    """A stem for each stop, as tall as its downtime; or for each month, where that shows more."""
    if dated := [r for r in stops if r.date]:
        stops, at = dated, lambda r: r.date.toordinal()
        span = [*(r.date for r in dated), *filter(None, (machine.logged_from, machine.logged_to))]
        x = axes.calendar(min(span), max(span))
    else:
        stops, at = [r for r in stops if r.usage is not None], lambda r: r.usage
        title = message("report.decisions.machine_age", unit=unit_symbol(machine.unit))
        x = axes.linear(title, [0, *map(at, stops)])
    is_timed = any(r.downtime for r in stops if not r.planned)
    by_month = bool(dated) and (len(stops) > _MOST_STEMS or not is_timed)
    heights: Counter[float] = Counter()
    services = set()
    for r in stops:
        place = date(r.date.year, r.date.month, 15).toordinal() if by_month else at(r)
        if r.planned:
            services.add(place)
        else:
            heights[place] += (r.downtime or 0) if is_timed else 1
    stems = [(place, end) for place, height in heights.items() for end in (0, height)]
    series = [
        Series("stems", stems, message("report_labels.failures"), "failure"),
        Series("dots", [(place, 0) for place in sorted(services)], message("report_farm.services")),
    ]
    measure = ("downtime" if is_timed else "failures") + ("_a_month" if by_month else "")
    y = axes.linear(message(f"report_farm.card.axis.{measure}"), [0, 4, *ys(*series)])
    return Chart(message("report_farm.card.timeline"), x, y, series, style="timeline")

"""Every machine in one table. The first of them open a card each."""

import json

from ...messages import message
from ..kit.blocks import DataTable, Section, Text, with_bar
from ..kit.caveats import only_doubts
from ..kit.formats import day
from ..kit.names import known_model
from ..kit.results import Record, Records, Results
from ..kit.season import latest_season, sums
from ..kit.wording import Figure, amount, hours, money, observed_share, on_meter

_MOST_MACHINES = 20_000
_MOST_CARDS = 150


def list_machines(results: Results) -> Records:
    """The machines with their latest sums, the costliest first. Gives the cards their anchors."""
    season = latest_season(results)
    name = season.name if season else "all"
    machines = results.rows(
        """
        SELECT m.*, r.usage, r.hours, r.repair_hours, r.note, cost, cost_per_hour, currency,
            c.note AS several_currencies, k.flagged AND k.status = 'ok' AS is_worse,
            t.trend = 'worsening' AND t.status = 'ok' AS is_worsening,
            m.logged_to < $2::DATE - 365 AS is_silent,
            m.machine_id IN (SELECT machine_id FROM work_due WHERE is_overdue AND status = 'ok')
                AS is_overdue
        FROM machines AS m
        LEFT JOIN machine_readiness AS r ON r.machine_id = m.machine_id AND r.season = $1
        LEFT JOIN machine_costs AS c ON c.machine_id = m.machine_id AND c.season = $1
        LEFT JOIN machine_ranking AS k ON k.machine_id = m.machine_id
        LEFT JOIN failure_trends AS t ON scope = 'machine' AND name = m.machine_id
        ORDER BY m.machine_id
        """,
        name,
        season and season.until,
        most=_MOST_MACHINES,
    )
    totals = {r.name: r for r in sums(results, name, None, "machine_id")}
    for machine in machines:
        total = totals.get(machine.machine_id)
        machine.season = name
        machine.failures = total.failures if total else 0 if totals and machine.usage else None
        machine.downtime = total and total.downtime
        only_doubts(results, machine)
    measure = _measure(machines)
    machines.sort(key=lambda r: (-(getattr(r, measure) or 0), -(r.failures or 0)))
    carded = sorted(machines, key=lambda r: not r.is_worse)[:_MOST_CARDS]
    results.cards = {r.machine_id: f"machine-{n}" for n, r in enumerate(carded, 1)}
    return machines


def _measure(machines: list[Record]) -> str:
    """What ranks the machines: cost if it is all in one currency, or else downtime or failures."""
    currencies = {r.currency for r in machines if r.cost}
    if len(currencies) == 1 and not any(r.several_currencies for r in machines):
        return "cost"
    return "downtime" if any(r.downtime for r in machines) else "failures"


def machines_section(results: Results, machines: Records) -> Section:
    if not machines:
        return Section("")
    measure = _measure(machines)
    longest = max(getattr(r, measure) or 0 for r in machines)
    measures = {
        "cost": (message("report_farm.spend"), _spend),
        "downtime": (message("report_labels.downtime"), lambda r: hours(r.downtime)),
        "failures": (message("report_labels.failures"), lambda r: amount(r.failures)),
    }
    sorted_by, ranking = measures[measure]
    title, readiness = message("report_labels.machines"), message("report_labels.readiness")
    columns = {
        message("report_labels.machine"): lambda r: Figure(
            r.machine_id, description(r), link=results.cards.get(r.machine_id, "")
        ),
        **dict(measures.values()),
        sorted_by: lambda r: with_bar(ranking(r), longest),
        readiness: observed_readiness,
        message("report_farm.worked"): worked,
        message("report_farm.spend_per_hour"): lambda r: money(r.cost_per_hour, r.currency),
        message("report_labels.remarks"): remarks,
    }
    season = machines[0].season
    uncarded = len(machines) + machines.left_out - len(results.cards)
    rest = message("report_farm.no_card", drawn=len(results.cards), count=uncarded)
    return Section(
        title,
        DataTable(
            title, machines, columns, source="machines", sorted_by=sorted_by, marked=readiness
        ),
        Text(rest if uncarded else "", "help"),
        lead=message("report_farm.machines_lead.all")
        if season == "all"
        else message("report_farm.machines_lead.season", season=season),
        anchor="machines",
    )


def _spend(machine: Record) -> Figure:
    if machine.several_currencies:
        return Figure(message("report_farm.several_currencies"))
    return money(machine.cost, machine.currency)


def observed_readiness(season: Record) -> Figure:
    if not season.hours or season.repair_hours is None:
        return Figure()
    return observed_share(season.hours / (season.hours + season.repair_hours))


def worked(season: Record) -> Figure:
    """A season's work; blank if its usage is only days on the calendar."""
    if season.usage is None or season.unit == "days":
        return Figure()
    return on_meter(season.usage, season.unit)


def description(machine: Record) -> str:
    """A machine's model and other columns of the register, so that a search finds them."""
    attributes = [str(value) for value in json.loads(machine.attributes or "{}").values() if value]
    return ", ".join(filter(None, [known_model(machine.model), ", ".join(attributes)[:60]]))


def remarks(machine: Record) -> Figure:
    if machine.retired_on:
        return Figure(message("report.fleet.retired", date=day(machine.retired_on)))
    if machine.is_silent:
        return Figure(message("report_farm.silent", date=day(machine.logged_to)))
    found = (
        machine.is_worse and message("report.fleet.worse"),
        machine.is_worsening and message("report.fleet.worsening"),
        machine.is_overdue and message("report_farm.work_overdue"),
    )
    return Figure(", ".join(filter(None, found)), style="alert" if any(found) else "")

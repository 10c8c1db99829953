"""A function graph: its drawing, its states, its events, and what to do first."""

from collections.abc import Iterator
from typing import Any

from ...messages import message
from ..kit.blocks import Block, DataTable, Fold, Mark, SideBySide, Text, Topic, with_bar
from ..kit.networks import Box, Link, in_columns
from ..kit.results import Record, Results
from ..kit.wording import amount, estimate, limited, money, percent
from .study_charts import function_bars
from .study_parts import against_the_log, inputs_of, rows_of

_MOST_BOXES = 40
_COUPLINGS_SHOWN = 8


def function_graph(results: Results, name: str) -> Topic:
    [study] = rows_of(results, "function_graph_results", name)
    graphs = results.settings.get("function_graphs", [])
    given = next((graph for graph in graphs if graph["name"] == name), {})
    modules = rows_of(results, "module_priorities", name, "rank, module")
    functions = rows_of(results, "function_probabilities", name, "function")
    hazards = rows_of(results, "hazard_costs", name, "hazard")
    events = rows_of(results, "event_chains", name, "avoidable_cost DESC, probability DESC, event")
    chances = {
        f"module:{r.module}": 1 - r.reliability for r in modules if r.reliability is not None
    }
    chances |= {
        f"function:{r.function}": 1 - r.probability for r in functions if r.probability is not None
    }
    chances |= {f"hazard:{r.hazard}": r.probability for r in hazards}
    chances |= {f"event:{r.event}": r.probability for r in events}
    outcome = message(
        "report.studies.functions_outcome",
        mission=amount(study.mission_hours, "h"),
        **{key: estimate(study, key, "%") for key in ("sound", "degraded", "inoperable")},
        output=estimate(study, "expected_output", "%"),
    )
    blockers = rows_of(results, "blocking_effects", name, "module")
    return Topic(
        message("report.studies.functions", name=name),
        Mark(study),
        Text("" if study.sound is None else outcome),
        _drawing(given, chances) if given and functions else None,
        Text(message("report_studies.ranking") if modules else ""),
        _ranking(name, modules, is_priced=bool(given.get("output_value"))),
        _events(events, results.currency),
        SideBySide(function_bars(functions, hazards, events, blockers, results.currency)),
        against_the_log(results, "function_graphs", name),
        _couplings(
            rows_of(results, "module_couplings", name, "coupling DESC, module, other_module")
        ),
        inputs_of(study),
    )


def _ranking(name: str, modules: list[Record], *, is_priced: bool) -> DataTable:
    greatest = max((r.benefit or 0 for r in modules), default=0)
    benefit = (
        message("report_labels.benefit_money_per_mission")
        if is_priced
        else message("report_labels.benefit_a_score")
    )
    columns = {
        message("report_studies.module_or_event"): lambda r: (
            r.module.removeprefix("event:") if r.reliability is None else r.module
        ),
        message("report_labels.better_measure"): lambda r: (
            r.measure and message(f"report.studies.measure.{r.measure}")
        ),
        benefit: lambda r: with_bar(amount(r.benefit, digits=2), greatest),
        message("report_labels.its_reliability"): lambda r: percent(r.reliability),
        message("report_labels.its_hazard_cost_per_mission"): lambda r: amount(
            r.expected_hazard_cost, digits=2
        ),
    }
    return DataTable(name, modules, columns, source="module_priorities")


def _events(events: list[Record], currency: str | None) -> DataTable:
    columns = {
        message("report_studies.style.event"): lambda r: r.event,
        message("report_studies.event_chance"): lambda r: (
            limited(r.probability, r.probability_low, r.probability_high, "%")
            if r.probability_low != r.probability_high
            else percent(r.probability)
        ),
        message("report_studies.event_cost"): lambda r: money(r.cost or None, currency),
        message("report_studies.expected_cost"): lambda r: money(r.expected_cost or None, currency),
        message("report_studies.avoidable_cost"): lambda r: money(r.avoidable_cost, currency),
    }
    return DataTable(message("report_studies.events"), events, columns, source="event_chains")


def _couplings(pairs: list[Record]) -> Fold:
    title = message("report_studies.couplings")
    columns = {
        message("report_labels.module"): lambda r: r.module,
        message("report_studies.other_module"): lambda r: r.other_module,
        message("report_studies.coupling"): lambda r: with_bar(percent(r.coupling), 1),
    }
    table = DataTable(title, pairs, columns, source="module_couplings", rows_shown=_COUPLINGS_SHOWN)
    return Fold(title, table, lead=message("report_studies.couplings_lead"))


def _drawing(given: dict[str, Any], chances: dict[str, float]) -> Block:
    if len(chances) > _MOST_BOXES:
        return Text(message("report_studies.too_large", most=_MOST_BOXES), "aside")
    boxes = {}
    for kind in ("module", "function", "hazard", "event"):
        for entry in given.get(f"{kind}s", ()):
            key = f"{kind}:{entry['name']}"
            chance = message(f"report_studies.box.{kind}", chance=percent(chances.get(key)))
            style = "event" if kind == "hazard" else kind
            boxes[key] = Box(entry["name"], style, [*_details(entry), chance])
    styles = "module", "function", "event", "feeds", "bypass", "sets-off", "needs"
    words = {style: message(f"report_studies.style.{style}") for style in styles}
    title, remark = message("report_studies.graph"), message("report_studies.graph_explained")
    return in_columns(title, boxes, _links(given), words, remark)


def _details(entry: dict[str, Any]) -> Iterator[str]:
    if entry.get("copies", 1) > 1:
        yield message("report_studies.box.copies", copies=entry["copies"])
    if entry.get("blocker"):
        yield message("report.studies.with_blocker").lower()
    if entry.get("kind") == "joint" or len(entry.get("inputs", ())) > 1:
        yield message(f"report_studies.gate.{entry.get('gate', 'all')}")
    if entry.get("inputs") and entry["chance"] < 1:
        yield message("report_studies.box.chance", chance=percent(entry["chance"], 3))
    for handler in entry.get("handlers", ()):
        stops = percent(handler["stops"], 3)
        yield message("report_studies.box.handler", name=handler["name"], chance=stops)


def _links(given: dict[str, Any]) -> Iterator[Link]:
    for kind, key, style in (
        ("module", "fed_by", "feeds"),
        ("module", "fed_by_any", "bypass"),
        ("function", "modules", "feeds"),
        ("hazard", "modules", "sets-off"),
    ):
        for entry in given.get(f"{kind}s", ()):
            yield from (
                Link(f"module:{m}", f"{kind}:{entry['name']}", style) for m in entry.get(key, ())
            )
    for event in given.get("events", ()):
        needs = [need for handler in event["handlers"] for need in handler["needs"]]
        for names, style in ((event["inputs"], "sets-off"), (needs, "needs")):
            for kind, _, name in (each.partition(":") for each in names):
                start = f"{'module' if kind == 'element' else kind}:{name}"
                yield Link(start, f"event:{event['name']}", style)

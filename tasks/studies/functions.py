"""The result rows of one function graph."""

import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, replace

from ...messages import message
from ...models.studies import (
    Blocker,
    Event,
    Function,
    FunctionGraph,
    Handler,
    Hazard,
    Module,
    rank_modules,
)
from ...models.studies.functions import GraphResult
from ...schemas.settings.study_functions import BlockerSettings, FunctionGraphSettings
from .checks import check_at_most, check_event
from .inputs import Row, StudyInputs, limit_cases, with_limits


def graph_headlines(_study: FunctionGraphSettings) -> list[Row]:
    """What function_graph_results can say of a study that has no answer."""
    return [{}]


def graph_rows(
    study: FunctionGraphSettings, place: str, inputs: StudyInputs, mission_hours: float
) -> dict[str, list[Row]]:
    """The study's rows, by table."""
    mission = study.mission_hours or mission_hours
    *graphs, as_logged = _graphs(study, place, inputs, mission)
    graph, results = graphs[0], [case.evaluate() for case in graphs]
    inputs.checks += _checks(study, as_logged, inputs, mission)
    headline = {"mission_hours": mission}
    for column in ("sound", "degraded", "inoperable", "expected_output", "expected_hazard_cost"):
        headline |= with_limits(column, [getattr(result, column) for result in results])
    blocking = list(_blocking(study, graph))
    return {
        "function_graph_results": [
            headline | inputs.status_columns("ok", *_notes(study, blocking))
        ],
        "function_probabilities": list(_functions(graph, results)),
        "hazard_costs": list(_hazards(graph, results)),
        "event_chains": list(_events(graph, results)),
        "module_priorities": list(_priorities(study, graph, results[0])),
        "module_couplings": [
            {"module": one, "other_module": other, "coupling": coupling}
            for (one, other), coupling in graph.couplings().items()
        ],
        "blocking_effects": blocking,
    }


def _blocker(settings: BlockerSettings | None) -> Blocker | None:
    return Blocker(**settings.model_dump()) if settings else None


def _graphs(
    study: FunctionGraphSettings, place: str, inputs: StudyInputs, mission: float
) -> list[FunctionGraph]:
    """The graph as estimated, with all failure rates at each of their limits, and as logged."""
    found = [
        inputs.reliability(f"{place}.modules[{number}]", module, mission)
        for number, module in enumerate(study.modules, 1)
    ]
    inputs.require_all()
    shared = {"name", "fed_by", "fed_by_any", "copies", "signals"}
    functions = [Function(**function.model_dump()) for function in study.functions]
    hazards = [Hazard(**hazard.model_dump(exclude={"logged_as"})) for hazard in study.hazards]
    events = [
        Event(
            **event.model_dump(exclude={"logged_as", "handlers"}),
            handlers=[Handler(**handler.model_dump()) for handler in event.handlers],
        )
        for event in study.events
    ]
    return [
        FunctionGraph(
            [
                Module(**m.model_dump(include=shared), reliability=p, blocker=_blocker(m.blocker))
                for m, p in zip(study.modules, case, strict=True)
            ],
            functions,
            hazards,
            events,
        )
        for case in (*limit_cases([now for now, _ in found]), [mean for _, mean in found])
    ]


def _checks(
    study: FunctionGraphSettings, graph: FunctionGraph, inputs: StudyInputs, mission: float
) -> Iterator[Row]:
    """The graph at the log's own mean rates, against the stops of the model that it names."""
    log, fields, logic = inputs.log, inputs.fields, graph._logic
    if not (log and fields):
        return

    def model_of(modules: Collection[str]) -> str | None:
        named = [fields[name] for name in modules if name in fields] or fields.values()
        models = {field["model"] for field in named}
        return model if len(models) == 1 and log.stops_of(model := models.pop())[0] else None

    if model := model_of(fields):
        hours, stops = log.stops_of(model)
        expected = (1 - logic.states()[0]) * hours / mission
        most = sum(len(stop.components) or 1 for stop in stops)
        yield check_at_most("lost_function", study.name, model, hours, expected, most)
    for kind, entries in (("hazard", study.hazards), ("event", study.events)):
        for entry in entries:
            behind = logic.modules_behind(f"{kind}:{entry.name}")
            is_sought = entry.logged_as or (entry.logged_as is None and entry.cost and behind)
            if not (is_sought and (model := model_of(behind or ()))):
                continue
            hours, stops = log.stops_of(model)
            # In a long mission it may happen twice, and the log would count both.
            chance = min(logic.chances[f"{kind}:{entry.name}"].true, 1 - 1e-9)
            each = -math.log1p(-chance) if behind else chance
            is_named = behind and behind <= fields.keys()
            yield check_event(
                (kind, entry.name, model, hours, each * hours / mission),
                stops,
                cost=entry.cost,
                logged_as=entry.logged_as,
                components={fields[m]["component"] for m in behind}
                if behind and is_named
                else None,
            )


def _notes(study: FunctionGraphSettings, blocking: list[Row]) -> Iterator[str]:
    if harmed := [row["module"] for row in blocking if row["fitted"] and row["does_harm"]]:
        yield message("studies.graph.blocker_harms", modules=", ".join(harmed))
    if study.protection is None:
        yield message("studies.graph.no_protection")
    if study.events and study.handler_stops is None:
        yield message("studies.graph.no_handler")
    if (study.hazards or study.events) and study.output_value is None:
        yield message("studies.graph.no_output_value")


def _functions(graph: FunctionGraph, results: list[GraphResult]) -> Iterator[Row]:
    for function in graph.functions:
        yield {
            "function": function.name,
            "weight": function.weight,
            "sequence": ", ".join(graph.sequences[function.name]),
            **with_limits(
                "probability", [r.function_probabilities[function.name] for r in results]
            ),
        }


def _hazards(graph: FunctionGraph, results: list[GraphResult]) -> Iterator[Row]:
    for hazard in graph.hazards:
        chances = [result.hazard_probabilities[hazard.name] for result in results]
        yield {
            "hazard": hazard.name,
            "kind": hazard.kind,
            "modules": ", ".join(hazard.modules),
            "cost": hazard.cost,
            **with_limits("probability", chances),
            **with_limits("expected_cost", [hazard.cost * chance for chance in chances]),
        }


def _events(graph: FunctionGraph, results: list[GraphResult]) -> Iterator[Row]:
    for event in graph.events:
        chances = [result.event_probabilities[event.name] for result in results]
        yield {
            "event": event.name,
            "inputs": ", ".join(event.inputs) or None,
            "gate": event.gate,
            "chance": event.chance,
            "handlers": ", ".join(handler.name for handler in event.handlers) or None,
            "cost": event.cost,
            **with_limits("probability", chances),
            **with_limits("expected_cost", [event.cost * chance for chance in chances]),
            "avoidable_cost": results[0].avoidable_costs[event.name],
        }


def _priorities(
    study: FunctionGraphSettings, graph: FunctionGraph, result: GraphResult
) -> Iterator[Row]:
    works = {module.name: module.works for module in graph.modules}
    protection = _blocker(study.protection)
    ranking = rank_modules(
        graph,
        protection=protection,
        output_value=study.output_value,
        handler_stops=study.handler_stops,
    )
    for rank, priority in enumerate(ranking, 1):
        yield asdict(priority) | {
            "rank": rank,
            "reliability": works.get(priority.module),
            "expected_hazard_cost": result.module_hazard_costs.get(priority.module),
        }


def _blocking(study: FunctionGraphSettings, graph: FunctionGraph) -> Iterator[Row]:
    for module in graph.modules:
        if blocker := module.blocker or _blocker(study.protection):
            effect = blocker.effect(replace(module, blocker=None).works, seed=study.seed)
            yield {"module": module.name, "fitted": module.blocker is not None, **asdict(effect)}

"""The result rows of one function graph."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace

from ...messages import message
from ...models.studies import Blocker, Function, FunctionGraph, Hazard, Module, rank_modules
from ...models.studies.functions import GraphResult
from ...schemas.settings.study_functions import BlockerSettings, FunctionGraphSettings
from .inputs import Row, StudyInputs, limit_cases, with_limits


def graph_headlines(_study: FunctionGraphSettings) -> list[Row]:
    """What function_graph_results can say of a study that has no answer."""
    return [{}]


def graph_rows(
    study: FunctionGraphSettings, place: str, inputs: StudyInputs, mission_hours: float
) -> dict[str, list[Row]]:
    """The study's rows, by table."""
    mission = study.mission_hours or mission_hours
    graphs = _graphs(study, place, inputs, mission)
    graph, results = graphs[0], [case.evaluate() for case in graphs]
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
    """The graph as estimated, then with all failure rates at each of their limits."""
    chances = []
    for number, module in enumerate(study.modules, 1):
        key = "failure_rate" if module.reliability is None else "reliability"
        given = inputs.get(f"{place}.modules[{number}]", module, key, all_parts=True)
        chances.append(
            given if key == "reliability" else given.map(lambda x: math.exp(-x * mission))
        )
    inputs.require_all()
    shared = {"name", "fed_by", "copies", "signals"}
    return [
        FunctionGraph(
            [
                Module(**m.model_dump(include=shared), reliability=p, blocker=_blocker(m.blocker))
                for m, p in zip(study.modules, case, strict=True)
            ],
            [Function(**function.model_dump()) for function in study.functions],
            [Hazard(**hazard.model_dump()) for hazard in study.hazards],
        )
        for case in limit_cases(chances)
    ]


def _notes(study: FunctionGraphSettings, blocking: list[Row]) -> Iterator[str]:
    if harmed := [row["module"] for row in blocking if row["fitted"] and row["does_harm"]]:
        yield message("studies.graph.blocker_harms", modules=", ".join(harmed))
    if study.protection is None:
        yield message("studies.graph.no_protection")
    if study.hazards and study.output_value is None:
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


def _priorities(
    study: FunctionGraphSettings, graph: FunctionGraph, result: GraphResult
) -> Iterator[Row]:
    works = {module.name: module.works for module in graph.modules}
    protection = _blocker(study.protection)
    ranking = rank_modules(graph, protection=protection, output_value=study.output_value)
    for rank, priority in enumerate(ranking, 1):
        yield asdict(priority) | {
            "rank": rank,
            "reliability": works[priority.module],
            "expected_hazard_cost": result.module_hazard_costs[priority.module],
        }


def _blocking(study: FunctionGraphSettings, graph: FunctionGraph) -> Iterator[Row]:
    for module in graph.modules:
        if blocker := module.blocker or _blocker(study.protection):
            effect = blocker.effect(replace(module, blocker=None).works, seed=study.seed)
            yield {"module": module.name, "fitted": module.blocker is not None, **asdict(effect)}

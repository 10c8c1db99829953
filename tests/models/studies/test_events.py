"""Event chains and bypasses, against their check values and against enumeration."""

import math
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fieldready.models import (
    Blocker,
    Event,
    Function,
    FunctionGraph,
    Handler,
    Hazard,
    Module,
    rank_modules,
)


def combine(*handlers):
    fed = {"fed_by": ["engine"]}
    return FunctionGraph(
        [Module("engine", 0.95), Module("thresher", 0.9, **fed), Module("monitor", 0.8, **fed)],
        [Function("threshing", ["thresher"], weight=3), Function("monitoring", ["monitor"])],
        events=[
            Event("overheating", ["module:engine", "element:thresher"], cost=200),
            Event("dry chaff", chance=0.3),
            Event(
                "ignition",
                ["event:overheating", "event:dry chaff"],
                gate="all",
                chance=0.1,
                cost=1000,
            ),
            Event("fire", ["event:ignition"], cost=100_000, handlers=handlers),
        ],
    )


COMBINE = combine(Handler("extinguisher", stops=0.9, needs=["function:monitoring"]))


def test_the_combines_chain_gives_its_check_values():
    result = COMBINE.evaluate()
    chances = {"overheating": 0.145, "dry chaff": 0.3, "ignition": 0.00435, "fire": 0.002298}
    assert result.event_probabilities == pytest.approx(chances)
    assert result.expected_hazard_cost == pytest.approx(263.15)
    shares = {"engine": 131.719, "thresher": 88.857, "monitor": 42.574}
    assert result.module_hazard_costs == pytest.approx(shares, abs=1e-3)
    benefits = {p.module: p.benefit for p in rank_modules(COMBINE, output_value=4000)}
    assert benefits == pytest.approx({"engine": 314.5925, "thresher": 165.015, "monitor": 193.04})


def test_adding_a_handler_is_ranked_by_what_it_saves():
    bare, guarded = combine(), combine(Handler("extinguisher", stops=0.9))
    costs = [graph.evaluate().expected_hazard_cost for graph in (bare, guarded)]
    assert costs == pytest.approx([468.35, 76.85])
    ranking = {p.module: p for p in rank_modules(bare, output_value=4000, handler_stops=0.9)}
    assert ranking["event:fire"].measure == "add_handler"
    assert ranking["event:fire"].benefit == pytest.approx(468.35 - 76.85)
    assert "event:dry chaff" not in ranking


def test_a_hazard_is_an_event_of_one_gate():
    modules = [
        Module("a", 0.8, copies=2, blocker=Blocker(stops=0.5, transmits=0.9)),
        Module("b", 0.7),
    ]
    kinds = {"module": ["a"], "element": ["a"], "joint": ["a", "b"]}
    hazards = [Hazard(kind, names, cost=10, kind=kind) for kind, names in kinds.items()]
    inputs = {"module": ["module:a"], "element": ["element:a"], "joint": ["module:a", "module:b"]}
    events = [Event(kind, own, gate="all", cost=10) for kind, own in inputs.items()]
    functions = [Function("f", ["a"])]
    as_hazards = FunctionGraph(modules, functions, hazards).evaluate()
    as_events = FunctionGraph(modules, functions, events=events).evaluate()
    by_formula = {h.name: h.probability({m.name: m for m in modules}) for h in hazards}
    assert as_hazards.hazard_probabilities == pytest.approx(by_formula, rel=1e-13)
    assert as_events.event_probabilities == pytest.approx(by_formula, rel=1e-13)
    assert as_events.module_hazard_costs == pytest.approx(as_hazards.module_hazard_costs)


def random_graph(seed):
    rng = np.random.default_rng(seed)

    def some(names, least, most):
        count = min(rng.integers(least, most + 1), len(names))
        return rng.choice(names, count, replace=False).tolist() if count else []

    names = list("abcde")
    modules = [
        Module(
            name,
            1 if rng.random() < 0.1 else rng.uniform(0.4, 1),
            fed_by=some(names[:i], 0, 1),
            fed_by_any=some(names[:i], 2, 3) if rng.random() < 0.4 else [],
            copies=int(rng.integers(1, 3)),
            blocker=Blocker(stops=0.7, transmits=0.9) if rng.random() < 0.15 else None,
        )
        for i, name in enumerate(names)
    ]
    functions = [Function(f"f{i}", some(names, 1, 2), weight=rng.uniform(1, 5)) for i in range(3)]
    known = [f"{kind}:{name}" for kind in ("module", "element") for name in names]
    known += [f"function:{function.name}" for function in functions]
    events = []
    for i in range(5):
        count = rng.choice(3, p=[0.5, 0.4, 0.1])
        events.append(
            Event(
                f"e{i}",
                some(known, int(i > 0), 3),
                gate=str(rng.choice(["any", "all"])),
                chance=1 if rng.random() < 0.3 else rng.uniform(0.2, 1),
                cost=rng.uniform(0, 100),
                handlers=[
                    Handler("h", stops=rng.random(), needs=some(known, 0, 2)) for _ in range(count)
                ],
            )
        )
        known.append(f"event:e{i}")
    return FunctionGraph(modules, functions, events=events)


def element_outcomes(module):
    """The chance of each (the module fails, some element's failure gets out)."""
    blocker = module.blocker or Blocker(stops=0, transmits=1)
    chances = [blocker.stops, blocker.transmits] + [module.reliability] * module.copies
    found = Counter()
    for draws in product([True, False], repeat=len(chances)):
        stops, transmits, *elements = draws
        outcome = tuple(not ((rule(elements) or stops) and transmits) for rule in (any, all))
        found[outcome] += math.prod(p if d else 1 - p for p, d in zip(chances, draws, strict=True))
    return [pair for pair in found.items() if pair[1]]


def enumerated(graph):
    """Every state of the modules, as a row; then each event splits every row in two."""
    cases = list(product(*map(element_outcomes, graph.modules)))
    chance = np.array([math.prod(p for _, p in case) for case in cases])
    bad = {}
    for n, module in enumerate(graph.modules):
        fails, is_faulty = np.array([case[n][0] for case in cases]).T
        bad[f"module:{module.name}"], bad[f"element:{module.name}"] = fails, is_faulty
        for feeder in module.fed_by:
            fails = fails | bad[feeder]
        if module.fed_by_any:
            fails = fails | np.all([bad[feeder] for feeder in module.fed_by_any], axis=0)
        bad[module.name] = fails
    for function in graph.functions:
        bad[f"function:{function.name}"] = np.any([bad[m] for m in function.modules], axis=0)
    for event in graph.events:
        gate = {"any": np.any, "all": np.all}[event.gate]
        happens = event.chance * np.ones(len(chance))
        if event.inputs:
            happens *= gate([bad[name] for name in event.inputs], axis=0)
        for handler in event.handlers:
            happens *= 1 - handler.stops * ~np.any([bad[name] for name in handler.needs], axis=0)
        bad = {name: np.tile(values, 2) for name, values in bad.items()}
        bad[f"event:{event.name}"] = np.repeat([True, False], len(chance))
        chance = np.concatenate((chance * happens, chance * (1 - happens)))
    lost = np.array([bad[f"function:{function.name}"] for function in graph.functions])
    weights = np.array([function.weight for function in graph.functions])
    events = {event.name: chance @ bad[f"event:{event.name}"] for event in graph.events}
    return {
        "sound": chance @ ~lost.any(axis=0),
        "degraded": chance @ (lost.any(axis=0) & ~lost.all(axis=0)),
        "inoperable": chance @ lost.all(axis=0),
        "expected_output": weights @ ~lost @ chance / weights.sum(),
        "expected_hazard_cost": sum(event.cost * events[event.name] for event in graph.events),
        "event_probabilities": events,
    }


def with_changed(graph, key, changed):
    entries = [changed if each.name == changed.name else each for each in getattr(graph, key)]
    return enumerated(replace(graph, **{key: entries}))


@pytest.mark.parametrize("seed", range(40))
def test_random_chains_agree_with_enumeration(seed):
    graph = random_graph(seed)
    result, truth = graph.evaluate(), enumerated(graph)
    for name, value in truth.items():
        assert getattr(result, name) == pytest.approx(value, abs=1e-11), name
    perfect = {
        m.name: with_changed(graph, "modules", replace(m, reliability=1, blocker=None))
        for m in graph.modules
    }
    shares = dict.fromkeys(perfect, 0)
    for event in graph.events:
        chance = truth["event_probabilities"][event.name]
        blame = {m: chance - own["event_probabilities"][event.name] for m, own in perfect.items()}
        for name in blame if sum(blame.values()) > 1e-12 else ():
            shares[name] += event.cost * chance * blame[name] / sum(blame.values())
    assert result.module_hazard_costs == pytest.approx(shares, abs=1e-7)


@pytest.mark.parametrize("seed", range(15))
def test_the_ranking_of_random_chains_agrees_with_enumeration(seed):
    graph, protection = random_graph(seed), Blocker(stops=0.9, transmits=0.95)
    before = enumerated(graph)

    def gains(key, changed):
        after = with_changed(graph, key, changed)
        output, cost = (after[k] - before[k] for k in ("expected_output", "expected_hazard_cost"))
        return pytest.approx((output, -cost), abs=1e-9)

    ranking = rank_modules(graph, protection=protection, output_value=50, handler_stops=0.8)
    found = {priority.module: priority for priority in ranking}
    for module in graph.modules:
        own, doubled = found[module.name], replace(module, copies=module.copies + 1)
        assert (own.duplicate_output_gain, own.duplicate_cost_fall) == gains("modules", doubled)
        if not module.blocker:
            guarded = replace(module, blocker=protection)
            assert (own.protect_output_gain, own.protect_cost_fall) == gains("modules", guarded)
    for event in (event for event in graph.events if event.inputs):
        handled = replace(event, handlers=[*event.handlers, Handler("new", stops=0.8)])
        assert (0, found[f"event:{event.name}"].benefit) == gains("events", handled)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([Event("a", ["module:motor"])], "unknown input 'module:motor'"),
        ([Event("a", ["engine"])], "unknown input 'engine': use one of 'module:engine'"),
        ([Event("a", ["event:b"]), Event("b", ["event:a"])], "cycle: event:a → event:b → event:a"),
        ([Event("a", handlers=[Handler("h", stops=1, needs=["event:a"])])], "cycle"),
        ([Event("a"), Event("a")], "'a' comes twice"),
    ],
)
def test_wrong_chains_are_refused(events, message):
    with pytest.raises(ValueError, match=message):
        replace(COMBINE, events=events)

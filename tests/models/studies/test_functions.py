import math
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fieldready.models.studies import (
    Blocker,
    Function,
    FunctionGraph,
    Hazard,
    Module,
    rank_modules,
    shared_modules,
)

ENGINE = Module("engine", 0.95)
COMBINE = FunctionGraph(
    [ENGINE, Module("thresher", 0.9, fed_by=["engine"]), Module("monitor", 0.8, fed_by=["engine"])],
    [Function("threshing", ["thresher"], weight=3), Function("monitoring", ["monitor"])],
)


def random_graph(seed):
    rng = np.random.default_rng(seed)
    names = list("abcdefg")
    modules = [
        Module(
            name,
            rng.uniform(0.5, 1),
            fed_by=[other for other in names[:i] if rng.random() < 0.2],
            copies=2 if rng.random() < 0.25 else 1,
            blocker=Blocker(stops=0.7, transmits=0.9) if rng.random() < 0.15 else None,
        )
        for i, name in enumerate(names)
    ]

    def some(count):
        return rng.choice(names, count, replace=False).tolist()

    functions = [
        Function(f"f{i}", some(rng.integers(1, 3)), weight=rng.uniform(1, 5))
        for i in range(rng.integers(1, 6))
    ]
    hazards = [
        Hazard(kind, some(count), cost=rng.uniform(10, 100), kind=kind)
        for kind, count in (("module", 1), ("element", 1), ("joint", 3))
    ]
    return FunctionGraph(modules, functions, hazards)


def outcomes(module):
    """The chance of each (works, no element's failure gets out), from every element's state."""
    blocker = module.blocker or Blocker(stops=0, transmits=1)
    chances = [blocker.stops, blocker.transmits] + [module.reliability] * module.copies
    found = Counter()
    for events in product([True, False], repeat=len(chances)):
        stops, transmits, *elements = events
        outcome = tuple((rule(elements) or stops) and transmits for rule in (any, all))
        found[outcome] += math.prod(p if e else 1 - p for p, e in zip(chances, events, strict=True))
    return [pair for pair in found.items() if pair[1]]


def brute_force(graph):
    totals = Counter()
    weight = sum(function.weight for function in graph.functions)
    for case in product(*map(outcomes, graph.modules)):
        chance = math.prod(p for _, p in case)
        state, delivers = {}, {}
        for module, (outcome, _) in zip(graph.modules, case, strict=True):
            state[module.name] = outcome
            delivers[module.name] = outcome[0] and all(delivers[m] for m in module.fed_by)
        working = [f for f in graph.functions if all(delivers[m] for m in f.modules)]
        whole = len(working) == len(graph.functions)
        totals["sound" if whole else "degraded" if working else "inoperable"] += chance
        totals["expected_output"] += chance * sum(f.weight for f in working) / weight
        for hazard in graph.hazards:
            if not any(state[m][hazard.kind == "element"] for m in hazard.modules):
                totals["expected_hazard_cost"] += chance * hazard.cost
    return totals


def test_the_combine_gives_its_check_values():
    result = COMBINE.evaluate()
    found = (result.sound, result.degraded, result.inoperable, result.expected_output)
    assert found == pytest.approx((0.684, 0.247, 0.069, 0.83125))
    assert result.function_probabilities == pytest.approx({"threshing": 0.855, "monitoring": 0.76})


def test_a_blocking_module_gives_its_check_value_and_monte_carlo_agrees():
    effect = Blocker(stops=0.9, transmits=0.9).effect(0.8)
    assert effect.protected == pytest.approx(0.882)
    assert 0 < abs(effect.simulated - 0.882) < effect.standard_error
    assert not effect.does_harm


def test_a_blocking_module_does_harm_below_its_break_even():
    effect = Blocker(stops=0.9, transmits=0.9).effect(0.95)
    assert effect.does_harm
    even = Blocker(stops=0.9, transmits=effect.break_even_transmits)
    assert even.protect(0.95) == pytest.approx(0.95)


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs_agree_with_brute_force(seed):
    graph = random_graph(seed)
    result, truth = graph.evaluate(), brute_force(graph)
    for name in ("sound", "degraded", "inoperable", "expected_output", "expected_hazard_cost"):
        assert getattr(result, name) == pytest.approx(truth[name], abs=1e-12)
    assert sum(result.module_hazard_costs.values()) == pytest.approx(result.expected_hazard_cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_ranking_agrees_with_brute_force(seed):
    graph, protection = random_graph(seed), Blocker(stops=0.9, transmits=0.98)

    def worth(changed):
        modules = [changed if m.name == changed.name else m for m in graph.modules]
        truth = brute_force(replace(graph, modules=modules))
        return 100 * truth["expected_output"] - truth["expected_hazard_cost"]

    expected = []
    for module in graph.modules:
        options = {"none": module, "duplicate": replace(module, copies=module.copies + 1)}
        if module.blocker is None:
            options["protect"] = replace(module, blocker=protection)
        gains = {name: round(worth(option) - worth(module), 9) for name, option in options.items()}
        expected.append((-max(gains.values()), module.name, max(gains, key=gains.get)))
    ranking = rank_modules(graph, protection=protection, output_value=100)
    assert [(p.module, p.measure) for p in ranking] == [row[1:] for row in sorted(expected)]
    assert [-p.benefit for p in ranking] == pytest.approx([row[0] for row in sorted(expected)])


def test_sixty_modules_shared_by_twenty_functions_agree_with_monte_carlo():
    rng = np.random.default_rng(0)
    chances, needs = rng.uniform(0.6, 1, 60), rng.random((20, 60)) < 0.2
    graph = FunctionGraph(
        [Module(str(m), chance) for m, chance in enumerate(chances)],
        [Function(str(f), [str(m) for m in np.flatnonzero(row)]) for f, row in enumerate(needs)],
    )
    failed = (rng.random((100_000, 60)) > chances).astype(float)
    none_works = (failed @ needs.T > 0).all(axis=1).mean()
    assert 0.05 < none_works < 0.95
    assert graph.evaluate().inoperable == pytest.approx(none_works, abs=0.005)


def test_a_tiny_chance_of_total_failure_keeps_its_digits():
    names = [str(i) for i in range(70)]
    graph = FunctionGraph([Module(n, 0.99) for n in names], [Function(n, [n]) for n in names])
    assert graph.evaluate().inoperable == pytest.approx(0.01**70, rel=1e-9, abs=0)


def test_a_graph_too_entangled_to_solve_is_refused(monkeypatch):
    monkeypatch.setattr(shared_modules, "_MOST_NODES", 20)
    names = [f"m{i}" for i in range(30)]
    graph = FunctionGraph([Module(n, 0.9) for n in names], [Function(n, [n]) for n in names])
    with pytest.raises(ValueError, match="split the graph"):
        graph.evaluate()


def test_redundancy_lowers_a_module_hazard_and_raises_an_element_hazard():
    hazards = [Hazard(kind, ["engine"], cost=1, kind=kind) for kind in ("module", "element")]
    graph = FunctionGraph([replace(ENGINE, copies=2)], [Function("f", ["engine"])], hazards)
    found = graph.evaluate().hazard_probabilities
    assert found == pytest.approx({"module": 0.05**2, "element": 1 - 0.95**2})


def test_a_joint_hazard_is_shared_among_its_modules():
    hazard = Hazard("blind jam", ["thresher", "monitor"], cost=1000, kind="joint")
    costs = replace(COMBINE, hazards=[hazard]).evaluate().module_hazard_costs
    assert costs == pytest.approx({"engine": 0, "thresher": 10, "monitor": 10})


def test_without_a_price_the_benefit_is_the_share_of_the_loss_removed():
    first = rank_modules(COMBINE)[0]
    assert (first.module, first.measure, first.protect_output_gain) == (
        "thresher",
        "duplicate",
        None,
    )
    assert first.benefit == pytest.approx(0.75 * 0.95 * 0.09 / (1 - 0.83125))


def test_coupling_is_shared_signals_over_all_signals():
    signals = [["speed", "load"], ["speed", "load", "gap"], ["yield"]]
    modules = [replace(m, signals=s) for m, s in zip(COMBINE.modules, signals, strict=True)]
    assert replace(COMBINE, modules=modules).couplings() == {("engine", "thresher"): 2 / 3}
    assert COMBINE.couplings()["thresher", "monitor"] == 1 / 3


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: replace(COMBINE, modules=COMBINE.modules[1:]), "unknown module 'engine'"),
        (lambda: replace(COMBINE, modules=[ENGINE, *COMBINE.modules]), "'engine' comes twice"),
        (
            lambda: replace(
                COMBINE, modules=[replace(ENGINE, fed_by=["monitor"]), *COMBINE.modules[1:]]
            ),
            "cycle: engine → monitor → engine",
        ),
        (lambda: Module("engine", 95), "reliability of 'engine' must lie between"),
        (lambda: Hazard("fire", ["engine"], cost=1, kind="joint"), "several"),
        (lambda: Blocker(stops=1.2, transmits=1), "stops must lie between"),
    ],
)
def test_wrong_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()

"""CPU time of the largest design studies, as the slowest of several seeded random cases."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from fieldready.models.studies import (
    Blocker,
    Check,
    Event,
    Fault,
    Function,
    FunctionGraph,
    Handler,
    Inspection,
    Module,
    best_programme,
    rank_modules,
)


def random_inspection(seed: int, worst_error: float) -> Inspection:
    """20 faults and 15 checks, each wrong with a chance of up to `worst_error`."""
    rng = np.random.default_rng(seed)
    checks = [
        Check(f"check {j}", hours=rng.uniform(0.01, 0.2), false_alarm=alpha, miss=beta)
        for j, (alpha, beta) in enumerate(rng.uniform(0, worst_error, (15, 2)))
    ]
    faults = [
        Fault(
            f"fault {i}",
            mtbf_hours=rng.uniform(2000, 20000),
            repair_hours=rng.uniform(0.5, 8),
            fails=[check.name for check in checks if rng.random() < 0.4],
        )
        for i in range(20)
    ]
    return Inspection(faults, checks, period_hours=48, return_hours=0.05)


def random_graph(seed: int, modules_per_function: int) -> FunctionGraph:
    """60 modules, drawn freely by 20 functions, which leaves no structure to exploit."""
    rng = np.random.default_rng(seed)
    names = [f"module {m}" for m in range(60)]
    functions = [
        Function(f"function {f}", rng.choice(names, modules_per_function, replace=False).tolist())
        for f in range(20)
    ]
    return FunctionGraph([Module(name, rng.uniform(0.8, 0.999)) for name in names], functions)


def random_chains(seed: int) -> FunctionGraph:
    """60 modules with feeders and bypasses, 10 functions, and 30 events that draw freely on all."""
    rng = np.random.default_rng(seed)

    def some(names: list[str], least: int, most: int) -> list[str]:
        count = min(int(rng.integers(least, most + 1)), len(names))
        return [names[n] for n in rng.permutation(len(names))[:count]]

    names = [f"module {m}" for m in range(60)]
    modules = [
        Module(
            name,
            rng.uniform(0.8, 0.999),
            fed_by=some(names[:m], 0, 2),
            fed_by_any=some(names[:m], 2, 2) if rng.random() < 0.2 else [],
            copies=int(rng.integers(1, 3)),
        )
        for m, name in enumerate(names)
    ]
    functions = [Function(f"function {f}", some(names, 1, 4)) for f in range(10)]
    failures = [f"{kind}:{name}" for kind in ("module", "element") for name in names]
    lost, events = [f"function:{function.name}" for function in functions], []
    for e in range(30):
        earlier = [f"event:{event.name}" for event in events]
        inputs = some(failures, 1, 3) + some(lost, 0, 1) + some(earlier, 0, 2)
        handlers = [Handler("handler", stops=0.9, needs=some(lost, 0, 1))] * (e % 2)
        gate = "all" if rng.random() < 0.4 else "any"
        events.append(
            Event(f"event {e}", inputs, gate=gate, chance=0.5, cost=100, handlers=handlers)
        )
    return FunctionGraph(modules, functions, events=events)


def _solve(graph: FunctionGraph) -> None:
    graph.evaluate()
    rank_modules(graph, protection=Blocker(stops=0.9, transmits=0.99), handler_stops=0.9)


def measure() -> list[tuple[str, str, str]]:
    """The work, its target and what was measured."""
    inspections = [random_inspection(seed, e) for seed, e in enumerate((0, 0.05, 0.2, 0.35))]
    graphs = [random_graph(seed, size) for seed in range(3) for size in (3, 6, 9, 12, 18, 30, 45)]
    search = max(_seconds(partial(best_programme, inspection)) for inspection in inspections)
    graph = max(_seconds(partial(_solve, graph)) for graph in graphs)
    chains = max(_seconds(partial(_solve, random_chains(seed))) for seed in range(20))
    return [
        ("Best programme for 20 faults and 15 checks", "10 s", f"{search:.1f} s"),
        ("Exact states and ranking of 60 modules and 20 functions", "1 s", f"{graph:.2f} s"),
        ("The same for 60 modules, 10 functions and 30 events", "2 s", f"{chains:.2f} s"),
    ]


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


if __name__ == "__main__":
    for work, target, measured in measure():
        print(f"{work}: {measured} (target {target})")

"""CPU time of the two largest design studies, as the slowest of several seeded random cases."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from fieldready.models.studies import (
    Check,
    Fault,
    Function,
    FunctionGraph,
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


def measure() -> list[tuple[str, str, str]]:
    """The work, its target and what was measured."""
    inspections = [random_inspection(seed, e) for seed, e in enumerate((0, 0.05, 0.2, 0.35))]
    graphs = [random_graph(seed, size) for seed in range(3) for size in (3, 6, 9, 12, 18, 30, 45)]
    search = max(_seconds(partial(best_programme, inspection)) for inspection in inspections)
    graph = max(_seconds(lambda g=graph: (g.evaluate(), rank_modules(g))) for graph in graphs)
    return [
        ("Best programme for 20 faults and 15 checks", "10 s", f"{search:.1f} s"),
        ("Exact states and ranking of 60 modules and 20 functions", "1 s", f"{graph:.2f} s"),
    ]


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


if __name__ == "__main__":
    for work, target, measured in measure():
        print(f"{work}: {measured} (target {target})")

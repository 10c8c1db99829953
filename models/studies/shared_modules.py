"""The exact chance that all, some or none of several functions work, when they share modules."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

_WIDEST_LEVEL = 4_000_000


def all_some_none(
    sequences: Sequence[Collection[str]], reliability: Mapping[str, float]
) -> tuple[float, float, float]:
    """Sweep a decision diagram one module at a time, holding only its present level.

    A node is the set of functions that are still possible, as bits. A function that is possible
    after its last module works, which settles the node. Nothing is subtracted but 1 − reliability,
    so a tiny chance keeps its accuracy.
    """
    everything = (1 << len(sequences)) - 1
    alive = np.zeros(0, dtype=np.int64 if len(sequences) < 64 else object)
    chance = np.zeros(0)
    # The one node where no module has failed is kept apart, as `sound`.
    sound, degraded, settled = 1.0, 0.0, 0
    for module, finished in _order(sequences):
        works = reliability[module]
        users = sum(1 << f for f, sequence in enumerate(sequences) if module in sequence)
        spared = everything & ~users
        alive = np.concatenate([alive, alive & spared, np.array([spared], dtype=alive.dtype)])
        chance = np.concatenate([chance * works, chance * (1 - works), [sound * (1 - works)]])
        sound *= works
        settled |= finished
        some_works = (alive & settled) != 0
        degraded += chance[some_works].sum()
        alive, node = np.unique(alive[~some_works], return_inverse=True)
        chance = np.bincount(node, chance[~some_works], len(alive))
        if len(alive) > _WIDEST_LEVEL:
            raise ValueError(
                "the functions share modules in too many ways for an exact answer: "
                "merge some functions, or split the graph"
            )
    return sound, min(float(degraded), 1.0), min(float(chance.sum()), 1.0)


def _order(sequences: Sequence[Collection[str]]) -> list[tuple[str, int]]:
    """Each module with the functions that it completes. Finishing early keeps levels narrow."""
    waiting = {f: set(sequence) for f, sequence in enumerate(sequences)}
    order = []
    while waiting:
        for module in sorted(min(waiting.values(), key=len)):
            waiting = {f: modules - {module} for f, modules in waiting.items()}
            order.append((module, sum(1 << f for f, modules in waiting.items() if not modules)))
            waiting = {f: modules for f, modules in waiting.items() if modules}
    return order

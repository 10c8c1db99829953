"""The search for the programme of highest readiness, making no check twice on one path."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from .inspections import Inspection
from .programmes import Programme
from .search_heuristic import Heuristic
from .search_space import Space, Tree

Method = Literal["exhaustive", "heuristic"]

# Programmes times faults: 4 faults with 3 checks fit, and so do 20 faults with 2.
_EXHAUSTIVE_WORK = 5e7


@dataclass(frozen=True)
class BestProgramme:
    """The best programme found. Only the exhaustive method proves that it is the best."""

    programme: Programme
    readiness: float
    method: Method


def best_programme(inspection: Inspection, *, known: Iterable[Programme] = ()) -> BestProgramme:
    """The best programme at the inspection's period. It is never worse than any that is `known`."""
    space = Space(inspection)
    programmes = len(inspection.states)
    for checks in range(1, min(len(inspection.checks), 6) + 1):
        programmes = len(inspection.states) + checks * programmes**2
    small = programmes * len(inspection.faults) <= _EXHAUSTIVE_WORK
    found = _exhaustive(space) if small else Heuristic(space).run()
    best = max([found.programme, *known], key=inspection.readiness)
    return BestProgramme(best, inspection.readiness(best), "exhaustive" if small else "heuristic")


def _exhaustive(space: Space) -> Tree:
    @cache
    def every_tree(free: frozenset[int]) -> list[Tree]:
        return space.leaves + [
            space.join(check, passed, failed)
            for check in sorted(free)
            for passed in every_tree(free - {check})
            for failed in every_tree(free - {check})
            if passed is not failed
        ]

    # A tiny cost per check breaks ties in favour of the shorter programme.
    finalists = [
        space.best_join(
            check, every_tree(space.checks - {check}), space.surely, space.nothing, 1e-13
        )
        for check in sorted(space.checks)
    ]
    return min(space.leaves + finalists, key=lambda tree: float(space.loss(tree.value)))

"""Programmes in the form that a search can join and price quickly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats
from .inspections import Inspection
from .programmes import Programme, Step

# A finite penalty for a fault that is never cured, so that curing one more always scores better.
_UNCURED_LOSS = 1e9


@dataclass(frozen=True)
class Tree:
    """A programme. `value[0]` is its stop time in each state, `value[1]` its chance to be right."""

    programme: Programme
    value: Floats
    steps: int = 0
    checks: frozenset[int] = frozenset()
    split: "tuple[int, Tree, Tree] | None" = None


class Space:
    """Builds trees and prices them."""

    def __init__(self, inspection: Inspection) -> None:
        self.inspection = inspection
        self.fails = inspection._fail_chances
        self.checks = frozenset(range(len(self.fails)))
        states = len(inspection.states)
        self.surely, self.nothing = np.ones(states), np.zeros((2, states))
        self.own = np.array([[[c.hours] * states, [0.0] * states] for c in inspection.checks])
        self.leaves = [
            Tree(name, np.array([np.full(states, hours), right]))
            for name, hours, right in zip(
                inspection.states, inspection._diagnosis_hours, np.eye(states), strict=True
            )
        ]

    def join(self, check: int, passed: Tree, failed: Tree) -> Tree:
        name, fails = self.inspection.checks[check].name, self.fails[check]
        return Tree(
            Step(name, passed=passed.programme, failed=failed.programme),
            self.own[check] + (1 - fails) * passed.value + fails * failed.value,
            1 + passed.steps + failed.steps,
            passed.checks | failed.checks | {check},
            (check, passed, failed),
        )

    def leaves_of(self, tree: Tree, reach: Floats) -> Iterator[tuple[Floats, Tree]]:
        """Each leaf, after the chance of reaching it."""
        if tree.split is None:
            yield reach, tree
            return
        check, passed, failed = tree.split
        yield from self.leaves_of(passed, reach * (1 - self.fails[check]))
        yield from self.leaves_of(failed, reach * self.fails[check])

    def with_leaves(self, tree: Tree, leaves: Iterator[Tree]) -> Tree:
        if tree.split is None:
            return next(leaves)
        check, passed, failed = tree.split
        return self.join(check, self.with_leaves(passed, leaves), self.with_leaves(failed, leaves))

    def loss(self, value: Floats) -> Floats:
        """Hours lost per hour of sound work (1 / readiness − 1), of one value or many."""
        hours = self.inspection._arrivals * (self.inspection.period_hours + value[..., 0, :])
        cures = np.maximum(value[..., 1, 1:], 1e-100)
        faulty = np.minimum(hours[..., 1:] / cures, _UNCURED_LOSS)
        return np.maximum(hours[..., 0] + faulty.sum(axis=-1) - 1, 1e-16)

    def best_join(
        self, check: int, options: Sequence[Tree], reach: Floats, rest: Floats, step_price: float
    ) -> Tree:
        """The best pair of `options` to follow `check`.

        The place is reached with chance `reach`, in a tree whose other parts add up to `rest`.
        """
        values = reach * np.array([option.value for option in options])
        prices = step_price * np.array([option.steps for option in options])
        passed = rest + reach * self.own[check] + (1 - self.fails[check]) * values
        failed = self.fails[check] * values
        size = max(200_000 // values.size, 1)  # of a block, which bounds the memory
        losses = np.concatenate(
            [self.loss(passed[n : n + size, None] + failed) for n in range(0, len(passed), size)]
        )
        scores = np.log(losses) + prices[:, None] + prices
        first, second = divmod(int(scores.argmin()), len(options))
        return self.join(check, options[first], options[second])

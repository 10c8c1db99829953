"""The search for the programme of highest readiness, making no check twice on one path."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from .inspections import Inspection
from .markov import Floats
from .programmes import Programme, Step

Method = Literal["exhaustive", "heuristic"]

# Programmes times faults: 4 faults with 3 checks fit, and so do 20 faults with 2.
_EXHAUSTIVE_WORK = 5e7
# The heuristic keeps a step only if it cuts the lost time by this share, so trees stay readable.
_STEP_PRICE = 5e-4
# Its effort is counted and not timed, so that every computer finds the same programme.
_EFFORT = 60_000
# A floor on the chance of a cure, which ranks programmes that never cure some fault.
_LEAST_CURE = 1e-12


@dataclass(frozen=True)
class BestProgramme:
    """The best programme found. Only the exhaustive method proves that it is the best."""

    programme: Programme
    readiness: float
    method: Method


def best_programme(inspection: Inspection, *, known: Iterable[Programme] = ()) -> BestProgramme:
    """The best programme at the inspection's period. It is never worse than any that is `known`."""
    space = _Space(inspection)
    programmes = len(inspection.states)
    for checks in range(1, min(len(inspection.checks), 6) + 1):
        programmes = len(inspection.states) + checks * programmes**2
    small = programmes * len(inspection.faults) <= _EXHAUSTIVE_WORK
    found = _exhaustive(space) if small else _Heuristic(space).run()
    best = max([found.programme, *known], key=inspection.readiness)
    return BestProgramme(best, inspection.readiness(best), "exhaustive" if small else "heuristic")


@dataclass(frozen=True)
class _Tree:
    """A programme. `value[0]` is its stop time in each state, `value[1]` its chance to be right."""

    programme: Programme
    value: Floats
    steps: int = 0
    checks: frozenset[int] = frozenset()
    split: "tuple[int, _Tree, _Tree] | None" = None


class _Space:
    """Builds trees and prices them."""

    def __init__(self, inspection: Inspection) -> None:
        self.inspection = inspection
        self.fails = inspection._fail_chances
        self.checks = frozenset(range(len(self.fails)))
        states = len(inspection.states)
        self.own = np.array([[[c.hours] * states, [0.0] * states] for c in inspection.checks])
        self.leaves = [
            _Tree(name, np.array([np.full(states, hours), right]))
            for name, hours, right in zip(
                inspection.states, inspection._diagnosis_hours, np.eye(states), strict=True
            )
        ]

    def join(self, check: int, passed: _Tree, failed: _Tree) -> _Tree:
        name, fails = self.inspection.checks[check].name, self.fails[check]
        return _Tree(
            Step(name, passed=passed.programme, failed=failed.programme),
            self.own[check] + (1 - fails) * passed.value + fails * failed.value,
            1 + passed.steps + failed.steps,
            passed.checks | failed.checks | {check},
            (check, passed, failed),
        )

    def loss(self, value: Floats) -> Floats:
        """Hours lost per hour of sound work (1 / readiness − 1), of one value or many."""
        hours = self.inspection.period_hours + value[..., 0, :]
        hours[..., 1:] /= np.maximum(value[..., 1, 1:], _LEAST_CURE)
        return np.maximum(hours @ self.inspection._arrivals - 1, 1e-300)

    def best_join(
        self, check: int, options: Sequence[_Tree], reach: Floats, rest: Floats, step_price: float
    ) -> _Tree:
        """The best pair of `options` to follow `check`.

        The place is reached with chance `reach`, in a tree whose other parts add up to `rest`.
        """
        values = reach * np.array([option.value for option in options])
        prices = step_price * np.array([option.steps for option in options])
        passed = rest + reach * self.own[check] + (1 - self.fails[check]) * values
        failed = self.fails[check] * values
        blocks = np.array_split(passed, 1 + len(options) * values.size // 200_000)
        losses = np.concatenate([self.loss(block[:, None] + failed) for block in blocks])
        scores = np.log(losses) + prices[:, None] + prices
        first, second = divmod(int(scores.argmin()), len(options))
        return self.join(check, options[first], options[second])


def _exhaustive(space: _Space) -> _Tree:
    @cache
    def every_tree(free: frozenset[int]) -> list[_Tree]:
        return space.leaves + [
            space.join(check, passed, failed)
            for check in sorted(free)
            for passed in every_tree(free - {check})
            for failed in every_tree(free - {check})
            if passed is not failed
        ]

    nothing = np.zeros_like(space.leaves[0].value)
    # The token price settles ties in favour of the shorter programme.
    finalists = [
        space.best_join(check, every_tree(space.checks - {check}), nothing[0] + 1, nothing, 1e-13)
        for check in sorted(space.checks)
    ]
    return min(space.leaves + finalists, key=lambda tree: float(space.loss(tree.value)))


class _Heuristic:
    """Greedy growth, then local search on the exact readiness, from each first check in turn."""

    def __init__(self, space: _Space) -> None:
        self.space = space
        self.effort = 0
        self.leaf_values = np.array([leaf.value for leaf in space.leaves])

    def run(self) -> _Tree:
        space = self.space
        nothing = np.zeros_like(space.leaves[0].value)
        # To begin with, suppose that every fault is cured at once.
        weights = self._weights(np.array([nothing[0], nothing[0] + 1]))
        found = []
        for first in self._by_information(weights, space.checks):
            tree, score = self._grow(weights, space.checks, first), math.inf
            while self.effort < _EFFORT and self._score(tree, tree.value) < score - _STEP_PRICE:
                score = self._score(tree, tree.value)
                tree = self._improve(tree, space.checks, nothing[0] + 1, nothing)
            found.append(tree)
            if self.effort >= _EFFORT:
                break
        return min(found, key=lambda tree: self._score(tree, tree.value))

    def _score(self, tree: _Tree, whole: Floats) -> float:
        return math.log(self.space.loss(whole)) + _STEP_PRICE * tree.steps

    def _weights(self, whole: Floats) -> Floats:
        """The gradient of the score: the price of an hour and the worth of a cure, by state."""
        inspection = self.space.inspection
        right = np.maximum(whole[1], 1e-3)
        visits = inspection._visits(right)
        worth = visits * (inspection.period_hours + whole[0]) / right
        worth[0] = 0
        return np.array([visits, -worth]) / self.space.loss(np.array([whole[0], right]))

    def _by_information(self, weights: Floats, free: frozenset[int]) -> list[int]:
        """The free checks, by how well they sort the states that have most at stake."""
        checks = sorted(free)
        stakes = weights[0] * self.space.inspection._diagnosis_hours.mean() - weights[1]
        fails = self.space.fails[checks]
        parts = np.array([fails, 1 - fails]) * stakes + 1e-300
        entropy = -(parts * np.log(parts / parts.sum(axis=2, keepdims=True))).sum(axis=(0, 2))
        cost = entropy + self.space.own[checks, 0, 0] * weights[0].sum()
        return [checks[i] for i in cost.argsort(kind="stable")]

    def _grow(self, weights: Floats, free: frozenset[int], first: int | None = None) -> _Tree:
        """Split on the most telling check while that can pay, then prune what did not."""
        self.effort += 1
        space = self.space
        costs = (self.leaf_values * weights).sum(axis=(1, 2))
        leaf = space.leaves[costs.argmin()]
        perfect = np.minimum(
            weights[0] * space.inspection._diagnosis_hours + weights[1],
            weights[0] * space.inspection._diagnosis_hours.min(),
        ).sum()
        if not free or costs.min() - perfect < 2 * _STEP_PRICE or self.effort > 2 * _EFFORT:
            return leaf
        check = self._by_information(weights, free)[0] if first is None else first
        passed = self._grow(weights * (1 - space.fails[check]), free - {check})
        failed = self._grow(weights * space.fails[check], free - {check})
        tree = space.join(check, passed, failed)
        pays = (weights * tree.value).sum() + _STEP_PRICE * tree.steps < costs.min()
        return tree if pays else leaf

    def _improve(self, tree: _Tree, free: frozenset[int], reach: Floats, rest: Floats) -> _Tree:
        """Put the best neighbour in place of this subtree, then do the same for its branches."""
        space = self.space
        if self.effort >= _EFFORT:
            return tree
        neighbours = self._neighbours(tree, free, reach, rest)
        tree = min(neighbours, key=lambda other: self._score(other, rest + reach * other.value))
        if tree.split is None:
            return tree
        check, passed, failed = tree.split
        free, rest = free - {check}, rest + reach * space.own[check]
        to_pass, to_fail = reach * (1 - space.fails[check]), reach * space.fails[check]
        passed = self._improve(passed, free, to_pass, rest + to_fail * failed.value)
        failed = self._improve(failed, free, to_fail, rest + to_pass * passed.value)
        return space.join(check, passed, failed)

    def _neighbours(
        self, tree: _Tree, free: frozenset[int], reach: Floats, rest: Floats
    ) -> list[_Tree]:
        """The subtree, its branches, any diagnosis, a check over two of those, or a regrowth."""
        space = self.space
        pieces = [tree, *tree.split[1:]] if tree.split else []
        losses = space.loss(rest + reach * self.leaf_values)
        # The diagnoses that suit this place best; the rest would only slow the pairing down.
        leaves = [space.leaves[i] for i in np.argsort(losses, kind="stable")[:3]]
        weights = reach * self._weights(rest + reach * tree.value)
        leaves += [space.leaves[i] for i in (0, *weights[1].argsort(kind="stable")[:6])]
        found = [tree, *pieces[1:], *leaves[:1]]
        for check in sorted(free):
            self.effort += 2
            options = [piece for piece in pieces if check not in piece.checks] + leaves
            found.append(space.best_join(check, options, reach, rest, _STEP_PRICE))
        firsts = self._by_information(weights, free)[:3]
        return found + [self._grow(weights, free, first) for first in firsts]

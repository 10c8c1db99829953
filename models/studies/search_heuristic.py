"""The search for a good programme, where there are too many to try."""

import math
from collections.abc import Iterator

import numpy as np

from ..numerics.arrays import Floats
from .search_space import Space, Tree

# The heuristic keeps a step only if it cuts the lost time by this share, so trees stay readable.
_STEP_PRICE = 5e-4
# Its effort is counted and not timed, so that every computer finds the same programme.
_EFFORT = 60_000
_STARTS = 16


class Heuristic:
    """Greedy growth, then local search on the exact readiness, from several seeded starts."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.effort = 0
        self.leaf_values = np.array([leaf.value for leaf in space.leaves])
        hours = space.inspection._diagnosis_hours
        self.mean_diagnosis_hours, self.least_diagnosis_hours = hours.mean(), hours.min()

    def run(self) -> Tree:
        space, draws = self.space, np.random.default_rng(0)
        # To begin with, suppose that every fault is cured at once.
        weights = self._weights(space.nothing + np.array([[0], [1]]))
        firsts = self._by_information(weights, space.checks)
        commonest = np.argsort(-space.inspection._arrivals, kind="stable").tolist()
        seeds, found = [self._separate(commonest, weights, space.checks)], []
        for start in range(_STARTS):
            shaken = weights * draws.lognormal(0, min(start // 2, 1.5), len(space.leaves))
            seeds += self._plant(shaken, firsts[start % len(firsts)])
            found.append(self._descend(self._best(seeds)))
            seeds = []
            if self.effort >= _EFFORT:
                break
        return self._best(found)

    def _best(self, trees: list[Tree]) -> Tree:
        return min(trees, key=lambda tree: self._score(tree, tree.value))

    def _separate(self, states: list[int], weights: Floats, free: frozenset[int]) -> Tree:
        """A small tree with a leaf for each state, however rare or hard to tell."""
        space = self.space
        if len(states) == 1 or not free:
            return space.leaves[states[0]]
        among = np.isin(np.arange(len(space.leaves)), states)
        for check in self._by_information(weights * among, free):
            failing = [state for state in states if space.fails[check, state] > 0.5]
            if 0 < len(failing) < len(states):
                break
        else:  # Only a check's errors can separate states that look alike.
            check = min(sorted(free), key=lambda j: abs(space.fails[j, states[0]] - 0.5))
            failing = states[::2] if space.fails[check, states[0]] > 0.5 else states[1::2]
        branches = ([state for state in states if state not in failing], failing)
        return space.join(check, *(self._separate(b, weights, free - {check}) for b in branches))

    def _plant(self, weights: Floats, first: int) -> Iterator[Tree]:
        """Whole trees, each grown with more worth on the faults that the last one neglected."""
        stop = self.effort + _EFFORT // 20
        for _ in range(8):
            yield (tree := self._grow(weights, self.space.checks, first))
            neglected = tree.value[1] == 0
            if not neglected[1:].any() or self.effort > stop:
                return
            weights = weights * np.where(neglected, [[1], [3]], 1)

    def _descend(self, tree: Tree) -> Tree:
        space, score = self.space, math.inf
        while not self._spent(tree.value) and self._score(tree, tree.value) < score - _STEP_PRICE:
            score = self._score(tree, tree.value)
            tree = self._exchange(self._improve(tree, space.checks, space.surely, space.nothing))
        return tree

    def _exchange(self, tree: Tree) -> Tree:
        """Let pairs of leaves trade diagnoses, for which look-alike faults compete."""
        space = self.space
        reaches, leaves = zip(*space.leaves_of(tree, space.surely), strict=True)
        reach, values = np.array(reaches)[:, None], np.array([leaf.value for leaf in leaves])
        order = list(range(len(leaves)))
        whole = tree.value
        for one in range(len(leaves)):
            self.effort += 1
            swapped = whole + (reach[one] - reach) * (values - values[one])
            other = int(space.loss(swapped).argmin())
            whole = swapped[other]
            values[[one, other]] = values[[other, one]]
            order[one], order[other] = order[other], order[one]
        return space.with_leaves(tree, (leaves[i] for i in order))

    def _spent(self, whole: Floats) -> bool:
        """Whether to stop. A programme that leaves a fault uncured is worth further effort."""
        return self.effort >= (_EFFORT if whole[1, 1:].all() else 1.5 * _EFFORT)

    def _score(self, tree: Tree, whole: Floats) -> float:
        return math.log(self.space.loss(whole)) + _STEP_PRICE * tree.steps

    def _weights(self, whole: Floats) -> Floats:
        """The gradient of the score: the price of an hour and the worth of a cure, by state."""
        inspection = self.space.inspection
        right = np.maximum(whole[1], 0.1)  # The gradient at a smaller chance overshoots.
        visits = inspection._visits(right)
        worth = visits * (inspection.period_hours + whole[0]) / right
        worth[0] = 0
        return np.array([visits, -worth]) / self.space.loss(np.array([whole[0], right]))

    def _by_information(self, weights: Floats, free: frozenset[int]) -> list[int]:
        """The free checks, by how well they sort the states that have most at stake."""
        checks = sorted(free)
        stakes = weights[0] * self.mean_diagnosis_hours - weights[1]
        fails = self.space.fails[checks]
        parts = np.array([fails, 1 - fails]) * stakes + 1e-300
        entropy = -(parts * np.log(parts / parts.sum(axis=2, keepdims=True))).sum(axis=(0, 2))
        cost = entropy + self.space.own[checks, 0, 0] * weights[0].sum()
        return [checks[i] for i in cost.argsort(kind="stable")]

    def _grow(self, weights: Floats, free: frozenset[int], first: int | None = None) -> Tree:
        """Split on the most telling check while that can pay, then prune what did not."""
        self.effort += 1
        space = self.space
        costs = (self.leaf_values * weights).sum(axis=(1, 2))
        cheapest = costs.argmin()
        leaf, cost = space.leaves[cheapest], costs[cheapest]
        perfect = np.minimum(
            weights[0] * space.inspection._diagnosis_hours + weights[1],
            weights[0] * self.least_diagnosis_hours,
        ).sum()
        if not free or cost - perfect < 2 * _STEP_PRICE or self.effort > _EFFORT:
            return leaf
        check = self._by_information(weights, free)[0] if first is None else first
        passed = self._grow(weights * (1 - space.fails[check]), free - {check})
        failed = self._grow(weights * space.fails[check], free - {check})
        tree = space.join(check, passed, failed)
        pays = (weights * tree.value).sum() + _STEP_PRICE * tree.steps < cost
        return tree if pays else leaf

    def _improve(self, tree: Tree, free: frozenset[int], reach: Floats, rest: Floats) -> Tree:
        """Put the best neighbour in place of this subtree, then do the same for its branches."""
        space = self.space
        if self._spent(rest + reach * tree.value):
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
        self, tree: Tree, free: frozenset[int], reach: Floats, rest: Floats
    ) -> list[Tree]:
        """The subtree, its branches, any diagnosis, a check over two of those, or a regrowth."""
        space = self.space
        pieces = [tree, *tree.split[1:]] if tree.split else []
        losses = space.loss(rest + reach * self.leaf_values)
        # Keep only the best diagnoses for this node: trying every pair would be slow.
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

"""Turnbull's estimate for failures known only to an interval, with or without late entry.

lifelines' version takes no late entry and gives no limits. This one iterates on the hazards, where
late entry only shortens the range over which a part is at risk.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Array
from ..data.lives import Lives

_MOST_ROUNDS = 3000
_MOST_STEPS_WITH_LIMITS = 600
_NEGLIGIBLE_FAILURES = 1e-3


@dataclass(frozen=True)
class Steps:
    """The ranges of usage in which reliability falls, and the share that fails in each."""

    usage_from: Array
    usage_to: Array
    hazard: Array
    variance: Array
    """Of ln R from the first step to each; NaN where the steps are too many to invert."""


def turnbull(lives: Lives, start: float, end: float) -> Steps:
    """The steps between `start` and `end`."""
    lower, upper = _innermost(lives)
    hazard, failing = _self_consistent(lives, upper)
    kept = failing > _NEGLIGIBLE_FAILURES
    lower, upper, hazard = lower[kept], upper[kept], hazard[kept]
    lower = np.where(np.nextafter(lower, np.inf) == upper, upper, lower)
    shown = ((upper > start) | (start == 0)) & (upper <= end)
    return Steps(lower[shown], upper[shown], hazard[shown], _variance(lives, upper, hazard, shown))


def _opens(lives: Lives) -> Array:
    """The usage after which each failure came; just before it for an exact one."""
    exact = lives.failed & ~lives.in_interval
    return np.where(exact, np.nextafter(lives.usage, -1), lives.usage)


def _innermost(lives: Lives) -> tuple[Array, Array]:
    """The ranges with no observation's edge inside, which alone can hold probability."""
    opens = np.unique(_opens(lives))
    closes = np.unique(np.concatenate((lives.usage_to[lives.failed], lives.entry[lives.entry > 0])))
    before, first = np.unique(np.searchsorted(opens, closes), return_index=True)
    return opens[before[before > 0] - 1], closes[first[before > 0]]


def _ranges(lives: Lives, steps: Array) -> tuple[Array, Array]:
    """For each failed row, the first step that it may have failed in, and one past the last."""
    edges = _opens(lives)[lives.failed], lives.usage_to[lives.failed]
    return np.searchsorted(steps, edges[0], "right"), np.searchsorted(steps, edges[1], "right")


def _self_consistent(lives: Lives, steps: Array) -> tuple[Array, Array]:
    """Share out each failure over its steps, re-estimate the hazards, and repeat."""
    size, count = len(steps), lives.count[lives.failed]
    first, past = _ranges(lives, steps)

    def spread(begin: Array, stop: Array, weight: Array) -> Array:
        change = np.bincount(begin, weight, size + 1) - np.bincount(stop, weight, size + 1)
        return np.cumsum(change)[:size]

    entered = np.where(lives.entry > 0, np.searchsorted(steps, lives.entry, "right"), 0)
    surviving = spread(entered, np.searchsorted(steps, _opens(lives), "right"), lives.count)
    # Failures that span the same steps are shared out together.
    spans, merged = np.unique(np.array([first, past]), axis=1, return_inverse=True)
    (first, past), count = spans, np.bincount(merged.ravel(), count)
    hazard = failing = np.full(size, 1 / (size + 1))
    for _ in range(_MOST_ROUNDS):
        total = np.concatenate(([0], np.cumsum(-np.log1p(-np.minimum(hazard, 1 - 1e-9)))))
        reliability = np.exp(-total)
        weight = count / np.maximum(reliability[first] - reliability[past], 1e-300)
        covering = spread(first, past, weight).clip(0)
        beyond = spread(first, past, weight * reliability[past])
        failing = covering * reliability[:-1] * hazard
        at_risk = surviving + (covering * reliability[:-1] - beyond).clip(0)
        hazard, previous = failing / np.maximum(at_risk, failing + 1e-300), hazard
        if np.abs(hazard - previous).sum() < 1e-7:
            break
    return np.where(hazard > 1 - 1e-6, 1, hazard), failing


def _variance(lives: Lives, steps: Array, hazard: Array, shown: Array) -> Array:
    """The variance of ln R, from the observed information. With no overlaps it is Greenwood's."""
    size = len(steps)
    if size > _MOST_STEPS_WITH_LIMITS:
        return np.full(shown.sum(), np.nan)
    first, past = _ranges(lives, steps)
    total = np.concatenate(([0], np.cumsum(-np.log1p(-np.minimum(hazard, 1 - 1e-9)))))
    rise = np.clip(total[past] - total[first], 1e-12, 50)
    corners = np.zeros((size + 1, size + 1))
    np.add.at(corners, (first, past), lives.count[lives.failed] / (2 * np.sinh(rise / 2)) ** 2)
    spanning = np.cumsum(np.cumsum(corners, axis=0)[:, ::-1], axis=1)[:size, ::-1][:, 1:]
    information = np.triu(spanning) + np.triu(spanning, 1).T
    covariance = np.linalg.pinv(information, hermitian=True)[np.ix_(shown, shown)]
    return np.cumsum(np.cumsum(covariance, axis=0), axis=1).diagonal()

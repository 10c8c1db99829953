"""The distribution of the number of failures ahead: chance, and the uncertainty of the fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ..numerics.arrays import Array

# The mean count is uncertain, and is averaged over these normal scores.
_SCORES = np.linspace(-4.5, 4.5, 121)
_WEIGHTS = np.exp(-(_SCORES**2) / 2)


@dataclass(frozen=True, eq=False)
class FailureCount:
    """The count's mean and variance at a few normal scores of its uncertainty, a row for each.

    Where the shape is unknown, there is one `scenario` for each shape assumed, with its `weight`.
    The rows are in order of scenario and score.
    """

    scenario: Array
    weight: Array
    score: Array
    mean: Array
    variance: Array

    @classmethod
    def of(
        cls, scenarios: Sequence[Sequence[tuple[float, float, float]]], weights: Sequence[float]
    ) -> FailureCount:
        """From each scenario's scores, each with its mean and variance."""
        rows = [(n, weights[n], *row) for n, each in enumerate(scenarios) for row in sorted(each)]
        return cls(*np.array(rows, float).T)

    def rescaled(self, factor: float, variance_per_failure: float) -> FailureCount:
        mean = self.mean * factor
        return replace(self, mean=mean, variance=mean * variance_per_failure)

    def with_retries(self, tries: float) -> FailureCount:
        """The count of parts, where each failure takes `tries` of them on average."""
        variance = self.variance * tries**2 + self.mean * tries * (tries - 1)
        return replace(self, mean=self.mean * tries, variance=variance)

    def in_year(self, factor: float, variation: float) -> FailureCount:
        """The count times `factor`, with that coefficient of variation more in its mean."""
        roots, at_zero = np.cbrt(self.mean), self.score == 0
        middle = roots[at_zero][np.searchsorted(self.scenario[at_zero], self.scenario)]
        spread = np.sign(self.score) * np.hypot(roots - middle, middle * self.score * variation / 3)
        mean = factor * np.maximum(middle * (1 - min(variation, 1) ** 2 / 9) + spread, 0) ** 3
        return replace(
            self, mean=mean, variance=mean * (self.variance + 1e-12) / (self.mean + 1e-12)
        )

    @cached_property
    def _mixture(self) -> tuple[Array, Array, Array]:
        """The weight, mean, and variance over mean at every score of every scenario."""
        found = []
        for scenario in np.unique(self.scenario):
            rows = self.scenario == scenario
            at_all = _at_all_scores(self.score[rows], self.mean[rows], self.variance[rows])
            found.append((self.weight[rows][0] * _WEIGHTS, *at_all))
        weights, means, variances = np.concatenate(found, axis=1)
        means = means + 1e-12
        return weights / weights.sum(), means, np.maximum(variances / means, 1e-3)

    def covered(self, counts: Array) -> Array:
        """The chance that there are at most so many failures."""
        weights, means, spread = self._mixture
        # Poisson's distribution, stretched to the variance.
        return special.gammaincc((counts[:, None] + 0.5) / spread + 0.5, means / spread) @ weights

    def quantiles(self, *levels: float) -> list[float]:
        """The least count that is covered with each of these chances."""
        _, means, spread = self._mixture
        low = np.full(len(levels), -1.0)
        high = np.full(len(levels), math.ceil((means + 8 * np.sqrt(means * spread)).max()) + 8.0)
        while (high - low > np.maximum(1, 1e-9 * high)).any():
            middle = np.ceil((low + high) / 2)
            enough = self.covered(middle) >= levels
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high.tolist()


def _at_all_scores(scores: Array, means: Array, variances: Array) -> tuple[Array, Array]:
    """Means and variances at every score, from those at a few."""
    # The cube root of a count's mean is close to normal.
    roots = np.maximum.accumulate(np.cbrt(means))
    slopes = np.diff(roots) / np.diff(scores) if len(scores) > 1 else np.zeros(1)
    beyond = _SCORES - _SCORES.clip(scores[0], scores[-1])
    root = np.interp(_SCORES, scores, roots) + beyond * np.where(beyond < 0, slopes[0], slopes[-1])
    spread = np.interp(_SCORES, scores, (variances + 1e-12) / (means + 1e-12))
    return root.clip(0) ** 3, root.clip(0) ** 3 * spread

"""An estimate with its limits, and how far the limits widen when lives share a machine."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..data.lives import NO_MACHINE, Array, Lives


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence limits. NaN is what cannot be estimated, or an open limit."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def reciprocal(estimate: Estimate, numerator: float = 1) -> Estimate:
    """`numerator` over the estimate, whose limits change places."""
    return Estimate(numerator / estimate.value, numerator / estimate.high, numerator / estimate.low)


def normal_score(confidence: float) -> float:
    """How many standard errors two-sided limits reach."""
    return float(special.ndtri((1 + confidence) / 2))


class Machines:
    """The independent units behind some lives: each machine, and each part that names none.

    `exposure` is the number of failures expected of one part of each row. It gives each machine's
    leverage, and the number of equal machines that the fleet is worth.
    """

    def __init__(self, lives: Lives, exposure: Array) -> None:
        alone = lives.machine == NO_MACHINE
        self._unit = np.where(alone, lives.machine.max() + np.cumsum(alone), lives.machine)
        self._count = lives.chance_count
        self._parts = np.where(alone, 1, lives.count)
        self._repeats = np.ones(self._unit.max() + 1)
        self._repeats[self._unit[alone]] = lives.count[alone]
        expected = self._totals(exposure)
        share = expected / (expected @ self._repeats)
        self.several = bool(share.max() < 1 - 1e-9)
        self.degrees_of_freedom = max(1 / float(share**2 @ self._repeats) - 1, 1)
        # A fit passes close to a machine that carries much of the data, which hides its scatter.
        self._weights = self._repeats / (1 - share) ** 2 if self.several else 0 * share

    def _totals(self, per_part: Array) -> Array:
        return np.bincount(self._unit, self._parts * per_part)

    def variance(self, influence: Array) -> float:
        """The sandwich variance of an estimate on which one part of each row has `influence`."""
        return float(self._totals(influence) ** 2 @ self._weights)

    def design_effect(self, influence: Array) -> float:
        """That variance, over the one that independent parts with these influences would give."""
        return self.variance(influence) / max(float(influence**2 @ self._count), 1e-300)

    def score(self, design_effect: float, confidence: float) -> float:
        """Student's score for limits, in the standard errors that independent parts would give."""
        student = special.stdtrit(self.degrees_of_freedom, (1 + confidence) / 2)
        return math.sqrt(design_effect) * float(student)

"""How far confidence limits widen when lives share a machine."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ...numerics.arrays import Array
from ...numerics.estimate import normal_score
from .lives import NO_MACHINE, Lives


@lru_cache(maxsize=1)  # each of a cohort's estimates asks
def _units(lives: Lives) -> tuple[Array, Array, Array]:
    """Each row's unit and its parts in one such unit, and how many there are of each unit."""
    alone = lives.machine == NO_MACHINE
    unit = np.where(alone, lives.machine.max() + np.cumsum(alone), lives.machine)
    repeats = np.ones(unit.max() + 1)
    repeats[unit[alone]] = lives.count[alone]
    return unit, np.where(alone, 1, lives.count), repeats


class MachineClusters:
    """The independent units behind some lives: each machine, and each part that names none.

    `exposure` is the number of failures expected of one part of each row. It gives each machine's
    leverage, and the number of equal machines that the fleet is worth.
    """

    def __init__(self, lives: Lives, exposure: Array) -> None:
        self._unit, self._parts, self._repeats = _units(lives)
        self._count, self._are_shared = lives.chance_count, lives.share_machines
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

    def design_effect(self, influence: Array, variance: float | None = None) -> float:
        """That variance over the `variance` of independent parts, which `influence` can give."""
        if not self._are_shared:
            return 1.0
        plain = float(influence**2 @ self._count) if variance is None else abs(variance)
        return self.variance(influence) / max(plain, 1e-300)

    def score(self, influence: Array, confidence: float, variance: float | None = None) -> float:
        """The `limit_score` of an estimate with these influences."""
        freedom = self.degrees_of_freedom if self._are_shared else math.inf
        return float(limit_score(confidence, self.design_effect(influence, variance), freedom))


def student_score(confidence: float, design_effect: Array | float, freedom: float) -> Array:
    """How far limits reach by the scatter between machines, in independent parts' errors."""
    return np.sqrt(design_effect) * special.stdtrit(freedom, (1 + confidence) / 2)


def limit_score(confidence: float, design_effect: Array | float, freedom: float) -> Array:
    """How far limits reach: `student_score`, but never less than for independent parts."""
    return np.fmax(normal_score(confidence), student_score(confidence, design_effect, freedom))

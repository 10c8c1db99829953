"""Lives on the scale of log usage, with the sums that every likelihood needs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...numerics.arrays import Array
from .lives import Lives


def log_usage(usage: Any) -> Array:
    """The logarithm, with usage 0 taken as far below any other."""
    return np.where(usage > 0, np.log(np.maximum(usage, 1e-300)), -1e9)


def finite_log_usage(usage: Any) -> Array:
    """`log_usage`, kept high enough that its exponential is still above 0."""
    return log_usage(usage).clip(-600)


def _moments(y: Array, weight: Array) -> Array:
    """Weights that turn a function of y into its sums with 1, y and y²."""
    return np.array([weight, weight * y, weight * y * y])


class LogLives:
    """Each life as y = ln(usage / longest usage), which is free of the unit of usage."""

    def __init__(self, lives: Lives, longest: float | None = None) -> None:
        self.lives = lives
        self.longest = longest or float(lives.usage_to.max())
        self.origin = math.log(self.longest)
        self.y = log_usage(lives.usage / self.longest)
        self.is_exact_failure = exact = lives.failed & ~lives.in_interval
        self.failure_moments = _moments(self.y[exact], lives.count[exact])
        self.failures, self.sum_y, self.sum_yy = self.failure_moments.sum(axis=1).tolist()
        # Turns the failures' log density in y into one in usage.
        self.jacobian = -self.sum_y - self.failures * self.origin
        late = lives.entry > 0
        self.entry_y, self.entry_count = np.log(lives.entry[late] / self.longest), lives.count[late]

    def survivals(self, keep: Array) -> tuple[Array, Array]:
        """The y at which ln R enters the likelihood, and its moments. Late entries subtract."""
        y = np.concatenate((self.y[keep], self.entry_y))
        return y, _moments(y, np.concatenate((self.lives.count[keep], -self.entry_count)))

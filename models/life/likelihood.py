"""The log-likelihood of censored, truncated and counted lives, with its derivatives.

The parameters are a and b in z = b·y − a, where y is the log of usage over the longest usage.
They make the function concave where there is no late entry, and free of the unit of usage.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from .laws import LOG_ROOT_TWO_PI, Law, Lognormal, Weibull, log_usage
from .lives import Array, Lives
from .profile import Surface, Terms


def _moments(y: Array, weight: Array) -> Array:
    """Weights that turn a function of y into its sums with 1, y and y²."""
    return np.array([weight, weight * y, weight * y * y])


class Likelihood(ABC):
    """`terms(a, b)` and its three re-expressions, each for the limits of one kind of quantity."""

    family: type[Law]

    def __init__(self, lives: Lives) -> None:
        self.lives = lives
        longest = float(lives.usage_to.max())
        self.origin = math.log(longest)
        self._y = log_usage(lives.usage / longest)
        self._exact = lives.failed & ~lives.in_interval
        sums = _moments(self._y[self._exact], lives.count[self._exact]).sum(axis=1)
        self._failures, self._sum_y, self._sum_yy = sums.tolist()
        self._jacobian = -self._sum_y - self._failures * self.origin
        late = lives.entry > 0
        self._entry_y, self._entry_count = np.log(lives.entry[late] / longest), lives.count[late]
        self._intervals = None
        if (spans := lives.in_interval).any():
            upper = np.log(lives.usage_to[spans] / longest)
            self._intervals = self._y[spans], upper, lives.count[spans]

    def _survivals(self, keep: Array) -> tuple[Array, Array]:
        """Log usages whose ln R enters the sum, and their moments; an entry counts against it."""
        y = np.concatenate((self._y[keep], self._entry_y))
        return y, _moments(y, np.concatenate((self.lives.count[keep], -self._entry_count)))

    def law(self, a: float, b: float) -> Law:
        return self.family(self.origin + a / b, b)

    def terms(self, a: float, b: float) -> Terms:
        terms = self._point_terms(a, b)
        if self._intervals is None:
            return terms
        value, d_a, d_b, d_aa, d_ab, d_bb = (
            self._interval_terms(a, b, *self._intervals) + terms
        ).tolist()
        return value, d_a, d_b, d_aa, d_ab, d_bb

    @abstractmethod
    def _point_terms(self, a: float, b: float) -> Terms:
        """The part that comes from exact failures, and from the usage known to be survived."""

    def _interval_terms(self, a: float, b: float, y0: Array, y1: Array, count: Array) -> Array:
        """The chance of failing in an interval, for a part that reached it."""
        z0, z1 = b * y0 - a, b * y1 - a
        rise, log_chance = self._failing(z0, z1)
        (log_rate0, bend0), (log_rate1, bend1) = map(self.family.log_rate, (z0, z1))
        # Each edge's pull is split into two factors, which apart neither overflow nor vanish.
        u0, u1 = (np.exp(rate - rise / 2 - log_chance) for rate in (log_rate0, log_rate1))
        half = np.exp(-rise / 2)
        u_a, u_b = u0 - u1, u1 * y1 - u0 * y0
        h0, h1 = -half * u0 * bend0, half * u1 * bend1
        d_aa = h0 + h1 - u_a * u_a
        d_ab = -h0 * y0 - h1 * y1 - u_a * u_b
        d_bb = h0 * y0 * y0 + h1 * y1 * y1 - u_b * u_b
        return np.array([log_chance, half * u_a, half * u_b, d_aa, d_ab, d_bb]) @ count

    def _failing(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The hazard over an interval of z, and the log of the chance of failing in it."""
        log_rise = self.family.log_rise(lower, upper)
        rise = np.exp(np.clip(log_rise, -30, 50))
        return rise, np.where(log_rise < -30, log_rise, np.log(-np.expm1(-rise)))

    def scores(self, a: float, b: float) -> Array:
        """The gradient that one part of each row contributes, as two rows."""
        step, each = 1e-5, self._each
        by_a = each(a + step, b) - each(a - step, b)
        by_b = (each(a, b * (1 + step)) - each(a, b * (1 - step))) / b
        return np.array([by_a, by_b]) / (2 * step)

    def _each(self, a: float, b: float) -> Array:
        z, family = b * self._y - a, self.family
        each = -family.standard_hazard(z)
        each[self._exact] += family.log_rate(z[self._exact])[0] + math.log(b)
        if self._intervals is not None:
            lower, upper, _ = self._intervals
            each[self.lives.in_interval] += self._failing(b * lower - a, b * upper - a)[1]
        each[self.lives.entry > 0] += family.standard_hazard(b * self._entry_y - a)
        return each

    def by_slope(self, log_b: float, a: float) -> Terms:
        """The surface over ln b and a."""
        b = math.exp(log_b)
        value, d_a, d_b, d_aa, d_ab, d_bb = self.terms(a, b)
        return value, b * d_b, d_a, b * (d_b + b * d_bb), b * d_ab, d_aa

    def by_life(self, z: float) -> Surface:
        """The surface over the y at which `z` is reached, and ln b."""

        def surface(y: float, log_b: float) -> Terms:
            b = math.exp(log_b)
            value, d_a, d_n, d_aa, d_an, d_nn = self._through(y, z, b)
            return value, b * d_a, d_n, b * b * d_aa, b * (d_a + d_an), d_nn

        return surface

    def by_level(self, y: float) -> Surface:
        """The surface over the z that is reached at `y`, and ln b."""

        def surface(z: float, log_b: float) -> Terms:
            value, d_a, d_n, d_aa, d_an, d_nn = self._through(y, z, math.exp(log_b))
            return value, -d_a, d_n, d_aa, -d_an, d_nn

        return surface

    def _through(self, y: float, z: float, b: float) -> Terms:
        """Derivatives by a, and by ln b as the line turns about the point (y, z)."""
        value, d_a, d_b, d_aa, d_ab, d_bb = self.terms(b * y - z, b)
        d_n = b * (y * d_a + d_b)
        d_nn = d_n + b * b * (y * y * d_aa + 2 * y * d_ab + d_bb)
        return value, d_a, d_n, d_aa, b * (y * d_aa + d_ab), d_nn


class WeibullLikelihood(Likelihood):
    family = Weibull

    def __init__(self, lives: Lives) -> None:
        super().__init__(lives)
        self._points, self._weights = self._survivals(lives.usage > 0)
        self._slope, self._sums = math.nan, [0.0, 0.0, 0.0]

    def _point_terms(self, a: float, b: float) -> Terms:
        # The data enter through three sums that depend on b alone.
        if b != self._slope:
            self._slope, self._sums = b, self._weights.dot(np.exp(b * self._points)).tolist()
        (s0, s1, s2), rate, r = self._sums, math.exp(-a if a > -300 else 300), self._failures
        h0, h1, h2 = rate * s0, rate * s1, rate * s2
        value = r * (math.log(b) - a) + b * self._sum_y - h0 + self._jacobian
        return value, h0 - r, r / b + self._sum_y - h1, -h0, h1, -r / (b * b) - h2


class LognormalLikelihood(Likelihood):
    family = Lognormal

    def __init__(self, lives: Lives) -> None:
        super().__init__(lives)
        self._points, self._weights = self._survivals(~self._exact & (lives.usage > 0))

    def _point_terms(self, a: float, b: float) -> Terms:
        z = b * self._points - a
        log_r = special.log_ndtr(-z)
        rate = np.exp(np.minimum(-0.5 * z * z - LOG_ROOT_TWO_PI - log_r, 50))
        sums = np.array([log_r, rate, rate * (rate - z)]).dot(self._weights.T).tolist()
        (survival, _, _), (g0, g1, _), (h0, h1, h2) = sums
        r, sum_y, sum_yy = self._failures, self._sum_y, self._sum_yy
        sum_z, sum_zy = b * sum_y - r * a, b * sum_yy - a * sum_y
        density = r * (math.log(b) - LOG_ROOT_TWO_PI) - (b * sum_zy - a * sum_z) / 2
        value = survival + density + self._jacobian
        return value, sum_z + g0, r / b - sum_zy - g1, -r - h0, sum_y + h1, -r / b**2 - sum_yy - h2

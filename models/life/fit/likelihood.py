"""The log-likelihood of censored, truncated and counted lives, with its derivatives.

The parameters are a and b in z = b·y − a, where y is the log of usage over the longest usage.
They make the function concave where there is no late entry, and free of the unit of usage.
"""

from __future__ import annotations

import math

import numpy as np

from ...numerics.arrays import Array
from ...numerics.finite_differences import STENCIL, STEP, differentiated
from ...numerics.profile import Surface, Terms
from ..data.histories import Histories
from ..data.lives import Lives
from ..data.log_lives import LogLives
from ..laws.distributions import Distribution
from ..laws.history_terms import Curves, history_terms

FEWEST_FAILURES = 3
"""A fit to fewer has the status too_few_failures."""
_LOG_SLOPES = math.log(0.02), math.log(1e4)
# The lattice of the renewal equation cannot resolve steeper or flatter distributions.
_LATTICE_LOG_SLOPES = math.log(0.1), math.log(30)


class Likelihood:
    """A distribution's log-likelihood on some lives.

    `terms(a, b)` gives it. Each `by_…` method restates it for the limits of one kind of quantity.
    """

    log_slopes = _LOG_SLOPES
    slope_penalty = 0.0
    """`terms` has this many times ln b taken off its value."""
    steep_stride = math.inf
    """The longest safe step in ln b, on the way to the steepest law."""

    def __init__(self, family: type[Distribution], lives: Lives) -> None:
        self.family, self.lives = family, lives
        longest, lives = float(lives.usage_to.max()), lives.known
        self._logs = logs = LogLives(lives, longest)
        self.origin = logs.origin
        self._point_terms = family.point_likelihood(logs)
        self._intervals = None
        if (spans := lives.in_interval).any():
            upper = np.log(lives.usage_to[spans] / logs.longest)
            self._intervals = logs.y[spans], upper, lives.count[spans]

    def law(self, a: float, b: float) -> Distribution:
        return self.family(self.origin + a / b, b)

    def starts(self) -> list[tuple[float, float]]:
        """The ln b and a from which to seek the maximum."""
        return [(0, self.rough_level(1))]

    def rough_level(self, b: float) -> float:
        """A first guess at the best a for this slope."""
        lives, longest = self.lives, math.exp(self.origin)
        exposure = ((lives.middle / longest) ** b - (lives.entry / longest) ** b) @ lives.count
        return -float(self.family.z_at(max(lives.failures, 1) / exposure))

    def expected_failures(self, law: Distribution) -> Array:
        """The failures expected of one part of each row, while it was watched."""
        return law.cumulative_hazard(self.lives.middle) - law.cumulative_hazard(self.lives.entry)

    def terms(self, a: float, b: float) -> Terms:
        terms = self._point_terms(a, b)
        if self._intervals is None:
            return terms
        value, d_a, d_b, d_aa, d_ab, d_bb = (
            self._interval_terms(a, b, *self._intervals) + terms
        ).tolist()
        return value, d_a, d_b, d_aa, d_ab, d_bb

    def _interval_terms(self, a: float, b: float, y0: Array, y1: Array, count: Array) -> Array:
        """The chance of failing in an interval, for a part that reached it."""
        z0, z1 = b * y0 - a, b * y1 - a
        rise, log_chance = self._failing(z0, z1)
        (log_rate0, growth0), (log_rate1, growth1) = map(self.family.log_rate, (z0, z1))
        # Each end's derivative is split into two factors, so that neither overflows nor vanishes.
        u0, u1 = (np.exp(rate - rise / 2 - log_chance) for rate in (log_rate0, log_rate1))
        half = np.exp(-rise / 2)
        u_a, u_b = u0 - u1, u1 * y1 - u0 * y0
        h0, h1 = -half * u0 * growth0, half * u1 * growth1
        d_aa = h0 + h1 - u_a * u_a
        d_ab = -h0 * y0 - h1 * y1 - u_a * u_b
        d_bb = h0 * y0 * y0 + h1 * y1 * y1 - u_b * u_b
        return np.array([log_chance, half * u_a, half * u_b, d_aa, d_ab, d_bb]) @ count

    def _failing(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The hazard over an interval of z, and the log of the chance of failing in it."""
        log_lower, log_upper = self.family.log_hazard(lower), self.family.log_hazard(upper)
        log_rise = log_upper + np.log(-np.expm1(log_lower - log_upper))
        rise = np.exp(np.clip(log_rise, -30, 50))
        return rise, np.where(log_rise < -30, log_rise, np.log(-np.expm1(-rise)))

    def scores(self, a: float, b: float) -> Array:
        """The gradient that one part of each row contributes, as two rows."""
        step, each = 1e-5, self._per_row
        by_a = each(a + step, b) - each(a - step, b)
        by_b = (each(a, b * (1 + step)) - each(a, b * (1 - step))) / b
        return np.array([by_a, by_b]) / (2 * step)

    def _per_row(self, a: float, b: float) -> Array:
        """The log-likelihood of one part of each row, less the terms free of a and b."""
        logs, family = self._logs, self.family
        z, exact = b * logs.y - a, logs.is_exact_failure
        each = -family.standard_hazard(z)
        each[exact] += family.log_rate(z[exact])[0] + math.log(b)
        if self._intervals is not None:
            lower, upper, _ = self._intervals
            each[self.lives.in_interval] += self._failing(b * lower - a, b * upper - a)[1]
        each[self.lives.entry > 0] += family.standard_hazard(b * logs.entry_y - a)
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


class HistoryLikelihood(Likelihood):
    """The likelihood of histories. Their known lives keep the exact derivatives."""

    log_slopes = _LATTICE_LOG_SLOPES
    # A steep law fails in waves, which can match the failures at several mean lives. After a leap
    # among those maxima, rounding would decide which one is found.
    steep_stride = 0.35

    def __init__(self, family: type[Distribution], lives: Histories) -> None:
        super().__init__(family, lives)
        self._histories, self._terms = lives, history_terms(lives)
        # With unknown ages the slope runs high by about its relative variance, which this removes.
        # Too few failures could not hold the slope against it.
        self.slope_penalty = lives.unaged_share * (lives.failures >= FEWEST_FAILURES)
        self._hidden = differentiated(lambda a, b: self._terms.hidden_total(self._curves(a, b)))

    def _curves(self, a: Array, b: Array) -> Curves:
        return lambda y: self.family.curves_at(b * (y - self.origin) - a, b)

    def starts(self) -> list[tuple[float, float]]:
        # Once parts have been replaced, the likelihood can have a second, lower maximum.
        is_young = self.lives.usage.max() < 1.5 * self._histories.usage_per_failure
        slopes = (1.5,) if is_young else (0.7, 1.5, 3, 5)
        return [(math.log(b), self.rough_level(b)) for b in slopes]

    def rough_level(self, b: float) -> float:
        mean_life = self._histories.usage_per_failure * self._histories.named_share
        steady = b * (math.log(mean_life) - self.origin)
        return min(super().rough_level(b), steady) if b > 1 else steady

    def expected_failures(self, law: Distribution) -> Array:
        return self._terms.rows(law.curves).expected_failures[0]

    def terms(self, a: float, b: float) -> Terms:
        terms, pull = self._hidden(a, b), self.slope_penalty
        if len(self._logs.y):
            terms = np.add(terms, super().terms(a, b)).tolist()
        value, d_a, d_b, d_aa, d_ab, d_bb = terms
        return value - pull * math.log(b), d_a, d_b - pull / b, d_aa, d_ab, d_bb + pull / b**2

    def scores(self, a: float, b: float) -> Array:
        around = self._curves(a + STENCIL[0, 1:5], b + STENCIL[1, 1:5])
        each = self._terms.rows(around).log_likelihood
        return (each[::2] - each[1::2]) / (2 * STEP)


def likelihood_of(family: type[Distribution], lives: Lives) -> Likelihood:
    if not isinstance(lives, Histories):
        return Likelihood(family, lives)
    if family.has_shape or lives.named_share < 1:
        return HistoryLikelihood(family, lives)
    return Likelihood(family, lives.plain)

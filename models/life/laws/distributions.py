"""The life distributions. Each is one class, and no other code branches on which it is.

To add one, subclass `Distribution`, write its four abstract methods and list it in `DISTRIBUTIONS`.
Then add its name to the `distribution` column in schemas/results/cohort_survival.py.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...numerics.arrays import Array
from ...numerics.estimate import Estimate, reciprocal
from ...numerics.profile import Surface, Terms
from ..data.log_lives import LogLives, log_usage

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Distribution(ABC):
    """A life distribution in which z = slope · (ln usage − ln scale) has one fixed law.

    A subclass describes that law. The slope is the steepness on the distribution's probability
    plot, and a slope above 1 is taken as wear-out. A `hazard` is always cumulative: H = −ln R.
    """

    log_scale: float
    slope: float

    name: ClassVar[str]
    """As it stands in `fit_life` and in the result tables."""
    has_shape: ClassVar[bool] = True
    """False where the slope is fixed at 1."""
    includes_constant_rate: ClassVar[bool] = False
    """Whether slope 1 is a constant failure rate, which bounds life even with no failures."""

    @staticmethod
    @abstractmethod
    def standard_hazard(z: Any) -> Array:
        """H at z."""

    @staticmethod
    @abstractmethod
    def z_at(hazard: Any) -> Array:
        """The inverse of `standard_hazard`."""

    @staticmethod
    @abstractmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        """ln(dH/dz), and its derivative by z."""

    @abstractmethod
    def limited_mean(self, usage: Array) -> Array:
        """Mean life of a part that is removed at `usage` if it gets that far."""

    @staticmethod
    def shape_from_slope(slope: Estimate) -> Estimate:
        """The `shape` that is published."""
        return slope

    @staticmethod
    def slope_from_shape(shape: Estimate) -> Estimate:
        return shape

    @classmethod
    def from_parameters(cls, shape: float, scale: float) -> Self:
        """The distribution with the `shape` and `scale` of a row of `life_fits`."""
        return cls(math.log(scale), cls.slope_from_shape(Estimate(shape)).value)

    def z(self, usage: Any) -> Array:
        return self.slope * (log_usage(usage) - self.log_scale)

    def cumulative_hazard(self, usage: Any) -> Array:
        return self.standard_hazard(self.z(usage))

    def reliability(self, usage: Any, given_usage: float = 0.0) -> Array:
        """R: the share that survives `usage`, of the parts that reached `given_usage`."""
        hazard = self.cumulative_hazard(usage) - self.cumulative_hazard(given_usage)
        return np.exp(-np.maximum(hazard, 0))

    def failure_probability(self, usage: Any) -> Array:
        """F = 1 − R."""
        return -np.expm1(-self.cumulative_hazard(usage))

    @classmethod
    def curves_at(cls, z: Array, slope: Any) -> tuple[Array, Array]:
        """H, and ln(dH / d ln usage)."""
        return cls.standard_hazard(z), cls.log_rate(z)[0] + np.log(slope)

    def curves(self, log_usage: Array) -> tuple[Array, Array]:
        """`curves_at` each ln usage, as one row."""
        return self.curves_at(self.slope * (log_usage[None] - self.log_scale), self.slope)

    def usage_at(self, hazard: Any) -> Array:
        """The inverse of `cumulative_hazard`."""
        return np.exp(np.minimum(self.log_scale + self.z_at(hazard) / self.slope, 700))

    @classmethod
    def log_hazard(cls, z: Array) -> Array:
        """ln H. Override it where H underflows and its logarithm need not."""
        return np.log(np.maximum(cls.standard_hazard(z), 1e-300))

    @classmethod
    def point_likelihood(cls, logs: LogLives) -> Surface:
        """The log-likelihood of exact failures and of usage survived, over a and b in z = b·y − a.

        This form serves any distribution. A subclass overrides it only for speed.
        """
        survived_y, survived_moments = logs.survivals(logs.lives.usage > 0)
        failed_y, r, step = logs.y[logs.is_exact_failure], logs.failures, 1e-4

        def terms(a: float, b: float) -> Terms:
            # Rows: a function of z and its two derivatives. Columns: its sums with 1, y and y².
            z = b * failed_y - a
            curvature = (cls.log_rate(z + step)[1] - cls.log_rate(z - step)[1]) / (2 * step)
            sums = np.array([*cls.log_rate(z), curvature]) @ logs.failure_moments.T
            z = b * survived_y - a
            log_rate, growth = cls.log_rate(z)
            rate = np.exp(np.minimum(log_rate, 300))
            sums -= np.array([cls.standard_hazard(z), rate, rate * growth]) @ survived_moments.T
            (value, _, _), (g0, g1, _), (h0, h1, h2) = sums.tolist()
            return value + r * math.log(b) + logs.jacobian, -g0, g1 + r / b, h0, -h1, h2 - r / b**2

        return terms


class Weibull(Distribution):
    """R(t) = exp(−(t / scale)^shape)."""

    name = "weibull"
    includes_constant_rate = True

    @staticmethod
    def standard_hazard(z: Any) -> Array:
        return np.exp(np.minimum(z, 300))

    @staticmethod
    def z_at(hazard: Any) -> Array:
        return np.log(hazard)

    @staticmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        return z, np.ones_like(z)

    def limited_mean(self, usage: Array) -> Array:
        hazard, power = self.cumulative_hazard(usage), 1 / self.slope
        early = np.minimum(hazard, 1)
        series = usage * np.exp(-early) * special.hyp1f1(1, 1 + power, early)
        mean = math.exp(min(self.log_scale + math.lgamma(1 + power), 700))
        return np.where(hazard < 1, series, mean * special.gammainc(power, hazard))

    @classmethod
    def log_hazard(cls, z: Array) -> Array:
        return z

    @classmethod
    def point_likelihood(cls, logs: LogLives) -> Surface:
        y, moments = logs.survivals(logs.lives.usage > 0)
        r, sum_y, jacobian = logs.failures, logs.sum_y, logs.jacobian

        # The data enter through three sums that depend on b alone.
        @lru_cache(maxsize=1)
        def sums(b: float) -> list[float]:
            return moments.dot(np.exp(b * y)).tolist()

        def terms(a: float, b: float) -> Terms:
            (s0, s1, s2), rate = sums(b), math.exp(-a if a > -300 else 300)
            h0, h1, h2 = rate * s0, rate * s1, rate * s2
            value = r * (math.log(b) - a) + b * sum_y - h0 + jacobian
            return value, h0 - r, r / b + sum_y - h1, -h0, h1, -r / (b * b) - h2

        return terms


class Exponential(Weibull):
    """R(t) = exp(−t / scale): a constant failure rate, with mean life `scale`."""

    name = "exponential"
    has_shape = False


class Lognormal(Distribution):
    """R(t) = 1 − Φ(ln(t / scale) / shape): `scale` is the median, and `shape` is σ = 1 / slope.

    The failure rate rises through most of life only where σ is under about 1.
    """

    name = "lognormal"

    @staticmethod
    def standard_hazard(z: Any) -> Array:
        return -special.log_ndtr(-z)

    @staticmethod
    def z_at(hazard: Any) -> Array:
        return -special.ndtri_exp(-hazard)

    @staticmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        log_rate = -z * z / 2 - _LOG_ROOT_TWO_PI - special.log_ndtr(-z)
        return log_rate, np.exp(np.minimum(log_rate, 50)) - z

    @classmethod
    def curves_at(cls, z: Array, slope: Any) -> tuple[Array, Array]:
        hazard = cls.standard_hazard(z)
        return hazard, hazard - z * z / 2 + (np.log(slope) - _LOG_ROOT_TWO_PI)

    def limited_mean(self, usage: Array) -> Array:
        z, sigma = self.z(usage), 1 / self.slope
        failing = np.exp(self.log_scale + sigma**2 / 2 + special.log_ndtr(z - sigma))
        return failing + usage * special.ndtr(-z)

    @staticmethod
    def shape_from_slope(slope: Estimate) -> Estimate:
        return reciprocal(slope)

    @staticmethod
    def slope_from_shape(shape: Estimate) -> Estimate:
        return reciprocal(shape)

    @classmethod
    def log_hazard(cls, z: Array) -> Array:
        late = np.log(-special.log_ndtr(-np.maximum(z, -30)))
        return np.where(z < -30, special.log_ndtr(z), late)

    @classmethod
    def point_likelihood(cls, logs: LogLives) -> Surface:
        y, moments = logs.survivals(~logs.is_exact_failure & (logs.lives.usage > 0))
        r, sum_y, sum_yy = logs.failures, logs.sum_y, logs.sum_yy

        def terms(a: float, b: float) -> Terms:
            z = b * y - a
            log_r = special.log_ndtr(-z)
            rate = np.exp(np.minimum(-0.5 * z * z - _LOG_ROOT_TWO_PI - log_r, 50))
            sums = np.array([log_r, rate, rate * (rate - z)]).dot(moments.T).tolist()
            (survival, _, _), (g0, g1, _), (h0, h1, h2) = sums
            sum_z, sum_zy = b * sum_y - r * a, b * sum_yy - a * sum_y
            density = r * (math.log(b) - _LOG_ROOT_TWO_PI) - (b * sum_zy - a * sum_z) / 2
            value, d_bb = survival + density + logs.jacobian, -r / b**2 - sum_yy - h2
            return value, sum_z + g0, r / b - sum_zy - g1, -r - h0, sum_y + h1, d_bb

        return terms


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    each.name: each for each in (Weibull, Lognormal, Exponential)
}


def fitted_reliability(
    distribution: str, shape: float, scale: float, usage: ArrayLike, given_usage: float = 0.0
) -> Any:
    """The share that survives each `usage`, of the parts that reached `given_usage`.

    The first three arguments are the columns of a row of `life_fits`.
    """
    law = DISTRIBUTIONS[distribution].from_parameters(shape, scale)
    return np.asarray(law.reliability(np.asarray(usage), given_usage)).tolist()

"""The Weibull and lognormal laws, as standard laws of z = slope · (ln usage − ln scale)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .lives import Array

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def log_usage(usage: Any) -> Array:
    """The logarithm, with usage 0 taken as far below any other."""
    return np.where(usage > 0, np.log(np.maximum(usage, 1e-300)), -1e9)


@dataclass(frozen=True)
class Law(ABC):
    """A life distribution. Its hazards are cumulative: −ln R."""

    log_scale: float
    slope: float

    def z(self, usage: Any) -> Array:
        return self.slope * (log_usage(usage) - self.log_scale)

    def hazard(self, usage: Any) -> Array:
        return self.standard_hazard(self.z(usage))

    def usage_at(self, hazard: Any) -> Array:
        return np.exp(np.minimum(self.log_scale + self.z_at(hazard) / self.slope, 700))

    @abstractmethod
    def limited_mean(self, usage: Array) -> Array:
        """Mean life of a part that is removed at `usage` if it gets that far."""

    @staticmethod
    @abstractmethod
    def standard_hazard(z: Any) -> Array: ...

    @staticmethod
    @abstractmethod
    def z_at(hazard: Any) -> Array: ...

    @staticmethod
    @abstractmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        """The log of the failure rate along z, and its derivative."""

    @staticmethod
    @abstractmethod
    def log_rise(lower: Array, upper: Array) -> Array:
        """The log of the hazard gathered over an interval of z, accurate in both tails."""


class Weibull(Law):
    """R(t) = exp(−(t / scale)^slope). The exponential law has slope 1."""

    def limited_mean(self, usage: Array) -> Array:
        hazard, power = self.hazard(usage), 1 / self.slope
        early = np.minimum(hazard, 1)
        series = usage * np.exp(-early) * special.hyp1f1(1, 1 + power, early)
        mean = math.exp(min(self.log_scale + math.lgamma(1 + power), 700))
        return np.where(hazard < 1, series, mean * special.gammainc(power, hazard))

    @staticmethod
    def standard_hazard(z: Any) -> Array:
        return np.exp(np.minimum(z, 300))

    @staticmethod
    def z_at(hazard: Any) -> Array:
        return np.log(hazard)

    @staticmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        return z, np.ones_like(z)

    @staticmethod
    def log_rise(lower: Array, upper: Array) -> Array:
        return upper + np.log(-np.expm1(lower - upper))


class Lognormal(Law):
    """ln t is normal, with median `scale` and σ = 1 / slope."""

    def limited_mean(self, usage: Array) -> Array:
        z, sigma = self.z(usage), 1 / self.slope
        failing = np.exp(self.log_scale + sigma**2 / 2 + special.log_ndtr(z - sigma))
        return failing + usage * special.ndtr(-z)

    @staticmethod
    def standard_hazard(z: Any) -> Array:
        return -special.log_ndtr(-z)

    @staticmethod
    def z_at(hazard: Any) -> Array:
        return -special.ndtri_exp(-hazard)

    @staticmethod
    def log_rate(z: Array) -> tuple[Array, Array]:
        log_rate = -z * z / 2 - LOG_ROOT_TWO_PI - special.log_ndtr(-z)
        return log_rate, np.exp(np.minimum(log_rate, 50)) - z

    @staticmethod
    def log_rise(lower: Array, upper: Array) -> Array:
        def log_hazard(z: Array) -> Array:
            late = np.log(-special.log_ndtr(-np.maximum(z, -30)))
            return np.where(z < -30, special.log_ndtr(z), late)

        return Weibull.log_rise(log_hazard(lower), log_hazard(upper))

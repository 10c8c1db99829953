"""The Weibull and lognormal laws, as standard laws of z = slope · (ln usage − ln scale)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .lives import Floats

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def log_usage(usage: Any) -> Floats:
    """The logarithm, with usage 0 taken as far below any other."""
    return np.where(usage > 0, np.log(np.maximum(usage, 1e-300)), -1e9)


@dataclass(frozen=True)
class Law(ABC):
    """A life distribution. Its hazards are cumulative: −ln R."""

    log_scale: float
    slope: float

    def z(self, usage: Any) -> Floats:
        return self.slope * (log_usage(usage) - self.log_scale)

    def hazard(self, usage: Any) -> Floats:
        return self.standard_hazard(self.z(usage))

    def usage_at(self, hazard: Any) -> Floats:
        return np.exp(np.minimum(self.log_scale + self.z_at(hazard) / self.slope, 700))

    @abstractmethod
    def limited_mean(self, usage: Floats) -> Floats:
        """Mean life of a part that is removed at `usage` if it gets that far."""

    @staticmethod
    @abstractmethod
    def standard_hazard(z: Any) -> Floats: ...

    @staticmethod
    @abstractmethod
    def z_at(hazard: Any) -> Floats: ...

    @staticmethod
    @abstractmethod
    def log_density(z: Floats) -> tuple[Floats, Floats]:
        """The log density of z, and its derivative."""

    @staticmethod
    @abstractmethod
    def log_between(lower: Floats, upper: Floats) -> Floats:
        """The log probability of an interval of z, accurate in both tails."""


class Weibull(Law):
    """R(t) = exp(−(t / scale)^slope). The exponential law has slope 1."""

    def limited_mean(self, usage: Floats) -> Floats:
        hazard, power = self.hazard(usage), 1 / self.slope
        early = np.minimum(hazard, 1)
        series = usage * np.exp(-early) * special.hyp1f1(1, 1 + power, early)
        mean = math.exp(min(self.log_scale + math.lgamma(1 + power), 700))
        return np.where(hazard < 1, series, mean * special.gammainc(power, hazard))

    @staticmethod
    def standard_hazard(z: Any) -> Floats:
        return np.exp(np.minimum(z, 300))

    @staticmethod
    def z_at(hazard: Any) -> Floats:
        return np.log(hazard)

    @staticmethod
    def log_density(z: Floats) -> tuple[Floats, Floats]:
        hazard = Weibull.standard_hazard(z)
        return z - hazard, 1 - hazard

    @staticmethod
    def log_between(lower: Floats, upper: Floats) -> Floats:
        log_rise = upper + np.log(-np.expm1(lower - upper))
        log_chance = np.log(-np.expm1(-np.exp(np.clip(log_rise, -30, 30))))
        return np.where(log_rise < -30, log_rise, log_chance) - Weibull.standard_hazard(lower)


class Lognormal(Law):
    """ln t is normal, with median `scale` and σ = 1 / slope."""

    def limited_mean(self, usage: Floats) -> Floats:
        z, sigma = self.z(usage), 1 / self.slope
        failing = np.exp(self.log_scale + sigma**2 / 2 + special.log_ndtr(z - sigma))
        return failing + usage * special.ndtr(-z)

    @staticmethod
    def standard_hazard(z: Any) -> Floats:
        return -special.log_ndtr(-z)

    @staticmethod
    def z_at(hazard: Any) -> Floats:
        return -special.ndtri_exp(-hazard)

    @staticmethod
    def log_density(z: Floats) -> tuple[Floats, Floats]:
        return -z * z / 2 - LOG_ROOT_TWO_PI, -z

    @staticmethod
    def log_between(lower: Floats, upper: Floats) -> Floats:
        near = special.log_ndtr(np.minimum(upper, -lower))
        far = special.log_ndtr(np.minimum(lower, -upper))
        return near + np.log(-np.expm1(far - near))

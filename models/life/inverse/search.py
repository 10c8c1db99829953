"""The search for ω₀ and K̄ along the valley, and their profile-likelihood limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ...numerics.finite_differences import Objective, differentiated
from ...numerics.profile import ROUGH, Bounds, Point, Profile
from ..laws.load_strength import loads_survived
from .surfaces import LOG_EXPONENTS, by_life

# Nearer than this to the exponential limit, in ln ω₀ or in the objective, is the limit itself.
_NEAR_OMEGA, _NEAR_VALUE = 0.02, 1e-4
Limits = tuple[float, float]
OPEN: Limits = math.nan, math.nan


class Best(NamedTuple):
    """An optimum. A parameter that ran to the edge of the model is not `bounded`."""

    log_omega: float
    log_a: float
    value: float
    bounded: bool


def omega_grid(rate: float, longest: float) -> Array:
    """ln ω₀ from below the mean failure rate, up to where loads are past counting."""
    top = math.log(1e5 * max(1, 1 / (rate * longest)))
    return math.log(rate) + np.concatenate(([-0.5], top * np.linspace(0, 1, 17) ** 1.7))


@dataclass(frozen=True)
class Search:
    """An objective, over the range of ω₀ that `grid` spans."""

    objective: Objective
    grid: Array

    @property
    def _omegas(self) -> Bounds:
        return float(self.grid[0]) - 10, float(self.grid[-1])

    @property
    def along_omega(self) -> Profile:
        return Profile(differentiated(self.objective), self._omegas, LOG_EXPONENTS)

    @property
    def along_exponent(self) -> Profile:
        return Profile(differentiated(self.objective, swap=True), LOG_EXPONENTS, self._omegas)

    def valley(self) -> list[Point]:
        """The best exponent at each ω₀ of the grid."""
        profile, downward = self.along_omega, self.grid[::-1].tolist()
        points = [profile.at(downward[0], -4, ROUGH)]
        for log_omega in downward[1:]:
            points.append(profile.follow(points[-1], log_omega, ROUGH))
        return points[::-1]

    def with_point(self, valley: list[Point], log_omega: float) -> list[Point]:
        nearest = min(valley, key=lambda point: abs(point.interest - log_omega))
        return sorted([*valley, self.along_omega.follow(nearest, log_omega)])

    def with_omega(self, log_omega: float) -> Best:
        point = self.along_omega.at(log_omega, -2)
        return Best(log_omega, point.nuisance, point.value, not point.at_bound)

    def with_exponent(self, log_a: float) -> Best:
        start = float(self.grid[1]) + math.log1p(math.exp(-log_a))
        point = self.along_exponent.at(log_a, start)
        return Best(point.nuisance, log_a, point.value, not point.at_bound)

    def free(self, valley: list[Point]) -> Best:
        """The global optimum: the best of the valley, refined, or else the exponential limit."""
        limit = self.with_exponent(LOG_EXPONENTS[1])._replace(bounded=False)
        inner = [point for point in valley if point.interest > limit.log_omega]
        if not inner:
            return limit
        index = max(range(len(inner)), key=lambda i: inner[i].value)
        low = inner[index - 1].interest if index else limit.log_omega + _NEAR_OMEGA
        high = inner[min(index + 1, len(inner) - 1)].interest
        top, inside = self.along_omega.summit(inner[index], (min(low, high), high))
        if top.value < limit.value + _NEAR_VALUE or top.nuisance == LOG_EXPONENTS[1]:
            return limit
        return Best(top.interest, top.nuisance, top.value, inside or top.interest < self.grid[-1])

    def omega_limits(self, best: Best, score: float) -> Limits:
        return _limits(self.along_omega, best.log_omega, best.log_a, score, None)

    def exponent_limits(self, best: Best, score: float) -> Limits:
        return _limits(self.along_exponent, best.log_a, best.log_omega, score, self._omegas[1])

    def life_limits(self, best: Best, score: float, reliability: float) -> Limits:
        log_life = loads_survived(math.exp(best.log_a), reliability) - best.log_omega
        bounds = -float(self.grid[1]) - 40, -float(self.grid[1]) + 25
        if not bounds[0] < log_life < bounds[1]:
            return OPEN
        profile = Profile(
            differentiated(by_life(self.objective, reliability)), bounds, LOG_EXPONENTS
        )
        return _limits(profile, log_life, best.log_a, score, None)

    def held_limits(self, best: Best, score: float, *, omega_held: bool) -> Limits:
        """Limits of the one parameter that is left free."""
        free, held, profile = best.log_a, best.log_omega, self.along_exponent
        if not omega_held:
            free, held, profile = held, free, self.along_omega
        return _limits(
            Profile(profile.surface, profile.interest_bounds, (held, held)), free, held, score, None
        )


def _limits(
    profile: Profile, interest: float, nuisance: float, score: float, open_at: float | None
) -> Limits:
    """Both profile limits.

    A limit is open where none is found, or where the nuisance parameter has run to `open_at`.
    """
    top = profile.at(interest, nuisance, ROUGH)
    low, high = (profile.limit(top, side * score) for side in (-1, 1))

    def found(point: Point | None) -> float:
        return math.nan if point is None or point.nuisance == open_at else point.interest

    return found(low), found(high)

"""The maximum of a life distribution's likelihood, and the laws at the edge of its limits."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...numerics.arrays import Array
from ...numerics.profile import EXACT, ROUGH, Point, Profile, clip
from ..data.clustering import MachineClusters, limit_score
from ..laws.distributions import Distribution
from .likelihood import Likelihood

# A limit further than this from the data, as a natural logarithm of usage, counts as open.
_LOG_LIVES = -40.0, 40.0
_LEVELS = -1e4, 1e4

Gradient = tuple[float, float]
Edge = Callable[[float], Distribution | None]
"""The law at which a quantity's signed likelihood root is the given score; None if none is."""


def slope_profile(likelihood: Likelihood, stride: float = math.inf) -> Profile:
    return Profile(likelihood.by_slope, likelihood.log_slopes, _LEVELS, stride)


def maximise(
    likelihood: Likelihood, confidence: float, held_slope: float | None = None
) -> ConfidenceRegion | None:
    """The region about the maximum, or None where the likelihood has no finite one."""
    lives = likelihood.lives
    held_slope = held_slope if likelihood.family.has_shape else 1
    # If every failure could have come at one usage that no part outlived, steeper is always better.
    longest_survived = lives.usage.max()
    if not held_slope and longest_survived <= lives.usage_to[lives.failed].min():
        return None
    if not (lives.usage > lives.entry).any():
        return None
    profile, inside = slope_profile(likelihood), True
    if held_slope:
        top = profile.at(math.log(held_slope), likelihood.rough_level(held_slope))
    else:
        starts = likelihood.starts()
        tried = [profile.at(*start, EXACT if len(starts) == 1 else ROUGH) for start in starts]
        top, inside = profile.summit(max(tried, key=lambda point: point.value))
        inside = inside and top.curvature < 0
    if not inside or top.at_bound:
        return None
    return ConfidenceRegion(likelihood, top, confidence, free_slope=not held_slope)


def region_about(
    law: Distribution, likelihood: Likelihood, confidence: float, *, free_slope: bool
) -> ConfidenceRegion:
    """The region about a maximum that is already known."""
    level = law.slope * (law.log_scale - likelihood.origin)
    top = slope_profile(likelihood).at(math.log(law.slope), level)._replace(nuisance=level)
    return ConfidenceRegion(likelihood, top, confidence, free_slope=free_slope)


class ConfidenceRegion:
    """The parameters that the data do not rule out. Gradients are by the likelihood's a and b."""

    def __init__(
        self, likelihood: Likelihood, top: Point, confidence: float, *, free_slope: bool
    ) -> None:
        self._likelihood, self._top = likelihood, top
        self.confidence, self.free_slope = confidence, free_slope
        self._a, self._b = top.nuisance, math.exp(top.interest)
        self.law = likelihood.law(self._a, self._b)
        self.log_likelihood = top.value + likelihood.slope_penalty * top.interest
        self.lives = lives = likelihood.lives
        # Bartlett's correction: 1/6 is exact for a rate, and 11/6 for the spread of a complete
        # normal sample. Censoring lessens the need for it.
        bartlett = 0.5 + 4 / 3 * lives.failures / lives.count.sum() if self.free_slope else 1 / 6
        self._small_sample = math.sqrt(1 + bartlett / lives.failures)

    @cached_property
    def _machines(self) -> MachineClusters:
        return MachineClusters(self.lives, self._likelihood.expected_failures(self.law))

    @cached_property
    def _covariance(self) -> Array:
        *_, d_aa, d_ab, d_bb = self._likelihood.terms(self._a, self._b)
        if not self.free_slope:
            return np.diag([-1 / d_aa, 0])
        return np.array([[-d_bb, d_ab], [d_ab, -d_aa]]) / (d_aa * d_bb - d_ab * d_ab)

    @cached_property
    def _influence(self) -> Array:
        return self._covariance @ self._likelihood.scores(self._a, self._b)

    @property
    def on_one_machine(self) -> bool:
        return self.lives.share_machines and not self._machines.several

    def design_effect(self, gradient: Gradient) -> float:
        """The variance between machines, over that of independent parts."""
        if not self.lives.share_machines:
            return 1.0
        vector = np.array(gradient)
        variance = float(vector @ self._covariance @ vector)
        return self._machines.design_effect(vector @ self._influence, variance)

    def score(self, gradient: Gradient) -> float:
        """How far the limits of a quantity reach, as a signed likelihood root."""
        freedom = self._machines.degrees_of_freedom if self.lives.share_machines else math.inf
        score = limit_score(self.confidence, self.design_effect(gradient), freedom)
        return float(score) * self._small_sample

    def slope_limits(self) -> tuple[Distribution | None, Distribution | None]:
        """The flattest and the steepest law."""
        if not self.free_slope:
            return self.law, self.law

        def edge(score: float, stride: float) -> Distribution | None:
            point = slope_profile(self._likelihood, stride).limit(self._top, score)
            return point and self._likelihood.law(point.nuisance, math.exp(point.interest))

        score = self.score((0, 1))
        return edge(-score, math.inf), edge(score, self._likelihood.steep_stride)

    def life_limits(self, z: float) -> tuple[Distribution | None, Distribution | None]:
        """The laws that reach `z` soonest and latest."""
        y = (self._a + z) / self._b
        profile = Profile(self._likelihood.by_life(z), _LOG_LIVES, self._slopes)
        edge, score = self._edge(profile, y, lambda at: (at, z)), self.score((1, -y))
        return edge(-score), edge(score)

    def level_edge(self, y: float) -> Edge:
        """The laws with less (negative scores) and more failures by log relative usage `y`."""
        profile = Profile(self._likelihood.by_level(y), _LEVELS, self._slopes)
        return self._edge(profile, self._b * y - self._a, lambda at: (y, at))

    def level_limits(self, y: float) -> tuple[Distribution | None, Distribution | None]:
        edge, score = self.level_edge(y), self.score((1, -y))
        return edge(-score), edge(score)

    def axes(self) -> list[tuple[Distribution | None, Distribution | None]]:
        """The laws at the limits of the slope, and of the level that is independent of it."""
        if not self.free_slope:
            return [self.level_limits(0)]
        return [
            self.slope_limits(),
            self.level_limits(self._covariance[0, 1] / self._covariance[1, 1]),
        ]

    def relative(self, usage: float) -> float:
        return math.log(usage) - self._likelihood.origin

    def pivot(self, quantity: Callable[[Distribution], float]) -> float:
        """The log relative usage whose reliability decides `quantity`, to first order."""
        if not self.free_slope:
            return 0.0
        step, law, here = 1e-4, self._likelihood.law, quantity(self.law)
        by_a = quantity(law(self._a + step, self._b)) - here
        by_b = (quantity(law(self._a, self._b * (1 + step))) - here) / self._b
        return clip(-by_b / by_a, _LOG_LIVES) if abs(by_a) > 0 and not math.isnan(by_b) else 0.0

    def variance(self, quantity: Callable[[Distribution], float]) -> float:
        """The variance of `quantity` from the fit's uncertainty, for independent parts."""
        step, law, here = 1e-4, self._likelihood.law, quantity(self.law)
        moved = law(self._a + step, self._b), law(self._a, self._b + step)
        gradient = np.array([quantity(each) - here for each in moved]) / step
        return float(gradient @ self._covariance @ gradient)

    def widening(self, y: float) -> float:
        """The factor on a normal score at `y` for few failures and for unlike machines."""
        return max(self._small_sample, math.sqrt(self.design_effect((1, -y))))

    @property
    def _slopes(self) -> tuple[float, float]:
        held = self._top.interest
        return self._likelihood.log_slopes if self.free_slope else (held, held)

    def _edge(
        self, profile: Profile, estimate: float, through: Callable[[float], tuple[float, float]]
    ) -> Edge:
        top = profile.at(estimate, self._top.interest)

        def edge(score: float) -> Distribution | None:
            point = profile.limit(top, score)
            if point is None or (point.at_bound and self.free_slope):
                return None
            (y, z), b = through(point.interest), math.exp(point.nuisance)
            return self._likelihood.law(b * y - z, b)

        return edge

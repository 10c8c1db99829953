"""Maxima and profile limits of a function of two parameters, by safeguarded Newton steps.

A surface takes the parameter of interest and the nuisance parameter. Everything here is on plain
floats: a fit takes some fifty evaluations, and SciPy's optimisers would cost more than they do.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ...messages import message

# The value, its two first derivatives, and the second ones: interest, mixed, nuisance.
Terms = tuple[float, float, float, float, float, float]
Surface = Callable[[float, float], Terms]
Bounds = tuple[float, float]

EXACT = 1e-11
ROUGH = 1e-3


class Point(NamedTuple):
    """The best nuisance parameter at one value of interest, and the profile's shape there."""

    interest: float
    nuisance: float
    value: float
    slope: float
    curvature: float
    drift: float
    """Change of the best nuisance parameter with the parameter of interest."""
    at_bound: bool
    """Whether the nuisance parameter was stopped by its bounds."""


def clip(value: float, bounds: Bounds) -> float:
    low, high = bounds
    return low if value < low else high if value > high else value


def find_root(
    evaluate: Callable[[float], tuple[float, float, bool]], start: float, bounds: Bounds
) -> bool:
    """Seek the zero of a falling function; false if it lies beyond the bounds.

    `evaluate` gives the value, the slope and whether that is close enough. It keeps its own record:
    its last call was at the answer.
    """
    x, below, above = clip(start, bounds), -math.inf, math.inf
    reach, step, newton = 1.0, math.inf, math.inf
    for _ in range(200):
        value, slope, done = evaluate(x)
        if done or value == 0 or above - below < 1e-11:
            return True
        if math.isnan(value):
            break
        if x == (bounds[1] if value > 0 else bounds[0]):
            return False
        below, above = (x, above) if value > 0 else (below, x)
        before, newton = newton, abs(value / slope) if slope < 0 else math.inf
        slow = not newton < 0.7 * before
        if above - below < math.inf:
            step = (above - below) / 2 if slow or newton >= above - below else newton
        else:
            step = min(max(2 * step, newton) if slow else newton, reach)
            reach *= 2 if step == reach else 1
        x = clip(x + step if value > 0 else x - step, bounds)
    raise ArithmeticError(message("life.fit.no_convergence"))


@dataclass(frozen=True)
class Profile:
    """A surface, maximised over the nuisance parameter.

    Where it has several ridges, a `stride` keeps `follow` on the one that it started from.
    """

    surface: Surface
    interest_bounds: Bounds
    nuisance_bounds: Bounds
    stride: float = math.inf

    def at(self, interest: float, start: float, tolerance: float = EXACT) -> Point:
        """The profile at `interest`. The search ends when under `tolerance` is left to gain."""
        nuisance, inside = clip(start, self.nuisance_bounds), True
        terms = self.surface(interest, nuisance)
        if not self._is_near(nuisance, terms, tolerance):  # along a ridge, the start usually is
            nuisance, terms, inside = self._climb(interest, nuisance, terms, tolerance)
        value, d_i, d_n, d_ii, d_in, d_nn = terms
        if not inside or abs(d_n) >= -d_nn:
            return Point(interest, nuisance, value, d_i, d_ii, 0.0, not inside)
        step, drift = -d_n / d_nn, -d_in / d_nn
        value, slope, curvature = value + d_n * step / 2, d_i + d_in * step, d_ii + d_in * drift
        return Point(interest, nuisance + step, value, slope, curvature, drift, False)

    def _is_near(self, nuisance: float, terms: Terms, tolerance: float) -> bool:
        slope, curvature, (low, high) = terms[2], terms[5], self.nuisance_bounds
        near = abs(slope) < -0.1 * curvature and slope * slope < -2 * tolerance * curvature
        return near and low < nuisance - slope / curvature < high

    def _climb(
        self, interest: float, nuisance: float, terms: Terms, tolerance: float
    ) -> tuple[float, Terms, bool]:
        """From a start to the best nuisance parameter, its terms, and whether it is in bounds."""

        def evaluate(tried: float) -> tuple[float, float, bool]:
            nonlocal nuisance, terms
            if tried == nuisance:
                return terms[2], terms[5], False
            nuisance, terms = tried, self.surface(interest, tried)
            return terms[2], terms[5], self._is_near(tried, terms, tolerance)

        inside = find_root(evaluate, nuisance, self.nuisance_bounds)
        return nuisance, terms, inside

    def follow(self, point: Point, interest: float, tolerance: float = EXACT) -> Point:
        """The profile at `interest`, reached along the ridge from `point`."""
        while abs(way := interest - point.interest) > 1.01 * self.stride:
            point = self.follow(point, point.interest + math.copysign(self.stride, way), ROUGH)
        move = clip(point.drift * (interest - point.interest), (-3, 3))
        return self.at(interest, point.nuisance + move, tolerance)

    def summit(self, start: Point, bounds: Bounds | None = None) -> tuple[Point, bool]:
        """The maximum uphill of `start`, and whether it lies inside the bounds."""
        path = [start]

        def evaluate(interest: float) -> tuple[float, float, bool]:
            point = path[-1]
            if interest != point.interest:
                tolerance = ROUGH if abs(interest - point.interest) > 0.01 else EXACT
                path.append(point := self.follow(point, interest, tolerance))
            return point.slope, point.curvature, abs(point.slope) < -1e-7 * point.curvature

        inside = find_root(evaluate, start.interest, bounds or self.interest_bounds)
        return path[-1], inside

    def limit(self, top: Point, score: float) -> Point | None:
        """Where the signed root of twice the fall from `top` is `score`; None if nowhere."""
        path, steps = [top], [0.0]
        side = bool(score > 0)

        def evaluate(interest: float) -> tuple[float, float, bool]:
            path.append(point := self.follow(path[-1], interest, ROUGH))
            root = math.copysign(math.sqrt(max(2 * (top.value - point.value), 0)), score)
            gap, slope = score - root, point.slope / root if root else 0.0
            done = abs(gap) < 0.01 and abs(gap) < -0.05 * slope
            steps.append(-gap / slope if done else 0.0)
            return gap, slope, done

        error = 1 / math.sqrt(-top.curvature) if top.curvature < 0 else 1
        start = top.interest + clip(score * error, (-2, 2))
        far = self.interest_bounds[side]
        if (far <= top.interest) if side else (far >= top.interest):
            return None
        if not find_root(evaluate, start, (top.interest, far) if side else (far, top.interest)):
            return None
        point, step = path[-1], steps[-1]
        return Point(point.interest + step, point.nuisance + point.drift * step, *point[2:])

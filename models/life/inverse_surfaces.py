"""What the inverse method maximises, as functions of ln ω₀ and ln a."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from .lives import Array, Lives
from .load_strength import loads_survived, log_tail
from .log_lives import log_usage
from .profile import Surface, Terms

# At the upper bound the model cannot be told from the exponential law.
LOG_EXPONENTS = math.log(1e-7), math.log(200)

Objective = Callable[[Array, Array], Array]
"""Values at several points at once, given as columns of ln ω₀ and ln a."""

_STEP = 2e-3
_STENCIL = _STEP * np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])[:, :, None]
_NODE_SPACING = 0.2


def differentiated(objective: Objective, *, swap: bool = False) -> Surface:
    """The surface over the objective's two arguments, or with `swap` over them in reverse."""

    def surface(interest: float, nuisance: float) -> Terms:
        first, second = interest + _STENCIL[0], nuisance + _STENCIL[1]
        values = objective(second, first) if swap else objective(first, second)
        here, east, west, north, south, north_east, south_west = values.tolist()
        d_ii, d_nn = east - 2 * here + west, north - 2 * here + south
        d_in = (north_east - 2 * here + south_west - d_ii - d_nn) / 2
        d_i, d_n = (east - west) / (2 * _STEP), (north - south) / (2 * _STEP)
        return here, d_i, d_n, d_ii / _STEP**2, d_in / _STEP**2, d_nn / _STEP**2

    return surface


class Squares:
    """−φ² against observed reliabilities, scaled to the size of a log-likelihood."""

    def __init__(self, usage: Array, reliability: Array, given_usage: float) -> None:
        self._conditional = given_usage > 0
        self._y = np.log(np.append(given_usage, usage) if self._conditional else usage)
        self._reliability = reliability
        self._scale = 100 / float(np.sum((1 - reliability) ** 2))

    def __call__(self, log_omega: Array, log_a: Array) -> Array:
        log_r = log_tail(np.exp(log_a), log_omega + self._y)[1]
        if self._conditional:
            log_r = log_r[:, 1:] - log_r[:, :1]
        error = np.exp(log_r) - self._reliability
        return -self._scale * (error * error).sum(axis=1)

    def phi(self, value: float) -> float:
        return math.sqrt(max(-value / self._scale, 0))


class LogLikelihood:
    """The log-likelihood of lives, at a cost that hardly grows with their number."""

    def __init__(self, lives: Lives) -> None:
        exact = lives.failed & ~lives.in_interval
        late, spans = lives.entry > 0, lives.in_interval
        ages = np.concatenate((lives.usage[exact], lives.usage[~lives.failed], lives.entry[late]))
        count = np.concatenate((lives.count[exact], lives.count[~lives.failed], -lives.count[late]))
        y, failing = np.log(ages), np.arange(len(ages)) < exact.sum()
        self._failures, self._jacobian = count @ failing, -(count * failing) @ y
        nodes, (self._failing, self._surviving) = _on_nodes(y, count * [failing, ~failing])
        edges, index = np.unique([lives.usage[spans], lives.usage_to[spans]], return_inverse=True)
        self._nodes, self._y = len(nodes), np.concatenate((nodes, log_usage(edges).clip(-600)))
        self._lower, self._upper = index.reshape(2, -1) + len(nodes)
        self._count = lives.count[spans]

    def __call__(self, log_omega: Array, log_a: Array) -> Array:
        tail, log_r = log_tail(np.exp(log_a), log_omega + self._y)
        total = tail[:, : self._nodes] @ self._failing + log_r[:, : self._nodes] @ self._surviving
        if len(self._count):
            lower, upper = log_r[:, self._lower], log_r[:, self._upper]
            total += (lower + np.log(-np.expm1(np.minimum(upper - lower, -1e-300)))) @ self._count
        return total + self._failures * log_a[:, 0] + self._jacobian


def _on_nodes(y: Array, weights: Array) -> tuple[Array, Array]:
    """Move weights onto an even grid, keeping the sum of any cubic in y."""
    if len(y) == 0 or len(y) <= np.ptp(y) / _NODE_SPACING + 4:
        return y, weights
    cell, u = np.divmod((y - y.min()) / _NODE_SPACING, 1)
    v, w = u * (u - 1), (u + 1) * (u - 2)
    lagrange = np.array([-v * (u - 2) / 6, w * (u - 1) / 2, -w * u / 2, v * (u + 1) / 6])
    used, index = np.unique(cell + np.arange(4)[:, None], return_inverse=True)
    moved = [np.bincount(index.ravel(), (lagrange * row).ravel()) for row in weights]
    return y.min() + (used - 1) * _NODE_SPACING, np.array(moved)


def influences_on(lives: Lives, log_omega: float, log_a: float) -> tuple[Array, Array]:
    """Each row's exposure, and one part's influence on ln ω₀, ln a and ln B10, up to a factor."""
    exponents = log_a + _STENCIL[1, :5]
    y = log_usage(np.array([lives.usage, lives.usage_to, lives.entry])).clip(-600)[:, None]
    (tail, _, _), (lower, upper, entry) = log_tail(
        np.exp(exponents), log_omega + _STENCIL[0, :5] + y
    )
    in_interval = lower + np.log(-np.expm1(np.minimum(upper - lower, -1e-300)))
    failing = np.where(lives.in_interval, in_interval, tail + exponents)
    each = np.where(lives.failed, failing, lower) - entry
    exposure = entry[0] - (lower[0] + upper[0]) / 2
    scores = each[[1, 3]] - each[[2, 4]]
    # Centre the scores: away from the maximum their mean is not 0, even if machines are alike.
    scores -= np.outer(scores @ lives.count / (exposure @ lives.count), exposure)
    influence = np.linalg.pinv((scores * lives.count) @ scores.T) @ scores
    steepness = np.diff(np.sinh(_b10_loads()(exponents[[4, 3], 0])))[0] / (2 * _STEP)
    return exposure, np.array([*influence, steepness * influence[1] - influence[0]])


@cache
def _b10_loads() -> Callable[[Array], Array]:
    """asinh(ln x) at which reliability is 0.9, as a smooth function of ln a."""
    from scipy.interpolate import CubicSpline

    log_a = np.linspace(LOG_EXPONENTS[0] - 1, LOG_EXPONENTS[1] + 1, 240)
    return CubicSpline(log_a, np.arcsinh([loads_survived(a, 0.9) for a in np.exp(log_a)]))


def by_b10(objective: Objective) -> Objective:
    """The same objective as a function of ln B10 and ln a."""
    return lambda log_b10, log_a: objective(np.sinh(_b10_loads()(log_a)) - log_b10, log_a)

"""What the inverse method maximises, as functions of ln ω₀ and ln a."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...numerics.arrays import Array
from ...numerics.finite_differences import STENCIL, STEP, Objective
from ..data.histories import Histories
from ..data.lives import Lives
from ..data.log_lives import finite_log_usage
from ..laws.history_terms import Curves, history_terms
from ..laws.load_strength import load_strength_curves, loads_survived_by_each, log_tail
from ..laws.renewal_equation import cubic_weights, lagrange_weights

# At the upper bound the model cannot be told from the exponential law.
LOG_EXPONENTS = math.log(1e-7), math.log(200)

_NODE_SPACING = 0.2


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
        self._nodes, self._y = len(nodes), np.concatenate((nodes, finite_log_usage(edges)))
        self._lower, self._upper = index.reshape(2, -1) + len(nodes)
        self._count = lives.count[spans]

    def __call__(self, log_omega: Array, log_a: Array) -> Array:
        tail, log_r = log_tail(np.exp(log_a), log_omega + self._y)
        total = tail[:, : self._nodes] @ self._failing + log_r[:, : self._nodes] @ self._surviving
        if len(self._count):
            lower, upper = log_r[:, self._lower], log_r[:, self._upper]
            total += (lower + np.log(-np.expm1(np.minimum(upper - lower, -1e-300)))) @ self._count
        return total + self._failures * log_a[:, 0] + self._jacobian


def log_likelihood_of(lives: Lives) -> Objective:
    if not isinstance(lives, Histories):
        return LogLikelihood(lives)
    terms, by_nodes = history_terms(lives), _ByNodes()

    def hidden(log_omega: Array, log_a: Array) -> Array:
        return terms.hidden_total(by_nodes(load_strength_curves(log_omega, log_a)))

    if not len(lives.known.usage):
        return hidden
    known = LogLikelihood(lives.known)
    return lambda log_omega, log_a: known(log_omega, log_a) + hidden(log_omega, log_a)


class _ByNodes:
    """Works out the model's slow curves at a few nodes of ln usage, and interpolates the rest."""

    def __init__(self) -> None:
        self._grids: dict[bytes, tuple[Array, Array, Array]] = {}

    def _grid(self, y: Array) -> tuple[Array, Array, Array]:
        if (key := y.tobytes()) not in self._grids:
            is_used = y > -500  # the others stand for usage 0
            used = np.where(is_used, y, y.max())
            size = int(np.ptp(used) / _NODE_SPACING) + 4
            index, cubic = cubic_weights((used - used.min()) / _NODE_SPACING, size)
            weights = np.zeros((size, len(y)))
            weights[index, np.arange(len(y))] = cubic
            self._grids[key] = used.min() + _NODE_SPACING * np.arange(size), weights, is_used
        return self._grids[key]

    def __call__(self, curves: Curves) -> Curves:
        def interpolated(y: Array) -> tuple[Array, Array]:
            nodes, weights, is_used = self._grid(y)
            hazard, log_rate = curves(nodes)
            return np.exp(np.log(hazard + 1e-300) @ weights) * is_used, log_rate @ weights

        return interpolated


def _on_nodes(y: Array, weights: Array) -> tuple[Array, Array]:
    """Move weights onto an even grid, keeping the sum of any cubic in y."""
    if len(y) == 0 or len(y) <= np.ptp(y) / _NODE_SPACING + 4:
        return y, weights
    cell, u = np.divmod((y - y.min()) / _NODE_SPACING, 1)
    lagrange = lagrange_weights(u)
    used, index = np.unique(cell + np.arange(4)[:, None], return_inverse=True)
    moved = [np.bincount(index.ravel(), (lagrange * row).ravel()) for row in weights]
    return y.min() + (used - 1) * _NODE_SPACING, np.array(moved)


def influences_on(lives: Lives, log_omega: float, log_a: float) -> tuple[Array, Array]:
    """Each row's exposure, and one part's influence on ln ω₀, ln a and ln B10, up to a factor."""
    exponents = log_a + STENCIL[1, :5]
    curves = load_strength_curves(log_omega + STENCIL[0, :5], exponents)
    each, (exposure, *_) = history_terms(lives).rows(curves)
    scores = each[[1, 3]] - each[[2, 4]]
    # Centre the scores: away from the maximum their mean is not 0, even if machines are alike.
    scores -= np.outer(scores @ lives.count / (exposure @ lives.count), exposure)
    influence = np.linalg.pinv((scores * lives.chance_count) @ scores.T) @ scores
    steepness = np.diff(np.sinh(_loads_survived(0.9)(exponents[[4, 3], 0])))[0] / (2 * STEP)
    return exposure, np.array([*influence, steepness * influence[1] - influence[0]])


@cache
def _loads_survived(reliability: float) -> Callable[[Array], Array]:
    """asinh(ln x) at which reliability has fallen so far, as a smooth function of ln a."""
    from scipy.interpolate import CubicSpline

    log_a = np.linspace(LOG_EXPONENTS[0] - 1, LOG_EXPONENTS[1] + 1, 240)
    return CubicSpline(log_a, np.arcsinh(loads_survived_by_each(np.exp(log_a), reliability)))


def by_life(objective: Objective, reliability: float) -> Objective:
    """The same objective as a function of the ln usage at this reliability, and of ln a."""
    loads = _loads_survived(reliability)
    return lambda log_life, log_a: objective(np.sinh(loads(log_a)) - log_life, log_a)

"""The load–strength model: a part breaks at the first extreme load above its fixed strength.

Where load and strength are Weibull with one shape b, reliability depends only on the expected
number of loads x = ω₀t and on the exponent a = K̄⁻ᵇ.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...numerics.arrays import Array
from ...numerics.guards import numbers, require, require_open_probability, require_positive_if_given
from .history_terms import Curves

StressLaw = Literal["weibull", "normal", "lognormal"]
_LAWS = ("weibull", "normal", "lognormal")


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    found: Any = brentq(function, low, high, xtol=1e-11)
    return float(found)


@cache
def weibull_shape(cv: float) -> float:
    """The Weibull shape that has this coefficient of variation."""
    require(1e-3 <= cv <= 10, f"cv must lie between 0.001 and 10, not {cv}")

    def excess(b: float) -> float:
        return math.lgamma(1 + 2 / b) - 2 * math.lgamma(1 + 1 / b) - math.log1p(cv * cv)

    return _root(excess, 0.1, 1e4)


def log_tail(a: Any, log_x: Any) -> tuple[Array, Array]:
    """ln(γ(1 + a, x) / xᵃ), which gives the density, and ln R."""
    x = np.exp(np.minimum(log_x, 700))
    share = special.gammainc(1 + a, x)
    tail = special.gammaln(1 + a) - a * log_x + np.log(np.maximum(share, 1e-300))
    if share.min() < 1e-250:
        # The regularised function underflows where x is far below a; its series does not.
        small = np.where(share < 1e-250, x, 0)
        series = log_x - small + np.log(special.hyp1f1(1, 2 + a, small) / (1 + a))
        tail = np.where(share < 1e-250, series, tail)
    return tail, np.minimum(np.logaddexp(tail, -x), 0)


def load_strength_curves(log_omega: Any, log_a: Any) -> Curves:
    """H and ln(dH / d ln usage), for columns of ln ω₀ and ln a."""

    def curves(log_usage: Array) -> tuple[Array, Array]:
        tail, log_r = log_tail(np.exp(log_a), log_omega + log_usage[None])
        return -log_r, log_a + tail - log_r

    return curves


@lru_cache(maxsize=8)  # a part that wears out has the same a as every other
def loads_survived(a: float, reliability: float) -> float:
    """ln x at which reliability has fallen to the given level."""
    level = math.log(reliability)
    return _root(lambda log_x: float(log_tail(a, np.float64(log_x))[1]) - level, *_around(a, level))


def loads_survived_by_each(a: Array, reliability: float) -> Array:
    """`loads_survived` for many exponents, in the time of a few."""
    from scipy.optimize.elementwise import find_root

    level = math.log(reliability)
    found = find_root(
        lambda log_x, a: log_tail(a, log_x)[1] - level,
        _around(a, level),
        args=(a,),
        tolerances={"xatol": 1e-11},
    )
    return found.x


def _around(a: Any, log_reliability: float) -> tuple[Any, Any]:
    """Bounds on ln x at that reliability: R lies between e⁻ˣ and Γ(1 + a) / xᵃ."""
    high = 2 * (abs(special.gammaln(1 + a)) - log_reliability) / a + 1
    return math.log(-log_reliability) - 1, high


def load_strength_reliability(
    usage: ArrayLike,
    *,
    omega0: float,
    safety_factor: float,
    cv: float = 0.1,
    strength_cv: float | None = None,
    load_law: StressLaw = "weibull",
    strength_law: StressLaw = "weibull",
) -> Array:
    """Reliability at each usage, under `omega0` extreme loads per unit of usage.

    `safety_factor` is mean strength over mean load. `cv` is the load's coefficient of variation,
    and the strength's too unless `strength_cv` is given.
    """
    require_positive_if_given(
        omega0=omega0, safety_factor=safety_factor, cv=cv, strength_cv=strength_cv
    )
    require(load_law in _LAWS and strength_law in _LAWS, f"each law must be one of {_LAWS}")
    loads = omega0 * numbers("usage", usage)
    if load_law == strength_law == "weibull" and strength_cv in (None, cv):
        a = math.exp(min(-weibull_shape(cv) * math.log(safety_factor), 30))
        return np.where(loads > 0, np.exp(log_tail(a, np.log(np.maximum(loads, 1e-300)))[1]), 1)
    # The integral over the strength's quantile, taken on its normal score, where it is smooth.
    score = np.linspace(-8, 8, 8001)
    weight = np.exp(-(score**2) / 2)
    strength = safety_factor * _quantile(strength_law, strength_cv or cv, score)
    breaking = _exceedance(load_law, cv, strength)
    return np.array([np.exp(-x * breaking) @ weight for x in loads]) / weight.sum()


def _quantile(law: StressLaw, cv: float, score: Array) -> Array:
    """The value at each normal score, for a mean of 1."""
    if law == "normal":
        return 1 + cv * score
    if law == "lognormal":
        sigma = math.sqrt(math.log1p(cv * cv))
        return np.exp(sigma * score - sigma**2 / 2)
    shape = weibull_shape(cv)
    return (-special.log_ndtr(-score)) ** (1 / shape) / math.gamma(1 + 1 / shape)


def _exceedance(law: StressLaw, cv: float, value: Array) -> Array:
    """The chance of a load above each value, for a mean load of 1."""
    if law == "normal":
        return special.ndtr((1 - value) / cv)
    log_value = np.log(np.maximum(value, 1e-300))
    if law == "lognormal":
        sigma = math.sqrt(math.log1p(cv * cv))
        return special.ndtr(-log_value / sigma - sigma / 2)
    shape = weibull_shape(cv)
    return np.exp(-np.exp(np.minimum(shape * (log_value + math.lgamma(1 + 1 / shape)), 700)))


def required_safety_factor(
    *, omega0: float, target_usage: float, target_reliability: float = 0.9, cv: float = 0.1
) -> float:
    """The safety factor at which `target_reliability` of the parts reach `target_usage`.

    It is NaN where loads are so rare that parts of any strength would meet the target.
    """
    require_positive_if_given(omega0=omega0, target_usage=target_usage)
    require_open_probability(target_reliability=target_reliability)
    log_x, level = np.log(omega0 * target_usage), math.log(target_reliability)

    def margin(log_a: float) -> float:
        return float(log_tail(math.exp(log_a), log_x)[1]) - level

    if margin(12) >= 0:
        return math.nan
    return math.exp(-_root(margin, -40, 12) / weibull_shape(cv))

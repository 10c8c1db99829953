"""Confidence limits of counts and shares, and allowance for many tests."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .arrays import Floats
from .guards import require_open_probability


def tail_of(confidence: float) -> float:
    """The probability beyond each of two limits."""
    require_open_probability(confidence=confidence)
    return (1 - confidence) / 2


def once_each(function: Callable[..., Any], values: ArrayLike, *rest: float) -> Floats:
    """Calls a slow function on each different value only. A large fleet's counts mostly repeat."""
    distinct, index = np.unique(values, return_inverse=True)
    return function(distinct, *rest)[index.reshape(np.shape(values))]


def count_limits(count: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Exact (Garwood) limits of a Poisson mean."""
    count, tail = np.asarray(count, float), tail_of(confidence)
    low = np.where(count > 0, once_each(special.gammaincinv, count, tail), 0.0)
    return low, once_each(special.gammaincinv, count + 1, 1 - tail)


def share_limits(hits: ArrayLike, trials: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Exact (Clopper–Pearson) limits of a binomial share; NaN where there are no trials."""
    hits, trials, tail = np.asarray(hits, float), np.asarray(trials, float), tail_of(confidence)
    misses = trials - hits

    def quantile(a: Floats, b: Floats, share: float) -> Floats:
        return once_each(lambda pair: special.betaincinv(pair.real, pair.imag, share), a + 1j * b)

    low = np.where(hits > 0, quantile(hits, misses + 1, tail), 0.0)
    high = np.where(misses > 0, quantile(hits + 1, misses, 1 - tail), 1.0)
    return np.where(trials > 0, low, np.nan), np.where(trials > 0, high, np.nan)


def adjust_for_many_tests(p_values: ArrayLike) -> Floats:
    """Benjamini–Hochberg p-values. A NaN is no test, and stays NaN.

    scipy.stats has this too, but takes longer to import than a small run takes in all.
    """
    adjusted = np.array(p_values, float)
    order = np.argsort(adjusted)[: np.count_nonzero(~np.isnan(adjusted))]
    scaled = adjusted[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return adjusted

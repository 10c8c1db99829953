"""Confidence limits of counts and shares, and allowance for many tests."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def tail_of(confidence: float) -> float:
    """The probability beyond each of two limits."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, not {confidence}")
    return (1 - confidence) / 2


def count_limits(count: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Exact (Garwood) limits of a Poisson mean."""
    count, tail = np.asarray(count, float), tail_of(confidence)
    low = np.where(count > 0, special.gammaincinv(count, tail), 0.0)
    return low, special.gammaincinv(count + 1, 1 - tail)


def share_limits(hits: ArrayLike, trials: ArrayLike, confidence: float) -> tuple[Floats, Floats]:
    """Exact (Clopper–Pearson) limits of a binomial share; NaN where there are no trials."""
    hits, trials, tail = np.asarray(hits, float), np.asarray(trials, float), tail_of(confidence)
    misses = trials - hits
    low = np.where(hits > 0, special.betaincinv(hits, misses + 1, tail), 0.0)
    high = np.where(misses > 0, special.betaincinv(hits + 1, misses, 1 - tail), 1.0)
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

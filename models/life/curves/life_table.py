"""The life table: failures and suspensions by interval of usage."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import normal_score
from ...numerics.guards import (
    numbers,
    require,
    require_open_probability,
    require_positive_if_given,
    whole_numbers,
)
from ..data.lives import Lives, as_lives, tidy
from .survival import SurvivalCurve, band, band_scores, estimate_curve

_USUAL_INTERVALS = 10
_MOST_INTERVALS = 1000
_MOST_INSPECTIONS = 30


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Counts in each interval, and the reliability at its upper edge.

    An interval holds its upper edge. `at_risk` is the number under observation as it opens.
    `curve` is the finest survival curve that the same data allow.
    """

    estimator: str
    usage_from: Array
    usage_to: Array
    failed: Array
    suspended: Array
    at_risk: Array
    effective_at_risk: Array
    reliability: Array
    reliability_low: Array
    reliability_high: Array
    curve: SurvivalCurve
    _lives: Lives = field(repr=False)

    @property
    def leaving_share(self) -> Array:
        """W, the share of those at risk that fail or are suspended. NaN for other estimators."""
        at_risk = np.where(
            (self.at_risk > 0) & (self.estimator == "life_table"), self.at_risk, np.nan
        )
        return (self.failed + self.suspended) / at_risk

    @property
    def suspension_weight(self) -> Array:
        """Θ = (1 − √(1 − W)) / W, and 0 where nothing leaves."""
        leaving = self.leaving_share
        return (leaving > 0) / (1 + np.sqrt(1 - leaving))


def life_table(
    usage: ArrayLike,
    failed: ArrayLike,
    *,
    interval_width: float | None = None,
    entry: ArrayLike | None = None,
    usage_to: ArrayLike | None = None,
    count: ArrayLike | None = None,
    machine_id: ArrayLike | None = None,
    confidence: float = 0.95,
) -> LifeTable:
    """Bin lives, by default into about ten round intervals. See `fit_life` for the arguments."""
    require_open_probability(confidence=confidence)
    require_positive_if_given(interval_width=interval_width)
    lives = as_lives(
        usage, failed, entry=entry, usage_to=usage_to, count=count, machine_id=machine_id
    )
    return bin_lives(lives, interval_width, confidence)


def grouped_life_table(
    usage_from: ArrayLike,
    usage_to: ArrayLike,
    failed: ArrayLike,
    suspended: ArrayLike,
    *,
    confidence: float = 0.95,
) -> LifeTable:
    """The life table of parts that were counted in intervals, which must not overlap."""
    require_open_probability(confidence=confidence)
    lower = tidy(numbers("usage_from", usage_from))
    size = len(lower)
    upper = tidy(numbers("usage_to", usage_to, size))
    require(upper > lower, "usage_to must be above usage_from")
    counts = whole_numbers("failed", failed, size), whole_numbers("suspended", suspended, size)
    lower, upper, broken, left = np.array([lower, upper, *counts])[:, np.argsort(lower)]
    require(bool((lower[1:] >= upper[:-1]).all()), "the intervals must not overlap")
    require((broken + left).any(), "there are no lives")
    lives = as_lives(
        np.concatenate((lower, (lower + upper) / 2)),
        np.repeat([True, False], size),
        usage_to=np.concatenate((upper, np.full(size, np.nan))),
        count=np.concatenate((broken, left)),
    )
    weighted = _weighted(broken, left, normal_score(confidence))
    at_risk, _, reliability, low, high = weighted
    shown = ~np.isnan(reliability)
    steps = lower[shown], upper[shown], at_risk[shown]
    curve = SurvivalCurve("life_table", *steps, reliability[shown], low[shown], high[shown])
    if lives.failures == 0:
        curve = replace(curve, status="no_failures", note=message("life.curve.no_failures"))
    return LifeTable("life_table", lower, upper, broken, left, *weighted, curve, lives)


def bin_lives(lives: Lives, width: float | None, confidence: float) -> LifeTable:
    curve = estimate_curve(lives, confidence)
    edges = _edges(lives, width)
    lower, upper = edges[:-1], edges[1:]
    index = np.searchsorted(upper, lives.usage_to)
    failed = np.bincount(index, lives.count * lives.failed, len(upper)).astype(float)
    suspended = np.bincount(index, lives.count * ~lives.failed, len(upper)).astype(float)
    if lives.entry.any() or lives.in_interval.any():
        estimator, effective = curve.estimator, np.full(len(upper), np.nan)
        at_risk = lives.at_risk(np.where(lower > 0, np.nextafter(lower, np.inf), 0))
        reliability, low, high = _read_off(curve, upper)
    else:
        estimator, score = "life_table", band_scores(lives, 0, upper, confidence)
        at_risk, effective, reliability, low, high = _weighted(failed, suspended, score)
    counts = lower, upper, failed, suspended, at_risk, effective
    return LifeTable(estimator, *counts, reliability, low, high, curve, lives)


def _weighted(
    failed: Array, suspended: Array, score: Array | float
) -> tuple[Array, Array, Array, Array, Array]:
    """At risk, effectively at risk, and reliability with its limits."""
    leaving = failed + suspended
    at_risk = np.cumsum(leaving[::-1])[::-1]
    staying = np.where(at_risk > leaving, at_risk - leaving, np.nan) / at_risk
    # (1 − √(1 − W)) / W, in a form that needs no care at W = 0.
    weight = 1 / (1 + np.sqrt(staying))
    effective = at_risk - weight * suspended
    reliability = np.cumprod(1 - failed / effective)
    variance = np.cumsum(failed / (effective * (effective - failed)))
    return at_risk, effective, reliability, *band(reliability, variance, score)


def _read_off(curve: SurvivalCurve, usage: Array) -> tuple[Array, Array, Array]:
    """The curve at each usage; NaN outside it, and inside a step whose failures have no date."""
    passed = np.searchsorted(curve.usage, usage, "right")
    unknown = np.append(curve.usage_from, np.inf)[passed] < usage * (1 - 1e-12)
    unknown |= (usage <= curve.given_usage) | (usage > curve.usage[-1])

    def read(values: Array, at_first: float) -> Array:
        return np.where(unknown, np.nan, np.append(at_first, values)[passed])

    low, high = read(curve.reliability_low, np.nan), read(curve.reliability_high, 1)
    return read(curve.reliability, 1), low, high


def _edges(lives: Lives, width: float | None) -> Array:
    last = float(lives.usage_to.max()) or 1.0
    if width is None and lives.in_interval.any():
        spans = lives.in_interval
        inspections = np.unique(
            np.concatenate(([0, last], lives.usage[spans], lives.usage_to[spans]))
        )
        if 4 <= len(inspections) <= _MOST_INSPECTIONS:
            return inspections
    step = interval_step(last, width, _MOST_INTERVALS)
    edges = tidy(np.arange(math.ceil(last / step) + 2.0) * step)
    return edges[: np.searchsorted(edges, last) + 1]


def interval_step(last: float, width: float | None, most: int) -> float:
    """A multiple of `width` that gives at most so many intervals, or else a round width."""
    if width:
        return width * math.ceil(last / width / most)
    exact = last / _USUAL_INTERVALS
    widths = 10.0 ** math.floor(math.log10(exact)) * np.array([1, 2, 2.5, 5, 10])
    return float(widths[np.abs(np.log(widths / exact)).argmin()])

"""The life table: failures and suspensions by interval of usage."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .limits import normal_score
from .lives import (
    Floats,
    Lives,
    as_lives,
    numbers,
    require,
    require_positive,
    require_probability,
    tidy,
    whole_numbers,
)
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
    usage_from: Floats
    usage_to: Floats
    failed: Floats
    suspended: Floats
    at_risk: Floats
    effective_at_risk: Floats
    reliability: Floats
    reliability_low: Floats
    reliability_high: Floats
    curve: SurvivalCurve
    _lives: Lives = field(repr=False)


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
    require_probability("confidence", confidence)
    require_positive(interval_width=interval_width)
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
    require_probability("confidence", confidence)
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
    at_risk, effective, *reliability = _weighted(broken, left, normal_score(confidence))
    shown = ~np.isnan(reliability[0])
    columns = (column[shown] for column in (lower, upper, at_risk, *reliability))
    curve = SurvivalCurve("life_table", *columns)  # pyright: ignore[reportArgumentType]
    return LifeTable(
        "life_table", lower, upper, broken, left, at_risk, effective, *reliability, curve, lives
    )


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
    failed: Floats, suspended: Floats, score: Floats | float
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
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


def _read_off(curve: SurvivalCurve, usage: Floats) -> tuple[Floats, Floats, Floats]:
    """The curve at each usage; NaN outside it, and inside a step whose failures have no date."""
    passed = np.searchsorted(curve.usage, usage, "right")
    unknown = np.append(curve.usage_from, np.inf)[passed] < usage * (1 - 1e-12)
    unknown |= (usage <= curve.given_usage) | (usage > curve.usage[-1])

    def read(values: Floats, at_first: float) -> Floats:
        return np.where(unknown, np.nan, np.append(at_first, values)[passed])

    low, high = read(curve.reliability_low, np.nan), read(curve.reliability_high, 1)
    return read(curve.reliability, 1), low, high


def _edges(lives: Lives, width: float | None) -> Floats:
    last = float(lives.usage_to.max()) or 1.0
    if width is None and lives.in_interval.any():
        spans = lives.in_interval
        inspections = np.unique(
            np.concatenate(([0, last], lives.usage[spans], lives.usage_to[spans]))
        )
        if 4 <= len(inspections) <= _MOST_INSPECTIONS:
            return inspections
    if width is None:
        power = 10 ** math.floor(math.log10(last / _USUAL_INTERVALS))
        widths = (power * step for step in (1, 2, 2.5, 5, 10))
        width = min(widths, key=lambda w: abs(math.log(last / w / _USUAL_INTERVALS)))
    else:
        width *= math.ceil(last / width / _MOST_INTERVALS)
    edges = tidy(np.arange(math.ceil(last / width) + 2) * float(width))
    return edges[: np.searchsorted(edges, last) + 1]

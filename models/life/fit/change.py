"""Whether a cohort's last year differs from what its fit expects, as after a change of supplier."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from ...numerics.arrays import Array
from ..data.lives import Lives
from ..data.removal_log import simplest
from ..laws.distributions import Distribution, Weibull
from ..laws.history_terms import Curves, history_terms, log_likelihood_under
from .choose_estimator import InterpretedLog
from .confidence_region import ConfidenceRegion, maximise
from .likelihood import likelihood_of
from .parametric import LifeFit, fit_distribution

_FALSE_ALARMS = 0.002
_MATERIAL_RATIO = 1.25
_EARLIER_YEARS = 5
# The mean deviance between uneven years, and the ratio of failures that a year's luck can give.
_UNEVEN_YEARS, _WET_YEAR = 1.5, 2
_CLEAR_OF_YEARS, _CLEAR_OF_UNEVEN = 9, 30  # times that deviance
_LEAST_SHOWN = 0.05
_ENOUGH_RECENT_FAILURES = 10


@dataclass(frozen=True)
class Change:
    """The last year's failures, against those that the fit expects."""

    observed: int
    expected: float
    of_new_parts: bool = False
    """Whether the counts are only of the parts fitted in that year."""
    recent: LifeFit | None = None
    """A fit to the recent failures alone, where they suffice."""
    earlier_law: Distribution | None = None
    """Where only the parts fitted in the last year differ, the law of the others."""


def recent_lives(reading: InterpretedLog, period: str, usage_year_ago: Array) -> Lives:
    """The lives of the parts fitted in the last year (new_parts), or all seen in it (last_year)."""
    if period == "new_parts":
        return simplest(reading.histories(fitted_since=usage_year_ago)).started
    return simplest(reading.histories(since=usage_year_ago)).started


def find_change(
    reading: InterpretedLog, fit: LifeFit, usage_year_ago: Array, rival: Curves | None = None
) -> Change | None:
    """How the last year differs from what `fit`, or its `rival`, expects; None if it does not.

    `usage_year_ago` is each machine's age a year ago.
    """
    region = fit._region
    if region is None or fit.status == "too_few_failures":
        return None
    whole = reading.observed.started
    earlier = simplest(reading.histories(until=usage_year_ago)).started
    if not earlier.failures:
        return None
    # Pooled failures come in bursts, and new parts are mostly on the machines that are hardest.
    scatter = cache(lambda: _scatter_of_years(reading, rival or region.law.curves, usage_year_ago))
    change = _surprise(region, rival, whole, earlier, scatter, clustered=reading.is_pooled)
    if change is None and not reading.is_pooled:
        new = recent_lives(reading, "new_parts", usage_year_ago)
        change = _surprise(region, rival, new, None, scatter, clustered=True)
        change = change and replace(change, of_new_parts=True)
    if change is None or change.observed < _ENOUGH_RECENT_FAILURES:
        return change
    recent, earlier_law = _refit(reading, region, earlier, usage_year_ago)
    return replace(change, recent=recent, earlier_law=earlier_law)


def _surprise(
    region: ConfidenceRegion,
    rival: Curves | None,
    lives: Lives,
    less: Lives | None,
    scatter: Callable[[], float],
    *,
    clustered: bool,
) -> Change | None:
    """The failures of `lives` beyond those of `less`, if the fit does not explain their number."""
    if not len(lives.usage):
        return None

    def expect(curves: Curves) -> float:
        return _expected(lives, curves) - (_expected(less, curves) if less else 0)

    observed, fitted = lives.failures - (less.failures if less else 0), expect(region.law.curves)
    expected = expect(rival) if rival else fitted
    if not min(fitted, expected) > 0:
        return None
    # The fit was made with these failures too, so only the share `shown` of a difference shows.
    shown = (
        1
        - region.variance(lambda law: fitted if law is region.law else expect(law.curves)) / fitted
    )
    if shown < _LEAST_SHOWN:
        return None
    expected_without_them = max(observed - (observed - expected) / shown, expected / 10)
    if 1 / _MATERIAL_RATIO < observed / expected_without_them < _MATERIAL_RATIO:
        return None
    deviance = 2 * (special.xlogy(observed, observed / expected) - observed + expected) / shown
    design_effect = max(region.design_effect((1, 0)), 1) if clustered else 1
    is_chance = special.chdtrc(1, deviance / design_effect) > _FALSE_ALARMS
    if is_chance:
        return None
    # A wet year is no change, where the earlier years differed too.
    is_mild = 1 / _WET_YEAR < observed / expected_without_them < _WET_YEAR
    clear = _CLEAR_OF_UNEVEN if is_mild and scatter() > _UNEVEN_YEARS else _CLEAR_OF_YEARS
    return None if deviance < clear * scatter() else Change(observed, expected)


def _expected(lives: Lives, curves: Curves) -> float:
    if not len(lives.usage):
        return 0.0
    return float(history_terms(lives).rows(curves).expected_failures[0] @ lives.count)


def _scatter_of_years(reading: InterpretedLog, curves: Curves, usage_year_ago: Array) -> float:
    """The mean deviance between the earlier years, each taken to be as busy as the last.

    It is about 1 by chance alone, and 0 where fewer than three years can show it.
    """
    year = reading.log.usage_now - usage_year_ago
    so_far = [
        simplest(reading.histories(until=usage_year_ago - back * year)).started
        for back in range(_EARLIER_YEARS + 1)
    ]
    observed, expected = -np.diff(
        [(own.failures, _expected(own, curves)) for own in so_far], axis=0
    ).T
    observed, expected = observed[expected > 1], expected[expected > 1]
    if len(observed) < 3 or not observed.any():
        return 0.0
    expected *= observed.sum() / expected.sum()
    return float(2 * special.xlogy(observed, observed / expected).sum() / (len(observed) - 1))


def _refit(
    reading: InterpretedLog, region: ConfidenceRegion, earlier: Lives, usage_year_ago: Array
) -> tuple[LifeFit | None, Distribution | None]:
    """The new parts on their own, or else the last year, whichever explains the failures better."""
    confidence = region.confidence
    recent = recent_lives(reading, "last_year", usage_year_ago)
    before = maximise(likelihood_of(Weibull, earlier), confidence)
    shape = (before or region).law.slope if isinstance(region.law, Weibull) else None
    shape = shape if region.free_slope else region.law.slope
    by_year = fit_distribution(recent, Weibull, confidence, shape)
    if by_year.status != "ok":
        free = fit_distribution(recent, Weibull, confidence)
        by_year = free if free._region else by_year
    best = by_year if by_year._region and recent.failures >= _ENOUGH_RECENT_FAILURES else None, None
    if reading.is_pooled or before is None:
        return best
    new = recent_lives(reading, "new_parts", usage_year_ago)
    if new.failures < _ENOUGH_RECENT_FAILURES:
        return best
    by_part = fit_distribution(new, Weibull, confidence)
    old = simplest(reading.histories(fitted_before=usage_year_ago)).started
    rest = maximise(likelihood_of(Weibull, old), confidence)
    if rest is None or math.isnan(by_part.aic):
        return best
    # The year's likelihood is what it adds to the earlier years'.
    by_years = before.log_likelihood + _added(by_year, reading.observed.started, earlier)
    is_better = by_part.log_likelihood + rest.log_likelihood - 1 > by_years
    return (by_part, rest.law) if is_better else best


def _added(fit: LifeFit, whole: Lives, earlier: Lives) -> float:
    if fit._region is None:
        return -math.inf
    curves = fit._region.law.curves
    return log_likelihood_under(curves, whole) - log_likelihood_under(curves, earlier)

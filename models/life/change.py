"""Whether a cohort's last year differs from what its fit expects, as after a change of supplier."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import special

from .distributions import Distribution, Weibull
from .history_terms import Curves, history_terms
from .likelihood import likelihood_of
from .lives import Array, Lives
from .parametric import LifeFit, fit_distribution
from .part_log import simplest
from .reading import Reading
from .region import Region, maximise

_FALSE_ALARMS = 0.002
_MATERIAL_RATIO = 1.25
_ENOUGH_RECENT_FAILURES = 10


@dataclass(frozen=True)
class Change:
    """The last year's failures, against those that the fit expects."""

    observed: int
    expected: float
    recent: LifeFit | None = None
    """A fit to forecast from, where recent failures suffice."""
    earlier_law: Distribution | None = None
    """Where only the parts fitted in the last year differ, the law of the others."""


def find_change(
    reading: Reading, fit: LifeFit, usage_year_ago: Array, rival: Curves | None = None
) -> Change | None:
    """`usage_year_ago` is each machine's age a year ago, and `rival` a law that fits better."""
    region = fit._region
    if region is None or fit.status == "too_few_failures":
        return None
    whole, earlier = (
        reading.observed.started,
        simplest(reading.histories(until=usage_year_ago)).started,
    )
    if not earlier.failures:
        return None

    def expect(curves: Curves) -> float:
        in_all, before = (
            history_terms(lives).rows(curves).expected_failures[0] @ lives.count
            for lives in (whole, earlier)
        )
        return float(in_all - before)

    observed, expected = whole.failures - earlier.failures, expect(region.law.curves)
    if not expected > 0:
        return None
    # The fit has already leant towards the last year, which hides that share of a difference.
    hidden = min(region.variance(lambda law: expect(law.curves)) / expected, 1)
    if hidden > 0.95:
        return None
    if rival:
        expected = expect(rival)
    deviance = (
        2 * (special.xlogy(observed, observed / expected) - observed + expected) / (1 - hidden)
    )
    unleant = max(observed - (observed - expected) / (1 - hidden), expected / 10)
    if 1 / _MATERIAL_RATIO < observed / unleant < _MATERIAL_RATIO:
        return None
    if special.chdtrc(1, deviance / _overdispersion(reading, region)) > _FALSE_ALARMS:
        return None
    if observed < _ENOUGH_RECENT_FAILURES:
        return Change(observed, expected)
    return Change(observed, expected, *_refit(reading, region, earlier, usage_year_ago))


def _overdispersion(reading: Reading, region: Region) -> float:
    """Pooled failures come in bursts where new parts fail soonest."""
    if not reading.is_pooled:
        return 1
    return max(region.design_effect((1, 0)), 1)


def _refit(
    reading: Reading, region: Region, earlier: Lives, usage_year_ago: Array
) -> tuple[LifeFit | None, Distribution | None]:
    """The new parts on their own, or else the last year, whichever explains the failures better."""
    confidence = region.confidence
    recent = simplest(reading.histories(since=usage_year_ago)).started
    before = maximise(likelihood_of(Weibull, earlier), confidence)
    shape = (before or region).law.slope if isinstance(region.law, Weibull) else None
    shape = shape if region.free_slope else region.law.slope
    by_year = fit_distribution(recent, Weibull, confidence, shape)
    if by_year.status != "ok":
        by_year = fit_distribution(recent, Weibull, confidence)
    best = by_year if by_year._region and recent.failures >= _ENOUGH_RECENT_FAILURES else None, None
    if reading.is_pooled or before is None:
        return best
    new = simplest(reading.histories(fitted_since=usage_year_ago)).started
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
    in_all, before = (
        history_terms(lives).rows(fit._region.law.curves).log_likelihood[0] @ lives.count
        for lives in (whole, earlier)
    )
    return float(in_all - before)

"""Spares: failures ahead, with limits that hold both chance and the uncertainty of the fit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...messages import message
from ..life.data.in_service import InService
from ..life.data.lives import Lives
from ..life.fit.confidence_region import ConfidenceRegion, slope_profile
from ..life.fit.likelihood import likelihood_of
from ..life.fit.parametric import (
    LifeFit,
    fit_distribution,
    has_rough_shape,
    join_notes,
    weibull_expecting,
)
from ..life.laws.distributions import Exponential, Weibull
from ..life.laws.history_terms import Curves
from ..life.laws.tabulated import TabulatedLaw
from ..numerics.arrays import Array
from ..numerics.estimate import Estimate
from ..numerics.guards import (
    numbers,
    require_open_probability,
    require_positive_if_given,
    whole_numbers,
)
from .demand import Outlook
from .failure_count import FailureCount
from .policy import Policy
from .renewal import Counts

# The normal scores of the fit's uncertainty at which the counts are computed.
_SOLVED_SCORES = -2.0, 1.3, 2.4

# Weibull shapes, and the weight assumed for each before any failure is seen.
_USUAL_SHAPES = {0.7: 0.3, 1.0: 0.3, 2.0: 0.25, 3.0: 0.1, 5.0: 0.05}


@dataclass(frozen=True)
class SparesForecast:
    """Expected failures with prediction limits, and the stock that meets the service level."""

    status: str
    note: str
    failures: Estimate = field(default_factory=Estimate)
    stock: int | None = None
    planned: float = math.nan
    """Sound parts that the replacement policy will use, beside the failures and the stock."""


@dataclass(frozen=True)
class Demand:
    """The parts that will be used, from which any stock is cheaply chosen."""

    status: str
    note: str
    failures: float = math.nan
    planned: float = math.nan
    count: FailureCount | None = None
    """None where there is no forecast."""

    def spares(self, service_level: float, confidence: float) -> SparesForecast:
        require_open_probability(service_level=service_level, confidence=confidence)
        if not self.count:
            return SparesForecast(self.status, self.note)
        failures, stock = predicted(self.failures, self.count, confidence, service_level)
        return SparesForecast(self.status, self.note, failures, int(stock), self.planned)


def predicted(
    expected: float, count: FailureCount, confidence: float, service_level: float
) -> tuple[Estimate, float]:
    """The expected failures with their prediction limits, and the stock."""
    tail = (1 - confidence) / 2
    low, high, stock = count.quantiles(tail, 1 - tail, service_level)
    if expected > 0:
        low, high = min(low, math.floor(expected)), max(high, math.ceil(expected))
    return Estimate(expected, low, high), stock


def forecast_spares(
    fit: LifeFit,
    age: ArrayLike,
    horizon: ArrayLike,
    *,
    count: ArrayLike = 1,
    replace_every: float | None = None,
    service_level: float = 0.95,
    confidence: float = 0.95,
) -> SparesForecast:
    """Failures of parts of the given ages, and of their replacements, over `horizon` more usage.

    With `replace_every`, a part that reaches that age is replaced.
    """
    require_positive_if_given(replace_every=replace_every)
    ages = numbers("age", age)
    size = len(ages)
    parts = InService.of_known_age(
        ages, numbers("horizon", horizon, size), whole_numbers("count", count, size)
    )
    policy = Policy("age", replace_every) if replace_every else Policy()
    return demand_of(fit, Outlook(parts, policy), confidence).spares(service_level, confidence)


def demand_of(
    fit: LifeFit, outlook: Outlook, confidence: float, better: Curves | None = None
) -> Demand:
    """Forecasts with the law `better` if given. The limits' width still comes from `fit`."""
    require_open_probability(confidence=confidence)
    if outlook.usage_ahead == 0:
        nothing = FailureCount.of([[(0, 0, 0)]], [1])
        return Demand("ok", message("life.spares.no_usage_ahead"), 0, 0, nothing)
    lives, status, note = fit._lives, fit.status, fit.note
    if status == "extrapolated":  # it speaks of B10, and a forecast looks less far
        status, note = "ok", ""
    if lives is not None and status == "shape_unknown":
        fit = fit_distribution(lives, Exponential, confidence)
        note = message("life.spares.steady_rate")
        # What a policy saves depends on the shape.
        status = status if outlook.policy.period else fit.status
    better_counts = better and outlook.counts(TabulatedLaw.of_curves(better, outlook.reach))
    is_rough = fit._region is not None and has_rough_shape(fit._region.lives)
    # Where the failures set no limit to the shape, its wildest values would set the stock.
    is_open = fit.status == "weakly_identified" and math.isnan(fit.shape.low + fit.shape.high)
    is_open = is_open and not (fit._held_shape or fit._is_mean_only)
    if fit._region is not None and fit.status != "too_few_failures" and not is_open:
        counts, count = _counts(fit._region, outlook)
        if status == "weakly_identified" and is_rough and not outlook.policy.period:
            # A steady stream of failures hides the shape, and for that reason does not need it.
            status, note = "ok", ""
        if better_counts:
            fitted, counts = counts, better_counts
            count = count.rescaled(
                counts.failures / max(fitted.failures, 1e-300),
                counts.variance / max(counts.failures, 1e-300),
            )
    elif lives is not None and status != "not_fitted" and (lives.middle > lives.entry).any():
        shapes = {fit._held_shape: 1.0} if fit._held_shape else _USUAL_SHAPES
        counts, count = _counts_at_shapes(lives.started, outlook, shapes)
        counts = better_counts or counts
        if not fit._held_shape:
            cause = "life.spares.unknown_shape" if lives.started.failures else "life.no_failures"
            assumed = message("life.spares.shapes_assumed", lowest=min(shapes), highest=max(shapes))
            note = join_notes(message(cause), assumed)
    else:
        return Demand(status, note)
    if np.isnan(count.mean).any():
        note = message("life.spares.life_too_short")
        return Demand("weakly_identified", note)
    # Each replacement may itself fail on arrival, and then needs another.
    tries = _parts_per_replacement(lives) if lives else 1
    return Demand(status, note, counts.failures * tries, counts.planned, count.with_retries(tries))


def _parts_per_replacement(lives: Lives) -> float:
    started = lives.started
    # An unnamed failure has a row of its own, and its replacement has none.
    is_new = (started.entry == 0) | (started.failed & (started.entry == started.usage))
    installed_new = started.count @ is_new
    return 1 + lives.failed_on_arrival / max(float(installed_new), 1)


def _counts(region: ConfidenceRegion, outlook: Outlook) -> tuple[Counts, FailureCount]:
    """The expected counts, and the distribution of the failures under a fit."""
    expected = outlook.counts(region.law)
    pivot = region.pivot(
        lambda law: (expected if law is region.law else outlook.counts(law)).failures
    )
    edge, widening = region.level_edge(pivot), region.widening(pivot)
    found = [(0.0, expected.failures, expected.variance)]
    for score in _SOLVED_SCORES:
        # Where the data leave this edge open, a nearer one gives the trend.
        for nearer in (score, score / 2.1, score / 4.3, score / 9):
            law = edge(nearer * widening)
            if law and (counts := outlook.counts(law)).failures >= 0:
                found.append((nearer, counts.failures, counts.variance))
                break
    return expected, FailureCount.of([found], [1])


def _counts_at_shapes(
    lives: Lives, outlook: Outlook, shapes: dict[float, float]
) -> tuple[Counts, FailureCount]:
    """`_counts` over some assumed Weibull shapes, under Jeffreys' prior on the failure rate."""
    scores = np.array([0, *_SOLVED_SCORES])
    failing = special.gammaincinv(lives.failures + 0.5, special.ndtr(scores))

    def counts(shape: float, failures: float) -> Counts:
        return outlook.counts(weibull_expecting(lives, shape, failures))

    by_shape = [
        [(u, *counts(shape, n)[:2]) for u, n in zip(scores, failing, strict=True)]
        for shape in shapes
    ]
    count = FailureCount.of(by_shape, _shape_weights(lives, shapes).tolist())
    expected = counts(min(shapes) if len(shapes) == 1 else 1, lives.failures or failing[0])
    return expected if lives.failures else expected._replace(failures=math.nan), count


def _shape_weights(lives: Lives, shapes: dict[float, float]) -> Array:
    """The assumed weights, moved by what little the failures say."""
    assumed = np.array(list(shapes.values()))
    if lives.failures == 0:
        return assumed
    likelihood = likelihood_of(Weibull, lives)
    profile = slope_profile(likelihood)
    support = np.array([profile.at(math.log(b), likelihood.rough_level(b)).value for b in shapes])
    return assumed * np.exp(support - support.max())

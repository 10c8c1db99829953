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
from .policy import Policy
from .renewal import Counts

# The mean count is uncertain. It is averaged over _SCORES (normal scores), by interpolation from
# the few _SOLVED_SCORES at which it is computed.
_SCORES = np.linspace(-4.5, 4.5, 121)
_WEIGHTS = np.exp(-(_SCORES**2) / 2)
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
    return forecast(fit, Outlook(parts, policy), service_level, confidence)


def forecast(
    fit: LifeFit,
    outlook: Outlook,
    service_level: float,
    confidence: float,
    better: Curves | None = None,
) -> SparesForecast:
    """`better` is a law that fits better than `fit`, which then lends only its doubt."""
    require_open_probability(service_level=service_level)
    require_open_probability(confidence=confidence)
    if outlook.usage_ahead == 0:
        return SparesForecast("ok", message("life.spares.no_usage_ahead"), Estimate(0, 0, 0), 0, 0)
    lives, status, note = fit._lives, fit.status, fit.note
    if status == "extrapolated":  # it speaks of B10, and a forecast looks less far
        status, note = "ok", ""
    if lives is not None and status == "shape_unknown":
        fit = fit_distribution(lives, Exponential, confidence)
        note = message("life.spares.steady_rate")
        # What a policy saves depends on the shape.
        status = status if outlook.policy.period else fit.status
    better_counts = better and outlook.counts(TabulatedLaw.of_curves(better, outlook.reach))
    if fit._region is not None and fit.status != "too_few_failures":
        counts, means, variances = _counts(fit._region, outlook)
        weights, is_rough = _WEIGHTS, has_rough_shape(fit._region.lives)
        if status == "weakly_identified" and is_rough and not outlook.policy.period:
            # A steady stream of failures hides the shape, and for that reason does not need it.
            status, note = "ok", ""
        if better_counts:
            fitted, counts = counts, better_counts
            means = means * counts.failures / max(fitted.failures, 1e-300)
            variances = means * counts.variance / max(counts.failures, 1e-300)
    elif lives is not None and status != "not_fitted" and (lives.middle > lives.entry).any():
        shapes = {fit._held_shape: 1.0} if fit._held_shape else _USUAL_SHAPES
        counts, means, variances = _counts_at_shapes(lives.started, outlook, list(shapes))
        counts = better_counts or counts
        weights = np.outer(_shape_weights(lives.started, shapes), _WEIGHTS).ravel()
        if not fit._held_shape:
            cause = "life.spares.unknown_shape" if lives.started.failures else "life.no_failures"
            assumed = message("life.spares.shapes_assumed", lowest=min(shapes), highest=max(shapes))
            note = join_notes(message(cause), assumed)
    else:
        return SparesForecast(status, note)
    if np.isnan(means).any():
        note = message("life.spares.life_too_short")
        return SparesForecast("weakly_identified", note)
    # Each replacement may itself fail on arrival, and then needs another.
    tries = _parts_per_replacement(lives) if lives else 1
    means, variances = means * tries, variances * tries**2 + means * tries * (tries - 1)
    tail = (1 - confidence) / 2
    low, high, stock = _quantiles(means, variances, weights, [tail, 1 - tail, service_level])
    if (expected := counts.failures * tries) > 0:
        low, high = min(low, math.floor(expected)), max(high, math.ceil(expected))
    return SparesForecast(status, note, Estimate(expected, low, high), int(stock), counts.planned)


def _parts_per_replacement(lives: Lives) -> float:
    started = lives.started
    # An unnamed failure has a row of its own, and its replacement has none.
    is_new = (started.entry == 0) | (started.failed & (started.entry == started.usage))
    installed_new = started.count @ is_new
    return 1 + lives.failed_on_arrival / max(float(installed_new), 1)


def _counts(region: ConfidenceRegion, outlook: Outlook) -> tuple[Counts, Array, Array]:
    """The expected counts, and the failures' mean and variance at each of the normal scores."""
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
    return expected, *_at_all_scores(found)


def _counts_at_shapes(
    lives: Lives, outlook: Outlook, shapes: list[float]
) -> tuple[Counts, Array, Array]:
    """The same for each of some Weibull shapes, under Jeffreys' prior on the failure rate."""
    scores = np.array([0, *_SOLVED_SCORES])
    failing = special.gammaincinv(lives.failures + 0.5, special.ndtr(scores))

    def counts(shape: float, failures: float) -> Counts:
        return outlook.counts(weibull_expecting(lives, shape, failures))

    by_shape = [
        _at_all_scores([(u, *counts(shape, n)[:2]) for u, n in zip(scores, failing, strict=True)])
        for shape in shapes
    ]
    means, variances = np.concatenate(by_shape, axis=1)
    expected = counts(shapes[0] if len(shapes) == 1 else 1, lives.failures or failing[0])
    return expected if lives.failures else expected._replace(failures=math.nan), means, variances


def _shape_weights(lives: Lives, shapes: dict[float, float]) -> Array:
    """The assumed weights, moved by what little the failures say."""
    assumed = np.array(list(shapes.values()))
    if lives.failures == 0:
        return assumed
    likelihood = likelihood_of(Weibull, lives)
    profile = slope_profile(likelihood)
    support = np.array([profile.at(math.log(b), likelihood.rough_level(b)).value for b in shapes])
    return assumed * np.exp(support - support.max())


def _at_all_scores(found: list[tuple[float, float, float]]) -> tuple[Array, Array]:
    """Means and variances at every score, from those at a few."""
    scores, means, variances = np.array(sorted(found)).T
    # The cube root of a count's mean is close to normal.
    roots = np.maximum.accumulate(np.cbrt(means))
    slopes = np.diff(roots) / np.diff(scores) if len(found) > 1 else np.zeros(1)
    beyond = _SCORES - _SCORES.clip(scores[0], scores[-1])
    root = np.interp(_SCORES, scores, roots) + beyond * np.where(beyond < 0, slopes[0], slopes[-1])
    spread = np.interp(_SCORES, scores, (variances + 1e-12) / (means + 1e-12))
    return root.clip(0) ** 3, root.clip(0) ** 3 * spread


def _quantiles(means: Array, variances: Array, weights: Array, levels: list[float]) -> list[float]:
    """The least counts that cover each level, over the mixture of these means."""
    means = means + 1e-12
    spread = np.maximum(variances / means, 1e-3)
    low = np.full(len(levels), -1.0)
    high = np.full(len(levels), math.ceil((means + 8 * np.sqrt(means * spread)).max()) + 8.0)
    while (high - low > np.maximum(1, 1e-9 * high)).any():
        middle = np.ceil((low + high) / 2)
        # Poisson's distribution, stretched to the variance.
        covered = special.gammaincc((middle[:, None] + 0.5) / spread + 0.5, means / spread)
        enough = covered @ weights / weights.sum() >= levels
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high.tolist()

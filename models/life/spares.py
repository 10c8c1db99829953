"""Spares: failures ahead, with limits that hold both chance and the uncertainty of the fit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...messages import message
from .distributions import Weibull
from .likelihood import Likelihood
from .limits import Estimate
from .lives import Array, Lives, numbers, require_probability, whole_numbers
from .parametric import LifeFit, join_notes
from .region import Region, slope_profile
from .renewal import Fleet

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


def forecast_spares(
    fit: LifeFit,
    age: ArrayLike,
    horizon: ArrayLike,
    *,
    count: ArrayLike = 1,
    service_level: float = 0.95,
    confidence: float = 0.95,
) -> SparesForecast:
    """Failures of parts of the given ages, and of their replacements, over `horizon` more usage."""
    require_probability("service_level", service_level)
    require_probability("confidence", confidence)
    ages = numbers("age", age)
    size = len(ages)
    fleet = Fleet(ages, numbers("horizon", horizon, size), whole_numbers("count", count, size))
    if fleet.usage_ahead == 0:
        return SparesForecast("ok", message("life.spares.no_usage_ahead"), Estimate(0, 0, 0), 0)
    lives, status, note = fit._lives, fit.status, fit.note
    if fit._region is not None and status != "too_few_failures":
        expected, means, variances = _counts(fit._region, fleet)
        weights = _WEIGHTS
    elif lives is not None and status != "not_fitted" and (lives.middle > lives.entry).any():
        expected, means, variances = _counts_without_shape(lives.started, fleet)
        weights = np.outer(_shape_weights(lives.started), _WEIGHTS).ravel()
        cause = "life.spares.unknown_shape" if lives.started.failures else "life.no_failures"
        lowest, highest = min(_USUAL_SHAPES), max(_USUAL_SHAPES)
        assumed = message("life.spares.shapes_assumed", lowest=lowest, highest=highest)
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
    if (expected := expected * tries) > 0:
        low, high = min(low, math.floor(expected)), max(high, math.ceil(expected))
    return SparesForecast(status, note, Estimate(expected, low, high), int(stock))


def _parts_per_replacement(lives: Lives) -> float:
    installed_new = lives.started.count @ (lives.started.entry == 0)
    return 1 + lives.failed_on_arrival / max(float(installed_new), 1)


def _counts(region: Region, fleet: Fleet) -> tuple[float, Array, Array]:
    """The expected count, and its mean and variance at each of the normal scores."""
    expected, variance = fleet.failures(region.law)
    pivot = region.pivot(lambda law: fleet.failures(law)[0])
    edge, widening = region.level_edge(pivot), region.widening(pivot)
    found = [(0.0, expected, variance)]
    for score in _SOLVED_SCORES:
        # Where the data leave this edge open, a nearer one gives the trend.
        for nearer in (score, score / 2.1, score / 4.3, score / 9):
            law = edge(nearer * widening)
            if law and (counts := fleet.failures(law))[0] >= 0:
                found.append((nearer, *counts))
                break
    return expected, *_at_all_scores(found)


def _counts_without_shape(lives: Lives, fleet: Fleet) -> tuple[float, Array, Array]:
    """The same for each of the usual Weibull shapes, under Jeffreys' prior on the failure rate."""
    longest = float(lives.middle.max())
    scores = np.array([0, *_SOLVED_SCORES])
    failing = special.gammaincinv(lives.failures + 0.5, special.ndtr(scores))

    def law(shape: float, failures: float) -> Weibull:
        exposure = (
            (lives.middle / longest) ** shape - (lives.entry / longest) ** shape
        ) @ lives.count
        return Weibull(math.log(longest) + math.log(exposure / failures) / shape, shape)

    by_shape = [
        _at_all_scores(
            [(u, *fleet.failures(law(shape, n))) for u, n in zip(scores, failing, strict=True)]
        )
        for shape in _USUAL_SHAPES
    ]
    means, variances = np.concatenate(by_shape, axis=1)
    expected = fleet.failures(law(1, lives.failures))[0] if lives.failures else math.nan
    return expected, means, variances


def _shape_weights(lives: Lives) -> Array:
    """The assumed weights, moved by what little the failures say."""
    assumed = np.array(list(_USUAL_SHAPES.values()))
    if lives.failures == 0:
        return assumed
    profile = slope_profile(Likelihood(Weibull, lives))
    support = np.array([profile.at(math.log(shape), 0).value for shape in _USUAL_SHAPES])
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

"""Reliability as observed, with no distribution assumed: Kaplan–Meier, or Turnbull."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import Estimate, normal_score
from ...numerics.guards import require, require_open_probability
from ..data.clustering import MachineClusters, student_score
from ..data.lives import Lives, as_lives, total_from
from .turnbull import turnbull

_FEW_AT_RISK = 4
_CHECKPOINTS = 12


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """Reliability just after each failure, and at the last usage observed.

    Where late entry hides the young ages, it is the reliability of parts that reached
    `given_usage`. It falls somewhere between `usage_from` and `usage`, which differ only for
    failures known to an interval.
    """

    estimator: str
    usage_from: Array
    usage: Array
    at_risk: Array
    reliability: Array
    reliability_low: Array
    reliability_high: Array
    given_usage: float = 0.0
    status: str = "ok"
    note: str = ""

    def life(self, reliability: float) -> Estimate:
        """The usage that this share of parts survive; NaN beyond what was observed."""
        require_open_probability(reliability=reliability)
        if self.given_usage > 0:
            return Estimate()
        curves = self.reliability, self.reliability_low, self.reliability_high
        return Estimate(*(self._crossing(curve, reliability) for curve in curves))

    def _crossing(self, curve: Array, level: float) -> float:
        reached = np.flatnonzero(curve <= level + 1e-12)
        if len(reached) == 0:
            return math.nan
        step = reached[0]
        before = curve[step - 1] if step and curve[step - 1] > level else 1.0
        share = (before - level) / (before - curve[step])
        return float(self.usage_from[step] + share * (self.usage[step] - self.usage_from[step]))


def survival_curve(
    usage: ArrayLike,
    failed: ArrayLike,
    *,
    entry: ArrayLike | None = None,
    usage_to: ArrayLike | None = None,
    count: ArrayLike | None = None,
    machine_id: ArrayLike | None = None,
    confidence: float = 0.95,
) -> SurvivalCurve:
    """The observed reliability, with pointwise limits. The arguments are those of `fit_life`."""
    require_open_probability(confidence=confidence)
    lives = as_lives(
        usage, failed, entry=entry, usage_to=usage_to, count=count, machine_id=machine_id
    )
    return estimate_curve(lives, confidence)


def estimate_curve(lives: Lives, confidence: float) -> SurvivalCurve:
    require(len(lives.usage), "there are no lives")
    start, end = _well_observed(lives)
    if lives.in_interval.any():
        estimator, steps = "turnbull", turnbull(lives, start, end)
        usage_from, usage, variance = steps.usage_from, steps.usage_to, steps.variance
        reliability = np.cumprod(1 - steps.hazard)
    else:
        estimator = "kaplan_meier"
        usage, reliability, variance = _kaplan_meier(lives.between(start, end))
        usage_from = usage
    if len(usage) == 0 or usage[-1] < end:
        usage_from, usage = np.append(usage_from, end), np.append(usage, end)
        reliability = np.append(reliability, reliability[-1] if len(reliability) else 1)
        variance = np.append(variance, variance[-1] if len(variance) else 0)
    score = band_scores(lives, start, usage, confidence)
    status, note = _caveat(lives, start, end)
    low, high = band(reliability, variance, score)
    at_risk = lives.at_risk(usage)
    return SurvivalCurve(
        estimator, usage_from, usage, at_risk, reliability, low, high, start, status, note
    )


def band(reliability: Array, variance: Array, score: Array | float) -> tuple[Array, Array]:
    """Limits on the scale ln(−ln R), from the variance of ln R. They stay within 0 and 1."""
    inside = np.where((reliability > 0) & (reliability < 1), reliability, np.nan)
    stretch = np.exp(np.minimum(score * np.sqrt(np.abs(variance)) / -np.log(inside), 300))
    low, high = inside**stretch, inside ** (1 / stretch)
    return np.where(reliability == 0, 0, low), np.where(reliability == 1, 1, high)


def _kaplan_meier(lives: Lives) -> tuple[Array, Array, Array]:
    """Failure ages, the reliability after each, and Greenwood's variance of its logarithm."""
    ages, failing = failures_by_age(lives, lives.usage)
    if len(ages) == 0:
        return ages, ages, ages
    at_risk = lives.at_risk(ages)
    variance = np.cumsum(failing / (at_risk * np.maximum(at_risk - failing, 1)))
    return ages, np.cumprod(1 - failing / at_risk), variance


def failures_by_age(lives: Lives, ended: Array) -> tuple[Array, Array]:
    ages, index = np.unique(ended[lives.failed], return_inverse=True)
    return ages, np.bincount(index, lives.count[lives.failed]).astype(float)


def _well_observed(lives: Lives) -> tuple[float, float]:
    """The stretch of usage with most failures over which the product of survivals can be trusted.

    With late entry the product breaks where nobody was watched, and where a failure among a
    handful of parts would set the level for the many that come under observation later.
    """
    last = float(lives.usage_to.max())
    if not lives.entry.any():
        return 0.0, last
    ages = np.unique(np.concatenate((lives.entry, lives.usage_to)))
    at_risk = lives.at_risk(ages)
    most_later = np.append(np.maximum.accumulate(at_risk[::-1])[::-1][1:], 0)
    index = np.searchsorted(ages, lives.usage_to)
    failing = np.bincount(index, lives.count * lives.failed, len(ages))
    thin = (at_risk <= _FEW_AT_RISK) & (most_later >= 3 * at_risk)
    collapses = (failing > 0) & (thin | ((failing == at_risk) & (most_later > 0)))
    # Piece i is the usage from ages[i − 1] to ages[i].
    sound = (at_risk > 0) & ~collapses
    stretch = np.cumsum(~sound)
    worth = np.bincount(stretch, sound * (failing + at_risk / (1 + at_risk.sum())))
    pieces = np.flatnonzero(sound & (stretch == worth.argmax()))
    if len(pieces) == 0:
        return last, last
    return float(ages[max(pieces[0] - 1, 0)]), float(ages[pieces[-1]])


def _caveat(lives: Lives, start: float, end: float) -> tuple[str, str]:
    notes, status = [], "ok"
    if end < lives.usage_to.max():
        status = "cut_short"
        notes.append(message("life.curve.cut_short", usage=end))
    if start > 0:
        status = "conditional"
        notes.append(message("life.curve.conditional", usage=start))
    if lives.failures == 0:
        return "no_failures", message("life.curve.no_failures")
    return status, " ".join(notes)


def band_scores(lives: Lives, start: float, usage: Array, confidence: float) -> Array:
    """How many standard errors the band reaches at each usage, more where machines differ."""
    plain = np.full(len(usage), normal_score(confidence))
    if not lives.share_machines:
        return plain
    ages, scores = _scores_at_checkpoints(lives, start, confidence)
    return np.maximum(plain, np.interp(usage, ages, scores)) if scores else plain


@lru_cache(maxsize=1)  # a cohort's curve and its life table both ask
def _scores_at_checkpoints(
    lives: Lives, start: float, confidence: float
) -> tuple[Array, list[float]]:
    ended = lives.middle
    ages, failing = failures_by_age(lives, ended)
    counted = (ages > start) | (start == 0)
    ages, failing = ages[counted], failing[counted]
    if len(ages) == 0:
        return ages, []
    late = lives.count * (lives.entry > 0)
    at_risk = total_from(ended, lives.count, ages) - total_from(lives.entry, late, ages)
    leaves = np.searchsorted(ages, ended, "right")
    enters = np.where(lives.entry > 0, np.searchsorted(ages, lives.entry, "right"), 0)
    hazard = np.append(0, np.cumsum(failing / at_risk))
    expected = np.append(0, np.cumsum(failing / at_risk**2))
    jump = lives.failed * np.append(0, 1 / at_risk)[leaves]
    checkpoints = np.unique(np.linspace(1, len(ages), _CHECKPOINTS).astype(int))
    scores = []
    for step in checkpoints:
        # Each part's influence on the cumulative hazard up to this failure.
        out, into = np.minimum(leaves, step), np.minimum(enters, step)
        influence = jump * (leaves <= step) - (expected[out] - expected[into])
        machines = MachineClusters(lives, hazard[out] - hazard[into])
        effect, freedom = machines.design_effect(influence), machines.degrees_of_freedom
        scores.append(float(student_score(confidence, effect, freedom)))
    return ages[checkpoints - 1], scores

"""Two populations: a share of the parts follows one Weibull, and the rest another."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import Estimate
from ...numerics.guards import require_open_probability
from ..data.clustering import MachineClusters
from ..data.histories import Histories
from ..data.lives import Lives, as_lives
from ..data.log_lives import log_usage
from ..laws.history_terms import history_terms
from ..laws.rivals import Parameters, RivalLaw, mixture_curves
from ..laws.tabulated import TabulatedLaw
from .confidence_region import ConfidenceRegion
from .goodness import fits_poorly
from .parametric import LifeFit

_FEWEST_FAILURES = 30
_MANY_LIVES = 3000
_CLEAR_AIC_LEAD = 10
# The parameters: the log odds of the first population, then each one's ln shape and ln scale.
# Scales are relative to the longest usage.
_BOUNDS = np.array([(-7, 7), (-1.6, 3), (-12, 8), (-1.6, 3), (-12, 8)])
_STEP = 1e-4
_MOVES = np.concatenate((np.zeros((1, 5)), np.eye(5), -np.eye(5)))


@dataclass(frozen=True)
class MixtureFit:
    """Two Weibulls, of which the early has the smaller scale. Limits are Wald's, on log scales."""

    status: str
    note: str
    early_share: Estimate = field(default_factory=Estimate)
    early_shape: Estimate = field(default_factory=Estimate)
    early_scale: Estimate = field(default_factory=Estimate)
    late_shape: Estimate = field(default_factory=Estimate)
    late_scale: Estimate = field(default_factory=Estimate)
    log_likelihood: float = math.nan
    aic: float = math.nan
    _top: _Top | None = field(default=None, repr=False, compare=False)

    def life(self, reliability: float) -> Estimate:
        """The usage that this share of all the parts survive."""
        require_open_probability(reliability=reliability)
        if (top := self._top) is None:
            return Estimate()
        hazard = -math.log(reliability)
        law = TabulatedLaw.of_curves(
            mixture_curves(top.parameters[None], top.origin), math.exp(top.origin + 5)
        )
        log_life = np.log(law.usage_at(np.array([hazard])))
        hazards, log_rates = mixture_curves(top.parameters + _STEP * _MOVES, top.origin)(log_life)
        gradient = (hazards[6:, 0] - hazards[1:6, 0]) / (2 * _STEP * math.exp(log_rates[0, 0]))
        return Estimate(*np.exp(np.minimum(top.limits(log_life[0], gradient), 700)).tolist())


def _rounded(lives: Lives) -> Lives:
    """Many lives, merged by their ages to within 0.5%, to speed the search."""
    if isinstance(lives, Histories) or len(lives.usage) < _MANY_LIVES or lives.in_interval.any():
        return lives
    usage, entry = (np.exp(np.round(log_usage(age), 2)) for age in (lives.usage, lives.entry))
    return as_lives(usage, lives.failed, entry=entry, count=lives.count)


class _Top:
    """The maximum of the likelihood, and its limits."""

    def __init__(self, region: ConfidenceRegion) -> None:
        from scipy.optimize import minimize

        self.lives = lives = region.lives
        self.origin, self._confidence = math.log(lives.usage_to.max()), region.confidence
        self._rounded = _rounded(lives)
        self._terms = history_terms(self._rounded)
        found = (
            minimize(self._loss, start, jac=True, method="L-BFGS-B", bounds=_BOUNDS)
            for start in self._starts(region)
        )
        best = min(found, key=lambda result: result.fun)
        odds, *first, shape, scale = best.x
        self.parameters = best.x if first[1] <= scale else np.array([-odds, shape, scale, *first])
        gradients = [self._loss(self.parameters + 10 * _STEP * move)[1] for move in _MOVES[1:]]
        information = np.subtract(gradients[:5], gradients[5:]) * lives.failures / (20 * _STEP)
        information = (information + information.T) / 2
        is_inside = np.abs(best.x[:, None] - _BOUNDS).min() > 1e-3
        self.is_bounded = bool(is_inside and np.linalg.eigvalsh(information).min() > 1e-3)
        self._covariance = np.linalg.pinv(information)
        each, expected = history_terms(lives).rows(
            mixture_curves(self.parameters + _STEP * _MOVES, self.origin)
        )
        self.log_likelihood = float(each[0] @ lives.count)
        self._influence = self._covariance @ (each[1:6] - each[6:]) / (2 * _STEP)
        self._machines = MachineClusters(lives, expected[0])

    def _starts(self, region: ConfidenceRegion) -> list[Array]:
        """The first fifth, half and four fifths of the failures as the early population."""
        lives = self.lives
        failed = np.repeat(lives.usage_to[lives.failed], lives.count[lives.failed].astype(int))
        starts = []
        for share in (0.2, 0.5, 0.8):
            early, split, late = np.quantile(failed, [share / 2, share, (1 + share) / 2])
            odds = special.logit(float(region.law.failure_probability(split)))
            late = max(math.log(late), region.law.log_scale)
            start = [odds, 0.4, math.log(early) - self.origin, 1, late - self.origin]
            starts.append(np.clip(start, *_BOUNDS.T))
        return starts

    def _loss(self, parameters: Array) -> tuple[float, Array]:
        curves = mixture_curves(parameters + _STEP * _MOVES, self.origin)
        loss = -self._terms.rows(curves).log_likelihood @ self._rounded.count / self.lives.failures
        return float(loss[0]), (loss[1:6] - loss[6:]) / (2 * _STEP)

    def limits(self, value: float, gradient: Array) -> Array:
        """A quantity with its low and high limits, which widen where machines differ."""
        if not self.is_bounded:
            return np.array([value, np.nan, np.nan])
        variance = float(gradient @ self._covariance @ gradient)
        score = self._machines.score(gradient @ self._influence, self._confidence, variance)
        return value + score * math.sqrt(variance) * np.array([0, -1, 1])

    @property
    def law(self) -> RivalLaw:
        """The fitted law, with its limits along each axis of the covariance."""
        axes = np.linalg.eigh(self._covariance)[1].T
        moves = (self.limits(0, axis)[2] * axis for axis in axes)
        edges = tuple((self._named(-move), self._named(move)) for move in moves)
        return RivalLaw("mixture", self._named(np.zeros(5)), edges)

    def _named(self, move: Array) -> Parameters:
        odds, *logs = np.clip(self.parameters + move, *_BOUNDS.T)
        values = special.expit(odds), *np.exp(np.add(logs, [0, self.origin] * 2))
        names = "early_share", "early_shape", "early_scale", "late_shape", "late_scale"
        return dict(zip(names, map(float, values), strict=True))


def fit_mixture(single: LifeFit) -> MixtureFit:
    """Two Weibulls for the lives behind a fit. The status is `ok` if they fit clearly better."""
    region = single._region
    if region is None or single._is_mean_only:
        return MixtureFit("shape_unknown" if region else single.status, single.note)
    lives = region.lives
    if lives.failures < _FEWEST_FAILURES:
        note = message("life.mixture.too_few_failures", fewest=_FEWEST_FAILURES)
        return MixtureFit("too_few_failures", note)
    top = _Top(region)
    odds, *logs = map(top.limits, top.parameters, np.eye(5))
    shifts = 0, top.origin, 0, top.origin
    found = (np.exp(np.minimum(log + shift, 700)) for log, shift in zip(logs, shifts, strict=True))
    share, early_shape, early_scale, late_shape, late_scale = (
        Estimate(*each.tolist()) for each in (special.expit(odds), *found)
    )
    estimates = share, early_shape, early_scale, late_shape, late_scale
    aic = 10 - 2 * top.log_likelihood
    status, note = _status_and_note(top, region, single.aic - aic)
    return MixtureFit(status, note, *estimates, top.log_likelihood, aic, top)


def _status_and_note(top: _Top, single: ConfidenceRegion, aic_lead: float) -> tuple[str, str]:
    lives = top.lives
    # Unlike machines make any added parameter look better than it is.
    design_effect = max(single.design_effect((0, 1)), 1)
    if aic_lead < _CLEAR_AIC_LEAD * design_effect:
        return "no_better", message("life.mixture.no_better")
    if fits_poorly(lives, mixture_curves(top.parameters[None], top.origin), design_effect):
        return "poor_fit", message("life.mixture.poor")
    if not top.is_bounded:
        return "weakly_identified", message("life.mixture.unbounded")
    return "ok", ""

"""Maximum-likelihood fits of a life distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from ....messages import message
from ...numerics.estimate import Estimate
from ...numerics.guards import require, require_open_probability, require_positive_if_given
from ...numerics.profile import find_root
from ..data.histories import Histories
from ..data.lives import Lives, as_lives
from ..laws.distributions import DISTRIBUTIONS, Distribution, Exponential, Weibull
from .confidence_region import ConfidenceRegion, maximise
from .goodness import fits_poorly
from .likelihood import FEWEST_FAILURES, likelihood_of

CLEAR_AIC_LEAD = 4
_REFUTING_CONFIDENCE = 0.99
_MANY_ON_ARRIVAL = 0.05
# An estimate this many times the oldest age seen rests on the distribution alone.
_FAR_BEYOND = 3
_B10_HAZARD = -math.log(0.9)


@dataclass(frozen=True)
class LifeFit:
    """A fitted life distribution. A lognormal's `shape` is σ, and its `scale` the median e^μ."""

    distribution: str
    status: str
    note: str
    shape: Estimate = field(default_factory=Estimate)
    scale: Estimate = field(default_factory=Estimate)
    b10: Estimate = field(default_factory=Estimate)
    log_likelihood: float = math.nan
    aic: float = math.nan
    estimator: str = "known_lives"
    """Or unknown_ages, some_positions, no_positions, no_positions_or_ages."""
    _held_shape: float | None = field(default=None, repr=False, compare=False)
    _lives: Lives | None = field(default=None, repr=False, compare=False)
    _region: ConfidenceRegion | None = field(default=None, repr=False, compare=False)

    @property
    def _is_mean_only(self) -> bool:
        return self._region is not None and math.isnan(self.shape.value)

    def life(self, reliability: float) -> Estimate:
        """The usage that this share of parts survive: 0.9 gives B10."""
        require_open_probability(reliability=reliability)
        if self._is_mean_only:
            return Estimate()
        if self._region is None:
            # With no failures there is still a lower limit, at the held shape or else 1.
            share_of_scale = (-math.log(reliability)) ** (1 / (self._held_shape or 1))
            return Estimate(low=share_of_scale * self.scale.low)
        if reliability == 0.9 and not math.isnan(self.b10.value):
            return self.b10
        return _life(self._region, float(self._region.law.z_at(-math.log(reliability))))

    def reliability(self, usage: float) -> Estimate:
        """The share of parts that survive `usage`."""
        require_positive_if_given(usage=usage)
        if self._is_mean_only:
            return Estimate()
        if (region := self._region) is None:
            return Estimate(low=math.exp(-((usage / self.scale.low) ** (self._held_shape or 1))))
        best, worst = region.level_limits(region.relative(usage))
        laws = region.law, worst, best
        return Estimate(
            *(math.exp(-law.cumulative_hazard(usage)) if law else math.nan for law in laws)
        )


def fit_life(
    usage: ArrayLike,
    failed: ArrayLike,
    *,
    distribution: str = Weibull.name,
    entry: ArrayLike | None = None,
    usage_to: ArrayLike | None = None,
    count: ArrayLike | None = None,
    machine_id: ArrayLike | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
) -> LifeFit:
    """Fit a life distribution, with profile-likelihood limits.

    `usage` is the age at failure or suspension, and `entry` the age when observation began. Where
    `usage_to` is not NaN, the part failed between `usage` and it. A row stands for `count` parts.
    The limits widen where lives with one `machine_id` are alike. `shape` holds a Weibull shape that
    is known from elsewhere. Data that allow no estimate give NaN and a `status`; data that make no
    sense raise ValueError.
    """
    family = checked_family(distribution, shape, confidence)
    lives = as_lives(
        usage, failed, entry=entry, usage_to=usage_to, count=count, machine_id=machine_id
    )
    return fit_distribution(lives, family, confidence, shape)


def checked_family(distribution: str, shape: float | None, confidence: float) -> type[Distribution]:
    require(
        distribution in DISTRIBUTIONS, f"distribution must be one of {', '.join(DISTRIBUTIONS)}"
    )
    require_open_probability(confidence=confidence)
    require_positive_if_given(shape=shape)
    require(shape is None or distribution == Weibull.name, "only a Weibull shape can be held")
    return DISTRIBUTIONS[distribution]


def fit_distribution(
    lives: Lives, family: type[Distribution], confidence: float, held_shape: float | None = None
) -> LifeFit:
    started = lives.started
    if started.failures == 0:
        fit = _without_failures(started, family, confidence, held_shape)
    elif isinstance(started, Histories) and not (held_shape or started.shows_shape):
        fit = _without_shape(started, family, confidence)
    else:
        fit = _fit(started, family, confidence, held_shape)
    fit = replace(fit, estimator=lives.estimator, _held_shape=held_shape, _lives=lives)
    if not (on_arrival := lives.failed_on_arrival):
        return fit
    many = fit.status == "ok" and on_arrival > _MANY_ON_ARRIVAL * lives.failures
    note = message("life.fit.failed_on_arrival", count=on_arrival)
    status = "failed_on_arrival" if many else fit.status
    return replace(fit, status=status, note=join_notes(fit.note, note))


def working_fit(fits: dict[str, LifeFit]) -> LifeFit:
    """The best of the distributions, which a cohort's model starts from.

    The lowest AIC is often the exponential merely because failures are few, and its narrow limits
    would then claim to know that the part does not age. The Weibull keeps that uncertainty, so
    it is used unless another distribution with a shape fits clearly better.
    """
    weibull = fits[Weibull.name]
    if weibull._held_shape:
        return weibull
    clearly_better = [
        fit
        for name, fit in fits.items()
        if DISTRIBUTIONS[name].has_shape and fit.aic < weibull.aic - CLEAR_AIC_LEAD
    ]
    return min(clearly_better, key=lambda fit: fit.aic, default=weibull)


def is_far_beyond(usage: float, lives: Lives) -> bool:
    return bool(usage > _FAR_BEYOND * lives.usage_to.max())


def _fit(
    lives: Lives, family: type[Distribution], confidence: float, held_shape: float | None = None
) -> LifeFit:
    region = maximise(likelihood_of(family, lives), confidence, held_shape)
    if region is None:
        return LifeFit(family.name, "no_maximum", message("life.fit.no_maximum"))
    shape, scale = _shape(region), _life(region, 0)
    b10 = _life(region, float(region.law.z_at(_B10_HAZARD)))
    status, note = _status_and_note(region, (shape, scale, b10) if region.free_slope else (scale,))
    if held_shape:
        shape, note = Estimate(held_shape), join_notes(note, message("life.fit.held_shape"))
        if _refutes(region):
            status, note = "poor_fit", message("life.fit.held_shape_refuted", shape=held_shape)
    if is_far_beyond(b10.value, lives):
        note = join_notes(note, message("life.far_beyond", oldest=lives.usage_to.max()))
        status = "extrapolated" if status == "ok" else status
    if region.on_one_machine:
        note = join_notes(note, message("life.fit.one_machine"))
    aic = 2 * (1 + region.free_slope) - 2 * region.log_likelihood
    return LifeFit(
        family.name, status, note, shape, scale, b10, region.log_likelihood, aic, _region=region
    )


def _refutes(region: ConfidenceRegion) -> bool:
    """Whether the failures, left to choose, rule the held shape out."""
    lives = region.lives
    if lives.failures < FEWEST_FAILURES or (isinstance(lives, Histories) and not lives.shows_shape):
        return False
    free = maximise(likelihood_of(Weibull, lives), _REFUTING_CONFIDENCE)
    if free is None:
        return False
    return 2 * (free.log_likelihood - region.log_likelihood) > free.score((0, 1)) ** 2


def _without_shape(lives: Histories, family: type[Distribution], confidence: float) -> LifeFit:
    """Fits a steady stream of failures. Only the exponential gets a value: the mean life."""
    if family.has_shape:
        return LifeFit(family.name, "shape_unknown", message("life.fit.shape_unknown"))
    mean = _fit(lives.settled, Exponential, confidence)
    note = join_notes(mean.note, message("life.fit.mean_only"))
    return LifeFit(family.name, mean.status, note, scale=mean.scale, _region=mean._region)


def join_notes(*notes: str) -> str:
    return " ".join(note for note in notes if note)


def _status_and_note(region: ConfidenceRegion, estimates: tuple[Estimate, ...]) -> tuple[str, str]:
    lives = region.lives
    if lives.failures < FEWEST_FAILURES:
        return "too_few_failures", message("life.too_few_failures", count=lives.failures)
    design_effect = max(region.design_effect((0, 1) if region.free_slope else (1, 0)), 1)
    if fits_poorly(lives, region.law.curves, design_effect):
        return "poor_fit", message("life.fit.poor")
    if any(math.isnan(estimate.low + estimate.high) for estimate in estimates):
        return "weakly_identified", message("life.fit.open_limit")
    if region.free_slope and has_rough_shape(lives):
        return "weakly_identified", message("life.fit.rough_shape")
    return "ok", ""


def has_rough_shape(lives: Lives) -> bool:
    return isinstance(lives, Histories) and not lives.settles_shape


def _without_failures(
    lives: Lives, family: type[Distribution], confidence: float, held_shape: float | None
) -> LifeFit:
    exposure = float((lives.usage - lives.entry) @ lives.count)
    if not family.includes_constant_rate or exposure == 0:
        return LifeFit(family.name, "no_failures", message("life.no_failures"))
    failures = -math.log(1 - confidence)
    if held_shape:
        shortest = math.exp(weibull_expecting(lives, held_shape, failures).log_scale)
        shape, assumed = Estimate(held_shape), message("life.fit.one_sided_held_limits")
    else:
        shortest = exposure / failures
        shape, assumed = Estimate(), message("life.fit.one_sided_limits")
    note = join_notes(message("life.no_failures"), assumed)
    b10 = Estimate(low=shortest * _B10_HAZARD ** (1 / (held_shape or 1)))
    return LifeFit(family.name, "no_failures", note, shape, Estimate(low=shortest), b10)


def weibull_expecting(lives: Lives, shape: float, failures: float) -> Distribution:
    """The Weibull of this shape under which these lives would have had so many failures."""
    likelihood = likelihood_of(Weibull, lives)
    levels = [likelihood.rough_level(shape) + math.log(max(lives.failures, 1) / failures)]

    def excess(a: float) -> float:
        expected = likelihood.expected_failures(likelihood.law(a, shape)) @ lives.count
        return math.log(max(expected, 1e-300) / failures)

    def evaluate(a: float) -> tuple[float, float, bool]:
        levels.append(a)
        gap = excess(a)
        return gap, (excess(a + 1e-3) - gap) / 1e-3, abs(gap) < 1e-6

    # For known lives the rough level is exact.
    if isinstance(lives, Histories):
        find_root(evaluate, levels[0], (-1e3, 1e3))
    return likelihood.law(levels[-1], shape)


def _shape(region: ConfidenceRegion) -> Estimate:
    if not region.free_slope:
        return Estimate(1.0)
    slope, low, high = (
        law.slope if law else math.nan for law in (region.law, *region.slope_limits())
    )
    return region.law.shape_from_slope(Estimate(slope, low, high))


def _life(region: ConfidenceRegion, z: float) -> Estimate:
    def usage(law: Distribution | None) -> float:
        log_life = law.log_scale + z / law.slope if law else math.inf
        return math.exp(log_life) if abs(log_life) < 700 else math.nan

    return Estimate(*map(usage, (region.law, *region.life_limits(z))))

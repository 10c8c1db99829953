"""Maximum-likelihood fits of a life distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from ...messages import message
from .distributions import DISTRIBUTIONS, Distribution, Weibull
from .goodness import fits_poorly
from .likelihood import Likelihood
from .limits import Estimate
from .lives import Lives, as_lives, require, require_positive, require_probability
from .region import Region, maximise

FEWEST_FAILURES = 3
_CLEAR_AIC_LEAD = 4
_MANY_ON_ARRIVAL = 0.05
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
    _lives: Lives | None = field(default=None, repr=False, compare=False)
    _region: Region | None = field(default=None, repr=False, compare=False)

    def life(self, reliability: float) -> Estimate:
        """The usage that this share of parts survive: 0.9 gives B10."""
        require_probability("reliability", reliability)
        if self._region is None:
            # With no failures there is still a lower limit, at a constant failure rate.
            return Estimate(low=-math.log(reliability) * self.scale.low)
        return _life(self._region, float(self._region.law.z_at(-math.log(reliability))))

    def reliability(self, usage: float) -> Estimate:
        """The share of parts that survive `usage`."""
        require_positive(usage=usage)
        if (region := self._region) is None:
            return Estimate(low=math.exp(-usage / self.scale.low))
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
    confidence: float = 0.95,
) -> LifeFit:
    """Fit a life distribution, with profile-likelihood limits.

    `usage` is the age at failure or suspension, and `entry` the age when observation began. Where
    `usage_to` is not NaN, the part failed between `usage` and it. A row stands for `count` parts.
    The limits widen where lives with one `machine_id` are alike. Data that allow no estimate give
    NaN and a `status`; data that make no sense raise ValueError.
    """
    require(
        distribution in DISTRIBUTIONS, f"distribution must be one of {', '.join(DISTRIBUTIONS)}"
    )
    require_probability("confidence", confidence)
    lives = as_lives(
        usage, failed, entry=entry, usage_to=usage_to, count=count, machine_id=machine_id
    )
    return fit_distribution(lives, DISTRIBUTIONS[distribution], confidence)


def fit_distribution(lives: Lives, family: type[Distribution], confidence: float) -> LifeFit:
    fit = _fit(lives.started, family, confidence)
    if not (on_arrival := lives.failed_on_arrival):
        return fit
    many = fit.status == "ok" and on_arrival > _MANY_ON_ARRIVAL * lives.failures
    note = message("life.fit.failed_on_arrival", count=on_arrival)
    status = "failed_on_arrival" if many else fit.status
    return replace(fit, status=status, note=join_notes(fit.note, note), _lives=lives)


def working_fit(fits: dict[str, LifeFit]) -> LifeFit:
    """The fit that forecasts and decisions rest on.

    The lowest AIC is often the exponential merely because failures are few, and its narrow limits
    would then claim to know that the part does not age. The Weibull keeps that doubt, so it is
    used unless another distribution with a shape fits clearly better.
    """
    weibull = fits[Weibull.name]
    clearly_better = [
        fit
        for name, fit in fits.items()
        if DISTRIBUTIONS[name].has_shape and fit.aic < weibull.aic - _CLEAR_AIC_LEAD
    ]
    return min(clearly_better, key=lambda fit: fit.aic, default=weibull)


def _fit(lives: Lives, family: type[Distribution], confidence: float) -> LifeFit:
    if lives.failures == 0:
        return _without_failures(lives, family, confidence)
    region = maximise(Likelihood(family, lives), confidence)
    if region is None:
        note = message("life.fit.no_maximum")
        return LifeFit(family.name, "no_maximum", note, _lives=lives)
    shape, scale = _shape(region), _life(region, 0)
    b10 = _life(region, float(region.law.z_at(_B10_HAZARD)))
    status, note = _status_and_note(region, (shape, scale, b10) if region.free_slope else (scale,))
    if region.on_one_machine:
        note = join_notes(note, message("life.fit.one_machine"))
    aic = 2 * (1 + region.free_slope) - 2 * region.log_likelihood
    return LifeFit(
        family.name, status, note, shape, scale, b10, region.log_likelihood, aic, lives, region
    )


def join_notes(*notes: str) -> str:
    return " ".join(note for note in notes if note)


def _status_and_note(region: Region, estimates: tuple[Estimate, ...]) -> tuple[str, str]:
    lives = region.lives
    if lives.failures < FEWEST_FAILURES:
        return "too_few_failures", message("life.too_few_failures", count=lives.failures)
    design_effect = max(region.design_effect((0, 1) if region.free_slope else (1, 0)), 1)
    if fits_poorly(lives, region.law.cumulative_hazard, design_effect):
        return "poor_fit", message("life.fit.poor")
    if any(math.isnan(estimate.low + estimate.high) for estimate in estimates):
        return "weakly_identified", message("life.fit.open_limit")
    return "ok", ""


def _without_failures(lives: Lives, family: type[Distribution], confidence: float) -> LifeFit:
    exposure = float((lives.usage - lives.entry) @ lives.count)
    if not family.includes_constant_rate or exposure == 0:
        return LifeFit(family.name, "no_failures", message("life.no_failures"), _lives=lives)
    shortest = exposure / -math.log(1 - confidence)
    note = join_notes(message("life.no_failures"), message("life.fit.one_sided_limits"))
    scale, b10 = Estimate(low=shortest), Estimate(low=shortest * _B10_HAZARD)
    return LifeFit(family.name, "no_failures", note, scale=scale, b10=b10, _lives=lives)


def _shape(region: Region) -> Estimate:
    if not region.free_slope:
        return Estimate(1.0)
    slope, low, high = (
        law.slope if law else math.nan for law in (region.law, *region.slope_limits())
    )
    return region.law.shape_from_slope(Estimate(slope, low, high))


def _life(region: Region, z: float) -> Estimate:
    def usage(law: Distribution | None) -> float:
        log_life = law.log_scale + z / law.slope if law else math.inf
        return math.exp(log_life) if abs(log_life) < 700 else math.nan

    return Estimate(*map(usage, (region.law, *region.life_limits(z))))

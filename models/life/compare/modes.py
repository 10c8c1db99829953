"""Competing failure modes: each is fitted with the others' failures as suspensions."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import Estimate
from ...numerics.guards import numbers, require, require_open_probability, require_positive_if_given
from ..curves.life_table import bin_lives
from ..data.lives import as_lives
from ..fit.cohort_model import CohortModel
from ..fit.goodness import fits_poorly
from ..fit.likelihood import FEWEST_FAILURES
from ..fit.parametric import (
    CLEAR_AIC_LEAD,
    LifeFit,
    fit_distribution,
    is_far_beyond,
    join_notes,
    working_fit,
)
from ..inverse.method import InverseFit, check_options, invert
from ..laws.competing_modes import CompetingModes
from ..laws.distributions import DISTRIBUTIONS, Exponential, Weibull
from ..laws.history_terms import log_likelihood_under
from ..laws.rivals import RivalLaw
from .choose_law import Rival, choose_law

OTHER_MODES, NO_MODE = "(other)", "(not named)"
# A mode with fewer failures has too wild a shape to forecast with, and joins the others.
_FEWEST_FOR_A_LAW = 5
_MANY_UNNAMED = 0.1
# If more than this share would outlive the oldest part seen, a mean life rests on the law alone.
_WELL_SEEN_SHARE = 0.2
# The cumulative hazard within a failure's interval, up to which its middle can stand for it.
_WIDEST_INTERVAL = 0.3


@dataclass(frozen=True)
class ModeFit:
    """One mode's Weibull, and what the part would be without that mode.

    `inverse` is the load–strength fit by likelihood, for a mode whose failure rate falls.
    """

    n_failed: int
    status: str
    note: str
    shape: Estimate = field(default_factory=Estimate)
    scale: Estimate = field(default_factory=Estimate)
    b10_without: Estimate = field(default_factory=Estimate)
    mean_life_without: Estimate = field(default_factory=Estimate)
    failures_avoided: Estimate = field(default_factory=Estimate)
    """The share of the failures that would go, in the long run and with no planned replacement."""
    inverse: InverseFit | None = None


class ModeFits:
    """A part's failure `modes` by name, and its life under all of them together.

    `pooled` is the best single distribution of the same lives.
    """

    def __init__(
        self,
        columns: dict[str, Any],
        names: Array,
        confidence: float,
        inverse_options: tuple[float, float | None, float | None],
    ) -> None:
        self._columns, self._names, self._confidence = columns, names, confidence
        self._inverse_options = inverse_options
        self._lives = as_lives(**columns)
        self._counts = failures_by_mode(names, columns["failed"], columns["count"])
        self._fits = {
            name: self._fit(names == name)
            for name, count in self._counts.items()
            if count >= FEWEST_FAILURES and name != NO_MODE
        }
        self._laws = self._fits_in_the_law()
        regions = {name: fit._region for name, fit in self._laws.items() if fit._region}
        self._together = CompetingModes(
            {name: region.law for name, region in regions.items()},
            {name: region.axes() for name, region in regions.items()},
        )

    def _fit(self, is_own: Array, family: type[Weibull] = Weibull) -> LifeFit:
        usage, upper, failed = (self._columns[name] for name in ("usage", "usage_to", "failed"))
        own = failed & is_own
        ages = {
            "usage": np.where(own | ~(upper > usage), usage, (usage + upper) / 2),
            "usage_to": np.where(own, upper, np.nan),
        }
        lives = as_lives(**self._columns | ages | {"failed": own})
        return fit_distribution(lives, family, self._confidence)

    def _fits_in_the_law(self) -> dict[str, LifeFit]:
        """The modes that have a law of their own, and one fit of all the other failures."""
        laws = {name: fit for name, fit in self._fits.items() if _can_be_a_law(fit)}
        is_other = ~np.isin(self._names, list(laws))
        if (is_other & self._columns["failed"]).any():
            other = self._fit(is_other)
            laws[OTHER_MODES] = other if _can_be_a_law(other) else self._fit(is_other, Exponential)
        return {name: fit for name, fit in laws.items() if fit._region}

    @cached_property
    def pooled(self) -> LifeFit:
        fits = DISTRIBUTIONS.items()
        return working_fit({n: fit_distribution(self._lives, f, self._confidence) for n, f in fits})

    @cached_property
    def modes(self) -> dict[str, ModeFit]:
        """Each mode's fit, the commonest first. Failures with no mode are under "(not named)"."""
        return {name: self._mode(name, count) for name, count in self._counts.items()}

    @property
    def is_better(self) -> bool:
        """Whether the modes together fit clearly better than `pooled`."""
        return self._rival(self.pooled) is not None

    def reliability(self, usage: float) -> Estimate:
        """The share of parts that survive `usage`."""
        require_positive_if_given(usage=usage)
        hazard = self._estimate(lambda law: law.cumulative_hazard(usage))
        return Estimate(*(math.exp(-each) for each in (hazard.value, hazard.high, hazard.low)))

    def life(self, reliability: float) -> Estimate:
        """The usage that this share of parts survive: 0.9 gives B10."""
        require_open_probability(reliability=reliability)
        return self._estimate(lambda law: law.life(reliability))

    @cached_property
    def mean_life(self) -> Estimate:
        """The mean life; NaN where most parts would far outlive the oldest that was seen."""
        return self._mean_life(self._together)

    def shares(self, usage: float) -> dict[str, Estimate]:
        """Each mode's share of the failures up to `usage`. Rare modes are under "(other)"."""
        require_positive_if_given(usage=usage)
        found = self._together.shares(np.array([usage]))
        return {name: Estimate(*each[:, 0].tolist()) for name, each in found.items()}

    def _estimate(self, quantity: Callable[[CompetingModes], Any]) -> Estimate:
        return Estimate(*self._together.limits(quantity).tolist()) if self._laws else Estimate()

    def _mean_life(self, law: CompetingModes) -> Estimate:
        if not law.laws or is_far_beyond(law.life(0.5), self._lives):
            return Estimate()
        return Estimate(*law.limits(CompetingModes.mean_life).tolist())

    def _mode(self, name: str, count: int) -> ModeFit:
        if name == NO_MODE:
            return ModeFit(count, "unnamed_modes", message("modes.not_named"))
        if not (fit := self._fits.get(name)):
            return ModeFit(count, "too_few_failures", message("life.too_few_failures", count=count))
        troubles = self._troubles
        if fit._region and name not in self._laws:
            troubles = {"too_few_failures": message("modes.rare", count=count)} | troubles
        status = next(iter(troubles), "ok") if fit.status == "ok" else fit.status
        mode = ModeFit(
            count, status, join_notes(fit.note, *troubles.values()), fit.shape, fit.scale
        )
        if name not in self._laws:
            return mode
        if fit._lives and fit.shape.value < 1:
            table = bin_lives(fit._lives, None, self._confidence)
            inverse = invert(table, fit, *self._inverse_options, self._confidence)
            mode = replace(mode, inverse=inverse.likelihood)
        return self._with_removal(mode, name) if len(self._laws) > 1 else mode

    def _with_removal(self, mode: ModeFit, name: str) -> ModeFit:
        rest = self._together.without(name)
        b10 = Estimate(*rest.limits(lambda law: law.life(0.9)).tolist())
        if not is_far_beyond(b10.value, self._lives):
            mode = replace(mode, b10_without=b10)
        if math.isnan((mean_life := self._mean_life(rest)).value):
            return replace(mode, note=join_notes(mode.note, message("modes.beyond_the_log")))
        if rest.life(_WELL_SEEN_SHARE) > self._lives.usage_to.max():
            mode = replace(mode, note=join_notes(mode.note, message("modes.extrapolated")))
        # The odds, whose logarithm is nearer to normal than the share is.
        odds = self._together.limits(
            lambda law: max(law.without(name).mean_life() / law.mean_life() - 1, 1e-9)
        )
        avoided = Estimate(*(odds / (1 + odds)).tolist())
        return replace(mode, mean_life_without=mean_life, failures_avoided=avoided)

    @cached_property
    def _troubles(self) -> dict[str, str]:
        """The note for each status that holds for all the modes."""
        found, lives = {}, self._lives
        if (unnamed := self._counts.get(NO_MODE, 0)) > _MANY_UNNAMED * lives.failures:
            found["unnamed_modes"] = message("modes.unnamed", count=unnamed, all=lives.failures)
        if (spans := lives.in_interval).any() and self._laws:
            hazard = self._together.cumulative_hazard
            widths = hazard(lives.usage_to[spans]) - hazard(lives.usage[spans])
            if widths @ lives.count[spans] > _WIDEST_INTERVAL * lives.failures:
                found["weakly_identified"] = message("modes.wide_intervals")
        return found

    def _rival(self, fit: LifeFit) -> Rival | None:
        """The modes as a rival to `fit`, if they explain the ages and the modes clearly better.

        One law says that each mode has the same share of the failures at every age. So its
        likelihood is that of `pooled`, times the multinomial one of the modes.
        """
        single, lives = self.pooled._region, self._lives.started
        if len(self._laws) < 2 or single is None or "weakly_identified" in self._troubles:
            return None
        counts = np.array([f._lives.started.failures for f in self._laws.values() if f._lives])
        of_shares = 2 * (len(counts) - 1) - 2 * float(counts @ np.log(counts / counts.sum()))
        lead = self.pooled.aic + of_shares - sum(each.aic for each in self._laws.values())
        # Unlike machines make any added parameter look better than it is.
        design_effect = max(single.design_effect((0, 1)), 1)
        if not lead > CLEAR_AIC_LEAD * design_effect:
            return None
        law = RivalLaw("competing_modes", self._together.parameters, self._together.edges)
        # Modes can differ plainly, and yet each be so unlike a Weibull that their sum is worse.
        ours, theirs = (log_likelihood_under(c, lives) for c in (law.curves(), single.law.curves))
        if ours < theirs - CLEAR_AIC_LEAD / 2:
            return None
        is_poor = fits_poorly(lives, law.curves(), design_effect)
        return Rival(fit.aic - lead, law, self.life, is_poor)

    @property
    def _model(self) -> CohortModel:
        return choose_law(self.pooled, self.pooled, self._rival(self.pooled), None).model


def _can_be_a_law(fit: LifeFit) -> bool:
    return fit._region is not None and fit._region.lives.failures >= _FEWEST_FOR_A_LAW


def failures_by_mode(names: Array, failed: Array, count: Array) -> dict[str, int]:
    """The number of failures by each mode, the commonest first."""
    counts: Counter[str] = Counter()
    for name, number in zip(names[failed].tolist(), count[failed].tolist(), strict=True):
        counts[name] += int(number)
    return dict(sorted((+counts).items(), key=lambda item: (-item[1], item[0])))


def mode_names(failure_mode: ArrayLike) -> Array:
    names = np.asarray(failure_mode, object).astype(str)
    return np.where(np.isin(names, ("", "None", "nan", "<NA>")), NO_MODE, names)


def fit_modes(
    usage: ArrayLike,
    failed: ArrayLike,
    failure_mode: ArrayLike,
    *,
    entry: ArrayLike | None = None,
    usage_to: ArrayLike | None = None,
    count: ArrayLike | None = None,
    machine_id: ArrayLike | None = None,
    cv: float = 0.1,
    omega0: float | None = None,
    safety_factor: float | None = None,
    confidence: float = 0.95,
) -> ModeFits:
    """Fit a Weibull to each failure mode, taking the modes as independent.

    `failure_mode` is read only where `failed` is true, and may be blank. See `fit_life` for the
    lives, and `fit_inverse` for `cv`, `omega0` and `safety_factor`.
    """
    require_open_probability(confidence=confidence)
    check_options(cv, omega0, safety_factor)
    as_lives(usage, failed, entry=entry, usage_to=usage_to, count=count)  # refuses what is wrong
    ages, names = numbers("usage", usage), mode_names(failure_mode)
    size = len(ages)
    require(
        names.shape == (size,), f"failure_mode has {names.size} values, where {size} are needed"
    )
    columns = {
        "usage": ages,
        "failed": numbers("failed", failed, size) == 1,
        "entry": entry,
        "usage_to": numbers(
            "usage_to", math.nan if usage_to is None else usage_to, size, gaps=True
        ),
        "count": numbers("count", 1 if count is None else count, size),
        "machine_id": machine_id,
    }
    return ModeFits(columns, names, confidence, (cv, omega0, safety_factor))

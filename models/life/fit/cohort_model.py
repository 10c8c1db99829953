"""A cohort's model: the one law that its lives, demand and replacement plan follow."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ...numerics.estimate import Estimate
from ..data.lives import Lives
from ..laws.distributions import DISTRIBUTIONS, Distribution
from ..laws.rivals import RivalLaw
from ..laws.tabulated import Law, TabulatedLaw
from .confidence_region import region_about
from .likelihood import likelihood_of
from .parametric import LifeFit

WHOLE_LOG = "whole_log"
ROUGH_SHAPES = ("too_few_failures", "weakly_identified", "shape_unknown")
"""The statuses under which a law cannot tell an old part from a young one."""


@dataclass(frozen=True)
class CohortModel:
    """A fit as plain values, which can be stored. The law is `rival` if any, or else `base`."""

    base: str
    """The fitted distribution, which has `shape` and `scale`. The scale is NaN if none fits."""
    status: str
    note: str
    shape: Estimate = field(default_factory=Estimate)
    scale: float = math.nan
    shape_source: str = "fitted"
    """Or setting, or earlier_years, where the shape was held while the scale was fitted."""
    rival: RivalLaw | None = None
    period: str = WHOLE_LOG
    """What the law was fitted to. After a change, it is last_year or new_parts."""
    earlier_law: Distribution | None = None
    """With new_parts, the law of the parts that were fitted before."""

    @classmethod
    def of(cls, fit: LifeFit) -> CohortModel:
        scale = math.exp(min(fit._region.law.log_scale, 700)) if fit._region else math.nan
        if held := fit._held_shape:
            return cls(fit.distribution, fit.status, fit.note, Estimate(held), scale, "setting")
        return cls(fit.distribution, fit.status, fit.note, fit.shape, scale)

    @property
    def distribution(self) -> str:
        return self.rival.name if self.rival else self.base

    @property
    def base_law(self) -> Distribution | None:
        if math.isnan(self.shape.value + self.scale):
            return None
        return DISTRIBUTIONS[self.base].from_parameters(self.shape.value, self.scale)

    def law(self, reach: float) -> Law | None:
        """The chosen law, good up to the usage `reach`. None if there is none."""
        return TabulatedLaw.of_curves(self.rival.curves(), reach) if self.rival else self.base_law

    def fit_on(self, lives: Lives, confidence: float) -> LifeFit:
        """The base fit again, from the lives that it was made on. No maximum is sought.

        Limits walk the profile likelihood, so they need the lives as well as the parameters.
        """
        held, region = None if self.shape_source == "fitted" else self.shape.value, None
        if law := self.base_law:
            likelihood = likelihood_of(type(law), lives.started)
            is_free = law.has_shape and not held
            region = region_about(law, likelihood, confidence, free_slope=is_free)
        described = self.base, self.status, self.note, self.shape, Estimate(self.scale)
        return LifeFit(*described, _held_shape=held, _lives=lives, _region=region)

"""One cohort: how its log is read, and the fits that its result rows rest on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...models import (
    InverseFits,
    LifeFit,
    LifeTable,
    MixtureFit,
    fit_mixture,
    grouped_life_table,
)
from ...models.life.compare.choose_law import Choice, Rival, best_rival, choose_law
from ...models.life.data.lives import Lives
from ...models.life.fit.change import Change, find_change
from ...models.life.fit.choose_curve import observe
from ...models.life.fit.choose_estimator import InterpretedLog, read_log
from ...models.life.fit.parametric import fit_distribution, working_fit
from ...models.life.inverse.method import invert, without_failures
from ...models.life.laws.distributions import DISTRIBUTIONS, Exponential, Weibull
from .cohort_logs import INTERVAL_COLUMNS, Columns, Evidence
from .cohort_options import CohortOptions
from .fit_rows import not_fitted


@dataclass
class Cohort:
    options: CohortOptions
    evidence: Evidence
    interval_columns: Columns
    confidence: float

    @cached_property
    def reading(self) -> InterpretedLog | None:
        options, log = self.options, self.evidence.log
        return log and read_log(
            log.parts,
            original_parts=options.original_parts,
            repairs=options.repairs,
            held_shape=options.shape,
        )

    @cached_property
    def lives(self) -> Lives:
        return self.evidence.lives(self.reading)

    @cached_property
    def fits(self) -> dict[str, LifeFit]:
        return {name: self._fit(name) for name in DISTRIBUTIONS}

    def _fit(self, name: str) -> LifeFit:
        shape = self.options.shape if name == Weibull.name else None
        try:
            return fit_distribution(self.lives, DISTRIBUTIONS[name], self.confidence, shape)
        except Exception as error:
            return LifeFit(name, **not_fitted(error))

    @cached_property
    def fit(self) -> LifeFit:
        return working_fit(self.fits)

    @cached_property
    def life_table(self) -> LifeTable:
        if len(self.interval_columns["failed"]):
            counts = (self.interval_columns[name] for name in INTERVAL_COLUMNS)
            return grouped_life_table(*counts, confidence=self.confidence)
        reading = self.reading
        lives = reading.observed if reading and reading.is_pooled else self.lives
        return observe(lives, self.fit, self.options.interval_width, self.confidence)

    @cached_property
    def inverse(self) -> InverseFits:
        options, weibull = self.options, self.fits[Weibull.name]
        if self.lives.failures == 0:
            return without_failures(options.cv)
        held = options.omega0, options.safety_factor
        return invert(self.life_table, weibull, options.cv, *held, self.confidence)

    @cached_property
    def mixture(self) -> MixtureFit | None:
        """Two Weibulls, which are tried only where one distribution fits poorly."""
        if self.fit.status != "poor_fit" or self.options.shape:
            return None
        try:
            return fit_mixture(self.fit)
        except Exception as error:
            return MixtureFit(**not_fitted(error))

    @cached_property
    def rival(self) -> Rival | None:
        try:
            inverse = self.inverse.likelihood
        except Exception:  # its own rows report it
            inverse = None
        options = self.options
        is_shock_part = bool(
            options.design_safety_factor or options.omega0 or options.safety_factor
        )
        weibull = self.fits[Weibull.name]
        return best_rival(self.fit, weibull, inverse, self.mixture, is_shock_part=is_shock_part)

    @cached_property
    def change(self) -> Change | None:
        log = self.evidence.log
        if not (log and self.reading):
            return None
        fit = self.fits[Exponential.name] if self.fit.status == "shape_unknown" else self.fit
        rival = self.rival and self.rival.law.curves()
        return find_change(self.reading, fit, log.usage_year_ago, rival)

    @cached_property
    def choice(self) -> Choice:
        return choose_law(self.fit, self.fits[Exponential.name], self.rival, self.change)

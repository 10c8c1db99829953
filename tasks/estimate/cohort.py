"""One cohort: how its log is read, and the fits that its result rows rest on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...models import (
    InverseFits,
    LifeFit,
    LifeTable,
    MixtureFit,
    ModeFits,
    fit_mixture,
    fit_modes,
    grouped_life_table,
)
from ...models.life.compare.choose_law import Choice, Rival, best_rival, choose_law
from ...models.life.compare.modes import mode_names
from ...models.life.data.lives import Lives
from ...models.life.fit.change import Change, find_change
from ...models.life.fit.choose_curve import observe
from ...models.life.fit.choose_estimator import InterpretedLog, read_log
from ...models.life.fit.parametric import fit_distribution, working_fit
from ...models.life.inverse.method import invert, without_failures
from ...models.life.laws.distributions import DISTRIBUTIONS, Exponential, Weibull
from ...models.numerics.arrays import Array
from ...schemas.names import name_key
from .cohort_logs import INTERVAL_COLUMNS, LIFE_COLUMNS, Columns, Evidence
from .cohort_options import CohortOptions
from .fit_rows import not_fitted


@dataclass
class Cohort:
    options: CohortOptions
    evidence: Evidence
    interval_columns: Columns
    confidence: float
    mode_labels: Collection[str | None] = ()
    """The failure mode of each life, as it was typed. Empty if none has any."""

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
    def mode_names(self) -> Array | None:
        """Each life's mode, in its commonest spelling."""
        if not len(self.mode_labels):
            return None
        typed, shown = mode_names(np.asarray(self.mode_labels)).tolist(), {}
        counts = Counter(typed)
        ranked = sorted(counts, key=lambda name: (-counts[name], name))
        spelling = {name: shown.setdefault(name_key(name), name) for name in ranked}
        return np.array([spelling[name] for name in typed])

    @property
    def why_no_modes(self) -> str | None:
        """The status of a log that has no lives of known age to fit the modes to."""
        if not (reading := self.reading):
            return None
        if reading.log.lacks_positions:
            return "no_positions"
        if reading.as_old:
            return "repaired_in_place"
        return "unknown_ages" if reading.log.usage_before_log else None

    @cached_property
    def modes(self) -> ModeFits | None:
        if self.mode_names is None or self.why_no_modes:
            return None
        columns, options = self.evidence.life_columns, self.options
        # Where some ages are unknown, those of the parts that were seen being fitted are not.
        rows = (columns["entry"] == 0) | (not self.reading or self.reading.is_as_traced)
        if not columns["failed"][rows].any():
            return None
        known = {name: columns[name][rows] for name in (*LIFE_COLUMNS, "machine_id")}
        known["usage_to"] = np.where(known["failed"] == 1, known["usage_to"], np.nan)
        held: dict[str, Any] = {"omega0": options.omega0, "safety_factor": options.safety_factor}
        names = self.mode_names[rows]
        return fit_modes(
            **known, failure_mode=names, cv=options.cv, **held, confidence=self.confidence
        )

    @cached_property
    def rival(self) -> Rival | None:
        inverse = modes = None
        # Their own rows report a fault.
        with suppress(Exception):
            inverse = self.inverse.likelihood
        with suppress(Exception):
            modes = self.modes and self.modes._rival(self.fit)
        options = self.options
        is_shock_part = bool(
            options.design_safety_factor or options.omega0 or options.safety_factor
        )
        weibull = self.fits[Weibull.name]
        return best_rival(
            self.fit, weibull, inverse, self.mixture, modes, is_shock_part=is_shock_part
        )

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

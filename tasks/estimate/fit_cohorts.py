"""Estimate everything that rests on a cohort's lives, for a batch of cohorts.

It touches no file, and a cohort's rows do not depend on its batch, so batches can be cached and
sent to other processes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models.life import LifeFit, LifeTable, grouped_life_table
from ...models.life.distributions import DISTRIBUTIONS, Weibull
from ...models.life.grouping import bin_lives
from ...models.life.inverse import invert, without_failures
from ...models.life.lives import Lives, as_lives
from ...models.life.parametric import fit_distribution, join_notes, working_fit
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ..decide.replacement import replacement_row
from ..decide.spares import spares_row
from .cohort_options import CohortOptions
from .fit_inverse import METHODS, inverse_rows
from .fit_rows import Rows, frame_of, not_fitted

_PERCENTS = (95, 90, 80, 50)
_LIFE_NUMBERS = ("usage", "usage_to", "failed", "entry", "count", "horizon_usage")
_INTERVAL_NUMBERS = ("usage_from", "usage_to", "failed", "suspended")

Columns = dict[str, np.ndarray]
TableRows = Iterator[tuple[str, Rows]]


def fit_cohorts(
    cohorts: pd.DataFrame,
    lives: pd.DataFrame,
    intervals: pd.DataFrame,
    *,
    confidence: float,
    service_level: float,
) -> dict[str, pd.DataFrame]:
    """Every per-cohort result table, by name. A cohort that cannot be fitted gets a status."""
    lives_of = _columns_by_cohort(lives, _LIFE_NUMBERS, ("machine_id",))
    intervals_of = _columns_by_cohort(intervals, _INTERVAL_NUMBERS, ())
    blocks: dict[str, list[Rows]] = {table.name: [] for table in COHORT_TABLES}
    with_unit = {table.name for table in COHORT_TABLES if "unit" in table.column_names}
    for record in cohorts.to_dict("records"):
        options = CohortOptions.from_row(record)
        name = options.cohort
        cohort = _Cohort(options, lives_of(name), intervals_of(name), confidence, service_level)
        for table, rows in cohort.results():
            unit = {"unit": options.unit} if table in with_unit else {}
            blocks[table].append({"cohort": name, **unit, **rows})
    return {table.name: frame_of(table, blocks[table.name]) for table in COHORT_TABLES}


def _columns_by_cohort(
    frame: pd.DataFrame, numbers: tuple[str, ...], texts: tuple[str, ...]
) -> Callable[[str], Columns]:
    """A look-up of one cohort's columns, as arrays."""
    frame = frame.reindex(columns=["cohort", *numbers, *texts])
    columns = {name: frame[name].to_numpy(float, na_value=np.nan) for name in numbers}
    columns |= {name: frame[name].to_numpy(object) for name in texts}
    rows: Any = frame.groupby("cohort", observed=True).indices
    nothing = np.zeros(0, dtype=int)
    return lambda cohort: {k: column[rows.get(cohort, nothing)] for k, column in columns.items()}


@dataclass
class _Cohort:
    options: CohortOptions
    life_columns: Columns
    interval_columns: Columns
    confidence: float
    service_level: float

    def results(self) -> TableRows:
        """Every estimate's rows. One that fails gives `not_fitted` rows, and the rest go on."""
        fits = [{"distribution": name, "is_best": False} for name in DISTRIBUTIONS]
        # Each estimate, with the table and the keys of the rows that report its failure.
        estimates: tuple[tuple[Callable[[], TableRows], str, list[Rows]], ...] = (
            (self._life_fits, "life_fits", fits),
            (self._observed, "life_table", []),
            (self._percent_lives, "percent_lives", [{"percent": p} for p in _PERCENTS]),
            (self._inverse, "inverse_fits", [{"method": method} for method in METHODS]),
            (self._spares, "spares_forecast", [{}]),
            (self._replacement, "replacement_plans", [{}]),
        )
        for estimate, table, keys in estimates:
            try:
                with np.errstate(all="ignore"):
                    found = list(estimate())
            except Exception as error:
                found = [(table, key | not_fitted(error)) for key in keys]
            yield from found

    @cached_property
    def lives(self) -> Lives:
        columns = self.life_columns
        return as_lives(
            columns["usage"],
            columns["failed"],
            entry=columns["entry"],
            usage_to=np.where(columns["failed"] == 1, columns["usage_to"], np.nan),
            count=columns["count"],
            machine_id=columns["machine_id"],
        )

    @cached_property
    def fits(self) -> dict[str, LifeFit]:
        return {name: self._fit(name) for name in DISTRIBUTIONS}

    def _fit(self, distribution: str) -> LifeFit:
        try:
            return fit_distribution(self.lives, DISTRIBUTIONS[distribution], self.confidence)
        except Exception as error:
            return LifeFit(distribution, **not_fitted(error))

    @cached_property
    def life_table(self) -> LifeTable:
        if len(self.interval_columns["failed"]):
            counts = (self.interval_columns[name] for name in _INTERVAL_NUMBERS)
            return grouped_life_table(*counts, confidence=self.confidence)
        return bin_lives(self.lives, self.options.interval_width, self.confidence)

    def _life_fits(self) -> TableRows:
        fitted = [fit for fit in self.fits.values() if not math.isnan(fit.aic)]
        best = min(fitted, key=lambda fit: fit.aic, default=None)
        names = "distribution", "shape", "scale", "b10", "log_likelihood", "aic", "status", "note"
        for fit in self.fits.values():
            more = {"is_best": fit is best, "failed_on_arrival": self.lives.failed_on_arrival}
            yield "life_fits", _pick(fit, *names) | more

    def _observed(self) -> TableRows:
        table, curve = self.life_table, self.life_table.curve
        names = "at_risk", "reliability", "reliability_low", "reliability_high", "estimator"
        caveat = _pick(curve, "given_usage", "status", "note")
        counts = _pick(table, "usage_from", "usage_to", "failed", "suspended", "effective_at_risk")
        yield "survival_curves", _pick(curve, "usage", *names) | caveat
        width = self.options.interval_width
        if width and not math.isclose(width, table.usage_to[0] - table.usage_from[0]):
            unused = message("life.curve.interval_width_unused")
            caveat["note"] = join_notes(curve.note, unused)
        yield "life_table", counts | _pick(table, *names) | caveat

    def _percent_lives(self) -> TableRows:
        fit = working_fit(self.fits)
        for percent in _PERCENTS:
            life = fit.b10 if percent == 90 else fit.life(percent / 100)
            row = {"percent": percent, "fitted_life": life}
            row |= _pick(fit, "distribution", "status", "note")
            if len(self.lives.usage):
                row["observed_life"] = self.life_table.curve.life(percent / 100)
            if fit.status == "ok" and life.value > self.lives.usage_to.max():
                row |= {"status": "extrapolated", "note": message("life.extrapolated")}
            yield "percent_lives", row

    def _inverse(self) -> TableRows:
        options, weibull = self.options, self.fits[Weibull.name]
        if self.lives.failures == 0:
            return inverse_rows(options, without_failures(options.cv), 0)
        held = options.omega0, options.safety_factor
        fits = invert(self.life_table, weibull, options.cv, *held, self.confidence)
        return inverse_rows(options, fits, self.life_table.usage_to[-1])

    def _spares(self) -> TableRows:
        in_service = ~np.isnan(self.life_columns["horizon_usage"])
        age, usage_ahead, count = (
            self.life_columns[name][in_service] for name in ("usage", "horizon_usage", "count")
        )
        row = spares_row(
            working_fit(self.fits),
            age,
            usage_ahead,
            count,
            horizon_days=self.options.horizon_days,
            service_level=self.service_level,
            confidence=self.confidence,
        )
        yield "spares_forecast", row

    def _replacement(self) -> TableRows:
        fit, options = working_fit(self.fits), self.options
        row = replacement_row(fit, part_cost=options.part_cost, failure_cost=options.failure_cost)
        yield "replacement_plans", row


def _pick(source: Any, *names: str) -> Rows:
    return {name: getattr(source, name) for name in names}

"""Estimate everything that rests on a cohort's lives, for a batch of cohorts.

It touches no file, and a cohort's rows do not depend on its batch, so batches can be cached and
sent to other processes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ...models.life import (
    LifeFit,
    LifeTable,
    forecast_spares,
    grouped_life_table,
    plan_replacement,
)
from ...models.life.distributions import DISTRIBUTIONS, Weibull
from ...models.life.grouping import bin_lives
from ...models.life.inverse import invert, without_failures
from ...models.life.lives import Lives, as_lives
from ...models.life.parametric import fit_distribution, working_fit
from ...schemas.results.cohort_estimates import COHORT_TABLES
from .fit_inverse import METHODS, inverse_rows
from .fit_rows import Rows, frame_of, not_fitted

_PERCENTS = (95, 90, 80, 50)
_LIFE_NUMBERS = ("usage", "usage_to", "failed", "entry", "count", "horizon_usage")
_INTERVAL_NUMBERS = ("usage_from", "usage_to", "failed", "suspended")

Columns = dict[str, np.ndarray]
Found = Iterator[tuple[str, Rows]]


def fit_cohorts(
    cohorts: pd.DataFrame,
    lives: pd.DataFrame,
    intervals: pd.DataFrame,
    *,
    confidence: float,
    service_level: float,
) -> dict[str, pd.DataFrame]:
    """Every per-cohort result table, by name. A cohort that cannot be fitted gets a status."""
    lives_of = _splitter(lives, _LIFE_NUMBERS, ("machine_id",))
    intervals_of = _splitter(intervals, _INTERVAL_NUMBERS, ())
    blocks: dict[str, list[Rows]] = {table.name: [] for table in COHORT_TABLES}
    with_unit = {table.name for table in COHORT_TABLES if "unit" in table.column_names}
    for record in cohorts.to_dict("records"):
        settings = SimpleNamespace(**{str(k): None if pd.isna(v) else v for k, v in record.items()})
        name = settings.cohort
        cohort = _Cohort(settings, lives_of(name), intervals_of(name), confidence, service_level)
        for table, rows in cohort.results():
            unit = {"unit": settings.unit} if table in with_unit else {}
            blocks[table].append({"cohort": name, **unit, **rows})
    return {table.name: frame_of(table, blocks[table.name]) for table in COHORT_TABLES}


def _splitter(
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
    settings: Any
    columns: Columns
    intervals: Columns
    confidence: float
    service_level: float

    def results(self) -> Found:
        """Each step's rows. A step that fails leaves a row that says so, and the rest go on."""
        fits = [{"distribution": name, "is_best": False} for name in DISTRIBUTIONS]
        steps: tuple[tuple[Callable[[], Found], str, list[Rows]], ...] = (
            (self._life_fits, "life_fits", fits),
            (self._observed, "life_table", []),
            (self._percent_lives, "percent_lives", [{"percent": p} for p in _PERCENTS]),
            (self._inverse, "inverse_fits", [{"method": method} for method in METHODS]),
            (self._spares, "spares_forecast", [{}]),
            (self._replacement, "replacement_plans", [{}]),
        )
        for step, table, keys in steps:
            try:
                with np.errstate(all="ignore"):
                    found = list(step())
            except Exception as error:
                found = [(table, key | not_fitted(error)) for key in keys]
            yield from found

    @cached_property
    def lives(self) -> Lives:
        columns = self.columns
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
    def table(self) -> LifeTable:
        if len(self.intervals["failed"]):
            counts = (self.intervals[name] for name in _INTERVAL_NUMBERS)
            return grouped_life_table(*counts, confidence=self.confidence)
        return bin_lives(self.lives, self.settings.interval_width, self.confidence)

    def _life_fits(self) -> Found:
        fitted = [fit for fit in self.fits.values() if not math.isnan(fit.aic)]
        best = min(fitted, key=lambda fit: fit.aic, default=None)
        names = "distribution", "shape", "scale", "b10", "log_likelihood", "aic", "status", "note"
        for fit in self.fits.values():
            more = {"is_best": fit is best, "failed_on_arrival": self.lives.failed_on_arrival}
            yield "life_fits", _pick(fit, *names) | more

    def _observed(self) -> Found:
        table, curve = self.table, self.table.curve
        names = "at_risk", "reliability", "reliability_low", "reliability_high", "estimator"
        caveat = _pick(curve, "given_usage", "status", "note")
        counts = _pick(table, "usage_from", "usage_to", "failed", "suspended", "effective_at_risk")
        yield "survival_curves", _pick(curve, "usage", *names) | caveat
        width = self.settings.interval_width
        if width and not math.isclose(width, table.usage_to[0] - table.usage_from[0]):
            unused = "interval_width is not used: the data come in intervals, or it is too narrow."
            caveat["note"] = f"{curve.note} {unused}".strip()
        yield "life_table", counts | _pick(table, *names) | caveat

    def _percent_lives(self) -> Found:
        fit = working_fit(self.fits)
        for percent in _PERCENTS:
            life = fit.b10 if percent == 90 else fit.life(percent / 100)
            row = {"percent": percent, "fitted_life": life}
            row |= _pick(fit, "distribution", "status", "note")
            if len(self.lives.usage):
                row["observed_life"] = self.table.curve.life(percent / 100)
            if fit.status == "ok" and life.value > self.lives.usage_to.max():
                row |= {"status": "extrapolated", "note": "No part has been seen at this age."}
            yield "percent_lives", row

    def _inverse(self) -> Found:
        settings, weibull = self.settings, self.fits[Weibull.name]
        if self.lives.failures == 0:
            return inverse_rows(settings, without_failures(settings.cv), 0)
        held = settings.omega0, settings.safety_factor
        fits = invert(self.table, weibull, settings.cv, *held, self.confidence)
        return inverse_rows(settings, fits, self.table.usage_to[-1])

    def _spares(self) -> Found:
        in_service = ~np.isnan(self.columns["horizon_usage"])
        age, ahead, count = (
            self.columns[k][in_service] for k in ("usage", "horizon_usage", "count")
        )
        row = {"horizon_days": self.settings.horizon_days, "service_level": self.service_level}
        if count.sum() == 0:
            note = (
                "No part is known to be in service with usage ahead. Set horizon for this cohort "
                "to forecast its unfailed parts."
            )
            yield "spares_forecast", row | {"status": "no_horizon", "note": note}
            return
        fit = working_fit(self.fits)
        forecast = forecast_spares(
            fit,
            age,
            ahead,
            count=count,
            service_level=self.service_level,
            confidence=self.confidence,
        )
        row |= {
            "horizon": math.fsum((ahead * count).tolist()) / count.sum(),
            "parts_in_service": int(count.sum()),
            "distribution": fit.distribution,
            "expected_failures": forecast.failures,
        }
        yield "spares_forecast", row | _pick(forecast, "stock", "status", "note")

    def _replacement(self) -> Found:
        fit, costs = working_fit(self.fits), _pick(self.settings, "part_cost", "failure_cost")
        # A cost of 0 is a blank that someone filled in.
        plan = plan_replacement(fit, **{name: cost or None for name, cost in costs.items()})
        names = "saving", "planned_cost_rate", "unplanned_cost_rate", "status", "note"
        row = {"distribution": fit.distribution, "replacement_age": plan.age}
        yield "replacement_plans", row | costs | _pick(plan, *names)


def _pick(source: Any, *names: str) -> Rows:
    return {name: getattr(source, name) for name in names}

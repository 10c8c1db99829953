"""Estimate everything that rests on a cohort's lives, for a batch of cohorts.

It touches no file, and a cohort's rows do not depend on its batch, so batches can be cached and
sent to other processes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models import Estimate
from ...models.life.fit.parametric import join_notes
from ...models.life.laws.distributions import DISTRIBUTIONS, Exponential
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ..decide.replacement import replacement_row
from ..decide.spares import spares_rows
from ..tables import RAISED_DOUBTS
from .cohort import INTERVAL_COLUMNS, LIFE_COLUMNS, Cohort
from .cohort_logs import REMOVAL_COLUMNS, WINDOW_COLUMNS, columns_by, log_of
from .cohort_options import CohortOptions
from .fit_inverse import METHODS, inverse_rows
from .fit_rows import Rows, frame_of, not_fitted
from .tables import MACHINE_SHARES

FITTED_TABLES = (*COHORT_TABLES, MACHINE_SHARES, RAISED_DOUBTS)
_PERCENTS = (95, 90, 80, 50)

TableRows = Iterator[tuple[str, Rows]]


def fit_cohorts(
    cohorts: pd.DataFrame,
    lives: pd.DataFrame,
    intervals: pd.DataFrame,
    windows: pd.DataFrame | None = None,
    removals: pd.DataFrame | None = None,
    *,
    confidence: float,
    service_level: float,
) -> dict[str, pd.DataFrame]:
    """Every per-cohort table, by name. A cohort that cannot be fitted gets a status."""
    lives_of = columns_by("cohort", lives, LIFE_COLUMNS, ("machine_id",))
    intervals_of = columns_by("cohort", intervals, INTERVAL_COLUMNS)
    windows_of = columns_by("cohort", windows, WINDOW_COLUMNS)
    removals_of = columns_by("cohort", removals, REMOVAL_COLUMNS)
    blocks: dict[str, list[Rows]] = {table.name: [] for table in FITTED_TABLES}
    with_unit = {table.name for table in FITTED_TABLES if "unit" in table.column_names}
    for record in cohorts.to_dict("records"):
        options = CohortOptions.from_row(record)
        name = options.cohort
        log = log_of(windows_of(name), removals_of(name))
        cohort = Cohort(options, lives_of(name), intervals_of(name), log, confidence)
        for table, rows in _results(cohort, service_level):
            unit = {"unit": options.unit} if table in with_unit else {}
            blocks[table].append({"cohort": name, **unit, **rows})
    return {table.name: frame_of(table, blocks[table.name]) for table in FITTED_TABLES}


def _results(cohort: Cohort, service_level: float) -> TableRows:
    """Every estimate's rows. One that fails gives `not_fitted` rows, and the rest go on."""
    fits = [{"distribution": name, "is_best": False} for name in DISTRIBUTIONS]
    # Each estimate, with the table and the keys of the rows that report its failure.
    estimates: tuple[tuple[Callable[[Cohort], TableRows], str, list[Rows]], ...] = (
        (_life_fits, "life_fits", fits),
        (_observed, "life_table", []),
        (_mixture, "mixture_fits", [{}]),
        (_percent_lives, "percent_lives", [{"percent": p} for p in _PERCENTS]),
        (_inverse, "inverse_fits", [{"method": method} for method in METHODS]),
        (partial(spares_rows, service_level=service_level), "spares_forecast", [{}]),
        (_replacement, "replacement_plans", [{}]),
        (_doubts, RAISED_DOUBTS.name, []),
    )
    for estimate, table, keys in estimates:
        try:
            with np.errstate(all="ignore"):
                found = list(estimate(cohort))
        except Exception as error:
            found = [(table, key | not_fitted(error)) for key in keys]
        yield from found


def _life_fits(cohort: Cohort) -> TableRows:
    fits, reading = cohort.fits, cohort.reading
    fitted = [fit for fit in fits.values() if not math.isnan(fit.aic)]
    best = min(fitted, key=lambda fit: fit.aic, default=None)
    shared: Rows = {"failed_on_arrival": cohort.lives.failed_on_arrival}
    shared["estimator"], assumed = cohort.lives.estimator, []
    if reading and reading.log.usage_before_log:
        assumed.append(message("life.fit.taken_as_old"))
    if reading and reading.failures_left_out:
        assumed.append(message("life.fit.left_out", count=reading.failures_left_out))
    if reading and reading.has_repairs:
        shared["repairs"] = way = "as_old" if reading.as_old else "as_new"
        assumed.append("" if cohort.options.repairs else message(f"life.repairs.{way}"))
    names = "distribution", "shape", "scale", "b10", "log_likelihood", "aic", "status"
    mean_life = fits[Exponential.name].scale.value
    for fit in fits.values():
        note = fit.note
        if fit.status == "shape_unknown" and mean_life > 0:
            mean = message("life.fit.mean_life", usage=mean_life, unit=cohort.options.unit)
            note = join_notes(mean, note)
        more = {"is_best": fit is best, "note": join_notes(note, *assumed)}
        yield "life_fits", _pick(fit, *names) | shared | more


def _observed(cohort: Cohort) -> TableRows:
    table, curve = cohort.life_table, cohort.life_table.curve
    names = "at_risk", "reliability", "reliability_low", "reliability_high", "estimator"
    caveat = _pick(curve, "given_usage", "status", "note")
    counts = _pick(table, "usage_from", "usage_to", "failed", "suspended", "effective_at_risk")
    yield "survival_curves", _pick(curve, "usage", *names) | caveat
    width, steps = cohort.options.interval_width, table.usage_to - table.usage_from
    if width and len(steps) and not math.isclose(width, steps[0]):
        caveat["note"] = join_notes(curve.note, message("life.curve.interval_width_unused"))
    yield "life_table", counts | _pick(table, *names) | caveat


def _mixture(cohort: Cohort) -> TableRows:
    if mixture := cohort.mixture:
        row = {name: value for name, value in vars(mixture).items() if not name.startswith("_")}
        early = mixture.early_share
        late = Estimate(1 - early.value, 1 - early.high, 1 - early.low)
        yield "mixture_fits", row | {"late_share": late}


def _percent_lives(cohort: Cohort) -> TableRows:
    fit, mixture, lives = cohort.fit, cohort.mixture, cohort.lives
    for percent in _PERCENTS:
        row: Rows
        if mixture and mixture.status == "ok":
            life = mixture.life(percent / 100)
            row = {"distribution": "mixture", "status": "ok", "note": message("life.mixture.used")}
        else:
            life = fit.b10 if percent == 90 else fit.life(percent / 100)
            row = _pick(fit, "distribution", "status", "note")
        row |= {"percent": percent, "fitted_life": life}
        if len(lives.usage):
            row["observed_life"] = cohort.life_table.curve.life(percent / 100)
        # The fit's own status speaks of its B10.
        if row["status"] in ("ok", "extrapolated") and life.value > lives.usage_to.max():
            row |= {"status": "extrapolated", "note": message("life.extrapolated")}
        elif row["status"] == "extrapolated":
            row |= {"status": "ok", "note": ""}
        yield "percent_lives", row


def _inverse(cohort: Cohort) -> TableRows:
    longest = 0.0
    if cohort.lives.failures:
        edges = cohort.life_table.usage_to
        longest = float(edges[-1] if len(edges) else cohort.lives.usage.max())
    return inverse_rows(cohort.options, cohort.inverse, longest, cohort.lives.estimator)


def _replacement(cohort: Cohort) -> TableRows:
    yield "replacement_plans", replacement_row(cohort)


def _doubts(cohort: Cohort) -> TableRows:
    notes = dict(cohort.reading.doubts) if cohort.reading else {}
    every = cohort.options.replace_every
    if every and cohort.reading and cohort.reading.outlives(every):
        notes["unlogged_replacements"] = message("doubts.code.unlogged_replacements")
    if change := cohort.change:
        what = "new_parts" if change.of_new_parts else "year"
        notes["changed"] = message(
            f"life.changed.{what}", count=change.observed, expected=change.expected
        )
    for code, note in notes.items():
        yield RAISED_DOUBTS.name, {"code": code, "share": 1.0, "message": note}


def _pick(source: Any, *names: str) -> Rows:
    return {name: getattr(source, name) for name in names}

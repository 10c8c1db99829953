"""Estimate everything that rests on a cohort's lives, for a batch of cohorts.

It touches no file, and a cohort's rows do not depend on its batch, so batches can be cached and
sent to other processes.
"""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from ...messages import message
from ...models import Estimate
from ...models.life.compare.first_parts import first_parts_life
from ...models.life.compare.modes import NO_MODE
from ...models.life.fit.cohort_model import WHOLE_LOG
from ...models.life.fit.parametric import join_notes
from ...models.life.laws.distributions import DISTRIBUTIONS, Exponential, Weibull
from ...schemas.results.cohort_estimates import ESTIMATED_TABLES
from ..tables import RAISED_DOUBTS
from .cohort import Cohort
from .cohort_logs import INTERVAL_COLUMNS, columns_by, evidence_by_cohort
from .cohort_options import CohortOptions
from .fit_inverse import METHODS, inverse_rows
from .fit_modes import mode_rows
from .fit_rows import Rows, TableRows, attempt, frames_by_cohort
from .stored_model import model_row

FITTED_TABLES = (*ESTIMATED_TABLES, RAISED_DOUBTS)
_PERCENTS = (95, 90, 80, 50)


def fit_cohorts(
    cohorts: pd.DataFrame,
    intervals: pd.DataFrame,
    lives: pd.DataFrame,
    windows: pd.DataFrame | None = None,
    removals: pd.DataFrame | None = None,
    modes: pd.DataFrame | None = None,
    *,
    confidence: float,
) -> dict[str, pd.DataFrame]:
    """Every per-cohort table, by name. A cohort that cannot be fitted gets a status.

    `modes` has the failure_mode of each row of `lives`, for the cohorts that name any.
    """
    evidence_of = evidence_by_cohort(lives, windows, removals)
    intervals_of = columns_by("cohort", intervals, INTERVAL_COLUMNS)
    modes_of = columns_by("cohort", modes, (), ("failure_mode",))

    def rows_of(row: Rows) -> TableRows:
        options, name = CohortOptions.from_row(row), row["cohort"]
        evidence, labels = evidence_of(name), modes_of(name)["failure_mode"]
        return _results(Cohort(options, evidence, intervals_of(name), confidence, labels))

    return frames_by_cohort(cohorts, rows_of, FITTED_TABLES)


def _results(cohort: Cohort) -> TableRows:
    """Every estimate's rows. One that fails gives `not_fitted` rows, and the rest go on."""
    fits = [{"distribution": name, "is_best": False} for name in DISTRIBUTIONS]
    yield from attempt(_life_fits(cohort), "life_fits", fits)
    yield from attempt(_observed(cohort), "life_table", [])
    yield from attempt(_mixture(cohort), "mixture_fits")
    yield from attempt(mode_rows(cohort), "mode_fits", [{"failure_mode": NO_MODE}])
    yield from attempt(_inverse(cohort), "inverse_fits", [{"method": name} for name in METHODS])
    yield from attempt(_model(cohort), "cohort_models")
    yield from attempt(_percent_lives(cohort), "percent_lives", [{"percent": p} for p in _PERCENTS])
    yield from attempt(_doubts(cohort), RAISED_DOUBTS.name, [])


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
    if reading and (way := reading.repairs):
        shared["repairs"] = way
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
    counts |= _pick(table, "leaving_share", "suspension_weight")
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


def _model(cohort: Cohort) -> TableRows:
    row = model_row(cohort.choice.model, cohort.reading)
    yield "cohort_models", row | {"estimator": cohort.lives.estimator}


def _percent_lives(cohort: Cohort) -> TableRows:
    (model, life_at), lives = cohort.choice, cohort.lives
    law_note = message(f"life.rival.{model.rival.name}") if model.rival else ""
    if model.period != WHOLE_LOG:
        law_note = message(f"life.period.{model.period}")
    for percent in _PERCENTS:
        life = life_at(percent / 100)
        row = _pick(model, "distribution", "status", "note")
        row |= {"percent": percent, "fitted_life": life}
        if len(lives.usage):
            row["observed_life"] = cohort.life_table.curve.life(percent / 100)
        # The fit's own status speaks of its B10.
        if row["status"] in ("ok", "extrapolated") and life.value > lives.usage_to.max():
            row |= {"status": "extrapolated", "note": message("life.extrapolated")}
        elif row["status"] == "extrapolated":
            row |= {"status": "ok", "note": ""}
        if row["status"] == "ok" and model.rival and math.isnan(life.low + life.high):
            row |= {"status": "weakly_identified", "note": message("life.fit.open_limit")}
        yield "percent_lives", row | {"note": join_notes(row["note"], law_note)}


def _inverse(cohort: Cohort) -> TableRows:
    longest = 0.0
    if cohort.lives.failures:
        edges = cohort.life_table.usage_to
        longest = float(edges[-1] if len(edges) else cohort.lives.usage.max())
    yield from inverse_rows(cohort.options, cohort.inverse, longest, cohort.lives.estimator)


def _doubts(cohort: Cohort) -> TableRows:
    notes = dict(cohort.reading.doubts) if cohort.reading else {}
    every, shape = cohort.options.replace_every, cohort.fits[Weibull.name].shape.value
    if every and cohort.reading and cohort.reading.outlives(every):
        notes["unlogged_replacements"] = message("doubts.code.unlogged_replacements")
    elif cohort.reading and (ratio := first_parts_life(cohort.reading, shape)):
        code = "first_parts_shorter" if ratio < 1 else "replacements_shorter"
        notes[code] = message(f"doubts.code.{code}")
    if change := cohort.change:
        what = "new_parts" if change.of_new_parts else "year"
        notes["changed"] = message(
            f"life.changed.{what}", count=change.observed, expected=change.expected
        )
    for code, note in notes.items():
        yield RAISED_DOUBTS.name, {"code": code, "share": 1.0, "message": note}


def _pick(source: Any, *names: str) -> Rows:
    return {name: getattr(source, name) for name in names}

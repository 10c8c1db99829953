"""Forecasts the parts that each cohort will use, from its stored model. No price enters it."""

import math
from dataclasses import fields, replace
from functools import partial

import numpy as np
import pandas as pd

from ...messages import message
from ...models import LifeFit
from ...models.decisions.demand import Outlook
from ...models.decisions.failure_count import FailureCount
from ...models.decisions.policy import Calendar, Policy, find_policy
from ...models.decisions.renewal import failures_ahead
from ...models.decisions.spares import demand_of
from ...models.life.data.in_service import InService
from ...models.life.fit.cohort_model import ROUGH_SHAPES, WHOLE_LOG, CohortModel
from ...models.life.fit.parametric import join_notes
from ...models.life.laws.tabulated import Law
from ...models.numerics.arrays import Array
from ...schemas.results.cohort_survival import COHORT_MODELS
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..estimate.batches import compute_changed
from ..estimate.cohort_logs import columns_by, evidence_by_cohort
from ..estimate.fit_rows import Rows, TableRows, attempt, frames_by_cohort
from ..estimate.gather import EVIDENCE, evidence_of
from ..estimate.stored_model import StoredModel
from ..estimate.tables import (
    COHORT_OPTIONS,
)
from ..tables import unmarked
from .tables import FAILURE_COUNTS, FORECASTS, MACHINE_SHARES

DEMAND_TABLES = (FORECASTS, FAILURE_COUNTS, MACHINE_SHARES)
_OPTIONS = ["cohort", "horizon_days", "replace_every", "component_type"]


@step(
    "steps.forecast_demand",
    reads=[unmarked(COHORT_MODELS), *EVIDENCE],
    settings=["confidence"],
    writes=DEMAND_TABLES,
    uses_run=True,
)
def forecast_demand(tables: Inputs, run: Run) -> Outputs:
    models = tables[unmarked(COHORT_MODELS)].merge(tables[COHORT_OPTIONS][_OPTIONS])
    forecast = partial(forecast_cohorts, confidence=run.settings.confidence)
    inputs = [models, *evidence_of(tables, with_horizon=True)]
    return compute_changed(run, "cohort", forecast, inputs, DEMAND_TABLES)[0]


def forecast_cohorts(
    models: pd.DataFrame,
    lives: pd.DataFrame,
    windows: pd.DataFrame | None = None,
    removals: pd.DataFrame | None = None,
    *,
    confidence: float,
) -> dict[str, pd.DataFrame]:
    """The tables of demand by name, from rows of `cohort_models` with their options."""
    evidence = evidence_by_cohort(lives, windows, removals)

    def rows_of(row: Rows) -> list[tuple[str, Rows]]:
        return attempt(_demand_rows(StoredModel(row, evidence, confidence)), FORECASTS.name)

    return frames_by_cohort(models, rows_of, DEMAND_TABLES)


def failure_counts(rows: pd.DataFrame) -> dict[str, FailureCount]:
    """Each cohort's distribution of the failures ahead, from the table `failure_counts`."""
    columns_of = columns_by("cohort", rows, tuple(field.name for field in fields(FailureCount)))
    return {name: FailureCount(**columns_of(name)) for name in rows["cohort"].unique()}


def _demand_rows(stored: StoredModel) -> TableRows:
    model, options, log = stored.model, stored.row, stored.evidence.log
    row = {name: options[name] for name in ("horizon_days", "component_type")}
    if model.status == "not_fitted":
        yield FORECASTS.name, row | {"status": model.status, "note": model.note}
        return
    parts, policy = _parts_and_policy(stored)
    if (in_service := parts.number.sum()) == 0:
        note = message("life.spares.no_horizon")
        yield FORECASTS.name, row | {"status": "no_horizon", "note": note}
        return
    earlier = None
    if log and model.earlier_law:
        last_year = log.parts.usage_now - log.usage_year_ago
        earlier = parts.age > last_year[parts.machine], model.earlier_law
    outlook, fit = Outlook(parts, policy, earlier), _as_forecast(stored.fit, model)
    demand = demand_of(fit, outlook, stored.confidence, model.rival and model.rival.curves())
    assembly = message("life.spares.assembly") if row["component_type"] == "assembly" else ""
    row |= {
        "horizon": math.fsum((parts.horizon * parts.number).tolist()) / in_service,
        "parts_in_service": int(in_service),
        "distribution": model.distribution,
        "expected_failures": demand.failures,
        "expected_planned": demand.planned,
        "policy": policy.basis,
        "replace_every": policy.period or None,
        "status": demand.status,
        "note": join_notes(demand.note, policy.note, assembly),
    }
    yield FORECASTS.name, row
    if count := demand.count:
        yield (
            FAILURE_COUNTS.name,
            {each.name: getattr(count, each.name) for each in fields(count)},
        )
    if log and parts.horizon.any():
        law = None if model.status in ROUGH_SHAPES or policy.period else model.law(outlook.reach)
        shares = _machine_shares(parts, law, earlier)
        yield MACHINE_SHARES.name, {"machine": np.arange(len(shares)), "share": shares}


def _as_forecast(fit: LifeFit, model: CohortModel) -> LifeFit:
    """The fit with the status and note of a forecast, which needs less of a shape than a life."""
    if model.period != WHOLE_LOG:
        return replace(fit, status="ok", note=message("life.spares.recent"))
    if not model.rival:
        return fit
    note = message(f"life.spares.rival.{model.rival.name}")
    if fit.status == "weakly_identified":
        return replace(fit, status="ok", note=note)
    return replace(fit, note=join_notes(fit.note, note))


def _machine_shares(parts: InService, law: Law | None, earlier: tuple[Array, Law] | None) -> Array:
    """Each machine's share of the failures: by the ages of its parts, or with no law by usage."""
    weights = parts.horizon
    if law:
        ages = parts.age, parts.horizon, parts.hidden_to > parts.hidden_from
        by_age = failures_ahead(law, *ages)
        if earlier:
            is_earlier, earlier_law = earlier
            by_age = np.where(is_earlier, failures_ahead(law, *ages, earlier_law), by_age)
        weights = by_age if by_age.sum() > 0 else weights
    by_machine = np.bincount(parts.machine, weights * parts.number)
    return by_machine / by_machine.sum()


def _parts_and_policy(stored: StoredModel) -> tuple[InService, Policy]:
    log, reading, options = stored.evidence.log, stored.reading, stored.row
    if not (log and reading):
        columns = stored.evidence.life_columns
        rows = ~np.isnan(columns["horizon_usage"])
        given = (columns[name][rows] for name in ("usage", "horizon_usage", "count"))
        return InService.of_known_age(*given), Policy()
    policy = find_policy(
        log.parts,
        np.nan_to_num(log.horizon_usage),
        replace_every=options["replace_every"],
        calendar=Calendar(log.usage_year_ago, options["horizon_days"]),
        as_old=reading.as_old,
        unit=options["unit"],
    )
    return reading.in_service(log.horizon_usage), policy

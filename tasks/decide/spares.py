"""One cohort's forecast, and each machine's share. The cohort's batch makes it from the fit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...messages import message
from ...models.decisions.demand import Outlook
from ...models.decisions.policy import Calendar, Policy, find_policy
from ...models.decisions.renewal import failures_ahead
from ...models.decisions.spares import forecast
from ...models.life.data.in_service import InService
from ...models.life.fit.parametric import firm_law, join_notes
from ...models.life.laws.distributions import Exponential
from ...models.life.laws.tabulated import Law
from ...models.numerics.arrays import Array
from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ..estimate.cohort import Cohort
from ..estimate.tables import MACHINE_SHARES


def spares_rows(cohort: Cohort, service_level: float) -> Iterator[tuple[str, dict[str, Any]]]:
    parts, policy = _parts_and_policy(cohort)
    yield SPARES_FORECAST.name, _forecast_row(cohort, parts, policy, service_level)
    if cohort.log and parts.horizon.any():
        shares = _machine_shares(firm_law(cohort.fit), parts, policy)
        yield MACHINE_SHARES.name, {"machine": np.arange(len(shares)), "share": shares}


def _machine_shares(law: Law | None, parts: InService, policy: Policy) -> Array:
    """By the ages of each machine's parts. With no firm law, or under a plan, by usage."""
    weights = parts.horizon
    if law and not policy.period:
        is_unaged = parts.hidden_to > parts.hidden_from
        by_age = failures_ahead(law, parts.age, parts.horizon, is_unaged)
        weights = by_age if by_age.sum() > 0 else weights
    by_machine = np.bincount(parts.machine, weights * parts.number)
    return by_machine / by_machine.sum()


def _forecast_row(
    cohort: Cohort, parts: InService, policy: Policy, service_level: float
) -> dict[str, Any]:
    options = cohort.options
    row = {"horizon_days": options.horizon_days, "service_level": service_level}
    if (in_service := parts.number.sum()) == 0:
        return row | {"status": "no_horizon", "note": message("life.spares.no_horizon")}
    fit, rival, change, earlier = cohort.fit, cohort.rival, cohort.change, None
    if change and change.recent and cohort.log:
        fit, rival = replace(change.recent, status="ok", note=message("life.spares.recent")), None
        if change.earlier_law:
            last_year = cohort.log.parts.usage_now - cohort.log.usage_year_ago
            earlier = parts.age > last_year[parts.machine], change.earlier_law
    elif rival:
        status = "ok" if fit.status in ("poor_fit", "weakly_identified") else fit.status
        note = message(f"life.spares.rival.{rival.name}")
        note = note if status != fit.status else join_notes(fit.note, note)
        fit = replace(fit, distribution=rival.name, status=status, note=note)
    outlook = Outlook(parts, policy, earlier)
    found = forecast(fit, outlook, service_level, cohort.confidence, rival and rival.curves)
    is_assembly = options.component_type == "assembly"
    return row | {
        "horizon": math.fsum((parts.horizon * parts.number).tolist()) / in_service,
        "parts_in_service": int(in_service),
        "distribution": Exponential.name if fit.status == "shape_unknown" else fit.distribution,
        "expected_failures": found.failures,
        "expected_planned": found.planned,
        "policy": policy.basis,
        "replace_every": policy.period or None,
        "stock": None if is_assembly else found.stock,
        "status": found.status,
        "note": join_notes(
            found.note, policy.note, message("life.spares.assembly") if is_assembly else ""
        ),
    }


def _parts_and_policy(cohort: Cohort) -> tuple[InService, Policy]:
    log, reading, options = cohort.log, cohort.reading, cohort.options
    if not (log and reading):
        columns = cohort.life_columns
        rows = ~np.isnan(columns["horizon_usage"])
        given = (columns[name][rows] for name in ("usage", "horizon_usage", "count"))
        return InService.of_known_age(*given), Policy()
    policy = find_policy(
        log.parts,
        np.nan_to_num(log.horizon_usage),
        replace_every=options.replace_every,
        calendar=Calendar(log.usage_year_ago, options.horizon_days),
        as_old=reading.as_old,
        unit=options.unit,
    )
    return reading.in_service(log.horizon_usage), policy

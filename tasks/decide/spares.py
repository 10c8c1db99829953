"""One cohort's row of `spares_forecast`. It is made in the cohort's batch, which has the fit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...messages import message
from ...models.life.distributions import Exponential
from ...models.life.outlook import InService, Outlook
from ...models.life.parametric import join_notes
from ...models.life.policy import Calendar, Policy, find_policy
from ...models.life.spares import forecast
from ..estimate.cohort import Cohort


def spares_row(cohort: Cohort, service_level: float) -> dict[str, Any]:
    options = cohort.options
    row = {"horizon_days": options.horizon_days, "service_level": service_level}
    parts, policy = _parts_and_policy(cohort)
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
    )
    return reading.in_service(log.horizon_usage), policy

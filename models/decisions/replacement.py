"""Planned replacement: the age at which replacing a sound part costs least per unit of usage."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...messages import message
from ..life.fit.parametric import LifeFit, is_far_beyond
from ..life.laws.distributions import Distribution
from ..numerics.arrays import Array
from ..numerics.estimate import Estimate
from ..numerics.guards import require_positive_if_given

_LEAST_SAVING = 1e-3
# Ages are tried at these cumulative hazards, out to where no part is left.
_LOG_HAZARDS = np.linspace(math.log(1e-12), math.log(200), 60)


@dataclass(frozen=True)
class ReplacementPlan:
    """The best age, and the share of the cost of running to failure that it saves.

    The cost rates are per part and unit of usage.
    """

    status: str
    note: str
    age: Estimate = field(default_factory=Estimate)
    saving: Estimate = field(default_factory=Estimate)
    planned_cost_rate: float = math.nan
    unplanned_cost_rate: float = math.nan


def plan_replacement(
    fit: LifeFit, *, part_cost: float | None, failure_cost: float | None
) -> ReplacementPlan:
    """Plan replacement by age. `failure_cost` is the whole cost of a failure, the part included."""
    require_positive_if_given(part_cost=part_cost, failure_cost=failure_cost)
    region = fit._region
    if region is None or fit.status == "too_few_failures":
        return ReplacementPlan(fit.status, fit.note)
    if fit._is_mean_only:
        return ReplacementPlan("shape_unknown", message("life.fit.shape_unknown"))
    slope = Estimate(*[fit._held_shape] * 3) if fit._held_shape else fit.shape
    if reason := _why_not_wear_out(region.law.slope_from_shape(slope)):
        # Early failures and wear-out together can pass for a flat rate.
        poor = fit.status == "poor_fit"
        return (
            ReplacementPlan(fit.status, fit.note)
            if poor
            else ReplacementPlan("no_wear_out", reason)
        )
    if part_cost is None or failure_cost is None:
        note = message("life.replacement.no_costs")
        return ReplacementPlan("no_costs", note)
    ratio = part_cost / failure_cost
    age, saving = _best_age(region.law, ratio)
    if math.isnan(age):
        note = message("life.replacement.no_saving")
        return ReplacementPlan("no_saving", note)
    pivot = region.pivot(lambda law: _best_age(law, ratio)[0])
    edges = (*region.slope_limits(), *region.level_limits(pivot))
    ages, savings = np.array([_best_age(law, ratio) if law else (math.nan,) * 2 for law in edges]).T
    unplanned = failure_cost / float(region.law.limited_mean(region.law.usage_at(np.array(200.0))))
    status, note = fit.status, fit.note
    if age > region.lives.usage.max():
        note = note or message("life.extrapolated")
    if status == "ok" and is_far_beyond(age, region.lives):
        status, note = "extrapolated", message("life.far_beyond", oldest=region.lives.usage.max())
    return ReplacementPlan(
        status,
        note,
        Estimate(age, float(np.nanmin([age, *ages])), float(np.max([age, *ages]))),
        Estimate(saving, float(savings[0]), float(savings[1])),
        unplanned * (1 - saving),
        unplanned,
    )


def _why_not_wear_out(slope: Estimate) -> str | None:
    if slope.value <= 1:
        return message("life.replacement.no_wear_out")
    if not slope.low > 1:
        return message("life.replacement.wear_out_unproven")
    return None


def _best_age(law: Distribution, cost_ratio: float) -> tuple[float, float]:
    """The age and its saving; NaN and 0 where running to failure is as cheap."""

    def cost_rate(log_hazard: Array) -> Array:
        hazard = np.exp(log_hazard)
        cost = cost_ratio * np.exp(-hazard) - np.expm1(-hazard)
        return cost / law.limited_mean(law.usage_at(hazard))

    grid, rates = _LOG_HAZARDS, cost_rate(_LOG_HAZARDS)
    to_failure = rates[-1]
    for _ in range(2):
        best = int(np.clip(rates.argmin(), 1, len(grid) - 2))
        grid = np.linspace(grid[best - 1], grid[best + 1], 21)
        rates = cost_rate(grid)
    best = int(np.clip(rates.argmin(), 1, len(grid) - 2))
    before, least, after = rates[best - 1 : best + 2]
    saving = float(1 - least / to_failure)
    if saving < _LEAST_SAVING:
        return math.nan, 0.0
    vertex = grid[best] + (grid[1] - grid[0]) * (before - after) / (
        2 * (before - 2 * least + after)
    )
    return float(law.usage_at(np.exp(vertex))), saving

"""Planned replacement: the age at which replacing a sound part costs least per unit of usage."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...messages import message
from ..life.compare.modes import ModeFits
from ..life.fit.cohort_model import CohortModel
from ..life.fit.parametric import LifeFit, is_far_beyond
from ..life.laws.distributions import Distribution
from ..life.laws.history_terms import Curves
from ..life.laws.renewal_equation import running_total
from ..life.laws.rivals import RivalLaw
from ..numerics.arrays import Array
from ..numerics.estimate import Estimate
from ..numerics.guards import require_positive_if_given

_LEAST_SAVING = 1e-3
# Ages are tried at these cumulative hazards, out to where no part is left.
_LOG_HAZARDS = np.linspace(math.log(1e-12), math.log(200), 60)
# A rival law's lives are sought within these, and then scanned at so many ages.
_LOG_USAGES, _SCANNED_AGES = np.linspace(-60, 60, 241), 4000
# It wears out if replacing pays for a part that costs this share of a failure.
_CHEAPEST_PART = 0.01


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
    fit: LifeFit | ModeFits, *, part_cost: float | None, failure_cost: float | None
) -> ReplacementPlan:
    """Plan replacement by age. `failure_cost` is the whole cost of a failure, the part included."""
    require_positive_if_given(part_cost=part_cost, failure_cost=failure_cost)
    if isinstance(fit, ModeFits):
        return plan_for(fit._model, lambda: fit.pooled, part_cost, failure_cost)
    if fit._is_mean_only and fit.status != "too_few_failures":
        return ReplacementPlan("shape_unknown", message("life.fit.shape_unknown"))
    return plan_for(CohortModel.of(fit), lambda: fit, part_cost, failure_cost)


def plan_for(
    model: CohortModel,
    fit_of: Callable[[], LifeFit],
    part_cost: float | None,
    failure_cost: float | None,
) -> ReplacementPlan:
    """Plans under a cohort's model. `fit_of` gives its base fit, and is called only for a plan."""
    if refusal := _why_no_plan(model):
        return refusal
    if part_cost is None or failure_cost is None:
        return ReplacementPlan("no_costs", message("life.replacement.no_costs"))
    fit, ratio = fit_of(), part_cost / failure_cost
    best = _under_rival(model.rival, ratio) if model.rival else _under_fit(fit, ratio)
    if best is None:
        return ReplacementPlan("no_saving", message("life.replacement.no_saving"))
    assert fit._lives
    status, note, lives = model.status, model.note, fit._lives
    if best.age.value > lives.usage.max():
        note = note or message("life.extrapolated")
    if status == "ok" and is_far_beyond(best.age.value, lives):
        status, note = "extrapolated", message("life.far_beyond", oldest=lives.usage.max())
    unplanned = failure_cost / best.mean_life
    planned = unplanned * (1 - best.saving.value)
    return ReplacementPlan(status, note, best.age, best.saving, planned, unplanned)


def _why_no_plan(model: CohortModel) -> ReplacementPlan | None:
    """The answer where no costs would make a plan: the law is unknown, or shows no wear-out."""
    as_fitted, law = ReplacementPlan(model.status, model.note), model.base_law
    if model.status in ("too_few_failures", "shape_unknown"):
        return as_fitted
    if model.rival:
        best = _under_rival(model.rival, _CHEAPEST_PART)
        rises, is_proven = best is not None, best is not None and best.saving.low > 0
    elif law:
        shape = (
            Estimate(*[model.shape.value] * 3) if model.shape_source == "setting" else model.shape
        )
        slope = law.slope_from_shape(shape)
        rises, is_proven = slope.value > 1, slope.low > 1
    else:
        return as_fitted
    if rises and is_proven:
        return None
    if model.status == "poor_fit":  # early failures and wear-out together can pass for a flat rate
        return as_fitted
    reason = "life.replacement.wear_out_unproven" if rises else "life.replacement.no_wear_out"
    return ReplacementPlan("no_wear_out", message(reason))


class _Best(NamedTuple):
    age: Estimate
    saving: Estimate
    mean_life: float


def _under_fit(fit: LifeFit, cost_ratio: float) -> _Best | None:
    """The best age of a distribution, with limits from the profile likelihood."""
    region = fit._region
    assert region
    age, saving = _best_age(region.law, cost_ratio)
    if math.isnan(age):
        return None
    pivot = region.pivot(lambda law: _best_age(law, cost_ratio)[0])
    edges = (*region.slope_limits(), *region.level_limits(pivot))
    found = [_best_age(law, cost_ratio) if law else (math.nan,) * 2 for law in edges]
    ages, savings = np.array(found).T
    return _Best(
        Estimate(age, float(np.nanmin([age, *ages])), float(np.max([age, *ages]))),
        Estimate(saving, float(savings[0]), float(savings[1])),
        float(region.law.limited_mean(region.law.usage_at(np.array(200.0)))),
    )


def _under_rival(rival: RivalLaw, cost_ratio: float) -> _Best | None:
    """The best age of any law. The moves to its edges add in quadrature, to give the limits."""
    age, saving, mean_life = _scan(rival.curves(), cost_ratio)
    if saving < _LEAST_SAVING:
        return None
    if not rival.edges:
        return _Best(Estimate(age), Estimate(saving), mean_life)
    at_edges = np.array(
        [[_scan(rival.curves(at), cost_ratio) for at in two] for two in rival.edges]
    )

    def limits(value: float, moved: Array) -> tuple[float, float]:
        down, up = (value - moved).max(axis=1).clip(0), (moved - value).max(axis=1).clip(0)
        return value - float(np.linalg.norm(down)), value + float(np.linalg.norm(up))

    # Where an edge gives no saving, running to failure is within the limits.
    pays = at_edges[..., 1] >= _LEAST_SAVING
    youngest, oldest = limits(math.log(age), np.log(np.where(pays, at_edges[..., 0], age)))
    least, most = limits(saving, at_edges[..., 1])
    return _Best(
        Estimate(age, math.exp(youngest), math.exp(oldest) if pays.all() else math.nan),
        Estimate(saving, max(least, 0) * bool(pays.all()), min(most, 1)),
        mean_life,
    )


def _scan(curves: Curves, cost_ratio: float) -> tuple[float, float, float]:
    """The best age, its saving and the mean life, where the cost may have several minima."""
    hazards = curves(_LOG_USAGES)[0][0]
    first, last = np.searchsorted(np.maximum.accumulate(hazards), [1e-6, 30]) - [1, 0]
    youngest, oldest = _LOG_USAGES.take([first, last], mode="clip")
    log_ages = np.linspace(youngest, oldest, _SCANNED_AGES)
    ages, surviving = np.exp(log_ages), np.exp(-curves(log_ages)[0][0])
    worked = ages[0] + running_total(np.diff(ages) * (surviving[1:] + surviving[:-1]) / 2)
    rates = (cost_ratio * surviving + 1 - surviving) / worked
    best = rates.argmin()
    return float(ages[best]), float(1 - rates[best] / rates[-1]), float(worked[-1])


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

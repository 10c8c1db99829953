"""How much a machine's built-in control catches, and what that does to readiness."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats


@dataclass(frozen=True)
class ControlCoverage:
    """What a machine's built-in control detects.

    `depth[k]` is the share of detected failures that are narrowed to k replaceable units.
    """

    completeness_by_count: float
    completeness_by_rate: float
    depth: dict[int, float]
    mean_units_pulled: float


def control_coverage(
    failure_rates: ArrayLike,
    monitored: ArrayLike,
    *,
    quantities: ArrayLike = 1,
    ambiguity_groups: Sequence[Hashable | None] | None = None,
) -> ControlCoverage:
    """Completeness and depth over a machine's components, from the failure rate of one part each.

    Monitored components that share an ambiguity group cannot be told apart.
    """
    rates, watched = np.asarray(failure_rates, float), np.asarray(monitored, bool)
    if rates.shape != watched.shape or not np.all(rates >= 0):
        raise ValueError("give one failure rate, not negative, and one flag for each component")
    quantity = np.broadcast_to(np.asarray(quantities, float), rates.shape)
    flow = rates * quantity
    groups = [None] * len(rates) if ambiguity_groups is None else list(ambiguity_groups)
    sizes = Counter(group for group, seen in zip(groups, watched, strict=True) if seen)
    units = np.array([1 if group is None else sizes[group] for group in groups])
    caught = float(flow[watched].sum())
    depth = {
        int(k): float(flow[watched & (units == k)].sum()) / caught
        for k in np.unique(units[watched & (flow > 0)])
    }
    return ControlCoverage(
        completeness_by_count=float(quantity[watched].sum() / quantity.sum()),
        completeness_by_rate=min(caught / float(flow.sum()), 1) if flow.any() else math.nan,
        depth=depth,
        mean_units_pulled=sum(k * share for k, share in depth.items()) if depth else math.nan,
    )


def shift_readiness(
    shifts: ArrayLike, *, failure_rate: float, completeness: float, shift_hours: float = 10
) -> Floats:
    """Operational readiness of the given shifts, counted from 1 after a service.

    The recurrence k' = k·e^(−λτ) + 1 − e^(−ηλτ) decays geometrically to its fixed point.
    """
    floor = _readiness_floor(failure_rate, completeness, shift_hours)
    survives = math.exp(-failure_rate * shift_hours)
    return (floor + (1 - floor) * survives ** (np.asarray(shifts, float) - 1)) * survives


def longest_service_interval(
    target: float, *, failure_rate: float, completeness: float, shift_hours: float = 10
) -> float:
    """Operating hours, in whole shifts, through which operational readiness keeps `target`.

    Infinite where it never falls below the target, and NaN where the first shift already does.
    """
    floor = _readiness_floor(failure_rate, completeness, shift_hours)
    exposure = failure_rate * shift_hours
    if math.exp(-exposure) < target:
        return math.nan
    needed = target * math.exp(exposure)
    if floor >= needed:
        return math.inf
    later_shifts = math.log((1 - floor) / (needed - floor)) / exposure
    return (1 + math.floor(later_shifts + 1e-9)) * shift_hours


def least_completeness(
    target: float, *, failure_rate: float, service_interval_hours: float, shift_hours: float = 10
) -> float:
    """The least η that keeps operational readiness at `target` until the service; NaN if none."""
    _check(failure_rate, 1, shift_hours)
    exposure = failure_rate * shift_hours
    if math.exp(-exposure) < target:
        return math.nan
    needed = target * math.exp(exposure)
    unaided = math.exp(-exposure * (shifts_in(service_interval_hours, shift_hours) - 1))
    if unaided >= needed:
        return 0.0
    floor = (needed - unaided) / (1 - unaided)
    return min(-math.log1p(floor * math.expm1(-exposure)) / exposure, 1)


def shifts_in(service_interval_hours: float, shift_hours: float) -> int:
    return max(1, math.ceil(service_interval_hours / shift_hours - 1e-9))


def _readiness_floor(failure_rate: float, completeness: float, shift_hours: float) -> float:
    _check(failure_rate, completeness, shift_hours)
    exposure = failure_rate * shift_hours
    return math.expm1(-completeness * exposure) / math.expm1(-exposure)


def _check(failure_rate: float, completeness: float, shift_hours: float) -> None:
    if not (failure_rate > 0 and shift_hours > 0 and 0 <= completeness <= 1):
        raise ValueError("failure_rate and shift_hours must be positive, completeness 0 to 1")

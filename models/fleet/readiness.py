"""Readiness of a repairable machine: K_g = operating / (operating + repair hours)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..numerics.arrays import Floats
from ..numerics.count_limits import count_limits, once_each, tail_of


@dataclass(frozen=True)
class RepairTimes:
    """What is known of the repairs, as arrays with one entry a machine or period.

    The limits take repair times as lognormal. `log_variance` is the variance of their logarithms,
    on `degrees_of_freedom`; where it is NaN, so are the limits.
    """

    mean_hours: Floats
    n_known: Floats
    log_variance: Floats
    degrees_of_freedom: Floats


@dataclass(frozen=True)
class Readiness:
    """Readiness, and the mean times behind it.

    Each estimate has its limits; NaN stands for what cannot be estimated, or an open limit.
    """

    mtbf_hours: Floats
    mtbf_hours_low: Floats
    mtbf_hours_high: Floats
    mttr_hours: Floats
    mttr_hours_low: Floats
    mttr_hours_high: Floats
    readiness: Floats
    readiness_low: Floats
    readiness_high: Floats
    operational_readiness: Floats
    operational_readiness_low: Floats
    operational_readiness_high: Floats


def estimate_readiness(
    hours: float, repair_hours: ArrayLike, *, mission_hours: float = 10, confidence: float = 0.95
) -> Readiness:
    """Readiness of one machine from its operating hours and the repair time of each failure.

    A NaN repair time is unknown, and is estimated by the mean of the others.
    """
    repairs = np.asarray(repair_hours, float).ravel()
    if not hours > 0 or np.any(repairs < 0):
        raise ValueError("hours must be positive, and no repair time negative")
    known = repairs[~np.isnan(repairs)]
    logs = np.log(known[known > 0])
    mean = known.mean() if len(known) else np.nan
    variance = logs.var(ddof=1) if len(logs) > 1 else np.nan
    times = RepairTimes(*np.array([mean, len(known), variance, len(logs) - 1]))
    return readiness_of(
        hours, len(repairs), times, mission_hours=mission_hours, confidence=confidence
    )


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def readiness_of(
    hours: ArrayLike,
    failures: ArrayLike,
    repairs: RepairTimes,
    *,
    mission_hours: float,
    confidence: float,
) -> Readiness:
    """Readiness of many machines or periods at once.

    Limits on the failure flow and on the mean repair time are joined on the log scale by the
    method of variance estimates recovery (Zou and Donner).
    """
    hours, failures = np.asarray(hours, float), np.asarray(failures, float)
    hours = np.where(hours > 0, hours, np.nan)
    failed = failures > 0
    fewest, most = count_limits(failures, confidence)
    below, above = _log_margins_of_mean_repair(repairs, tail_of(confidence))
    mttr = repairs.mean_hours

    # Jeffreys limits here: the exact ones are wide on purpose, and joining would compound that.
    tails = tail_of(confidence), 1 - tail_of(confidence)
    low_count, high_count = (once_each(special.gammaincinv, failures + 0.5, tail) for tail in tails)
    centre = np.where(failed, failures, most)
    count_below = np.log(centre / low_count)
    count_above = np.where(failed, np.log(high_count / centre), 0)
    ratio = centre * mttr / hours
    best = np.where(failed, 1 / (1 + ratio * np.exp(-np.hypot(count_below, below))), hours / hours)
    worst = 1 / (1 + ratio * np.exp(np.hypot(count_above, above)))
    readiness = hours / (hours + np.where(failed, failures * mttr, 0))

    def survives(count: Floats) -> Floats:
        return np.exp(-count / hours * mission_hours)

    return Readiness(
        mtbf_hours=np.where(failed, hours / failures, np.nan)[()],
        mtbf_hours_low=hours / most,
        mtbf_hours_high=np.where(failed, hours / fewest, np.nan)[()],
        mttr_hours=np.where(failed, mttr, np.nan)[()],
        mttr_hours_low=np.where(failed, mttr * np.exp(-below), np.nan)[()],
        mttr_hours_high=np.where(failed & (above < 50), mttr * np.exp(above), np.nan)[()],
        readiness=readiness,
        readiness_low=worst,
        readiness_high=best[()],
        operational_readiness=readiness * survives(failures),
        operational_readiness_low=worst * survives(most),
        operational_readiness_high=best * survives(fewest),
    )


def _log_margins_of_mean_repair(repairs: RepairTimes, tail: float) -> tuple[Floats, Floats]:
    """How far the limits of log(mean) = μ + σ²/2 lie below and above it."""
    variance, freedom = repairs.log_variance, repairs.degrees_of_freedom
    of_mu = special.ndtri(1 - tail) * np.sqrt(variance / repairs.n_known)
    below = variance / 2 * (1 - freedom / once_each(special.chdtri, freedom, tail))
    above = variance / 2 * (freedom / once_each(special.chdtri, freedom, 1 - tail) - 1)
    return np.hypot(of_mu, below), np.hypot(of_mu, above)


def changing_flow_readiness(flows_per_hour: ArrayLike, mean_repair_hours: ArrayLike) -> float:
    """K_g = Σ 1/w / (Σ 1/w + Σ t̄) over periods, each with its own flow w and repair time t̄."""
    flows, repairs = np.broadcast_arrays(flows_per_hour, mean_repair_hours)
    if not (np.all(flows > 0) and np.all(repairs >= 0)):
        raise ValueError("every flow must be positive, and no repair time negative")
    cycle_hours = np.sum(1 / flows)
    return float(cycle_hours / (cycle_hours + np.sum(repairs)))


def cycle_density(hours: ArrayLike, first_flow: float, second_flow: float) -> Floats:
    """Density of the time to one failure at each of two flows per hour; Erlang if equal."""
    hours = np.asarray(hours, float)
    slow, fast = sorted((first_flow, second_flow))
    return slow * fast * hours * np.exp(-slow * hours) * special.exprel((slow - fast) * hours)

"""Repeated failures of machines: their mean cumulative number, and whether they quicken.

Machine i is watched from `start[i]` to `end[i]`. Each failure has a usage and a machine's index.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import elementwise

from ..numerics.arrays import Floats, Integers
from ..numerics.count_limits import tail_of

_SHAPE_RANGE = np.log([0.02, 50])


@dataclass(frozen=True)
class CumulativeFailures:
    usage: Floats
    at_risk: Integers
    mean_failures: Floats
    mean_failures_low: Floats
    mean_failures_high: Floats
    standard_error: Floats


@dataclass(frozen=True)
class Trends:
    """The trend tests' results.

    One entry a group. The power law's `shape` is above 1 where failures quicken.
    """

    failures: Integers
    shape: Floats
    shape_low: Floats
    shape_high: Floats
    p_value: Floats
    quickens: Floats  # the test's z: positive where failures come late in the log
    seasons: Integers  # those with a fair part of the failures
    p_value_in_like_seasons: Floats  # had every season been as hard as the next


@dataclass(frozen=True)
class Seasons:
    """Failures by season.

    One entry a machine and season: its ages at either end, and its failures between them.
    """

    machine: Integers
    year: Integers
    start: Floats
    end: Floats
    failures: Integers


def mean_cumulative_failures(
    usage: ArrayLike,
    machine: ArrayLike,
    end: ArrayLike,
    *,
    start: ArrayLike = 0,
    confidence: float = 0.95,
    most_points: int = 500,
) -> CumulativeFailures:
    """Nelson's estimate with the robust standard error of Lawless and Nadeau.

    It is given at each usage that has a failure, or at `most_points` of them, evenly spread.
    """
    usage, machine, end = np.asarray(usage, float), np.asarray(machine, int), np.asarray(end, float)
    start = np.broadcast_to(np.asarray(start, float), end.shape)
    if not np.all((usage >= start[machine]) & (usage <= end[machine])):
        raise ValueError("every failure must lie between its machine's start and end")
    times, slot, failures = np.unique(usage, return_inverse=True, return_counts=True)
    at_risk = np.searchsorted(np.sort(start), times, "right") - np.searchsorted(np.sort(end), times)
    shown = np.unique(np.linspace(0, len(times) - 1, min(most_points, len(times))).round())
    shown = shown.astype(int)

    # Each machine's own failures less its share of everyone's, both weighted by 1 / at_risk.
    residual = np.zeros((len(shown), len(end)))
    np.add.at(residual, (np.searchsorted(shown, slot), machine), 1 / at_risk[slot])
    expected = np.concatenate([[0], np.cumsum(failures / at_risk**2)])
    first, stop = expected[np.searchsorted(times, start)], np.searchsorted(times, end, "right")
    residual = residual.cumsum(axis=0) - (
        np.clip(expected[shown + 1, None], first, expected[stop]) - first
    )
    error = np.sqrt((residual**2).sum(axis=1)) if len(end) > 1 else np.full(len(shown), np.nan)
    mean = np.cumsum(failures / at_risk)[shown]
    factor = np.exp(special.stdtrit(len(end) - 1, 1 - tail_of(confidence)) * error / mean)
    return CumulativeFailures(
        times[shown], at_risk[shown], mean, mean / factor, mean * factor, error
    )


@np.errstate(divide="ignore", invalid="ignore")
def failure_trends(
    usage: Floats,
    machine: Integers,
    *,
    start: Floats,
    end: Floats,
    group: Integers,
    confidence: float,
    seasons: Seasons | None = None,
) -> Trends:
    """Laplace's test and a power-law fit for each `group` of machines, numbered from 0.

    The machines of a group share a shape and keep their own rates. Where they differ more than
    chance allows, the variance is taken from their scatter. A wet or dry year moves all of them
    together, so with three `seasons` or more a trend must also stand out from the seasons' scatter.
    """
    # A failure that opens or closes a log was not free to fall elsewhere.
    inside = (usage > start[machine]) & (usage < end[machine])
    usage, machine = usage[inside], machine[inside]

    def by_machine(values: Floats | None = None) -> Floats:
        return np.bincount(machine, values, len(end)).astype(float)

    def by_group(values: Floats) -> Floats:
        return np.bincount(group, values, group.max(initial=-1) + 1).astype(float)

    count = by_machine()
    lateness = by_machine((usage - start[machine]) / (end - start)[machine] - 0.5)
    z = by_group(lateness) / np.sqrt(
        np.maximum(by_group(count) / 12, _scatter(lateness, count, group))
    )

    # In x = log(end / usage), a power law is an exponential law cut off at log(end / start).
    depth = by_machine(np.log(end[machine] / usage))
    cut = np.where(count > 0, np.minimum(np.log(end / start), 1e4), 1)

    def scores(shape: Floats) -> Floats:
        return count * (1 / shape - cut / np.expm1(np.minimum(shape * cut, 700))) - depth

    def score(log_shape: Floats, index: Integers) -> Floats:
        shapes = np.ones(len(z))
        shapes[index] = np.exp(log_shape)
        return by_group(scores(shapes[group]))[index]

    root = elementwise.find_root(score, tuple(_SHAPE_RANGE), args=(np.arange(len(z)),))
    shape = np.where(root.success & (by_group(count) > 0), np.exp(root.x), np.nan)
    half = np.minimum(shape[group] * cut, 700) / 2
    information = by_group(count * (1 - (half / np.sinh(half)) ** 2))
    spread = np.maximum(information, _scatter(shape[group] * scores(shape[group]), count, group))
    margin = special.ndtri(1 - tail_of(confidence)) * np.sqrt(spread) / information
    p_value = plain_p_value = 2 * special.ndtr(-np.abs(z))
    n_seasons = np.zeros(len(z), int)
    if seasons and len(seasons.year):
        n_seasons, dispersion = _season_scatter(seasons, group, shape)
        freedom = np.where(n_seasons > 2, n_seasons - 2, np.nan)
        poisson_z = by_group(lateness) / np.sqrt(by_group(count) / 12)
        p_value = np.fmax(
            p_value, 2 * special.stdtr(freedom, -np.abs(poisson_z) / np.sqrt(dispersion))
        )
        t_value = special.stdtrit(freedom, 1 - tail_of(confidence))
        margin = np.fmax(margin, t_value * np.sqrt(dispersion / information))
    factor = np.exp(np.where(margin < 10, margin, np.nan))
    failures = by_group(count).astype(int)
    return Trends(
        failures, shape, shape / factor, shape * factor, p_value, z, n_seasons, plain_p_value
    )


def _season_scatter(seasons: Seasons, group: Integers, shape: Floats) -> tuple[Integers, Floats]:
    """Each group's number of seasons, and their Pearson dispersion about its power law."""
    machine, of_group = seasons.machine, group[seasons.machine]
    scale = seasons.end.max()
    growth = (seasons.end / scale) ** shape[of_group] - (seasons.start / scale) ** shape[of_group]
    share = growth / np.bincount(machine, growth)[machine]
    expected = np.nan_to_num(share * np.bincount(machine, seasons.failures)[machine])
    year = seasons.year - seasons.year.min()
    cells, cell = np.unique(of_group * (year.max() + 1) + year, return_inverse=True)
    owner = cells // (year.max() + 1)
    expected, seen = np.bincount(cell, expected), np.bincount(cell, seasons.failures)
    usage = np.bincount(cell, seasons.end - seasons.start)
    # A few days at the edge of a season are no season.
    is_fair = usage > 0.2 * (np.bincount(owner, usage) / np.bincount(owner))[owner]
    squares = np.where(is_fair & (expected > 0), (seen - expected) ** 2 / expected, 0)
    n_seasons = np.bincount(owner, is_fair, len(shape)).astype(int)
    return n_seasons, np.bincount(owner, squares, len(shape)) / (n_seasons - 2)


def _scatter(totals: Floats, count: Floats, group: Integers) -> Floats:
    """Variance of a group's sum of `totals`, from how its machines differ; 0 for one machine."""
    mean = np.bincount(group, totals) / np.bincount(group, count)
    squares = np.bincount(group, np.nan_to_num(totals - count * mean[group]) ** 2)
    machines = np.bincount(group, count > 0)
    return np.where(machines > 1, squares * machines / (machines - 1), 0)

"""How many failures the parts now in service, and their replacements, will have."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..life.laws.renewal_equation import renewals_by_cell, running_total
from ..life.laws.tabulated import Law
from ..numerics.arrays import Array

_AGE_BINS, _HORIZON_BINS = 24, 10
_UNAGED_BINS = 6
_STEPS_PER_LIFE, _FEWEST_STEPS, _MOST_STEPS = 16, 64, 4096
_MOST_RENEWALS = 1e7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# The ages that a part of unknown age may have, as shares of the greatest: young ones matter most.
_AGE_EDGES = np.linspace(0, 1, 21) ** 1.5
_HAZARD_OF_NO_SURVIVORS = 12.0
_HIDDEN_CELLS, _MOST_HIDDEN_LIVES = 256, 20


class Counts(NamedTuple):
    """Parts used over the horizon. NaN if new parts would last no time."""

    failures: float
    variance: float
    planned: float = 0.0


class Fleet:
    """Parts in service. Many parts are pooled with others of about their age and horizon.

    With `first_law`, the parts now fitted follow it, and only their replacements the law given.
    """

    def __init__(
        self, age: Array, horizon: Array, count: Array, first_law: Law | None = None
    ) -> None:
        order = np.lexsort((count, horizon, age))
        order = order[(horizon * count)[order] > 0]
        age, horizon, count = age[order], horizon[order], count[order]
        pairs, cell = np.unique(age + 1j * horizon, return_inverse=True)
        self.count, self.age, self.horizon = np.bincount(cell, count), pairs.real, pairs.imag
        if len(pairs) > _AGE_BINS * _HORIZON_BINS:
            bins = (self.age, _AGE_BINS), (self.horizon, _HORIZON_BINS)
            self.count, self.horizon, self.age = _pooled(bins, self.count, self.horizon, self.age)
        self._first_law = first_law

    def counts(self, law: Law) -> Counts:
        each, each_square = _moments(law, self._first_law or law, self.age, self.horizon)
        return Counts(float(each @ self.count), float((each_square - each**2) @ self.count))


class UnagedFleet:
    """Positions whose part was new `age` ago, and may have been replaced between two ages."""

    def __init__(
        self, age: Array, horizon: Array, count: Array, hidden_from: Array, hidden_to: Array
    ) -> None:
        since = age - hidden_to
        bins = [(each, _UNAGED_BINS) for each in (hidden_to, horizon, since, hidden_from)]
        self.count, self.horizon, self._since, self._from, self._to = _pooled(
            bins, count, horizon, since, hidden_from, hidden_to
        )

    def counts(self, law: Law) -> Counts:
        age, chance = self._ages(law)
        horizon = np.repeat(self.horizon, age.shape[1])
        each, each_square = (
            (moment.reshape(age.shape) * chance).sum(axis=1)
            for moment in _moments(law, law, age.ravel(), horizon)
        )
        return Counts(float(each @ self.count), float((each_square - each**2) @ self.count))

    def _ages(self, law: Law) -> tuple[Array, Array]:
        """The ages that each group's parts may have now, and the chance of each."""
        hidden = self._to - self._from
        mean_life = float(law.limited_mean(hidden.max(keepdims=True))[0])
        reach = min(float(hidden.max()), _MOST_HIDDEN_LIVES * mean_life) or float(hidden.max())
        steps = np.linspace(0, reach, 2 * _HIDDEN_CELLS + 1)
        starts, start = np.unique(np.append(0, self._from), return_inverse=True)
        renewed = running_total(renewals_by_cell(law.cumulative_hazard(starts[:, None] + steps)))
        hidden = np.minimum(hidden, reach)
        oldest = np.minimum(hidden, law.usage_at(np.array(_HAZARD_OF_NO_SURVIVORS)))
        edges = oldest[:, None] * _AGE_EDGES
        # The rows of `renewed` lie end to end, so that one interpolation reads them all.
        place = (hidden[:, None] - edges) / reach * _HIDDEN_CELLS
        place += start[1:, None] * (_HIDDEN_CELLS + 1)
        fitted = -np.diff(np.interp(place, np.arange(renewed.size), renewed.ravel()))
        age = np.column_stack(((edges[:, 1:] + edges[:, :-1]) / 2, self._to)) + self._since[:, None]
        log_chance = np.column_stack(
            (np.log(fitted.clip(1e-300)), law.cumulative_hazard(self._from))
        )
        log_chance -= law.cumulative_hazard(age)
        chance = np.exp(log_chance - log_chance.max(axis=1, keepdims=True))
        return age, chance / chance.sum(axis=1, keepdims=True)


class AgeLimitedFleet(Fleet):
    """Parts that are replaced at failure or at the age `limit`, whichever comes first."""

    def __init__(self, age: Array, horizon: Array, count: Array, limit: float) -> None:
        super().__init__(age, horizon, count)
        self._limit = limit

    def counts(self, law: Law) -> Counts:
        longest, limit = float(self.horizon.max()), self._limit
        usage, renewed, _ = _renewals(law, longest, limit)
        share_failed = -np.expm1(-law.cumulative_hazard(np.minimum(usage[1:], limit)))
        failing = np.append(0, np.convolve(np.diff(renewed[1:], prepend=0), share_failed))
        lasting = float(np.exp(-law.cumulative_hazard(np.array(limit))))

        def after_new(left: Array) -> Array:
            """Failures and planned replacements in the usage left after a new part is fitted."""
            planned = lasting * np.interp(left - limit, usage, renewed, left=0)
            return np.array([np.interp(left, usage, failing[: len(usage)]), planned])

        one_failure, one_planned = np.eye(2)[:, :, None]
        due = np.maximum(limit - self.age, 0)
        chance, first = _first_failures(law, self.age, np.minimum(due, self.horizon))
        each = chance * (after_new(self.horizon[:, None] - first) @ _WEIGHTS / 2 + one_failure)
        each += (1 - chance) * (due < self.horizon) * (after_new(self.horizon - due) + one_planned)
        failures, planned = (each @ self.count).tolist()
        # Early replacement leaves the failures few and scattered, as Poisson's are.
        return Counts(failures, failures, planned)


def _pooled(
    bins: Iterable[tuple[Array, int]], count: Array, horizon: Array, *ages: Array
) -> tuple[Array, ...]:
    """The count, mean horizon and mean ages of the parts that share every bin."""
    key = np.zeros(len(count), int)
    for values, number in bins:
        # Between equal counts and equal widths, to resolve both clusters and outliers.
        rank = np.searchsorted(np.sort(values), values) / len(values)
        place = number * (rank + np.sqrt(values / (values.max() or 1))) / 2
        key = key * (number + 1) + place.astype(int)
    cell, ahead = np.unique(key, return_inverse=True)[1], count * horizon
    counts, aheads = np.bincount(cell, count), np.bincount(cell, ahead)
    return counts, aheads / counts, *(np.bincount(cell, ahead * age) / aheads for age in ages)


def _first_failures(law: Law, age: Array, horizon: Array) -> tuple[Array, Array]:
    """The chance that each part fails within its horizon, and the usage ahead at which it may."""
    # Past this hazard a part fails at once, and more would only lose digits.
    so_far = np.minimum(law.cumulative_hazard(age), 1e6)
    chance = -np.expm1(so_far - np.maximum(law.cumulative_hazard(age + horizon), so_far))
    hazard = so_far[:, None] - np.log1p(-chance[:, None] * (1 + _NODES) / 2)
    return chance, (law.usage_at(np.maximum(hazard, 1e-300)) - age[:, None]).clip(0)


def failures_ahead(
    law: Law, age: Array, horizon: Array, is_unaged: Array, first_law: Law | None = None
) -> Array:
    """The failures expected at each position. `first_law` is that of the parts now fitted.

    An unaged position was new `age` ago, and may have been renewed since.
    """
    start, first_law = np.where(is_unaged, 0, age), first_law or law
    ahead = _moments(law, first_law, start, age - start + horizon)[0]
    if is_unaged.any():
        ahead[is_unaged] -= _moments(law, first_law, start[is_unaged], age[is_unaged] + 1e-9)[0]
    return ahead.clip(0)


def failures_by(law: Law, age: Array) -> Array:
    """The failures expected at a position from its machine's first day up to each age."""
    usage, renewed, _ = _renewals(law, float(age.max()))
    return np.interp(age, usage, renewed) - 1


def _moments(law: Law, first_law: Law, age: Array, horizon: Array) -> tuple[Array, Array]:
    """E[N] and E[N²] of the failures ahead at each position."""
    chance, first = _first_failures(first_law, age, horizon)
    left = horizon[:, None] - first
    usage, mean, square = _renewals(law, float(horizon.max()))
    each, each_square = (np.interp(left, usage, table) @ _WEIGHTS for table in (mean, square))
    return chance * each / 2, chance * each_square / 2


def _renewals(law: Law, horizon: float, limit: float = np.inf) -> tuple[Array, Array, Array]:
    """E[N] and E[N²] along usage, where N counts a new part at 0 and all that follow it.

    Lives are put on a lattice in a way that keeps their mean, so the long-run rate is exact
    however many renewals there are, and the renewal equation is solved by Fourier transform.
    No life is longer than `limit`.
    """
    mean_life = float(law.limited_mean(np.array([min(horizon, limit)]))[0])
    if not mean_life * _MOST_RENEWALS > horizon:
        return np.array([0, horizon]), np.full(2, np.nan), np.full(2, np.nan)
    lives = horizon / mean_life
    steps = 2 ** int(np.ceil(np.log2(np.clip(_STEPS_PER_LIFE * lives, _FEWEST_STEPS, _MOST_STEPS))))
    width = horizon / (steps - 1)
    surviving = np.diff(law.limited_mean(np.minimum(width * np.arange(steps + 1), limit))) / width
    # Damping keeps the transform's wrap-around out of the part that is used.
    damping = 1e-3 ** (np.arange(steps) / steps)
    size = 4 * steps
    renewing = np.fft.rfft(damping, size) / np.fft.rfft(surviving * damping, size)
    mean, pairs = np.cumsum(
        np.fft.irfft([renewing, renewing**2], size)[:, :steps] / damping, axis=1
    )
    square = 2 * pairs - mean
    usage = np.append(0, width * (np.arange(steps) + 0.5))
    return usage, np.append(1, mean), np.append(1, square)

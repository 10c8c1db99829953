"""A cohort's lives, checked and put in one canonical order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...numerics.arrays import Array
from ...numerics.guards import numbers, require, whole_numbers

NO_MACHINE = -1
_DIGITS = 12
_INSTANT = 1e-9
_NARROWEST_INTERVAL = 1e-6


@dataclass(frozen=True, eq=False)
class Lives:
    """Distinct lives, sorted by usage, so that no result depends on how the rows were written.

    A failure lies between `usage` and `usage_to`; the two are equal for an exact failure and
    for a suspension. `machine` numbers the machines from 0.
    """

    usage: Array
    usage_to: Array
    failed: Array
    entry: Array
    count: Array
    machine: Array

    @cached_property
    def failures(self) -> int:
        return int(self.count @ self.failed)

    @cached_property
    def in_interval(self) -> Array:
        return self.usage_to > self.usage

    @property
    def known(self) -> Lives:
        """The rows that are lives of known age. `Histories` has other rows too."""
        return self

    @property
    def estimator(self) -> str:
        """The estimator's name in the result tables."""
        return "known_lives"

    @property
    def chance_count(self) -> Array:
        """`count`, for the rows whose outcome is a matter of chance."""
        return self.count

    @property
    def middle(self) -> Array:
        return (self.usage + self.usage_to) / 2

    @cached_property
    def started(self) -> Lives:
        """The lives less those that ended at usage 0, which no life distribution describes."""
        return self if self.usage_to.all() else self.where(self.usage_to > 0)

    @property
    def failed_on_arrival(self) -> int:
        return self.failures - self.started.failures

    @cached_property
    def share_machines(self) -> bool:
        """Whether some machine carried more than one of the lives."""
        known = self.machine != NO_MACHINE
        return bool(known.any() and np.bincount(self.machine[known], self.count[known]).max() > 1)

    def where(self, keep: Array) -> Lives:
        columns = self.usage, self.usage_to, self.failed, self.entry, self.count, self.machine
        return Lives(*(column[keep] for column in columns))

    def between(self, start: float, end: float) -> Lives:
        """What was observed of exact lives from usage `start` to `end`."""
        entered = (self.entry < end) | (self.entry == 0)
        kept = self.where(entered & ((self.usage > start) | (start == 0)))
        usage, failed = np.minimum(kept.usage, end), kept.failed & (kept.usage <= end)
        return Lives(usage, usage, failed, np.maximum(kept.entry, start), kept.count, kept.machine)

    def at_risk(self, usage: Array) -> Array:
        """Parts under observation just before each usage, and not yet known to have failed."""
        late = np.where(self.entry > 0, self.count, 0)
        return total_from(self.usage_to, self.count, usage) - total_from(self.entry, late, usage)


def total_from(values: Array, weights: Array, cuts: Array) -> Array:
    """The weight of the values at or above each cut."""
    order = np.argsort(values, kind="stable")
    below = np.concatenate(([0.0], np.cumsum(weights[order])))
    return below[-1] - below[np.searchsorted(values[order], cuts)]


def tidy(usage: Array) -> Array:
    """Round to 12 digits, so that floating-point noise neither makes nor breaks a tie."""
    magnitude = np.floor(np.log10(np.where(usage > 1e-200, usage, 1)))
    places = _DIGITS - 1 - magnitude
    power = 10.0 ** np.abs(places)
    if (places >= 0).all():
        return np.rint(usage * power) / power
    return np.where(places >= 0, np.rint(usage * power) / power, np.rint(usage / power) * power)


def as_lives(
    usage: ArrayLike,
    failed: ArrayLike,
    *,
    entry: ArrayLike | None = None,
    usage_to: ArrayLike | None = None,
    count: ArrayLike | None = None,
    machine_id: ArrayLike | None = None,
) -> Lives:
    """Check the columns of a table of lives, and merge the rows that are alike."""
    lower = upper = tidy(numbers("usage", usage))
    size = len(lower)
    broke = numbers("failed", failed, size)
    require((broke == 0) | (broke == 1), "failed must be true or false")
    weight = np.ones(size) if count is None else whole_numbers("count", count, size)
    if usage_to is not None:
        given = tidy(numbers("usage_to", usage_to, size, gaps=True))
        require(~(given < lower), "usage_to must not be below usage")
        require(~(given > lower) | (broke == 1), "usage_to is for failures: leave it NaN otherwise")
        upper = np.where(given > lower * (1 + _NARROWEST_INTERVAL), given, lower)
    began = np.zeros(size)
    if entry is not None:
        began = tidy(numbers("entry", entry, size))
        require(began <= lower, "entry must not be above usage")
        # A part that failed as observation began was at risk for an instant; one that left was not.
        unseen = (began == upper) & (began > 0)
        weight = np.where(unseen & (broke == 0), 0, weight)
        began = np.where(unseen, began * (1 - _INSTANT), began)
    rows = np.array([_machine_numbers(machine_id, size), began, broke, upper, lower])
    return _merged(rows, weight)


def _machine_numbers(machine_id: ArrayLike | None, size: int) -> Array:
    numbered = np.full(size, NO_MACHINE, dtype=np.intp)
    if machine_id is None:
        return numbered
    ids = np.asarray(machine_id, dtype=object)
    require(ids.shape == (size,), f"machine_id has {ids.size} values, where {size} are needed")
    names = ids.astype(str)
    known = ~np.isin(names, ("None", "nan", "<NA>"))
    numbered[known] = np.unique(names[known], return_inverse=True)[1]
    return numbered


def _merged(rows: Array, weight: Array) -> Lives:
    """Sorts the lives and merges those alike. `rows` has one for each column, with usage last."""
    order = rows[-1].argsort()
    usage = rows[-1][order]
    if np.count_nonzero(usage[1:] == usage[:-1]) or not weight.all():
        order = np.lexsort(rows)
        order = order[weight[order] > 0]
        first = np.diff(rows[:, order], prepend=-np.inf).any(axis=0)
        order, count = order[first], np.bincount(np.cumsum(first) - 1, weight[order]).astype(float)
    else:
        count = weight[order]
    machine, entry, failed, upper, lower = rows.take(order, axis=1)
    return Lives(lower, upper, failed == 1, entry, count, machine.astype(np.intp))

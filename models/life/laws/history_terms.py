"""The log-likelihood of each kind of history, for any life distribution.

Every position is a renewal process, with M(t) failures expected by age t and m = M′.

    pooled failure at t    ln m(t)
    pooled positions       −(M(T) − M(S)), watched from S to T
    unaged, failed at t    ln(f(t) + ∫₀ˢ f(t − u) dM(u))
    unaged, sound at T     ln(R(T) + ∫₀ˢ R(T − u) dM(u))

The pooled terms take a machine's failures as a Poisson process, so they are a quasi-likelihood.
Where only some failures are named, those at one position are a renewal process too, and the unaged
terms apply with the distribution of the usage between them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...numerics.arrays import Array
from ..data.histories import POOLED, UNAGED, Histories
from ..data.lives import Lives
from ..data.log_lives import finite_log_usage
from .renewal_equation import cubic_weights, linear_weights, renewals_by_cell, running_total

Curves = Callable[[Array], tuple[Array, Array]]
"""From ln usage to H and ln(dH / d ln usage), with one row for each of several distributions."""

_FEWEST_CELLS, _CELLS_A_LIFE = 48, 20
# After this many mean lives, failures are taken to come at a steady rate.
_STEADY_POOLED, _STEADY_UNAGED = 40, 12
_MOST_POOLED_CELLS, _MOST_UNAGED_CELLS = 1000, 400
# In the first cells the failure rate changes too fast to be read off the lattice.
_EARLY_CELLS, _EARLY_SPACING = 5, 0.4
_TINY = 1e-9


class RowTerms(NamedTuple):
    """The terms of one part of each row (columns), under each distribution (rows)."""

    log_likelihood: Array
    expected_failures: Array


def _cells(reach: float, mean_life: float, failure_ages: Array, most: int) -> int:
    """How many cells resolve a mean life, and leave few of the sorted failures in the first."""
    early = failure_ages[len(failure_ages) // 20] if len(failure_ages) >= 20 else math.inf
    width = min(mean_life / _CELLS_A_LIFE, max(early, reach / most))
    return min(max(math.ceil(reach / width), _FEWEST_CELLS), most)


def _read(values: Array, nodes: Array, weights: Array) -> Array:
    return (values[:, nodes] * weights).sum(axis=1)


class _Known:
    def __init__(self, lives: Lives) -> None:
        self._lives = lives
        # Most entries are 0, and most lives end where they are found to have.
        ages = np.concatenate((lives.usage, lives.entry, lives.usage_to))
        ages, index = np.unique(ages, return_inverse=True)
        self._y, self._index = finite_log_usage(ages), index.reshape(3, -1)

    def rows(self, curves: Curves) -> RowTerms:
        lives = self._lives
        hazard, log_rate = curves(self._y)
        ended, entered, found = (hazard[:, index] for index in self._index)
        in_interval = np.log(-np.expm1(np.minimum(ended - found, -1e-300)))
        failing = np.where(lives.in_interval, in_interval, (log_rate - self._y)[:, self._index[0]])
        each = np.where(lives.failed, failing, 0) - ended + entered
        return RowTerms(each, (ended + found) / 2 - entered)


class _Pooled:
    """The terms of pooled rows.

    Each row's term is linear in a few tables, so their sum costs the same for any number.
    """

    def __init__(self, rows: Histories, mean_life: float) -> None:
        start, end = rows.entry - rows.hidden_from, rows.usage - rows.hidden_from
        reach = min(float(end.max()), _STEADY_POOLED * mean_life)
        self._cells = cells = _cells(reach, mean_life, end[rows.failed], _MOST_POOLED_CELLS)
        self._width = width = reach / cells
        first_ages = np.append(0, np.rint(2 * rows.hidden_from / width))
        ages, age = np.unique(first_ages, return_inverse=True)
        self._ages, age = len(ages), age[1:]
        is_early = rows.failed & (age == 0) & (end < _EARLY_CELLS * width)
        y = np.log(np.where(is_early, end, _EARLY_CELLS * width))
        early = y.min() + _EARLY_SPACING * np.arange(max(np.ptp(y) // _EARLY_SPACING + 2, 4))
        lattice = finite_log_usage((ages[:, None] + np.arange(2 * cells + 1)) * width / 2)
        self._y, self._early = np.concatenate((early, lattice.ravel())), len(early)

        # The tables, end to end: M, ln ΔM, ln(ΔM / ΔH) in the first cells, and the early rates.
        offsets = np.cumsum([len(ages) * (cells + 1), len(ages) * cells, _EARLY_CELLS + 1])
        parts = []
        for usage, sign in ((start, 1), (end, -1)):
            place = usage / width
            nodes, weights = cubic_weights(np.minimum(place, cells), cells + 1)
            weights[2:] += np.maximum(place - cells, 0) * np.array([[-1], [1]])
            parts.append((nodes + age * (cells + 1), sign * weights * ~rows.failed))
        middle = np.minimum(end / width, cells) - 0.5
        nodes, weights = cubic_weights(middle, cells)
        parts.append((offsets[0] + nodes + age * cells, weights * (rows.failed & ~is_early)))
        nodes, weights = linear_weights(middle, _EARLY_CELLS + 1)
        parts.append((offsets[1] + nodes, weights * is_early))
        nodes, weights = cubic_weights((y - y.min()) / _EARLY_SPACING, len(early))
        parts.append((offsets[2] + nodes, weights * is_early))
        self._nodes, self._weights = (np.concatenate(each) for each in zip(*parts, strict=True))
        self._failed = rows.failed
        self._constant = -np.where(is_early, y, math.log(width)) * rows.failed
        self._summed_constant = float(self._constant @ rows.count)
        self._summed = np.bincount(
            self._nodes.ravel(), (self._weights * rows.count).ravel(), offsets[2] + len(early)
        )

    def _tables(self, curves: Curves) -> Array:
        hazard, log_rate = curves(self._y)
        laws = len(hazard)
        hazard = hazard[:, self._early :].reshape(laws, self._ages, -1)
        renewals = renewals_by_cell(hazard)
        log_renewals = np.log(renewals + _TINY).reshape(laws, -1)
        edges = hazard[:, 0, : 2 * _EARLY_CELLS + 3 : 2]
        rise = np.log(np.abs(edges[:, 1:] - edges[:, :-1]) + _TINY)
        # The caps matter only for distributions under which parts last no time.
        tables = (
            running_total(renewals).reshape(laws, -1),
            log_renewals,
            np.minimum(log_renewals[:, : _EARLY_CELLS + 1] - rise, 10),
            np.minimum(log_rate[:, : self._early], 10),
        )
        return np.concatenate(tables, axis=1)

    def total(self, curves: Curves) -> Array:
        return self._tables(curves) @ self._summed + self._summed_constant

    def rows(self, curves: Curves) -> RowTerms:
        each = _read(self._tables(curves), self._nodes, self._weights) + self._constant
        return RowTerms(each, np.where(self._failed, 0, np.maximum(-each, 0)))

    def renewal_function(self, curves: Curves, usage: Array) -> Array:
        total = self._tables(curves)[0, : self._cells + 1]
        return _read(total[None], *linear_weights(usage / self._width, len(total)))[0]


class _Unaged:
    def __init__(self, rows: Lives, mean_life: float) -> None:
        start, watched = np.minimum(rows.entry, _STEADY_UNAGED * mean_life), rows.usage - rows.entry
        reach = float(start.max() + watched.max())
        cells = _cells(reach, mean_life, rows.usage[rows.failed], _MOST_UNAGED_CELLS)
        self._width = width = reach / cells
        self._before, self._after = int(start.max() / width) + 1, int(watched.max() / width) + 3
        self._failed, self._count = rows.failed, rows.count

        edges, self._start_weights = linear_weights(start / width, self._before + 1)
        used, self._start_nodes = np.unique(edges, return_inverse=True)
        self._start_nodes = self._start_nodes.reshape(edges.shape)
        # For each edge at which watching may begin, the cells before it, latest first.
        self._earlier = np.maximum(used[:, None] - np.arange(self._before), 0)

        def corners(place: Array, size: int) -> tuple[Array, Array]:
            nodes, weights = linear_weights(place, size)
            nodes = self._start_nodes[:, None] * size + nodes
            return nodes.reshape(4, -1), (self._start_weights[:, None] * weights).reshape(4, -1)

        self._surviving = corners(watched / width, self._after)
        self._failing = corners(np.maximum(watched / width - 0.5, 0), self._after - 1)
        starts, self._start = np.unique(start, return_inverse=True)
        self._points = 2 * (self._before + self._after) + 1
        lattice = np.arange(self._points) * width / 2
        self._y = finite_log_usage(np.concatenate((lattice, starts, start + watched)))

    def total(self, curves: Curves) -> Array:
        return self.rows(curves).log_likelihood @ self._count

    def rows(self, curves: Curves) -> RowTerms:
        hazard, log_rate = curves(self._y)
        laws, size = len(hazard), len(self._count)
        lattice, ended = hazard[:, : self._points], hazard[:, -size:]
        renewals = np.zeros((laws, self._before + 1))
        renewals[:, 1:] = renewals_by_cell(lattice[:, None, : 2 * self._before + 1])[:, 0]
        # The chance that the part is a replacement and lasts, by start and by usage since.
        lasting = sliding_window_view(np.exp(-lattice[:, 1::2]), self._after, axis=1)
        table = renewals[:, self._earlier] @ np.ascontiguousarray(lasting[:, : self._before])
        # Between the lattice's edges, make the chance of a replacement exact.
        replaced = -np.expm1(-hazard[:, self._points : -size])[:, self._start]
        scale = replaced / (_read(table[:, :, 0], self._start_nodes, self._start_weights) + _TINY)
        surviving = scale * _read(table.reshape(laws, -1), *self._surviving)
        falls = (table[:, :, :-1] - table[:, :, 1:]).reshape(laws, -1)
        failing = scale * _read(falls, *self._failing) / self._width
        log_surviving = np.logaddexp(-ended, np.log(np.maximum(surviving, 1e-300)))
        original = log_rate[:, -size:] - self._y[-size:] - ended
        log_failing = np.logaddexp(original, np.log(np.maximum(failing, 1e-300)))
        return RowTerms(np.where(self._failed, log_failing, log_surviving), -log_surviving)


class _Thinning:
    """From the distribution of a life to that of the usage from one named failure to the next."""

    def __init__(self, lives: Histories) -> None:
        self._named, reach = lives.named_share, 1.1 * float(lives.usage.max())
        mean_life = lives.usage_per_failure * self._named
        reach = min(reach, _STEADY_POOLED * mean_life)
        self._cells = _cells(reach, mean_life, lives.usage[lives.failed], _MOST_POOLED_CELLS)
        self._width = reach / self._cells
        self._y = finite_log_usage(np.arange(2 * self._cells + 1) * self._width / 2)

    def __call__(self, curves: Curves) -> Curves:
        named, cells = self._named, self._cells
        hazard = curves(self._y)[0]
        failed = -np.expm1(-hazard[:, ::2])
        failing = renewals_by_cell(hazard[:, None], 1 - named)[:, 0]
        again = np.maximum(failing - np.diff(failed), 0)
        # Of the positions with a failure by now, the share where none was named.
        unnamed = (failed - named * running_total(failing) + (1 - named) * _TINY) / (failed + _TINY)

        def thinned(y: Array) -> tuple[Array, Array]:
            hazard, log_rate = curves(y)
            place = np.minimum(np.exp(y) / self._width, cells)
            later = _read(unnamed, *linear_weights(place, cells + 1)) * -np.expm1(-hazard)
            log_surviving = np.logaddexp(-hazard, np.log(np.maximum(later, 1e-300)))
            repeats = _read(again, *linear_weights(np.maximum(place - 0.5, 0), cells)) * place
            log_failing = np.logaddexp(log_rate - hazard, np.log(np.maximum(repeats, 1e-300)))
            return -log_surviving, math.log(named) + log_failing - log_surviving

        return thinned


class HistoryTerms:
    """The terms of any lives or histories, none of which may have ended at usage 0."""

    def __init__(self, lives: Lives) -> None:
        self._known = [_Known(lives.known)] if len(lives.known.usage) else []
        self._hidden: list[_Unaged | _Pooled] = []
        self.as_named: Callable[[Curves], Curves] = lambda curves: curves
        if isinstance(lives, Histories):
            if lives.named_share < 1:
                self.as_named = _Thinning(lives)
            for kind, terms in ((UNAGED, _Unaged), (POOLED, _Pooled)):
                if (rows := lives.kind == kind).any():
                    self._hidden.append(terms(lives.where(rows), lives.usage_per_failure))

    def hidden_total(self, curves: Curves) -> Array:
        """The log-likelihood of all but the known lives, for which callers have faster forms."""
        curves = self.as_named(curves)
        first, *others = (terms.total(curves) for terms in self._hidden)
        return sum(others, first)

    def rows(self, curves: Curves) -> RowTerms:
        curves = self.as_named(curves)
        found = [terms.rows(curves) for terms in (*self._known, *self._hidden)]
        return RowTerms(*(np.concatenate(each, axis=1) for each in zip(*found, strict=True)))

    def renewal_function(self, curves: Curves, usage: Array) -> Array:
        """The failures expected at a position, M, over the ages of the pooled rows."""
        pooled = self._hidden[-1]
        assert isinstance(pooled, _Pooled)
        return pooled.renewal_function(curves, usage)


@lru_cache(maxsize=3)  # each of a cohort's distributions asks
def history_terms(lives: Lives) -> HistoryTerms:
    return HistoryTerms(lives)


def log_likelihood_under(curves: Curves, lives: Lives) -> float:
    """The log-likelihood of any lives or histories under one law."""
    return float(history_terms(lives).rows(curves).log_likelihood[0] @ lives.count)

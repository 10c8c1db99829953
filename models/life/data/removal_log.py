"""A cohort's log: when each machine was watched, and every part that was taken off it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from .histories import KNOWN, POOLED, UNAGED, Histories
from .lives import Lives, tidy
from .positions import UNNAMED, assign_positions

MATERIAL_SHARE = 0.1
"""Removals of one kind change the model once they are this share of all."""
# Taking the oldest part moves the shape by about the share of the failures that are guessed. That
# is harmless while it is small, and under half of the shape's standard error.
_HARMLESS_SHARE, _HARMLESS_ERRORS = 0.05, 0.4
_OF_EACH_REMOVAL = (
    *("machine", "usage", "failed", "slot"),
    *("is_named", "is_repair", "is_counted", "days_ago"),
)


class Spans(NamedTuple):
    """Spans of a machine's age in which `number` of its positions had no known new part."""

    machine: Array
    number: Array
    fitted_at: Array
    """When their parts were last known to be new."""
    follows_removal: Array
    start: Array
    end: Array
    """Infinite for the parts that are still fitted."""
    failed: Array
    removal: Array
    """The removal that ends the span, or −1."""


class Watched(NamedTuple):
    """The pieces of spans that lie in windows. The ages are the machine's."""

    span: Array
    window: Array
    start: Array
    end: Array


@dataclass(frozen=True, eq=False)
class PartLog:
    """One cohort's windows and removals, each sorted by machine and then by usage.

    Machines are numbered from 0, and usage is the machine's age. Every machine has a window, which
    holds its end but not its start. A removal outside all windows only tells when a part was new.
    """

    quantity: Array
    """Positions on each machine."""
    usage_now: Array
    """Each machine's age at the end of its log."""
    window_machine: Array
    window_start: Array
    window_end: Array
    machine: Array
    usage: Array
    failed: Array
    slot: Array
    """The position, from 0. Where `is_named` is false, it is that of the oldest part."""
    is_named: Array
    is_repair: Array
    is_counted: Array
    """False for a removal that its date puts outside the windows, whatever its usage."""
    days_ago: Array
    has_no_age: Array | bool = False
    """For each machine, whether nothing tells how much it had worked before its log."""
    usage_before_log: float = 0.0
    """What those machines are taken to have done by usage 0."""

    @classmethod
    def of(
        cls,
        quantity: Array,
        usage_now: Array,
        windows: tuple[Array, Array, Array],
        machine: Array,
        usage: Array,
        failed: Array,
        named_slot: Array,
        is_repair: Array,
        *,
        is_counted: Array | bool = True,
        days_ago: Array | float = np.nan,
        has_no_age: Array | bool = False,
    ) -> PartLog:
        """Builds the log from removals in any order, whose `named_slot` may be UNNAMED."""
        order = np.lexsort((is_repair, -named_slot, ~failed, usage, machine))
        machine, named_slot = machine[order], named_slot[order]
        slot = assign_positions(machine, named_slot, quantity[machine])
        removals = machine, usage[order], failed[order], slot, named_slot != UNNAMED
        more = (
            np.broadcast_to(each, order.shape)[order] for each in (is_repair, is_counted, days_ago)
        )
        return cls(quantity, usage_now, *windows, *removals, *more, has_no_age=has_no_age)

    def with_positions_taken(self) -> PartLog:
        """The log as if the guessed positions had been named."""
        return replace(self, is_named=np.ones(len(self.usage), bool))

    def without_guesses(self) -> PartLog:
        kept = {name: getattr(self, name)[~self.is_guess] for name in _OF_EACH_REMOVAL}
        return replace(self, **kept)

    def from_first_named(self) -> PartLog:
        """The log with each machine watched only from its first failure that names a position."""
        first, named = np.full(len(self.quantity), np.inf), self.is_named & self.failed
        np.minimum.at(first, self.machine[named], self.usage[named])
        start = np.clip(first[self.window_machine], self.window_start, self.window_end)
        return replace(self, window_start=start)

    @cached_property
    def stop(self) -> Array:
        """Numbers the removals so that those of one machine at one usage are alike."""
        is_new = (np.diff(self.machine, prepend=-1) != 0) | (np.diff(self.usage, prepend=-1) != 0)
        return np.cumsum(is_new) - 1

    @cached_property
    def of_whole_set(self) -> Array:
        return np.bincount(self.stop)[self.stop] >= self.quantity[self.machine]

    @cached_property
    def at_a_failure(self) -> Array:
        return np.bincount(self.stop, self.failed)[self.stop] > 0

    @cached_property
    def has_sound_neighbour(self) -> Array:
        return np.bincount(self.stop, ~self.failed)[self.stop] > 0

    @cached_property
    def is_guess(self) -> Array:
        """The removals that leave open which part it was."""
        return ~self.is_named & ~self.of_whole_set

    @cached_property
    def lacks_positions(self) -> bool:
        guesses = self.is_guess[self.failed & self.is_watched]
        harmless = min(_HARMLESS_SHARE * len(guesses), _HARMLESS_ERRORS * len(guesses) ** 0.5)
        return bool(guesses.sum() > harmless)

    @cached_property
    def window(self) -> Array:
        """The window that each removal lies in, or −1."""
        opens = self.window_machine + 1j * np.where(self.window_start > 0, self.window_start, -1)
        # Complex numbers sort by their real part first.
        found = np.searchsorted(opens, self.machine + 1j * self.usage) - 1
        inside = (self.window_machine[found] == self.machine) & (
            self.usage <= self.window_end[found]
        )
        return np.where(inside & self.is_counted, found, -1)

    @cached_property
    def is_watched(self) -> Array:
        return self.window >= 0

    @cached_property
    def is_first_window(self) -> Array:
        return np.diff(self.window_machine, prepend=-1) != 0

    @cached_property
    def watched_from(self) -> Array:
        """Each machine's age as its first window opens."""
        return self.window_start[self.is_first_window]

    @cached_property
    def last_window(self) -> Array:
        return np.flatnonzero(np.roll(self.is_first_window, -1))

    @cached_property
    def watched_usage(self) -> float:
        """The usage watched, summed over all positions."""
        return float((self.window_end - self.window_start) @ self.quantity[self.window_machine])

    def position_spans(self, renews: Array) -> Spans:
        """The spans between removals at a position. Those that `renews` start a new part."""
        order = np.lexsort((self.slot, self.machine))
        machine, slot = self.machine[order], self.slot[order]
        is_first = (np.diff(machine, prepend=-1) != 0) | (np.diff(slot, prepend=-1) != 0)
        touched = np.bincount(machine[is_first], minlength=len(self.quantity))
        return self._spans(order, is_first, renews[order], np.ones(len(order)), touched)

    @cached_property
    def life_spans(self) -> Spans:
        return self.position_spans(np.ones(len(self.usage), bool))

    @cached_property
    def set_spans(self) -> Spans:
        """The spans from each change of a whole set to the next."""
        order = np.flatnonzero(self.of_whole_set & (np.diff(self.stop, prepend=-1) != 0))
        machine = self.machine[order]
        is_first = np.diff(machine, prepend=-1) != 0
        touched = self.quantity * np.isin(np.arange(len(self.quantity)), machine)
        renews = np.ones(len(order), bool)
        spans = self._spans(order, is_first, renews, self.quantity[machine], touched)
        return spans._replace(failed=np.zeros(len(spans.failed), bool))

    def _spans(
        self, order: Array, is_first: Array, renews: Array, count: Array, touched: Array
    ) -> Spans:
        """The spans that the removals end, those still open after them, and the untouched."""
        usage, machine, index = self.usage[order], self.machine[order], np.arange(len(order))
        renewal = np.maximum.accumulate(np.where(renews | is_first, index, 0))
        built_at = np.zeros(len(self.quantity)) - self.usage_before_log * self.has_no_age
        new_at = np.where(renews[renewal], usage[renewal], built_at[machine])
        is_last, rest = np.roll(is_first, -1), np.flatnonzero(self.quantity > touched)
        n_open = is_last.sum() + len(rest)

        def before(values: Array, at_first: Array) -> Array:
            earlier = np.where(is_first, at_first[machine], np.roll(values, 1))
            return np.concatenate((earlier, values[is_last], at_first[rest]))

        return Spans(
            np.concatenate((machine, machine[is_last], rest)),
            np.concatenate((count, count[is_last], (self.quantity - touched)[rest])),
            before(new_at, built_at),
            np.concatenate((~is_first, np.ones(is_last.sum(), bool), np.zeros(len(rest), bool))),
            before(usage, 0 * built_at),
            np.append(usage, np.full(n_open, np.inf)),
            np.append(self.failed[order] & self.is_watched[order], np.zeros(n_open, bool)),
            np.append(order, np.full(n_open, -1)),
        )

    def watched(
        self, spans: Spans, since: Array | None = None, until: Array | None = None
    ) -> Watched:
        """The pieces of `spans` that were watched.

        `since` and `until` are ages for each machine, outside which nothing counts.
        """
        first = np.searchsorted(self.window_machine, spans.machine)
        number = np.searchsorted(self.window_machine, spans.machine, "right") - first
        span, nth = repeated(number)
        window = first[span] + nth
        start = np.maximum(spans.start[span], self.window_start[window])
        end = np.minimum(spans.end[span], self.window_end[window])
        fails_in_it = spans.failed[span] & (
            np.append(self.window, -1)[spans.removal[span]] == window
        )
        if since is not None:
            start = np.maximum(start, since[spans.machine[span]])
        if until is not None:
            end = np.minimum(end, until[spans.machine[span]])
        keep = (end > start) | (fails_in_it & (end == start) & (start == spans.start[span]))
        return Watched(span[keep], window[keep], start[keep], end[keep])

    def hidden_ages(self, spans: Spans, seen: Watched, *, original: Array) -> tuple[Array, Array]:
        """The ages of each piece's parts between which one may have been replaced unseen.

        In the spans that are `original`, none was before the machine's first window.
        """
        fitted_at = spans.fitted_at[seen.span]
        until = np.maximum(self.window_start[seen.window] - fitted_at, 0)
        return until * (original[seen.span] & self.is_first_window[seen.window]), until

    def named_histories(self, spans: Spans, seen: Watched, *, original: Array) -> Histories:
        fitted_at = spans.fitted_at[seen.span]
        hidden_from, hidden_to = self.hidden_ages(spans, seen, original=original)
        usage, entry = tidy(seen.end - fitted_at), tidy(seen.start - fitted_at)
        return Histories.of(
            usage,
            spans.failed[seen.span] & (seen.end == spans.end[seen.span]),
            # A part that failed as its piece began was at risk for an instant.
            np.minimum(entry, usage * (1 - 1e-9)),
            spans.number[seen.span],
            spans.machine[seen.span],
            np.where(hidden_to > hidden_from, UNAGED, KNOWN),
            np.zeros(len(fitted_at)),
        )

    def pooled_histories(self, seen: Watched, *, original: Array) -> Histories:
        """Histories that pool each machine's positions. `seen` holds pieces of `set_spans`."""
        spans = self.set_spans
        machine, fitted_at = spans.machine[seen.span], spans.fitted_at[seen.span]
        on, at = (each[self.failed & self.is_watched] for each in (self.machine, self.usage))
        ends = machine + 1j * seen.end
        order = np.append(np.argsort(ends), -1)
        piece = order[np.searchsorted(ends[order[:-1]], on + 1j * at)]
        inside = (np.append(machine, -1)[piece] == on) & (at > np.append(seen.start, 0)[piece])
        inside |= (piece >= 0) & (at == 0) & (np.append(machine, -1)[piece] == on)
        at, piece = at[inside], piece[inside]
        rows = np.append(np.arange(len(machine)), piece)
        return Histories.of(
            np.append(seen.end, at) - fitted_at[rows],
            np.arange(len(rows)) >= len(machine),
            np.append(seen.start, at) - fitted_at[rows],
            np.append(spans.number[seen.span], np.ones(len(at))),
            machine[rows],
            np.full(len(rows), POOLED),
            self.hidden_ages(spans, seen, original=original)[0][rows],
        )


def repeated(number: Array) -> tuple[Array, Array]:
    """Each index as often as `number` says, and which of its repeats each one is."""
    index = np.repeat(np.arange(len(number)), number)
    return index, np.arange(len(index)) - (np.cumsum(number) - number)[index]


def simplest(histories: Histories) -> Lives:
    """Plain lives if every one is known, since those have faster and exact estimators."""
    return histories if histories.kind.any() else histories.plain

"""What was watched of a cohort whose log does not give every life."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...numerics.arrays import Array
from .lives import Lives

KNOWN, UNAGED, POOLED = range(3)

# The shape shows in the failures of parts whose age is about known. docs/accuracy.md has the
# coverage that these limits give.
_YOUNG_MEAN_LIVES = 0.5
_FEWEST_YOUNG_FAILURES, _ENOUGH_YOUNG_FAILURES = 5, 20
_ENOUGH_YOUNG_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Histories(Lives):
    """Rows of three kinds, in this order. Ages count from when the parts were last known new.

    KNOWN   A life, as in `Lives`.
    UNAGED  A position's first life under watch, of unknown age: the part may have been replaced
            before `entry`.
    POOLED  `count` positions watched from `entry` to `usage`, where parts fail and are replaced;
            or, with `failed`, a failure at `usage` at one of them.

    `hidden_from` is the age up to which a pooled row's parts are known not to have been replaced.
    `named_share` is the chance that a failure names its position, the same in every row. Under 1,
    the rows run from one named failure to the next, and none is KNOWN.
    `failures_left_out` were watched too, but are in no row.
    """

    kind: Array
    hidden_from: Array
    named_share: float = 1.0
    failures_left_out: int = 0

    @classmethod
    def of(
        cls,
        usage: Array,
        failed: Array,
        entry: Array,
        count: Array,
        machine: Array,
        kind: Array,
        hidden_from: Array,
    ) -> Self:
        rows = cls(usage, usage, failed, entry, count.astype(float), machine, kind, hidden_from)
        return rows.where(np.lexsort((machine, entry, failed, usage, kind)))

    def where(self, keep: Array) -> Self:
        names = "usage", "usage_to", "failed", "entry", "count", "machine", "kind", "hidden_from"
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    def thinned(self, named_share: float) -> Self:
        return replace(self, kind=np.full(len(self.kind), UNAGED), named_share=named_share)

    @cached_property
    def plain(self) -> Lives:
        """The rows as lives with late entry, which is exact if parts do not age."""
        return Lives(self.usage, self.usage_to, self.failed, self.entry, self.count, self.machine)

    @property
    def known(self) -> Lives:
        return self.plain.where(self.kind == KNOWN)

    @cached_property
    def is_pooled(self) -> bool:
        return bool((self.kind == POOLED).any())

    @property
    def estimator(self) -> str:
        if self.named_share < 1:
            return "some_positions"
        if not self.is_pooled:
            return "unknown_ages"
        is_late = ~self.failed & (self.entry > self.hidden_from)
        return "no_positions_or_ages" if is_late.any() else "no_positions"

    @property
    def chance_count(self) -> Array:
        return np.where((self.kind == POOLED) & ~self.failed, 0, self.count)

    @cached_property
    def usage_per_failure(self) -> float:
        """The mean life, once parts have been replaced a few times. Before that it is rough."""
        return float((self.usage - self.entry) @ self.count) / max(self.failures, 1)

    @cached_property
    def _end_of_youth(self) -> Array:
        return self.hidden_from + _YOUNG_MEAN_LIVES * self.usage_per_failure

    @cached_property
    def _young_until(self) -> Array:
        young = np.where(self.kind == POOLED, self._end_of_youth, np.inf)
        return young.clip(self.entry, self.usage)

    @cached_property
    def young_failures(self) -> float:
        """How many failures tell of the shape: those of young parts, were the rate steady."""
        young = float((self._young_until - self.entry) @ self.count) / self.usage_per_failure
        return young * self.named_share**2

    @property
    def shows_shape(self) -> bool:
        """Whether a shape can be fitted: not from a steady stream of unnamed failures alone."""
        fewest = min(_FEWEST_YOUNG_FAILURES, _ENOUGH_YOUNG_SHARE * self.failures)
        return self.young_failures >= fewest

    @property
    def settles_shape(self) -> bool:
        """Whether young failures are enough for a shape. If not, its estimate runs high."""
        watched = self.failures + self.failures_left_out
        enough = min(_ENOUGH_YOUNG_FAILURES, _ENOUGH_YOUNG_SHARE * watched)
        return self.young_failures >= enough

    @property
    def unaged_share(self) -> float:
        """Of the usage watched, that on positions whose parts may have been replaced unseen."""
        usage = (self.usage - self.entry) * self.count
        is_unaged = (self.kind != KNOWN) & (self.entry > self.hidden_from)
        return float(usage @ is_unaged / max(usage.sum(), 1e-300))

    @property
    def settled(self) -> Lives:
        """What was watched after the parts' youth, when failures come once in a mean life."""
        later = replace(self.plain, entry=self._young_until).where(self.usage > self._end_of_youth)
        return later if later.failures else self.plain

"""What the finders see of a table, and what they say: proposals of a role for a column.

Scores add up. From CLEAR, a column is read. From LIKELY, it is read and asked about. From
POSSIBLE, it is only asked about.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....schemas.inputs import INPUTS
from ....schemas.questions import DecidedBy
from ....schemas.settings.sources import Source
from ..apply.table import SheetTable
from ..others import Others
from .profile import Profile, profiles_of

CLEAR, LIKELY, POSSIBLE, UNFIT = 0.99, 0.49, 0.19, -3.0


class Proposal(NamedTuple):
    """Evidence for or against a role, in tables of some `kinds`. It may tell the `unit` too."""

    column: int
    role: str
    score: float
    reason: DecidedBy = "cells"
    kinds: Collection[str] = INPUTS.keys()
    unit: str = ""


@dataclass(frozen=True)
class Survey:
    """A sample of a table, with what is set for it and what other tables have shown."""

    table: SheetTable
    block: Source
    others: Others

    @cached_property
    def columns(self) -> dict[int, Profile]:
        """Those that have a header, or are mostly filled."""
        found = profiles_of(self.table, range(len(self.table.headers)))
        return {own.index: own for own in found if own.header or own.fullness > 0.5}

    def profile(self, index: int) -> Profile:
        """Of any column, even a nameless and empty one that the user names."""
        return self.columns.get(index) or profiles_of(self.table, [index])[0]

    @property
    def headers(self) -> list[str]:
        return [profile.header for profile in self.columns.values()]

    def holding(self, content: str) -> list[Profile]:
        return [profile for profile in self.columns.values() if profile.content == content]

    @cached_property
    def n_rows(self) -> int:
        return next((profile.n_rows for profile in self.columns.values()), 0)


@dataclass(frozen=True)
class Timeline:
    """The table's likeliest columns of machines and dates, which put its rows in order."""

    machine: Profile | None
    date: Profile | None
    n_rows: int

    @cached_property
    def machines(self) -> np.ndarray:
        """Each row's machine, as a number. A blank is the machine above."""
        if self.machine is None:
            return np.zeros(self.n_rows, int)
        ids = self.machine.ids
        return ids[np.maximum.accumulate(np.where(ids < 0, 0, np.arange(len(ids))))]

    @cached_property
    def days(self) -> np.ndarray:
        """Each row's day. With no dates, the rows are taken to be a month apart."""
        if self.date is None or not np.isfinite(self.date.days).any():
            return 31.0 * np.arange(self.n_rows)
        return np.floor(self.date.days)

    def steps(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From each of a machine's days to its next: the rise, the later value, and the gap."""
        order = np.lexsort((values, self.days, self.machines))
        order = order[~np.isnan(values + self.days)[order]]
        gaps = np.diff(self.days[order])
        counts = (np.diff(self.machines[order]) == 0) & (gaps > 0)
        return np.diff(values[order])[counts], values[order][1:][counts], gaps[counts]

    @cached_property
    def is_daily(self) -> bool:
        """Whether each machine has a row on most days, as a log of work has."""
        gaps = self.steps(np.zeros(self.n_rows))[2]
        return self.machine is not None and len(gaps) > 5 and bool((gaps == 1).mean() > 0.7)

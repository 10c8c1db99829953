"""Turns meter readings as they were typed into totals that only rise.

The readings that are kept are the longest chain in which no step falls or outruns the clock.
The chain may restart on a new meter, at a price, so that a typo or two is never taken for one.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Flags, Floats, Integers

_ROUNDING = 1.0  # 1234.6 followed by 1234 is no fall
_LONGEST_FAULT = 12  # more bad readings in a row than this are taken for another meter
# Prices in readings: a meter that starts again from zero is far likelier than any other leap.
_NEW_METER_PRICE, _LEAP_PRICE = 0.9, 2.5


class Verdict(IntEnum):
    KEPT = 0
    PLACEHOLDER = 1
    OUT_OF_LINE = 2
    NEW_METER = 3  # kept, and counted from zero
    LEAP = 4  # kept, but the usage since the reading before is unknown
    COPIED = 5  # an earlier reading, copied forward until the meter was next looked at


@dataclass(frozen=True)
class CleanReadings:
    """Meter readings after cleaning.

    `total` continues across a change of meter, and is NaN for a reading that is set aside.
    """

    total: Floats
    verdict: NDArray[np.int8]


def clean_readings(
    machine: Integers, day: Integers, reading: Floats, *, work_before: Floats, most_a_day: float
) -> CleanReadings:
    """Judges readings sorted by machine, day and value. `work_before` is logged on earlier days."""
    verdict = np.zeros(len(reading), np.int8)
    verdict[_placeholders(machine, day, reading, work_before, most_a_day)] = Verdict.PLACEHOLDER
    real = np.flatnonzero(verdict == Verdict.KEPT)
    verdict[real[_copies(machine[real], day[real], reading[real], most_a_day)]] = Verdict.COPIED
    real = np.flatnonzero(verdict == Verdict.KEPT)
    chain = _Chain(machine[real], day[real], reading[real], most_a_day)
    for start, stop in chain.troubled_stretches():
        chain.resolve(start, stop)
    verdict[real] = chain.verdict
    total = np.full(len(reading), np.nan)
    total[real] = chain.totals()
    return CleanReadings(total, verdict)


def running_maximum(group: Integers, values: Floats) -> Floats:
    """The greatest value so far within each run of equal `group`."""
    values = values.copy()
    falls = (values[1:] < values[:-1]) & (group[1:] == group[:-1])
    fallen = np.unique(group[1:][falls])
    edges = np.searchsorted(group, fallen), np.searchsorted(group, fallen, "right")
    for start, stop in zip(*edges, strict=True):
        np.maximum.accumulate(values[start:stop], out=values[start:stop])
    return values


def _placeholders(
    machine: Integers, day: Integers, reading: Floats, work_before: Floats, most_a_day: float
) -> Flags:
    """Marks the readings that only fill a cell.

    A 0 or 1 is real only as a machine's first reading, with a true one within reach after it.
    """
    doubtful = (reading == 0) | (reading == 1)
    true_ones = np.flatnonzero(~doubtful)
    first = np.flatnonzero(doubtful & (np.diff(machine, prepend=-1) != 0) & (work_before <= 1))
    if len(true_ones):
        following = true_ones[np.minimum(np.searchsorted(true_ones, first), len(true_ones) - 1)]
        in_reach = reading[following] <= most_a_day * (day[following] - day[first] + 1)
        doubtful[first[(machine[following] == machine[first]) & in_reach]] = False
    return doubtful


def _copies(machine: Integers, day: Integers, reading: Floats, most_a_day: float) -> Flags:
    """Repeats of a reading, where the next one is within reach of the first but not of the last."""
    is_new = (np.diff(reading, prepend=np.nan) != 0) | (np.diff(machine, prepend=-1) != 0)
    starts = np.flatnonzero(is_new)
    first, following = starts[:-1], starts[1:]
    rise = reading[following] - reading[first]
    catches_up = (
        (machine[following] == machine[first])
        & (rise > most_a_day * (day[following] - day[following - 1] + 1))
        & (rise <= most_a_day * (day[following] - day[first] + 1))
    )
    # A typo is not borne out by the reading after it.
    later = np.minimum(following + 1, len(reading) - 1)
    catches_up &= (reading[later] >= reading[following]) | (machine[later] != machine[first])
    return ~is_new & np.append(catches_up, False)[np.cumsum(is_new) - 1]


class _Chain:
    def __init__(
        self, machine: Integers, day: Integers, reading: Floats, most_a_day: float
    ) -> None:
        self.machine, self.day, self.reading, self.most_a_day = machine, day, reading, most_a_day
        self.verdict = np.zeros(len(reading), np.int8)
        self.restarts: list[tuple[int, float]] = []  # where, and what to add from there on

    def troubled_stretches(self) -> list[tuple[int, int]]:
        """Index ranges around the impossible steps; the rest of a log needs no search."""
        rise, days = np.diff(self.reading), np.diff(self.day) + 1
        impossible = (rise < -_ROUNDING) | (rise > self.most_a_day * days)
        stretches: list[tuple[int, int]] = []
        for step in np.flatnonzero(impossible & (np.diff(self.machine) == 0)).tolist():
            first, end = self._span_of_machine(step)
            start, stop = max(first, step - _LONGEST_FAULT), min(end, step + 2 + _LONGEST_FAULT)
            if stretches and start < stretches[-1][1]:
                start = stretches.pop()[0]
            stretches.append((start, stop))
        return stretches

    def _span_of_machine(self, index: int) -> tuple[int, int]:
        first, end = np.searchsorted(self.machine, self.machine[index] + np.arange(2))
        return int(first), int(end)

    def resolve(self, start: int, stop: int) -> None:
        """Finds the best chain through one stretch by dynamic programming."""
        day, reading = self.day[start:stop].tolist(), self.reading[start:stop].tolist()
        size = stop - start
        first, end = self._span_of_machine(start)

        def follows(i: int, j: int) -> bool:
            return -_ROUNDING <= reading[j] - reading[i] <= self.most_a_day * (day[j] - day[i] + 1)

        rises = [reading[j + 1] - reading[j] for j in range(size - 1) if follows(j, j + 1)]
        usual_reach = 2 * max([self.most_a_day, *rises])

        def link(i: int, j: int) -> tuple[float, Verdict]:
            if follows(i, j):
                return 0, Verdict.KEPT
            if j + 1 == size or not follows(j, j + 1):  # no later reading bears it out
                return np.inf, Verdict.LEAP
            if reading[j] <= min(usual_reach, self.most_a_day * (day[j] - day[i] + 1)):
                return _NEW_METER_PRICE, Verdict.NEW_METER
            return _LEAP_PRICE, Verdict.LEAP

        # Where the log goes on soundly beyond the stretch, the chain must join it.
        score = [1.0 if j == 0 or start == first else -np.inf for j in range(size)]
        came_from = [(-1, Verdict.KEPT)] * size
        for j in range(1, size):
            for i in range(j):
                if i >= j - _LONGEST_FAULT - 1 or i == 0:
                    price, how = link(i, j)
                    if score[i] + 1 - price > score[j]:
                        score[j], came_from[j] = score[i] + 1 - price, (i, how)
        # Of equal chains, the one that ends lowest invents the least usage.
        ends = range(size) if stop == end else [size - 1]
        j = max(ends, key=lambda j: (score[j], -reading[j]))
        self.verdict[start:stop] = Verdict.OUT_OF_LINE
        while j >= 0:
            i, how = came_from[j]
            self.verdict[start + j] = how
            if how != Verdict.KEPT:
                carried = reading[i] - (reading[j] if how == Verdict.LEAP else 0)
                self.restarts.append((start + j, carried))
            j = i

    def totals(self) -> Floats:
        total = self.reading.copy()
        for index, carried in self.restarts:
            total[index : self._span_of_machine(index)[1]] += carried
        kept = self.verdict != Verdict.OUT_OF_LINE
        total[kept] = running_maximum(self.machine[kept], total[kept])
        total[~kept] = np.nan
        return total

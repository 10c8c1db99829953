"""A fleet's usage in one unit on any day, from work done, meter readings, or both.

Two scales meet here. *Work* is what the log says was done, plus what the meter shows where no
work is logged; it gives the hours of a season. *Usage* is the machine's age on its meter; it
gives the ages of parts. Work is stretched between readings so that usage meets every one.
Machines are numbered from 0 and days are whole numbers, so that one sorted key serves a fleet.
"""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Flags, Floats, Integers
from .meters import running_maximum

MICRO = 1_000_000  # work is summed in whole millionths, which leaves no floating-point noise
_DAYS = 1 << 23  # more than lie between any two dates
NO_DAY = -_DAYS // 2
# A first reading within this share of the work logged before it shows drift, not an earlier life.
_DRIFT = 0.25


def _key(machine: Integers, day: Integers | int) -> Integers:
    key = np.multiply(machine, _DAYS, dtype=np.int64)
    key += day
    return key


class WorkLog:
    """Work by machine and day, in any order. A day may have several rows.

    A period's work comes spread over its days, and only its last day `ends_record`.
    """

    def __init__(
        self,
        n_machines: int,
        machine: Integers,
        day: Integers,
        micro: Integers,
        ends_record: Flags | None = None,
    ) -> None:
        # A large fleet has ten million rows, so each array is made once and then changed in place.
        self._keys = _key(machine, day)
        order = np.argsort(self._keys, kind="stable")
        self._keys.sort(kind="stable")
        is_daily = ends_record is None or ends_record.all()
        self.record_keys = self._keys if is_daily else self._keys[np.asarray(ends_record)[order]]
        self._sum = np.zeros(len(order) + 1, np.int64)
        np.take(micro, order, out=self._sum[1:], mode="clip")
        np.cumsum(self._sum, out=self._sum)
        edges = np.searchsorted(self._keys, _key(np.arange(n_machines + 1), NO_DAY))
        self._base = self._sum[edges[:-1]]
        self.has_work = edges[1:] > edges[:-1]
        self.first_day = self._days(edges[:-1], self.has_work, -NO_DAY)
        self.last_day = self._days(edges[1:] - 1, self.has_work, NO_DAY)

    def _days(self, rows: Integers, is_found: Flags, otherwise: int) -> Integers:
        days = np.full(len(rows), otherwise)
        days[is_found] = (self._keys[rows[is_found]] - NO_DAY) % _DAYS + NO_DAY
        return days

    def before(self, machine: Integers, day: Integers) -> Floats:
        """Work logged on earlier days."""
        rows = np.searchsorted(self._keys, _key(machine, day))
        return (self._sum[rows] - self._base[machine]) / MICRO

    def latest_day(self, machine: Integers, day: Integers) -> Integers:
        """The last day up to `day` that has a row, or NO_DAY."""
        rows = np.searchsorted(self._keys, _key(machine, day), "right") - 1
        return self._days(rows, day >= self.first_day[machine], NO_DAY)


@dataclass(frozen=True)
class Readings:
    """Clean meter totals, sorted by machine, day and total."""

    machine: Integers
    day: Integers
    total: Floats
    at_day_end: Flags  # else taken at an event, some time during the day


class UsageLog:
    """Each machine's usage on any day.

    Days outside `first_day` to `last_day` get the usage at the nearer end.
    """

    def __init__(self, log: WorkLog, readings: Readings) -> None:
        self._log, self._machine, self._total = log, readings.machine, readings.total
        machine, day = readings.machine, readings.day
        machines = np.arange(len(log.has_work))
        self._first = np.searchsorted(machine, machines)
        self._last = np.searchsorted(machine, machines, "right") - 1
        self.has_meter = self._last >= self._first
        first, last = self._first[self.has_meter], self._last[self.has_meter]
        self.first_day, self.last_day = log.first_day.copy(), log.last_day.copy()
        self.first_day[self.has_meter] = np.minimum(log.first_day[self.has_meter], day[first])
        self.last_day[self.has_meter] = np.maximum(log.last_day[self.has_meter], day[last])
        self.is_logged = log.has_work | self.has_meter

        self._time = np.maximum.accumulate(
            _key(machine, day) + np.where(readings.at_day_end, 1, 0.5)
        )
        latest = log.before(machine, day + 1)
        earliest = np.where(readings.at_day_end, latest, log.before(machine, day))
        unlogged = self._find_unlogged_work(readings, earliest, latest)
        self._work = self._place_readings(earliest + unlogged, latest + unlogged)

        self.start = np.zeros(len(machines))
        self.start[self.has_meter] = self._total[first] - self._work[first]
        # A meter that shows far less than the log was fitted later, and is carried on from it.
        refitted = self.start[self.has_meter] < -self._work[first] / 2
        self.carried = np.zeros(len(machines))
        self.carried[machines[self.has_meter][refitted]] = -self.start[self.has_meter][refitted]
        self._total = self._total + self.carried[machine]
        self.start[self.has_meter] *= self.start[self.has_meter] > _DRIFT * self._work[first]
        self.start = np.abs(self.start)  # no negative zero

    def _find_unlogged_work(self, readings: Readings, earliest: Floats, latest: Floats) -> Floats:
        """The meter's rise where no work is logged, summed up to each reading."""
        log, machine, day = self._log, readings.machine, readings.day
        worked = log.latest_day(machine, day)
        before_log = day < log.first_day[machine]
        stands_alone = (readings.at_day_end & (worked != day)) | (day > log.last_day[machine])
        log_starts = _key(machine, log.first_day[machine])
        leads_in = (self._time < log_starts)[:-1] & ~before_log[1:]
        counts = (np.diff(machine) == 0) & ((stands_alone | before_log)[1:] | leads_in)
        rise = np.diff(readings.total) - (latest[1:] - earliest[:-1])
        micro = np.zeros(len(day), np.int64)
        micro[1:] = np.round(np.where(counts, np.maximum(rise, 0), 0) * MICRO)
        total = np.cumsum(micro)

        # It is spread evenly over the days that the work log does not cover.
        to = np.flatnonzero(micro)
        log_stops = _key(machine[to], worked[to] + 1)
        since = self._time[to - 1]
        self._gap_start = np.where(leads_in[to - 1], since, np.maximum(since, log_stops))
        self._gap_end = np.where(leads_in[to - 1], log_starts[to], self._time[to])
        self._gap_machine, self._gap_work = machine[to], micro[to] / MICRO
        total = (total - total[self._first[machine]]) / MICRO
        self._gap_total = total[to]
        return total

    def _place_readings(self, earliest: Floats, latest: Floats) -> Floats:
        """The work done at each reading: where in its day's work the meter best fits the log."""
        if not len(earliest):
            return earliest
        first = self._first[self.has_meter]
        least = np.maximum.reduceat(self._total - latest, first)
        most = np.minimum.reduceat(self._total - earliest, first)
        drifts = least > most
        least = np.where(drifts, (self._total - latest)[first], least)
        most = np.where(drifts, (self._total - earliest)[first], most)
        offset = np.zeros(len(self.has_meter))
        offset[self.has_meter] = np.where((least <= 0) & (most >= 0), 0, (least + most) / 2)
        work = np.clip(self._total - offset[self._machine], earliest, latest)
        return running_maximum(self._machine, work)

    def work_by(self, machine: Integers, day: Integers, share_of_day: float) -> Floats:
        """Work from the start of the machine's log until `share_of_day` of `day` has passed."""
        work = self._log.before(machine, day + int(share_of_day))
        if share_of_day % 1:
            work += share_of_day * (self._log.before(machine, day + 1) - work)
        if len(self._gap_start):
            time = _key(machine, day) + share_of_day
            gap = np.searchsorted(self._gap_start, time, "right") - 1
            length = np.maximum(self._gap_end[gap] - self._gap_start[gap], 1e-9)
            ahead = np.clip((self._gap_end[gap] - time) / length, 0, 1)
            unlogged = self._gap_total[gap] - ahead * self._gap_work[gap]
            work += np.where((gap >= 0) & (self._gap_machine[gap] == machine), unlogged, 0)
        return work

    def count_records(self, machine: Integers) -> Integers:
        """How many rows of work and readings each machine has."""
        edges = _key(machine, NO_DAY), _key(machine + 1, NO_DAY)
        first, end = np.searchsorted(self._log.record_keys, edges)
        return end - first + self._last[machine] + 1 - self._first[machine]

    def records_around(self, machine: Integers, day: Integers) -> tuple[Integers, Integers]:
        """The last day before `day` whose usage is on record, and the first from `day` on.

        Between the two, the usage is only interpolated.
        """
        before, after = self.first_day[machine] - 1, self.last_day[machine]
        origin = _key(machine, 0)
        for keys in (self._log.record_keys, np.ceil(self._time).astype(np.int64) - 1):
            if len(keys):
                place = np.searchsorted(keys, origin + day)
                earlier = keys[np.maximum(place - 1, 0)] - origin
                later = keys[np.minimum(place, len(keys) - 1)] - origin
                before = np.where(earlier < day, np.maximum(before, earlier), before)
                after = np.where(later >= day, np.minimum(after, later), after)
        return before, after

    def usage_at(self, machine: Integers, day: Integers, share_of_day: float) -> Floats:
        """The machine's age at that moment, on the scale of its meter."""
        work = self.work_by(machine, day, share_of_day)
        if not len(self._time):
            return work
        time = _key(machine, day) + share_of_day
        after = np.searchsorted(self._time, time, "right")
        has_before, has_after = after > self._first[machine], after <= self._last[machine]
        before, after = after - 1, np.minimum(after, len(self._time) - 1)
        from_work = np.where(has_before, self._work[before], 0)
        from_usage = np.where(has_before, self._total[before], self.start[machine])
        worked = self._work[after] - from_work
        with np.errstate(divide="ignore", invalid="ignore"):
            by_time = (time - self._time[before]) / (self._time[after] - self._time[before])
            share = np.where(worked > 0, (work - from_work) / worked, has_before * by_time)
        between = from_usage + np.clip(np.nan_to_num(share), 0, 1) * (
            self._total[after] - from_usage
        )
        return np.where(has_after, between, from_usage + np.maximum(work - from_work, 0))

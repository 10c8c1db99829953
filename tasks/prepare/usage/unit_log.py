"""The usage of a fleet in one unit, as the rows of the usage tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....messages import message
from ....models.fleet.usage import UsageLog
from ....models.numerics.arrays import Flags, Floats, Integers
from ....schemas.inputs import METER_COLUMNS
from ....schemas.names import NO_MODEL
from ....schemas.notice import Notice

_YEAR = 365
_GRACE_DAYS = 7  # operations are often handed in a few days after the failures
_USUAL_YEARS = 3  # how far back a machine's usual usage is averaged
_STEADY_CHANGE = 1.05  # of a model's work, in each of those years
_DECIMALS = 6  # floating-point noise must make no false ties or gaps


@dataclass
class UnitLog:
    """The machines that log usage in one unit."""

    unit: str
    log: UsageLog
    machines: pd.DataFrame
    own_readings: pd.Series  # by the row_key of the event
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.number = self.machines.index.to_numpy()
        self.first_day = self.log.first_day[self.number]
        self.last_day = self.log.last_day[self.number]
        self.work = self.log.work_by(self.number, self.last_day, 1)
        self.earlier = np.zeros(len(self.log.start))
        self.earlier[self.number] = self._usage_before_log()

    def _age(self, machine: Integers, day: Integers, share_of_day: float) -> Floats:
        usage = self.log.usage_at(machine, day, share_of_day)
        return np.round(usage + self.earlier[machine], _DECIMALS)

    def _start_age(self, machine: Integers) -> Floats:
        return np.round(self.log.start[machine] + self.earlier[machine], _DECIMALS)

    def summary(self, today: int, horizon_days: int) -> pd.DataFrame:
        start, end = self._start_age(self.number), self._age(self.number, self.last_day, 1)
        self._compare_meter_with_work(end - start)
        records = self.log.count_records(self.number)
        ahead = {days: self._usage_ahead(today, days) for days in {horizon_days, _YEAR}}
        return pd.DataFrame(
            {
                "machine_no": self.number,
                "first_day": self.first_day,
                "last_day": self.last_day,
                "start_usage": start,
                "end_usage": end,
                "horizon_usage": np.round(ahead[horizon_days], _DECIMALS),
                "yearly_usage": np.round(ahead[_YEAR], _DECIMALS),
                "from_operations": self.machines["from_operations"].to_numpy(),
                "has_meter": self.log.has_meter[self.number],
                "days_a_record": (self.last_day - self.first_day) / np.maximum(records - 1, 1),
                "work_logged": self.work,
                "assumed_usage": self.machines["assumed_usage"].to_numpy(),
            }
        )

    def periods(self, edges: Integers) -> pd.DataFrame:
        row, edge = np.nonzero(
            (edges[:-1] <= self.last_day[:, None]) & (edges[1:] > self.first_day[:, None])
        )
        machine, last_day = self.number[row], np.minimum(edges[edge + 1] - 1, self.last_day[row])
        is_first = np.diff(row, prepend=-1) > 0
        work, end = self.log.work_by(machine, last_day, 1), self._age(machine, last_day, 1)
        return pd.DataFrame(
            {
                "machine_no": machine,
                "first_day": np.maximum(edges[edge], self.first_day[row]),
                "last_day": last_day,
                "work": work - np.where(is_first, 0, np.roll(work, 1)),
                "start_usage": np.where(is_first, self._start_age(machine), np.roll(end, 1)),
                "end_usage": end,
            },
            copy=False,
        )

    def at_events(self, events: pd.DataFrame) -> pd.DataFrame:
        """The machine's usage at each event: its own reading, else the earlier days' work
        plus half of that day's.
        """
        events = events[events["machine_no"].isin(self.number)]
        machine, day = events["machine_no"].to_numpy(), events["day"].to_numpy()
        own = self.own_readings.reindex(events["row_key"]).to_numpy() + self.earlier[machine]
        is_after = day > self.log.last_day[machine] + _GRACE_DAYS
        before, after = self.log.records_around(machine, day)
        # An event that is known only by its month is as unsure as that month's usage.
        earliest, latest = events["earliest_day"].to_numpy(), events["latest_day"].to_numpy()
        began, ended = self._age(machine, earliest, 0), self._age(machine, latest, 1)
        day_usage = ended - began
        # In a daily log the records lie at those same two moments.
        for ages, record_day, day_ended in ((began, before, earliest - 1), (ended, after, latest)):
            rows = record_day != day_ended
            ages[rows] = self._age(machine[rows], record_day[rows], 1)
        record_usage = ended - began
        usage, is_unread = np.round(own, _DECIMALS), np.isnan(own)
        usage[is_unread] = self._age(machine[is_unread], day[is_unread], 0.5)
        return pd.DataFrame(
            {
                "row_key": events["row_key"],
                "usage": usage,
                "outside_log": is_after.astype(int) - (day < self.log.first_day[machine]),
                "has_reading": ~is_unread,
                "day_usage": day_usage,
                "record_usage": np.maximum(record_usage, day_usage * (latest > earliest)),
                "days_from_record": np.minimum(day - before, np.abs(after - day)),
            },
            copy=False,
        )

    def _usage_before_log(self) -> Floats:
        """Estimates the usage before the log of a machine with no meter, from its usual work
        since commissioning.
        """
        years_before = (self.first_day - self.machines["commissioned_day"].to_numpy()) // _YEAR
        years_logged = (self.last_day - self.first_day) // _YEAR + 1
        usage = years_before * self.work / years_logged
        usage = np.where((years_before > 0) & ~self.log.has_meter[self.number], usage, 0)
        unit, meter = self.unit, METER_COLUMNS[self.unit]
        for name, age in zip(self.machines["machine_id"][usage > 0], usage[usage > 0], strict=True):
            text = message("prepare.age_assumed", machine=name, age=age, unit=unit, meter=meter)
            self.notices.append(Notice("age_assumed", text, subject=name))
        return usage

    def _work_between(self, since: Integers, until: Integers) -> Floats:
        return self.log.work_by(self.number, until, 0) - self.log.work_by(self.number, since, 0)

    def _usage_ahead(self, today: int, horizon_days: int) -> Floats:
        """Forecasts each machine's usage from the same part of its recent years, or from
        others' if it is new.
        """
        whole_years, rest_days = divmod(horizon_days, _YEAR)
        done, seen = [], []
        for years_ago in range(1, _USUAL_YEARS + 2):
            since = np.full(len(self.number), today + 1 - years_ago * _YEAR)
            year = self._work_between(since, since + _YEAR)
            done.append(whole_years * year + self._work_between(since, since + rest_days))
            # A year with no work at all is a hole in the log, or no usual year.
            seen.append((self.first_day <= since) & (year > 0))
        growth = self._growth(np.array(done), np.array(seen))
        done, seen = done[:_USUAL_YEARS], seen[:_USUAL_YEARS]
        years_seen = np.sum(seen, axis=0)
        is_new: Flags = years_seen == 0
        usual = np.sum(done, axis=0, where=np.array(seen)) / np.where(is_new, np.nan, years_seen)
        usual *= growth ** ((years_seen + 1) / 2)
        # Readings at stops end with the last stop, and the work went on at its own pace.
        days = np.minimum(self.last_day - self.first_day, _USUAL_YEARS * _YEAR)
        by_pace = ~self.machines["from_operations"].to_numpy() & (days >= _YEAR)
        pace = self._work_between(self.last_day + 1 - days, self.last_day + 1) / days.clip(1)
        usual, is_new = np.where(by_pace, pace * horizon_days, usual), is_new & ~by_pace
        models = self.machines["model"]
        peers = pd.Series(usual).groupby(models.to_numpy()).transform("median").to_numpy()
        for model in set(models[is_new & np.isnan(peers)]) if horizon_days == _YEAR else ():
            text = message("prepare.short_usage_history", model=model, unit=self.unit)
            if model == NO_MODEL:
                text = message("prepare.short_usage_history_unknown", unit=self.unit)
            self.notices.append(Notice("short_usage_history", text, "info", model))
        return np.where(is_new, np.fmax(done[0], peers), usual)

    def _growth(self, done: Floats, seen: Flags) -> Floats:
        """The yearly factor on each machine's work, where its model's has only grown, or shrunk.

        The arguments have a row for each year, the latest first.
        """
        model = pd.factorize(self.machines["model"])[0]
        # A log that begins with a season holds all of that year's work.
        is_whole = seen[:-1].all(axis=0) & (done[-1] > done[-2] / 2)
        totals = np.array([np.bincount(model, year * is_whole) for year in done])
        steps = (totals[:-1] + 1e-9) / (totals[1:] + 1e-9)
        is_steady = (steps > _STEADY_CHANGE).all(axis=0) | (steps < 1 / _STEADY_CHANGE).all(axis=0)
        return np.where(is_steady, np.median(steps, axis=0).clip(0.75, 1.25), 1)[model]

    def _compare_meter_with_work(self, metered: Floats) -> None:
        for row in np.flatnonzero(np.abs(metered - self.work) > 0.1 * self.work):
            name = self.machines["machine_id"].iloc[row]
            text = message(
                "prepare.meter_disagrees",
                machine=name,
                metered=metered[row],
                worked=self.work[row],
                unit=self.unit,
            )
            self.notices.append(Notice("meter_disagrees", text, subject=name))

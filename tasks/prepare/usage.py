"""Works out each machine's usage in each unit: in all, by season, at each event, and ahead."""

from datetime import date

import numpy as np
import pandas as pd

from ...messages import message
from ...models.limits import Flags, Floats, Integers
from ...models.usage import UsageLog, WorkLog
from ...schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from ...schemas.notice import Notice
from ...schemas.results.fleet import MACHINES
from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, Outputs, step
from .meters import trusted_readings

_YEAR = 365
_GRACE_DAYS = 7  # operations are often handed in a few days after the failures
_USUAL_YEARS = 3  # how far back a machine's usual usage is averaged
_DECIMALS = 6  # floating-point noise must make no false ties or gaps


@step(
    "steps.measure_usage",
    reads=[t.FLEET, t.OPERATIONS, t.FAILURES, t.MAINTENANCE, t.EVENTS, t.LOG_FACTS],
    writes=[
        t.MACHINE_USAGE,
        t.SEASON_USAGE,
        t.EVENT_USAGE,
        t.MACHINE_UNITS,
        t.MODEL_UNITS,
        t.COUNTED_FAILURES,
        MACHINES,
        t.SET_ASIDE,
        t.PENDING_NOTICES,
    ],
)
def measure_usage(tables: Inputs, settings: Settings) -> Outputs:
    fleet = tables.frame(
        "SELECT machine_no, machine_id, model, day_of(commissioned_on)::DOUBLE AS commissioned_day"
        " FROM fleet"
    ).set_index("machine_no")
    tables.execute("usage_tables.sql")
    notices: list[Notice] = []
    if len(fleet):
        fleet = fleet.reindex(range(fleet.index.max() + 1))
        for unit in WORK_COLUMNS:
            _measure_unit(tables, settings, unit, fleet, notices)
    tables.execute(
        "calendar.sql", horizon_days=settings.horizon_days, season_start=settings.season_start
    )
    return {t.PENDING_NOTICES: notices}


def _measure_unit(
    tables: Inputs, settings: Settings, unit: str, fleet: pd.DataFrame, notices: list[Notice]
) -> None:
    columns = tables.execute("daily_work.sql", work=WORK_COLUMNS[unit]).fetchnumpy()
    work = WorkLog(len(fleet), **{name: np.asarray(cells) for name, cells in columns.items()})
    del columns
    readings, row_keys = trusted_readings(tables, unit, work, fleet["commissioned_day"].to_numpy())
    log = UsageLog(work, readings)
    machine = np.flatnonzero(log.is_logged)
    end = log.usage_at(machine, log.last_day[machine], 1)
    # A lone reading measures no usage.
    usable = work.has_work[machine] | (end > log.start[machine])
    machine, end = machine[usable], end[usable]
    if not len(machine):
        return

    earlier = np.zeros(len(fleet))
    earlier[machine] = _usage_before_log(notices, unit, log, fleet.iloc[machine])
    from_operations = work.has_work.copy()
    from_operations[readings.machine[readings.at_day_end & (row_keys >= 0)]] = True
    summary = {
        "machine_no": machine,
        "first_day": log.first_day[machine],
        "last_day": log.last_day[machine],
        "start_usage": np.round(log.start[machine] + earlier[machine], _DECIMALS),
        "end_usage": np.round(end + earlier[machine], _DECIMALS),
        "horizon_usage": np.round(
            _usage_ahead(tables, settings, notices, unit, log, fleet.iloc[machine]), _DECIMALS
        ),
        "from_operations": from_operations[machine],
    }
    tables.append("machine_usage", pd.DataFrame(summary), unit=unit)
    tables.append("season_usage", _season_usage(settings, log, machine), unit=unit)
    at_events = ~readings.at_day_end
    own = pd.Series(
        (readings.total + log.carried[readings.machine])[at_events], row_keys[at_events]
    )
    tables.append("event_usage", _event_usage(tables, log, machine, own, earlier), unit=unit)
    _compare_meter_with_work(notices, unit, log, fleet.iloc[machine], end)


def _work_between(log: UsageLog, machine: Integers, since: Integers, until: Integers) -> Floats:
    return log.work_by(machine, until, 0) - log.work_by(machine, since, 0)


def _whole_work(log: UsageLog, machine: Integers) -> Floats:
    return log.work_by(machine, log.last_day[machine], 1)


def _usage_before_log(
    notices: list[Notice], unit: str, log: UsageLog, machines: pd.DataFrame
) -> Floats:
    """With no meter to tell, a machine is taken to have worked as usual since commissioning."""
    machine = machines.index.to_numpy()
    years_before = (log.first_day[machine] - machines["commissioned_day"].to_numpy()) // _YEAR
    years_logged = (log.last_day[machine] - log.first_day[machine]) // _YEAR + 1
    usage = years_before * _whole_work(log, machine) / years_logged
    usage = np.where((years_before > 0) & ~log.has_meter[machine], usage, 0)
    for machine_id, assumed in zip(
        machines["machine_id"][usage > 0], usage[usage > 0], strict=True
    ):
        text = message(
            "prepare.age_assumed",
            machine=machine_id,
            age=assumed,
            unit=unit,
            meter=METER_COLUMNS[unit],
        )
        notices.append(Notice("age_assumed", text, subject=machine_id))
    return usage


def _usage_ahead(
    tables: Inputs,
    settings: Settings,
    notices: list[Notice],
    unit: str,
    log: UsageLog,
    machines: pd.DataFrame,
) -> Floats:
    """What each machine did in the same part of recent years; if it is new, what others did."""
    machine = machines.index.to_numpy()
    tomorrow = tables.value("SELECT day_of(today) FROM log_facts") + 1
    whole_years, rest_days = divmod(settings.horizon_days, _YEAR)
    done, seen = [], []
    for years_ago in range(1, _USUAL_YEARS + 1):
        since = np.full(len(machine), tomorrow - years_ago * _YEAR)
        done.append(
            whole_years * _work_between(log, machine, since, since + _YEAR)
            + _work_between(log, machine, since, since + rest_days)
        )
        seen.append(log.first_day[machine] <= since)
    years_seen = np.sum(seen, axis=0)
    is_new: Flags = years_seen == 0
    usual = np.sum(done, axis=0, where=np.array(seen)) / np.where(is_new, np.nan, years_seen)
    fellows = pd.Series(usual).groupby(machines["model"].to_numpy()).transform("median").to_numpy()
    for model in set(machines["model"][is_new & np.isnan(fellows)]):
        text = message("prepare.short_usage_history", model=model, unit=unit)
        notices.append(Notice("short_usage_history", text, "info", model))
    return np.where(is_new, np.fmax(done[0], fellows), usual)


def _season_usage(settings: Settings, log: UsageLog, machine: Integers) -> pd.DataFrame:
    epoch = date(1970, 1, 1).toordinal()
    first, last = (
        date.fromordinal(epoch + day).year
        for day in (log.first_day[machine].min(), log.last_day[machine].max())
    )
    years = np.arange(first - 1, last + 2)
    begins = np.array([f"{year:04d}-{settings.season_start}" for year in years], "datetime64[D]")
    day = begins.astype(np.int64)
    row, season = np.nonzero(
        (day[:-1] <= log.last_day[machine, None]) & (day[1:] > log.first_day[machine, None])
    )
    usage = np.round(_work_between(log, machine[row], day[season], day[season + 1]), _DECIMALS)
    return pd.DataFrame({"machine_no": machine[row], "year": years[season], "usage": usage})


def _event_usage(
    tables: Inputs, log: UsageLog, logged: Integers, own_readings: pd.Series, earlier: Floats
) -> pd.DataFrame:
    """An event's own reading, else the work of earlier days plus half of that day's."""
    events = tables.frame("SELECT row_key, machine_no, day_of(date) AS day FROM events")
    events = events[events["machine_no"].isin(logged)]
    machine, day = events["machine_no"].to_numpy(), events["day"].to_numpy()
    own = own_readings.reindex(events["row_key"]).to_numpy()
    usage = np.where(np.isnan(own), log.usage_at(machine, day, 0.5), own) + earlier[machine]
    side = (day > log.last_day[machine] + _GRACE_DAYS).astype(int) - (day < log.first_day[machine])
    return pd.DataFrame(
        {"row_key": events["row_key"], "usage": np.round(usage, _DECIMALS), "outside_log": side}
    )


def _compare_meter_with_work(
    notices: list[Notice], unit: str, log: UsageLog, machines: pd.DataFrame, end: Floats
) -> None:
    machine = machines.index.to_numpy()
    worked, metered = _whole_work(log, machine), end - log.start[machine]
    for row in np.flatnonzero(np.abs(metered - worked) > 0.1 * worked):
        machine_id = machines["machine_id"].iloc[row]
        text = message(
            "prepare.meter_disagrees",
            machine=machine_id,
            metered=metered[row],
            worked=worked[row],
            unit=unit,
        )
        notices.append(Notice("meter_disagrees", text, subject=machine_id))

"""Works out each machine's usage in each unit: in all, by season, at each event, and ahead."""

from datetime import date

import numpy as np
import pandas as pd

from ...models.limits import Flags, Floats, Integers
from ...models.usage import UsageLog, WorkLog
from ...schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from ...schemas.notice import Notice
from ...warehouse.database import script
from ..run import Run
from .meters import trusted_readings

_YEAR = 365
_GRACE_DAYS = 7  # operations are often handed in a few days after the failures
_USUAL_YEARS = 3  # how far back a machine's usual usage is averaged
_DECIMALS = 6  # floating-point noise must make no false ties or gaps


def measure_usage(run: Run) -> None:
    """Fills the temporary tables machine_usage, season_usage and event_usage."""
    fleet = run.store.frame(
        "SELECT machine_no, machine_id, model, day_of(commissioned_on)::DOUBLE AS commissioned_day"
        " FROM fleet"
    ).set_index("machine_no")
    if len(fleet):
        fleet = fleet.reindex(range(fleet.index.max() + 1))
        for unit in WORK_COLUMNS:
            _measure_unit(run, unit, fleet)
    run.store.run_script("calendar", horizon_days=run.settings.horizon_days)


def _measure_unit(run: Run, unit: str, fleet: pd.DataFrame) -> None:
    query = script("daily_work").format(work=WORK_COLUMNS[unit])
    columns = run.store.connection.execute(query).fetchnumpy()
    work = WorkLog(len(fleet), **{name: np.asarray(cells) for name, cells in columns.items()})
    del columns
    readings, row_keys = trusted_readings(run, unit, work, fleet["commissioned_day"].to_numpy())
    log = UsageLog(work, readings)
    machine = np.flatnonzero(log.is_logged)
    end = log.usage_at(machine, log.last_day[machine], 1)
    # A lone reading measures no usage.
    usable = work.has_work[machine] | (end > log.start[machine])
    machine, end = machine[usable], end[usable]
    if not len(machine):
        return

    earlier = np.zeros(len(fleet))
    earlier[machine] = _usage_before_log(run, unit, log, fleet.iloc[machine])
    from_operations = work.has_work.copy()
    from_operations[readings.machine[readings.at_day_end & (row_keys >= 0)]] = True
    summary = {
        "machine_no": machine,
        "first_day": log.first_day[machine],
        "last_day": log.last_day[machine],
        "start_usage": np.round(log.start[machine] + earlier[machine], _DECIMALS),
        "end_usage": np.round(end + earlier[machine], _DECIMALS),
        "horizon_usage": np.round(_usage_ahead(run, unit, log, fleet.iloc[machine]), _DECIMALS),
        "from_operations": from_operations[machine],
    }
    run.store.append("machine_usage", pd.DataFrame(summary), unit=unit)
    run.store.append("season_usage", _season_usage(run, log, machine), unit=unit)
    at_events = ~readings.at_day_end
    own = pd.Series(
        (readings.total + log.carried[readings.machine])[at_events], row_keys[at_events]
    )
    run.store.append("event_usage", _event_usage(run, log, machine, own, earlier), unit=unit)
    _compare_meter_with_work(run, unit, log, fleet.iloc[machine], end)


def _work_between(log: UsageLog, machine: Integers, since: Integers, until: Integers) -> Floats:
    return log.work_by(machine, until, 0) - log.work_by(machine, since, 0)


def _whole_work(log: UsageLog, machine: Integers) -> Floats:
    return log.work_by(machine, log.last_day[machine], 1)


def _usage_before_log(run: Run, unit: str, log: UsageLog, machines: pd.DataFrame) -> Floats:
    """With no meter to tell, a machine is taken to have worked as usual since commissioning."""
    machine = machines.index.to_numpy()
    years_before = (log.first_day[machine] - machines["commissioned_day"].to_numpy()) // _YEAR
    years_logged = (log.last_day[machine] - log.first_day[machine]) // _YEAR + 1
    usage = years_before * _whole_work(log, machine) / years_logged
    usage = np.where((years_before > 0) & ~log.has_meter[machine], usage, 0)
    for machine_id, assumed in zip(
        machines["machine_id"][usage > 0], usage[usage > 0], strict=True
    ):
        message = (
            f"Machine {machine_id} was commissioned over a year before its log begins. Its age "
            f"then is taken as {assumed:,.0f} {unit}, from its usual yearly work. "
            f"One {METER_COLUMNS[unit]} reading would settle it."
        )
        run.notices.add(Notice("age_assumed", message, subject=machine_id))
    return usage


def _usage_ahead(run: Run, unit: str, log: UsageLog, machines: pd.DataFrame) -> Floats:
    """What each machine did in the same part of recent years; if it is new, what others did."""
    machine = machines.index.to_numpy()
    tomorrow = run.store.value("SELECT day_of(getvariable('today'))") + 1
    whole_years, rest_days = divmod(run.settings.horizon_days, _YEAR)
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
        message = (
            f"No {model} has a full year of usage in {unit}, so the spares forecast takes the "
            "usage so far as a year's. If the season is not over, set horizon for its cohorts."
        )
        run.notices.add(Notice("short_usage_history", message, "info", model))
    return np.where(is_new, np.fmax(done[0], fellows), usual)


def _season_usage(run: Run, log: UsageLog, machine: Integers) -> pd.DataFrame:
    epoch = date(1970, 1, 1).toordinal()
    first, last = (
        date.fromordinal(epoch + day).year
        for day in (log.first_day[machine].min(), log.last_day[machine].max())
    )
    years = np.arange(first - 1, last + 2)
    begins = np.array(
        [f"{year:04d}-{run.settings.season_start}" for year in years], "datetime64[D]"
    )
    day = begins.astype(np.int64)
    row, season = np.nonzero(
        (day[:-1] <= log.last_day[machine, None]) & (day[1:] > log.first_day[machine, None])
    )
    usage = np.round(_work_between(log, machine[row], day[season], day[season + 1]), _DECIMALS)
    return pd.DataFrame({"machine_no": machine[row], "year": years[season], "usage": usage})


def _event_usage(
    run: Run, log: UsageLog, logged: Integers, own_readings: pd.Series, earlier: Floats
) -> pd.DataFrame:
    """An event's own reading, else the work of earlier days plus half of that day's."""
    events = run.store.frame("SELECT row_key, machine_no, day_of(date) AS day FROM events")
    events = events[events["machine_no"].isin(logged)]
    machine, day = events["machine_no"].to_numpy(), events["day"].to_numpy()
    own = own_readings.reindex(events["row_key"]).to_numpy()
    usage = np.where(np.isnan(own), log.usage_at(machine, day, 0.5), own) + earlier[machine]
    side = (day > log.last_day[machine] + _GRACE_DAYS).astype(int) - (day < log.first_day[machine])
    return pd.DataFrame(
        {"row_key": events["row_key"], "usage": np.round(usage, _DECIMALS), "side": side}
    )


def _compare_meter_with_work(
    run: Run, unit: str, log: UsageLog, machines: pd.DataFrame, end: Floats
) -> None:
    machine = machines.index.to_numpy()
    worked, metered = _whole_work(log, machine), end - log.start[machine]
    for row in np.flatnonzero(np.abs(metered - worked) > 0.1 * worked):
        machine_id = machines["machine_id"].iloc[row]
        message = (
            f"The meter of machine {machine_id} rose by {metered[row]:,.0f} {unit} while its "
            f"logged work is {worked[row]:,.0f} {unit}. Part lives follow the meter, and "
            "readiness the logged work. Look for missing or repeated operations."
        )
        run.notices.add(Notice("meter_disagrees", message, subject=machine_id))

"""Works out each machine's usage in each unit: in all, by month, at each event, and ahead."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from ...models.limits import Integers
from ...models.usage import UsageLog, WorkLog
from ...schemas.inputs import WORK_COLUMNS
from ...schemas.results.fleet import MACHINES
from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, Outputs, step
from .meters import NO_ROW, trusted_readings
from .unit_log import UnitLog


@step(
    "steps.measure_usage",
    reads=[t.FLEET, t.OPERATIONS, t.WORK_LINES, t.STOP_LINES, t.HISTORIES, t.CATALOGUE, t.CUTOFF],
    writes=[
        t.MACHINE_USAGE,
        t.USAGE_PERIODS,
        t.EVENT_USAGE,
        t.MACHINE_UNITS,
        t.MODEL_UNITS,
        t.TODAY,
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
    edges = _period_edges(tables, settings)
    tables.put("period_edges", pd.DataFrame({"day": edges}))
    units = []
    if len(fleet):
        fleet = fleet.reindex(range(fleet.index.max() + 1))
        units = [found for unit in WORK_COLUMNS if (found := _unit_log(tables, unit, fleet))]
    tables.execute("today.sql", season_start=settings.season_start)
    today = tables.value("SELECT day_of(today) FROM today")
    events = tables.frame(
        "SELECT row_key, machine_no, day_of(date) AS day,"
        " day_of(if(day_is_unknown, date_trunc('month', date)::DATE, date)) AS earliest_day,"
        " day_of(if(day_is_unknown, last_day(date), date)) AS latest_day"
        " FROM work_lines WHERE date IS NOT NULL ORDER BY machine_no, day"
    )
    for found in units:
        tables.append("machine_usage", found.summary(today, settings.horizon_days), unit=found.unit)
        tables.append("usage_periods", found.periods(edges), unit=found.unit)
        tables.append("event_usage", found.at_events(events), unit=found.unit)
    tables.execute("histories.sql")
    tables.execute("calendar.sql", horizon_days=settings.horizon_days)
    return {t.PENDING_NOTICES: [notice for found in units for notice in found.notices]}


def _period_edges(tables: Inputs, settings: Settings) -> Integers:
    """The days on which a month, a season or a span of the failure log begins."""
    first, last = tables.rows(
        "SELECT min(first_date), greatest(max(last_date), max(as_of)::DATE) FROM fleet, cutoff"
    )[0]
    years = range(max(first.year - 1, 1), min(last.year + 2, 10_000)) if first else ()
    starts = {settings.season_start, *(f"{month:02d}-01" for month in range(1, 13))}
    days = [date.fromisoformat(f"{year:04d}-{start}") for year in years for start in starts]
    for block in (settings, *settings.cohorts.values()):
        days += filter(None, [block.failures_from])
        days += [day + timedelta(1) for day in [block.failures_to] if day and day < date.max]
    return np.unique(np.array(days, "datetime64[D]").astype(np.int64))


def _unit_log(tables: Inputs, unit: str, fleet: pd.DataFrame) -> UnitLog | None:
    columns = tables.execute("daily_work.sql", work=WORK_COLUMNS[unit]).fetchnumpy()
    work = WorkLog(len(fleet), **{name: np.asarray(cells) for name, cells in columns.items()})
    del columns
    readings, row_keys = trusted_readings(tables, unit, work, fleet["commissioned_day"].to_numpy())
    log = UsageLog(work, readings)
    machine = np.flatnonzero(log.is_logged)
    # A lone reading measures no usage.
    rises = log.usage_at(machine, log.last_day[machine], 1) > log.start[machine]
    machine = machine[work.has_work[machine] | rises]
    if not len(machine):
        return None
    from_operations = work.has_work.copy()
    from_operations[readings.machine[readings.at_day_end & (row_keys != NO_ROW)]] = True
    assumed = np.zeros(len(fleet))
    zeros = np.flatnonzero(row_keys == NO_ROW)
    assumed[readings.machine[zeros]] = readings.total[zeros + 1]
    at_events = ~readings.at_day_end
    totals = readings.total + log.carried[readings.machine]
    machines = fleet.assign(from_operations=from_operations, assumed_usage=assumed).iloc[machine]
    return UnitLog(unit, log, machines, pd.Series(totals[at_events], row_keys[at_events]))

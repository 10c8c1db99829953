"""Works out each machine's usage in each unit: in all, by month, at each event, and ahead."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....models.fleet.usage import UsageLog, WorkLog
from ....models.numerics.arrays import Integers
from ....schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from ....schemas.results.fleet import MACHINES
from ....schemas.settings import Settings
from ...engine.parallel import map_on_threads
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import CUTOFF
from ...tables import PENDING_NOTICES, SET_ASIDE
from ..merge.tables import CATALOGUE, FLEET, HISTORIES, OPERATIONS
from ..stops.tables import STOP_LINES, WORK_LINES
from .meters import NO_ROW, report_readings, trusted_readings
from .tables import (
    ABSENCES,
    EVENT_USAGE,
    MACHINE_UNITS,
    MACHINE_USAGE,
    MODEL_UNITS,
    TODAY,
    USAGE_PERIODS,
)
from .unit_log import UnitLog


class _Logged(NamedTuple):
    """The columns of daily_work.sql and readings.sql."""

    unit: str
    work: dict[str, np.ndarray]
    readings: dict[str, np.ndarray]


@step(
    "steps.measure_usage",
    reads=[
        FLEET,
        OPERATIONS,
        WORK_LINES,
        STOP_LINES,
        HISTORIES,
        CATALOGUE.only("model", "life_unit"),
        CUTOFF,
    ],
    settings=["season_start", "horizon_days", "failures_from", "failures_to", "cohorts"],
    writes=[
        MACHINE_USAGE,
        USAGE_PERIODS,
        EVENT_USAGE,
        MACHINE_UNITS,
        MODEL_UNITS,
        TODAY,
        ABSENCES,
        MACHINES,
        SET_ASIDE,
        PENDING_NOTICES,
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
    events = tables.frame(
        "SELECT row_key, machine_no, day_of(date) AS day,"
        " day_of(if(day_is_unknown, date_trunc('month', date)::DATE, date)) AS earliest_day,"
        " day_of(if(day_is_unknown, last_day(date), date)) AS latest_day"
        " FROM work_lines WHERE date IS NOT NULL ORDER BY machine_no, day"
    )
    fleet = fleet.reindex(range(fleet.index.max() + 1 if len(fleet) else 0))

    def measure(logged: _Logged) -> tuple[UnitLog | None, pd.DataFrame, dict[str, pd.DataFrame]]:
        found, doubted = _unit_log(logged, fleet)
        rows = found and {
            "usage_periods": found.periods(edges),
            "event_usage": found.at_events(events),
        }
        return found, doubted, rows or {}

    units, logs = list(WORK_COLUMNS) if len(fleet) else [], []
    measured = map_on_threads(measure, (_logged(tables, unit) for unit in units))
    for unit, (found, doubted, rows) in zip(units, measured, strict=True):
        logs += filter(None, [found])
        report_readings(tables, unit, doubted)
        for name, frame in rows.items():
            tables.append(name, frame, unit=unit)
    tables.execute("today.sql", season_start=settings.season_start)
    today = tables.value("SELECT day_of(today) FROM today")
    for found in logs:
        tables.append("machine_usage", found.summary(today, settings.horizon_days), unit=found.unit)
    tables.execute("histories.sql")
    tables.execute("silences.sql")
    tables.execute("calendar.sql", horizon_days=settings.horizon_days)
    return {PENDING_NOTICES: [notice for found in logs for notice in found.notices]}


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


def _logged(tables: Inputs, unit: str) -> _Logged:
    def arrays(sql: str) -> dict[str, np.ndarray]:
        found = tables.execute(sql, work=WORK_COLUMNS[unit], meter=METER_COLUMNS[unit])
        return {name: np.asarray(cells) for name, cells in found.fetchnumpy().items()}

    return _Logged(unit, arrays("daily_work.sql"), arrays("readings.sql"))


def _unit_log(logged: _Logged, fleet: pd.DataFrame) -> tuple[UnitLog | None, pd.DataFrame]:
    """Builds the usage log in one unit, or None if no machine has one.

    Also gives the doubted readings.
    """
    unit, work = logged.unit, WorkLog(len(fleet), **logged.work)
    logged.work.clear()  # it is large
    readings, row_keys, doubted = trusted_readings(
        logged.readings, unit, work, fleet["commissioned_day"].to_numpy()
    )
    log = UsageLog(work, readings)
    machine = np.flatnonzero(log.is_logged)
    # A lone reading measures no usage.
    rises = log.usage_at(machine, log.last_day[machine], 1) > log.start[machine]
    machine = machine[work.has_work[machine] | rises]
    if not len(machine):
        return None, doubted
    from_operations = work.has_work.copy()
    from_operations[readings.machine[readings.at_day_end & (row_keys != NO_ROW)]] = True
    assumed = np.zeros(len(fleet))
    zeros = np.flatnonzero(row_keys == NO_ROW)
    assumed[readings.machine[zeros]] = readings.total[zeros + 1]
    at_events = ~readings.at_day_end
    totals = readings.total + log.carried[readings.machine]
    machines = fleet.assign(from_operations=from_operations, assumed_usage=assumed).iloc[machine]
    own_readings = pd.Series(totals[at_events], row_keys[at_events])
    return UnitLog(unit, log, machines, own_readings), doubted

"""Reads one kind of meter across the logs, and reports the readings that cannot be right."""

import numpy as np
import pandas as pd

from ....models.fleet.meters import Verdict, clean_readings
from ....models.fleet.usage import Readings, WorkLog
from ....models.numerics.arrays import Floats, Integers
from ....schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from ...engine.step import Inputs

# Round the clock, at 100 ha/h or 150 km/h.
MOST_A_DAY = {"h": 24.0, "ha": 2400.0, "km": 3600.0}
NO_ROW = -1

# Each verdict's notice code and wording.
_FINDINGS = {
    Verdict.PLACEHOLDER: ("meter_placeholder", "prepare.meter_placeholder"),
    Verdict.OUT_OF_LINE: ("meter_typo", "prepare.meter_typo"),
    Verdict.NEW_METER: ("meter_replaced", "prepare.meter_replaced"),
    Verdict.LEAP: ("meter_leap", "prepare.meter_leap"),
    Verdict.COPIED: ("meter_copied", "prepare.meter_copied"),
}


def trusted_readings(
    typed: dict[str, np.ndarray], unit: str, log: WorkLog, commissioned_day: np.ndarray
) -> tuple[Readings, Integers, pd.DataFrame]:
    """Cleans the readings of readings.sql.

    Gives the totals, the row of each, and the doubted readings.
    """
    machine, day, reading, row_key = (typed[n] for n in ("machine", "day", "reading", "row_key"))
    clean = clean_readings(
        machine, day, reading, work_before=log.before(machine, day), most_a_day=MOST_A_DAY[unit]
    )
    kept = ~np.isnan(clean.total)
    machine, day, total = machine[kept], day[kept], clean.total[kept]

    new = _first_readings_of_new(machine, day, total, commissioned_day, MOST_A_DAY[unit])
    new = new[~log.has_work[machine[new]]]  # logged work tells where a meter began
    readings = Readings(
        machine=np.insert(machine, new, machine[new]),
        day=np.insert(day, new, commissioned_day[machine[new]] - 1),
        total=np.insert(total, new, 0),
        at_day_end=np.insert(typed["at_day_end"][kept], new, True),
    )
    doubted = _doubted(row_key, reading, clean.verdict)
    return readings, np.insert(row_key[kept], new, NO_ROW), doubted


def _first_readings_of_new(
    machine: Integers, day: Integers, total: Floats, commissioned_day: Floats, most_a_day: float
) -> Integers:
    """Finds the first readings of meters that began at 0: on machines commissioned in the
    year before.
    """
    first = np.flatnonzero(np.diff(machine, prepend=-1))
    days_in_service = day[first] - commissioned_day[machine[first]] + 1
    in_reach = total[first] <= most_a_day * days_in_service
    # One that was bought second-hand shows far more than it goes on to do in a year.
    last = np.append(first[1:], len(day))[: len(first)] - 1
    later_years, later_usage = (day[last] - day[first]) / 365, total[last] - total[first]
    is_second_hand = (later_years >= 1) & (total[first] * later_years > 2.5 * later_usage)
    return first[(days_in_service <= 365) & in_reach & ~is_second_hand]


def _doubted(row_key: Integers, reading: np.ndarray, verdict: np.ndarray) -> pd.DataFrame:
    # A run of copies is reported once, at its first row.
    is_copy = verdict == Verdict.COPIED
    doubted = np.flatnonzero((verdict != Verdict.KEPT) & ~(is_copy & np.roll(is_copy, 1)))
    return pd.DataFrame(
        [_FINDINGS[Verdict(code)] for code in verdict[doubted]], columns=["code", "wording"]
    ).assign(
        row_key=row_key[doubted],
        value=[f"{value:.15g}" for value in reading[doubted]],
        is_lost=np.isin(verdict[doubted], [Verdict.PLACEHOLDER, Verdict.OUT_OF_LINE]),
    )


def report_readings(tables: Inputs, unit: str, doubted: pd.DataFrame) -> None:
    if len(doubted):
        measures = ", ".join([*WORK_COLUMNS.values(), *METER_COLUMNS.values()])
        tables.put("doubted_readings", doubted)
        tables.execute("meter_findings.sql", meter=METER_COLUMNS[unit], measures=measures)

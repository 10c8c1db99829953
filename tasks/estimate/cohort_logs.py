"""From a cohort's rows to the lives and the log that the life models read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...models.life.data.lives import Lives, as_lives
from ...models.life.data.removal_log import PartLog
from ...models.life.fit.choose_estimator import InterpretedLog
from ...models.numerics.arrays import Array

LIFE_COLUMNS = ("usage", "usage_to", "failed", "entry", "count")
INTERVAL_COLUMNS = ("usage_from", "usage_to", "failed", "suspended")
WINDOW_COLUMNS = (
    "machine",
    "quantity",
    "has_no_age",
    "usage_now",
    "usage_year_ago",
    "horizon_usage",
    "start_usage",
    "end_usage",
)
REMOVAL_COLUMNS = (
    "machine",
    "usage",
    "failed",
    "named_slot",
    "is_repair",
    "is_counted",
    "days_ago",
)

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class CohortLog:
    """A log, with each machine's age a year ago and its usage ahead (NaN if out of service)."""

    parts: PartLog
    usage_year_ago: Array
    horizon_usage: Array


@dataclass(frozen=True)
class Evidence:
    """One cohort's rows of the table `lives`, and its log if it has one."""

    life_columns: Columns
    log: CohortLog | None

    def lives(self, reading: InterpretedLog | None) -> Lives:
        """The lives or histories to fit, when the log is read in this way."""
        if reading and not reading.is_as_traced:
            return reading.lives
        columns = self.life_columns
        return as_lives(
            columns["usage"],
            columns["failed"],
            entry=columns["entry"],
            usage_to=np.where(columns["failed"] == 1, columns["usage_to"], np.nan),
            count=columns["count"],
            machine_id=columns["machine_id"],
        )


def evidence_by_cohort(
    lives: pd.DataFrame | None, windows: pd.DataFrame | None, removals: pd.DataFrame | None
) -> Callable[[str], Evidence]:
    lives_of = columns_by("cohort", lives, (*LIFE_COLUMNS, "horizon_usage"), ("machine_id",))
    windows_of = columns_by("cohort", windows, WINDOW_COLUMNS)
    removals_of = columns_by("cohort", removals, REMOVAL_COLUMNS)
    return lambda name: Evidence(lives_of(name), log_of(windows_of(name), removals_of(name)))


def log_of(windows: Columns, removals: Columns) -> CohortLog | None:
    """The log, from windows in order of machine and usage. None for lives given as such."""
    if not len(windows["machine"]):
        return None
    numbers, first, machine = np.unique(windows["machine"], True, True)
    parts = PartLog.of(
        windows["quantity"][first].astype(int),
        windows["usage_now"][first],
        (machine, windows["start_usage"], windows["end_usage"]),
        np.searchsorted(numbers, removals["machine"]),
        removals["usage"],
        removals["failed"] == 1,
        removals["named_slot"].astype(int),
        removals["is_repair"] == 1,
        is_counted=removals["is_counted"] == 1,
        days_ago=removals["days_ago"],
        has_no_age=windows["has_no_age"][first] == 1,
    )
    return CohortLog(parts, windows["usage_year_ago"][first], windows["horizon_usage"][first])


def columns_by(
    key: str | list[str],
    frame: pd.DataFrame | None,
    numbers: tuple[str, ...],
    texts: tuple[str, ...] = (),
) -> Callable[[Any], Columns]:
    """A look-up of one subject's columns, as arrays."""
    if frame is None or frame.empty:
        return lambda _: {name: np.zeros(0) for name in (*numbers, *texts)}
    blank = np.full(len(frame), np.nan)
    columns = {
        name: frame[name].to_numpy(float, na_value=np.nan) if name in frame else blank
        for name in numbers
    }
    columns |= {name: frame[name].to_numpy(object) if name in frame else blank for name in texts}
    rows: Any = frame.groupby(key, observed=True).indices
    nothing = np.zeros(0, dtype=int)
    return lambda name: {k: column[rows.get(name, nothing)] for k, column in columns.items()}

"""Readiness of each machine and model by season, and the components that cost the most of it."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ...messages import message
from ...models.fleet.readiness import RepairTimes, changing_flow_readiness, readiness_of
from ...models.numerics.count_limits import count_limits
from ...schemas.results.readiness import COMPONENT_DOWNTIME, MACHINE_READINESS, MODEL_READINESS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.stops.tables import LOG_FACTS, STOP_COMPONENTS
from ..prepare.usage.tables import MODEL_UNITS
from ..prepare.windows.tables import TOTALS, WATCHED_FAILURES
from ..tables import unmarked

# A machine's scatter of repair times leans on its model's, worth this many repairs at the most.
_BORROWED_REPAIRS = 10


@step(
    "steps.assess_readiness",
    reads=[TOTALS, WATCHED_FAILURES, STOP_COMPONENTS, MODEL_UNITS, LOG_FACTS],
    settings=["confidence", "mission_hours"],
    writes=map(unmarked, [MACHINE_READINESS, MODEL_READINESS, COMPONENT_DOWNTIME]),
)
def assess_readiness(tables: Inputs, settings: Settings) -> Outputs:
    totals = tables.frame("FROM totals ORDER BY model, machine_id NULLS FIRST, season")
    rows = _readiness(settings, totals, tables.value("SELECT has_failure_log FROM log_facts"))
    of_machine = rows["machine_id"].notna()
    return {
        unmarked(MACHINE_READINESS): rows.loc[of_machine, MACHINE_READINESS.column_names],
        unmarked(MODEL_READINESS): rows.loc[~of_machine, MODEL_READINESS.column_names],
        unmarked(COMPONENT_DOWNTIME): tables.frame("component_downtime.sql"),
    }


def _readiness(settings: Settings, totals: pd.DataFrame, has_failure_log: bool) -> pd.DataFrame:
    confidence = settings.confidence
    failures = totals["failures"].where(np.full(len(totals), has_failure_log))
    usage = totals["usage"].where(totals["usage"] > 0)
    hours = usage.where(totals["unit"] == "h")
    of_model = _model_rows(totals)
    repair_hours = totals["repair_hours"].where((failures == 0) | (of_model["n_known"] > 0))
    estimates = readiness_of(
        hours.where(failures.notna()),
        failures,
        _repair_times(totals, of_model, repair_hours),
        mission_hours=settings.mission_hours,
        confidence=confidence,
    )
    rows = totals.assign(
        hours=totals["usage"].where(totals["unit"] == "h"),
        failures=failures,
        technical_failures=totals["technical_failures"].where(failures.notna()),
        technological_failures=failures - totals["technical_failures"],
        repairs_missing=failures - totals["n_known"],
        repair_hours=repair_hours,
        technical_utilisation=hours / (hours + repair_hours + totals["maintenance_hours"]),
        availability_with_waiting=hours / (hours + repair_hours + totals["waiting_hours"]),
        **asdict(estimates),
    )
    for cause in ("technical", "technological"):
        count = rows[f"{cause}_failures"]
        low, high = count_limits(count, confidence)
        for suffix, value in (("", count), ("_low", low), ("_high", high)):
            rows[f"{cause}_rate{suffix}"] = value / usage.where(count.notna())
    low, high = count_limits(failures, confidence)
    for suffix, value in (("", failures), ("_low", high), ("_high", low)):
        rows[f"mtbf{suffix}"] = usage / np.where(value > 0, value, np.nan)
    standing = repair_hours + totals["waiting_hours"] + totals["maintenance_hours"]
    share = standing / (24 * totals["calendar_days"])
    rows["calendar_availability"] = 1 - share.where(share <= 1)
    rows["changing_flow_readiness"] = _changing_flow(rows)
    troubles = {
        "no_failure_log": failures.isna(),
        "no_usage": usage.isna(),
        "no_hours": hours.isna(),
        "no_failures": failures == 0,
        "no_repair_times": repair_hours.isna(),
        "too_few_failures": rows["readiness_low"].isna(),
    }
    rows["status"] = np.select(list(troubles.values()), list(troubles), "ok")
    notes = {status: message(f"indicators.readiness.{status}") for status in troubles}
    estimated = (rows["repairs_missing"] > 0) & (rows["status"] == "ok")
    rows["note"] = rows["status"].map(notes).mask(estimated, message("indicators.times_estimated"))
    return rows


def _model_rows(totals: pd.DataFrame) -> pd.DataFrame:
    """For each row, the repair totals of all its model's machines and seasons."""
    columns = ["n_known", "n_logs", "sum_logs", "sum_squares", "failures", "repair_hours"]
    whole_lives = totals[totals["machine_id"].notna() & (totals["season"] == "all")]
    by_model = whole_lives.groupby("model")[columns].sum()
    return by_model.reindex(totals["model"]).set_axis(totals.index)


def _repair_times(
    totals: pd.DataFrame, of_model: pd.DataFrame, repair_hours: pd.Series
) -> RepairTimes:
    def scatter(sums: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        squares = sums["sum_squares"] - sums["sum_logs"] ** 2 / sums["n_logs"]
        return squares.clip(lower=0).fillna(0), (sums["n_logs"] - 1).clip(lower=0)

    own_squares, own_freedom = scatter(totals)
    model_squares, model_freedom = scatter(of_model)
    borrowed = (model_freedom - own_freedom).clip(upper=_BORROWED_REPAIRS)
    freedom = own_freedom + borrowed
    variance = (own_squares + borrowed * model_squares / model_freedom) / freedom
    # With no repair of its own, the model's mean stands in for the lower limit of readiness.
    model_mean = (of_model["repair_hours"] / of_model["failures"]).where(of_model["n_known"] > 0)
    return RepairTimes(
        mean_hours=(repair_hours / totals["failures"]).fillna(model_mean).to_numpy(float),
        n_known=totals["n_known"].clip(lower=1).to_numpy(float),
        log_variance=variance.to_numpy(float),
        degrees_of_freedom=freedom.to_numpy(float),
    )


def _changing_flow(rows: pd.DataFrame) -> pd.Series:
    """Readiness under a flow that changes by season.

    Only each `all` row has it, from the seasons above it.
    """
    readiness = np.full(len(rows), np.nan)
    flows, repairs = 1 / rows["mtbf_hours"].to_numpy(float), rows["mttr_hours"].to_numpy(float)
    ends = np.flatnonzero(rows["season"] == "all")
    for start, end in zip(np.append(0, ends + 1), ends, strict=False):
        if end > start and not np.isnan(flows[start:end] + repairs[start:end]).any():
            readiness[end] = changing_flow_readiness(flows[start:end], repairs[start:end])
    return pd.Series(readiness, rows.index)

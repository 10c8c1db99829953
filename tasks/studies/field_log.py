"""What the studies take from the log, beyond the components' hourly rates.

Nothing is read until a study asks for it.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...models.life.fit.cohort_model import WHOLE_LOG
from ...models.life.laws.tabulated import Law
from ...models.numerics.arrays import Array
from ...models.numerics.count_limits import count_limits
from ...schemas.names import name_key
from ...schemas.results import RESULTS
from ...schemas.settings import Settings
from ..engine.step import Inputs
from ..estimate.cohort_logs import evidence_by_cohort
from ..estimate.fit_rows import records_of
from ..estimate.gather import EVIDENCE, evidence_of
from ..estimate.stored_model import StoredModel
from ..prepare.merge.tables import FAILURES, FLEET
from ..prepare.removals.tables import MACHINE_PARTS, PART_WINDOWS, REMOVALS
from ..prepare.stops.tables import STOP_COMPONENTS, STOP_LINES
from ..prepare.usage.tables import MACHINE_USAGE
from ..prepare.windows.tables import TOTALS, WATCHED_FAILURES

Row = dict[str, Any]

LOG_TABLES = (
    RESULTS["cohort_models"],  # as marked by the doubts
    *EVIDENCE,
    FLEET.only("machine_no", "model"),
    MACHINE_USAGE.only("machine_no", "unit", "first_day", "last_day", "start_usage", "end_usage"),
    MACHINE_PARTS.only("part_no", "model", "component", "unit"),
    PART_WINDOWS.only("part_no", "start_usage", "end_usage"),
    REMOVALS.only("part_no", "stop_key", "failed", "window_no"),
    TOTALS.only("machine_id", "model", "season", "unit", "usage", "failures"),
    WATCHED_FAILURES,
    STOP_COMPONENTS.only("stop_key", "component"),
    STOP_LINES.only("row_key", "stop_key"),
    FAILURES.only("row_key", "note", "failure_mode"),
)
LOG_SETTINGS = "usage_per_hour", "currency", "downtime_cost_per_hour"
# Above this, parts fail together, and their lives overstate how often a machine stops for them.
_MOST_FAILURES_A_STOP = 1.2


class Stop(NamedTuple):
    """An unplanned stop. `worth` is its cost with that of its downtime; None if it has no cost."""

    components: list[str]
    is_technical: bool
    worth: float | None
    words: str | None


class FieldLog:
    def __init__(self, tables: Inputs, settings: Settings) -> None:
        self._tables, self._settings = tables, settings
        self._stops: dict[str, tuple[float, list[Stop]]] = {}

    @cached_property
    def _parts(self) -> dict[tuple[str, str], Row]:
        """Each component's unit, its machines' watched usage, and its failures and stops."""
        rows = records_of(self._tables.frame("logged_parts.sql"))
        return {(row["model"], row["component"]): row for row in rows}

    @cached_property
    def _logged_speeds(self) -> dict[tuple[str, str], float]:
        rows = self._tables.rows("usage_per_hour.sql")
        return {(model, unit): speed for model, unit, speed in rows}

    def _usage_per_hour(self, model: str, unit: str) -> float | None:
        """A model's work in an hour: from the machines that log both, or else the settings."""
        if unit == "h":
            return 1
        given = {name_key(name): value for name, value in self._settings.usage_per_hour.items()}
        return self._logged_speeds.get((model, unit)) or given.get(name_key(model))

    def in_hours(self, field: Row) -> Row:
        """A row of component_rates, with a rate from the usage of a model that logs no hours."""
        part = not field["hours"] > 0 and self._parts.get((field["model"], field["component"]))
        if not (part and part["usage"] > 0):
            return field
        if not (speed := self._usage_per_hour(field["model"], part["unit"])):
            return field | {"logged_unit": part["unit"]}
        hours, stops = part["usage"] / speed, part["stops"]
        field = field | {"hours": hours, "failures": stops}
        if not stops:
            return field
        counts = stops, *count_limits(stops, self._settings.confidence)
        for end, count in zip(("", "_low", "_high"), counts, strict=True):
            field[f"failure_rate{end}"] = float(count) / hours / field["quantity"]
        return field | {"rate_source": "field"}

    def stops_of(self, model: str) -> tuple[float, list[Stop]]:
        """The hours for which a model was watched, and its stops. No hours if that is unknown."""
        if model not in self._stops:
            self._stops[model] = self._read_stops(model)
        return self._stops[model]

    def _read_stops(self, model: str) -> tuple[float, list[Stop]]:
        watched = self._tables.rows(
            "SELECT unit, usage FROM totals"
            " WHERE model = $model AND machine_id IS NULL AND season = 'all' AND failures > 0",
            model=model,
        )
        unit, usage = watched[0] if watched else ("h", 0)
        if not (usage and (speed := self._usage_per_hour(model, unit))):
            return 0, []
        prices = {
            "currency": self._settings.currency,
            "price": self._settings.downtime_cost_per_hour,
        }
        stops = self._tables.rows("logged_stops.sql", model=model, unit=unit, **prices)
        return usage / speed, [Stop(*row) for row in stops]

    @cached_property
    def _models(self) -> dict[str, list[Row]]:
        """The stored models of each model/component. group_by may give it several."""
        query = "SELECT m.*, family FROM cohort_models AS m JOIN cohort_options USING (cohort)"
        found: dict[str, list[Row]] = {}
        for row in records_of(self._tables.frame(query)):
            found.setdefault(row["family"], []).append(row)
        return found

    def aged_rates(self, field: Row, mission_hours: float) -> list[float] | None:
        """The rate that gives a machine's chance of a mission with none of these parts failing.

        It is the mean chance over the machines in service, with their parts as old as they are
        now. Gives it with its two limits, or None where the law or the ages are not sound.
        """
        model, component = field["model"], field["component"]
        part, rows = self._parts.get((model, component)), self._models.get(f"{model}/{component}")
        if not (part and rows) or part["failures"] > _MOST_FAILURES_A_STOP * part["stops"]:
            return None
        speed = self._usage_per_hour(model, part["unit"])
        if not speed or any((row["status"], row["period"]) != ("ok", WHOLE_LOG) for row in rows):
            return None
        cohorts = pd.Series([row["cohort"] for row in rows])
        evidence = evidence_by_cohort(*evidence_of(self._tables, cohorts, with_horizon=True))
        usage, hazards = mission_hours * speed, []
        mean_hazard = usage * part["failures"] / part["usage"] / field["quantity"]
        for row in rows:
            stored = StoredModel(row, evidence, self._settings.confidence)
            if (found := _machine_hazards(stored, usage, mean_hazard)) is None:
                return None
            hazards.append(found)
        failing = -np.expm1(-np.hstack(hazards)).mean(axis=1)
        rates = -np.log1p(-failing.clip(max=1 - 1e-15)) / mission_hours
        return [float(rates[0]), float(rates.min()), float(rates.max())]


def _machine_hazards(stored: StoredModel, usage: float, mean_hazard: float) -> Array | None:
    """Each machine's cumulative hazard over `usage`, and the same at its two limits.

    A part of unknown age gets `mean_hazard`, unless such parts are the most.
    """
    log, reading, region = stored.evidence.log, stored.reading, stored.fit._region
    if not (log and reading and region):
        return None
    parts = reading.in_service(log.horizon_usage)
    is_unaged = parts.hidden_to > parts.hidden_from
    if 2 * (parts.number @ is_unaged) >= parts.number.sum():
        return None
    machine = np.unique(parts.machine, return_inverse=True)[1]

    def hazards(law: Law) -> Array:
        ahead = law.cumulative_hazard(parts.age + usage) - law.cumulative_hazard(parts.age)
        return np.bincount(machine, np.where(is_unaged, mean_hazard, ahead) * parts.number)

    low, high = region.level_limits(region.pivot(lambda law: float(hazards(law).sum())))
    chosen = stored.model.law(float(parts.age.max()) + usage)
    if not (low and high and chosen):
        return None
    # As in the forecast of spares, a rival's limits have the width of the base fit's.
    totals = np.array([hazards(law).sum() for law in (region.law, low, high)])
    return np.outer(totals / totals[0], hazards(chosen)) if totals[0] > 0 else None

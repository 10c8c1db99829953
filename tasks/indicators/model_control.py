"""One model's control: its completeness and depth, and its readiness between services."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models.fleet.control import (
    control_coverage,
    least_completeness,
    longest_service_interval,
    shift_readiness,
    shifts_in,
)
from ...models.numerics.count_limits import share_limits
from ...schemas.settings import Settings
from .machine_control import own_control

_MOST_SHIFTS = 200
Rows = dict[str, Any]


class ModelControl:
    """One model's row of model_control in `summary`, and its rows of other tables in `details`."""

    def __init__(self, parts: pd.DataFrame, other_stops: int, settings: Settings) -> None:
        self._parts, self._settings = parts, settings
        self.summary: Rows = {"status": "no_monitoring_data"}
        self.details: dict[str, Rows] = {}
        if parts["monitored"].isna().all():
            return
        self._monitored = parts["monitored"].astype("boolean").fillna(False).to_numpy(bool)
        self._groups = [None if pd.isna(g) else g.casefold() for g in parts["ambiguity_group"]]
        hours, rates = parts["model_hours"].iloc[0], parts["failure_rate"]
        sources = set(parts["rate_source"]) - {"none"}
        self._evidence = 0 if sources == {"catalogue"} else parts["evidence"].sum()
        # Without hours, counts of failures on the same machines are still in proportion to rates.
        by_counts = hours == 0 and rates.isna().any() and parts["all_failures"].any()
        if by_counts:
            rates, sources = parts["all_failures"] / parts["quantity"], {"field"}
            self._evidence = parts["all_failures"].sum()
        elif hours == 0 and rates.isna().any():
            rates = rates * 0  # a catalogue with gaps would give a share of only some parts
        self._flows = (rates.fillna(0) * parts["quantity"]).to_numpy(float)
        self._cover(sources.pop() if len(sources) == 1 else "blended")
        if self._flows.any() and not by_counts:
            self._between_services(self._flows.sum() + (hours and other_stops / hours))
            self._cost_depth()

    def _cover(self, source: str) -> None:
        parts, listed = self._parts, self._parts["is_listed"].to_numpy()
        quantity = parts["quantity"].to_numpy(float)
        coverage = control_coverage(
            self._flows / quantity,
            self._monitored,
            quantities=quantity,
            ambiguity_groups=self._groups,
        )
        by_count = quantity[self._monitored].sum() / quantity[listed].sum()
        self.summary = {"status": "no_rates", "completeness_by_count": by_count}
        if not self._flows.any():
            return
        completeness = coverage.completeness_by_rate
        low, high = self._limits(completeness)
        if len(set(self._monitored)) == 1:
            low = high = completeness
        self.summary |= {
            "completeness_by_rate": completeness,
            "completeness_by_rate_low": float(low),
            "completeness_by_rate_high": float(high),
            "rate_source": source,
            "mean_units_pulled": coverage.mean_units_pulled,
        }
        if unknown := int(parts["monitored"].isna().sum()):
            self.summary["note"] = message("indicators.taken_as_unmonitored", count=unknown)
        if coverage.depth:
            units, shares = zip(*coverage.depth.items(), strict=True)
            self.details["control_depth"] = {"units": units, "share": np.minimum(shares, 1)}
        self._rank_sensors(completeness)

    def _cost_depth(self) -> None:
        """Prices the depth: each unit of a group is pulled, in an equal part of the repair."""
        pulled, hours = self._units_pulled(), self._parts["mttr_hours"].to_numpy(float)
        needless = self._flows * (pulled - 1)
        self.summary |= {
            "needless_units_rate": needless.sum(),
            "needless_repair_rate": (needless * hours / pulled)[needless > 0].sum(),
            "spares_increase": needless.sum() / self._flows.sum(),
        }

    def _units_pulled(self) -> np.ndarray:
        groups = [
            group if is_monitored else None
            for group, is_monitored in zip(self._groups, self._monitored, strict=True)
        ]
        return np.array([1.0 if g is None else groups.count(g) for g in groups])

    def of_machines(self, machines: pd.DataFrame, failures: pd.DataFrame) -> pd.DataFrame:
        parts = {
            "component": self._parts["component"].to_numpy(),
            "flow": np.asarray(self._flows),
            "is_monitored": np.asarray(self._monitored, bool),
            "units_pulled": self._units_pulled(),
        }
        return own_control(
            machines,
            failures,
            parts,
            evidence=self._evidence,
            failure_rate=self.summary.get("failure_rate"),
            settings=self._settings,
        )

    def _limits(self, share: Any) -> tuple[Any, Any]:
        return share_limits(share * self._evidence, self._evidence, self._settings.confidence)

    def _rank_sensors(self, completeness: float) -> None:
        order = [i for i in np.argsort(-self._flows, kind="stable") if not self._monitored[i]]
        if order:
            gain = self._flows[order] / self._flows.sum()
            low, high = self._limits(gain)
            self.details["sensor_priorities"] = {
                "component": self._parts["component"].to_numpy()[order],
                "rank": np.arange(1, len(order) + 1),
                "completeness_gain": gain,
                "completeness_gain_low": low,
                "completeness_gain_high": high,
                "completeness_with_sensor": np.minimum(completeness + gain, 1),
            }

    def _between_services(self, failure_rate: float) -> None:
        settings = self._settings
        target, interval = settings.target_readiness, settings.service_interval_hours
        shift_hours = settings.mission_hours
        machine = {"failure_rate": failure_rate, "shift_hours": shift_hours}
        watched = machine | {"completeness": self.summary["completeness_by_rate"]}
        last = shifts_in(interval, shift_hours)
        shifts = np.unique(np.linspace(1, last, min(last, _MOST_SHIFTS)).round())
        operational = shift_readiness(shifts, **watched)
        with np.errstate(over="ignore", invalid="ignore"):
            at_start = np.minimum(operational * np.exp(failure_rate * shift_hours), 1)
        self.details["shift_readiness"] = {
            "shift": shifts,
            "hours": shifts * shift_hours,
            "readiness": at_start,
            "operational_readiness": operational,
        }
        longest = longest_service_interval(target, **watched)
        trouble = "target_unreachable" if math.isnan(longest) else "always_met"
        self.summary |= {
            "failure_rate": failure_rate,
            "target_readiness": target,
            "service_interval_hours": interval,
            "readiness_before_service": operational[-1],
            "longest_service_interval_hours": longest if math.isfinite(longest) else None,
            "least_completeness": least_completeness(
                target, service_interval_hours=interval, **machine
            ),
            "status": "ok" if math.isfinite(longest) else trouble,
        }

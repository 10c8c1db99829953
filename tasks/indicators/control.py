"""Component failure rates, and from them the completeness and depth of each model's control."""

import math
from collections import defaultdict
from datetime import date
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
from ...models.numerics.count_limits import count_limits, share_limits
from ...schemas.results import control as results
from ...schemas.results.readiness import COMPONENT_RATES
from ...schemas.settings import Settings
from ...schemas.table import Table
from ..engine.step import Inputs, Outputs, step
from ..estimate.lives import settings_by_cohort
from ..prepare.merge.tables import CATALOGUE, FLEET
from ..prepare.removals.tables import MODEL_PARTS
from ..prepare.stops.tables import FORMER_NAMES, LOG_FACTS, STOP_COMPONENTS
from ..prepare.usage.tables import MACHINE_UNITS, USAGE_PERIODS
from ..prepare.windows.tables import MACHINE_SEASONS, TOTALS, WATCHED_FAILURES, WINDOWS
from ..tables import unmarked
from .machine_control import own_control

_ENOUGH_FAILURES = 5  # below this, the catalogue's MTBF joins in with the weight of one failure
_MOST_SHIFTS = 200
Rows = dict[str, Any]


@step(
    "steps.assess_control",
    reads=[
        FORMER_NAMES,
        FLEET,
        CATALOGUE.only(
            "row_key",
            "model",
            "component",
            "component_type",
            "quantity",
            "monitored",
            "ambiguity_group",
            "mtbf_hours",
        ),
        MACHINE_UNITS,
        USAGE_PERIODS,
        WINDOWS,
        MODEL_PARTS.only("model", "component", "quantity"),
        WATCHED_FAILURES,
        MACHINE_SEASONS,
        TOTALS,
        STOP_COMPONENTS,
        LOG_FACTS,
    ],
    settings=[
        "cohorts",
        "confidence",
        "mission_hours",
        "target_readiness",
        "service_interval_hours",
    ],
    writes=map(unmarked, [COMPONENT_RATES, *results.TABLES]),
)
def assess_control(tables: Inputs, settings: Settings) -> Outputs:
    tables.put("own_spans", _own_spans(tables, settings))
    components = _with_rates(tables.frame("component_failures.sql"), settings.confidence)
    outputs: dict[Table, Any] = {COMPONENT_RATES: components[COMPONENT_RATES.column_names]}
    observed = _observed(tables, settings)
    technical_stops = dict(
        tables.rows(
            "SELECT model, count(*) FROM watched_failures"
            " WHERE unit = 'h' AND cause = 'technical' GROUP BY model"
        )
    )
    found: dict[str, list[pd.DataFrame]] = defaultdict(list)
    machines = observed[observed["machine_id"].notna() & (observed["season"] == "all")]
    machines_of = dict(iter(machines.groupby("model")))
    failures = tables.frame(
        "SELECT machine_id, model, component, count(*) AS failures"
        " FROM failed_components GROUP BY ALL"
    )
    failures_of = dict(iter(failures.groupby("model")))
    own = []
    models = {model: {"status": "no_monitoring_data"} for model in observed["model"]}
    for model, parts in components.groupby("model"):
        # Some stops name no part, and some name several.
        other_stops = technical_stops.get(model, 0) - parts["failures"].sum()
        control = _ModelControl(parts, other_stops, settings)
        models[model] = control.summary
        if model in machines_of and "completeness_by_rate" in control.summary:
            own.append(
                control.of_machines(machines_of[model], failures_of.get(model, failures[:0]))
            )
        for name, rows in control.details.items():
            found[name].append(pd.DataFrame(rows).assign(model=model))
    for table in (results.CONTROL_DEPTH, results.SHIFT_READINESS, results.SENSOR_PRIORITIES):
        outputs[table] = pd.concat(found[table.name]) if found[table.name] else None

    summary = results.MODEL_CONTROL.frame([{"model": m} | models[m] for m in sorted(models)])
    summary = summary.drop(columns=observed.columns.intersection(summary.columns).drop("model"))
    pooled = observed[observed["machine_id"].isna() & (observed["season"] == "all")]
    by_model = summary.merge(pooled, on="model", how="left")
    outputs[results.MODEL_CONTROL] = _with_notes(by_model)[results.MODEL_CONTROL.column_names]

    by_machine = observed[observed["machine_id"].notna()].merge(summary, on="model")
    if own:
        by_machine = by_machine.merge(pd.concat(own), on="machine_id", how="left")
    status = (by_machine["failures_attributed"] > 0).map({True: "ok", False: "not_observed"})
    by_machine["status"] = by_machine["status"].where(
        by_machine["completeness_by_rate"].isna(), status
    )
    columns = results.CONTROL_COMPLETENESS.column_names
    outputs[results.CONTROL_COMPLETENESS] = _with_notes(by_machine).reindex(columns=columns)
    return {unmarked(table): rows for table, rows in outputs.items()}


def _own_spans(tables: Inputs, settings: Settings) -> pd.DataFrame:
    """The first and last day of each component whose [cohorts] block gives either."""
    spans, settings_of = [], settings_by_cohort(tables, settings)
    for model, component in tables.rows("SELECT model, component FROM model_parts"):
        block = settings_of(f"{model}/{component}", f"{model}/{component}")
        if block.failures_from or block.failures_to:
            days = block.failures_from or date.min, block.failures_to or date.max
            spans.append((model, component, *np.array(days, "datetime64[D]").astype(np.int64)))
    types = {"model": "string", "component": "string", "span_from": "int64", "span_to": "int64"}
    return pd.DataFrame(spans, columns=list(types)).astype(types)


def _with_notes(rows: pd.DataFrame) -> pd.DataFrame:
    said = {s: message(f"indicators.control.{s}") for s in set(rows["status"].unique()) - {"ok"}}
    notes = rows["status"].map(said).astype("string").fillna("") + " " + rows["note"].fillna("")
    return rows.assign(note=notes.str.strip().replace("", None))


def _with_rates(components: pd.DataFrame, confidence: float) -> pd.DataFrame:
    failures, mtbf = components["failures"], components["mtbf_hours"]
    part_hours = components["hours"] * components["quantity"]
    leans = mtbf.notna() & (failures < _ENOUGH_FAILURES)
    evidence = failures + leans
    exposure = (part_hours + mtbf.where(leans, 0)).replace(0, np.nan)
    low, high = count_limits(evidence, confidence)
    has_field = part_hours > 0
    field_exposure = exposure.where(has_field)
    return components.assign(
        evidence=evidence,
        failure_rate=(evidence / exposure).where(evidence > 0),
        failure_rate_low=low / field_exposure,
        failure_rate_high=high / field_exposure,
        rate_source=np.select(
            [leans & has_field, leans, has_field & (failures > 0)],
            ["blended", "catalogue", "field"],
            "none",
        ),
    )


def _observed(tables: Inputs, settings: Settings) -> pd.DataFrame:
    rows = tables.frame(
        "SELECT machine_id, model, season, failures_attributed, failures_detected,"
        " technical_attributed, technical_detected, technical_failures,"
        " if(unit = 'h', usage, 0) AS hours,"
        " units_checked / nullif(n_checked, 0) AS mean_units_checked"
        " FROM totals ORDER BY model, machine_id, season"
    )
    for name, counts in (
        ("completeness_observed", "failures"),
        ("technical_completeness_observed", "technical"),
    ):
        detected, attributed = rows[f"{counts}_detected"], rows[f"{counts}_attributed"]
        rows[name] = detected / attributed
        limits = share_limits(detected, attributed, settings.confidence)
        rows[f"{name}_low"], rows[f"{name}_high"] = limits
    return rows


class _ModelControl:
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
        """Each unit of a group is taken to be pulled, and to take an equal part of the repair."""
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

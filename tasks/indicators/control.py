"""Component failure rates, and from them the completeness and depth of each model's control."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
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
from .model_control import ModelControl

_ENOUGH_FAILURES = 5  # below this, the catalogue's MTBF joins in with the weight of one failure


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
        control = ModelControl(parts, other_stops, settings)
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

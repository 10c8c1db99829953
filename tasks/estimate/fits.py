"""Fits the cohorts that have changed, in batches."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...messages import call_in
from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.results.cohort_estimates import COHORT_TABLES, GROUP_EFFECTS
from ...schemas.settings import Settings
from ...schemas.table import Table
from ...warehouse.estimate_cache import EstimateCache
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..prepare.removals.tables import (
    MACHINE_LEVELS,
    MACHINE_PARTS,
    MODEL_PARTS,
    PART_WINDOWS,
    REMOVALS,
)
from ..prepare.usage.tables import TODAY, USAGE_PERIODS
from ..tables import unmarked
from .cohort_logs import REMOVAL_COLUMNS, WINDOW_COLUMNS
from .compare_groups import compare_groups, flag_group_effects
from .fit_cohorts import FITTED_TABLES, fit_cohorts
from .lives import settings_of
from .tables import COHORT_FACTS, COHORT_INTERVALS, COHORT_LIVES, FORECASTS

_BATCH_SIZE = 25
_SET_NUMBERS = ["interval_width", "omega0", "safety_factor", "target_usage", "horizon", "shape"]
_LOGS = [MODEL_PARTS, MACHINE_PARTS, PART_WINDOWS, REMOVALS, USAGE_PERIODS, TODAY]
_FACTS = ["design_safety_factor", "part_cost", "failure_cost", "replace_every", "component_type"]
_WRITTEN = {table: unmarked(table) if table in COHORT_TABLES else table for table in FITTED_TABLES}
_WRITTEN[SPARES_FORECAST] = FORECASTS  # the order list is made from it


def _options(tables: Inputs, settings: Settings) -> pd.DataFrame:
    """Each cohort's `CohortOptions`, with its family. It also makes the views of the logs."""
    cohorts = tables.frame(
        "SELECT cohort_facts.*, replace_every, component_type"
        " FROM cohort_facts LEFT JOIN model_parts USING (model, component) ORDER BY cohort"
    )
    chosen = [
        settings_of(settings, *names)
        for names in zip(cohorts["cohort"], cohorts["family"], strict=True)
    ]
    options = cohorts[["cohort", "family", "unit", *_FACTS]].assign(
        cv=[block.cv or settings.cv for block in chosen],
        target_reliability=[block.target_reliability for block in chosen],
        horizon_days=np.array(
            [None if b.horizon else settings.horizon_days for b in chosen], float
        ),
        original_parts=pd.array([block.original_parts for block in chosen], "boolean"),
        repairs=pd.array([block.repairs for block in chosen], "string"),
        **{key: np.array([getattr(b, key) for b in chosen], float) for key in _SET_NUMBERS},
    )
    tables.put("set_horizons", options[["cohort", "horizon"]].astype({"cohort": "string"}))
    tables.execute("cohort_logs.sql")
    return options.drop(columns="horizon")


@step(
    "steps.estimate_cohorts",
    reads=[COHORT_FACTS, COHORT_LIVES, COHORT_INTERVALS, *_LOGS],
    settings=["cohorts", "cv", "horizon_days", "confidence", "service_level"],
    writes=_WRITTEN.values(),
    uses_run=True,
)
def estimate_cohorts(tables: Inputs, run: Run) -> Outputs:
    settings = run.settings
    options = _options(tables, settings)
    lives = tables.frame(
        """
        SELECT cohort, machine_id, usage, usage_to, failed, entry, count,
            -- A lifetimes file does not say which parts are in service. With horizon set, assume
            -- that every survivor is.
            CASE WHEN ending = 'in_service' OR (machine_no IS NULL AND NOT failed)
                THEN coalesce(horizon, horizon_usage) END AS horizon_usage
        FROM cohort_lives JOIN set_horizons USING (cohort) ORDER BY cohort, life
        """
    )
    intervals = tables.frame("FROM cohort_intervals ORDER BY cohort, usage_from")
    windows = tables.frame(
        f"SELECT cohort, {', '.join(WINDOW_COLUMNS)} FROM cohort_windows"
        " ORDER BY part_no, start_usage, end_usage"
    )
    removals = tables.frame(
        f"SELECT cohort, {', '.join(REMOVAL_COLUMNS)} FROM cohort_removals ORDER BY removal_no"
    )
    fit = partial(fit_cohorts, confidence=settings.confidence, service_level=settings.service_level)
    inputs = [options, lives, intervals, windows, removals]
    found, run.record.counts["cohorts_fitted"] = _estimate(
        run, "cohort", fit, inputs, FITTED_TABLES
    )
    run.record.counts["cohorts"] = len(options)
    return {_WRITTEN[table]: rows for table, rows in found.items()}


@step(
    "steps.compare_attributes",
    reads=[COHORT_FACTS, COHORT_LIVES, MACHINE_LEVELS, *_LOGS],
    settings=["cohorts", "cv", "horizon_days", "confidence"],
    writes=[unmarked(GROUP_EFFECTS)],
    uses_run=True,
)
def compare_attributes(tables: Inputs, run: Run) -> Outputs:
    lives = tables.frame(
        """
        SELECT family, model, component, attribute, level, machine_id, usage, failed, entry, count
        FROM cohort_lives JOIN cohort_facts USING (cohort) JOIN machine_levels USING (machine_no)
        ORDER BY family, attribute, cohort, life
        """
    )
    options = _options(tables, run.settings)
    ways = options.drop_duplicates("family")[["family", "original_parts", "repairs"]]
    windows, removals = (
        tables.frame(
            f"SELECT family, attribute, level, {', '.join(columns)}"
            f" FROM {view} JOIN machine_levels USING (machine_no) ORDER BY attribute, {order}"
        )
        for view, columns, order in (
            ("cohort_windows", WINDOW_COLUMNS, "part_no, start_usage, end_usage"),
            ("cohort_removals", REMOVAL_COLUMNS, "removal_no"),
        )
    )
    confidence = run.settings.confidence
    compare = partial(compare_groups, confidence=confidence)
    found, _ = _estimate(run, "family", compare, [lives, windows, removals, ways], [GROUP_EFFECTS])
    return {
        unmarked(GROUP_EFFECTS): flag_group_effects(found[GROUP_EFFECTS], confidence=confidence)
    }


def _estimate(
    run: Run,
    subject: str,
    compute: partial[dict[str, pd.DataFrame]],
    inputs: Sequence[pd.DataFrame],
    tables: Sequence[Table],
) -> tuple[dict[Table, pd.DataFrame], int]:
    """Calls `compute` only on subjects that have changed. Gives all rows, and how many changed."""
    rows_of = [frame.groupby(subject).indices for frame in inputs]
    hashes = [pd.util.hash_pandas_object(frame, index=False).to_numpy() for frame in inputs]
    none = np.array([], int)
    language = run.settings.language  # of the notes
    digests = {}
    for name in rows_of[0]:
        digest = hashlib.sha256(repr((compute.keywords, language)).encode())
        for rows, hashed in zip(rows_of, hashes, strict=True):
            digest.update(hashed[rows.get(name, none)].tobytes())
        digests[str(name)] = digest.hexdigest()

    def batch(names: list[str]) -> tuple[pd.DataFrame, ...]:
        return tuple(
            frame.iloc[np.concatenate([rows.get(name, none) for name in names])]
            for frame, rows in zip(inputs, rows_of, strict=True)
        )

    cache = EstimateCache(run.store, subject, tables)
    stale = cache.stale(digests)
    batches = [batch(stale[i : i + _BATCH_SIZE]) for i in range(0, len(stale), _BATCH_SIZE)]
    work = partial(call_in, language, compute)
    cache.update(digests, run.map_batches(work, batches) if batches else [])
    return {table: cache.read(table) for table in tables}, len(stale)

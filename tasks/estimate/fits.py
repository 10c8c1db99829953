"""Fits the cohorts that have changed, in batches."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...schemas.results.cohort_estimates import COHORT_TABLES, GROUP_EFFECTS
from ...schemas.table import Table
from ...warehouse.estimate_cache import EstimateCache
from ..run import Run
from .caveats import add_caveats
from .compare_groups import compare_groups, flag_group_effects
from .fit_cohorts import fit_cohorts
from .lives import settings_of

_BATCH_SIZE = 25
_HELD_AND_TARGETS = ["interval_width", "omega0", "safety_factor", "target_usage", "horizon"]


def estimate_cohorts(run: Run) -> None:
    store, settings = run.store, run.settings
    cohorts = store.frame("FROM cohorts ORDER BY cohort")
    chosen = [
        settings_of(run, *names) for names in zip(cohorts["cohort"], cohorts["family"], strict=True)
    ]
    options = cohorts[
        ["cohort", "unit", "design_safety_factor", "part_cost", "failure_cost"]
    ].assign(
        cv=[block.cv or settings.cv for block in chosen],
        target_reliability=[block.target_reliability for block in chosen],
        horizon_days=np.array(
            [None if b.horizon else settings.horizon_days for b in chosen], float
        ),
        **{key: np.array([getattr(b, key) for b in chosen], float) for key in _HELD_AND_TARGETS},
    )
    store.put("set_horizons", options[["cohort", "horizon"]].astype({"cohort": "string"}))
    lives = store.frame(
        """
        SELECT cohort, machine_id, usage, usage_to, failed, entry, count,
            -- Given lives say nothing of service, so a set horizon takes their survivors as in it.
            CASE WHEN ending = 'in_service' OR (machine_no IS NULL AND NOT failed)
                THEN coalesce(horizon, horizon_usage) END AS horizon_usage
        FROM lives JOIN set_horizons USING (cohort) ORDER BY cohort, life
        """
    )
    intervals = store.frame("FROM cohort_intervals ORDER BY cohort, usage_from")
    fit = partial(fit_cohorts, confidence=settings.confidence, service_level=settings.service_level)
    inputs = [options.drop(columns="horizon"), lives, intervals]
    run.record.counts["cohorts_fitted"] = _estimate(run, "cohort", fit, inputs, COHORT_TABLES)
    run.record.counts["cohorts"] = len(cohorts)
    add_caveats(run, cohorts, [block.original_parts for block in chosen])


def compare_attributes(run: Run) -> None:
    lives = run.store.frame(
        """
        SELECT family, model, component, attribute, level, machine_id, usage, failed, entry, count
        FROM lives JOIN cohorts USING (cohort) JOIN machine_levels USING (machine_no)
        ORDER BY family, attribute, cohort, life
        """
    )
    confidence = run.settings.confidence
    _estimate(
        run, "family", partial(compare_groups, confidence=confidence), [lives], [GROUP_EFFECTS]
    )
    effects = run.results[GROUP_EFFECTS.name]
    run.keep(GROUP_EFFECTS, flag_group_effects(effects, confidence=confidence))


def _estimate(
    run: Run,
    subject: str,
    compute: partial[dict[str, pd.DataFrame]],
    inputs: Sequence[pd.DataFrame],
    tables: Sequence[Table],
) -> int:
    """Fills `tables`, calling `compute` only on subjects that have changed. Returns how many."""
    rows_of = [frame.groupby(subject).indices for frame in inputs]
    hashes = [pd.util.hash_pandas_object(frame, index=False).to_numpy() for frame in inputs]
    none = np.array([], int)
    digests = {}
    for name in rows_of[0]:
        digest = hashlib.sha256(repr(compute.keywords).encode())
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
    cache.update(digests, run.map_batches(compute, batches) if batches else [])
    for table in tables:
        run.keep(table, cache.read(table))
    return len(stale)

"""Fits the cohorts that have changed, in batches, and marks what their lives cannot bear."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..schemas.notice import Notice
from ..schemas.results.cohort_estimates import COHORT_TABLES, GROUP_EFFECTS
from ..schemas.results.fleet import COHORTS
from ..schemas.table import Table
from ..warehouse.estimate_cache import EstimateCache
from .compare_groups import compare_groups, flag_group_effects
from .fit_cohorts import fit_cohorts
from .lives import settings_of
from .run import Run

_BATCH_SIZE = 25
# Guessed failures a position at which the oldest-part rule biases a shape by 10%: docs/accuracy.md.
_GUESSED_TURNOVER_LIMIT = 0.2
# Share of a cohort's lives that may rest on a doubtful age before that is said.
_DOUBTFUL_SHARE_LIMIT = 0.1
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
    _add_caveats(run, cohorts, [block.original_parts for block in chosen])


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


def _add_caveats(run: Run, cohorts: pd.DataFrame, original_parts: list[bool | None]) -> None:
    """What was assumed in building a cohort's lives goes onto every estimate made from them."""
    counts = cohorts.set_index("cohort")[
        ["n_guessed", "n_positions", "n_doubtful", "n_units", "n_ageless_in_service"]
    ].astype(float)
    guessed = counts[counts["n_guessed"] > _GUESSED_TURNOVER_LIMIT * counts["n_positions"]]
    unsettled = np.array([choice is None for choice in original_parts], bool)
    doubtful = counts[
        unsettled & (counts["n_doubtful"] > _DOUBTFUL_SHARE_LIMIT * counts["n_units"])
    ]
    ageless = counts[counts["n_ageless_in_service"] > 0]
    notes = {
        "guessed_positions": guessed["n_guessed"].map(
            "{:.0f} failures name no position, so the oldest part was taken: enough to make the "
            "part seem to wear out more than it does. Log the position of each failure.".format
        ),
        "doubtful_ages": doubtful["n_doubtful"].map(
            "Parts on machines first logged in mid-life are taken as original, but about {:.0f} "
            "would have been replaced by then. Set original_parts for this cohort.".format
        ),
    }
    estimates = [
        "life_fits",
        "percent_lives",
        "inverse_fits",
        "spares_forecast",
        "replacement_plans",
    ]
    for status, by_cohort in notes.items():
        for name in estimates:
            _mark(run.results[name], status, by_cohort)
        run.notices |= {Notice(status, note, subject=str(name)) for name, note in by_cohort.items()}
    left_out = ageless["n_ageless_in_service"].map(
        "{:.0f} parts in service are of unknown age, and are not in this forecast.".format
    )
    _mark(run.results["spares_forecast"], "doubtful_ages", left_out)
    described = cohorts.assign(note=None)[COHORTS.column_names]
    for by_cohort in notes.values():
        _append_note(described, described["cohort"].map(by_cohort))
    run.keep(COHORTS, described)


def _mark(estimates: pd.DataFrame, status: str, note_by_cohort: pd.Series) -> None:
    caveat = estimates["cohort"].map(note_by_cohort)
    estimates.loc[caveat.notna() & (estimates["status"] == "ok"), "status"] = status
    _append_note(estimates, caveat)


def _append_note(rows: pd.DataFrame, addition: pd.Series) -> None:
    where = addition.notna()
    if where.any():
        joined = rows.loc[where, "note"].fillna("") + " " + addition[where]
        rows.loc[where, "note"] = joined.str.strip()

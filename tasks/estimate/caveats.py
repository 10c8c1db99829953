"""Puts what was assumed in building a cohort's lives onto every estimate made from them."""

import numpy as np
import pandas as pd

from ...schemas.notice import Notice
from ...schemas.results.fleet import COHORTS
from ..run import Run

# Guessed failures a position at which the oldest-part rule biases a shape by 10%: docs/accuracy.md.
_GUESSED_TURNOVER_LIMIT = 0.2
# Share of a cohort's lives that may rest on a doubtful age before that is said.
_DOUBTFUL_SHARE_LIMIT = 0.1
_UNLISTED_NOTE = (
    "The part is not among the components, so its quantity is assumed. If a machine carries more, "
    "these lives are too short."
)


def add_caveats(run: Run, cohorts: pd.DataFrame, original_parts: list[bool | None]) -> None:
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
    unlisted = pd.Series(_UNLISTED_NOTE, cohorts["cohort"][cohorts["is_unlisted"].eq(True)])
    for name in estimates:
        _append_note(run.results[name], run.results[name]["cohort"].map(unlisted))
    described = cohorts.assign(note=None)[COHORTS.column_names]
    for by_cohort in (*notes.values(), unlisted):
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

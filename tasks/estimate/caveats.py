"""Puts what was assumed in building a cohort's lives onto every estimate made from them."""

import numpy as np
import pandas as pd

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results.cohort_decisions import REPLACEMENT_PLANS, SPARES_FORECAST
from ...schemas.results.cohort_inverse import INVERSE_FITS
from ...schemas.results.cohort_survival import LIFE_FITS, PERCENT_LIVES
from ...schemas.results.fleet import COHORTS
from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, Outputs, step
from .lives import settings_of

# Guessed failures a position at which the oldest-part rule biases a shape by 10%: docs/accuracy.md.
_GUESSED_TURNOVER_LIMIT = 0.2
# Share of a cohort's lives that may rest on a doubtful age before that is said.
_DOUBTFUL_SHARE_LIMIT = 0.1
MARKED = (LIFE_FITS, PERCENT_LIVES, INVERSE_FITS, SPARES_FORECAST, REPLACEMENT_PLANS)


@step(
    "steps.add_caveats",
    reads=[t.COHORT_FACTS, *map(t.unmarked, MARKED)],
    writes=[COHORTS, *MARKED, t.PENDING_NOTICES],
)
def add_caveats(tables: Inputs, settings: Settings) -> Outputs:
    cohorts = tables[t.COHORT_FACTS].sort_values("cohort", ignore_index=True)
    original_parts = [
        settings_of(settings, *names).original_parts
        for names in zip(cohorts["cohort"], cohorts["family"], strict=True)
    ]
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
            lambda count: message("estimates.guessed_positions", count=count)
        ),
        "doubtful_ages": doubtful["n_doubtful"].map(
            lambda count: message("estimates.doubtful_ages", count=count)
        ),
    }
    estimates = {table: tables[t.unmarked(table)] for table in MARKED}
    notices = []
    for status, by_cohort in notes.items():
        for rows in estimates.values():
            _mark(rows, status, by_cohort)
        notices += [Notice(status, note, subject=str(name)) for name, note in by_cohort.items()]
    left_out = ageless["n_ageless_in_service"].map(
        lambda count: message("estimates.ageless_in_service", count=count)
    )
    _mark(estimates[SPARES_FORECAST], "doubtful_ages", left_out)
    unlisted = pd.Series(
        message("estimates.unlisted"), cohorts["cohort"][cohorts["is_unlisted"].eq(True)]
    )
    for rows in estimates.values():
        _append_note(rows, rows["cohort"].map(unlisted))
    described = cohorts.assign(note=None)[COHORTS.column_names]
    for by_cohort in (*notes.values(), unlisted):
        _append_note(described, described["cohort"].map(by_cohort))
    return {**estimates, COHORTS: described, t.PENDING_NOTICES: notices}


def _mark(estimates: pd.DataFrame, status: str, note_by_cohort: pd.Series) -> None:
    caveat = estimates["cohort"].map(note_by_cohort)
    estimates.loc[caveat.notna() & (estimates["status"] == "ok"), "status"] = status
    _append_note(estimates, caveat)


def _append_note(rows: pd.DataFrame, addition: pd.Series) -> None:
    where = addition.notna()
    if where.any():
        joined = rows.loc[where, "note"].fillna("") + " " + addition[where]
        rows.loc[where, "note"] = joined.str.strip()

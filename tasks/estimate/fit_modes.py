"""One cohort's rows of the failure modes' tables."""

from __future__ import annotations

import numpy as np

from ...messages import message
from ...models import InverseFit
from ...models.life.compare.modes import failures_by_mode
from ...models.life.curves.life_table import interval_step
from ...models.life.data.lives import tidy
from ...models.life.fit.parametric import join_notes
from .cohort import Cohort
from .fit_inverse import fit_row
from .fit_rows import Rows, TableRows

_OF_A_MODE = "shape", "scale", "b10_without", "mean_life_without", "failures_avoided"
_OF_THE_INVERSE = "omega0", "safety_factor", "required_safety_factor", "load_ratio"


def mode_rows(cohort: Cohort) -> TableRows:
    if cohort.mode_names is None:
        return
    columns, fits = cohort.evidence.life_columns, cohort.modes
    logged = failures_by_mode(cohort.mode_names, columns["failed"] == 1, columns["count"])
    status = cohort.why_no_modes or "unknown_ages"
    modes = fits.modes if fits else {}
    total = sum(logged.values())
    left_out = total - sum(mode.n_failed for mode in modes.values())
    whole = {"b10": fits.life(0.9), "mean_life": fits.mean_life} if fits else {}
    for name, count in logged.items():
        row = {"failure_mode": name, "n_failed": count, "observed_share": count / total}
        if mode := modes.get(name):
            assumed = message("modes.left_out", count=left_out) if left_out else ""
            row |= {key: getattr(mode, key) for key in _OF_A_MODE} | whole
            row |= {"status": mode.status, "note": join_notes(mode.note, assumed)}
            row |= _inverse(cohort, mode.inverse) if mode.inverse else {}
        else:
            row |= {"status": status, "note": message(f"modes.counts_only.{status}")}
        yield "mode_fits", row
    if not fits or len(fits._together.laws) < 2:
        return
    oldest = float(fits._lives.usage_to.max())
    step = interval_step(oldest, None, 0)
    usage = np.unique(np.minimum(tidy(step * np.arange(1, oldest / step + 1)), oldest))
    law = fits._together
    reliability = np.exp(-law.cumulative_hazard(usage))
    for name, (share, low, high) in law.shares(usage).items():
        row = {"failure_mode": name, "usage": usage, "reliability": reliability}
        row |= {"share": share, "share_low": low, "share_high": high}
        row["failed_share"] = share * (1 - reliability)
        # A share is no sounder than the least sound of the modes.
        weak = next((modes[n] for n in law.laws if n in modes and modes[n].status != "ok"), None)
        yield (
            "mode_shares",
            row | {"status": weak.status if weak else "ok", "note": weak and weak.note},
        )


def _inverse(cohort: Cohort, fit: InverseFit) -> Rows:
    found = fit_row(cohort.options, fit)
    row = {key: found.get(key) for key in _OF_THE_INVERSE}
    return row | {"inverse_status": found["status"], "inverse_note": found["note"] or None}

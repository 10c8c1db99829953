"""One cohort's rows of the inverse method's tables."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.life import Estimate, InverseFit, InverseFits, load_strength_reliability
from .fit_rows import Rows

METHODS = ("least_squares", "likelihood")
_OTHER_CVS = (0.05, 0.1, 0.15, 0.2)
_STRONGER = (1.05, 1.1, 1.2)
_CURVE_POINTS = 20


def inverse_rows(cohort: Any, fits: InverseFits, longest: float) -> Iterator[tuple[str, Rows]]:
    """Table names with their rows. `cohort` has the cohort's settings, None where unset."""
    for method, fit in zip(METHODS, (fits.least_squares, fits.likelihood), strict=True):
        yield "inverse_fits", {"method": method, **_fit_row(cohort, fit)}
        if not math.isnan(fit.safety_factor.value):
            for cv in sorted({*_OTHER_CVS, cohort.cv}):
                row = {"method": method, "cv": cv, "safety_factor": fit.safety_factor_at(cv)}
                yield "inverse_sensitivity", row
    if fits.valley:
        yield "inverse_valley", vars(fits.valley)
    for rows in _curves(fits.least_squares, max(longest, cohort.target_usage or 0)):
        yield "safety_factor_curves", rows


def _fit_row(cohort: Any, fit: InverseFit) -> Rows:
    row = {
        "held": "omega0" if cohort.omega0 else "safety_factor" if cohort.safety_factor else None,
        "omega0": fit.omega0,
        "load_period": _over(1, fit.omega0),
        "safety_factor": fit.safety_factor,
        "cv": fit.cv,
        "phi": fit.phi,
        "log_likelihood": fit.log_likelihood,
        "b10": fit.b10,
        "design_safety_factor": cohort.design_safety_factor,
        "status": fit.status,
        "note": fit.note,
    }
    if cohort.design_safety_factor and not fit.wears_out:
        row["load_ratio"] = _over(cohort.design_safety_factor, fit.safety_factor)
    if cohort.target_usage:
        required = fit.required_safety_factor(cohort.target_usage, cohort.target_reliability)
        row |= {
            "target_usage": cohort.target_usage,
            "target_reliability": cohort.target_reliability,
            "required_safety_factor": required,
            "strength_increase": required.value / fit.safety_factor.value - 1,
        }
        if math.isnan(required.value) and fit.safety_factor.value > 0 and not fit.wears_out:
            row["note"] = f"{fit.note} At this load rate any strength meets the target.".strip()
    return row


def _over(numerator: float, estimate: Estimate) -> Estimate:
    return Estimate(numerator / estimate.value, numerator / estimate.high, numerator / estimate.low)


def _curves(fit: InverseFit, longest: float) -> Iterator[Rows]:
    omega0, fitted = fit.omega0.value, fit.safety_factor.value
    if fit.wears_out or math.isnan(omega0 + fitted):
        return
    # Denser at first, where reliability falls fastest.
    usage = longest * np.linspace(0, 1, _CURVE_POINTS) ** 1.5
    for factor in sorted({fitted, *(float(f"{fitted * more:.3g}") for more in _STRONGER)}):
        yield {
            "safety_factor": factor,
            "is_fitted": factor == fitted,
            "usage": usage,
            "reliability": load_strength_reliability(
                usage, omega0=omega0, safety_factor=factor, cv=fit.cv
            ),
        }

"""One cohort's rows of the inverse method's tables."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...messages import message
from ...models import InverseFit, InverseFits, load_strength_reliability
from ...models.life.fit.parametric import join_notes
from ...models.numerics.estimate import reciprocal
from .cohort_options import CohortOptions
from .fit_rows import Rows

METHODS = ("least_squares", "likelihood")
_OTHER_CVS = (0.05, 0.1, 0.15, 0.2)
_STRENGTH_MULTIPLES = (1.05, 1.1, 1.2)
_CURVE_POINTS = 20


def inverse_rows(
    options: CohortOptions, fits: InverseFits, longest_usage: float, estimator: str
) -> Iterator[tuple[str, Rows]]:
    """Table names with their rows. The curves reach `longest_usage`, or the target."""
    for method, fit in zip(METHODS, (fits.least_squares, fits.likelihood), strict=True):
        yield "inverse_fits", {"method": method, "estimator": estimator, **fit_row(options, fit)}
        if not math.isnan(fit.safety_factor.value):
            for cv in sorted({*_OTHER_CVS, options.cv}):
                row = {"method": method, "cv": cv, "safety_factor": fit.safety_factor_at(cv)}
                yield "inverse_sensitivity", row
    if fits.valley:
        yield "inverse_valley", vars(fits.valley)
    for rows in _curves(fits.least_squares, max(longest_usage, options.target_usage or 0)):
        yield "safety_factor_curves", rows


def fit_row(options: CohortOptions, fit: InverseFit) -> Rows:
    row = {
        "held": "omega0" if options.omega0 else "safety_factor" if options.safety_factor else None,
        "omega0": fit.omega0,
        "load_period": reciprocal(fit.omega0),
        "safety_factor": fit.safety_factor,
        "cv": fit.cv,
        "phi": fit.phi,
        "log_likelihood": fit.log_likelihood,
        "b10": fit.b10,
        "design_safety_factor": options.design_safety_factor,
        "status": fit.status,
        "note": fit.note,
    }
    if options.design_safety_factor and not fit.wears_out:
        row["load_ratio"] = reciprocal(fit.safety_factor, options.design_safety_factor)
    if options.target_usage:
        required = fit.required_safety_factor(options.target_usage, options.target_reliability)
        row |= {
            "target_usage": options.target_usage,
            "target_reliability": options.target_reliability,
            "required_safety_factor": required,
            "strength_increase": required.value / fit.safety_factor.value - 1,
        }
        if math.isnan(required.value) and fit.safety_factor.value > 0 and not fit.wears_out:
            row["note"] = join_notes(fit.note, message("life.inverse.any_strength"))
    return row


def _curves(fit: InverseFit, longest_usage: float) -> Iterator[Rows]:
    omega0, fitted = fit.omega0.value, fit.safety_factor.value
    if fit.wears_out or math.isnan(omega0 + fitted):
        return
    # Denser at first, where reliability falls fastest.
    usage = longest_usage * np.linspace(0, 1, _CURVE_POINTS) ** 1.5
    for factor in sorted(
        {fitted, *(float(f"{fitted * more:.3g}") for more in _STRENGTH_MULTIPLES)}
    ):
        yield {
            "safety_factor": factor,
            "is_fitted": factor == fitted,
            "usage": usage,
            "reliability": load_strength_reliability(
                usage, omega0=omega0, safety_factor=factor, cv=fit.cv
            ),
        }

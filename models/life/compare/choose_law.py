"""Chooses the one law that is a cohort's model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....messages import message
from ...numerics.estimate import Estimate
from ..fit.change import Change
from ..fit.cohort_model import ROUGH_SHAPES, CohortModel
from ..fit.mixture import MixtureFit
from ..fit.parametric import CLEAR_AIC_LEAD, LifeFit, join_notes
from ..inverse.method import InverseFit
from ..laws.distributions import Distribution
from ..laws.rivals import RivalLaw

# The AIC by which the load–strength law may trail, for a part that is said to break under loads.
_SHOCK_PART_ALLOWANCE = 4
# For any other part, fewer failures than this would favour the law by chance.
_FEWEST_FAILURES = 15


class Rival(NamedTuple):
    """A law that fits better than a single distribution."""

    aic: float
    law: RivalLaw
    life: Callable[[float], Estimate]
    """The usage that a share of the parts survive, with its limits."""
    is_poor: bool = False
    """Whether it too fails the test of fit, though by less."""


class Choice(NamedTuple):
    model: CohortModel
    life: Callable[[float], Estimate]
    """The usage that a share of the parts survive under the model, with its limits."""


def choose_law(fit: LifeFit, steady: LifeFit, rival: Rival | None, change: Change | None) -> Choice:
    """The recent failures' law after a change; or else the rival; or else `fit`.

    `steady` is the exponential fit, whose mean life is all that a log with no shape gives.
    """
    if change and change.recent:
        return _recent(fit, change.recent, change.earlier_law)
    model = CohortModel.of(fit)
    if rival:
        if rival.is_poor:
            model = replace(model, status="poor_fit", note=message("life.fit.poor"))
        elif fit.status == "poor_fit":
            model = replace(model, status="ok", note="")
        return Choice(replace(model, rival=rival.law), rival.life)
    if fit.status == "shape_unknown":
        model = replace(model, base=steady.distribution, scale=steady.scale.value)
    return Choice(model, fit.life)


def _recent(whole: LifeFit, recent: LifeFit, earlier_law: Distribution | None) -> Choice:
    period = "new_parts" if earlier_law else "last_year"
    model = replace(CohortModel.of(recent), period=period, earlier_law=earlier_law)
    held = recent._held_shape
    if not held or whole._held_shape:
        return Choice(model, recent.life)
    # A shape that was taken from the earlier years is no surer than the whole log makes it.
    low, high = np.minimum(whole.shape.low, held), np.maximum(whole.shape.high, held)
    model = replace(model, shape=Estimate(held, low, high), shape_source="earlier_years")
    if whole.status in ROUGH_SHAPES:
        model = replace(model, status=whole.status, note=whole.note)
    elif model.status in ("ok", "poor_fit"):
        poor = message("life.fit.poor") if model.status == "poor_fit" else ""
        model = replace(model, note=join_notes(poor, message("life.fit.earlier_shape")))
    return Choice(model, whole.life if whole.status == "shape_unknown" else recent.life)


def best_rival(
    fit: LifeFit,
    weibull: LifeFit,
    inverse: InverseFit | None,
    mixture: MixtureFit | None,
    modes: Rival | None = None,
    *,
    is_shock_part: bool,
) -> Rival | None:
    """The best of the load–strength law, two Weibulls and the modes, if it beats `fit`."""
    if fit._held_shape or fit.status == "too_few_failures":
        return None
    rivals = [_load_strength(fit, weibull, inverse, is_shock_part), modes]
    if mixture and mixture._top and mixture.status == "ok" and mixture.aic < fit.aic:
        rivals.append(Rival(mixture.aic, mixture._top.law, mixture.life))
    return min(filter(None, rivals), key=lambda rival: (rival.is_poor, rival.aic), default=None)


def _load_strength(
    fit: LifeFit, weibull: LifeFit, inverse: InverseFit | None, is_shock_part: bool
) -> Rival | None:
    if not (inverse and inverse._law and inverse._life):
        return None
    if inverse.status in ("poor_fit", "too_few_failures"):
        return None
    if not (is_shock_part or (fit._lives and fit._lives.failures >= _FEWEST_FAILURES)):
        return None
    aic = 4 - 2 * inverse.log_likelihood - _SHOCK_PART_ALLOWANCE * is_shock_part
    if weibull.status == "no_maximum":
        is_better = not inverse._is_constant_rate  # the rate falls too fast for any Weibull
    else:
        # As against the Weibull, another distribution needs a clear lead.
        is_better = aic < min(weibull.aic, fit.aic + CLEAR_AIC_LEAD)
        is_better &= is_shock_part or weibull.shape.value < 1
    return Rival(aic, inverse._law, inverse._life) if is_better else None

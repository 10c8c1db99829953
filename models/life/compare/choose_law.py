"""The laws that may take a fitted distribution's place in a forecast."""

from __future__ import annotations

from typing import NamedTuple

from ..fit.mixture import MixtureFit
from ..fit.parametric import CLEAR_AIC_LEAD, LifeFit
from ..inverse.method import InverseFit
from ..laws.history_terms import Curves

# The AIC by which the load–strength law may trail, for a part that is said to break under loads.
_SHOCK_PART_ALLOWANCE = 4
# For any other part, fewer failures than this would favour the law by chance.
_FEWEST_FAILURES = 15


class Rival(NamedTuple):
    aic: float
    name: str
    curves: Curves


def best_rival(
    fit: LifeFit,
    weibull: LifeFit,
    inverse: InverseFit | None,
    mixture: MixtureFit | None,
    *,
    is_shock_part: bool,
) -> Rival | None:
    """The load–strength law or two Weibulls, if either fits soundly and better than `fit`."""
    if fit._held_shape or fit.status == "too_few_failures":
        return None
    rivals = [_load_strength(fit, weibull, inverse, is_shock_part)]
    if mixture and mixture.status == "ok" and mixture.aic < fit.aic:
        rivals.append(Rival(mixture.aic, "mixture", mixture._curves))
    return min(filter(None, rivals), key=lambda rival: rival.aic, default=None)


def _load_strength(
    fit: LifeFit, weibull: LifeFit, inverse: InverseFit | None, is_shock_part: bool
) -> Rival | None:
    if not (inverse and inverse._curves) or inverse.status in ("poor_fit", "too_few_failures"):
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
    return Rival(aic, "load_strength", inverse._curves) if is_better else None

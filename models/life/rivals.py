"""The laws that may take a fitted distribution's place in a forecast."""

from __future__ import annotations

from typing import NamedTuple

from .history_terms import Curves
from .inverse import InverseFit
from .mixture import MixtureFit
from .parametric import LifeFit

# The AIC by which the load–strength law may trail, for a part that is said to break under loads.
_SHOCK_PART_ALLOWANCE = 4


class Rival(NamedTuple):
    aic: float
    name: str
    curves: Curves


def best_rival(
    fit: LifeFit, inverse: InverseFit | None, mixture: MixtureFit | None, *, is_shock_part: bool
) -> Rival | None:
    """The load–strength law or two Weibulls, if either fits soundly and better than `fit`."""
    if fit._held_shape or fit._region is None or fit.status == "too_few_failures":
        return None
    rivals = []
    # Unless the failure rate falls by about a standard error, any lead is chance.
    slope = fit._region.law.slope_from_shape(fit.shape)
    falls = is_shock_part or slope.value * slope.high < 1
    if falls and inverse and inverse._curves and inverse.status != "poor_fit":
        aic = 4 - 2 * inverse.log_likelihood - _SHOCK_PART_ALLOWANCE * is_shock_part
        rivals.append(Rival(aic, "load_strength", inverse._curves))
    if mixture and mixture.status == "ok":
        rivals.append(Rival(mixture.aic, "mixture", mixture._curves))
    better = [rival for rival in rivals if rival.aic < fit.aic]
    return min(better, key=lambda rival: rival.aic, default=None)

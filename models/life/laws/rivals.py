"""The laws that may describe a cohort better than a single distribution does.

To add one, write its curves as a function of named parameters and list it in `RIVAL_LAWS`. Offer
it in compare/choose_law.py, and name it in schemas/results/cohort_survival.py and in life.po.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...numerics.arrays import Array
from .competing_modes import CompetingModes
from .history_terms import Curves
from .load_strength import load_strength_curves

Parameters = dict[str, float]


@dataclass(frozen=True)
class RivalLaw:
    """A fitted law as plain numbers."""

    name: str
    parameters: Parameters
    edges: tuple[tuple[Parameters, Parameters], ...] = ()
    """The parameters at both confidence limits of each independent direction of uncertainty.
    Only replacement plans need them, so a law that cannot wear out has none."""

    def curves(self, parameters: Parameters | None = None) -> Curves:
        return RIVAL_LAWS[self.name](**(parameters or self.parameters))


def mixture_curves(parameters: Array, origin: float) -> Curves:
    """Two Weibulls, from rows of the log odds and each one's ln shape and ln scale − `origin`."""
    log_odds, log_shapes, log_scales = (
        parameters.T[rows, :, None] for rows in (0, slice(1, 5, 2), slice(2, 5, 2))
    )
    log_shares = special.log_expit(np.array([log_odds, -log_odds]))

    def curves(log_usage: Array) -> tuple[Array, Array]:
        z = np.minimum(np.exp(log_shapes) * (log_usage - origin - log_scales), 20)
        surviving = log_shares - np.exp(z)
        log_r = np.logaddexp(*surviving)
        return np.maximum(-log_r, 0), np.logaddexp(*(surviving + z + log_shapes)) - log_r

    return curves


def _mixture(
    early_share: float, early_shape: float, early_scale: float, late_shape: float, late_scale: float
) -> Curves:
    logs = np.log([early_shape, early_scale, late_shape, late_scale])
    return mixture_curves(np.append(special.logit(early_share), logs)[None], 0)


def _load_strength(omega0: float, exponent: float) -> Curves:
    return load_strength_curves(math.log(omega0), math.log(exponent))


RIVAL_LAWS: dict[str, Callable[..., Curves]] = {
    "mixture": _mixture,
    "load_strength": _load_strength,
    "competing_modes": lambda **named: CompetingModes.from_parameters(named).curves,
}

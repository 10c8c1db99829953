"""Whether a fitted model expects failures at the ages where they happened."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import special

from ...numerics.arrays import Array
from ..data.histories import UNAGED, Histories
from ..data.lives import Lives
from ..data.log_lives import finite_log_usage
from ..laws.history_terms import Curves, history_terms

_FEWEST_FAILURES = 15
_FALSE_ALARMS = 0.005
# With thousands of failures every model is provably wrong; this much is wrong enough to matter.
_MISPLACED_SHARE = 0.05
_HAZARD_OF_ORIGINALS = 0.05


def fits_poorly(lives: Lives, curves: Curves, design_effect: float) -> bool:
    """A chi-square test of observed against expected failures, in 4 to 10 bands of age."""
    if isinstance(lives, Histories):
        curves = history_terms(lives).as_named(curves)

    def hazard(usage: Array) -> Array:
        return curves(finite_log_usage(usage))[0][0]

    if not isinstance(lives, Histories):
        return _misplaces_failures(lives, hazard, design_effect)
    if not lives.is_pooled:
        return _misplaces_failures(of_known_age(lives, curves), hazard, design_effect)
    terms, from_new = history_terms(lives), lives.plain.where(lives.hidden_from == 0)
    return _misplaces_failures(
        from_new, lambda usage: terms.renewal_function(curves, usage), design_effect
    )


def of_known_age(lives: Histories, curves: Curves | None) -> Lives:
    """The known lives, with the parts of unknown age that are almost surely the original."""
    if curves is None:
        return lives.known
    is_unaged = lives.kind == UNAGED
    is_original = curves(finite_log_usage(lives.entry))[0][0] < _HAZARD_OF_ORIGINALS
    return lives.plain.where(~is_unaged | is_original)


def _misplaces_failures(
    lives: Lives, hazard: Callable[[Array], Array], design_effect: float
) -> bool:
    if lives.failures < _FEWEST_FAILURES:
        return False
    observed, expected = _failures_by_band(lives, hazard)
    if (
        len(observed) < 2
        or np.abs(observed - expected).sum() / 2 < _MISPLACED_SHARE * observed.sum()
    ):
        return False
    expected = np.maximum(expected, 1e-12)
    deviance = 2 * (special.xlogy(observed, observed / expected) - observed + expected).sum()
    return bool(special.chdtrc(len(observed) - 1, deviance / design_effect) < _FALSE_ALARMS)


def _inner_edges(lives: Lives) -> Array:
    """Ages that split the failures into equal groups."""
    bands = min(max(lives.failures // 8, 4), 10)
    ages = lives.usage_to[lives.failed]
    order = ages.argsort()
    ages, reached = ages[order], lives.count[lives.failed][order].cumsum()
    edges = ages[reached.searchsorted(np.arange(1, bands) * lives.failures / bands)]
    return edges[edges < np.concatenate((edges[1:], ages[-1:]))]


def _failures_by_band(lives: Lives, hazard: Callable[[Array], Array]) -> tuple[Array, Array]:
    inner = _inner_edges(lives)
    hazards = hazard(np.concatenate((lives.usage, inner)))
    ended = hazards[: len(lives.usage)]
    edges = np.concatenate(([0], hazards[len(ended) :], [np.inf]))[:, None]
    expected = np.minimum(edges, ended) @ lives.count
    if lives.entry.any():
        expected -= np.minimum(edges, hazard(lives.entry)) @ lives.count
    exact = lives.count * (lives.failed & ~lives.in_interval)
    observed = np.bincount(np.searchsorted(inner, lives.usage), exact, len(inner) + 1)
    if (spans := lives.in_interval).any():
        # A failure in an interval is spread over it as the model would have it.
        width = np.maximum(hazard(lives.usage_to[spans]) - ended[spans], 1e-12)
        into = np.clip(edges - ended[spans], 0, width)
        weight = lives.count[spans] / -np.expm1(-width)
        failing = -np.expm1(-into)
        observed = observed + np.diff(failing @ weight)
        expected = expected + (failing - np.exp(-width) * into) @ weight
    return observed, expected[1:] - expected[:-1]

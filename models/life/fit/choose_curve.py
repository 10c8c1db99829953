"""The life table and survival curve that a cohort's lives or histories allow."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....messages import message
from ..curves.life_table import LifeTable, bin_lives, interval_step
from ..curves.renewal_curve import ESTIMATOR, curve_reach, renewal_curve
from ..curves.survival import SurvivalCurve
from ..data.histories import Histories
from ..data.lives import Lives, tidy
from .goodness import of_known_age
from .parametric import LifeFit, join_notes

_CELLS, _MOST_INTERVALS = 60, 200


def observe(lives: Lives, fit: LifeFit, width: float | None, confidence: float) -> LifeTable:
    """The table of `lives`, which passes on the lives behind `fit` to the inverse method."""
    return replace(_table(lives, fit, width, confidence), _lives=fit._lives or lives)


def _table(lives: Lives, fit: LifeFit, width: float | None, confidence: float) -> LifeTable:
    if not isinstance(lives, Histories):
        return bin_lives(lives, width, confidence)
    if lives.is_pooled:
        return _pooled_table(lives, width, confidence)
    known = of_known_age(lives, fit._region.law.curves if fit._region else None)
    if not len(known.usage):
        return _no_table(lives)
    table = bin_lives(known, width, confidence)
    curve = table.curve
    if left_out := round(lives.count.sum() - known.count.sum()):
        note = message("life.curve.unaged_left_out", count=left_out)
        curve = replace(curve, note=join_notes(curve.note, note))
    return replace(table, curve=curve)


def _pooled_table(lives: Histories, width: float | None, confidence: float) -> LifeTable:
    reach = curve_reach(lives)
    if reach == 0 or not lives.shows_shape:
        return _no_table(lives)
    step = interval_step(reach, width if width and width <= reach else None, _MOST_INTERVALS)
    cells_a_step = math.ceil(_CELLS * step / reach)
    edges = tidy(np.arange(int(reach / step * cells_a_step + 1e-9) + 1) * step / cells_a_step)
    curve = renewal_curve(lives, edges, confidence)
    bounds, upper = edges[::cells_a_step], slice(cells_a_step - 1, None, cells_a_step)
    rows = lives.plain.where(lives.hidden_from == 0)
    index, size = np.searchsorted(bounds[1:], rows.usage), len(bounds) - 1
    failed, leaving = (
        np.bincount(index, rows.count * each, size)[:size] for each in (rows.failed, ~rows.failed)
    )
    at_risk = rows.where(~rows.failed).at_risk(np.nextafter(bounds[:-1], np.inf))
    counts = bounds[:-1], bounds[1:], failed, leaving, at_risk, np.full(size, np.nan)
    shares = curve.reliability[upper], curve.reliability_low[upper], curve.reliability_high[upper]
    return LifeTable(ESTIMATOR, *counts, *shares, curve, lives)


def _no_table(lives: Histories) -> LifeTable:
    none, note = np.zeros(0), message("life.curve.no_new_parts")
    curve = SurvivalCurve(ESTIMATOR, none, none, none, none, none, none, 0, "shape_unknown", note)
    return LifeTable(ESTIMATOR, none, none, none, none, none, none, none, none, none, curve, lives)

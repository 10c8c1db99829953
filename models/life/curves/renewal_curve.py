"""The survival curve where positions are not named: the renewal equation, read backwards."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from ....messages import message
from ...numerics.arrays import Array
from ..data.clustering import limit_score
from ..data.histories import Histories
from ..laws.renewal_equation import running_total
from .survival import SurvivalCurve, band

ESTIMATOR = "renewal"
# Later failures are mostly of replacements, and say little more of the curve.
_MEAN_LIVES_SHOWN = 2.5


def curve_reach(lives: Histories) -> float:
    """How far the curve goes. It needs positions under watch at every age from new."""
    watched = lives.where(~lives.failed & (lives.hidden_from == 0))
    order = watched.entry.argsort()
    reached = np.append(0, np.maximum.accumulate(watched.usage[order]))
    gaps = np.append(watched.entry[order], np.inf) > reached
    return min(float(reached[gaps.argmax()]), _MEAN_LIVES_SHOWN * lives.usage_per_failure)


def renewal_curve(lives: Histories, edges: Array, confidence: float) -> SurvivalCurve:
    """Reliability at each of `edges`, which are evenly spaced from 0 and within `curve_reach`."""
    from scipy.optimize import isotonic_regression

    lives = lives.where(lives.hidden_from == 0)
    failing, exposure = _by_machine_and_cell(lives, edges)
    at_risk = exposure.sum(axis=0)
    renewals = failing.sum(axis=0) / at_risk
    # ΔM = ΔF + p ∗ ΔM, where a life that ends in a cell counts half at each of its edges.
    kernel = np.convolve(renewals, [0.5, 0.5])[:-1]
    kernel[0] += 1
    undo = linalg.solve_triangular(
        np.tril(linalg.toeplitz(kernel)), np.eye(len(kernel)), lower=True
    )
    # How the share failed at each edge (rows) moves with the renewals in each cell.
    influence = np.cumsum(undo @ undo, axis=0)
    share_failed = isotonic_regression(np.cumsum(undo @ renewals)).x.clip(0, 1)

    variance = influence**2 @ (renewals / at_risk)
    share, design_effect = exposure.sum(axis=1) / exposure.sum(), 0.0
    if share.max() < 1:
        moves = (failing - exposure * renewals) / at_risk @ influence.T / (1 - share)[:, None]
        design_effect = (moves**2).sum(axis=0) / np.maximum(variance, 1e-300)
    freedom = max(1 / (share @ share) - 1, 1)
    reach = np.sqrt(variance) * limit_score(confidence, design_effect, freedom)
    reliability = 1 - share_failed
    low, high = band(reliability, (reach / np.maximum(reliability, 1e-9)) ** 2, 1)
    # The log scale suits few failures. Later, the error is that of a difference of large sums.
    is_late = reliability < 0.5
    low = np.where(is_late, np.maximum(reliability - reach, 0), low)
    high = np.where(is_late, np.minimum(reliability + reach, 1), high)
    positions = lives.where(~lives.failed).at_risk(edges[1:])
    status = "ok" if lives.failures else "no_failures"
    note = message("life.curve.renewal") if lives.failures else message("life.curve.no_failures")
    return SurvivalCurve(
        ESTIMATOR, edges[:-1], edges[1:], positions, reliability, low, high, 0.0, status, note
    )


def _by_machine_and_cell(lives: Histories, edges: Array) -> tuple[Array, Array]:
    """Failures, and the mean number of positions under watch."""
    machine = np.unique(lives.machine, return_inverse=True)[1]
    machines, size = machine.max() + 1, len(edges) + 1

    def tally(usage: Array, weight: Array) -> Array:
        cell = np.searchsorted(edges[1:], usage)
        return np.bincount(machine * size + cell, weight, machines * size).reshape(machines, size)

    def usage_since(usage: Array) -> Array:
        """The sum, up to each edge, of the usage that has passed since each of these."""
        number, total = (running_total(tally(usage, lives.count * each)) for each in (1, usage))
        return number[:, : len(edges)] * edges - total[:, : len(edges)]

    exposure = np.diff(usage_since(lives.entry) - usage_since(lives.usage)) / edges[1]
    return tally(lives.usage, lives.count * lives.failed)[:, : len(edges) - 1], exposure

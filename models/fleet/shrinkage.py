"""Failure rates of like machines, drawn toward their common rate as far as the data are thin.

Counts are Poisson, and the machines' true rates are gamma-distributed. How widely they spread is
itself uncertain, so the answer is averaged over it, from a flat prior on the coefficient of
variation; plugging in one best spread would give limits of zero width in a uniform fleet.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..numerics.arrays import Floats
from ..numerics.count_limits import tail_of
from ..numerics.unequal_rates import typical_rates

_VARIATIONS = np.geomspace(0.005, 2, 80)[:, None]


@dataclass(frozen=True)
class ShrunkRates:
    """Machines' failure rates, drawn toward the fleet's.

    `probability_worse` is the chance that a machine's true rate is above `typical_rate`.
    """

    typical_rate: float
    rate: Floats
    rate_low: Floats
    rate_high: Floats
    probability_worse: Floats


def shrink_rates(failures: ArrayLike, usage: ArrayLike, *, confidence: float = 0.95) -> ShrunkRates:
    """Each machine's failures per unit of usage, from its own count and its fellows'."""
    failures, usage = np.asarray(failures, float), np.asarray(usage, float)
    if len(usage) < 2 or not (np.all(usage > 0) and np.all(failures >= 0) and failures.any()):
        raise ValueError("give two machines or more, each with usage, and one failure at least")
    shape = _VARIATIONS**-2
    typical, log_likelihood = typical_rates(failures, usage, shape)
    expected = typical * usage
    information = (expected / (1 + expected / shape)).sum(axis=1, keepdims=True)
    posterior = special.softmax(log_likelihood + np.log(_VARIATIONS / np.sqrt(information)))

    means = typical * (shape + failures) / (shape + expected)
    borrowed = shape / (shape + expected)
    variances = means**2 * (1 / (shape + failures) + borrowed**2 / information)
    rate = (posterior * means).sum(axis=0)
    variance = (posterior * (variances + (means - rate) ** 2)).sum(axis=0)
    tail = tail_of(confidence)
    low, high = (
        special.gammaincinv(rate**2 / variance, p) * variance / rate for p in (tail, 1 - tail)
    )
    worse = (posterior * special.gammaincc(shape + failures, shape + expected)).sum(axis=0)
    return ShrunkRates(float((posterior * typical).sum()), rate, low, high, np.minimum(worse, 1))


@dataclass(frozen=True)
class ShrunkShares:
    """Machines' shares, drawn toward the typical one.

    `own_weight` is how far each share rests on the machine's own failures, 0 to 1.
    """

    share: Floats
    share_low: Floats
    share_high: Floats
    own_weight: Floats


def shrink_shares(
    hits: Floats, failures: Floats, typical: float, evidence: float, *, confidence: float
) -> ShrunkShares:
    """Each machine's share of `hits` among its `failures`, drawn toward the `typical` share.

    The true shares are beta-distributed about that one, which itself rests on `evidence` failures.
    Their spread has a flat prior, up to nearly the most that is possible.
    """
    spread = np.linspace(0.005, 0.8, 80)[:, None]
    size = spread**-2 - 1
    a, b = size * typical, size * (1 - typical)
    log_likelihood = special.betaln(a + hits, b + failures - hits) - special.betaln(a, b)
    # The typical share is less sure where machines differ, and it was fitted to these same counts.
    uncertainty = 1 / (evidence + 1) + spread**2 / max((failures > 0).sum(), 1)
    posterior = special.softmax(log_likelihood.sum(axis=1, keepdims=True) + np.log(uncertainty) / 2)
    own_weight = failures / (size + failures)
    means = (a + hits) / (size + failures)
    variances = means * (1 - means) / (size + failures + 1)
    variances += (1 - own_weight) ** 2 * typical * (1 - typical) * uncertainty
    share = (posterior * means).sum(axis=0)
    variance = (posterior * (variances + (means - share) ** 2)).sum(axis=0)
    matched = np.maximum(share * (1 - share) / variance - 1, 0.1)
    tail = tail_of(confidence)
    low, high = (
        special.betaincinv(matched * share, matched * (1 - share), p) for p in (tail, 1 - tail)
    )
    own_weight = (posterior * own_weight).sum(axis=0)
    return ShrunkShares(share, np.minimum(low, share), np.maximum(high, share), own_weight)

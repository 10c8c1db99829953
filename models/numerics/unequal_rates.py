"""Counts whose rates differ as a gamma distribution does."""

import numpy as np
from scipy import special

from .arrays import Floats


def typical_rates(failures: Floats, usage: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """For a column of the gamma's shapes, the likeliest mean rate and its log-likelihood."""
    typical = np.full_like(shape, failures.sum() / usage.sum())
    for _ in range(30):  # the negative binomial's likelihood equation, as a fixed point
        weight = 1 / (1 + typical * usage / shape)
        typical = (weight @ failures / (weight @ usage))[:, None]
    expected = typical * usage
    return typical, (
        special.gammaln(failures + shape)
        - special.gammaln(shape)
        - shape * np.log1p(expected / shape)
        + failures * np.log(expected / (expected + shape))
    ).sum(axis=1, keepdims=True)

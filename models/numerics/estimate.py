"""An estimate with its confidence limits."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence limits. NaN is what cannot be estimated, or an open limit."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def reciprocal(estimate: Estimate, numerator: float = 1) -> Estimate:
    """`numerator` over the estimate, whose limits change places."""
    return Estimate(numerator / estimate.value, numerator / estimate.high, numerator / estimate.low)


def normal_score(confidence: float) -> float:
    """How many standard errors two-sided limits reach."""
    return float(special.ndtri((1 + confidence) / 2))

"""Blocking modules: shear bolts, relief valves and the like."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.guards import require_positive, require_probability


@dataclass(frozen=True)
class BlockingEffect:
    """A module's chance to work with and without a blocker, and a Monte Carlo cross-check.

    The blocker does harm if it transmits less often than `break_even_transmits`, which is None
    where the module cannot work either way.
    """

    unprotected: float
    protected: float
    break_even_transmits: float | None
    does_harm: bool
    simulated: float
    standard_error: float


@dataclass(frozen=True, kw_only=True)
class Blocker:
    """Stops a module's failure with chance P_b, and itself transmits with chance P_c:

    P = (1 − (1 − P_m)(1 − P_b)) · P_c
    """

    stops: float
    transmits: float

    def __post_init__(self) -> None:
        require_probability(stops=self.stops, transmits=self.transmits)

    def protect(self, reliability: float) -> float:
        """The chance that a module of this reliability works behind the blocker."""
        require_probability(reliability=reliability)
        return (reliability + (1 - reliability) * self.stops) * self.transmits

    def effect(self, reliability: float, *, trials: int = 100_000, seed: int = 0) -> BlockingEffect:
        """What the blocker does to a module, by formula and by drawing the three events."""
        require_positive(trials=trials)
        protected = self.protect(reliability)
        ideal = Blocker(stops=self.stops, transmits=1).protect(reliability)
        module, stop, transmit = np.random.default_rng(seed).random((3, trials))
        works = ((module < reliability) | (stop < self.stops)) & (transmit < self.transmits)
        return BlockingEffect(
            unprotected=reliability,
            protected=protected,
            break_even_transmits=reliability / ideal if ideal else None,
            does_harm=protected < reliability,
            simulated=float(works.mean()),
            standard_error=math.sqrt(protected * (1 - protected) / trials),
        )

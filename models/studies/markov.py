"""Continuous-time Markov chains of a repairable system.

No rate is ever subtracted from another, so a tiny probability or a huge mean time keeps its
relative accuracy however much faster repair is than failure.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics.arrays import Floats
from ..numerics.guards import require_known, require_non_negative, require_unique


@dataclass(frozen=True)
class Dependability:
    """A system at given times; each value has the shape of `hours`.

    Use `unreliability` and `unavailability` where the complements round to 1.
    """

    hours: Floats
    reliability: Floats
    unreliability: Floats
    availability: Floats
    unavailability: Floats
    hidden_probability: Floats
    dangerous_probability: Floats
    state_probabilities: dict[str, Floats]


@dataclass(frozen=True)
class MarkovChain:
    """A system that starts in the first of `states` and moves at `rates[from, to]` per hour.

    It works in the `up` states. `hidden` states hold a failure that nobody knows of, and those
    that are not up are dangerous.
    """

    states: Sequence[str]
    rates: Mapping[tuple[str, str], float]
    _: KW_ONLY
    up: Collection[str]
    hidden: Collection[str] = ()

    def __post_init__(self) -> None:
        require_unique("state", self.states)
        for names in (self.up, self.hidden, *self.rates):
            require_known("state", names, self.states)
        for (source, target), rate in self.rates.items():
            require_non_negative(**{f"the rate from {source!r} to {target!r}": rate})
            if source == target:
                raise ValueError(f"a transition leads from {source!r} to itself: remove it")
        if not self.states or self.states[0] not in self.up:
            raise ValueError("the chain starts in the first of its states, which must be up")

    @cached_property
    def mttf_hours(self) -> float:
        """Mean time to the first down state; infinite if the system may never reach one."""
        up = self._among(self.up)
        flow = self._matrix[np.ix_(up, up)]
        leak = self._matrix[np.ix_(up, ~up)].sum(axis=1)
        hours = np.ones(len(flow))
        # Eliminate states from the last to the first (Grassmann, Taksar and Heyman).
        for k in reversed(range(len(flow))):
            out = flow[k, :k].sum() + leak[k]
            hours[k] = hours[k] / out if out else math.inf
            feeders = np.flatnonzero(flow[:k, k])
            hours[feeders] += flow[feeders, k] * hours[k]
            if out:
                flow[feeders, :k] += np.outer(flow[feeders, k], flow[k, :k] / out)
                leak[feeders] += flow[feeders, k] * leak[k] / out
        return float(hours[0])

    def at(self, hours: ArrayLike) -> Dependability:
        """The system at one time or several. For reliability, down states are never left."""
        times = np.asarray(hours, dtype=float)
        if not np.all(np.isfinite(times) & (times >= 0)):
            raise ValueError("hours must be finite and not negative")
        up, hidden = self._among(self.up), self._among(self.hidden)
        repaired = _distribution(self._matrix, times)
        absorbed = _distribution(self._matrix * up[:, None], times)
        return Dependability(
            hours=times,
            reliability=np.minimum(absorbed @ up, 1),
            unreliability=np.minimum(absorbed @ ~up, 1),
            availability=np.minimum(repaired @ up, 1),
            unavailability=np.minimum(repaired @ ~up, 1),
            hidden_probability=np.minimum(repaired @ hidden, 1),
            dangerous_probability=np.minimum(repaired @ (hidden & ~up), 1),
            state_probabilities=dict(zip(self.states, np.moveaxis(repaired, -1, 0), strict=True)),
        )

    @cached_property
    def _matrix(self) -> Floats:
        index = {state: i for i, state in enumerate(self.states)}
        matrix = np.zeros((len(index), len(index)))
        for (source, target), rate in self.rates.items():
            matrix[index[source], index[target]] = rate
        return matrix

    def _among(self, names: Collection[str]) -> NDArray[np.bool_]:
        return np.array([state in names for state in self.states])


def _distribution(rates: Floats, hours: Floats) -> Floats:
    """The first row of exp(Qt), by a series over a short step and repeated squaring.

    Q is shifted to have no negative entry, and scaling each row to sum to 1 undoes the shift.
    """
    out = rates.sum(axis=1)
    shifted = rates + np.diag(out.max() - out)
    squarings = math.ceil(math.log2(max(out.max() * hours.max(initial=0), 1))) + 6
    step = shifted * (hours[..., None, None] / 2.0**squarings)
    identity = moves = np.eye(len(rates))
    for order in range(10, 0, -1):
        moves = identity + step @ moves / order
    for _ in range(squarings):
        moves = moves @ moves
        moves /= moves.sum(axis=-1, keepdims=True)
    return moves[..., 0, :]

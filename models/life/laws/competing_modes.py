"""A part that fails by whichever of several independent Weibull modes comes first: R = Π Rₖ."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...numerics.arrays import Array
from .distributions import Distribution, Weibull

Axis = tuple[Distribution | None, Distribution | None]
"""A law at both confidence limits of one direction of uncertainty. None is an open limit."""

# Integrals run over ln H between these, where the integrands are smooth and die away at both ends.
_LOG_HAZARDS = np.linspace(-16, 4, 201)
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class CompetingModes:
    """Each mode's law, and its independent directions of uncertainty."""

    laws: Mapping[str, Distribution]
    axes: Mapping[str, Sequence[Axis]] = field(default_factory=dict)

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, float]) -> CompetingModes:
        names = (key.removeprefix("shape:") for key in parameters if key.startswith("shape:"))
        return cls(
            {
                name: Weibull.from_parameters(
                    *(parameters[f"{k}:{name}"] for k in ("shape", "scale"))
                )
                for name in names
            }
        )

    @property
    def parameters(self) -> dict[str, float]:
        return {
            f"{key}:{name}": value
            for name, law in self.laws.items()
            for key, value in (("shape", law.slope), ("scale", math.exp(min(law.log_scale, 700))))
        }

    @property
    def edges(self) -> tuple[tuple[dict[str, float], dict[str, float]], ...]:
        """The parameters at each axis's ends; none at all if any limit is open."""
        pairs = list(self._moved())
        closed = [(one.parameters, other.parameters) for one, other in pairs if one and other]
        return tuple(closed) if len(closed) == len(pairs) else ()

    def _moved(self) -> Iterator[list[CompetingModes | None]]:
        for name in self.laws:
            for axis in self.axes[name]:
                yield [law and CompetingModes({**self.laws, name: law}) for law in axis]

    def without(self, mode: str) -> CompetingModes:
        return CompetingModes({n: law for n, law in self.laws.items() if n != mode}, self.axes)

    def _logs(self, log_usage: Array) -> tuple[Array, Array]:
        """ln Hₖ, and ln(dHₖ / d ln usage), with a row for each mode."""
        slopes, scales = np.array([(law.slope, law.log_scale) for law in self.laws.values()]).T
        z = np.minimum(slopes[:, None] * (log_usage - scales[:, None]), 300)
        return z, z + np.log(slopes)[:, None]

    def curves(self, log_usage: Array) -> tuple[Array, Array]:
        """H, and ln(dH / d ln usage), each as one row."""
        z, log_rates = self._logs(log_usage)
        return np.exp(z).sum(axis=0)[None], np.logaddexp.reduce(log_rates)[None]

    def cumulative_hazard(self, usage: Any) -> Array:
        return np.sum([law.cumulative_hazard(usage) for law in self.laws.values()], axis=0)

    def _log_usage_at(self, log_hazard: Array) -> Array:
        # ln H is convex in ln usage, so Newton's steps fall steadily from the first mode's answer.
        found = np.min([law.log_scale + log_hazard / law.slope for law in self.laws.values()], 0)
        for _ in range(_NEWTON_STEPS):
            total, rate = map(np.logaddexp.reduce, self._logs(found))
            found = found - (total - log_hazard) * np.exp(total - rate)
        return np.minimum(found, 600)

    def life(self, reliability: float) -> float:
        return math.exp(self._log_usage_at(np.log([-math.log(reliability)]))[0])

    def mean_life(self) -> float:
        log_density = _LOG_HAZARDS - np.exp(_LOG_HAZARDS)
        lives = np.exp(self._log_usage_at(_LOG_HAZARDS) + log_density)
        return float(lives.sum() * (_LOG_HAZARDS[1] - _LOG_HAZARDS[0]))

    def failed_by(self, usage: Array) -> Array:
        """∫ hₖR up to each usage: the share of all parts that each mode (rows) has taken."""
        nodes, weights = np.polynomial.legendre.leggauss(32)
        # Over the share failed, whose cube root spreads the youngest ages out.
        root = (1 + nodes) / 2
        failed = -np.expm1(-self.cumulative_hazard(usage).clip(1e-300, 30))
        log_hazard = np.log(-np.log1p(-np.outer(failed, root**3)))
        _, log_rates = self._logs(self._log_usage_at(log_hazard.ravel()))
        own = np.exp(log_rates - np.logaddexp.reduce(log_rates)).reshape(-1, *log_hazard.shape)
        return own @ (1.5 * root**2 * weights) * failed

    def shares(self, usage: Array) -> dict[str, Array]:
        """Each mode's share of the failures up to each usage, over its low and high limits."""

        def odds(law: CompetingModes) -> Array:
            taken = law.failed_by(usage)
            share = (taken / taken.sum(axis=0)).clip(1e-15, 1 - 1e-15)
            return share / (1 - share)

        found = self.limits(odds) if self.laws else np.zeros((3, 0))
        return dict(zip(self.laws, np.swapaxes(found / (1 + found), 0, 1), strict=True))

    def limits(self, quantity: Callable[[CompetingModes], Any]) -> Array:
        """A positive quantity, and its limits: its moves along each axis add in quadrature."""
        here = np.log(np.maximum(quantity(self), 1e-300))
        down, up = np.zeros((2, *here.shape))
        for pair in self._moved():
            values = [quantity(law) if law else here * np.nan for law in pair]
            moves = np.log(np.maximum(values, 1e-300)) - here
            down, up = down + moves.min(0).clip(max=0) ** 2, up + moves.max(0).clip(0) ** 2
        return np.exp(np.minimum([here, here - np.sqrt(down), here + np.sqrt(up)], 700))

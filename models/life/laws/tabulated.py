"""What a forecast needs of a life distribution, for one that is known only by its hazard."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ...numerics.arrays import Array
from ..data.log_lives import finite_log_usage
from .history_terms import Curves
from .renewal_equation import running_total

_LOG_USAGE = np.linspace(-20, 0, 800)


class Law(Protocol):
    """What a forecast needs of a life law. The methods are those of `Distribution`."""

    def cumulative_hazard(self, usage: Any) -> Array: ...
    def usage_at(self, hazard: Any) -> Array: ...
    def limited_mean(self, usage: Array) -> Array: ...


class TabulatedLaw:
    """A life distribution up to the usage `reach`."""

    def __init__(self, cumulative_hazard: Callable[[Any], Array], reach: float) -> None:
        self._hazard, self._usage = cumulative_hazard, reach * np.exp(_LOG_USAGE)
        self._table = np.maximum.accumulate(np.maximum(cumulative_hazard(self._usage), 1e-300))

    @classmethod
    def of_curves(cls, curves: Curves, reach: float) -> TabulatedLaw:
        def hazard(usage: Any) -> Array:
            found = curves(finite_log_usage(np.ravel(usage)))[0]
            return found.reshape(np.shape(usage))

        return cls(hazard, reach)

    def cumulative_hazard(self, usage: Any) -> Array:
        return self._hazard(usage)

    def usage_at(self, hazard: Any) -> Array:
        return np.exp(np.interp(np.log(hazard), np.log(self._table), np.log(self._usage)))

    @cached_property
    def _limited_means(self) -> Array:
        surviving = np.exp(-np.append(0, self._table))
        return running_total(np.diff(self._usage, prepend=0) * (surviving[1:] + surviving[:-1]) / 2)

    def limited_mean(self, usage: Array) -> Array:
        return np.interp(usage, np.append(0, self._usage), self._limited_means)

"""A component's failures by machine, as a farm writes them down: the Python API for such logs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .decisions.demand import Outlook
from .decisions.policy import find_policy
from .decisions.spares import SparesForecast, demand_of
from .life.curves.life_table import LifeTable
from .life.data.removal_log import PartLog
from .life.fit.choose_curve import observe
from .life.fit.choose_estimator import read_log
from .life.fit.parametric import LifeFit, checked_family, fit_distribution
from .life.laws.distributions import Weibull
from .numerics.arrays import Array
from .numerics.guards import numbers, require, require_open_probability, require_positive_if_given


class FailureLog:
    """The parts taken off some machines, which each carry `quantity` of them.

    `watched` gives the ages (from, to) between which each machine's failures were written down.
    Each removal has its machine, and that machine's age as `usage`. `position` names where the
    part sat, or is None. `failed` is false for a sound part, and `repaired` true for one that was
    repaired and kept. `original_parts` and `repairs` are as in a cohort's settings.
    """

    def __init__(
        self,
        machine_id: ArrayLike,
        usage: ArrayLike,
        *,
        watched: Mapping[Any, tuple[float, float]],
        quantity: int = 1,
        position: ArrayLike | None = None,
        failed: ArrayLike = True,
        repaired: ArrayLike = False,
        original_parts: bool | None = None,
        repairs: Literal["as_new", "as_old"] | None = None,
    ) -> None:
        require(quantity >= 1 and quantity % 1 == 0, "quantity must be a whole number above 0")
        require(repairs in (None, "as_new", "as_old"), "repairs must be as_new or as_old")
        ages = numbers("usage", usage)
        size, names = len(ages), sorted(watched, key=str)
        require(len(names), "watched must name a machine")
        start, end = (
            numbers("watched", np.ravel([watched[name] for name in names])).reshape(-1, 2).T
        )
        require(end > start, "each watched span must end after it starts")
        numbered = {name: number for number, name in enumerate(names)}
        machine = np.array(
            [numbered.get(name, -1) for name in _column("machine_id", machine_id, size)]
        )
        machine = machine.astype(int)
        require(machine >= 0, "each machine_id must be in watched")
        require(ages <= end[machine], "usage must not be above the end of the watched span")
        broke = numbers("failed", failed, size) > 0
        log = PartLog.of(
            np.full(len(names), int(quantity)),
            end,
            (np.arange(len(names)), start, end),
            machine,
            ages,
            broke,
            _named_slots(machine, position, int(quantity)),
            broke & (numbers("repaired", repaired, size) > 0),
        )
        self._reading = read_log(log, original_parts=original_parts, repairs=repairs)

    @property
    def repairs(self) -> str:
        """What a repair is taken to do to a part's age: `as_new` or `as_old`."""
        return "as_old" if self._reading.as_old else "as_new"

    def fit(
        self,
        distribution: str = Weibull.name,
        *,
        shape: float | None = None,
        confidence: float = 0.95,
    ) -> LifeFit:
        """As `fit_life`, by the estimator that this log allows."""
        family = checked_family(distribution, shape, confidence)
        return self._reading.marked(
            fit_distribution(self._reading.lives, family, confidence, shape)
        )

    def life_table(
        self, *, interval_width: float | None = None, confidence: float = 0.95
    ) -> LifeTable:
        """The life table with its survival curve, which `fit_inverse` takes."""
        require_positive_if_given(interval_width=interval_width)
        require_open_probability(confidence=confidence)
        return observe(self._reading.observed, self.fit(), interval_width, confidence)

    def forecast_spares(
        self,
        fit: LifeFit,
        horizon: float,
        *,
        replace_every: float | None = None,
        service_level: float = 0.95,
        confidence: float = 0.95,
    ) -> SparesForecast:
        """The parts used as each machine does `horizon` more, under the policy given or logged."""
        require_positive_if_given(horizon=horizon, replace_every=replace_every)
        reading = self._reading
        ahead = np.full(len(reading.log.quantity), float(horizon))
        policy = find_policy(reading.log, ahead, replace_every=replace_every, as_old=reading.as_old)
        outlook = Outlook(reading.in_service(ahead), policy)
        return demand_of(fit, outlook, confidence).spares(service_level, confidence)


def _column(name: str, values: ArrayLike, size: int) -> list[Hashable]:
    column = np.asarray(values, dtype=object)
    require(column.shape == (size,), f"{name} has {column.size} values, where {size} are needed")
    return column.tolist()


def _named_slots(machine: Array, position: ArrayLike | None, quantity: int) -> Array:
    """Numbers the named positions from the top, so that unnamed removals take others first."""
    slots = np.full(len(machine), -1)
    if position is None:
        return slots
    names = np.array([str(name) for name in _column("position", position, len(machine))], str)
    is_named = ~np.isin(names, ("None", "nan", "<NA>", ""))
    place = machine[is_named] + 1j * np.unique(names[is_named], return_inverse=True)[1]
    places, index = np.unique(place, return_inverse=True)
    rank = np.arange(len(places)) - np.searchsorted(places.real, places.real)
    require(rank.max(initial=0) < quantity, "a machine has more positions named than its quantity")
    slots[is_named] = quantity - 1 - rank[index]
    return slots

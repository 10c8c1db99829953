"""Redundant structures of like modules under incomplete control."""

from collections import defaultdict
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.guards import (
    require_known,
    require_non_negative,
    require_positive,
    require_probability,
)
from .layouts import LAYOUTS, Layout
from .markov import Dependability, MarkovChain

Measure = Literal["mttf_hours", "reliability", "availability"]

# Results change fastest just below full completeness.
COMPLETENESS_GRID = (*(step / 20 for step in range(19)), 0.925, 0.95, 0.97, 0.98, 0.99, 0.995, 1.0)


@dataclass(frozen=True)
class Structure:
    """Modules arranged as single, majority, duplex, primary_backup, triplex, or a `Layout`.

    Rates are per module and hour. The control equipment is part of its module, and a false alarm
    takes a module out as a detected failure does. With λ = failure_rate + control_failure_rate
    and η = completeness:

        detected failures  ηλ + false_alarm_rate        hidden failures  (1 − η)λ
    """

    kind: str | Layout
    _: KW_ONLY
    failure_rate: float
    repair_rate: float
    completeness: float
    control_failure_rate: float = 0
    false_alarm_rate: float = 0
    chain: MarkovChain = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.kind, str):
            require_known("kind", [self.kind], LAYOUTS)
        require_probability(completeness=self.completeness)
        require_non_negative(
            failure_rate=self.failure_rate,
            repair_rate=self.repair_rate,
            control_failure_rate=self.control_failure_rate,
            false_alarm_rate=self.false_alarm_rate,
        )
        layout = self._layout
        chain = MarkovChain(layout.states, self._rates(), up=layout.up, hidden=layout.hidden)
        object.__setattr__(self, "chain", chain)

    @property
    def mttf_hours(self) -> float:
        """Mean time to the first down state."""
        return self.chain.mttf_hours

    def at(self, hours: ArrayLike) -> Dependability:
        """Reliability, availability and hidden failures at one time or several."""
        return self.chain.at(hours)

    def with_ideal_control(self) -> Self:
        """The same structure with control that never fails and raises no false alarm."""
        return replace(self, control_failure_rate=0, false_alarm_rate=0)

    def without_control(self) -> Self:
        """The same structure with no self-test. Modules that are compared still are."""
        return replace(self.with_ideal_control(), completeness=0)

    def least_completeness(
        self, measure: Measure, target: float, *, mission_hours: float | None = None
    ) -> float | None:
        """The least completeness at which `measure` reaches `target`; None if none does."""
        from scipy.optimize import brentq

        require_known("measure", [measure], get_args(Measure))
        require_positive(target=target)
        if measure != "mttf_hours":
            require_probability(target=target)
            if mission_hours is None:
                raise ValueError(f"a target of {measure} needs mission_hours")

        def margin(completeness: float) -> float:
            trial = replace(self, completeness=completeness)
            if measure == "mttf_hours":
                # A target that is met exactly must not be missed by rounding.
                return min(trial.mttf_hours / target, 2) - 1 + 1e-14
            return float(getattr(trial.at(mission_hours or 0), measure)) - target

        # More control need not be better in a user's own layout, so look along the whole range.
        for below, above in zip((None, *COMPLETENESS_GRID), COMPLETENESS_GRID, strict=False):
            if margin(above) >= 0:
                return above if below is None else float(np.asarray(brentq(margin, below, above)))
        return None

    @property
    def _layout(self) -> Layout:
        return LAYOUTS[self.kind] if isinstance(self.kind, str) else self.kind

    def _rates(self) -> dict[tuple[str, str], float]:
        failure = self.failure_rate + self.control_failure_rate
        events = {
            "failure": failure + self.false_alarm_rate,
            "detected_failure": self.completeness * failure + self.false_alarm_rate,
            "hidden_failure": (1 - self.completeness) * failure,
            "repair": self.repair_rate,
        }
        rates: dict[tuple[str, str], float] = defaultdict(float)
        for source, target, rate, times in self._layout.transitions:
            if isinstance(rate, str):
                require_known("event", [rate], events)
                rate = events[rate]
            require_non_negative(rate=rate, times=times)
            rates[source, target] += times * rate
        return dict(rates)

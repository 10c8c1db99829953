"""The exact readiness of a machine that is inspected by fallible checks.

Fault i arises at λᵢ, and Λ = Σ λᵢ. In state s an inspection stops the machine for a mean time cₛ
and names the state with chance rₛ. Each hour of sound work brings a inspections of a sound machine
and λᵢ / rᵢ of one with fault i, each after a period T. By renewal and reward,

    1 / readiness = a (T + c₀) + Σ λᵢ (T + cᵢ) / rᵢ

where a = Λ / (exp(ΛT) − 1) for a fixed period and 1 / T for an exponential one.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Literal, Self, get_args

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.guards import require_known, require_non_negative, require_positive, require_unique
from .programmes import SOUND, Check, Fault, Programme

PeriodLaw = Literal["fixed", "exponential"]


@dataclass(frozen=True)
class ProgrammeResult:
    """What a programme achieves. Means are over inspections in the long run.

    `diagnoses[s, d]` is the chance of diagnosis d in state s, both in the order of the inspection's
    `states`. Readiness is 0 if any fault is `never_cured`. There is no best period then, nor if
    inspecting a sound machine takes no time.
    """

    readiness: float
    best_period_hours: float | None
    best_readiness: float | None
    right_diagnosis: float
    prior_right_diagnosis: float
    mean_inspection_hours: float
    mean_stop_hours: float
    diagnoses: Floats
    never_cured: tuple[str, ...]


@dataclass(frozen=True)
class Inspection:
    """A machine that is sound or has one of `faults`, and is inspected after each period."""

    faults: Sequence[Fault]
    checks: Sequence[Check]
    _: KW_ONLY
    period_hours: float
    period_law: PeriodLaw = "fixed"
    return_hours: float = 0

    def __post_init__(self) -> None:
        if not (self.faults and self.checks):
            raise ValueError("an inspection needs at least one fault and one check")
        require_positive(period_hours=self.period_hours)
        require_non_negative(return_hours=self.return_hours)
        require_known("period_law", [self.period_law], get_args(PeriodLaw))
        require_unique("state", self.states)
        require_unique("check", self._check_names)
        for fault in self.faults:
            require_known("check", fault.fails, self._check_names)
        if sum(fault.prior for fault in self.faults) > 1 + 1e-9:
            raise ValueError("the faults' priors add up to more than 1")

    @cached_property
    def states(self) -> tuple[str, ...]:
        """Sound, then the faults."""
        return (SOUND, *(fault.name for fault in self.faults))

    def evaluate(self, programme: Programme) -> ProgrammeResult:
        """The programme's readiness, best period, diagnoses and times."""
        diagnoses, check_hours, stop_hours = self._outcomes(programme)
        right = diagnoses.diagonal()
        stuck = np.append(False, right[1:] == 0)
        # A fault that is never cured ends up as the state at every inspection.
        shares = self._arrivals * stuck if stuck.any() else self._visits(right)
        shares = shares / shares.sum()
        best = None if stuck.any() else self._best_period(right, stop_hours[0])
        return ProgrammeResult(
            readiness=self.readiness(programme),
            best_period_hours=best,
            best_readiness=best and replace(self, period_hours=best).readiness(programme),
            right_diagnosis=min(float(shares @ right), 1.0),
            prior_right_diagnosis=min(float(self._priors @ right), 1.0),
            mean_inspection_hours=float(shares @ check_hours),
            mean_stop_hours=float(shares @ stop_hours),
            diagnoses=diagnoses,
            never_cured=tuple(self.states[s] for s in np.flatnonzero(stuck)),
        )

    def readiness(self, programme: Programme) -> float:
        """The long-run share of time that the machine is both sound and in work."""
        diagnoses, _, stop_hours = self._outcomes(programme)
        right = diagnoses.diagonal()
        if not right[1:].all():
            return 0.0
        return min(float(1 / (self._visits(right) @ (self.period_hours + stop_hours))), 1.0)

    def with_errors(self, *, false_alarm: float | None = None, miss: float | None = None) -> Self:
        """The same inspection with one α, or one β, for every check."""
        given = {"false_alarm": false_alarm, "miss": miss}
        errors = {name: chance for name, chance in given.items() if chance is not None}
        return replace(self, checks=[replace(check, **errors) for check in self.checks])

    def indistinguishable(self) -> list[tuple[str, ...]]:
        """Groups of states that no check tells apart. A group with "sound" goes unseen."""
        groups: dict[tuple[float, ...], list[str]] = {}
        for state, chances in zip(self.states, self._fail_chances.T.round(12), strict=True):
            groups.setdefault(tuple(chances), []).append(state)
        return [tuple(group) for group in groups.values() if len(group) > 1]

    @cached_property
    def _check_names(self) -> list[str]:
        return [check.name for check in self.checks]

    @cached_property
    def _fail_chances(self) -> Floats:
        """The chance that each check (row) fails in each state (column)."""
        fails = [(), *(fault.fails for fault in self.faults)]
        return np.array(
            [[1 - c.miss if c.name in f else c.false_alarm for f in fails] for c in self.checks],
            dtype=float,
        )

    @cached_property
    def _diagnosis_hours(self) -> Floats:
        return np.array([self.return_hours, *(f.repair_hours for f in self.faults)], dtype=float)

    @cached_property
    def _priors(self) -> Floats:
        priors = [fault.prior for fault in self.faults]
        return np.array([max(1 - sum(priors), 0), *priors], dtype=float)

    @cached_property
    def _arrivals(self) -> Floats:
        """The rates of entering each state, per hour of sound work: a, then each λᵢ."""
        rates = [1 / fault.mtbf_hours for fault in self.faults]
        fixed = self.period_law == "fixed"
        sound = _sound_visits(sum(rates), self.period_hours) if fixed else 1 / self.period_hours
        return np.array([sound, *rates])

    def _visits(self, right: Floats) -> Floats:
        """Inspections in each state, per hour of sound work."""
        return self._arrivals / np.append(1, right[1:])

    def _outcomes(self, programme: Programme) -> tuple[Floats, Floats, Floats]:
        """By true state: the chance of each diagnosis, the time of the checks, and of the stop."""
        size = len(self.states)
        diagnoses, check_hours = np.zeros((size, size)), np.zeros(size)
        pending: list[tuple[Programme, Floats]] = [(programme, np.ones(size))]
        while pending:
            node, reach = pending.pop()
            if isinstance(node, str):
                require_known("diagnosis", [node], self.states)
                diagnoses[:, self.states.index(node)] += reach
                continue
            require_known("check", [node.check], self._check_names)
            check = self._check_names.index(node.check)
            check_hours += reach * self.checks[check].hours
            fails = self._fail_chances[check]
            pending += [(node.passed, reach * (1 - fails)), (node.failed, reach * fails)]
        stop_hours = check_hours + diagnoses @ self._diagnosis_hours
        return np.minimum(diagnoses, 1), check_hours, stop_hours

    def _best_period(self, right: Floats, sound_stop_hours: float) -> float | None:
        from scipy.optimize import brentq

        if sound_stop_hours == 0:
            return None
        faulty, flow = self._visits(right)[1:].sum(), self._arrivals[1:].sum()
        exponential = math.sqrt(sound_stop_hours / faulty)
        if self.period_law == "exponential":
            return exponential

        def slope(ratio: float) -> float:
            """The slope of 1 / readiness, which is convex in the period."""
            sound = _sound_visits(flow, ratio * exponential)
            return faulty + sound * (1 - (ratio * exponential + sound_stop_hours) * (sound + flow))

        return exponential * float(np.asarray(brentq(slope, 1e-9, 2)))


def _sound_visits(flow: float, period_hours: float) -> float:
    """Λ / (exp(ΛT) − 1), without overflow."""
    return flow * math.exp(-flow * period_hours) / -math.expm1(-flow * period_hours)

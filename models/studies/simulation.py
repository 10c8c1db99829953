"""A discrete-event simulation of an inspected machine. It uses none of the exact solution."""

import math
import random
from dataclasses import dataclass

import numpy as np

from ..numerics.count_limits import tail_of
from ..numerics.guards import require_positive
from .inspections import Inspection
from .programmes import SOUND, Fault, Programme

_BATCHES = 30
# With fewer cures than this, the batches are too skewed and too dependent for limits.
_LEAST_CURES = 150

_Route = str | tuple[float, float, "_Route", "_Route"]
"""A programme as met in one state: a diagnosis; or a check's hours, its chance to err, and what
follows if it does and if it does not."""


@dataclass(frozen=True)
class SimulatedReadiness:
    """The simulated readiness. It has no limits if too few faults were cured in the run."""

    readiness: float
    readiness_low: float | None
    readiness_high: float | None
    faults_cured: int


def simulate_inspections(
    inspection: Inspection,
    programme: Programme,
    *,
    inspections: int = 30_000,
    seed: int = 0,
    confidence: float = 0.95,
) -> SimulatedReadiness:
    """Follow one machine through about `inspections` periods; limits are by batch means."""
    from scipy.special import stdtrit

    require_positive(inspections=inspections)
    tail = tail_of(confidence)
    inspection.readiness(programme)  # Refuses unknown names, even on a branch that is never drawn.
    machine = _Machine(inspection, programme, random.Random(seed))
    periods = math.ceil(inspections / _BATCHES)
    sound, total = np.array([machine.run(periods) for _ in range(_BATCHES)]).T
    readiness = min(float(sound.sum() / total.sum()), 1.0)
    if machine.cures < _LEAST_CURES:
        return SimulatedReadiness(readiness, None, None, machine.cures)
    error = np.std(sound - readiness * total, ddof=1) / total.mean() / math.sqrt(_BATCHES)
    half = float(stdtrit(_BATCHES - 1, 1 - tail) * error)
    low, high = max(readiness - half, 0.0), min(readiness + half, 1.0)
    return SimulatedReadiness(readiness, low, high, machine.cures)


class _Machine:
    """A simulated machine.

    Each fault falls due on the clock of sound work, and only its own cure renews it.
    """

    def __init__(self, inspection: Inspection, programme: Programme, draws: random.Random) -> None:
        self.inspection, self.draws = inspection, draws
        self.faults = {fault.name: fault for fault in inspection.faults}
        self.checks = {check.name: check for check in inspection.checks}
        self.routes = {state: self._route(programme, state) for state in inspection.states}
        self.due = {name: self._life(fault) for name, fault in self.faults.items()}
        self.next_due = min(self.due.values())
        self.state = draws.choices(inspection.states, inspection._priors.tolist())[0]
        self.sound_hours = 0.0
        self.cures = 0

    def _route(self, node: Programme, state: str) -> _Route:
        if isinstance(node, str):
            return node
        check = self.checks[node.check]
        passed, failed = self._route(node.passed, state), self._route(node.failed, state)
        if state != SOUND and check.name in self.faults[state].fails:
            return check.hours, check.miss, passed, failed
        return check.hours, check.false_alarm, failed, passed

    def run(self, periods: int) -> tuple[float, float]:
        """The sound hours, and all hours, of the next periods and their inspections."""
        start, total, draw = self.sound_hours, 0.0, self.draws.random
        mean, fixed = self.inspection.period_hours, self.inspection.period_law == "fixed"
        for _ in range(periods):
            period = mean if fixed else self.draws.expovariate(1 / mean)
            if self.state == SOUND:
                self.sound_hours += period
                if self.sound_hours >= self.next_due:
                    self.sound_hours = self.next_due
                    self.state = min(self.due, key=self.due.__getitem__)
            route, hours = self.routes[self.state], 0.0
            while isinstance(route, tuple):
                check_hours, error_chance, if_wrong, if_right = route
                hours += check_hours
                route = if_wrong if draw() < error_chance else if_right
            hours += self.inspection.return_hours if route == SOUND else self._repair(route)
            total += period + hours
        return self.sound_hours - start, total

    def _repair(self, diagnosis: str) -> float:
        """Repairs that fault, which cures the machine if it has it. Gives the time taken."""
        if diagnosis == self.state:
            self.due[diagnosis] = self.sound_hours + self._life(self.faults[diagnosis])
            self.next_due = min(self.due.values())
            self.state = SOUND
            self.cures += 1
        return self._repair_hours(self.faults[diagnosis])

    def _life(self, fault: Fault) -> float:
        scale = fault.mtbf_hours / math.gamma(1 + 1 / fault.life_shape)
        return self.draws.weibullvariate(scale, fault.life_shape)

    def _repair_hours(self, fault: Fault) -> float:
        if fault.repair_cv == 0:
            return fault.repair_hours
        variance = math.log1p(fault.repair_cv**2)
        return fault.repair_hours * self.draws.lognormvariate(-variance / 2, math.sqrt(variance))

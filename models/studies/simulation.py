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
        self.inspection, self.programme, self.draws = inspection, programme, draws
        self.faults = {fault.name: fault for fault in inspection.faults}
        self.checks = {check.name: check for check in inspection.checks}
        self.due = {name: self._life(fault) for name, fault in self.faults.items()}
        self.next_due = min(self.due.values())
        self.state = draws.choices(inspection.states, inspection._priors.tolist())[0]
        self.sound_hours = 0.0
        self.cures = 0

    def run(self, periods: int) -> tuple[float, float]:
        """The sound hours, and all hours, of the next periods and their inspections."""
        start, total = self.sound_hours, 0.0
        mean, fixed = self.inspection.period_hours, self.inspection.period_law == "fixed"
        for _ in range(periods):
            period = mean if fixed else self.draws.expovariate(1 / mean)
            if self.state == SOUND:
                self._work(period)
            total += period + self._inspect()
        return self.sound_hours - start, total

    def _work(self, hours: float) -> None:
        self.sound_hours += hours
        if self.sound_hours >= self.next_due:
            self.sound_hours = self.next_due
            self.state = min(self.due, key=self.due.__getitem__)

    def _inspect(self) -> float:
        """Make the checks and act on the diagnosis; return the time that it all takes."""
        fails = () if self.state == SOUND else self.faults[self.state].fails
        node, hours = self.programme, 0.0
        while not isinstance(node, str):
            check = self.checks[node.check]
            hours += check.hours
            should_fail = check.name in fails
            errs = self.draws.random() < (check.miss if should_fail else check.false_alarm)
            node = node.failed if should_fail != errs else node.passed
        if node == SOUND:
            return hours + self.inspection.return_hours
        if node == self.state:
            self.due[node] = self.sound_hours + self._life(self.faults[node])
            self.next_due = min(self.due.values())
            self.state = SOUND
            self.cures += 1
        return hours + self._repair_hours(self.faults[node])

    def _life(self, fault: Fault) -> float:
        scale = fault.mtbf_hours / math.gamma(1 + 1 / fault.life_shape)
        return self.draws.weibullvariate(scale, fault.life_shape)

    def _repair_hours(self, fault: Fault) -> float:
        if fault.repair_cv == 0:
            return fault.repair_hours
        variance = math.log1p(fault.repair_cv**2)
        return fault.repair_hours * self.draws.lognormvariate(-variance / 2, math.sqrt(variance))

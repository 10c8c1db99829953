"""Simulates the work and failures of one machine model, whose true parameters are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..life.laws.load_strength import weibull_shape
from ..numerics.arrays import Flags, Floats, Integers

REPAIR_LOG_SIGMA = 0.6
SHOCK_CV = 0.1


@dataclass(frozen=True)
class Part:
    """A simulated component.

    A part wears out by a Weibull law, or breaks under shocks if it has a safety factor.
    """

    name: str
    quantity: int
    mean_repair_hours: float
    life_unit: str = "h"
    shape: float | None = None
    scale: float | None = None
    omega0: float | None = None
    safety_factor: float | None = None
    sandy_life_ratio: float = 1
    planned_every: float | None = None
    monitored: bool = False
    ambiguity_group: str | None = None
    subsystem: str | None = None
    mtbf_hours: float | None = None
    design_safety_factor: float | None = None
    part_cost: float | None = None
    failure_cost: float | None = None

    def draw_lives(self, random: np.random.Generator, size: int) -> Floats:
        if self.shape and self.scale:
            return self.scale * random.weibull(self.shape, size)
        if not (self.omega0 and self.safety_factor):
            raise ValueError(f"{self.name} needs shape and scale, or omega0 and safety_factor")
        # Drawn from the physics, not from the closed form that the inverse method fits.
        exceeds = random.random(size) ** (self.safety_factor ** weibull_shape(SHOCK_CV))
        return random.exponential(size=size) / (self.omega0 * np.maximum(exceeds, 1e-200))


@dataclass(frozen=True)
class MachineModel:
    """A simulated model of machine.

    `work_windows` are first and last days of the year; a blockage is a technological stop.
    """

    name: str
    hectares_an_hour: float
    work_windows: Sequence[tuple[int, int]]
    blockages_an_hour: float
    parts: Sequence[Part]
    mean_blockage_hours: float = 0.5


@dataclass(frozen=True)
class Removals:
    machine: Integers
    position: Integers
    usage: Floats
    failed: Flags


def draw_removals(random: np.random.Generator, part: Part, end: Floats, pace: Floats) -> Removals:
    """Renews every position until each machine's `end`; `pace` multiplies its parts' lives."""
    machine = np.repeat(np.arange(len(end)), part.quantity)
    position = np.tile(np.arange(part.quantity), len(end))
    age = np.zeros(len(machine))
    rounds = []
    while len(machine):
        fails_at = age + part.draw_lives(random, len(age)) * pace[machine]
        every = part.planned_every
        planned_at = (np.floor(age / every + 1e-9) + 1) * every if every else np.inf
        age = np.minimum(fails_at, planned_at)
        seen = age < end[machine]
        rounds.append([column[seen] for column in (machine, position, age, age == fails_at)])
        machine, position, age, _ = rounds[-1]
    return Removals(*(np.concatenate(column) for column in zip(*rounds, strict=True)))


def draw_repair_hours(random: np.random.Generator, mean_hours: float, size: int) -> Floats:
    return random.lognormal(np.log(mean_hours) - REPAIR_LOG_SIGMA**2 / 2, REPAIR_LOG_SIGMA, size)

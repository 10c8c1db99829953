"""The parts that are fitted now, which a forecast starts from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from .lives import NO_MACHINE


class InService(NamedTuple):
    """Parts now fitted. One may have been replaced between the two hidden ages."""

    machine: Array
    age: Array
    horizon: Array
    number: Array
    hidden_from: Array
    hidden_to: Array

    @classmethod
    def of_known_age(cls, age: Array, horizon: Array, count: Array) -> InService:
        return cls(np.full(len(age), NO_MACHINE), age, horizon, count, 0 * age, 0 * age)

    def where(self, keep: Array) -> InService:
        return InService(*(column[keep] for column in self))

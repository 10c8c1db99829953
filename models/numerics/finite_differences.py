"""Derivatives of a function of two parameters, from its values at seven points at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Array
from .profile import Surface, Terms

Objective = Callable[[Array, Array], Array]
"""Values at several points at once, given as one column for each parameter."""

STEP = 2e-3
STENCIL = STEP * np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])[:, :, None]


def differentiated(objective: Objective, *, swap: bool = False) -> Surface:
    """The surface over the objective's two arguments, or with `swap` over them in reverse."""

    def surface(interest: float, nuisance: float) -> Terms:
        first, second = interest + STENCIL[0], nuisance + STENCIL[1]
        values = objective(second, first) if swap else objective(first, second)
        here, east, west, north, south, north_east, south_west = values.tolist()
        d_ii, d_nn = east - 2 * here + west, north - 2 * here + south
        d_in = (north_east - 2 * here + south_west - d_ii - d_nn) / 2
        d_i, d_n = (east - west) / (2 * STEP), (north - south) / (2 * STEP)
        return here, d_i, d_n, d_ii / STEP**2, d_in / STEP**2, d_nn / STEP**2

    return surface

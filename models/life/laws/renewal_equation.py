"""The renewal equation on a lattice of equal cells, for any life distribution."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import fft

from ...numerics.arrays import Array


@cache
def _transform(cells: int) -> tuple[int, Array]:
    """A Fourier transform's size, and the damping that keeps its wrap-around out of the cells."""
    return fft.next_fast_len(3 * cells, real=True) or 0, 1e-3 ** (np.arange(cells) / cells)


def renewals_by_cell(hazard: Array, unnoticed: float = 1) -> Array:
    """The failures expected at one position in each cell, replacements included.

    `hazard` is cumulative, at every half cell along its last axis. The axis before that is for
    the part at the start: new first, then any other ages. With `unnoticed` under 1, only
    that share of the failures is followed by a replacement that counts.
    """
    cells = hazard.shape[-1] // 2
    surviving = np.exp(hazard[..., :1] - np.maximum(hazard, hazard[..., :1]))
    steps = np.empty((*hazard.shape[:-2], hazard.shape[-2] + 1, cells))
    steps[..., 1:, :] = surviving[..., :-1:2] - surviving[..., 2::2]
    # A replacement's life is rounded to whole cells.
    steps[..., 0, 0] = 1 - surviving[..., 0, 1]
    steps[..., 0, 1:] = surviving[..., 0, 1:-2:2] - surviving[..., 0, 3::2]
    size, damping = _transform(cells)
    waves = np.fft.rfft(steps * damping, size)
    renewing = np.fft.irfft(waves[..., 1:, :] / (1 + 1e-10 - unnoticed * waves[..., :1, :]), size)
    return np.maximum(renewing[..., :cells] / damping, 0)


def running_total(by_cell: Array) -> Array:
    """The sum up to each edge of the cells, from 0."""
    total = np.zeros((*by_cell.shape[:-1], by_cell.shape[-1] + 1))
    np.add.accumulate(by_cell, axis=-1, out=total[..., 1:])
    return total


def linear_weights(place: Array, size: int) -> tuple[Array, Array]:
    """The two nodes about each place, of nodes 0 to size − 1, and their weights."""
    first = np.floor(place).clip(0, size - 2).astype(int)
    beyond = place - first
    return first + np.arange(2)[:, None], np.array([1 - beyond, beyond])


def cubic_weights(place: Array, size: int) -> tuple[Array, Array]:
    """The four nodes about each place, and their weights."""
    first = (np.floor(place) - 1).clip(0, size - 4).astype(int)
    return first + np.arange(4)[:, None], lagrange_weights(place - first - 1)


def lagrange_weights(u: Array) -> Array:
    """The weights of nodes at −1, 0, 1 and 2 in the cubic through them, at each `u`."""
    v, w = u * (u - 1), (u + 1) * (u - 2)
    return np.array([-v * (u - 2) / 6, w * (u - 1) / 2, -w * u / 2, v * (u + 1) / 6])

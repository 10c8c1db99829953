"""How many failures the parts now in service, and their replacements, will have."""

from __future__ import annotations

import numpy as np

from .distributions import Distribution
from .lives import Array

_AGE_BINS, _HORIZON_BINS = 24, 10
_STEPS_PER_LIFE, _FEWEST_STEPS, _MOST_STEPS = 16, 64, 4096
_MOST_RENEWALS = 1e7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


class Fleet:
    """Parts in service. Many parts are pooled with others of about their age and horizon."""

    def __init__(self, age: Array, horizon: Array, count: Array) -> None:
        order = np.lexsort((count, horizon, age))
        order = order[(horizon * count)[order] > 0]
        age, horizon, count = age[order], horizon[order], count[order]
        pairs, cell = np.unique(age + 1j * horizon, return_inverse=True)
        self.count, self.age, self.horizon = np.bincount(cell, count), pairs.real, pairs.imag
        if len(pairs) > _AGE_BINS * _HORIZON_BINS:
            self._pool()
        self.usage_ahead = float(self.horizon @ self.count)

    def _pool(self) -> None:
        def bins(values: Array, number: int) -> Array:
            # Between equal counts and equal widths, to resolve both clusters and outliers.
            rank = np.searchsorted(np.sort(values), values) / len(values)
            return (number * (rank + np.sqrt(values / (values.max() or 1))) / 2).astype(int)

        key = bins(self.age, _AGE_BINS) * (_HORIZON_BINS + 1) + bins(self.horizon, _HORIZON_BINS)
        cell = np.unique(key, return_inverse=True)[1]
        count, ahead = np.bincount(cell, self.count), self.count * self.horizon
        self.age = np.bincount(cell, ahead * self.age) / np.bincount(cell, ahead)
        self.horizon, self.count = np.bincount(cell, ahead) / count, count

    def failures(self, law: Distribution) -> tuple[float, float]:
        """The mean and variance of the failures ahead; NaN if new parts would last no time."""
        longest = float(self.horizon.max())
        mean_life = float(law.limited_mean(np.array([longest]))[0])
        if not mean_life * _MOST_RENEWALS > longest:
            return np.nan, np.nan
        # Past this hazard a part fails at once, and more would only lose digits.
        so_far = np.minimum(law.cumulative_hazard(self.age), 1e6)
        chance = -np.expm1(
            so_far - np.maximum(law.cumulative_hazard(self.age + self.horizon), so_far)
        )
        hazard = so_far[:, None] - np.log1p(-chance[:, None] * (1 + _NODES) / 2)
        first = law.usage_at(np.maximum(hazard, 1e-300)) - self.age[:, None]
        left = self.horizon[:, None] - first.clip(0)
        usage, mean, square = _renewals(law, longest, longest / mean_life)
        each = chance * (np.interp(left, usage, mean) @ _WEIGHTS) / 2
        each_square = chance * (np.interp(left, usage, square) @ _WEIGHTS) / 2
        return float(each @ self.count), float((each_square - each**2) @ self.count)


def _renewals(law: Distribution, horizon: float, lives: float) -> tuple[Array, Array, Array]:
    """E[N] and E[N²] along usage, where N counts a failure at 0 and all that follow it.

    Lives are put on a lattice in a way that keeps their mean, so the long-run rate is exact
    however many renewals there are, and the renewal equation is solved by Fourier transform.
    """
    steps = 2 ** int(np.ceil(np.log2(np.clip(_STEPS_PER_LIFE * lives, _FEWEST_STEPS, _MOST_STEPS))))
    width = horizon / (steps - 1)
    surviving = np.diff(law.limited_mean(width * np.arange(steps + 1))) / width
    # Damping keeps the transform's wrap-around out of the part that is used.
    damping = 1e-3 ** (np.arange(steps) / steps)
    size = 4 * steps
    renewing = np.fft.rfft(damping, size) / np.fft.rfft(surviving * damping, size)
    mean, pairs = np.cumsum(
        np.fft.irfft([renewing, renewing**2], size)[:, :steps] / damping, axis=1
    )
    square = 2 * pairs - mean
    usage = np.append(0, width * (np.arange(steps) + 0.5))
    return usage, np.append(1, mean), np.append(1, square)

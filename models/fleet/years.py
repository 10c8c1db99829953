"""How the years differ from what the fits expect of them, and what that means for the next one.

A year's failures are the expected ones times a level that may drift, times the year's own luck.
Neither the drift nor the luck is known, so the forecast is averaged over a few sizes of each.
Arrays have a row for each series and a column for each year, the oldest first.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..numerics.arrays import Array, Floats

USUAL_VARIATION = 0.3
"""Between years, until the log says otherwise."""
# Standard deviations a year, each with the weight that it has before any failure is seen.
_OF_A_MODEL = (
    {0: 0.15, 0.1: 0.2, 0.2: 0.22, 0.3: 0.22, 0.45: 0.17, 0.7: 0.04},
    {0: 0.8, 0.1: 0.08, 0.2: 0.06, 0.35: 0.04, 0.6: 0.02},
)
_OF_A_PART = {0: 0.8, 0.15: 0.1, 0.3: 0.06, 0.6: 0.04}, {0: 0.85, 0.15: 0.07, 0.3: 0.05, 0.6: 0.03}
_WORTH_OF_THE_WEIGHTS = 3  # in series, where several tell of the same sizes
# A fall counts from so many standard errors of chance and of the years' scatter, and this ratio.
_CLEAR_OF_CHANCE, _CLEAR_OF_YEARS, _MATERIAL_FALL = 2.8, 2, 0.75


class YearAhead(NamedTuple):
    """The factor on each forecast, and the coefficient of variation to add to its uncertainty."""

    factor: Floats
    variation: Floats


def year_ahead(observed: Floats, expected: Floats) -> tuple[YearAhead, float]:
    """For each of one model's parts; and how the model's years vary as a whole."""
    totals = observed.sum(axis=0, keepdims=True), expected.sum(axis=0, keepdims=True)
    factor, variance, between_years = _next_level(*totals, _OF_A_MODEL)
    # A fitted shape bends toward the years, and so hides one of their differences.
    if (n_years := np.count_nonzero(totals[1])) > 2:
        variance *= (n_years - 1) / (n_years - 2)
    if len(observed) > 1:
        in_its_years = expected * totals[0] / np.maximum(totals[1], 1e-300)
        own_factor, own_variance, _ = _next_level(observed, in_its_years, _OF_A_PART)
        share = observed.sum(axis=1) / max(observed.sum(), 1)
        factor, variance = factor * own_factor, variance + (1 - share) * own_variance
    return YearAhead(factor, np.sqrt(variance)), float(np.sqrt(between_years[0]))


def _departures(observed: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Each year's relative excess, and the inverse of its variance by chance alone.

    They are taken from square roots, which makes small counts near enough to normal.
    """
    total = expected.sum(axis=-1, keepdims=True)
    scaled = expected * observed.sum(axis=-1, keepdims=True) / np.maximum(total, 1e-300)
    return 2 * (np.sqrt((observed + 3 / 8) / (scaled + 3 / 8)) - 1), np.maximum(scaled, 1e-9)


def _next_level(
    observed: Floats, expected: Floats, sizes: tuple[dict[float, float], dict[float, float]]
) -> tuple[Floats, Floats, Floats]:
    """The factor, the variance to add, and that between years, by a Kalman filter for each size.

    The factor is 1 unless drift is likely.
    """
    excess, precision = _departures(observed, expected)
    luck, drift = (each.reshape(-1, 1) ** 2 for each in np.meshgrid(*map(list, sizes)))
    prior = np.outer(list(sizes[1].values()), list(sizes[0].values())).reshape(-1, 1)
    level, support = np.zeros((2, len(prior), len(observed)))
    unsure = np.ones_like(level)
    for year in range(observed.shape[1]):
        miss, spread = excess[:, year] - level, unsure + luck + 1 / precision[:, year]
        support -= (miss**2 / spread + np.log(spread)) / 2
        level, unsure = level + unsure / spread * miss, unsure * (1 - unsure / spread) + drift
    posterior = special.softmax(support + np.log(prior), axis=0)
    for _ in range(3 if len(observed) > 1 else 0):
        weight = _WORTH_OF_THE_WEIGHTS * prior + posterior.sum(axis=1, keepdims=True)
        posterior = special.softmax(support + np.log(weight), axis=0)
    drifting = posterior * (drift > 0)
    chance = drifting.sum(axis=0)
    centre = (chance > 0.5) * (drifting * level).sum(axis=0) / np.maximum(chance, 0.5)
    # A fit's own limits already hold the chance in the count so far.
    in_the_fit = 1 / (1 + precision.sum(axis=1))
    beyond = np.maximum(unsure - in_the_fit, 0) + luck + (level - centre) ** 2
    factor = np.maximum(1 + centre / 2, 0.1) ** 2
    return factor, (posterior * beyond).sum(axis=0), (posterior * (luck + drift)).sum(axis=0)


def recent_fall(observed: Floats, expected: Floats, *among_them: tuple[Floats, Floats]) -> float:
    """The share of one series' failures that its last two or three years lack, or 0.

    The fall must be clear in the series, or in one of those `among_them`: a part's law bends toward
    a fall and blurs it, which the stops that go by usage alone do not.
    """
    years = expected > 0
    series = [(own[0][years], own[1][years]) for own in ((observed, expected), *among_them)]
    for first in range(years.sum() - 2, max(years.sum() - 4, 1), -1):
        is_recent = (np.arange(years.sum()) >= first).astype(int)
        seen, weight = (np.bincount(is_recent, each) for each in series[0])
        usual = seen[0] / weight[0] * weight[1]
        if seen[1] < _MATERIAL_FALL * usual and any(_is_lower(is_recent, *own) for own in series):
            return float((usual - seen[1]) / (usual + seen[0]))
    return 0.0


def _is_lower(is_recent: Array, observed: Floats, expected: Floats) -> bool:
    """Whether the recent years stand out from the scatter between years, as well as from chance."""
    excess, precision = _departures(observed, expected)
    weight = np.bincount(is_recent, precision)
    means = np.bincount(is_recent, precision * excess) / weight
    scatter = precision @ (excess - means[is_recent]) ** 2 / (len(observed) - 2)
    clear = max(_CLEAR_OF_CHANCE, _CLEAR_OF_YEARS * scatter**0.5) * (1 / weight).sum() ** 0.5
    return means[0] - means[1] > clear

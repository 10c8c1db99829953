"""Stock that pays: each level weighs the cost of holding a part against that of waiting for it.

Every array has one entry a part. Demand is counted in lots, and is negative binomial.
docs/stock.md has the rule.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ..numerics.arrays import Floats
from ..numerics.unequal_rates import typical_rates

MONTH_DAYS, _STEPS_A_MONTH = 30.4, 6
USUAL_LEAD_DAYS = 14
_WORTH_OF_THE_FARMS_WAIT = 0.5  # in waits of the part's own
# The shapes that the gamma prior may have, and how far their logarithm strays from the usual one.
_PRIOR_SHAPES = np.geomspace(0.15, 5, 25)[:, None]
_USUAL_SHAPE, _SHAPE_SPREAD = 0.6, 0.5
# The same for the power of the price, which is usually 0.
_POWERS, _POWER_SPREAD, _FEWEST_PRICES = np.arange(-8, 4) / 10, 0.3, 10
_DEAREST_HOLDING = 1e9


class Prior(NamedTuple):
    """How a farm's parts differ: a gamma distribution of their failures a position-hour."""

    shape: float
    mean: Floats | float

    def updated(self, failures: Floats, position_hours: Floats) -> tuple[Floats, Floats]:
        """Each part's rate, and the shape of what is known about it."""
        shape = self.shape + failures
        return shape * self.mean / (self.shape + self.mean * position_hours), shape


def fit_prior(failures: Floats, position_hours: Floats, price: Floats) -> Prior:
    """The likeliest prior. Its mean follows a power of the price, as far as the parts show one.

    A part with no hours takes no part in the fit, and one with no price is taken as middling.
    """
    is_watched, is_priced = position_hours > 0, price > 0
    if not (seen := failures[is_watched]).any():
        return Prior(_USUAL_SHAPE, 0.0)
    means, support = typical_rates(seen, position_hours[is_watched], _PRIOR_SHAPES)
    best = np.argmax(support - (np.log(_PRIOR_SHAPES / _USUAL_SHAPE) / _SHAPE_SPREAD) ** 2 / 2)
    shape, mean = _PRIOR_SHAPES[[best]], float(means[best, 0])
    if (is_priced & is_watched).sum() < _FEWEST_PRICES:
        return Prior(shape.item(), mean)

    def at_power(power: float) -> tuple[float, Floats]:
        factor = np.where(is_priced, price / np.median(price[is_priced]), 1) ** power
        means, support = typical_rates(seen, (position_hours * factor)[is_watched], shape)
        return support.item() - (power / _POWER_SPREAD) ** 2 / 2, means.item() * factor

    return Prior(shape.item(), max(map(at_power, _POWERS), key=lambda pair: pair[0])[1])


def across_years(shape: Floats, variation: Floats) -> Floats:
    """The shape of next year's rate, where years differ by this coefficient of variation."""
    return 1 / (1 / shape + variation**2 + variation**2 / shape)


def lead_times(waited_days: Floats, n_waits: Floats) -> Floats:
    """Each part's mean wait, drawn toward the farm's.

    The farm's counts each part once, and the usual time as one more. By waits, the parts that are
    fetched most often would speak for the dear ones that have never been needed.
    """
    means = waited_days[n_waits > 0] / n_waits[n_waits > 0]
    of_farm, worth = np.append(means, USUAL_LEAD_DAYS).mean(), _WORTH_OF_THE_FARMS_WAIT
    return (waited_days + worth * of_farm) / (n_waits + worth)


@dataclass(frozen=True)
class LotDemand:
    """The lots that breakdowns will use: in a year, and over the busiest lead time."""

    shape: Floats
    in_a_year: Floats
    in_lead_time: Floats
    waiting_hours: Floats
    """The yearly hours of work of a machine that waits for the part."""

    @classmethod
    def of(
        cls, shape: Floats, rate: Floats, hours: Floats, squares: Floats, lead_days: Floats
    ) -> LotDemand:
        """`hours` and `squares` have a column for each month: sums over the part's positions of
        their machines' hours, and of the squares of those.
        """
        # What is on its way was used in the last lead time, so a season opens with nothing owed.
        months = (np.arange(12 * _STEPS_A_MONTH)[None] + 0.5) / _STEPS_A_MONTH
        earlier = months - np.reshape(lead_days, (-1, 1)) / MONTH_DAYS
        in_lead_time = _hours_by(hours, months) - _hours_by(hours, earlier)
        peak = in_lead_time.max(axis=1)
        pace = np.repeat(squares / np.maximum(hours, 1e-300), _STEPS_A_MONTH, axis=1)
        waiting_hours = 12 * (pace * in_lead_time).mean(axis=1) / np.maximum(peak, 1e-300)
        return cls(shape, rate * hours.sum(axis=1), rate * peak, waiting_hours)

    def levels(
        self, holding: Floats, downtime_cost_per_hour: float, delivery_cost: float
    ) -> tuple[Floats, Floats]:
        """The lots to keep, and to have before the season. A lot costs `holding` a year to hold."""
        risk = holding / (holding + downtime_cost_per_hour * self.waiting_hours)
        keep = _least_level(self.shape, self.in_lead_time, risk)
        ahead = _least_level(self.shape, self.in_a_year, holding / (delivery_cost + holding / 2))
        return keep, keep + ahead

    def levels_at(self, service_level: float) -> tuple[Floats, Floats]:
        """The same with no price: enough for the lead time, and at least a middling year's use."""
        keep = _least_level(self.shape, self.in_lead_time, 1 - service_level)
        return keep, np.maximum(keep, _least_level(self.shape, self.in_a_year, 0.5))

    def hours_lost(self, keep: Floats) -> Floats:
        """The working hours that are lost in a year for want of each part."""
        mean, shape = self.in_lead_time, self.shape
        beyond = _chance_above(keep - 1, shape + 1, mean * (shape + 1) / shape)
        return self.waiting_hours * (mean * beyond - keep * _chance_above(keep, shape, mean))


def holding_rate_within(budget: float, rate: float, cost_at: Callable[[float], float]) -> float:
    """The least holding rate from `rate` up at which the order fits, or else a prohibitive one."""
    if cost_at(rate) <= budget:
        return rate
    low, high = rate, _DEAREST_HOLDING
    while high > 1.001 * low:
        middle = (low * high) ** 0.5
        low, high = (low, middle) if cost_at(middle) <= budget else (middle, high)
    return high


def _hours_by(hours: Floats, months: Floats) -> Floats:
    """The hours from New Year until so many months after it, or before it."""
    whole, so_far = np.floor(months).astype(int), hours.cumsum(axis=1)
    to_its_end, in_it = (np.take_along_axis(each, whole % 12, 1) for each in (so_far, hours))
    return whole // 12 * so_far[:, -1:] + to_its_end - in_it * (whole + 1 - months)


def _chance_above(level: Floats, shape: Floats, mean: Floats) -> Floats:
    above = special.betainc(np.maximum(level, 0) + 1, shape, mean / (shape + mean))
    return np.where(level < 0, 1, above)


def _least_level(shape: Floats, mean: Floats, risk: Floats | float) -> Floats:
    """The least whole number that the demand exceeds with a chance of at most `risk`."""
    low, high = np.full(len(mean), -1.0), np.ceil(mean + 40 * (1 + mean**0.5 + mean / shape**0.5))
    while (high - low > np.maximum(1, 1e-9 * high)).any():
        middle = np.ceil((low + high) / 2)
        is_enough = _chance_above(middle, shape, mean) <= risk
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return np.abs(high)  # no negative zero

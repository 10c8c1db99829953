"""The rule for stock, against values that were worked out apart from it, and against SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fieldready.models.decisions.stock import (
    LotDemand,
    Prior,
    across_years,
    fit_prior,
    holding_rate_within,
    lead_times,
)


def four_machines(rate, lead_days):
    """Each has one position, and works 152 h in each of two months."""
    months = np.array([[152.0] * 2 + [0] * 10])
    return LotDemand.of(np.ones(1), np.array([rate]), 4 * months, 4 * months**2, lead_days)


@pytest.mark.parametrize(
    ("price", "rate", "lead_days", "keep", "before_season"),
    [
        (40, 1 / 200, 10, 11, 16),
        (5000, 1 / 200, 10, 4, 4),
        (5000, 1 / 2000, 10, 1, 1),
        (5000, 1 / 2000, 2, 0, 0),
    ],
)
def test_the_levels_follow_price_rate_and_lead_time(price, rate, lead_days, keep, before_season):
    demand = four_machines(rate, lead_days)
    # What is owed builds up over the season's first lead time, so half of that is spared.
    assert demand.waiting_hours == approx(304 * (1 - lead_days / 2 / 60.8), rel=0.02)
    assert np.ravel(demand.levels(np.array([0.2 * price]), 60, 15)).tolist() == [
        keep,
        before_season,
    ]


def test_a_lead_time_holds_no_more_work_than_the_season_has_even_over_new_year():
    months = np.array([[100.0] + [0] * 10 + [100], [50] * 12, [50] * 12])
    demand = LotDemand.of(np.ones(3), np.ones(3), months, months**2, np.array([120, 30.4, 0]))
    assert demand.in_lead_time == approx([200, 50, 0], rel=0.05)
    assert demand.waiting_hours[:2] == approx([100, 600], rel=0.05)


def test_a_part_that_is_often_fetched_counts_once_in_the_lead_time_of_the_others():
    found = lead_times(np.array([200.0, 30, 0]), np.array([200, 1, 0]))
    assert found == approx([1, 25, (1 + 30 + 14) / 3], abs=0.05)


def test_a_rate_is_drawn_toward_the_farms_and_less_sure_for_another_year():
    rate, shape = Prior(1, 1 / 10_000).updated(2, 5000)
    assert (rate, across_years(shape, 0.3)) == approx((1 / 5000, 2.206), rel=1e-3)


def test_the_prior_is_learnt_from_the_farms_parts():
    random = np.random.default_rng(0)
    hours = random.uniform(1000, 40_000, 3000)
    failures = random.poisson(hours * random.gamma(1.5, 2e-4 / 1.5, len(hours)))
    price = random.lognormal(4, 1.5, len(hours))
    shape, mean = fit_prior(failures, hours, price)
    assert (shape, *mean[:2]) == approx((1.5, 2e-4, 2e-4), rel=0.1)
    means = 2e-4 * (price / np.median(price)) ** -0.4
    failures = random.poisson(hours * random.gamma(1.5, means / 1.5))
    assert fit_prior(failures, hours, price).mean == approx(means, rel=0.1)


def test_levels_and_lost_hours_are_those_of_the_negative_binomial():
    random = np.random.default_rng(1)
    shape, mean = random.uniform(0.3, 9, 50), 10 ** random.uniform(-3, 2.5, 50)
    demand = LotDemand(shape, 6 * mean, mean, np.full(50, 300.0))
    law = stats.nbinom(shape, shape / (shape + mean))
    keep, _ = demand.levels_at(0.9)
    assert keep.tolist() == law.ppf(0.9).tolist()
    short = law.sf(np.arange(30_000)[:, None] + keep).sum(axis=0)
    assert demand.hours_lost(keep) == approx(300 * short, rel=1e-5)


def test_the_holding_rate_rises_only_as_far_as_the_budget_needs():
    assert holding_rate_within(600, 0.2, lambda rate: 100 / rate) == 0.2
    assert holding_rate_within(50, 0.2, lambda rate: 100 / rate) == approx(2, rel=0.002)

"""The year ahead, on counts that are drawn from known levels."""

import numpy as np
import pytest
from pytest import approx

from fieldready.models.fleet.years import recent_fall, year_ahead

EXPECTED = np.full((1, 6), 200.0)


def forecasts(levels, seed=0):
    counts = np.random.default_rng(seed).poisson(EXPECTED * levels)
    found = [year_ahead(own[None], EXPECTED)[0] for own in counts]
    return counts, *np.array(found)[..., 0].T


@pytest.mark.parametrize("sigma", [0.15, 0.4])
def test_the_variation_covers_the_next_year(sigma):
    levels = np.random.default_rng(1).lognormal(0, sigma, (300, 7))
    counts, factor, variation = forecasts(levels[:, :6])
    misses = np.log(200 * levels[:, 6] / (counts.mean(axis=1) * factor)) / variation
    assert 0.9 < np.mean(np.abs(misses) < 2) < 0.995


def test_even_years_add_little_and_move_nothing():
    _, factor, variation = forecasts(np.ones((50, 6)))
    assert np.mean(factor == 1) > 0.9
    assert np.median(variation) < 0.1


def test_one_year_alone_leaves_the_usual_variation():
    assert year_ahead(np.array([[500.0]]), np.array([[500.0]]))[1] == approx(0.3, abs=0.04)


def test_a_level_that_has_moved_is_followed():
    counts, factor, _ = forecasts(np.tile([1, 1, 1, 2, 2, 2], (20, 1)))
    assert np.median(counts.mean(axis=1) * factor) == approx(400, rel=0.08)


def test_one_part_that_drifts_leaves_the_others_alone():
    observed = np.vstack([np.full((8, 6), 50.0), [10, 10, 10, 40, 40, 40]])
    factor = year_ahead(observed, np.repeat(observed.mean(axis=1)[:, None], 6, 1))[0].factor
    assert factor[:8] == approx(1, abs=0.06)
    assert factor[8] == approx(40 / 25, rel=0.15)


def test_a_fall_counts_only_if_it_stands_out_from_the_other_years():
    assert recent_fall(np.array([100, 96, 104, 100, 50, 50.0]), EXPECTED[0]) == approx(1 / 6)
    assert recent_fall(np.array([160, 45, 150, 45, 70, 50.0]), EXPECTED[0]) == 0


def test_a_fall_that_a_wearing_part_blurs_shows_in_the_other_stops():
    even, halved = np.full(5, 50.0), np.array([42, 44, 40, 20, 21.0])
    in_all = halved + np.array([2, 24, 42, 25, 10])
    assert recent_fall(in_all, even) == 0
    assert recent_fall(in_all, even, (halved, even)) > 0.1
    # Stops that have only come to name their parts are not lost.
    assert recent_fall(even, even, (halved, even)) == 0

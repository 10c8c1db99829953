import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from pytest import approx

from fieldready.models import grouped_life_table, life_table, survival_curve


def test_the_cultivator_life_table_has_its_check_values(cultivator):
    effective = [239.96, 200.22, 143.74, 96.08, 77.50, 48.20, 33, 33, 22.37, 14]
    reliability = [0.94583, 0.90331, 0.84675, 0.82912, 0.79703, 0.76395, 0.76395, 0.7408, 0.67457]
    assert cultivator.at_risk.tolist() == [260, 209, 183, 105, 86, 67, 33, 33, 32, 14, 14]
    assert cultivator.effective_at_risk[:-1] == approx(effective, abs=0.005)
    assert cultivator.reliability[:-1] == approx([*reliability, 0.67457], abs=6e-6)
    assert np.isnan(cultivator.reliability[-1])


def test_the_cultivator_percent_lives_are_linear_between_edges(cultivator):
    assert cultivator.curve.life(0.9).value == approx(7176, abs=0.5)
    assert cultivator.curve.life(0.8).value == approx(15722, abs=0.5)
    assert np.isnan(cultivator.curve.life(0.5).value)


def test_binned_lives_give_the_table_of_their_counts():
    table = life_table([3, 10, 10, 14, 20, 26], [1, 1, 0, 1, 0, 0], interval_width=10)
    counted = grouped_life_table([20, 0, 10], [30, 10, 20], [0, 2, 1], [1, 1, 1])
    assert table.usage_to.tolist() == [10, 20, 30]
    np.testing.assert_array_equal(table.reliability, counted.reliability)


@pytest.mark.parametrize("longest", [0.0037, 1, 99, 100, 1234.5, 7e12])
def test_default_intervals_are_about_ten_and_hold_every_life(longest):
    table = life_table(np.linspace(0, longest, 50), np.arange(50) % 2)
    assert 7 <= len(table.usage_to) <= 15
    assert (table.failed.sum(), table.suspended.sum()) == (25, 25)


def test_overlapping_intervals_are_refused():
    with pytest.raises(ValueError, match="must not overlap"):
        grouped_life_table([0, 5], [10, 20], [1, 1], [1, 1])


def test_floating_point_noise_does_not_break_a_tie():
    curve = survival_curve([200.2, 1200.3 - 1000.1, 300], [1, 0, 1])
    assert curve.reliability == approx([2 / 3, 0])


def test_a_failure_on_arrival_counts_in_the_curve():
    assert survival_curve([0, 0, 5, 9], [1, 0, 1, 0]).reliability == approx([3 / 4, 3 / 8, 3 / 8])
    assert survival_curve([0, 0], [1, 0]).reliability == approx([1 / 2])


def test_a_failure_as_observation_began_counts_among_those_at_risk():
    curve = survival_curve([5, 9, 9, 9], [1, 0, 0, 0], entry=[5, 0, 0, 0])
    assert curve.reliability[0] == approx(3 / 4)


@pytest.mark.parametrize("late", [False, True])
def test_the_curve_and_its_band_agree_with_lifelines(simulate, late):
    lives = simulate(4, late=late)
    curve = survival_curve(**lives)
    theirs = KaplanMeierFitter().fit(
        lives["usage"], lives["failed"], entry=lives["entry"], timeline=curve.usage * (1 + 1e-10)
    )
    ours = np.transpose([curve.reliability, curve.reliability_low, curve.reliability_high])
    expected = np.hstack([theirs.survival_function_, theirs.confidence_interval_])
    np.testing.assert_allclose(ours[:-1], expected[:-1], rtol=1e-8)
    assert len(curve.usage) <= lives["failed"].sum() + 1


def test_the_life_table_under_late_entry_follows_the_truth(simulate):
    table = life_table(**simulate(5, size=4000, late=True, watched=500), interval_width=100)
    assert table.estimator == "kaplan_meier"
    assert table.reliability[:8] == approx(np.exp(-((table.usage_to[:8] / 1000) ** 1.5)), abs=0.03)


@pytest.mark.parametrize(("young_usage", "young_failed"), [(10, 1), (10, 0), (150, 1)])
def test_one_young_part_does_not_set_the_level_for_many_old_ones(young_usage, young_failed):
    entry = max(young_usage, 100)
    curve = survival_curve(
        [young_usage, 200, 300],
        [young_failed, 1, 0],
        entry=[0, entry, entry],
        count=[1, 10, 90],
    )
    assert (curve.status, curve.given_usage) == ("conditional", entry)
    assert curve.reliability == approx([0.9, 0.9])
    assert np.isnan(curve.life(0.9).value)


def test_the_curve_stops_where_nobody_was_watched():
    curve = survival_curve([10, 20, 500], [1, 0, 1], entry=[0, 0, 400], count=[5, 15, 1])
    assert curve.status == "cut_short"
    assert (curve.usage.tolist(), curve.reliability.tolist()) == ([10, 20], approx([0.75, 0.75]))


def test_without_failures_the_band_does_not_claim_certainty():
    curve = survival_curve([100, 200], [0, 0])
    assert curve.status == "no_failures"
    assert np.isnan(curve.reliability_low).all()


def test_turnbull_on_intervals_that_do_not_overlap_is_kaplan_meier(simulate):
    lives = simulate(6, size=60, late=True)
    exact = survival_curve(**lives)
    ends = np.where(lives["failed"], lives["usage"] * (1 + 2e-6), np.nan)
    spread = survival_curve(**lives, usage_to=ends)
    assert spread.estimator == "turnbull"
    assert spread.reliability == approx(exact.reliability, abs=1e-6)
    assert spread.reliability_low == approx(exact.reliability_low, abs=1e-6)


def test_turnbull_on_single_inspections_is_isotonic_regression():
    from scipy.optimize import isotonic_regression

    ages, found, sound = np.arange(1.0, 6), np.array([1, 4, 2, 6, 8]), np.array([9, 6, 8, 4, 2])
    curve = survival_curve(
        [0] * 5 + [*ages],
        [1] * 5 + [0] * 5,
        usage_to=[*ages] + [np.nan] * 5,
        count=[*found, *sound],
    )
    assert curve.usage.tolist() == [1, 2, 4, 5]
    assert 1 - curve.reliability == approx(
        isotonic_regression(found / 10).x[[0, 1, 3, 4]], abs=1e-4
    )
    # The first age stands alone, so its variance is binomial.
    alone = survival_curve([1, 1], [1, 0], count=[1, 9])
    assert curve.reliability_low[0] == approx(alone.reliability_low[0], abs=1e-3)


def test_turnbull_on_overlapping_intervals_agrees_with_lifelines():
    lower, upper = np.array([0.0, 1, 2, 0, 3, 4, 2]), np.array([2.0, 3, 5, 1, 6, 6, 3])
    count = np.array([3.0, 2, 4, 1, 2, 3, 2])
    curve = survival_curve(lower, 1, usage_to=upper, count=count)
    theirs = KaplanMeierFitter().fit_interval_censoring(
        lower + 1e-6, upper, weights=count, tol=1e-9
    )
    expected = theirs.survival_function_["NPMLE_estimate_lower"].loc[curve.usage]
    assert curve.reliability == approx(expected.to_numpy(), abs=2e-3)


def test_turnbull_with_late_entry_follows_the_truth(simulate):
    lives = simulate(7, size=3000, late=True, watched=1e9)
    phase = np.random.default_rng(0).choice([0, 50, 100], 3000)
    lower = (lives["usage"] - phase) // 150 * 150 + phase
    table = life_table(
        np.maximum(lower, lives["entry"]),
        1,
        usage_to=lower + 150,
        entry=lives["entry"],
        interval_width=200,
    )
    assert table.reliability[:8] == approx(np.exp(-((table.usage_to[:8] / 1000) ** 1.5)), abs=0.04)


def test_unlike_machines_widen_the_band(simulate):
    lives = simulate(8, machines=10, frailty=1)
    for estimate in (survival_curve, life_table):
        shared, apart = estimate(**lives), estimate(**lives | {"machine_id": None})
        widths = [(c.reliability_high - c.reliability_low)[:-1] for c in (shared, apart)]
        assert (widths[0] >= widths[1] - 1e-12).all()
        assert np.median(widths[0] / widths[1]) > 1.5

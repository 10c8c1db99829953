import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fieldready.models import mean_cumulative_failures
from fieldready.models.fleet.recurrence import failure_trends
from fieldready.models.fleet.shrinkage import shrink_rates
from support import shared_data


def test_valve_seats_give_nelsons_published_answers():
    data = pd.read_csv(shared_data("valveSeat.csv"))
    ends = data[data.status == 0].set_index("id").time
    failed = data[data.status == 1]
    curve = mean_cumulative_failures(failed.time, ends.index.get_indexer(failed.id), ends)
    shown = np.searchsorted(curve.usage, [377, 586, 653])
    assert curve.mean_failures[shown] == pytest.approx([0.659, 1.014, 1.543], abs=5e-4)
    assert curve.standard_error[shown] == pytest.approx([0.132, 0.174, 0.312], abs=5e-4)


def power_law(random, shape, start, end, mean_failures):
    machine = np.repeat(np.arange(len(end)), random.poisson(mean_failures, len(end)))
    low, high = start[machine] ** shape, end[machine] ** shape
    return random.uniform(low, high) ** (1 / shape), machine


def test_late_entry_and_thinning_agree_with_the_formula_written_out():
    random = np.random.default_rng(3)
    start, end = random.uniform(0, 40, 12), random.uniform(60, 100, 12)
    usage, machine = power_law(random, 1, start, end, 6)
    curve = mean_cumulative_failures(usage, machine, end, start=start, most_points=9)
    times = np.sort(usage)
    watched = (start[:, None] <= times) & (times <= end[:, None])
    own = np.arange(12)[:, None] == machine[np.argsort(usage)]
    residuals = (watched * (own - 1 / watched.sum(0)) / watched.sum(0)).cumsum(axis=1)
    shown = np.searchsorted(times, curve.usage)
    assert len(shown) == 9
    assert curve.mean_failures == pytest.approx((1 / watched.sum(0)).cumsum()[shown])
    assert curve.standard_error == pytest.approx(np.sqrt((residuals**2).sum(0))[shown])


def test_one_machine_gets_the_textbook_power_law_and_laplace_test():
    usage = np.array([120.0, 450, 610, 790, 850, 930, 980])
    one = np.zeros(1, int)
    found = failure_trends(
        usage, np.zeros(7, int), start=one * 0.0, end=one + 1000.0, group=one, confidence=0.95
    )
    assert found.shape == pytest.approx([7 / np.log(1000 / usage).sum()])
    z = (usage.mean() - 500) / (1000 / np.sqrt(12 * 7))
    assert found.p_value == pytest.approx([2 * stats.norm.sf(z)])


@pytest.mark.parametrize("shape", [1, 1.6])
def test_limits_of_the_shape_hold_the_truth_for_logs_that_start_in_mid_life(shape):
    random = np.random.default_rng(5)
    start, end = random.uniform(0, 500, 6000), random.uniform(1500, 3000, 6000)
    usage, machine = power_law(random, shape, start, end, 12)
    group = np.arange(6000) // 6
    found = failure_trends(usage, machine, start=start, end=end, group=group, confidence=0.95)
    assert 0.93 <= np.mean((found.shape_low < shape) & (shape < found.shape_high)) <= 0.98
    rejected = np.mean(found.p_value < 0.05)
    assert rejected < 0.06 if shape == 1 else rejected > 0.5


def test_one_failure_in_twenty_hours_does_not_top_the_list():
    found = shrink_rates([1, 45, 20, 22, 18, 19], [20, 2000, 2000, 2000, 2000, 2000])
    assert np.argmax(found.rate) == 1
    assert found.probability_worse[1] > 0.975 > found.probability_worse[0]


@pytest.mark.parametrize("variation", [0, 0.2, 0.6])
def test_shrunk_rates_beat_raw_ones_and_their_limits_hold(variation):
    random, held, gains = np.random.default_rng(7), [], []
    for _ in range(60):
        true = 0.01 * (random.gamma(variation**-2, variation**2, 25) if variation else np.ones(25))
        usage = random.uniform(100, 2000, 25)
        failures = random.poisson(true * usage)
        found = shrink_rates(failures, usage)
        held.append((found.rate_low < true) & (true < found.rate_high))
        gains.append(np.mean((failures / usage - true) ** 2 - (found.rate - true) ** 2))
        if not variation:
            assert np.sum(found.probability_worse > 0.975) <= 1
    assert np.mean(held) >= 0.93
    assert np.mean(gains) > 0

import math

import numpy as np
import pytest
from scipy import integrate, stats

from fieldready.models import changing_flow_readiness, cycle_density, estimate_readiness
from fieldready.models.numerics.count_limits import adjust_for_many_tests, share_limits


def test_readiness_follows_its_definitions():
    found = estimate_readiness(300, [2, 4, 6], mission_hours=10)
    assert (found.mtbf_hours, found.mttr_hours) == (100, 4)
    assert found.readiness == pytest.approx(300 / 312)
    assert found.operational_readiness == pytest.approx(300 / 312 * math.exp(-0.1))
    assert found.readiness_low < found.readiness < found.readiness_high < 1


def test_mtbf_limits_are_the_chi_square_ones():
    found = estimate_readiness(300, [2, 4, 6], confidence=0.9)
    assert found.mtbf_hours_low == pytest.approx(600 / stats.chi2.ppf(0.95, 8))
    assert found.mtbf_hours_high == pytest.approx(600 / stats.chi2.ppf(0.05, 6))


def test_a_missing_repair_time_is_not_zero():
    assert estimate_readiness(300, [2, np.nan, 4]).readiness == pytest.approx(300 / 309)


def test_no_failures_give_only_a_lower_limit_of_mtbf():
    found = estimate_readiness(300, [])
    assert found.readiness == 1
    assert np.isnan([found.mtbf_hours, found.mtbf_hours_high, found.mttr_hours]).all()
    assert found.mtbf_hours_low == pytest.approx(300 / -math.log(0.025))


def test_limits_of_readiness_hold_the_truth_with_lognormal_repairs():
    random, held = np.random.default_rng(1), []
    truth = 1 / (1 + 0.02 * math.exp(0.5 + 0.8**2 / 2))
    for _ in range(1000):
        found = estimate_readiness(1000, random.lognormal(0.5, 0.8, random.poisson(20)))
        held.append(found.readiness_low <= truth <= found.readiness_high)
    assert 0.93 <= np.mean(held) <= 0.97


def test_changing_flow_meets_the_check_value():
    assert changing_flow_readiness([0.01, 0.02], [2, 4]) == pytest.approx(0.961538, abs=5e-7)
    mean, _ = integrate.quad(lambda t: t * cycle_density(t, 0.01, 0.02), 0, np.inf)
    assert mean == pytest.approx(150)


def test_equal_flows_give_the_plain_formula_and_an_erlang_cycle():
    assert changing_flow_readiness([0.01] * 3, [2] * 3) == pytest.approx(100 / 102)
    hours = np.array([0, 50, 400])
    assert cycle_density(hours, 0.01, 0.01) == pytest.approx(stats.erlang.pdf(hours, 2, scale=100))


@pytest.mark.parametrize("hits", [0, 3, 12])
def test_share_limits_agree_with_scipy(hits):
    exact = stats.binomtest(hits, 12).proportion_ci(0.95)
    assert share_limits(hits, 12, 0.95) == pytest.approx((exact.low, exact.high))


def test_adjusted_p_values_agree_with_scipy_and_pass_over_missing_tests():
    p_values = np.random.default_rng(0).random(40) ** 3
    adjusted = adjust_for_many_tests([np.nan, *p_values])
    assert np.isnan(adjusted[0])
    assert adjusted[1:] == pytest.approx(stats.false_discovery_control(p_values))

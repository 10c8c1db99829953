import math

import numpy as np
import pytest

from fieldready.models import (
    control_coverage,
    least_completeness,
    longest_service_interval,
    shift_readiness,
)


def by_recurrence(shifts, rate, completeness, hours):
    ready, found = 1, []
    for _ in range(shifts):
        found.append(ready * math.exp(-rate * hours))
        ready = found[-1] + 1 - math.exp(-completeness * rate * hours)
    return found


def test_completeness_and_depth_meet_the_check_values():
    found = control_coverage([4, 3, 2, 1], [1, 1, 1, 0], ambiguity_groups=[None, "a", "a", None])
    assert found.completeness_by_count == 0.75
    assert found.completeness_by_rate == pytest.approx(0.9)
    assert found.depth == pytest.approx({1: 4 / 9, 2: 5 / 9})
    assert found.mean_units_pulled == pytest.approx(14 / 9)


def test_quantities_weigh_both_counts_and_rates():
    found = control_coverage([1, 2], [True, False], quantities=[6, 2])
    assert (found.completeness_by_count, found.completeness_by_rate) == (0.75, 0.6)


@pytest.mark.parametrize(
    ("completeness", "expected"),
    [(0.5, [0.990050, 0.947550, 0.884689]), (0.9, [0.990050, 0.981567, 0.969020])],
)
def test_shift_readiness_meets_the_check_values(completeness, expected):
    found = shift_readiness([1, 10, 25], failure_rate=0.001, completeness=completeness)
    assert found == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("seed", range(25))
def test_both_inversions_sit_on_the_edge_of_the_recurrence(seed):
    random = np.random.default_rng(seed)
    rate, completeness = random.uniform(0.0005, 0.005), random.uniform(0, 0.6)
    target = random.uniform(0.7, 0.94)
    hours = longest_service_interval(target, failure_rate=rate, completeness=completeness)
    *_, last_kept, first_missed = by_recurrence(round(hours / 10) + 1, rate, completeness, 10)
    assert last_kept >= target > first_missed
    least = least_completeness(target, failure_rate=rate, service_interval_hours=1000)
    assert by_recurrence(100, rate, least, 10)[-1] == pytest.approx(target)


def test_a_target_that_nothing_meets_or_everything_meets_is_said_so():
    assert math.isnan(longest_service_interval(0.995, failure_rate=0.001, completeness=1))
    assert math.isnan(least_completeness(0.995, failure_rate=0.001, service_interval_hours=250))
    assert longest_service_interval(0.8, failure_rate=0.001, completeness=0.9) == math.inf
    assert least_completeness(0.5, failure_rate=0.001, service_interval_hours=250) == 0

"""Spares under a replacement policy, against closed forms and simulation."""

import math

import numpy as np
import pytest

from fieldready.models import FailureLog, fit_life, forecast_spares
from fieldready.models.decisions.demand import Outlook
from fieldready.models.decisions.policy import Policy
from fieldready.models.life.data.in_service import InService
from fieldready.models.life.laws.distributions import Weibull


def test_replacement_by_age_agrees_with_simulation():
    rng = np.random.default_rng(0)
    age = rng.uniform(0, 0.9, 20_000)
    parts = InService.of_known_age(age, np.full(len(age), 2.0), np.ones(len(age)))
    found = Outlook(parts, Policy("age", 0.7)).counts(Weibull(0, 2.5))
    clock, failures, planned = np.zeros(len(age)), 0, 0
    while (clock < 2).any():
        life = (age**2.5 + rng.exponential(size=len(age))) ** 0.4
        clock += np.minimum(life, np.maximum(age, 0.7)) - age
        failures += ((clock < 2) & (life < 0.7)).sum()
        planned += ((clock < 2) & (life >= 0.7)).sum()
        age = 0 * age
    assert (found.failures, found.planned) == pytest.approx((failures, planned), rel=0.02)


def test_replacing_a_part_that_does_not_age_saves_no_failure(simulate):
    fit = fit_life(**simulate(0, shape=1), distribution="exponential")
    free, planned = (forecast_spares(fit, [0], 5000, replace_every=it) for it in (None, 400))
    assert planned.failures.value == pytest.approx(free.failures.value, rel=0.01)
    assert (free.planned, planned.planned > 5) == (0, True)


@pytest.mark.parametrize("log", [{}, {"named": 1, "old": (1, 3)}, {"quantity": 1, "machines": 600}])
def test_planned_sets_are_found_in_the_log(farm, log):
    found, failures, planned = farm(1, shape=3, watched=3, planned_every=500, **log)
    spares = found.forecast_spares(found.fit(), 300)
    assert (spares.status, spares.planned) == ("ok", planned)
    assert spares.failures.low <= failures <= spares.failures.high
    # Left to fail, 180 would.
    assert spares.failures.value == pytest.approx(600 * 0.6 * 0.086, rel=0.3)


def test_a_set_that_is_changed_at_its_first_failure():
    """Four belts of shape 2 and scale 1,000 last as one of scale 500."""
    ages = 500 * np.random.default_rng(2).weibull(2, (60, 20)).cumsum(axis=1)
    machine = np.nonzero(ages < 3000)[0]
    log = FailureLog(
        machine.repeat(4),
        ages[ages < 3000].repeat(4),
        watched=dict.fromkeys(range(60), (0, 3000)),
        quantity=4,
        failed=[1, 0, 0, 0] * len(machine),
    )
    fit = log.fit()
    assert (fit.estimator, fit.status) == ("known_lives", "ok")
    assert (fit.shape.value, fit.scale.value) == pytest.approx((2, 1000), rel=0.08)
    spares, sets = log.forecast_spares(fit, 2000), 60 * 2000 / (500 * math.gamma(1.5))
    assert (spares.failures.value, spares.planned) == pytest.approx((sets, 3 * sets), rel=0.05)


def test_sound_parts_replaced_at_random_keep_their_rate():
    rng = np.random.default_rng(3)
    life, removed = 1000 * rng.weibull(3, (200, 40)), rng.exponential(600, (200, 40))
    ages, failed = np.minimum(life, removed).cumsum(axis=1), life < removed
    seen, later = ages < 4000, (ages > 4000) & (ages < 8000)
    watched = dict.fromkeys(range(200), (0, 4000))
    log = FailureLog(np.nonzero(seen)[0], ages[seen], watched=watched, failed=failed[seen])
    spares = log.forecast_spares(log.fit(), 4000)
    came = (later & failed).sum(), (later & ~failed).sum()
    assert (spares.failures.value, spares.planned) == pytest.approx(came, rel=0.1)


@pytest.mark.parametrize("log", [{}, {"named": 1, "old": (0, 3), "watched": 0.3}])
@pytest.mark.parametrize("shape", [0.7, 3])
def test_parts_of_unknown_age_are_forecast_too(farm, shape, log):
    found, came, _ = farm(4, shape=shape, machines=300, **log)
    spares = found.forecast_spares(found.fit(), 300)
    assert spares.failures.value == pytest.approx(came, rel=0.1)

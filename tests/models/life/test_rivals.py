"""When the load–strength law takes a fitted distribution's place in a forecast."""

import numpy as np
import pytest

from fieldready.models import fit_inverse, fit_life, life_table
from fieldready.models.decisions.demand import Outlook
from fieldready.models.decisions.policy import Policy
from fieldready.models.decisions.spares import demand_of
from fieldready.models.life.compare.choose_law import best_rival
from fieldready.models.life.data.in_service import InService
from fieldready.models.life.fit.parametric import working_fit

END = 3000


def rival_of(lives, *, is_shock_part):
    usage, failed = np.minimum(lives, END), lives < END
    fits = {name: fit_life(usage, failed, distribution=name) for name in ("weibull", "lognormal")}
    fit, inverse = working_fit(fits), fit_inverse(life_table(usage, failed)).likelihood
    return fit, best_rival(fit, fits["weibull"], inverse, None, is_shock_part=is_shock_part)


def shock_lives(random, size):
    """K̄ = 1.15 and ω₀ = 0.004, from the physics."""
    return random.exponential(size=size) / (0.004 * random.random(size) ** (1.15**12.153) + 1e-99)


def test_shock_parts_that_nobody_declared_are_forecast_within_a_tenth():
    random, ages = np.random.default_rng(0), np.array([END, 2 * END])
    many = shock_lives(random, 200_000)
    truth = np.log((many > ages[0]).sum() / (many > ages[1]).sum())
    by_fit, by_rival = [], []
    for _ in range(40):
        fit, rival = rival_of(shock_lives(random, 200), is_shock_part=False)
        by_fit.append(-np.diff(np.log([fit.reliability(age).value for age in ages])))
        by_rival.append(np.diff(rival.law.curves()(np.log(ages))[0][0]) if rival else by_fit[-1])
    assert np.mean(by_rival) == pytest.approx(truth, rel=0.1)
    assert np.mean(by_fit) > 1.15 * truth


@pytest.mark.parametrize("is_shock_part", [False, True])
def test_a_part_that_wears_out_keeps_its_weibull(is_shock_part):
    lives = 3000 * np.random.default_rng(0).weibull(3, 100)
    assert rival_of(lives, is_shock_part=is_shock_part)[1] is None


def test_a_shock_part_is_not_forecast_to_wear_out_on_weak_evidence():
    lives = 6000 * (-np.log1p(-np.arange(0.5, 60) / 60)) ** (1 / 1.2)
    assert rival_of(lives, is_shock_part=False)[1] is None
    fit, rival = rival_of(lives, is_shock_part=True)
    parts = InService.of_known_age(*np.array([[END], [1000], [50]], float))
    found = demand_of(fit, Outlook(parts, Policy()), 0.95, rival.law.curves())
    constant_rate = (lives < END).sum() / np.minimum(lives, END).sum()
    assert found.failures == pytest.approx(50 * 1000 * constant_rate, rel=0.01)


def test_a_few_early_failures_do_not_make_a_shock_part():
    lives = np.array([20, 60, 150, 400, 900] + [END] * 20, float)
    assert rival_of(lives, is_shock_part=False)[1] is None
    assert rival_of(lives, is_shock_part=True)[1].law.name == "load_strength"

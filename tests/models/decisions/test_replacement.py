import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from fieldready.models import fit_life, plan_replacement


@pytest.mark.parametrize("failure_cost", [300, 1000, 50_000])
@pytest.mark.parametrize(
    ("distribution", "family"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)]
)
def test_the_best_age_agrees_with_direct_minimisation(simulate, distribution, family, failure_cost):
    fit = fit_life(**simulate(0, shape=3), distribution=distribution)
    law = family(fit.shape.value, scale=fit.scale.value)

    def cost_rate(age):
        cost = 100 * law.sf(age) + failure_cost * law.cdf(age)
        return cost / integrate.fixed_quad(law.sf, 0, age, n=40)[0]

    best = optimize.minimize_scalar(cost_rate, bounds=(10, 1500))
    plan = plan_replacement(fit, part_cost=100, failure_cost=failure_cost)
    assert plan.age.value == approx(best.x, rel=1e-3)
    assert plan.planned_cost_rate == approx(best.fun, rel=1e-4)
    assert plan.unplanned_cost_rate == approx(failure_cost / law.mean())
    assert plan.saving.value == approx(1 - best.fun * law.mean() / failure_cost, abs=1e-4)


def test_the_limits_hold_the_true_age_and_saving(simulate):
    def cost_rate(age):
        surviving = integrate.quad(lambda t: np.exp(-((t / 1000) ** 3)), 0, age)[0]
        return (5 - 4 * np.exp(-((age / 1000) ** 3))) / surviving

    best = optimize.minimize_scalar(cost_rate, bounds=(100, 1500))
    saving = 1 - best.fun / cost_rate(4000)
    fits = (fit_life(**simulate(seed, shape=3, size=80)) for seed in range(150))
    plans = [plan_replacement(fit, part_cost=1, failure_cost=5) for fit in fits]
    assert 0.9 < np.mean([plan.age.low < best.x < plan.age.high for plan in plans]) < 1
    assert 0.9 < np.mean([plan.saving.low < saving < plan.saving.high for plan in plans]) < 1


@pytest.mark.parametrize(
    ("shape", "costs", "status"),
    [
        (0.7, (1, 100), "no_wear_out"),
        (1.0, (1, 100), "no_wear_out"),
        (3, (None, None), "no_costs"),
        (3, (100, 100), "no_saving"),
        (3, (200, 100), "no_saving"),
    ],
)
def test_no_age_is_given_where_it_would_not_help(simulate, shape, costs, status):
    fit = fit_life(**simulate(0, shape=shape))
    plan = plan_replacement(fit, part_cost=costs[0], failure_cost=costs[1])
    assert plan.status == status
    assert np.isnan(plan.age.value)


def test_early_failures_that_mask_wear_out_are_not_called_a_flat_rate():
    rng = np.random.default_rng(0)
    fit = fit_life(np.append(20 * rng.weibull(1, 50), 1000 * rng.weibull(6, 50)), 1)
    assert plan_replacement(fit, part_cost=1, failure_cost=10).status == "poor_fit"

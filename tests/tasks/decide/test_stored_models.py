"""The decisions follow the stored model, and a new price or service level refits nothing."""

import numpy as np
import pandas as pd
from pytest import approx
from scipy import integrate, optimize, stats

from cohorts import fit_and_decide
from fieldready.models import fit_life, forecast_spares, plan_replacement
from fieldready.tasks.decide import demand
from fieldready.tasks.estimate import cohort
from support import one_row, run, small_fleet, write_log


def decided(life, end, **options):
    """The tables of parts that are watched to the age `end`, and have 300 more ahead."""
    lives = {"cohort": "a", "usage": np.minimum(life, end), "failed": life < end, "entry": 0.0}
    lives |= {"count": 1, "horizon_usage": np.where(life < end, np.nan, 300)}
    usual = {"cohort": ["a"], "unit": "h", "cv": 0.1, "part_cost": 1, "failure_cost": 10}
    return fit_and_decide(pd.DataFrame(usual | options), pd.DataFrame(lives))


def test_a_stored_model_decides_as_the_fit_in_memory_does():
    life = 1000 * np.random.default_rng(0).weibull(2.5, 60)
    found, fit = decided(life, 900), fit_life(np.minimum(life, 900), life < 900)
    spares = forecast_spares(fit, 900, 300, count=(life >= 900).sum(), service_level=0.9)
    [row] = found["spares_forecast"].itertuples()
    failures = row.expected_failures, row.expected_failures_low, row.expected_failures_high
    assert failures == approx(tuple(vars(spares.failures).values()), rel=1e-9)
    assert row.stock == spares.stock
    age = plan_replacement(fit, part_cost=1, failure_cost=10).age
    [row] = found["replacement_plans"].itertuples()
    ages = row.replacement_age, row.replacement_age_low, row.replacement_age_high
    assert ages == approx(tuple(vars(age).values()), rel=1e-7)


def test_two_populations_get_their_own_best_age_within_its_limits():
    early, late = stats.weibull_min(1.5, scale=150), stats.weibull_min(5, scale=2000)

    def surviving(age):
        return 0.2 * early.sf(age) + 0.8 * late.sf(age)

    def cost_rate(age):
        return (10 - 9 * surviving(age)) / integrate.fixed_quad(surviving, 0, age, n=100)[0]

    best = optimize.minimize_scalar(cost_rate, bounds=(500, 3000))
    saving, random, plans = 1 - best.fun / cost_rate(5000), np.random.default_rng(0), []
    for _ in range(10):
        is_early = random.random(400) < 0.2
        life = np.where(is_early, *(law.rvs(400, random_state=random) for law in (early, late)))
        plans.append(decided(life, 2500)["replacement_plans"])
    plans = pd.concat(plans)
    assert set(plans.distribution + " " + plans.status) == {"mixture ok"}
    assert plans.replacement_age.mean() == approx(best.x, rel=0.02)
    assert ((plans.replacement_age_low < best.x) & (best.x < plans.replacement_age_high)).sum() >= 8
    assert ((plans.saving_low < saving) & (saving < plans.saving_high)).sum() >= 8


def test_a_shock_part_has_the_lives_of_its_law_and_no_plan():
    def shock_lives(size):  # K̄ = 1.15 and ω₀ = 0.004, from the physics
        return random.exponential(size=size) / (0.004 * random.random(size) ** 5.466 + 1e-99)

    random = np.random.default_rng(0)
    truth = np.quantile(shock_lives(400_000), [0.05, 0.1, 0.2, 0.5])
    held, laws = [], []
    for _ in range(20):
        found = decided(shock_lives(500), 30_000, design_safety_factor=1.5)
        lives = found["percent_lives"]
        laws.append(lives.distribution[0])  # two populations may fit a sample better
        assert set(lives.status) == {"ok"}
        assert found["replacement_plans"].status.tolist() == ["no_wear_out"]
        assert (lives.fitted_life_high < 3 * lives.fitted_life_low).all()
        held.append((lives.fitted_life_low < truth) & (truth < lives.fitted_life_high))
    assert laws.count("load_strength") >= 17
    assert np.sum(held, axis=0).min() >= 17


def test_new_costs_and_service_level_neither_refit_nor_forecast_again(tmp_path, monkeypatch):
    workspace = small_fleet(tmp_path, "service_level = 0.5")
    run(workspace)
    sql = "FROM spares_forecast JOIN replacement_plans USING (cohort) WHERE cohort = 'M/pump'"
    before = one_row(workspace, f"SELECT stock {sql}")
    monkeypatch.delattr(cohort, "fit_distribution")
    monkeypatch.delattr(demand, "demand_of")
    workspace.settings.write_text("service_level = 0.99")
    priced = "model,component,quantity,part_cost,failure_cost\nM,pump,1,70,900\nM,tine,4,,"
    write_log(workspace, "components", priced)
    assert run(workspace).counts["cohorts_fitted"] == 0
    after = one_row(workspace, f"SELECT stock, unit_price, failure_cost {sql}")
    assert after["stock"] > before["stock"]
    assert (after["unit_price"], after["failure_cost"]) == (70, 900)

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from fieldready.models import (
    fit_inverse,
    life_table,
    load_strength_reliability,
    required_safety_factor,
)
from fieldready.models.life.laws.load_strength import loads_survived_by_each, weibull_shape


def shocked(seed, *, size=400, omega0=0.01, safety_factor=1.15, late=False, machines=0):
    """Parts of fixed random strength under a Poisson stream of loads."""
    rng = np.random.default_rng(seed)
    machine = np.arange(size) % (machines or size)
    batch = rng.normal(size=size)[machine]
    strength = special.ndtr(0.6 * batch + 0.8 * rng.normal(size=size))
    life = rng.exponential(1 / omega0, size) / strength ** (safety_factor**12.153)
    entry = rng.uniform(50, 300, size) * late
    end = entry + rng.uniform(0, 3000, size)
    lives = {"usage": np.minimum(life, end), "failed": life < end, "entry": entry}
    lives |= {"machine_id": machine} if machines else {}
    return {name: column[life > entry] for name, column in lives.items()}


def test_the_default_variation_gives_the_check_shape():
    assert weibull_shape(0.1) == approx(12.153, abs=5e-4)


def test_reliability_has_its_check_value_by_all_three_forms():
    cv = stats.weibull_min.std(12.15) / stats.weibull_min.mean(12.15)
    model = {"omega0": 0.00097, "safety_factor": 1.24, "cv": cv}
    a = 1.24**-12.15
    assert load_strength_reliability(7000, **model) == approx([0.836620], abs=5e-7)
    general = load_strength_reliability(7000, **model, strength_cv=cv * (1 + 1e-12))
    assert general == approx([0.836620], abs=5e-7)
    assert special.hyp1f1(a, a + 1, -6.79) == approx(0.836620, abs=5e-7)


@pytest.mark.parametrize("safety_factor", [0.5, 0.9, 1.3, 3])
def test_reliability_is_kummers_function_over_its_whole_range(safety_factor):
    loads, a = np.array([0, 1e-9, 1e-3, 1, 30, 400]), safety_factor ** -weibull_shape(0.1)
    found = load_strength_reliability(loads, omega0=1, safety_factor=safety_factor)
    assert found == approx(special.hyp1f1(a, a + 1, -loads), rel=1e-8)


def law(name, mean, cv):
    if name == "normal":
        return stats.norm(mean, mean * cv)
    family, shape = stats.weibull_min, weibull_shape(cv)
    if name == "lognormal":
        family, shape = stats.lognorm, np.sqrt(np.log1p(cv**2))
    return family(shape, scale=mean / family.mean(shape))


@pytest.mark.parametrize(
    ("load", "strength"),
    [("normal", "lognormal"), ("lognormal", "weibull"), ("weibull", "normal")],
)
def test_the_general_integral_agrees_with_quadrature(load, strength):
    loads, strengths = law(load, 1, 0.2), law(strength, 1.6, 0.08)
    expected = integrate.quad(lambda s: np.exp(-25 * loads.sf(s)) * strengths.pdf(s), 0.1, 3)[0]
    found = load_strength_reliability(
        2500,
        omega0=0.01,
        safety_factor=1.6,
        cv=0.2,
        strength_cv=0.08,
        load_law=load,
        strength_law=strength,
    )
    assert found == approx([expected], abs=1e-7)


def test_least_squares_finds_the_cultivator_minimum(cultivator):
    fit = fit_inverse(cultivator).least_squares
    assert fit.omega0.value == approx(5.262e-5, abs=5e-9)
    assert fit.safety_factor.value == approx(1.0718, abs=5e-5)
    assert fit.phi == approx(0.04151, abs=5e-6)
    assert fit.b10.value == approx(7016, abs=0.5)
    model = {"omega0": fit.omega0.value, "safety_factor": fit.safety_factor.value}
    assert load_strength_reliability(7000, **model) == approx([0.900], abs=5e-4)
    assert load_strength_reliability(15872, **model) == approx([0.8], abs=1e-5)


def test_holding_the_printed_load_rate_recovers_the_printed_safety_factor(cultivator):
    fit = fit_inverse(cultivator, omega0=0.00097).least_squares
    assert (fit.omega0.value, fit.safety_factor.value) == approx((0.00097, 1.2368), abs=5e-5)
    assert fit.phi == approx(0.15695, abs=5e-6)
    assert fit.status == "poor_fit"
    assert "held load rate" in fit.note


def test_the_printed_pair_is_not_the_minimum(cultivator):
    printed = load_strength_reliability(
        cultivator.usage_to[:-1], omega0=0.00097, safety_factor=1.24
    )
    assert np.linalg.norm(printed - cultivator.reliability[:-1]) == approx(0.158, abs=5e-5)


def test_holding_the_best_safety_factor_recovers_the_best_load_rate(cultivator):
    fit = fit_inverse(cultivator, safety_factor=1.071821).least_squares
    assert fit.omega0.value == approx(5.262e-5, abs=5e-9)
    assert fit.omega0.low < fit.omega0.value < fit.omega0.high


def test_the_cultivator_likelihood_bounds_the_safety_factor_from_above_only(cultivator):
    fits = fit_inverse(cultivator)
    for fit in (fits.likelihood, fits.least_squares):
        assert fit.safety_factor.high == approx(1.153, abs=5e-4)
        assert np.isnan(fit.safety_factor.low)
        assert fit.status == "weakly_identified"
    assert np.isnan(fits.likelihood.safety_factor.value)


def test_the_valley_has_the_minimum_on_its_floor_and_passes_the_printed_pair(cultivator):
    fits = fit_inverse(cultivator)
    valley = fits.valley
    assert valley.phi.min() == approx(fits.least_squares.phi)
    at_printed = np.interp(np.log(0.00097), np.log(valley.omega0), valley.safety_factor)
    assert at_printed == approx(1.2368, abs=0.002)


@pytest.mark.parametrize(("cv", "expected"), [(0.05, 1.034), (0.15, 1.113), (0.2, 1.157)])
def test_the_safety_factor_depends_on_the_assumed_variation(cultivator, cv, expected):
    refitted = fit_inverse(cultivator, cv=cv).least_squares.safety_factor.value
    assert refitted == approx(expected, abs=6e-4)
    assert fit_inverse(cultivator).least_squares.safety_factor_at(cv).value == approx(refitted)


def test_the_cultivator_target_needs_eight_percent_more_strength(cultivator):
    fit = fit_inverse(cultivator).least_squares
    required = fit.required_safety_factor(16000, 0.9).value
    assert required == approx(1.156, abs=5e-4)
    assert required / fit.safety_factor.value - 1 == approx(0.079, abs=5e-4)


def test_a_target_that_any_part_meets_needs_no_safety_factor():
    assert np.isnan(required_safety_factor(omega0=1e-6, target_usage=100))


@pytest.mark.parametrize("late", [False, True])
def test_both_methods_recover_a_simulated_truth(late):
    fits = fit_inverse(life_table(**shocked(0, size=20_000, late=late)))
    for fit in (fits.least_squares, fits.likelihood):
        assert fit.status == "ok"
        assert fit.safety_factor.value == approx(1.15, abs=0.01)
    assert fits.likelihood.omega0.low < 0.01 < fits.likelihood.omega0.high


def test_the_log_likelihood_is_the_sum_over_lives():
    lives = shocked(1, late=True)
    fit = fit_inverse(life_table(**lives)).likelihood
    omega, a = fit.omega0.value, fit.safety_factor.value ** -weibull_shape(0.1)
    x, entered = omega * lives["usage"], omega * lives["entry"]
    density = omega * a / (a + 1) * special.hyp1f1(a + 1, a + 2, -x)
    chance = np.where(lives["failed"], density, special.hyp1f1(a, a + 1, -x))
    expected = np.log(chance / special.hyp1f1(a, a + 1, -entered)).sum()
    assert fit.log_likelihood == approx(expected, abs=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_no_point_of_a_fine_grid_beats_the_least_squares_fit(seed):
    table = life_table(**shocked(seed, size=60, omega0=10.0 ** (seed % 4 - 3)))
    known = ~np.isnan(table.reliability)
    a, omega = np.geomspace(1e-3, 30, 70)[:, None, None], np.geomspace(1e-5, 10, 90)[:, None]
    x = omega * table.usage_to[known]
    model = special.gamma(1 + a) * special.gammainc(a, x) / x**a
    least = np.linalg.norm(model - table.reliability[known], axis=2).min()
    assert fit_inverse(table).least_squares.phi <= least + 1e-6


def test_wear_out_does_not_suit_the_model_and_gets_no_design_figure(simulate):
    fits = fit_inverse(life_table(**simulate(0, shape=3)), omega0=0.01)
    for fit in (fits.least_squares, fits.likelihood):
        assert fit.status == "poor_fit"
        assert "wears out" in fit.note
        assert np.isnan(fit.required_safety_factor(500).value)


@pytest.mark.parametrize("factor", [1e9, 1e-9])
def test_the_unit_of_usage_leaves_the_safety_factor(factor):
    lives = shocked(2)
    plain = fit_inverse(life_table(**lives))
    scaled = fit_inverse(life_table(lives["usage"] * factor, lives["failed"]))
    for ours, expected in zip(
        *((f.least_squares, f.likelihood) for f in (scaled, plain)), strict=True
    ):
        assert vars(ours.safety_factor) == approx(vars(expected.safety_factor), rel=1e-5)
        assert ours.omega0.value * factor == approx(expected.omega0.value, rel=1e-5)


def test_unlike_machines_widen_the_limits():
    lives = shocked(3, machines=10)
    shared, apart = (
        fit_inverse(life_table(**given)).likelihood.safety_factor
        for given in (lives, lives | {"machine_id": None})
    )
    assert shared.high - shared.low > 1.5 * (apart.high - apart.low)


def test_holding_both_parameters_is_refused(cultivator):
    with pytest.raises(ValueError, match="not both"):
        fit_inverse(cultivator, omega0=0.001, safety_factor=1.2)


@pytest.mark.parametrize("reliability", [0.99, 0.9, 0.5])
def test_the_loads_survived_by_many_exponents_at_once_match_the_integral(reliability):
    exponents = np.array([0.02, 0.3, 1, 7, 200])
    for a, log_loads in zip(exponents, loads_survived_by_each(exponents, reliability), strict=True):
        # R is the mean of exp(−x·u^(1/a)) over a uniform u, here with u = exp(−t).
        surviving = integrate.quad(
            lambda t, a=a, y=log_loads: np.exp(-np.exp(y - t / a) - t), 0, 40, limit=500
        )[0]
        assert surviving == approx(reliability, abs=1e-6)

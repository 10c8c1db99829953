from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from lifelines import ExponentialFitter, LogNormalFitter, WeibullFitter
from pytest import approx
from scipy import optimize, stats

from fieldready.models import fit_life
from fieldready.models.life.laws.distributions import DISTRIBUTIONS
from support import shared_data


def figures(fit):
    return np.array([astuple(fit.shape), astuple(fit.scale), astuple(fit.b10)])


def test_shock_absorbers_give_the_published_fit():
    data = pd.read_csv(shared_data("shockabsorber.csv"))
    fit = fit_life(data.miles, data.event == "Failure")
    assert (fit.shape.value, fit.scale.value) == approx((3.16047, 27718.7), rel=2e-6)
    assert fit.status == "ok"


def test_bearing_cages_give_the_published_fit_from_counts():
    data = pd.read_csv(shared_data("bearingcage.csv"))
    fit = fit_life(data.hours, data.event == "Failed", count=data["count"])
    assert (fit.shape.value, fit.scale.value) == approx((2.035319, 11792.178), rel=1e-6)


def test_turbine_cracks_give_the_published_fit_from_inspections():
    data = pd.read_csv(shared_data("cracks.csv"))
    fit = fit_life(
        [0, *data.days], [1] * 8 + [0], usage_to=[*data.days, np.nan], count=[*data.fail, 73]
    )
    assert figures(fit)[:, 0] == approx([1.48477, 2182.0, 479.317], rel=5e-6)


def test_circuit_breakers_give_the_published_fit_only_with_their_late_entry():
    data = pd.read_csv(shared_data("circuit_breaker.csv"))
    fit = fit_life(data.time, data.event, entry=data.entry)
    assert (fit.shape.value, fit.scale.value) == approx((3.7267452, 81.147), rel=5e-6)
    assert fit_life(data.time, data.event).shape.value == approx(5.08, abs=0.005)


def test_one_failure_gives_a_fit_that_is_flagged():
    fit = fit_life([200, 100, 300, 400, 500], [1, 0, 0, 0, 0])
    assert (fit.shape.value, fit.scale.value) == approx((1.602, 874.07), rel=1e-4)
    assert fit.status == "too_few_failures"
    assert "one failure" in fit.note


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize(
    "lives",
    [
        {"usage": [13760, 7798, 7928, 12011, 13467], "failed": [1, 0, 0, 0, 0]},
        {"usage": [20, 20], "failed": [1, 0], "count": [3, 10]},
        {"usage": [0, 50], "failed": [1, 0], "usage_to": [50, np.nan], "count": [8, 30]},
    ],
)
def test_a_likelihood_without_a_maximum_gives_no_number(lives, distribution):
    fit = fit_life(**lives, distribution=distribution)
    assert fit.status == "no_maximum"
    assert np.isnan(figures(fit)).all()


def test_no_failures_give_a_one_sided_limit_on_life():
    fit = fit_life([100, 200, 300, 400, 500], [0] * 5)
    assert fit.status == "no_failures"
    assert fit.scale.low == approx(2 * 1500 / stats.chi2.ppf(0.95, 2))
    assert fit.life(0.9).low == approx(fit.b10.low)
    assert np.isnan([fit.scale.value, fit.scale.high, fit.shape.value]).all()


def test_five_early_failures_among_many_survivors():
    fit = fit_life([1, 2, 3, 4, 5, 6], [1] * 5 + [0], count=[1] * 5 + [100])
    assert (fit.shape.value, fit.scale.value) == approx((1.2155, 71.83), rel=1e-4)


def test_lives_of_no_length_change_no_estimate_and_failures_on_arrival_are_flagged():
    usage, failed = [120, 250, 300, 410, 500], [1, 1, 0, 1, 0]
    plain = fit_life(usage, failed)
    assert fit_life([0, *usage], [0, *failed]) == plain
    assert fit_life([77, *usage], [0, *failed], entry=[77, 0, 0, 0, 0, 0]) == plain
    on_arrival = fit_life([0, *usage], [1, *failed])
    assert on_arrival.shape == plain.shape
    assert on_arrival.status == "failed_on_arrival"


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_reliability_far_beyond_young_units_stays_a_probability(distribution):
    usage = [30, 55, 70, 90, 110, 60, 120]
    fit = fit_life(usage, [1] * 5 + [0, 0], count=[1] * 5 + [800, 783], distribution=distribution)
    for far in (500, 5000, 1e6):
        found = fit.reliability(far)
        assert 0 <= found.low <= found.value <= found.high <= 1


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"usage": [5, -1, 7]}, r"usage must be finite and not negative \(see index 1\)"),
        ({"usage": [5, np.nan, 7]}, "usage must be finite"),
        ({"usage": ["a", "b", "c"]}, "usage must hold numbers"),
        ({"failed": [1, 0]}, "failed has 2 values, where 3 are needed"),
        ({"failed": [1, 2, 0]}, "true or false"),
        ({"entry": [0, 0, 8]}, "entry must not be above usage"),
        ({"usage_to": [4, np.nan, np.nan]}, "usage_to must not be below"),
        ({"usage_to": [6, 7, 9]}, "usage_to is for failures"),
        ({"count": [1, 1.5, 1]}, "whole numbers"),
        ({"machine_id": ["a"]}, "machine_id has 1 values"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"distribution": "gamma"}, "one of"),
    ],
)
def test_senseless_input_is_refused_with_its_cause(wrong, message):
    with pytest.raises(ValueError, match=message):
        fit_life(**{"usage": [5, 6, 7], "failed": [1, 1, 0]} | wrong)


@pytest.mark.parametrize("kind", ["right", "late entry", "interval"])
@pytest.mark.parametrize(
    ("distribution", "fitter", "parameters"),
    [
        ("weibull", WeibullFitter, lambda f: (f.rho_, f.lambda_)),
        ("lognormal", LogNormalFitter, lambda f: (f.sigma_, np.exp(f.mu_))),
        ("exponential", ExponentialFitter, lambda f: (1, f.lambda_)),
    ],
)
def test_fits_agree_with_lifelines(simulate, kind, distribution, fitter, parameters):
    lives = simulate(1, late=kind == "late entry")
    usage, failed = lives["usage"], lives["failed"]
    if kind == "interval":
        lower = np.where(failed, usage // 200 * 200, usage)
        lives |= {"usage": lower, "usage_to": np.where(failed, lower + 200, np.nan)}
        theirs = fitter().fit_interval_censoring(lower, np.where(failed, lower + 200, np.inf))
    else:
        theirs = fitter().fit(usage, failed, entry=lives["entry"])
    ours = fit_life(**lives, distribution=distribution)
    assert (ours.shape.value, ours.scale.value) == approx(parameters(theirs), rel=1e-4)
    assert (ours.log_likelihood, ours.aic) == approx(
        (theirs.log_likelihood_, theirs.AIC_), abs=1e-4
    )


@pytest.mark.parametrize("inspected", [False, True])
@pytest.mark.parametrize(
    ("distribution", "law"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)]
)
def test_limits_lie_where_an_independent_profile_has_fallen_by_the_corrected_chi_square(
    simulate, distribution, law, inspected
):
    lives = simulate(2, size=30, late=True)
    usage, failed, entry = lives.values()
    upper = np.where(failed & inspected, usage * 1.4, np.nan)
    fit = fit_life(**lives, usage_to=upper, distribution=distribution)

    def fall(shape, b10):
        given = {"scale": b10 / law.ppf(0.1, shape)}
        surviving = law.sf(usage, shape, **given)
        failing = law.pdf(usage, shape, **given)
        if inspected:
            failing = surviving - law.sf(upper, shape, **given)
        chance = np.where(failed, failing, surviving) / law.sf(entry, shape, **given)
        return 2 * (fit.log_likelihood - np.log(chance).sum())

    def least(function, near):
        return optimize.minimize_scalar(function, bounds=(near / 30, near * 2.5)).fun

    expected = stats.chi2.ppf(0.95, 1) * (1 + (0.5 + 4 / 3 * failed.mean()) / failed.sum())
    for limit in (fit.shape.low, fit.shape.high):
        assert least(lambda b10, s=limit: fall(s, b10), fit.b10.value) == approx(expected, abs=0.01)
    for limit in (fit.b10.low, fit.b10.high):
        assert least(lambda s, b10=limit: fall(s, b10), fit.shape.value) == approx(
            expected, abs=0.01
        )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("factor", [1e9, 1e-9, 2.471])
def test_the_unit_of_usage_scales_lives_and_leaves_the_shape(simulate, distribution, factor):
    lives = simulate(3, late=True, machines=8, frailty=0.5)
    scaled = lives | {"usage": lives["usage"] * factor, "entry": lives["entry"] * factor}
    expected = figures(fit_life(**lives, distribution=distribution)) * [[1], [factor], [factor]]
    found = figures(fit_life(**scaled, distribution=distribution))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_row_order_and_counts_written_out_change_nothing(simulate, seed):
    rng = np.random.default_rng(seed)
    lives, count = simulate(seed, size=40, late=True, machines=6), rng.integers(0, 4, 40)
    rows = rng.permutation(np.repeat(np.arange(40), count))
    assert fit_life(**{k: v[rows] for k, v in lives.items()}) == fit_life(**lives, count=count)


def test_machine_ids_never_narrow_the_limits_and_unlike_machines_widen_them(simulate):
    def widening(seed, frailty):
        lives = simulate(seed, machines=10, frailty=frailty)
        shared, apart = fit_life(**lives), fit_life(**lives | {"machine_id": None})
        assert shared.scale.value == approx(apart.scale.value)
        return np.log(shared.scale.high / shared.scale.low) / np.log(
            apart.scale.high / apart.scale.low
        )

    alike = [widening(seed, 0) for seed in range(20)]
    assert min(alike) > 1 - 1e-6
    assert np.median(alike) < 1.4
    assert np.median([widening(seed, 1) for seed in range(20)]) > 2.5


def test_lives_from_one_machine_say_that_they_describe_it_alone(simulate):
    assert "one machine" in fit_life(**simulate(0, machines=1)).note


@pytest.mark.parametrize("late", [False, True])
def test_the_right_model_is_seldom_called_a_poor_fit(simulate, late):
    statuses = [fit_life(**simulate(seed, late=late)).status for seed in range(300)]
    assert statuses.count("poor_fit") <= 3


def test_two_failure_modes_are_a_poor_fit():
    rng = np.random.default_rng(0)
    usage = np.append(50 * rng.weibull(1, 40), 1000 * rng.weibull(6, 60))
    assert {fit_life(usage, 1, distribution=d).status for d in DISTRIBUTIONS} == {"poor_fit"}

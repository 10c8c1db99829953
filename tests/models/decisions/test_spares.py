import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fieldready.models import fit_life, forecast_spares
from fieldready.models.decisions.renewal import Fleet
from fieldready.models.life.fit.parametric import working_fit
from fieldready.models.life.laws.distributions import DISTRIBUTIONS, Lognormal, Weibull


def simulated_counts(law, age, horizon, repeats):
    rng = np.random.default_rng(0)
    clock = law.isf(law.sf(age) * rng.random((repeats, len(age)))) - age
    counts = np.zeros(repeats)
    while (due := clock <= horizon).any():
        counts += due.sum(axis=1)
        clock[due] += law.rvs(due.sum(), random_state=rng)
    return counts


@pytest.mark.parametrize("lives_ahead", [0.01, 1, 30, 500])
def test_exponential_parts_fail_as_a_poisson_stream(lives_ahead):
    fleet = Fleet(np.array([0.0, 5]), np.full(2, float(lives_ahead)), np.array([3.0, 7]))
    assert fleet.counts(Weibull(0, 1))[:2] == approx((10 * lives_ahead,) * 2, rel=5e-3)


@pytest.mark.parametrize(("parts", "lives_ahead"), [(2000, 0.3), (300, 3), (10, 200)])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Weibull(0, 0.6), stats.weibull_min(0.6)),
        (Weibull(0, 4), stats.weibull_min(4)),
        (Lognormal(0, 1.25), stats.lognorm(0.8)),
    ],
)
def test_renewals_agree_with_simulation(ours, theirs, parts, lives_ahead):
    rng = np.random.default_rng(1)
    age, horizon = rng.uniform(0, 1.2, parts), lives_ahead * rng.uniform(0.2, 1.8, parts)
    counts = simulated_counts(theirs, age, horizon, 400)
    mean, variance, _ = Fleet(age, horizon, np.ones(parts)).counts(ours)
    assert mean == approx(counts.mean(), rel=0.01)
    assert variance == approx(counts.var(), rel=0.25)


def test_a_well_known_rate_gives_poisson_limits_and_stock():
    fit = fit_life([1000], [1], count=10**7, distribution="exponential")
    forecast = forecast_spares(fit, [0, 300], 500, count=20, service_level=0.9)
    assert forecast.failures.value == approx(20, rel=1e-3)
    found = forecast.failures.low, forecast.failures.high, forecast.stock
    assert found == tuple(stats.poisson.ppf([0.025, 0.975, 0.9], 20))


def test_a_rate_from_few_failures_gives_about_the_negative_binomial_limits():
    fit = fit_life([1000], [1], count=8, distribution="exponential")
    forecast = forecast_spares(fit, 0, 800, count=100)
    expected = stats.nbinom.ppf([0.025, 0.975], 8 + 1 / 3, 1 / 11)
    assert (forecast.failures.low, forecast.failures.high) == approx(expected, rel=0.05)


def test_worn_parts_need_more_spares_than_new_ones(simulate):
    fit = fit_life(**simulate(0, shape=3))
    new, worn = (forecast_spares(fit, age, 100, count=100).failures.value for age in (0, 900))
    truth = 100 * (1 - np.exp(0.9**3 - 1))
    assert new < 1
    assert worn == approx(truth, rel=0.25)


def test_without_failures_there_is_a_stock_but_no_expected_count():
    forecast = forecast_spares(fit_life([500], [0], count=50), 500, 250, count=50)
    assert forecast.status == "no_failures"
    assert np.isnan(forecast.failures.value)
    assert forecast.failures.low == 0 < forecast.stock <= forecast.failures.high


def test_a_handful_of_failures_does_not_pass_for_a_known_constant_rate():
    lives = {"usage": [100, 250, 420, 480, 500], "failed": [1, 1, 1, 1, 0], "count": [1] * 4 + [96]}
    fits = {name: fit_life(**lives, distribution=name) for name in DISTRIBUTIONS}
    assert min(fits.values(), key=lambda fit: fit.aic).distribution == "exponential"
    chosen, constant = (
        forecast_spares(fit, 500, 500, count=100)
        for fit in (working_fit(fits), fits["exponential"])
    )
    assert chosen.stock > 2 * constant.stock


def test_replacements_that_fail_on_arrival_are_counted():
    fit = fit_life([0, 1000], [1, 1], count=[100, 400], distribution="exponential")
    assert forecast_spares(fit, 0, 1000, count=80).failures.value == approx(100, rel=1e-3)


def test_unlike_machines_widen_the_limits(simulate):
    lives = simulate(1, machines=10, frailty=1)
    shared, apart = (
        forecast_spares(fit_life(**given), 300, 500, count=500).failures
        for given in (lives, lives | {"machine_id": None})
    )
    assert shared.low < apart.low < apart.high < shared.high

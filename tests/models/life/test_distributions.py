import numpy as np
import pandas as pd
import pytest
from lifelines import LogLogisticFitter
from pytest import approx
from scipy import integrate, optimize, special, stats

from cohorts import fit_and_decide
from fieldready.models import fit_life
from fieldready.models.life.data.lives import as_lives
from fieldready.models.life.data.log_lives import LogLives
from fieldready.models.life.laws.distributions import (
    DISTRIBUTIONS,
    Distribution,
    Lognormal,
    Weibull,
    fitted_reliability,
)
from fieldready.schemas.results.cohort_survival import distribution as distribution_column


class LogLogistic(Distribution):
    """R(t) = 1 / (1 + (t / scale)^shape). The product does not know it."""

    name = "loglogistic"

    @staticmethod
    def standard_hazard(z):
        return np.logaddexp(0, z)

    @staticmethod
    def z_at(hazard):
        return np.log(np.expm1(hazard))

    @staticmethod
    def log_rate(z):
        return special.log_expit(z), special.expit(-z)

    def limited_mean(self, usage):
        power = 1 / self.slope
        mean = np.exp(self.log_scale) / np.sinc(power)
        return mean * special.betainc(power, 1 - power, self.failure_probability(usage))


@pytest.fixture
def with_loglogistic(monkeypatch):
    monkeypatch.setitem(DISTRIBUTIONS, LogLogistic.name, LogLogistic)


def test_the_result_column_offers_every_distribution():
    assert distribution_column("").choices == tuple(DISTRIBUTIONS), (
        "Give distribution() in schemas/results/cohort_survival.py the names in DISTRIBUTIONS."
    )


@pytest.mark.parametrize(
    ("name", "shape", "theirs"),
    [
        ("weibull", 2.5, stats.weibull_min(2.5, scale=800)),
        ("lognormal", 0.6, stats.lognorm(0.6, scale=800)),
        ("exponential", 1, stats.expon(scale=800)),
        ("loglogistic", 3, stats.fisk(3, scale=800)),
    ],
)
def test_published_parameters_give_scipys_distribution(with_loglogistic, name, shape, theirs):
    ours, usage = DISTRIBUTIONS[name].from_parameters(shape, 800), np.array([1, 300, 800, 2500.0])
    assert ours.reliability(usage) == approx(theirs.sf(usage))
    assert ours.failure_probability(usage) == approx(theirs.cdf(usage), rel=1e-9, abs=0)
    [hazard], [log_rate] = ours.curves(np.log(usage))
    assert np.exp(log_rate - hazard) / usage == approx(theirs.pdf(usage), rel=1e-9, abs=0)
    assert ours.usage_at(-theirs.logsf(usage[1:])) == approx(usage[1:])
    assert ours.limited_mean(np.array([900.0])) == approx(integrate.quad(theirs.sf, 0, 900)[0])
    assert fitted_reliability(name, shape, 800, 0) == 1
    assert fitted_reliability(name, shape, 800, 900, 500) == approx(theirs.sf(900) / theirs.sf(500))


def test_an_unknown_name_is_not_taken_for_a_weibull():
    with pytest.raises(KeyError, match="gamma"):
        fitted_reliability("gamma", 2, 800, 100)


@pytest.mark.parametrize("family", [Weibull, Lognormal])
def test_a_fast_likelihood_equals_the_general_one(simulate, family):
    logs = LogLives(as_lives(**simulate(0, late=True)))
    general = Distribution.point_likelihood.__func__(family, logs)
    assert family.point_likelihood(logs)(-0.4, 1.7) == approx(general(-0.4, 1.7), rel=1e-6)


@pytest.mark.parametrize("kind", ["late entry", "interval"])
def test_a_new_distribution_is_fitted_as_lifelines_fits_it(with_loglogistic, simulate, kind):
    lives = simulate(1, late=kind == "late entry", machines=8)
    usage, failed = lives["usage"], lives["failed"]
    if kind == "interval":
        lower = np.where(failed, usage // 200 * 200, usage)
        lives |= {"usage": lower, "usage_to": np.where(failed, lower + 200, np.nan)}
        upper = np.where(failed, lower + 200, np.inf)
        theirs = LogLogisticFitter().fit_interval_censoring(lower, upper)
    else:
        theirs = LogLogisticFitter().fit(usage, failed, entry=lives["entry"])
    ours = fit_life(**lives, distribution="loglogistic")
    assert (ours.shape.value, ours.scale.value) == approx((theirs.beta_, theirs.alpha_), rel=1e-4)
    assert ours.aic == approx(theirs.AIC_, abs=1e-4)
    assert ours.shape.low < ours.shape.value < ours.shape.high


def test_a_new_distribution_reaches_percent_lives_spares_and_replacement(with_loglogistic):
    truth, size = stats.fisk(4, scale=1000), 2000
    usage = np.append(truth.ppf((np.arange(size) + 0.5) / size), 600)
    failed = np.arange(size + 1) < size
    lives = {"cohort": "a", "usage": usage, "failed": failed, "entry": np.where(failed, 0, 600)}
    lives |= {"count": np.where(failed, 1, 500), "horizon_usage": np.where(failed, np.nan, 100)}
    options = {"cohort": ["a"], "unit": "h", "cv": 0.1, "target_reliability": 0.9}
    options |= {"part_cost": 1, "failure_cost": 10}
    unset = "horizon_days interval_width omega0 safety_factor target_usage design_safety_factor"
    found = fit_and_decide(
        pd.DataFrame(options | dict.fromkeys(unset.split(), np.nan)), pd.DataFrame(lives)
    )
    assert found["life_fits"].query("is_best").distribution.tolist() == ["loglogistic"]
    for table in ("percent_lives", "spares_forecast", "replacement_plans"):
        assert set(found[table].distribution + " " + found[table].status) == {"loglogistic ok"}
    percents = found["percent_lives"]
    expected = truth.isf(percents.percent.to_numpy(float) / 100)
    assert percents.fitted_life.tolist() == approx(expected, rel=2e-3)
    failing = 500 * (1 - truth.sf(700) / truth.sf(600))
    assert found["spares_forecast"].expected_failures[0] == approx(failing, rel=5e-3)

    def cost_rate(age):
        return (1 + 9 * truth.cdf(age)) / integrate.fixed_quad(truth.sf, 0, age, n=40)[0]

    best = optimize.minimize_scalar(cost_rate, bounds=(100, 1000))
    assert found["replacement_plans"].replacement_age[0] == approx(best.x, rel=5e-3)

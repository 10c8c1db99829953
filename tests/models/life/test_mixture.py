import numpy as np
import pytest
from scipy import optimize, stats

from fieldready.models import fit_life, fit_mixture

EARLY, LATE = stats.weibull_min(1.5, scale=100), stats.weibull_min(4, scale=1000)


def two_populations(seed, size):
    rng = np.random.default_rng(seed)
    life = np.where(rng.random(size) < 0.3, EARLY.rvs(size, rng), LATE.rvs(size, rng))
    watched = rng.uniform(0, 2500, size)
    return np.minimum(life, watched), life < watched


@pytest.mark.parametrize("size", [500, 5000])
def test_two_populations_are_recovered_with_scipy_s_likelihood(size):
    usage, failed = two_populations(0, size)
    found = fit_mixture(fit_life(usage, failed, confidence=0.99))
    names = "early_share", "early_shape", "early_scale", "late_shape", "late_scale"
    estimates = [getattr(found, name) for name in names]
    assert found.status == "ok"
    for estimate, truth in zip(estimates, (0.3, 1.5, 100, 4, 1000), strict=True):
        assert estimate.low < truth < estimate.high
    share, *rest = (estimate.value for estimate in estimates)
    laws = stats.weibull_min(rest[0], scale=rest[1]), stats.weibull_min(rest[2], scale=rest[3])
    each = [np.where(failed, law.pdf(usage), law.sf(usage)) for law in laws]
    assert found.log_likelihood == pytest.approx(np.log([share, 1 - share] @ np.array(each)).sum())
    median = optimize.brentq(lambda t: 0.3 * EARLY.sf(t) + 0.7 * LATE.sf(t) - 0.5, 1, 2000)
    life = found.life(0.5)
    assert life.low < median < life.high < 1.3 * life.low


def test_one_population_stays_one(simulate):
    assert fit_mixture(fit_life(**simulate(0))).status == "no_better"


def test_few_failures_are_not_split():
    found = fit_mixture(fit_life(*two_populations(0, 20)))
    assert found.status == "too_few_failures"
    assert np.isnan(found.life(0.9).value)

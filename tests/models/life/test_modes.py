"""Competing failure modes, against published data, quadrature, and simulated truth."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize

from fieldready.models import fit_life, fit_modes, plan_replacement
from fieldready.models.life.laws.load_strength import weibull_shape
from support import shared_data

COSTS = {"part_cost": 1, "failure_cost": 5}


@pytest.fixture(scope="module")
def devices():
    rows = pd.read_csv(shared_data("deviceg.csv"))
    return fit_modes(rows["kilocycles"], rows["mode"] != "Suspended", rows["mode"])


def lives(rng, size, end, **modes):
    ages = np.array([scale * rng.weibull(shape, size) for shape, scale in modes.values()])
    usage = np.minimum(ages.min(axis=0), end)
    return usage, usage < end, np.array(list(modes), object)[ages.argmin(axis=0)]


def test_the_devices_give_their_check_values(devices):
    found = [(m.n_failed, m.shape.value, m.scale.value) for m in devices.modes.values()]
    assert np.ravel(found) == pytest.approx([15, 0.67099, 449.469, 7, 4.33728, 340.384], rel=1e-5)
    assert devices.reliability(100).value == pytest.approx(0.69093, abs=1e-5)
    assert devices.mean_life.value == pytest.approx(196.01, abs=0.005)
    plan = plan_replacement(devices, **COSTS)
    assert devices.is_better
    assert (plan.age.value, plan.saving.value) == pytest.approx((228, 0.18), rel=0.025)
    assert round(plan.age.value) == 228
    assert devices.pooled.shape.value == pytest.approx(0.93, abs=0.005)
    assert plan_replacement(devices.pooled, **COSTS).status == "no_wear_out"


def test_shares_and_removal_agree_with_quadrature(devices):
    def surviving(t):
        return math.exp(-((t / 449.469) ** 0.67099) - (t / 340.384) ** 4.33728)

    worn, _ = integrate.quad(
        lambda t: 4.33728 / t * (t / 340.384) ** 4.33728 * surviving(t), 0, 300
    )
    assert devices.shares(300)["Wearout"].value == pytest.approx(worn / (1 - surviving(300)), 1e-4)
    assert devices.life(0.5).value == pytest.approx(
        optimize.brentq(lambda t: surviving(t) - 0.5, 1, 500), 1e-4
    )
    surge, mean = devices.modes["Surge"], 340.384 * math.gamma(1 + 1 / 4.33728)
    assert surge.mean_life_without.value == pytest.approx(mean, 1e-4)
    assert surge.failures_avoided.value == pytest.approx(1 - 196.01 / mean, 1e-3)
    assert surge.b10_without.value == pytest.approx(
        340.384 * (-math.log(0.9)) ** (1 / 4.33728), 1e-4
    )


def test_a_part_that_wears_and_breaks_shows_its_safety_factor():
    rng, size, shape = np.random.default_rng(1), 3000, weibull_shape(0.1)
    strengths = 1.1 * rng.weibull(shape, size)
    broken = rng.exponential(size=size) * np.exp(np.minimum(strengths**shape, 50)) / 2e-3
    worn = 2000 * rng.weibull(5, size)
    fits = fit_modes(np.minimum(broken, worn), True, np.where(broken < worn, "broken", "worn"))
    found = fits.modes["broken"].inverse
    assert (found.status, fits.modes["worn"].inverse) == ("ok", None)
    assert found.safety_factor.low < 1.1 < found.safety_factor.high < 1.2


def test_modes_that_are_only_labels_seldom_replace_the_one_law():
    rng = np.random.default_rng(0)
    drawn = (lives(rng, 80, 90, a=(2, 100), b=(2, 130)) for _ in range(40))
    assert sum(fit_modes(*each).is_better for each in drawn) <= 3


def test_rare_and_unnamed_failures_still_count_against_the_part():
    usage, failed, mode = lives(np.random.default_rng(2), 2000, 120, a=(0.8, 400), b=(4, 100))
    mode[:600], mode[np.flatnonzero(failed)[-2:]] = None, "rare"
    fits = fit_modes(usage, failed, mode)
    statuses = {name: fit.status for name, fit in fits.modes.items()}
    assert statuses == dict.fromkeys(["a", "b", "(not named)"], "unnamed_modes") | {
        "rare": "too_few_failures"
    }
    assert fits.reliability(80).value == pytest.approx((usage > 80).mean(), abs=0.04)
    assert sum(share.value for share in fits.shares(80).values()) == pytest.approx(1)


def test_one_mode_is_the_plain_fit_and_none_is_no_fit():
    usage, failed, mode = lives(np.random.default_rng(3), 50, 120, a=(2, 100))
    fits, plain = fit_modes(usage, failed, mode), fit_life(usage, failed)
    assert (fits.modes["a"].shape, fits.is_better) == (plain.shape, False)
    assert math.isnan(fits.modes["a"].failures_avoided.value)
    none = fit_modes(usage, False, mode)
    assert (none.modes, none.shares(1), math.isnan(none.life(0.9).value)) == ({}, {}, True)
    with pytest.raises(ValueError, match="failure_mode has 2 values"):
        fit_modes(usage, failed, ["a", "b"])


@pytest.mark.parametrize(("width", "status"), [(5, "ok"), (60, "weakly_identified")])
def test_failures_found_at_inspections_need_narrow_intervals(width, status):
    usage, failed, mode = lives(np.random.default_rng(4), 500, 120, a=(1.2, 200), b=(4, 100))
    start = np.where(failed, usage // width * width, usage)
    fits = fit_modes(start, failed, mode, usage_to=np.where(failed, start + width, np.nan))
    assert (fits.modes["b"].status, fits.is_better) == (status, status == "ok")
    assert status != "ok" or fits.modes["b"].shape.low < 4 < fits.modes["b"].shape.high

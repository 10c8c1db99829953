"""A Weibull shape known from elsewhere, against the closed forms of that case."""

import math

import numpy as np
import pytest

from fieldready.models import FailureLog, fit_life, forecast_spares, plan_replacement


def test_the_scale_has_its_closed_form(simulate):
    lives = simulate(0, shape=2, late=True)
    fit = fit_life(**lives, shape=2.1)
    exposure = (lives["usage"] ** 2.1 - lives["entry"] ** 2.1).sum()
    assert fit.scale.value == pytest.approx((exposure / lives["failed"].sum()) ** (1 / 2.1))
    assert (fit.status, fit.shape.value, math.isnan(fit.shape.low)) == ("ok", 2.1, True)
    assert plan_replacement(fit, part_cost=1, failure_cost=10).status == "ok"


def test_no_failure_still_gives_a_lower_limit():
    fit = fit_life([800, 1000], [0, 0], count=[10, 5], shape=3)
    scale = ((10 * 800**3 + 5 * 1000**3) / -math.log(0.05)) ** (1 / 3)
    assert (fit.status, fit.scale.low) == ("no_failures", pytest.approx(scale))
    assert fit.b10.low == fit.life(0.9).low == pytest.approx(scale * (-math.log(0.9)) ** (1 / 3))
    assert fit.reliability(fit.b10.low).low == pytest.approx(0.9)
    assert forecast_spares(fit, [800, 1000], 500, count=[10, 5]).stock >= 3


def test_old_machines_do_not_pass_for_old_parts():
    """A short watch of old machines bounds the mean life only, as for a constant rate."""
    log = FailureLog([], [], watched=dict.fromkeys(range(30), (50_000, 50_100)))
    mean_life = log.fit(shape=3).scale.low * math.gamma(4 / 3)
    assert mean_life == pytest.approx(3000 / -np.log(0.05), rel=0.1)


def test_a_shape_that_the_failures_rule_out_is_marked(simulate):
    fit = fit_life(**simulate(0, shape=1), shape=3)
    assert fit.status == "poor_fit"
    assert "rule out the held shape" in fit.note


def test_only_a_weibull_shape_can_be_held():
    with pytest.raises(ValueError, match="Weibull"):
        fit_life([1, 2], [1, 1], distribution="lognormal", shape=2)

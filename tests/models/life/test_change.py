import numpy as np
import pytest

from fieldready.models import FailureLog
from fieldready.models.life.fit.change import find_change


def last_year(log, usage=4000.0):
    reading = log._reading
    return find_change(reading, log.fit(), np.minimum(reading.log.usage_now - 250, usage))


@pytest.mark.parametrize(
    "log",
    [
        {},
        {"named": 1},
        {"named": 1, "old": (0, 3), "machines": 6},
        {"named": 1, "pace": np.linspace(0.6, 1.6, 30)},
    ],
)
def test_a_steady_fleet_is_seldom_said_to_have_changed(farm, log):
    assert sum(last_year(farm(seed, **log)[0]) is not None for seed in range(12)) <= 1


def supplier(new_scale, named):
    """Parts fitted after 4,000 h have another scale than 1,500 h."""
    rng, clock, found = np.random.default_rng(0), np.zeros(400), []
    while (clock < 5000).any():
        clock = clock + np.where(clock > 4000, new_scale, 1500) * rng.weibull(2, len(clock))
        found += [(part, clock[part]) for part in np.flatnonzero(clock < 5000)]
    part, usage = map(np.array, zip(*found, strict=True))
    watched = dict.fromkeys(range(40), (0, 5000))
    position = part % 10 if named else None
    return FailureLog(part // 10, usage, watched=watched, quantity=10, position=position)


def test_a_somewhat_worse_supplier_shows_in_the_new_parts():
    change = last_year(supplier(950, named=True))
    assert change.of_new_parts
    assert change.recent.scale.low < 950 < change.recent.scale.high
    assert np.exp(change.earlier_law.log_scale) == pytest.approx(1500, rel=0.05)


def test_a_much_worse_supplier_shows_with_no_positions():
    change = last_year(supplier(500, named=False))
    assert (change.observed > change.expected, change.recent.scale.high < 1300) == (True, True)

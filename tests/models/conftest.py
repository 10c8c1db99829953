import math

import numpy as np
import pytest

from fieldready.models import FailureLog, grouped_life_table
from fieldready.models.fleet.simulation import Part, draw_removals


@pytest.fixture(scope="session")
def cultivator():
    """260 spring tines, from the trials of Alfyorov, Grynchenko et al."""
    lower = np.arange(1000, 32000, 3000)
    failed = [13, 9, 9, 2, 3, 2, 0, 1, 2, 0, 1]
    suspended = [38, 17, 69, 17, 16, 32, 0, 0, 16, 0, 13]
    return grouped_life_table(lower, lower + 3000, failed, suspended)


@pytest.fixture
def simulate():
    """Weibull lives of scale 1000 under random censoring, as the arguments of a fit."""

    def lives(seed, *, shape=1.5, size=200, watched=1500, late=False, machines=0, frailty=0.0):
        rng = np.random.default_rng(seed)
        entry = rng.uniform(0, 600, size) * (rng.random(size) < 0.6) * late
        machine = np.arange(size) % max(machines, 1)
        rate = np.exp(frailty * rng.normal(size=machine.max() + 1))[machine]
        life = 1000 * ((entry / 1000) ** shape + rng.exponential(size=size) / rate) ** (1 / shape)
        end = entry + rng.uniform(0, watched, size)
        found = {"usage": np.minimum(life, end), "failed": life < end, "entry": entry}
        return found | ({"machine_id": machine} if machines else {})

    return lives


@pytest.fixture
def farm():
    """A simulated log, with the failures and planned parts of the 300 h that followed it.

    The mean life is 1,000 h, and `watched` and `old` are in mean lives.
    """

    def log(seed, *, shape=2.0, quantity=20, machines=30, watched=1.0, old=(0, 0), **more):
        rng = np.random.default_rng(seed)
        named, planned = more.pop("named", 0), more.pop("planned_every", None)
        scale = 1000 / math.gamma(1 + 1 / shape)
        part = Part("", quantity, 1, shape=shape, scale=scale, planned_every=planned)
        part, pace = more.pop("part", part), more.pop("pace", np.ones(machines))
        start = 1000 * rng.uniform(*old, machines)
        end = start + 1000 * watched * rng.uniform(0.6, 1.4, machines)
        drawn = draw_removals(rng, part, end + 300, pace)
        later = drawn.usage > end[drawn.machine]
        seen = (drawn.usage > start[drawn.machine]) & ~later
        is_named = named(drawn, start) if callable(named) else rng.random(len(seen)) < named
        found = FailureLog(
            drawn.machine[seen],
            drawn.usage[seen],
            watched=dict(enumerate(zip(start, end, strict=True))),
            quantity=part.quantity,
            position=np.where(is_named, drawn.position, None)[seen],
            failed=drawn.failed[seen],
            **more,
        )
        return found, (later & drawn.failed).sum(), (later & ~drawn.failed).sum()

    return log

import numpy as np
import pytest

from fieldready.models.life import grouped_life_table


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

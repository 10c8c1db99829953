"""How often the 95% limits on lives hold the truth, on simulated cohorts.

An open limit holds the truth. Run it as `python benchmarks/calibrate_lives.py [REPEATS]`.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy import optimize, special

from fieldready.models import (
    Estimate,
    fit_inverse,
    fit_life,
    forecast_spares,
    life_table,
    load_strength_reliability,
)
from fieldready.models.life.fit.parametric import working_fit
from fieldready.models.life.laws.distributions import DISTRIBUTIONS
from fieldready.models.life.laws.load_strength import weibull_shape

FAILURES = (5, 20, 100)
PARTS = 300
SHAPE = 2.0
B10 = (-math.log(0.9)) ** (1 / SHAPE)
SAFETY_FACTOR = 1.1
# Correlation of the normal scores of two lives on one machine. Unlike a multiplier on the failure
# rate, it leaves the fleet-wide distribution, and so the truth, as it was.
ALIKE = 0.2
# Coefficient of variation of the machines' failure-rate multipliers in the spares cases.
FRAILTY = 0.5

Trial = Callable[[np.random.Generator, int], tuple[bool, ...]]


def holds(estimate: Estimate, truth: float) -> bool:
    return not (truth < estimate.low or truth > estimate.high)


def uniforms(
    rng: np.random.Generator, machines: int, alike: float = ALIKE
) -> tuple[np.ndarray, np.ndarray | None]:
    """A uniform number for each part, alike within a machine, and the machine of each."""
    if not machines:
        return rng.random(PARTS), None
    machine = np.arange(PARTS) % machines
    shared = math.sqrt(alike) * rng.normal(size=machines)[machine]
    return special.ndtr(shared + math.sqrt(1 - alike) * rng.normal(size=PARTS)), machine


@cache
def longest_watch(model: str, failures: int) -> float:
    """Parts are watched for a uniform share of this, which gives that many failures on average."""

    def excess(longest: float) -> float:
        usage = longest * np.linspace(0.0025, 0.9975, 200)
        surviving = np.exp(-(usage**SHAPE))
        if model == "load_strength":
            surviving = load_strength_reliability(usage, omega0=1, safety_factor=SAFETY_FACTOR)
        return PARTS * (1 - surviving.mean()) - failures

    return float(optimize.brentq(excess, 1e-3, 1e3))


def weibull_limits(usage: np.ndarray, failed: np.ndarray, **more: object) -> tuple[bool, bool]:
    fit = fit_life(usage, failed, **more)
    return holds(fit.shape, SHAPE), holds(fit.b10, B10)


def censored(
    rng: np.random.Generator, failures: int, machines: int = 0, alike: float = ALIKE
) -> tuple[bool, ...]:
    share, machine = uniforms(rng, machines, alike)
    life = (-np.log(share)) ** (1 / SHAPE)
    watched = rng.uniform(0, longest_watch("weibull", failures), PARTS)
    return weibull_limits(np.minimum(life, watched), life < watched, machine_id=machine)


def complete(rng: np.random.Generator, failures: int) -> tuple[bool, ...]:
    return weibull_limits(rng.weibull(SHAPE, failures), np.ones(failures))


def late_entry(rng: np.random.Generator, failures: int) -> tuple[bool, ...]:
    entry = rng.uniform(0, 0.8, 4 * failures)
    life = (entry**SHAPE + rng.exponential(size=len(entry))) ** (1 / SHAPE)
    end = entry + 0.28
    return weibull_limits(np.minimum(life, end), life < end, entry=entry)


def inverse(rng: np.random.Generator, failures: int, machines: int = 0) -> tuple[bool, ...]:
    strength, machine = uniforms(rng, machines)
    life = rng.exponential(size=PARTS) / strength ** (SAFETY_FACTOR ** weibull_shape(0.1))
    watched = rng.uniform(0, longest_watch("load_strength", failures), PARTS)
    table = life_table(np.minimum(life, watched), life < watched, machine_id=machine)
    fit = fit_inverse(table).likelihood
    return holds(fit.safety_factor, SAFETY_FACTOR), holds(fit.omega0, 1)


def renew(
    rng: np.random.Generator, age: np.ndarray, ahead: np.ndarray, rate: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Run each position on; give the lives that failed, their positions, and the last ages."""
    age, ahead, running = age.copy(), ahead.copy(), np.arange(len(age))
    lives, positions = [], []
    while len(running):
        hazard = rng.exponential(size=len(running)) / rate[running]
        life = (age[running] ** SHAPE + hazard) ** (1 / SHAPE)
        used = life - age[running]
        failed = used < ahead[running]
        age[running] = np.where(failed, 0, age[running] + ahead[running])
        ahead[running] -= used
        running = running[failed]
        lives.append(life[failed])
        positions.append(running)
    return np.concatenate(lives), np.concatenate(positions), age


def spares(rng: np.random.Generator, failures: int, machines: int = 0) -> tuple[bool, ...]:
    """Fit two seasons of a fleet, then forecast the third."""
    machine = np.arange(PARTS) % (machines or PARTS)
    rate = np.ones(PARTS)
    if machines:
        rate = rng.gamma(FRAILTY**-2, FRAILTY**2, machines)[machine]
    season = rng.uniform(0.1, 0.42, PARTS)[machine] * longest_watch("weibull", failures)
    lives, positions, age = renew(rng, np.zeros(PARTS), 2 * season, rate)
    usage, failed = np.append(lives, age), np.arange(len(lives) + PARTS) < len(lives)
    ids = np.append(machine[positions], machine) if machines else None
    fits = {d: fit_life(usage, failed, distribution=d, machine_id=ids) for d in DISTRIBUTIONS}
    forecast = forecast_spares(working_fit(fits), age, season)
    count = len(renew(rng, age, season, rate)[0])
    return (holds(forecast.failures, count),)


TRIALS: tuple[tuple[tuple[str, ...], str, Trial], ...] = (
    (("Weibull shape", "Weibull B10"), "", censored),
    (("Weibull shape", "Weibull B10"), ", every part failed", complete),
    (("Weibull shape", "Weibull B10"), ", late entry", late_entry),
    (("Weibull shape", "Weibull B10"), ", 5 unlike machines", partial(censored, machines=5)),
    (("Weibull shape", "Weibull B10"), ", 15 unlike machines", partial(censored, machines=15)),
    (
        ("Weibull shape", "Weibull B10"),
        ", 15 equal machines",
        partial(censored, machines=15, alike=0),
    ),
    (("Safety factor K̄", "Load rate ω₀"), "", inverse),
    (("Safety factor K̄", "Load rate ω₀"), ", 10 unlike machines", partial(inverse, machines=10)),
    (("Spares forecast",), "", spares),
    (("Spares forecast",), ", 10 unlike machines", partial(spares, machines=10)),
)


def cases(repeats: int) -> Iterator[tuple[str, list[float]]]:
    """Each case's name, and its coverage from 0 to 1 at about 5, 20 and 100 failures."""
    for seed, (quantities, condition, trial) in enumerate(TRIALS):
        coverage = []
        for failures in FAILURES:
            rng = np.random.default_rng([seed, failures])
            coverage.append(np.mean([trial(rng, failures) for _ in range(repeats)], axis=0))
        for quantity, shares in zip(quantities, np.transpose(coverage).tolist(), strict=True):
            yield quantity + condition, shares


if __name__ == "__main__":
    print(f"{'failures':40}", *(f"{failures:6}" for failures in FAILURES))
    for name, shares in cases(int(sys.argv[1]) if sys.argv[1:] else 1000):
        print(f"{name:40}", *(f"{share:6.1%}" for share in shares), flush=True)

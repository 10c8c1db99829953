"""The Weibull fit with its limits, timed beside surpyval, reliability and lifelines.

The peers come with the `bench` extra. They are slow, so they fit a sample of the simulated cohorts.
"""

import time
import warnings
from collections.abc import Callable

import numpy as np

from fieldready.models import fit_life

COHORTS, PEER_COHORTS, UNITS, FAILED_SHARE = 1000, 100, 260, 0.16

Cohort = tuple[np.ndarray, np.ndarray]
Fitter = Callable[[np.ndarray, np.ndarray], tuple[float, float]]


def simulated_cohorts() -> list[Cohort]:
    rng = np.random.default_rng(0)
    cohorts = []
    for shape in rng.uniform(0.8, 3, COHORTS):
        life, watched = 5000 * rng.weibull(shape, UNITS), rng.random(UNITS)
        watched *= np.quantile(life / watched, FAILED_SHARE)
        cohorts.append((np.minimum(life, watched), life < watched))
    return cohorts


def with_fieldready(usage: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    """All that `life_fits` publishes: the limits of shape, scale and B10, and the test of fit."""
    fit = fit_life(usage, failed)
    return fit.shape.value, fit.scale.value


def with_surpyval(usage: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    from surpyval import Weibull

    fit = Weibull.fit(x=usage, c=1 - failed)
    fit.param_cb("alpha"), fit.param_cb("beta")
    return fit.params[1], fit.params[0]


def with_reliability(usage: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    from reliability.Fitters import Fit_Weibull_2P

    fit = Fit_Weibull_2P(
        usage[failed], usage[~failed], show_probability_plot=False, print_results=False
    )
    return fit.beta, fit.alpha


def with_lifelines(usage: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    from lifelines import WeibullFitter

    fit = WeibullFitter().fit(usage, failed)
    return fit.rho_, fit.lambda_


PEERS = {"surpyval": with_surpyval, "reliability": with_reliability, "lifelines": with_lifelines}


def timed(fitter: Fitter, cohorts: list[Cohort]) -> tuple[float, np.ndarray]:
    """CPU milliseconds a cohort, once imports are done, and the estimates."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitter(*cohorts[0])
        start = time.process_time()
        estimates = [fitter(*cohort) for cohort in cohorts]
    return 1000 * (time.process_time() - start) / len(cohorts), np.array(estimates)


def log_likelihood(cohort: Cohort, shape: float, scale: float) -> float:
    usage, failed = cohort
    hazard = (usage / scale) ** shape
    return float(np.log(shape * hazard / usage)[failed].sum() - hazard.sum())


def agreement(cohorts: list[Cohort], ours: np.ndarray, theirs: np.ndarray) -> str:
    """The largest difference. Cohorts where the peer stopped short of the maximum are counted."""
    gaps, short = [], 0
    for cohort, our, their in zip(cohorts, ours, theirs, strict=False):
        gap = np.abs(their / our - 1).max()
        if gap > 1e-4 and log_likelihood(cohort, *their) < log_likelihood(cohort, *our):
            short += 1
        else:
            gaps.append(gap)
    return f"{max(gaps):.0e}" + (f", but for {short} with a lower likelihood" if short else "")


def measure() -> list[tuple[str, str, str]]:
    """Rows of work, target and what was measured."""
    cohorts = simulated_cohorts()
    ours_ms, ours = timed(with_fieldready, cohorts)
    peer_ms, differences = {}, {}
    for name, fitter in PEERS.items():
        peer_ms[name], theirs = timed(fitter, cohorts[:PEER_COHORTS])
        differences[name] = agreement(cohorts, ours, theirs)
    times = ", ".join(f"{name} {ms:.0f} ms" for name, ms in peer_ms.items())
    return [
        (
            f"Weibull fit with limits, {COHORTS:,} cohorts of {UNITS} units, "
            f"{FAILED_SHARE:.0%} failed (the peers fit {PEER_COHORTS} of them)",
            "30× the fastest peer",
            f"{min(peer_ms.values()) / ours_ms:.0f}×: {ours_ms:.2f} ms a cohort; {times}",
        ),
        (
            "Largest relative difference from each peer's shape and scale",
            "1e-4",
            "; ".join(f"{name} {gap}" for name, gap in differences.items()),
        ),
    ]


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")

"""How often the 95% limits of competing failure modes hold the truth, on simulated parts."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from calibrate_lives import holds
from scipy import integrate, optimize, special
from tables import print_table

from fieldready.models import fit_modes

REPEATS, PARTS, FAILURES = 600, 300, (20, 50, 150)
SHAPES = {"shock": 0.8, "wear": 3.5}
MACHINES, ALIKE = 15, 0.2


class Truth:
    """Parts watched for a uniform share of usage 1, with half of the failures from each mode."""

    def __init__(self, failures: int) -> None:
        def excess(logs: np.ndarray) -> list[float]:
            self.scales = dict(zip(SHAPES, np.exp(logs), strict=True))
            return [
                math.log(self.taken(mode, 1, watched=True) * 2 * PARTS / failures)
                for mode in SHAPES
            ]

        excess(optimize.fsolve(excess, [1, 0]))
        self.b10 = optimize.brentq(lambda usage: self.reliability(usage) - 0.9, 0, 10)
        self.share = self.taken("wear", 0.7) / (1 - self.reliability(0.7))
        worn_out = self.scales["wear"] * math.gamma(1 + 1 / SHAPES["wear"])
        self.avoided = 1 - integrate.quad(self.reliability, 0, 20)[0] / worn_out

    def hazard(self, mode: str, usage: float) -> float:
        return (usage / self.scales[mode]) ** SHAPES[mode]

    def reliability(self, usage: float) -> float:
        return math.exp(-sum(self.hazard(mode, usage) for mode in SHAPES))

    def taken(self, mode: str, usage: float, *, watched: bool = False) -> float:
        def density(t: float) -> float:
            return SHAPES[mode] * self.hazard(mode, t) / t * self.reliability(t) * (1 - t * watched)

        return integrate.quad(density, 0, usage)[0]


def trial(rng: np.random.Generator, truth: Truth, alike: float) -> Iterator[tuple[str, bool]]:
    machine = np.arange(PARTS) % MACHINES
    ages = []
    for mode, shape in SHAPES.items():
        scores = math.sqrt(alike) * rng.normal(size=MACHINES)[machine]
        scores += math.sqrt(1 - alike) * rng.normal(size=PARTS)
        ages.append(truth.scales[mode] * (-special.log_ndtr(scores)) ** (1 / shape))
    first, watched = np.min(ages, axis=0), rng.random(PARTS)
    names = np.array(list(SHAPES))[np.argmin(ages, axis=0)]
    machines = machine if alike else None
    fits = fit_modes(np.minimum(first, watched), first < watched, names, machine_id=machines)
    for mode, fit in fits.modes.items():
        if fit.status == "ok":
            yield f"Shape of {mode}", holds(fit.shape, SHAPES[mode])
            yield f"Scale of {mode}", holds(fit.scale, truth.scales[mode])
    if [fit.status for fit in fits.modes.values()] == ["ok", "ok"]:
        yield "B10 of both", holds(fits.life(0.9), truth.b10)
        yield "Wear's share of the failures", holds(fits.shares(0.7)["wear"], truth.share)
        if (avoided := fits.modes["shock"].failures_avoided).value > 0:
            yield "Failures avoided without shock", holds(avoided, truth.avoided)
    yield "The modes are chosen", fits.is_better


def print_coverage() -> None:
    cases = [(failures, 0.0) for failures in FAILURES] + [(50, ALIKE)]
    found = defaultdict(lambda: [[] for _ in cases])
    for column, (failures, alike) in enumerate(cases):
        rng, truth = np.random.default_rng(column), Truth(failures)
        for _ in range(REPEATS):
            for name, is_held in trial(rng, truth, alike):
                found[name][column].append(is_held)
    print_table(
        ["limits of", *(f"{n} failures{', unlike machines' * bool(alike)}" for n, alike in cases)],
        ([name, *(f"{np.mean(own):.1%}" for own in found[name])] for name in sorted(found)),
    )

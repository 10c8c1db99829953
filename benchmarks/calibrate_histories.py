"""Bias and coverage on simulated logs that lack positions or ages. The mean life is 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from calibrate_lives import holds
from scipy import stats
from tables import print_table

from fieldready.models import FailureLog, fit_inverse
from fieldready.models.fleet.simulation import Part, Removals, draw_removals
from fieldready.models.life.fit.parametric import working_fit

REPEATS, SHOCK_REPEATS, BROKEN_REPEATS = 80, 25, 100
SHAPES, TURNOVERS, QUANTITIES, MACHINES = (0.7, 1, 2, 3), (0.2, 1, 5), (2, 20), (5, 30)
SAFETY_FACTOR, OMEGA0 = 1.1, 5
PLANNED_EVERY = 0.7
BIAS_LIMIT, SELDOM_OK = 0.05, 0.05
# The share of the failures that name a position, and the greatest age as watching begins.
LOGS = {"no positions": (0, 0), "unknown ages": (1, 3), "neither": (0, 3)}


@dataclass(frozen=True)
class Case:
    """`shape` None is the load–strength law. The last three fields break an assumption."""

    named: float
    oldest: float
    planned: bool
    shape: float | None
    turnover: float
    quantity: int
    machines: int
    pace_sigma: float = 0
    age_sigma: float = 0
    lognormal: bool = False

    @property
    def failures(self) -> int:
        return round(self.turnover * self.quantity * self.machines)

    @property
    def law(self) -> stats.rv_continuous:
        if self.lognormal:
            return stats.lognorm(0.5, scale=math.exp(-0.125))
        return stats.weibull_min(self.shape, scale=1 / math.gamma(1 + 1 / self.shape))

    @property
    def part(self) -> Part:
        every = PLANNED_EVERY if self.planned else None
        if self.shape is None:
            return Part(
                "",
                self.quantity,
                1,
                omega0=OMEGA0,
                safety_factor=SAFETY_FACTOR,
                planned_every=every,
            )
        scale = 1 / math.gamma(1 + 1 / self.shape)
        kind = LognormalPart if self.lognormal else Part
        return kind("", self.quantity, 1, shape=self.shape, scale=scale, planned_every=every)


class LognormalPart(Part):
    def draw_lives(self, random: np.random.Generator, size: int) -> np.ndarray:
        return random.lognormal(-0.125, 0.5, size)


@cache
def watch_length(part: Part, oldest: float, turnover: float) -> float:
    """The usage under watch that gives a position so many failures, on average."""
    random, size = np.random.default_rng(0), 1000
    start, longest = random.uniform(0, oldest, size), 1.0
    while True:
        drawn = draw_removals(random, replace(part, quantity=1), start + longest, np.ones(size))
        since = np.sort((drawn.usage - start[drawn.machine])[drawn.failed])
        if len(since := since[since > 0]) > turnover * size:
            return float(since[int(turnover * size)])
        longest *= 2


def draw_log(random: np.random.Generator, case: Case) -> tuple[FailureLog, float, Removals]:
    """A log, a horizon of a third of its length, and what the horizon brought."""
    part, size = case.part, case.machines
    length = watch_length(part, case.oldest, case.turnover)
    start = random.uniform(0, case.oldest, size)
    end = start + length * random.uniform(0.6, 1.4, size)
    pace = random.lognormal(0, case.pace_sigma, size)
    drawn = draw_removals(random, part, end + length / 3, pace)
    later = drawn.usage > end[drawn.machine]
    seen = (drawn.usage > start[drawn.machine]) & ~later
    error = start * (random.lognormal(0, case.age_sigma, size) - 1)
    log = FailureLog(
        drawn.machine[seen],
        (drawn.usage + error[drawn.machine])[seen],
        watched=dict(enumerate(zip(start + error, end + error, strict=True))),
        quantity=part.quantity,
        position=np.where(random.random(len(seen)) < case.named, drawn.position, None)[seen],
        failed=drawn.failed[seen],
    )
    return log, length / 3, Removals(*(column[later] for column in vars(drawn).values()))


def weibull_trial(random: np.random.Generator, case: Case) -> dict[str, float]:
    log, horizon, later = draw_log(random, case)
    fit = log.fit()
    if case.lognormal:
        fit = working_fit({"weibull": fit, "lognormal": log.fit("lognormal")})
    spares = log.forecast_spares(fit, horizon)
    found = {"ok": fit.status == "ok"}
    if found["ok"]:
        b10 = case.law.ppf(0.1)
        if case.pace_sigma:  # of the whole fleet's new parts
            b10 = fleet_b10(case.shape, case.pace_sigma)
        found |= {"b10_bias": fit.b10.value / b10 - 1, "b10": holds(fit.b10, b10)}
        if not (case.lognormal or case.pace_sigma):
            found |= {
                "bias": fit.shape.value / case.shape - 1,
                "held": holds(fit.shape, case.shape),
            }
    if spares.status == "ok":
        came = later.failed.sum()
        found |= {"spares": holds(spares.failures, came), "came": came}
        found["forecast"] = spares.failures.value
    return found


@cache
def fleet_b10(shape: float, pace_sigma: float) -> float:
    random, size = np.random.default_rng(0), 1_000_000
    lives = random.weibull(shape, size) * random.lognormal(0, pace_sigma, size)
    return float(np.quantile(lives, 0.1)) / math.gamma(1 + 1 / shape)


def shock_trial(random: np.random.Generator, case: Case) -> dict[str, float]:
    fit = fit_inverse(draw_log(random, case)[0].life_table()).likelihood
    if fit.status != "ok":
        return {"ok": False}
    bias, held = (
        fit.safety_factor.value / SAFETY_FACTOR - 1,
        holds(fit.safety_factor, SAFETY_FACTOR),
    )
    return {"ok": True, "bias": bias, "held": held}


def run(cases: list[tuple[str, Case]], repeats: int, seed: int) -> pd.DataFrame:
    rows = []
    for number, (name, case) in enumerate(cases):
        random = np.random.default_rng([seed, number])
        trial = weibull_trial if case.shape else shock_trial
        about = vars(case) | {"log": name, "case": number, "failures": case.failures}
        with np.errstate(all="ignore"):
            rows += [about | trial(random, case) for _ in range(repeats)]
    frame = pd.DataFrame(rows)
    results = ["bias", "held", "b10_bias", "b10", "spares", "came", "forecast"]
    return frame.assign(**frame.reindex(columns=results).astype(float))


def grid(shapes: tuple[float | None, ...]) -> list[tuple[str, Case]]:
    return [
        (name + ", planned sets" * planned, Case(*log, planned, *rest))
        for (name, log), planned in product(LOGS.items(), (False, True))
        for rest in product(shapes, TURNOVERS, QUANTITIES, MACHINES)
    ]


def broken() -> Iterator[tuple[str, Case]]:
    for name, log in LOGS.items():
        case = Case(*log, False, 2, 1, 20, 15)
        yield f"{name}, lives vary 25% by machine", replace(case, pace_sigma=0.25)
        if case.oldest:
            yield f"{name}, machines' ages wrong by 30%", replace(case, age_sigma=0.3)
        yield f"{name}, lognormal lives", replace(case, lognormal=True)
    for percent in (50, 90, 98):
        yield (
            f"{percent}% of positions named, second-hand",
            Case(percent / 100, 3, False, 2, 1, 20, 15),
        )


def _share(values: pd.Series, form: str = ".1%") -> str:
    return format(values.mean(), form) if values.count() >= 20 else ""


def _coverage(rows: pd.DataFrame) -> list[str]:
    ratio = f"{rows.forecast.sum() / rows.came.sum():.2f}" if rows.came.sum() else ""
    return [*(_share(rows[name]) for name in ("held", "b10", "spares")), ratio]


def print_grid() -> None:
    found = run(grid(SHAPES), REPEATS, seed=0)
    groups = list(found.groupby("log", sort=False))
    names = {"shape": "shape {}", "turnover": "failures a position: {}"}
    names |= {"quantity": "{} positions", "machines": "{} machines"}
    groups += [
        (form.format(f"{v:g}"), r) for by, form in names.items() for v, r in found.groupby(by)
    ]
    print_table(
        ["logs", "`ok`", "shape bias", "shape held", "B10 held", "spares held", "forecast / count"],
        (
            [
                name,
                _share(r.ok, ".0%"),
                _share(r.bias[r.failures.between(100, 120)], "+z.1%"),
                *_coverage(r),
            ]
            for name, r in groups
        ),
    )
    cells = found[found.ok].groupby("case").filter(lambda rows: len(rows) >= 20).groupby("case")
    misses = stats.binom.cdf(cells.held.sum(), cells.size(), 0.92)
    print(f"\n{(misses < 0.05).sum()} of {len(misses)} cases are under 92% coverage at p < 0.05.")


def shape_bias(random: np.random.Generator, case: Case) -> tuple[float, float, float]:
    """The mean bias of the `ok` shapes, its standard error, and the share that is `ok`.

    A case is repeated until it is clearly within the limit, or else is known to half a point.
    """
    biases, tried = [], 0
    while True:
        with np.errstate(all="ignore"):
            fits = [draw_log(random, case)[0].fit() for _ in range(REPEATS)]
        biases += [fit.shape.value / case.shape - 1 for fit in fits if fit.status == "ok"]
        tried += REPEATS
        if len(biases) < SELDOM_OK * tried:
            return math.nan, math.nan, len(biases) / tried
        bias, error = float(np.mean(biases)), float(stats.sem(biases))
        if len(biases) >= REPEATS and (abs(bias) + 3 * error < BIAS_LIMIT or error < 0.005):
            return bias, error, len(biases) / tried


def print_bias() -> None:
    found = pd.DataFrame(
        [
            (name, *shape_bias(np.random.default_rng([3, number]), case))
            for number, (name, case) in enumerate(grid(SHAPES))
            if case.failures >= 100
        ],
        columns=["log", "bias", "error", "ok"],
    )

    def row(name: object, cases: pd.DataFrame) -> list[object]:
        extremes = (cases.loc[at] for at in (cases.bias.idxmin(), cases.bias.idxmax()))
        spread = (f"{case.bias:+z.1%} ± {100 * case.error:.1f}" for case in extremes)
        return [name, cases.bias.count(), *spread, cases.bias.isna().sum()]

    print_table(
        ["logs", "cases", "least bias", "greatest", "cases seldom `ok`"],
        (row(*group) for group in found.groupby("log", sort=False)),
    )


def print_shocks() -> None:
    print_table(
        ["logs", "`ok`", "K̄ bias", "K̄ held"],
        (
            [name, _share(r.ok, ".0%"), _share(r.bias, "+z.1%"), _share(r.held)]
            for name, r in run(grid((None,)), SHOCK_REPEATS, seed=1).groupby("log", sort=False)
        ),
    )


def print_broken() -> None:
    print_table(
        ["logs", "`ok`", "B10 bias", "shape held", "B10 held", "spares held", "forecast / count"],
        (
            [name, _share(r.ok, ".0%"), _share(r.b10_bias, "+z.1%"), *_coverage(r)]
            for name, r in run(list(broken()), BROKEN_REPEATS, seed=2).groupby("log", sort=False)
        ),
    )

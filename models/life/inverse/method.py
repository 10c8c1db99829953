"""The inverse method: the load rate ω₀ and the safety factor K̄, from field failures alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import Estimate, normal_score
from ...numerics.guards import require, require_open_probability, require_positive_if_given
from ...numerics.profile import Point
from ..curves.life_table import LifeTable
from ..data.clustering import MachineClusters
from ..data.histories import Histories
from ..fit.goodness import fits_poorly
from ..fit.likelihood import FEWEST_FAILURES
from ..fit.parametric import LifeFit, fit_distribution, has_rough_shape, is_far_beyond, join_notes
from ..laws.distributions import Weibull
from ..laws.load_strength import (
    load_strength_curves,
    loads_survived,
    required_safety_factor,
    weibull_shape,
)
from ..laws.rivals import RivalLaw
from .search import OPEN, Best, Limits, Search, omega_grid
from .surfaces import LOG_EXPONENTS, Squares, influences_on, log_likelihood_of


@dataclass(frozen=True)
class InverseFit:
    """One method's answer. Its limits are the profile likelihood's, for either method."""

    status: str
    note: str
    cv: float
    omega0: Estimate = field(default_factory=Estimate)
    safety_factor: Estimate = field(default_factory=Estimate)
    b10: Estimate = field(default_factory=Estimate)
    phi: float = math.nan
    log_likelihood: float = math.nan
    wears_out: bool = False
    _law: RivalLaw | None = field(default=None, repr=False, compare=False)
    _life: Callable[[float], Estimate] | None = field(default=None, repr=False, compare=False)
    _is_constant_rate: bool = field(default=False, repr=False, compare=False)

    def safety_factor_at(self, cv: float) -> Estimate:
        """The safety factor that another coefficient of variation would have given."""
        power, found = weibull_shape(self.cv) / weibull_shape(cv), self.safety_factor
        return Estimate(found.value**power, found.low**power, found.high**power)

    def required_safety_factor(self, usage: float, reliability: float = 0.9) -> Estimate:
        """The safety factor at which this share of parts reach `usage`, at the fitted ω₀."""
        if self.wears_out or math.isnan(self.safety_factor.value):
            return Estimate()

        def at(omega0: float) -> float:
            if math.isnan(omega0):
                return math.nan
            return required_safety_factor(
                omega0=omega0, target_usage=usage, target_reliability=reliability, cv=self.cv
            )

        return Estimate(at(self.omega0.value), at(self.omega0.low), at(self.omega0.high))


@dataclass(frozen=True, eq=False)
class Valley:
    """Each method's best K̄ along ω₀. It is NaN where ω₀ is too low for any K̄ to do."""

    omega0: Array
    safety_factor: Array
    phi: Array
    likelihood_safety_factor: Array
    log_likelihood: Array


@dataclass(frozen=True)
class InverseFits:
    """The two fits, and the valley that shows how little may separate very different answers."""

    least_squares: InverseFit
    likelihood: InverseFit
    valley: Valley | None = None


def fit_inverse(
    table: LifeTable,
    *,
    cv: float = 0.1,
    omega0: float | None = None,
    safety_factor: float | None = None,
    confidence: float = 0.95,
) -> InverseFits:
    """Fit the load–strength model to a life table, holding `omega0` or `safety_factor` if given."""
    require(isinstance(table, LifeTable), "table must come from life_table or grouped_life_table")
    require_open_probability(confidence=confidence)
    check_options(cv, omega0, safety_factor)
    weibull = fit_distribution(table._lives, Weibull, confidence)
    return invert(table, weibull, cv, omega0, safety_factor, confidence)


def check_options(cv: float, omega0: float | None, safety_factor: float | None) -> None:
    require_positive_if_given(cv=cv, omega0=omega0, safety_factor=safety_factor)
    require(omega0 is None or safety_factor is None, "hold omega0 or safety_factor, not both")


def invert(
    table: LifeTable,
    weibull: LifeFit,
    cv: float,
    omega0: float | None,
    safety_factor: float | None,
    confidence: float,
) -> InverseFits:
    lives = table._lives.started
    if lives.failures == 0:
        return without_failures(cv)
    if isinstance(lives, Histories) and not lives.shows_shape:
        unknown = InverseFit("shape_unknown", message("life.fit.shape_unknown"), cv)
        return InverseFits(unknown, unknown)
    return _Inversion(table, weibull, cv, omega0, safety_factor, confidence).fits()


def without_failures(cv: float) -> InverseFits:
    nothing = InverseFit("no_failures", message("life.no_failures"), cv)
    return InverseFits(nothing, nothing)


class _Inversion:
    def __init__(
        self,
        table: LifeTable,
        weibull: LifeFit,
        cv: float,
        omega0: float | None,
        safety_factor: float | None,
        confidence: float,
    ) -> None:
        self.lives = lives = table._lives.started
        self.weibull, self.cv, self.shape = weibull, cv, weibull_shape(cv)
        self.omega0, self.safety_factor = omega0, safety_factor
        rate = lives.failures / float((lives.middle - lives.entry) @ lives.count)
        grid = omega_grid(rate, float(lives.usage_to.max()))
        self.likelihood = Search(log_likelihood_of(lives), grid)
        self.squares = _squares(table, free_parameters=1 if omega0 or safety_factor else 2)
        self.no_curve_note = "" if len(table.usage_to) else table.curve.note
        self.confidence = confidence
        # The likelihood's valley is called its ridge here, and that of least squares the floor.
        self.ridge = self.likelihood.valley()
        self.free = self.likelihood.free(self.ridge)
        self.scores = self._scores()

    def fits(self) -> InverseFits:
        ridge, free = self.ridge, self.free
        best = self._held(self.likelihood) or free
        limits = self._limits(best)
        refuted = 2 * (free.value - best.value) > self.scores[0 if self.omega0 else 1] ** 2
        by_likelihood = self._describe(best, limits, refuted)
        if self.squares is None:
            note = self.no_curve_note or message("life.inverse.too_few_intervals")
            by_squares = InverseFit("too_few_failures", note, self.cv)
            return InverseFits(by_squares, by_likelihood, self._valley(None, ridge))
        search = Search(self.squares, self.likelihood.grid)
        floor = search.valley()
        least = self._held(search) or search.free(floor)
        by_squares = self._describe(least, limits, refuted)
        if least.bounded and np.abs(search.grid - least.log_omega).min() > 1e-6:
            floor = search.with_point(floor, least.log_omega)
            ridge = self.likelihood.with_point(ridge, least.log_omega)
        if by_likelihood.status == "poor_fit":
            by_squares = replace(by_squares, status="poor_fit", note=by_likelihood.note)
        return InverseFits(by_squares, by_likelihood, self._valley(floor, ridge))

    def _scores(self) -> list[float]:
        """How far the limits of ω₀, K̄ and B10 reach; further where machines differ."""
        if not self.lives.share_machines:
            return [normal_score(self.confidence)] * 3
        # Near the exponential limit the two parameters act as one, and have no separate influence.
        at = self.free if self.free.log_a < 1 else self.likelihood.with_exponent(1)
        exposure, influences = influences_on(self.lives, at.log_omega, at.log_a)
        machines = MachineClusters(self.lives, exposure)
        return [machines.score(influence, self.confidence) for influence in influences]

    def _held(self, search: Search) -> Best | None:
        if self.omega0:
            return search.with_omega(math.log(self.omega0))
        if self.safety_factor:
            return search.with_exponent(min(-self.shape * math.log(self.safety_factor), 12))
        return None

    def _limits(self, best: Best) -> tuple[Limits, Limits, Limits]:
        """Limits of ln ω₀, ln a and ln B10."""
        search, (by_omega, by_factor, by_life) = self.likelihood, self.scores
        if self.omega0 or self.safety_factor:
            free = search.held_limits(best, by_life, omega_held=bool(self.omega0))
            omegas, exponents = (OPEN, free) if self.omega0 else (free, OPEN)
        else:
            omegas = search.omega_limits(best, by_omega)
            exponents = search.exponent_limits(best, by_factor)
        return omegas, exponents, self._life_limits(best, omegas, exponents, 0.9)

    def _life_limits(
        self, best: Best, omegas: Limits, exponents: Limits, reliability: float
    ) -> Limits:
        """Limits of the ln usage that this share of parts survive."""
        if self.omega0:
            high, low = (_log_life(best.log_omega, log_a, reliability) for log_a in exponents)
        elif self.safety_factor:
            high, low = (_log_life(log_omega, best.log_a, reliability) for log_omega in omegas)
        else:
            low, high = self.likelihood.life_limits(best, self.scores[2], reliability)
        return low, high

    def _life(self, best: Best, omegas: Limits, exponents: Limits, reliability: float) -> Estimate:
        limits = self._life_limits(best, omegas, exponents, reliability)
        return _estimate(_log_life(best.log_omega, best.log_a, reliability), *limits)

    def _describe(self, best: Best, limits: tuple[Limits, ...], refuted: bool) -> InverseFit:
        omegas, exponents, lives = limits
        at = np.array([[best.log_omega]]), np.array([[best.log_a]])
        exponential = best.log_a == LOG_EXPONENTS[1]
        log_omega = best.log_omega if best.bounded or exponential else math.nan
        if exponential:
            log_omega -= math.log1p(math.exp(-best.log_a))
        log_factors = -np.array([best.log_a if best.bounded else math.nan, *exponents]) / self.shape
        omega0 = _estimate(log_omega, *omegas)
        factor = _estimate(*log_factors[[0, 2, 1]])
        parameters = {"omega0": math.exp(best.log_omega), "exponent": math.exp(best.log_a)}
        fit = InverseFit(
            "ok",
            "",
            self.cv,
            Estimate(self.omega0) if self.omega0 else omega0,
            Estimate(self.safety_factor) if self.safety_factor else factor,
            _estimate(_log_life(best.log_omega, best.log_a, 0.9), *lives),
            self.squares.phi(self.squares(*at)[0]) if self.squares else math.nan,
            float(self.likelihood.objective(*at)[0]),
            wears_out=(self.weibull._held_shape or self.weibull.shape.low) > 1,
            _is_constant_rate=exponential,
            _law=RivalLaw("load_strength", parameters),
            _life=partial(self._life, best, omegas, exponents),
        )
        status, note = self._status_and_note(fit, best, refuted)
        return replace(fit, status=status, note=note)

    def _status_and_note(self, fit: InverseFit, best: Best, refuted: bool) -> tuple[str, str]:
        if self.lives.failures < FEWEST_FAILURES:
            return "too_few_failures", message("life.too_few_failures", count=self.lives.failures)
        if fit.wears_out:
            return "poor_fit", message("life.inverse.wears_out", shape=self.weibull.shape.value)
        if refuted:
            held = "omega0" if self.omega0 else "safety_factor"
            return "poor_fit", message(f"life.inverse.held_outside_limits.{held}")
        curves = load_strength_curves(best.log_omega, best.log_a)
        if fits_poorly(self.lives, curves, (self.scores[0] / normal_score(self.confidence)) ** 2):
            return "poor_fit", message("life.fit.poor")
        status, note = self._identification(fit, best)
        if is_far_beyond(fit.b10.value, self.lives):
            far = message("life.far_beyond", oldest=self.lives.usage_to.max())
            return "extrapolated" if status == "ok" else status, join_notes(note, far)
        return status, note

    def _identification(self, fit: InverseFit, best: Best) -> tuple[str, str]:
        notes = []
        if best.log_a == LOG_EXPONENTS[1]:
            notes.append(message("life.inverse.constant_rate"))
        for name, held, estimate in (
            ("safety_factor", self.safety_factor, fit.safety_factor),
            ("omega0", self.omega0, fit.omega0),
        ):
            sides = {"below": estimate.low, "above": estimate.high}
            if not held and (unbounded := [side for side in sides if math.isnan(sides[side])]):
                notes.append(message(f"life.inverse.unbounded.{name}.{'_or_'.join(unbounded)}"))
        if has_rough_shape(self.lives) and not (self.omega0 or self.safety_factor):
            notes.append(message("life.fit.rough_shape"))
        if not notes:
            return "ok", ""
        if not (self.omega0 or self.safety_factor):
            notes.append(message("life.inverse.measure_load_rate"))
        return "weakly_identified", " ".join(notes)

    def _valley(self, floor: list[Point] | None, ridge: list[Point]) -> Valley:
        def factors(points: list[Point]) -> Array:
            log_a = np.array([math.nan if point.at_bound else point.nuisance for point in points])
            return np.exp(-log_a / self.shape)

        by_squares = phi = np.full(len(ridge), np.nan)
        if floor and self.squares:
            by_squares, phi = factors(floor), np.array([self.squares.phi(p.value) for p in floor])
        values = np.array([point.value for point in ridge])
        omega0 = np.exp([point.interest for point in ridge])
        return Valley(omega0, by_squares, phi, factors(ridge), values)


def _squares(table: LifeTable, free_parameters: int) -> Squares | None:
    known = ~np.isnan(table.reliability)
    reliability = table.reliability[known]
    if (reliability < 1).sum() < free_parameters:
        return None
    return Squares(table.usage_to[known], reliability, table.curve.given_usage)


def _log_life(log_omega: float, log_a: float, reliability: float) -> float:
    if math.isnan(log_a):
        return math.nan
    return loads_survived(math.exp(log_a), reliability) - log_omega


def _estimate(value: float, low: float, high: float) -> Estimate:
    """An estimate from its logarithms. The limits are stretched to hold the value."""
    logs = value, value if value < low else low, value if value > high else high
    return Estimate(*(math.exp(log) if abs(log) < 300 else math.nan for log in logs))

"""Two groups' histories under one Weibull shape, each with its own scale."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...numerics.profile import Point, find_root
from ..data.clustering import MachineClusters
from ..data.histories import Histories
from ..data.lives import Lives
from ..fit.confidence_region import slope_profile
from ..fit.likelihood import Likelihood, likelihood_of
from ..laws.distributions import Weibull


class Comparison(NamedTuple):
    root: float
    """The score of a test that the two have one scale, for independent parts."""
    log_ratio: float
    error: float
    design_effect: float
    degrees_of_freedom: float


def compare_histories(reference: Lives, other: Lives) -> Comparison | None:
    """Compares two scales; None if there is no maximum. `reference` must have failures."""
    base, compared = likelihoods = [likelihood_of(Weibull, each) for each in (reference, other)]
    tops = _shared_shape(likelihoods if other.failures else [base])
    if tops is None:
        return None
    b = math.exp(tops[0].interest)
    if not other.failures:
        expected = compared.expected_failures(base.law(tops[0].nuisance, b)) @ other.count
        # The binomial deviance of having none of the failures.
        root = math.sqrt(2 * reference.failures * math.log1p(expected / reference.failures))
        freedom = len(np.unique(other.machine)) - 1
        return Comparison(root, math.nan, math.nan, 1, freedom)
    # The parameters are the two levels' a, and then b.
    information, places = np.zeros((3, 3)), ([0, 2], [1, 2])
    for likelihood, top, place in zip(likelihoods, tops, places, strict=True):
        *_, d_aa, d_ab, d_bb = likelihood.terms(top.nuisance, b)
        information[np.ix_(place, place)] -= [[d_aa, d_ab], [d_ab, d_bb]]
    size = 3 if any(_shows_shape(each.lives) for each in likelihoods) else 2
    covariance = np.pad(np.linalg.inv(information[:size, :size]), (0, 3 - size))
    gap = tops[1].nuisance - tops[0].nuisance
    gradient = np.array([-1, 1, -gap / b]) / b
    variance = float(gradient @ covariance @ gradient)
    if not variance > 0:
        return None
    between, freedoms = [], []
    for likelihood, top, place in zip(likelihoods, tops, places, strict=True):
        law = likelihood.law(top.nuisance, b)
        machines = MachineClusters(likelihood.lives, likelihood.expected_failures(law))
        influence = (gradient @ covariance)[place] @ likelihood.scores(top.nuisance, b)
        between.append(machines.variance(influence))
        freedoms.append(machines.degrees_of_freedom)
    shares = 1 / np.array([reference.failures, other.failures])
    freedom = float(shares.sum() ** 2 / (shares**2 / freedoms).sum())
    log_ratio, error = compared.origin - base.origin + gap / b, math.sqrt(variance)
    return Comparison(abs(log_ratio) / error, log_ratio, error, sum(between) / variance, freedom)


def _shows_shape(lives: Lives) -> bool:
    return not isinstance(lives, Histories) or lives.shows_shape


def _shared_shape(likelihoods: list[Likelihood]) -> list[Point] | None:
    """Each one's best point at the shape that suits all. If none shows a shape, any will do."""
    profiles = [slope_profile(each) for each in likelihoods]

    def at(b: float) -> list[Point]:
        pairs = zip(profiles, likelihoods, strict=True)
        return [profile.at(math.log(b), each.rough_level(b)) for profile, each in pairs]

    if not any(_shows_shape(each.lives) for each in likelihoods):
        return at(1)
    points = max(map(at, (0.7, 1.5, 3)), key=lambda found: sum(point.value for point in found))

    def evaluate(log_b: float) -> tuple[float, float, bool]:
        points[:] = (each.follow(p, log_b) for each, p in zip(profiles, points, strict=True))
        slope, curvature = sum(p.slope for p in points), sum(p.curvature for p in points)
        return slope, curvature, abs(slope) < -1e-5 * curvature

    inside = find_root(evaluate, points[0].interest, (math.log(0.1), math.log(30)))
    return points if inside else None

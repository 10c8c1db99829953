"""Whether lives differ between groups of machines: log-rank tests and Weibull life ratios."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from ....messages import message
from ...numerics.arrays import Array
from ...numerics.estimate import Estimate
from ..curves.survival import failures_by_age
from ..data.clustering import MachineClusters, limit_score
from ..data.histories import Histories
from ..data.lives import NO_MACHINE, Lives
from ..fit.likelihood import FEWEST_FAILURES
from ..fit.parametric import fit_distribution
from ..laws.distributions import Weibull
from .group_histories import compare_histories


@dataclass(frozen=True)
class GroupEffect:
    """One level against the reference level."""

    status: str
    note: str = ""
    p_value: float = math.nan
    life_ratio: Estimate = field(default_factory=Estimate)


def compare_levels(reference: Lives, others: list[Lives], confidence: float) -> list[GroupEffect]:
    """Each of the other levels against `reference`, which must have failures."""
    if any(isinstance(lives, Histories) for lives in (reference, *others)):
        return [_history_effect(reference, lives, confidence) for lives in others]
    ratios = _log_life_ratios(reference, others, confidence)
    return [
        _effect(reference, lives, log_ratio, error, confidence)
        for lives, (log_ratio, error) in zip(others, ratios, strict=True)
    ]


def _history_effect(reference: Lives, lives: Lives, confidence: float) -> GroupEffect:
    """Compares histories by a Weibull of one shape, since they have no lives to rank."""
    if min(len(np.unique(level.machine)) for level in (reference, lives)) < 2:
        return GroupEffect("too_few_machines", message("life.groups.one_machine"))
    found = compare_histories(reference, lives)
    if found is None:
        return GroupEffect("not_fitted", message("life.groups.no_maximum"))
    root, log_ratio, error, design_effect, freedom = found
    fewest = min(lives.failures, reference.failures)
    return _described(root, log_ratio, error, (design_effect, freedom), fewest, confidence)


def holm(p_values: Array) -> Array:
    """p-values that bound the chance of any false alarm among all the tests. NaN is no test."""
    order = np.argsort(p_values, kind="stable")[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def _effect(
    reference: Lives, lives: Lives, log_ratio: float, error: float, confidence: float
) -> GroupEffect:
    pair = reference, lives
    both = _pooled(pair)
    ages, failing = failures_by_age(both, both.usage)
    at_risk = [group.at_risk(ages) for group in pair]
    if not (at_risk[0] * at_risk[1]).any():
        note = message("life.groups.no_common_ages")
        return GroupEffect("too_few_failures", note)
    clustering = _clustering(pair, ages, np.append(0, np.cumsum(failing / sum(at_risk))))
    if clustering is None:
        note = message("life.groups.one_machine")
        return GroupEffect("too_few_machines", note)
    fewest = min(lives.failures, reference.failures)
    return _described(math.sqrt(_log_rank(pair)), log_ratio, error, clustering, fewest, confidence)


def _described(
    root: float,
    log_ratio: float,
    error: float,
    clustering: tuple[float, float],
    fewest: int,
    confidence: float,
) -> GroupEffect:
    """A comparison's p-value, limits and status.

    `root` is that of the test's chi-square, and `fewest` the failures at the poorer level.
    """
    design_effect, freedom = clustering
    p_value = 2 * float(
        max(special.ndtr(-root), special.stdtr(freedom, -root / design_effect**0.5))
    )
    if fewest == 0:
        note = message("life.groups.no_failures_at_level")
        return GroupEffect("no_failures", note, p_value)
    if math.isnan(log_ratio + error):
        return GroupEffect("not_fitted", message("life.groups.no_maximum"), p_value)
    reach = error * float(limit_score(confidence, design_effect, freedom))
    logs = log_ratio, log_ratio - reach, log_ratio + reach
    ratio = Estimate(*(math.exp(log) if abs(log) < 40 else math.nan for log in logs))
    if fewest < FEWEST_FAILURES:
        return GroupEffect(
            "too_few_failures", message("life.too_few_failures", count=fewest), p_value, ratio
        )
    return GroupEffect("ok", "", p_value, ratio)


def _pooled(groups: tuple[Lives, ...]) -> Lives:
    """The groups' lives end to end, without their machines."""
    names = "usage", "usage_to", "failed", "entry", "count"
    columns = {name: np.concatenate([getattr(group, name) for group in groups]) for name in names}
    return Lives(**columns, machine=np.full(len(columns["usage"]), NO_MACHINE))


def _log_rank(pair: tuple[Lives, Lives]) -> float:
    from lifelines.statistics import multivariate_logrank_test

    lives = _pooled(pair)
    group = np.repeat([0, 1], [len(side.usage) for side in pair])
    # lifelines' test knows no late entry. A suspension of negative weight at each age of entry
    # gives it the right number of parts at risk.
    late = lives.entry > 0
    result = multivariate_logrank_test(
        np.append(lives.usage, lives.entry[late]),
        np.append(group, group[late]),
        np.append(lives.failed, np.zeros(late.sum(), dtype=bool)),
        weights=np.append(lives.count, -lives.count[late]),
    )
    return max(float(result.test_statistic), 0)


def _clustering(
    pair: tuple[Lives, Lives], ages: Array, hazard: Array
) -> tuple[float, float] | None:
    """The design effect of a comparison and its degrees of freedom; None with a lone machine."""
    if not any(lives.share_machines for lives in pair):
        return 1.0, math.inf
    between = within = satterthwaite_sum = 0.0
    for lives in pair:
        leaves, enters = np.searchsorted(ages, [lives.usage, lives.entry], "right")
        exposure = hazard[leaves] - hazard[enters]
        machines, expected = MachineClusters(lives, exposure), float(exposure @ lives.count)
        if not machines.several:
            return None
        # How far each machine's failures lie from its share of the level's.
        scatter = machines.variance(lives.failed - exposure * lives.failures / expected)
        between += (scatter / lives.failures if lives.failures else 1) / expected
        within += 1 / expected
        satterthwaite_sum += 1 / expected**2 / machines.degrees_of_freedom
    return between / within, within**2 / satterthwaite_sum


def _log_life_ratios(reference: Lives, others: list[Lives], confidence: float) -> Array:
    """For each other level, its coefficient and standard error in one Weibull regression."""
    import pandas as pd
    from lifelines import WeibullAFTFitter
    from lifelines.exceptions import ConvergenceError

    found = np.full((len(others), 2), np.nan)
    fitted = [index for index, lives in enumerate(others) if lives.failures]
    groups = reference, *(others[index] for index in fitted)
    lives = _pooled(groups)
    pooled = fit_distribution(lives, Weibull, confidence)
    if not fitted or math.isnan(pooled.scale.value):
        return found
    level = np.repeat(np.arange(len(groups)), [len(group.usage) for group in groups])
    names = [f"level{index}" for index in fitted]
    # On this scale the pooled fit is the unit exponential, where the regression starts.
    shape, scale = pooled.shape.value, pooled.scale.value
    data = pd.DataFrame(
        {name: (level == place + 1).astype(float) for place, name in enumerate(names)}
        | {
            "usage": np.maximum((lives.usage / scale) ** shape, 1e-20),
            "entry": (lives.entry / scale) ** shape,
            "failed": lives.failed,
            "count": lives.count,
        }
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            fitter = WeibullAFTFitter().fit(
                data,
                "usage",
                "failed",
                weights_col="count",
                entry_col="entry",
                initial_point=np.zeros(len(names) + 2),
            )
        except ConvergenceError:
            return found
    for column, values in enumerate((fitter.params_, fitter.standard_errors_)):
        found[fitted, column] = values["lambda_"][names].to_numpy() / shape
    return found

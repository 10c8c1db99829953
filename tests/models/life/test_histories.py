"""Lives with no positions or no ages. Check values were computed independently with SciPy."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from fieldready.models import FailureLog, fit_inverse, fit_life, load_strength_reliability
from fieldready.models.fleet.simulation import Part
from fieldready.models.life.compare.groups import compare_levels
from fieldready.models.life.data.histories import POOLED, UNAGED, Histories
from fieldready.models.life.fit.confidence_region import maximise
from fieldready.models.life.fit.likelihood import likelihood_of
from fieldready.models.life.laws.distributions import Weibull
from fieldready.models.life.laws.history_terms import HistoryTerms

AGES = {
    "A": [410, 690, 820, 1150, 1330, 1580, 1790],
    "B": [530, 760, 980, 1240],
    "C": [350, 880, 1010, 1420, 1660, 2050, 2210],
}
ENDS = {"A": 1900, "B": 1400, "C": 2300}
SHOCK = Part("", 20, 1, omega0=2e-3, safety_factor=1.1)


def three_machines(unit=1.0, order=slice(None)):
    ids = np.array([name for name, ages in AGES.items() for _ in ages])
    usage = np.concatenate(list(AGES.values())) * unit
    watched = {name: (0, end * unit) for name, end in ENDS.items()}
    return FailureLog(ids[order], usage[order], watched=watched, quantity=4)


def row_terms(kind, entry, usage, failed, law, hidden_from=0):
    """exp of each row's term. The rows must be in order of usage."""
    size = len(usage)
    columns = usage, failed, entry, np.ones(size), np.arange(size), [kind] * size
    rows = Histories.of(*map(np.array, columns), np.full(size, hidden_from))
    return np.exp(HistoryTerms(rows).rows(law.curves).log_likelihood[0])


def holds(estimate, truth):
    return estimate.low < truth < estimate.high


def true_law(shape):
    return stats.weibull_min(shape, scale=1000 / math.gamma(1 + 1 / shape))


def test_the_renewal_function_and_its_density_have_their_check_values():
    failed = [False, False, True, False, False]
    found = row_terms(POOLED, [0, 0, 1, 0, 0], [0.5, 1, 1, 2, 3], failed, Weibull(0, 2))
    expected = [0.23079, 0.75369, 1.89404, 3.02175]
    assert -np.log(found[[0, 1, 3, 4]]) == pytest.approx(expected, abs=5e-4)
    assert found[2] == pytest.approx(1.14956, rel=1e-3)


def test_a_first_life_of_unknown_age_has_its_check_values():
    found = row_terms(
        UNAGED, [1500.0] * 2, [1800.0, 2100], [True, False], Weibull(math.log(1e3), 2)
    )
    assert found == pytest.approx([1.029e-3, 0.3963], rel=1e-3)


def test_the_fit_with_no_positions_has_its_check_values():
    fit = three_machines().fit()
    assert (fit.shape.value, fit.scale.value) == pytest.approx((2.5193, 1067.08), rel=1e-3)
    assert fit.log_likelihood == pytest.approx(-143.9788, abs=5e-3)
    assert (fit.estimator, fit.status) == ("no_positions", "weakly_identified")


@pytest.mark.parametrize("seed", range(6))
def test_the_steepest_law_is_on_the_highest_of_several_ridges(seed):
    """Simulated hoses on five machines, jogged by a trifle, against a scan of every level."""
    failures = {
        0: [664, 736.6, 851.6, 955.8, 1060.7, 1060.7],
        1: [908.5],
        2: [526.5, 981.1, 1412.1, 1644.5, 1998.4],
        3: [981.8],
        4: [74.8, 189.1, 687.4],
    }
    ends = [1706.4, 1324.3, 2453, 2544.3, 2569.2]
    usage = np.concatenate(list(failures.values()))
    usage *= 1 + 1e-4 * np.random.default_rng(seed).normal(size=len(usage))
    ids = [machine for machine, ages in failures.items() for _ in ages]
    watched = np.zeros(5)
    columns = (usage, ends), (usage > 0, watched > 0), (usage, watched), (usage > 0, watched + 2)
    kinds, hidden_from = np.full(21, POOLED), np.zeros(21)
    lives = Histories.of(*map(np.concatenate, columns), np.r_[ids, :5], kinds, hidden_from)
    likelihood = likelihood_of(Weibull, lives)
    law = maximise(likelihood, 0.95).slope_limits()[1]
    assert law.slope > 5
    scanned = max(likelihood.terms(law.slope * y, law.slope)[0] for y in np.arange(-2, 0, 0.05))
    found = likelihood.terms(law.slope * (law.log_scale - likelihood.origin), law.slope)[0]
    assert found > scanned - 0.01


def test_the_unit_and_the_order_of_rows_do_not_matter():
    fit, other = three_machines().fit(), three_machines(3.6, slice(None, None, -1)).fit()
    assert other.shape.value == pytest.approx(fit.shape.value, rel=1e-5)
    assert other.b10.low == pytest.approx(3.6 * fit.b10.low, rel=1e-4)


@pytest.mark.parametrize("kind", [UNAGED, POOLED])
def test_a_part_that_does_not_age_forgets_what_went_before(kind):
    entry = [40.0, 730 if kind == UNAGED else 800, 5000]
    found = row_terms(kind, entry, [300.0, 800, 5600], [False, True, False], Weibull(6, 1))
    rate = math.exp(-6)
    expected = np.exp(-rate * (np.array([300, 800, 5600]) - entry)) * [1, rate, 1]
    assert found == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("shape", [0.7, 3])
@pytest.mark.parametrize(
    ("estimator", "log"),
    [
        ("no_positions", {}),
        ("no_positions", {"planned_every": 700, "old": (0, 3), "watched": 2}),
        ("unknown_ages", {"named": 1, "old": (0, 3), "machines": 20}),
        ("no_positions_or_ages", {"old": (0, 0.8), "machines": 80}),
        ("some_positions", {"named": 0.8, "old": (2, 5)}),
        ("unknown_ages", {"named": lambda r, start: r.machine % 2 == 0, "old": (2, 5)}),
        ("unknown_ages", {"named": lambda r, s: r.usage > s[r.machine] + 300, "old": (2, 5)}),
    ],
)
def test_each_kind_of_log_gives_the_true_law(farm, shape, estimator, log):
    fit = farm(1, shape=shape, **log)[0].fit(confidence=0.99)
    assert (fit.estimator, fit.status) == (estimator, "ok")
    assert fit.shape.value == pytest.approx(shape, rel=0.12)
    assert holds(fit.shape, shape)
    assert holds(fit.b10, true_law(shape).ppf(0.1))


def test_a_log_with_every_position_and_age_gives_the_ordinary_fit():
    log = FailureLog(
        ["A", "A", "A", "B", "B"],
        [300, 500, 900, 650, 700],
        watched={"A": (0, 1000), "B": (0, 800)},
        quantity=3,
        position=["left", "right", "left", "left", "right"],
        failed=[True, True, True, True, False],
    )
    usage = [300, 600, 500, 650, 100, 500, 1000, 150, 700, 100, 800]
    plain = fit_life(usage, [1] * 4 + [0] * 7, machine_id=list("AAABAAABBBB"))
    assert repr(log.fit()) == repr(plain)  # an open limit is NaN, which equals nothing


def test_old_machines_with_no_positions_give_the_mean_life_and_the_spares(farm):
    log, came, _ = farm(2, shape=3, old=(3, 6), machines=120)
    fit, mean = log.fit(), log.fit("exponential")
    assert fit.status == "shape_unknown"
    assert math.isnan(fit.shape.value)
    assert (mean.status, mean.scale.value) == ("ok", pytest.approx(1000, rel=0.05))
    assert np.isnan([mean.b10.value, mean.life(0.5).value, mean.reliability(100).value]).all()
    spares = log.forecast_spares(fit, 300)
    assert (spares.status, spares.failures.value) == ("ok", pytest.approx(720, rel=0.05))
    assert holds(spares.failures, came)
    assert len(log.life_table().usage_to) == 0
    assert fit_inverse(log.life_table()).likelihood.status == "shape_unknown"
    held = log.fit(shape=3)
    assert (held.status, held.b10.value) == ("ok", pytest.approx(true_law(3).ppf(0.1), rel=0.05))


def test_original_parts_false_keeps_the_failures_that_name_no_position(farm):
    unset, renewed = (farm(3, old=(0, 0.8), original_parts=it)[0].fit() for it in (None, False))
    assert renewed == unset


def test_original_parts_true_starts_every_position_at_the_machine_s_age():
    rng, law, ids, usage = np.random.default_rng(4), true_law(2.5), [], []
    start = rng.uniform(200, 900, 40)
    for machine in np.repeat(range(40), 20):
        first = law.isf(law.sf(start[machine]) * rng.random())
        ages = first + np.cumsum([0, *law.rvs(5, random_state=rng)])
        usage += list(seen := ages[ages < start[machine] + 1000])
        ids += [machine] * len(seen)
    watched = dict(enumerate(zip(start, start + 1000, strict=True)))
    log = FailureLog(ids, usage, watched=watched, quantity=20, original_parts=True)
    fit = log.fit()
    assert holds(fit.shape, 2.5)
    assert fit.scale.value == pytest.approx(law.kwds["scale"], rel=0.04)
    assert log.forecast_spares(fit, 3000).failures.value == pytest.approx(2400, rel=0.04)


@pytest.mark.parametrize("shape", [0.7, 3])
def test_the_curve_with_no_positions_follows_the_true_one(farm, shape):
    table = farm(5, shape=shape, machines=200, watched=1.5)[0].life_table(confidence=0.999)
    truth = true_law(shape).sf(table.usage_to)
    assert table.estimator == "renewal"
    assert table.reliability == pytest.approx(truth, abs=0.05)
    assert ((table.reliability_low <= truth) & (truth <= table.reliability_high)).all()
    assert (np.diff(table.curve.reliability) <= 0).all()
    assert table.curve.life(0.5).value == pytest.approx(true_law(shape).median(), rel=0.06)


def test_the_curve_leaves_out_the_lives_of_unknown_age(farm):
    curve = farm(6, shape=3, named=1, old=(1, 3), watched=1.5)[0].life_table().curve
    assert curve.life(0.5).value == pytest.approx(true_law(3).median(), rel=0.06)
    assert "600 lives of unknown age" in curve.note


@pytest.mark.parametrize("log", [{}, {"named": 1, "old": (0, 2)}])
def test_the_inverse_method_runs_on_such_logs(farm, log):
    table = farm(7, part=SHOCK, watched=3, machines=40, **log)[0].life_table()
    fits = fit_inverse(table)
    for fit in fits.likelihood, fits.least_squares:
        assert (fit.status, fit.safety_factor.value) == ("ok", pytest.approx(1.1, abs=0.03))
    assert holds(fits.likelihood.omega0, 2e-3)
    truth = load_strength_reliability(table.usage_to, omega0=2e-3, safety_factor=1.1)
    assert table.reliability[:6] == pytest.approx(truth[:6], abs=0.06)


def test_a_wrong_law_is_marked(farm):
    assert farm(8, part=SHOCK, watched=10, machines=100)[0].fit().status == "poor_fit"


@pytest.mark.parametrize("log", [{}, {"old": (3, 6)}, {"old": (0, 3), "named": 1}])
def test_groups_compare_by_their_life_ratio(farm, log):
    def level(seed, ratio):
        return farm(seed, machines=15, pace=np.full(15, ratio), **log)[0].fit()._lives

    shorter, same = compare_levels(level(1, 1), [level(2, 0.7), level(3, 1)], 0.99)
    assert (shorter.status, shorter.p_value < 0.001, same.p_value > 0.01) == ("ok", True, True)
    assert holds(shorter.life_ratio, 0.7)
    assert holds(same.life_ratio, 1)


def repaired_log(seed, *, keeps_age, quantity, named, **more):
    """Parts of shape 2.5 and scale 1,000 that are repaired at each failure, over 2,000 h."""
    draws = np.random.default_rng(seed).exponential(size=(25 * quantity, 25))
    ages = 1000 * (draws.cumsum(axis=1) ** 0.4 if keeps_age else (draws**0.4).cumsum(axis=1))
    part = np.nonzero(ages < 2000)[0]
    return FailureLog(
        part // quantity,
        ages[ages < 2000],
        watched=dict.fromkeys(range(25), (0, 2000)),
        quantity=quantity,
        position=part % quantity if named else None,
        repaired=True,
        **more,
    )


@pytest.mark.parametrize("keeps_age", [True, False])
@pytest.mark.parametrize(("quantity", "named"), [(1, False), (6, True), (6, False)])
def test_the_failures_tell_whether_a_repair_keeps_the_age(keeps_age, quantity, named):
    log = repaired_log(9, keeps_age=keeps_age, quantity=quantity, named=named)
    fit = log.fit(confidence=0.99)
    assert (log.repairs, fit.status) == ("as_old" if keeps_age else "as_new", "ok")
    assert holds(fit.shape, 2.5)
    each = 2.5**2.5 - 2**2.5 if keeps_age else 0.5 / math.gamma(1.4)
    expected = log.forecast_spares(fit, 500).failures.value
    assert expected == pytest.approx(25 * quantity * each, rel=0.2)


def test_repairs_overrules_the_failures():
    log = repaired_log(9, keeps_age=True, quantity=1, named=False, repairs="as_new")
    assert log.repairs == "as_new"
    assert log.fit().shape.high < 1.5


def test_unnamed_parts_changed_in_pairs_are_marked():
    usage = np.repeat(np.random.default_rng(0).uniform(0, 900, 40), 2)
    watched = dict.fromkeys(range(10), (0, 1000))
    log = FailureLog(np.arange(80) // 8, usage, watched=watched, quantity=8, failed=[1, 0] * 40)
    assert log.fit().status == "guessed_positions"


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"machine_id": ["A", "C"]}, "must be in watched"),
        ({"usage": [5, 50]}, "above the end"),
        ({"quantity": 0}, "quantity"),
        ({"position": ["left", "right"]}, "more positions"),
        ({"watched": {"A": (10, 10)}}, "end after"),
        ({"repairs": "good"}, "as_new or as_old"),
    ],
)
def test_a_log_that_makes_no_sense_is_refused(wrong, cause):
    with pytest.raises(ValueError, match=cause):
        FailureLog(**{"machine_id": ["A", "A"], "usage": [1, 2], "watched": {"A": (0, 10)}} | wrong)


@pytest.mark.parametrize("seed", range(40))
def test_any_small_log_gives_a_status_and_ordered_limits(seed):
    rng = np.random.default_rng(seed)
    machines, quantity, size = rng.integers(1, 5), rng.choice([1, 2, 6]), rng.integers(0, 25)
    start = rng.choice([0, 0, 30, 900], machines)
    ids = rng.integers(machines, size=size)
    position = np.where(rng.random(size) < seed % 3 / 2, rng.integers(quantity, size=size), None)
    log = FailureLog(
        ids,
        (start[ids] + rng.integers(-3, 21, size) * 5).clip(0),
        watched=dict(enumerate(zip(start, start + 100, strict=True))),
        quantity=quantity,
        position=position,
        failed=rng.random(size) < rng.choice([0.6, 1]),
        repaired=rng.random(size) < rng.choice([0, 0.5, 1]),
        original_parts=rng.choice([None, True, False]),
    )
    with np.errstate(all="ignore"):
        fit = log.fit(shape=2 if seed % 4 == 0 else None)
        spares = log.forecast_spares(fit, 50, replace_every=40 if seed % 5 == 0 else None)
        inverse = fit_inverse(log.life_table()).likelihood
    for result, estimate in ((fit, fit.b10), (spares, spares.failures), (inverse, inverse.b10)):
        assert not (estimate.low > estimate.value or estimate.value > estimate.high)
        assert result.note if result.status != "ok" else not math.isnan(estimate.value)


def test_where_every_age_is_unknown_the_shape_solves_the_penalised_equation():
    """Each part is watched from so young that it is the original, and until it fails."""
    lives = 1000 * np.random.default_rng(0).weibull(2, 12)
    watched = {number: (0.01, life) for number, life in enumerate(lives)}
    fit = FailureLog(range(12), lives, watched=watched, quantity=1).fit()

    def score(shape):
        return 11 / shape + np.log(lives).sum() - 12 * np.average(np.log(lives), 0, lives**shape)

    assert fit.estimator == "unknown_ages"
    assert fit.shape.value == pytest.approx(optimize.brentq(score, 0.5, 9), rel=1e-3)
    plain = stats.weibull_min.logpdf(lives, fit.shape.value, scale=fit.scale.value).sum()
    assert fit.log_likelihood == pytest.approx(plain, abs=0.01)


@pytest.mark.parametrize(("before", "status"), [(2, "ok"), (12, "weakly_identified")])
def test_a_few_young_failures_among_many_left_out_give_a_rough_shape(before, status):
    """Five old machines fail unnamed, have their sets of ten changed, and then fail twice each."""
    random, removals = np.random.default_rng(0), []
    for machine in range(5):
        removals += [(machine, usage, True) for usage in random.uniform(3000, 3500, before)]
        removals += [(machine, 3500, False)] * 10
        removals += [(machine, usage, True) for usage in random.uniform(3500, 3800, 2)]
    ids, usage, failed = zip(*removals, strict=True)
    watched = dict.fromkeys(range(5), (3000, 3800))
    fit = FailureLog(ids, usage, watched=watched, quantity=10, failed=failed).fit()
    assert fit.status == status

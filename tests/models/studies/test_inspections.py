import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fieldready.models.studies import (
    Check,
    Fault,
    Inspection,
    Step,
    best_programme,
    search,
    simulate_inspections,
)

PUMP = Fault("pump", mtbf_hours=1000, repair_hours=0.6, fails=["pressure", "flow"])
VALVE = Fault("valve", mtbf_hours=1500, repair_hours=0.8, fails=["pressure"])
CHECKS = [
    Check("pressure", hours=0.02, false_alarm=0.2, miss=0.15),
    Check("flow", hours=0.01, false_alarm=0.15, miss=0.2),
]
FIXED = Inspection([PUMP, VALVE], CHECKS, period_hours=48, return_hours=0.05)
EXPONENTIAL = replace(FIXED, period_law="exponential")
FIRST = Step("pressure", passed="sound", failed=Step("flow", passed="valve", failed="pump"))
SECOND = Step("flow", passed=Step("pressure", passed="sound", failed="valve"), failed="pump")


def random_inspection(seed, faults, checks, worst_error=0.25):
    rng = np.random.default_rng(seed)
    tests = [
        Check(f"c{j}", hours=rng.uniform(0.01, 0.5), false_alarm=alpha, miss=beta)
        for j, (alpha, beta) in enumerate(rng.uniform(0, worst_error, (checks, 2)))
    ]
    patterns = rng.choice(2**checks - 1, faults, replace=faults >= 2**checks) + 1
    troubles = [
        Fault(
            f"f{i}",
            mtbf_hours=faults * rng.uniform(100, 600),
            repair_hours=rng.uniform(0.5, 8),
            fails=[f"c{j}" for j in range(checks) if pattern >> j & 1],
        )
        for i, pattern in enumerate(patterns)
    ]
    law = ("fixed", "exponential")[seed % 2]
    return Inspection(
        troubles, tests, period_hours=rng.uniform(10, 60), period_law=law, return_hours=0.1
    )


def every_programme(states, checks):
    yield from states
    for check in checks:
        branches = list(every_programme(states, [c for c in checks if c != check]))
        yield from (Step(check, passed=p, failed=f) for p, f in product(branches, repeat=2))


@pytest.mark.parametrize(
    ("programme", "exponential", "fixed", "best_period", "best"),
    [(FIRST, 0.892165, 0.924877, 11.75, 0.963340), (SECOND, 0.899518, 0.932833, 14.6, 0.961113)],
)
def test_both_programmes_give_their_check_values(programme, exponential, fixed, best_period, best):
    result = FIXED.evaluate(programme)
    assert EXPONENTIAL.readiness(programme) == pytest.approx(exponential, abs=5e-7)
    assert result.readiness == pytest.approx(fixed, abs=5e-7)
    assert result.best_period_hours == pytest.approx(best_period, abs=0.05)
    assert result.best_readiness == pytest.approx(best, abs=5e-7)


def test_misses_cost_more_than_false_alarms():
    alarms, misses = EXPONENTIAL.with_errors(false_alarm=0.5), EXPONENTIAL.with_errors(miss=0.5)
    assert alarms.readiness(FIRST) == pytest.approx(0.865008, abs=5e-7)
    assert misses.readiness(FIRST) == pytest.approx(0.784882, abs=5e-7)


def test_diagnoses_and_times_agree_with_the_chain_of_states_at_inspections():
    right = np.array([0.8, 0.85 * 0.8, 0.85 * 0.85])
    check_hours = 0.02 + 0.01 * np.array([0.2, 0.85, 0.85])
    quiet = math.exp(-48 / 600)
    from_sound = np.array([quiet, 0.6 * (1 - quiet), 0.4 * (1 - quiet)])
    cured = np.array([1, *right[1:]])
    shares = np.linalg.matrix_power(np.outer(cured, from_sound) + np.diag(1 - cured), 200)[0]
    result = replace(FIXED, faults=[replace(PUMP, prior=0.25), VALVE]).evaluate(FIRST)
    assert result.diagnoses[0] == pytest.approx([0.8, 0.2 * 0.15, 0.2 * 0.85])
    assert result.right_diagnosis == pytest.approx(shares @ right)
    assert result.mean_inspection_hours == pytest.approx(shares @ check_hours)
    assert result.prior_right_diagnosis == pytest.approx(right @ [0.75, 0.25, 0])


@pytest.mark.parametrize("inspection", [FIXED, EXPONENTIAL])
@pytest.mark.parametrize("mtbf_hours", [0.01, 1000, 1e9])
def test_no_period_beats_the_best_one(inspection, mtbf_hours):
    faults = [replace(fault, mtbf_hours=mtbf_hours) for fault in inspection.faults]
    inspection = replace(inspection, faults=faults)
    result = inspection.evaluate(FIRST)
    for factor in (0.01, 0.99, 1.01, 100):
        other = replace(inspection, period_hours=factor * result.best_period_hours)
        assert other.readiness(FIRST) < result.best_readiness


def test_a_fault_that_is_never_diagnosed_leaves_no_readiness():
    result = FIXED.evaluate(Step("pressure", passed="sound", failed="pump"))
    assert (result.readiness, result.best_period_hours) == (0, None)
    assert (result.never_cured, result.right_diagnosis) == (("valve",), 0)


def test_free_inspections_have_no_best_period():
    free = Inspection([VALVE], [Check("pressure", hours=0)], period_hours=48)
    assert free.evaluate(Step("pressure", passed="sound", failed="valve")).best_period_hours is None


def test_look_alike_and_unseen_faults_are_named():
    faults = [PUMP, VALVE, replace(VALVE, name="hose"), replace(VALVE, name="leak", fails=[])]
    groups = replace(FIXED, faults=faults).indistinguishable()
    assert groups == [("sound", "leak"), ("valve", "hose")]
    assert FIXED.indistinguishable() == []


def test_a_check_that_is_a_coin_toss_tells_nothing_apart():
    useless = replace(FIXED, checks=[CHECKS[0], Check("flow", hours=0, false_alarm=0.3, miss=0.7)])
    assert useless.indistinguishable() == [("pump", "valve")]


def test_a_programme_prints_as_a_tree():
    assert str(SECOND).splitlines() == [
        "check flow",
        "├─ pass: check pressure",
        "│  ├─ pass: sound",
        "│  └─ fail: repair valve",
        "└─ fail: repair pump",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_simulation_agrees_with_the_exact_readiness_of_random_models(seed):
    inspection = random_inspection(seed, faults=2 + seed // 2, checks=3 + seed // 6 * 2)
    best = best_programme(inspection)
    run = simulate_inspections(inspection, best.programme, seed=seed, confidence=0.999)
    assert run.readiness_low < best.readiness < run.readiness_high
    assert run.readiness_high - run.readiness_low < 0.05


def test_simulated_limits_hold_the_truth_about_as_often_as_they_claim():
    runs = [
        simulate_inspections(EXPONENTIAL, FIRST, inspections=3000, seed=seed, confidence=0.9)
        for seed in range(200)
    ]
    held = np.mean([run.readiness_low < 0.892165 < run.readiness_high for run in runs])
    assert 0.84 < held < 0.96


def test_simulation_is_repeatable_and_gives_no_limits_on_few_faults():
    run = simulate_inspections(FIXED, FIRST, inspections=300, seed=4)
    assert run == simulate_inspections(FIXED, FIRST, inspections=300, seed=4)
    assert run != simulate_inspections(FIXED, FIRST, inspections=300, seed=5)
    assert run.readiness_low is None


def test_simulation_starts_from_the_priors():
    stuck = replace(FIXED, faults=[replace(PUMP, prior=1), VALVE])
    assert simulate_inspections(stuck, "sound", inspections=300).readiness == 0


def test_simulation_of_wear_out_agrees_with_the_renewal_formula():
    fault = replace(VALVE, mtbf_hours=60, repair_hours=5, life_shape=6, repair_cv=1)
    inspection = Inspection([fault], [Check("pressure", hours=0)], period_hours=70)
    programme = Step("pressure", passed="sound", failed="valve")
    periods = np.exp(-((70 * np.arange(9) / 60 * math.gamma(1 + 1 / 6)) ** 6)).sum()
    run = simulate_inspections(inspection, programme, confidence=0.999)
    assert run.readiness_low < 60 / (70 * periods + 5) < run.readiness_high
    assert inspection.readiness(programme) < run.readiness_low


@pytest.mark.parametrize(("faults", "checks"), [(2, 1), (2, 2), (3, 2), (4, 2), (1, 3)])
def test_the_exhaustive_search_matches_trying_every_programme(faults, checks):
    inspection = random_inspection(faults, faults, checks)
    programmes = every_programme(inspection.states, [check.name for check in inspection.checks])
    best = best_programme(inspection)
    assert best.method == "exhaustive"
    assert best.readiness == pytest.approx(max(map(inspection.readiness, programmes)), rel=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_the_heuristic_comes_close_to_the_proven_best(seed, monkeypatch):
    inspection = random_inspection(seed, faults=3, checks=3)
    proven = best_programme(inspection)
    monkeypatch.setattr(search, "_EXHAUSTIVE_WORK", 0)
    found = best_programme(inspection)
    assert found.method == "heuristic"
    assert proven.readiness - 0.003 < found.readiness <= proven.readiness + 1e-12


def test_the_heuristic_cures_all_of_twenty_faults_and_nears_an_oracle():
    inspection = random_inspection(0, faults=20, checks=15, worst_error=0.05)
    best = best_programme(inspection)
    flow = sum(1 / fault.mtbf_hours for fault in inspection.faults)
    repairs = sum(fault.repair_hours / fault.mtbf_hours for fault in inspection.faults)
    period = inspection.period_hours
    oracle = 1 / (period * flow / -math.expm1(-flow * period) + repairs)
    assert oracle - 0.04 < best.readiness < oracle


@pytest.mark.parametrize(("seed", "worst_error", "period_hours"), [(0, 0.49, 48), (3, 0.3, 1)])
def test_poor_checks_or_a_short_period_leave_no_fault_uncured(seed, worst_error, period_hours):
    inspection = replace(random_inspection(seed, 20, 15, worst_error), period_hours=period_hours)
    assert inspection.evaluate(best_programme(inspection).programme).never_cured == ()


def test_look_alike_faults_under_near_perfect_checks_are_all_cured():
    inspection = random_inspection(0, 20, 15, worst_error=0.02)
    mtbfs = 10 ** np.random.default_rng(0).uniform(3, 7, 20)
    faults = [
        replace(fault, fails=inspection.faults[k % 7].fails, mtbf_hours=mtbfs[k])
        for k, fault in enumerate(inspection.faults)
    ]
    assert best_programme(replace(inspection, faults=faults)).readiness > 0.5


def test_a_known_programme_that_repeats_a_check_can_be_the_best():
    inspection = Inspection([VALVE], CHECKS[:1], period_hours=48)
    twice = Step(
        "pressure", passed=Step("pressure", passed="sound", failed="valve"), failed="valve"
    )
    inspection = replace(inspection, faults=[replace(VALVE, mtbf_hours=200)])
    assert best_programme(inspection).readiness < inspection.readiness(twice)
    assert best_programme(inspection, known=[twice]).programme == twice


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FIXED.evaluate(replace(FIRST, check="smell")), "unknown check 'smell'"),
        (lambda: FIXED.evaluate(replace(FIRST, passed="fine")), "unknown diagnosis 'fine'"),
        (lambda: simulate_inspections(FIXED, "fine"), "unknown diagnosis 'fine'"),
        (lambda: replace(FIXED, checks=CHECKS[:1]), "unknown check 'flow'"),
        (lambda: replace(FIXED, faults=[PUMP, PUMP]), "'pump' comes twice"),
        (lambda: replace(FIXED, period_law="weekly"), "unknown period_law"),
        (lambda: FIXED.with_errors(miss=1.5), "miss must lie between 0 and 1"),
    ],
)
def test_wrong_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()

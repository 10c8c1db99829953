import math
from dataclasses import replace
from decimal import Decimal, getcontext
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

from fieldready.models.studies import Layout, MarkovChain, Structure, Transition

# MTTF at completeness 0, 0.9 and 1; reliability and availability at 100 h and 0.9.
CHECK_VALUES = {
    "single": (1000, 1000, 1000, 0.904837, 0.981289),
    "majority": (833.333, 4321.705, 17500, 0.992744, 0.992744),
    "duplex": (500, 4672.727, 51500, 0.978958, 0.997846),
    "primary_backup": (1000, 6265.549, 51500, 0.988232, 0.989482),
    "triplex": (17500, 158036.364, 1735166.667, 0.999435, 0.999936),
}


def structure(kind, **changes):
    numbers = {"failure_rate": 0.001, "repair_rate": 0.1, "completeness": 0.9}
    return Structure(kind, **numbers | changes)


def generator(chain, number=float, absorbing=False):
    matrix = np.full((len(chain.states),) * 2, number(0))
    for (source, target), rate in chain.rates.items():
        if source in chain.up or not absorbing:
            i, j = chain.states.index(source), chain.states.index(target)
            matrix[i, j] += number(rate)
            matrix[i, i] -= number(rate)
    return matrix


def rational_mttf(chain):
    up = [i for i, state in enumerate(chain.states) if state in chain.up]
    rows = np.column_stack([-generator(chain, Fraction)[np.ix_(up, up)], [Fraction(1)] * len(up)])
    for k in reversed(range(1, len(up))):
        rows[:k] -= np.outer(rows[:k, k] / rows[k, k], rows[k])
    return float(rows[0, -1] / rows[0, 0])


def eighty_digit_distribution(chain, hours, absorbing):
    getcontext().prec = 80
    step = generator(chain, Decimal, absorbing) * Decimal(hours) / 2**100
    moves = np.diag([Decimal(1)] * len(step)) + step + step @ step / 2
    for _ in range(100):
        moves = moves @ moves
    return moves[0].astype(float)


@pytest.mark.parametrize("kind", CHECK_VALUES)
def test_each_structure_gives_its_check_values(kind):
    *mttfs, reliability, availability = CHECK_VALUES[kind]
    found = [structure(kind, completeness=eta).mttf_hours for eta in (0, 0.9, 1)]
    assert found == pytest.approx(mttfs, abs=5e-4)
    assert structure(kind).at(100).reliability == pytest.approx(reliability, abs=5e-7)
    assert structure(kind).at(100).availability == pytest.approx(availability, abs=5e-7)


def test_primary_backup_is_dangerous_with_its_check_probability():
    state = structure("primary_backup").at(100)
    assert state.dangerous_probability == pytest.approx(0.010361, abs=5e-7)
    assert state.hidden_probability == pytest.approx(
        state.dangerous_probability + state.state_probabilities["backup hidden"]
    )


@pytest.mark.parametrize("kind", CHECK_VALUES)
def test_full_control_leaves_nothing_hidden(kind):
    assert structure(kind, completeness=1).at(500).hidden_probability == 0
    assert structure(kind, completeness=0.5).at(500).dangerous_probability > 0


@pytest.mark.parametrize("kind", CHECK_VALUES)
@pytest.mark.parametrize("completeness", [0.9, 1])
@pytest.mark.parametrize("failure_rate", [1e-6, 1e-9])
def test_stiff_chains_agree_with_exact_arithmetic(kind, completeness, failure_rate):
    stiff = structure(kind, failure_rate=failure_rate, repair_rate=1, completeness=completeness)
    chain = stiff.chain
    assert stiff.mttf_hours == pytest.approx(rational_mttf(chain), rel=1e-13)
    down = [state not in chain.up for state in chain.states]
    for hours in (0.01, 10, stiff.mttf_hours):
        state = stiff.at(hours)
        absorbed = eighty_digit_distribution(chain, hours, absorbing=True)
        repaired = eighty_digit_distribution(chain, hours, absorbing=False)
        assert state.unreliability == pytest.approx(absorbed @ down, rel=1e-10, abs=0)
        assert list(state.state_probabilities.values()) == pytest.approx(repaired, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(15))
def test_random_chains_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    states = [f"s{i}" for i in range(rng.integers(3, 15))]
    rates = {(a, b): rng.exponential() for a in states for b in states if a != b}
    up = [state for state in states[:-1] if state == "s0" or rng.random() < 0.7]
    chain = MarkovChain(states, rates, up=up)
    hours, works = [0, 0.01, 0.7, 30], np.isin(states, up)
    for found, absorbing in (chain.at(hours).reliability, True), (chain.at(hours).availability, 0):
        matrix = generator(chain, absorbing=absorbing)
        assert found == pytest.approx([expm(matrix * t)[0] @ works for t in hours], abs=1e-11)
    assert chain.mttf_hours == pytest.approx(rational_mttf(chain), rel=1e-12)


def test_a_chain_that_can_stay_up_has_no_finite_mttf_unless_it_cannot_get_there():
    states, up = ["new", "safe", "down"], ["new", "safe"]
    assert MarkovChain(states, {("new", "down"): 0.5}, up=up).mttf_hours == 2
    trapped = MarkovChain(states, {("new", "down"): 0.5, ("new", "safe"): 0.1}, up=up)
    assert trapped.mttf_hours == math.inf


def test_a_layout_of_ones_own_gives_the_textbook_cold_standby():
    moves = [
        Transition("two", "one", "failure"),
        Transition("one", "none", "failure"),
        Transition("one", "two", 0.05, times=2),
    ]
    standby = structure(Layout(["two", "one", "none"], moves, up=["two", "one"]))
    assert standby.mttf_hours == pytest.approx((2 * 0.001 + 0.1) / 0.001**2)


def test_least_completeness_inverts_the_check_values():
    duplex = structure("duplex", completeness=0.2)
    assert duplex.least_completeness("mttf_hours", 4672.727) == pytest.approx(0.9, abs=1e-7)
    for measure, target in ("reliability", 0.978958), ("availability", 0.997846):
        least = duplex.least_completeness(measure, target, mission_hours=100)
        assert least == pytest.approx(0.9, abs=1e-4)


def test_a_target_may_need_no_control_or_all_or_be_out_of_reach():
    duplex = structure("duplex")
    assert duplex.least_completeness("mttf_hours", 400) == 0
    assert duplex.least_completeness("mttf_hours", 51500) == pytest.approx(1)
    assert duplex.least_completeness("mttf_hours", 51501) is None


def test_fallible_control_can_cost_more_than_it_gains():
    single = structure("single", control_failure_rate=0.0002, false_alarm_rate=0.02)
    assert single.mttf_hours == pytest.approx(1 / 0.0212)
    assert single.with_ideal_control() == structure("single")
    assert single.without_control().at(100).availability == pytest.approx(math.exp(-0.1))
    assert single.at(100).availability < math.exp(-0.1)


def test_false_alarms_are_never_hidden():
    alarms_only = structure("single", failure_rate=0, completeness=0, false_alarm_rate=0.025)
    assert alarms_only.at(1e5).availability == pytest.approx(0.1 / 0.125)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: structure("quadruplex"), "unknown kind 'quadruplex'"),
        (lambda: replace(structure("single"), completeness=1.1), "completeness must lie between"),
        (lambda: structure("single", failure_rate=math.nan), "failure_rate must be finite"),
        (lambda: structure("single").at(-1), "hours must be finite"),
        (lambda: structure("single").least_completeness("reliability", 0.9), "needs mission_hours"),
        (lambda: MarkovChain(["a"], {("a", "b"): 1}, up=["a"]), "unknown state 'b'"),
        (lambda: MarkovChain(["a", "b"], {("a", "b"): -1}, up=["a"]), "rate from 'a' to 'b'"),
        (lambda: MarkovChain(["a", "b"], {}, up=["b"]), "must be up"),
        (lambda: MarkovChain(["a", "b"], {}, up="a"), "give a list"),
    ],
)
def test_wrong_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()

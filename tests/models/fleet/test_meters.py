import numpy as np
import pytest

from fieldready.models.fleet.meters import Verdict, clean_readings

GONE = np.nan


def clean(readings, days=None, machine=None):
    size = len(readings)
    return clean_readings(
        np.zeros(size, int) if machine is None else np.array(machine),
        np.arange(size) * 2 if days is None else np.array(days),
        np.array(readings, float),
        work_before=np.zeros(size),
        most_a_day=24,
    )


@pytest.mark.parametrize(
    ("typed", "totals"),
    [
        ([8777, 88009, 8809], [8777, GONE, 8809]),
        ([8777, 880, 8809], [8777, GONE, 8809]),
        ([88009, 8809, 8820], [GONE, 8809, 8820]),
        ([8777, 8809, 88209], [8777, 8809, GONE]),
        ([8777, 880, 881, 8820, 8830], [8777, GONE, GONE, 8820, 8830]),
        ([8809, 12, 20], [8809, 8821, 8829]),
        ([8800, 8809, 0, 12, 20], [8800, 8809, GONE, 8821, 8829]),
        ([8777, 8809, 12], [8777, 8809, GONE]),
        ([8777, 0, 1, 8809], [8777, GONE, GONE, 8809]),
        ([1, 1, 1, 8777, 8785], [GONE, GONE, GONE, 8777, 8785]),
        ([0, 8, 16], [0, 8, 16]),
        ([0, 0, 0], [GONE, GONE, GONE]),
        ([100, 110, 400, 130, 140], [100, 110, GONE, 130, 140]),
        ([1234.6, 1234, 1240], [1234.6, 1234.6, 1240]),
        ([10, 20, 30, 5000, 5010, 5020], [10, 20, 30, 30, 40, 50]),
    ],
)
def test_typos_placeholders_and_new_meters_invent_no_hours(typed, totals):
    assert clean(typed).total == pytest.approx(totals, nan_ok=True)


def test_a_typo_that_the_winter_makes_possible_is_caught_by_the_readings_after_it():
    found = clean([8770, 8777, 9800, 8809, 8815], days=[0, 1, 180, 181, 182])
    assert found.total == pytest.approx([8770, 8777, GONE, 8809, 8815], nan_ok=True)


def test_the_next_machine_is_no_new_meter():
    found = clean([8800, 8809, 12, 20], machine=[0, 0, 1, 1])
    assert list(found.verdict) == [Verdict.KEPT] * 4


@pytest.mark.parametrize("seed", range(20))
def test_the_true_hours_survive_scattered_faults_and_a_new_meter(seed):
    random = np.random.default_rng(seed)
    true = 3000 + random.uniform(4, 14, 300).cumsum().round()
    typed, change = true.copy(), random.integers(50, 250)
    typed[change:] -= true[change - 1]
    far_from_change = np.flatnonzero(np.abs(np.arange(300) - change) > 15)
    faulty = random.choice(far_from_change[1:-1], 12, replace=False)
    typed[faulty] = np.choose(random.integers(3, size=12), [typed[faulty] * 10, 0, 1])
    true[faulty] = GONE
    assert clean(typed, days=np.arange(300)).total == pytest.approx(true, nan_ok=True)

import numpy as np
import pytest

from fieldready.models.fleet.usage import MICRO, Readings, UsageLog, WorkLog
from fieldready.models.life.data.positions import assign_positions

TEN_DAYS = dict.fromkeys(range(10), 10)


def log_of(work=None, readings=()):
    """One machine: work by day, and (day, total, taken at the day's end) readings."""
    work = work or {}
    days, micro = np.array(list(work), int), np.array(list(work.values()), int) * MICRO
    day, total, at_end = (
        np.array(column) for column in list(zip(*readings, strict=True)) or [[]] * 3
    )
    return UsageLog(
        WorkLog(1, np.zeros(len(work), int), days, micro),
        Readings(
            np.zeros(len(day), int), day.astype(int), total.astype(float), at_end.astype(bool)
        ),
    )


def at(method, day, share=0.5):
    return method(np.array([0]), np.array([day]), share)[0]


def test_an_event_gets_the_earlier_days_and_half_of_its_own():
    log = log_of(TEN_DAYS)
    assert [at(log.usage_at, day) for day in (-3, 0, 3, 30)] == [0, 5, 35, 100]


def test_a_reading_within_its_days_work_moves_nothing_else():
    log = log_of(TEN_DAYS, [(3, 32, False)])
    assert (log.start[0], at(log.usage_at, 6), at(log.usage_at, 9, 1)) == (0, 65, 100)


def test_a_reading_far_above_the_work_shows_a_machine_in_mid_life():
    log = log_of(TEN_DAYS, [(3, 2035, False)])
    assert (log.start[0], at(log.usage_at, 9, 1), at(log.work_by, 9, 1)) == (2000, 2100, 100)


def test_work_is_stretched_to_meet_a_meter_that_runs_fast():
    log = log_of(TEN_DAYS, [(4, 60, True), (9, 120, True)])
    assert (log.start[0], at(log.usage_at, 2), at(log.usage_at, 7)) == (0, 30, 90)
    assert at(log.work_by, 9, 1) == 100


def test_readings_alone_are_joined_by_straight_lines():
    log = log_of(readings=[(0, 500, True), (10, 600, True)])
    assert (log.start[0], at(log.usage_at, 3), at(log.work_by, 10, 1)) == (500, 525, 100)


def test_a_log_may_turn_from_work_to_readings():
    log = log_of(TEN_DAYS, [(9, 100, True), (19, 150, True)])
    assert (at(log.work_by, 14, 1), at(log.work_by, 19, 1)) == (125, 150)


def test_a_log_may_turn_from_readings_to_work():
    log = log_of(TEN_DAYS, [(-11, 400, True), (-1, 480, True), (9, 580, True)])
    assert (log.start[0], at(log.work_by, 9, 1), at(log.usage_at, 4, 1)) == (400, 180, 530)


@pytest.mark.parametrize("seed", range(30))
def test_usage_never_falls_and_meets_every_reading(seed):
    random = np.random.default_rng(seed)
    work = {int(day): int(random.integers(12)) for day in np.flatnonzero(random.random(40) < 0.5)}
    days = np.flatnonzero(random.random(60) < 0.15) - 10
    totals = 500 + random.uniform(0, 60, len(days)).cumsum()
    log = log_of(work, [(d, total, True) for d, total in zip(days, totals, strict=True)])
    for method in (log.usage_at, log.work_by):
        assert np.diff([at(method, day) for day in range(-15, 55)]).min() > -1e-9
    assert [at(log.usage_at, day, 1) for day in days] == pytest.approx(totals)


@pytest.mark.parametrize("seed", range(20))
def test_an_unnamed_removal_takes_the_oldest_part(seed):
    random = np.random.default_rng(seed)
    named = np.where(random.random(60) < seed / 25, random.integers(4, size=60), -1)
    group = np.sort(random.integers(5, size=60))
    taken = assign_positions(group, named, np.full(60, 4))
    fitted_at = {}
    for moment, (machine, name, position) in enumerate(zip(group, named, taken, strict=True)):
        ages = [fitted_at.get((machine, p), -1) for p in range(4)]
        assert position == (name if name >= 0 else ages.index(min(ages)))
        fitted_at[machine, position] = moment

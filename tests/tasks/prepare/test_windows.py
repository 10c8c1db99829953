"""Rates and lives count only the usage during which failures were being written down."""

from datetime import date, timedelta

import pytest

from fieldready.schemas.errors import UsageError
from support import daily_hours, logs_of, one_row, rows

WINDOWS = "SELECT from_date::VARCHAR, to_date::VARCHAR, usage, basis FROM observation_windows"


def seasons(*years):
    """Machine A works 100 h in each."""
    return {f"work_{year}": daily_hours("A", start=f"{year}-04-01") for year in years}


def pump_failures(*years):
    lines = [f"A,{year}-04-{day:02d},pump" for year in years for day in range(1, 11)]
    return "\n".join(["machine_id,date,component", *lines])


def test_a_failure_log_that_begins_late_and_ends_early_is_inferred_and_can_be_overruled(tmp_path):
    logs = {**seasons(*range(2015, 2026)), "failures": pump_failures(2020, 2021, 2022, 2023)}
    inferred = logs_of(tmp_path / "inferred", **logs)
    assert rows(inferred, WINDOWS) == [("2020-01-01", "2023-12-31", 400, "inferred")]
    assert rows(inferred, "SELECT mtbf_hours FROM model_readiness WHERE season = 'all'") == [(10,)]
    assert "failure_log_ended" in {code for (code,) in rows(inferred, "SELECT code FROM doubts")}
    settings = "failures_from = 2019-04-06\nfailures_to = 2026-01-01"
    overruled = logs_of(tmp_path / "set", settings, **logs)
    assert rows(overruled, WINDOWS) == [("2019-04-06", "2025-04-10", 650, "settings")]
    assert rows(overruled, "FROM doubts WHERE code = 'silent_season'") == []


def test_a_season_with_no_failures_among_busy_ones_splits_the_window_and_the_lives(tmp_path):
    logs = logs_of(tmp_path, **seasons(2023, 2024, 2025), failures=pump_failures(2023, 2025))
    assert [window[2] for window in rows(logs, WINDOWS)] == [100, 100]
    assert rows(logs, "SELECT total_usage, n_failed FROM cohorts") == [(200, 20)]
    assert rows(logs, "SELECT entry, usage FROM lives WHERE entry > 0") == [(105, 110)]


def test_a_season_with_failures_but_no_usage_is_left_out_and_marks_the_lives(tmp_path):
    logs = logs_of(tmp_path, **seasons(2023, 2025), failures=pump_failures(2023, 2024, 2025))
    assert rows(logs, "SELECT failures, hours FROM model_readiness WHERE season = 'all'") == [
        (20, 200)
    ]
    assert rows(logs, "SELECT failed FROM part_usage WHERE season = 'all'") == [(30,)]
    assert "no usage is logged" in one_row(logs, "FROM life_fits LIMIT 1")["note"]


def test_a_cohort_may_have_dates_of_its_own(tmp_path):
    logs = logs_of(
        tmp_path,
        '[cohorts."M/belt"]\nfailures_from = 2025-04-06',
        machines="machine_id,model\nA,M",
        components="model,component,quantity\nM,belt,1\nM,pump,1",
        operations=daily_hours("A"),
        failures="machine_id,date,component\nA,2025-04-08,belt\nA,2025-04-02,pump",
    )
    assert rows(logs, "SELECT cohort, total_usage FROM cohorts") == [
        ("M/belt", 50),
        ("M/pump", 100),
    ]


def test_dates_out_of_order_are_refused(tmp_path):
    with pytest.raises(UsageError, match="failures_to lies before failures_from"):
        logs_of(tmp_path, "failures_from = 2025-01-01\nfailures_to = 2024-01-01", **seasons(2025))


@pytest.mark.parametrize(
    "future",
    [
        {"maintenance": "machine_id,date\nA,2026-09-01"},
        {"typo": "machine_id,date,hours\nA,2027-04-05,10"},
    ],
)
def test_a_date_in_the_future_does_not_move_the_day_that_results_speak_of(tmp_path, future):
    work = {f"work_{y}": daily_hours("A", days=100, start=f"{y}-04-01") for y in (2024, 2025)}
    logs = logs_of(tmp_path, **work, failures=pump_failures(2024, 2025), **future)
    assert rows(logs, "SELECT today::VARCHAR FROM today") == [("2025-07-09",)]
    assert rows(logs, "SELECT horizon FROM spares_forecast") == [(1000,)]


def test_the_off_season_between_yearly_readings_is_no_silence(tmp_path):
    readings = [f"A,{2022 + n}-11-30,{1000 * n}" for n in range(3)]
    failures = [
        f"A,{year}-{month}-{day}" for year in (2023, 2024) for month in "67" for day in range(1, 31)
    ]
    logs = logs_of(
        tmp_path,
        operations="\n".join(["machine_id,date,hour_meter", *readings]),
        failures="\n".join(["machine_id,date", *failures]),
    )
    pooled = "SELECT hours, failures, status FROM model_readiness WHERE season = 'all'"
    assert rows(logs, pooled) == [(2000, 120, "no_repair_times")]
    assert rows(logs, "FROM doubts WHERE code = 'silent_season'") == []


def test_failures_dated_in_a_batch_leave_their_season_whole_and_a_late_start_does_not(tmp_path):
    """Each machine is a model of its own, and works April to September of each of its years."""
    batch = [date(2025, 9, 30)] * 40
    since_july = [date(2024, 7, 1) + timedelta(n) for n in range(0, 92, 2)]
    all_2025 = [date(2025, 4, 1) + timedelta(n) for n in range(0, 183, 2)]
    failures = {
        "ONCE": batch,
        "YEARLY": batch + [date(2024, 9, 20 + n % 10) for n in range(40)],
        "LATE": since_july + all_2025,
        "STEADY": [date(2024, 4, 1), *all_2025],
    }
    lines = [f"{name},{day}" for name, days in failures.items() for day in days]
    logs = logs_of(
        tmp_path,
        machines="\n".join(["machine_id,model", *(f"{name},{name}" for name in failures)]),
        work_2024=daily_hours("YEARLY", "LATE", "STEADY", days=183, start="2024-04-01"),
        work_2025=daily_hours(*failures, days=183),
        failures="\n".join(["machine_id,date", *lines]),
    )
    watched = dict(rows(logs, "SELECT machine_id, usage FROM observation_windows"))
    assert watched == {"ONCE": 1830, "YEARLY": 3660, "LATE": 920 + 1830, "STEADY": 3660}

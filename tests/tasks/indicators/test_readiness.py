"""Readiness and control, against cases worked by hand."""

import math

import pytest

from fieldready.tasks.prepare.windows.windows import find_windows
from support import daily_hours, logs_of, one_row, rows


def readiness(workspace, season="all", machine="A"):
    return one_row(
        workspace, f"FROM machine_readiness WHERE machine_id = '{machine}' AND season = '{season}'"
    )


def assert_has(row, **expected):
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_every_indicator_follows_its_definition(tmp_path):
    workspace = logs_of(
        tmp_path,
        "mission_hours = 8",
        machines="machine_id,model\nA,M\nB,M",
        operations=daily_hours("A", "B"),
        failures="""
            machine_id,date,component,cause,repair_hours,waiting_hours
            A,2025-04-02,pump,technical,2,20
            A,2025-04-03,pump,technical,4,
            A,2025-04-04,belt,technical,,
            A,2025-04-05,,technological,1,
        """,
        maintenance="machine_id,date,duration_hours\nA,2025-04-06,5",
    )
    assert_has(
        readiness(workspace),
        hours=100,
        failures=4,
        technical_rate=0.03,
        technological_rate=0.01,
        repairs_missing=1,
        mtbf_hours=25,
        mttr_hours=2.5,
        readiness=100 / 110,
        operational_readiness=100 / 110 * math.exp(-0.32),
        technical_utilisation=100 / 115,
        availability_with_waiting=100 / 130,
        status="ok",
    )
    faultless = readiness(workspace, machine="B")
    assert_has(faultless, readiness=1, mtbf_hours=None, status="no_failures")
    assert 0 < faultless["readiness_low"] < 100 / 102.5
    assert_has(one_row(workspace, "FROM model_readiness WHERE season = 'all'"), readiness=200 / 210)
    assert_has(
        one_row(workspace, "FROM component_downtime WHERE rank = 1"),
        component="pump",
        downtime_share=0.6,
        readiness_gain=200 / 204 - 200 / 210,
    )


def test_seasons_that_span_two_years_give_the_changing_flow_check_value(tmp_path):
    workspace = logs_of(
        tmp_path,
        'season_start = "09-01"',
        operations=daily_hours("A", days=20, start="2025-08-22"),
        failures="""
            machine_id,date,repair_hours
            A,2025-08-31,2
            A,2025-09-01,3
            A,2025-09-05,5
        """,
    )
    assert_has(readiness(workspace, "2024/25"), hours=100, failures=1)
    assert_has(readiness(workspace, "2025/26"), hours=100, failures=2)
    assert_has(readiness(workspace), readiness=200 / 210, changing_flow_readiness=150 / 156)


def test_overlapping_orders_are_one_stop_and_an_open_order_has_no_end(tmp_path):
    workspace = logs_of(
        tmp_path,
        operations=daily_hours("A"),
        failures="""
            machine_id,date,started_at,ended_at
            A,2025-04-02,2025-04-02 09:00,2025-04-02 10:00
            A,2025-04-02,2025-04-02 08:00,2025-04-02 16:00
            A,2025-04-02,2025-04-02 15:00,2025-04-02 18:00
            A,2025-04-05,2025-04-05 08:00,2025-04-05 10:00
            A,2025-04-09,2025-04-09 08:00,
        """,
    )
    assert_has(readiness(workspace), failures=3, repairs_missing=1, repair_hours=10 + 2 + 6)


def test_no_repair_time_at_all_gives_no_readiness(tmp_path):
    workspace = logs_of(
        tmp_path, operations=daily_hours("A"), failures="machine_id,date\nA,2025-04-02"
    )
    assert_has(readiness(workspace), mtbf_hours=100, readiness=None, status="no_repair_times")


def test_a_season_of_work_with_no_failure_log_is_noticed(tmp_path):
    last_year = daily_hours("A", start="2024-04-01")
    failures = [f"A,2025-04-{day:02d}" for day in range(1, 11)]
    workspace = logs_of(
        tmp_path,
        old=last_year,
        new=daily_hours("A"),
        failures="\n".join(["machine_id,date", *failures]),
    )
    workspace.perform(find_windows)
    notice = one_row(workspace, "FROM notices WHERE code = 'season_without_failures'")
    assert "season 2024" in notice["message"]


CATALOGUE = """
    model,component,monitored,ambiguity_group,mtbf_hours
    M,a,yes,,2500
    M,b,yes,g,3333.3333333333
    M,c,yes,g,5000
    M,d,no,,10000
"""


def test_the_catalogue_alone_gives_the_control_check_values(tmp_path):
    workspace = logs_of(tmp_path, "target_readiness = 0.98", components=CATALOGUE)
    assert_has(
        one_row(workspace, "FROM model_control"),
        completeness_by_count=0.75,
        completeness_by_rate=0.9,
        rate_source="catalogue",
        mean_units_pulled=14 / 9,
        readiness_before_service=0.969020,
        longest_service_interval_hours=110,
    )
    assert dict(rows(workspace, "SELECT units, share FROM control_depth")) == pytest.approx(
        {1: 4 / 9, 2: 5 / 9}
    )
    assert_has(one_row(workspace, "FROM sensor_priorities"), component="d", completeness_gain=0.1)


def test_field_failures_take_over_from_the_catalogue(tmp_path):
    failures = [f"A,2025-04-0{day},a,onboard" for day in range(1, 7)]
    failures += ["A,2025-04-07,d,operator", "A,2025-04-08,d,"]
    workspace = logs_of(
        tmp_path,
        machines="machine_id,model\nA,M",
        components=CATALOGUE,
        operations=daily_hours("A", days=100),
        failures="\n".join(["machine_id,date,component,detected_by", *failures]),
    )
    rates = {"a": 6 / 1000, "b": 1 / 4333.3333333333, "c": 1 / 6000, "d": 3 / 11000}
    found = rows(workspace, "SELECT component, failure_rate FROM component_rates")
    assert dict(found) == pytest.approx(rates)
    assert_has(
        one_row(workspace, "FROM control_completeness WHERE season = '2025'"),
        completeness_by_rate=1 - rates["d"] / sum(rates.values()),
        completeness_observed=6 / 7,
        rate_source="blended",
        status="ok",
    )


def test_a_component_that_was_logged_later_has_only_the_hours_since(tmp_path):
    logs = logs_of(
        tmp_path,
        '[cohorts."M/hose"]\nfailures_from = 2025-04-21',
        operations=daily_hours("A", days=50),
        machines="machine_id,model\nA,M",
        components="model,component,quantity\nM,hose,1\nM,pump,1",
        failures="""
            machine_id,date,component
            A,2025-04-05,pump
            A,2025-04-10,hose
            A,2025-04-25,hose
            A,2025-05-10,hose
        """,
    )
    rates = rows(logs, "SELECT component, failures, hours, failure_rate FROM component_rates")
    assert rates == [("hose", 2, 300, 2 / 300), ("pump", 1, 500, 1 / 500)]

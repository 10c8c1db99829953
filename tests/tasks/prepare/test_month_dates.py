"""Failures and services that are dated only by their month."""

from datetime import date

from support import daily_hours, logs_of, rows


def test_a_failures_own_reading_counts_between_monthly_readings(tmp_path):
    readings = [f"B1,2023-0{month},{50000 + 4000 * month}" for month in range(1, 9)]
    logs = logs_of(
        tmp_path,
        odometer="\n".join(["Vehicle,Date,Odometer", *readings]),
        failures="Vehicle,Date,Component,Odometer\nB1,2023-05,engine,68500",
    )
    lives = rows(logs, "SELECT usage, failed FROM lives ORDER BY failed DESC")
    assert (lives, rows(logs, "FROM rejected_rows")) == ([(68500, True), (13500, False)], [])


def test_a_reading_places_the_failure_among_daily_readings(tmp_path):
    readings = [f"A,2025-04-{day:02},{1000 + 10 * day}" for day in range(1, 31)]
    logs = logs_of(
        tmp_path,
        operations="\n".join(["machine_id,date,hour_meter", *readings]),
        failures="machine_id,date,hour_meter\nA,2025-04,1035\nA,2025-04,1270",
    )
    days = rows(logs, "SELECT date FROM failures ORDER BY date")
    assert days == [(date(2025, 4, 4),), (date(2025, 4, 27),)]
    assert rows(logs, "SELECT usage FROM event_usage ORDER BY usage") == [(1035,), (1270,)]


def test_readings_of_one_month_count_with_no_other_log(tmp_path):
    lines = "A,2025-03,900\nA,2025-04,1400\nA,2025-04,1100\nA,2025-05,1500"
    logs = logs_of(tmp_path, failures="machine_id,date,hour_meter\n" + lines)
    found = rows(logs, "SELECT usage FROM event_usage WHERE has_reading ORDER BY usage")
    assert found == [(900,), (1100,), (1400,), (1500,)]


def test_lines_of_one_month_are_separate_stops_and_as_unsure_as_its_usage(tmp_path):
    logs = logs_of(
        tmp_path,
        machines="machine_id,commissioned_on\nA,2025-04-20",
        operations=daily_hours("A", start="2025-04-21"),
        failures="machine_id,date,component,repair_hours\nA,2025-04,belt,2\nA,2025-04,pump,2",
        maintenance="machine_id,date,component\nA,2025-04,belt",
    )
    assert rows(logs, "SELECT count(*) FROM joined_stops") == [(3,)]
    assert rows(logs, "SELECT DISTINCT outside_log, record_usage FROM event_usage") == [(0, 100)]

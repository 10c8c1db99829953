"""Lines join into stops on evidence, and on nothing else."""

import random

import pytest

from support import daily_hours, logs_of, one_row, rows

HEADER = "machine_id,date,component,position,repair_hours,record_id,hour_meter"
# Each machine is a case: its lines, and the downtime of each stop that they make.
CASES = {
    "times_differ": (["04-02,pump,,2,,", "04-02,belt,,3,,"], [2, 3]),
    "days_differ": (["04-02,pump,,2,,", "04-03,belt,,2,,"], [2, 2]),
    "no_times": (["04-02,pump,,,,", "04-02,belt,,,,"], [None, None]),
    "same_part_again": (["04-02,pump,,2,,", "04-02,pump,,2,,", "04-02,belt,,2,,"], [2, 2]),
    "orders_differ": (["04-02,pump,,2,W1,", "04-02,belt,,2,W2,"], [2, 2]),
    "readings_differ": (["04-02,pump,,2,,12", "04-02,belt,,2,,18"], [2, 2]),
    "time_repeated": (["04-02,pump,,2,,", "04-02,belt,1,2,,", "04-02,belt,2,2,,"], [2]),
    "order_of_stages": (["04-02,pump,,2,W1,", "04-03,pump,,2,W1,", "04-03,belt,,1,W1,"], [5]),
    "order_repeats_time": (["04-02,pump,,4,W1,", "04-03,belt,,4,W1,", "04-03,hose,,,W1,"], [4]),
    "order_twice": (["04-02,pump,,4,W1,", "04-02,belt,,1,W1,"] * 2, [5]),
    "number_used_again": (["04-02,pump,,4,W1,", "06-20,belt,,1,W1,"], [4, 1]),
}


@pytest.mark.parametrize("seed", range(2))
def test_lines_join_on_evidence_in_any_order(tmp_path, seed):
    lines = [f"{name},2025-{line}" for name, (own, _) in CASES.items() for line in own]
    random.Random(seed).shuffle(lines)
    logs = logs_of(
        tmp_path, operations=daily_hours(*CASES, days=100), failures="\n".join([HEADER, *lines])
    )
    found = "SELECT machine_id, list(downtime_hours ORDER BY date, downtime_hours) FROM stops"
    assert dict(rows(logs, f"{found} GROUP BY 1")) == {
        name: hours for name, (_, hours) in CASES.items()
    }
    assert rows(logs, "FROM rejected_rows") == []


def test_an_order_of_several_lines_in_two_exports_counts_once(tmp_path):
    header = "machine_id,date,record_id,component,repair_hours,cost\n"
    order = "A,2025-04-02,W1,pump,3,100\nA,2025-04-02,W1,belt,3,20"
    logs = logs_of(
        tmp_path,
        operations=daily_hours("A"),
        failures_april=header + order,
        failures_year=header + order + "\nA,2025-04-02,W1,hose,3,5",
    )
    assert rows(logs, "SELECT downtime_hours, cost, n_lines FROM stops") == [(3, 125, 3)]


def test_a_service_during_a_breakdown_adds_only_the_time_beyond_it(tmp_path):
    header = "machine_id,date,started_at,ended_at\n"
    logs = logs_of(
        tmp_path,
        operations=daily_hours("A"),
        failures=header + "A,2025-04-02,2025-04-02 08:00,2025-04-02 12:00",
        maintenance=header + "A,2025-04-02,2025-04-02 11:00,2025-04-02 14:00",
    )
    row = one_row(logs, "FROM machine_readiness WHERE season = 'all'")
    assert (row["failures"], row["repair_hours"], row["maintenance_hours"]) == (1, 4, 2)
    assert rows(logs, "SELECT planned, downtime_hours FROM stops") == [(False, 6)]


def test_one_belt_breaks_and_the_set_is_changed_by_either_log(tmp_path):
    logs = logs_of(
        tmp_path,
        machines="machine_id,model\nA,M\nB,M",
        components="model,component,quantity\nM,belt,4",
        operations=daily_hours("A", "B"),
        failures="machine_id,date,component,quantity,failed_quantity\nA,2025-04-03,belt,4,1\nB,2025-04-03,belt,,",
        maintenance="machine_id,date,component,quantity,duration_hours\nB,2025-04-03,belt,4,3",
    )
    ended = "SELECT machine_id, ending, sum(count) FROM lives WHERE usage = 25 GROUP BY ALL"
    assert sorted(rows(logs, ended)) == [
        (m, *end) for m in "AB" for end in (("failure", 1), ("planned", 3))
    ]
    assert rows(logs, "SELECT failed, planned FROM part_usage WHERE season = 'all'") == [(2, 6)]
    assert rows(logs, "SELECT downtime_hours FROM stops") == [(None,), (3,)]


def test_impossible_hours_are_set_aside_and_a_true_long_repair_is_not(tmp_path):
    logs = logs_of(
        tmp_path,
        days=daily_hours("A", "B") + "\nB,2025-05-20,10",
        totals="machine_id,date,hours\nC,2025-03-31,200\nC,2025-04-30,2000\nC,2025-05-31,300",
        failures="machine_id,date,repair_hours\nA,2025-04-02,200\nB,2025-04-10,900\nB,2025-05-20,99999",
    )
    assert rows(logs, "SELECT downtime_hours FROM stops") == [(None,), (900,), (None,)]
    assert rows(logs, "SELECT file, row_number FROM rejected_rows") == [("totals.csv", 3)]
    marked = "SELECT status FROM machine_readiness WHERE machine_id = 'B' AND season = 'all'"
    assert rows(logs, marked) != [("ok",)]


def test_failures_on_one_day_make_no_life_of_length_zero(tmp_path):
    failures = ["A,2025-04-03,pump,"] * 2 + ["B,2025-04-03,pump,25"] * 2
    logs = logs_of(
        tmp_path,
        operations=daily_hours("A", "B", hours=9),
        failures="\n".join(["machine_id,date,component,hour_meter", *failures]),
    )
    failed = "SELECT machine_id, usage FROM lives WHERE failed ORDER BY ALL"
    assert rows(logs, failed) == [("A", 3), ("A", 22.5), ("B", 25)]


def test_stop_times_with_no_usage_log_give_calendar_availability(tmp_path):
    logs = logs_of(
        tmp_path,
        failures="machine_id,date,repair_hours,waiting_hours\nA,2025-04-01,10,2\nA,2025-04-10,12,",
    )
    row = one_row(logs, "FROM machine_readiness WHERE season = 'all'")
    assert (row["calendar_availability"], row["readiness"]) == (pytest.approx(0.9), None)


def test_parts_changed_by_the_hundred_thousand_are_counted_but_not_followed(tmp_path):
    failures = [f"M{n},2025-04-03,rivet,100000" for n in range(200)]
    logs = logs_of(tmp_path, failures="\n".join(["machine_id,date,component,quantity", *failures]))
    assert rows(logs, "SELECT failed FROM part_usage WHERE season = 'all'") == [(20_000_000,)]
    assert rows(logs, "FROM lives") == []
    assert "1,000 at a time" in one_row(logs, "FROM notices WHERE code = 'bulk_part'")["message"]

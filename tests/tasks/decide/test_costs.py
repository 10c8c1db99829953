"""Money is plain sums, and different currencies are never added."""

import pytest

from support import daily_hours, logs_of, one_row, rows

WORK = {
    "machines": "machine_id,model\nA,M\nB,M",
    "work_2024": daily_hours("A", start="2024-04-01"),
    "work_2025": daily_hours("A", "B"),
}


def test_costs_by_machine_part_season_and_hour(tmp_path):
    logs = logs_of(
        tmp_path,
        'currency = "грн"\ndowntime_cost_per_hour = 50',
        **WORK,
        failures="""
            machine_id,date,component,quantity,repair_hours,waiting_hours,cost,record_id
            A,2023-05-01,belt,1,1,,70,
            A,2024-04-02,belt,2,2,,200,
            A,2025-04-02,belt,1,4,2,100,W1
            A,2025-04-02,pump,1,4,2,900,W1
            A,2025-04-09,pump,1,,,-100,
        """,
        maintenance="machine_id,date,duration_hours,cost\nA,2025-04-05,3,300 ₴",
    )
    money = "season, cost, currency, cost_per_hour, downtime_hours, downtime_cost"
    assert rows(logs, f"SELECT machine_id, {money} FROM machine_costs") == [
        ("A", "2023", 70, "UAH", None, 1, 50),
        ("A", "2024", 200, "UAH", 2, 2, 100),
        ("A", "2025", 1200, "UAH", 12, 6, 300),
        ("A", "all", 1470, "UAH", 7, 9, 450),
        ("B", "2025", None, None, None, None, None),
        ("B", "all", None, None, None, None, None),
    ]
    assert rows(
        logs, f"SELECT component, failed, {money} FROM part_usage WHERE season = '2025'"
    ) == [
        ("belt", 1, "2025", 100, "UAH", 0.5, 3, 150),
        ("pump", 2, "2025", 800, "UAH", 4, 3, 150),
    ]


@pytest.mark.parametrize(
    ("other", "sums", "remedy"),
    [("€40", "40.00 EUR; 1,140.00 USD", "Convert"), ("40", "1,140.00 USD; 40.00", "Set currency")],
)
def test_mixed_currencies_are_never_added(tmp_path, other, sums, remedy):
    logs = logs_of(
        tmp_path,
        **WORK,
        failures='machine_id,date,cost\nA,2025-04-02,"$1,140.00"\nB,2025-04-02,$5\nB,2025-04-03,6',
        maintenance=f"machine_id,date,cost\nA,2025-04-05,{other}",
    )
    mixed = one_row(logs, "FROM machine_costs WHERE machine_id = 'A' AND season = 'all'")
    assert (mixed["cost"], mixed["cost_per_hour"], sums in mixed["note"]) == (None, None, True)
    plain = one_row(logs, "FROM machine_costs WHERE machine_id = 'B' AND season = 'all'")
    assert (plain["cost"], plain["currency"], plain["note"]) == (11, "USD", None)
    assert remedy in one_row(logs, "FROM notices WHERE code = 'mixed_currencies'")["message"]


def test_hours_from_before_costs_were_written_down_are_not_free(tmp_path):
    logs = logs_of(
        tmp_path, **WORK, failures="machine_id,date,component,cost\nA,2025-04-02,belt,500"
    )
    pooled = "SELECT hours, cost_per_hour FROM {} WHERE season = 'all' AND cost > 0"
    assert rows(logs, pooled.format("machine_costs")) == [(200, 5)]
    assert rows(logs, pooled.format("part_usage")) == [(300, 2.5)]

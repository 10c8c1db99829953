from datetime import date

import pytest
from pandera.errors import SchemaErrors

from fieldready.schemas.inputs import EVENT_KINDS, INPUTS

D1, D2 = "2025-05-01", "2025-05-02"


@pytest.mark.parametrize(
    ("header", "good", "bad", "column"),
    [
        ("machine_id,date_from,date,hours", f"A,{D1},{D1},1", f"A,{D2},{D1},1", "date_from"),
        ("machine_id,date_from,date,hours", f"A,{D1},{D2},48", f"A,{D1},{D2},49", "hours"),
        ("machine_id,commissioned_on,retired_on", f"A,{D1},{D1}", f"B,{D2},{D1}", "retired_on"),
        ("machine_id,date,hours", f"A,{D1},1", ",never,-1", "machine_id"),
        ("usage,failed", "0,1", "-1,1", "usage"),
        ("usage,failed", "1,F", "1,maybe", "failed"),
        ("usage,failed,entry", "5,1,5", "5,1,6", "entry"),
        ("usage,failed,usage_to", "5,1,6", "5,1,4", "usage_to"),
        ("usage,failed,usage_to", "5,0,", "5,0,6", "usage_to"),
        ("usage_from,usage_to,failed,suspended", "0,5,1,0", "5,5,1,0", "usage_to"),
        ("usage_from,usage_to,failed,suspended", "0,5,1,0", "5,6,1,", "suspended"),
        ("model,component,quantity", "K,x,100000", "K,y,100001", "quantity"),
    ],
)
def test_a_bad_row_is_rejected_once_at_its_first_bad_column(read, header, good, bad, column):
    sheet = read(f"{header}\n{good}\n{bad}\n")
    assert (sheet["row_number"], sheet.rejected) == ([2], [(3, column)])


@pytest.mark.parametrize(
    ("kind", "columns", "check", "reason"),
    [
        (
            "machines",
            {"machine_id": "AB", "commissioned_on": [D1, D2], "retired_on": [None, D1]},
            "retired_on_before",
            "It is before commissioned_on.",
        ),
        (
            "operations",
            {"machine_id": "AB", "date_from": [None, D2], "date": [D1, D1], "hours": [1, 0]},
            "date_from_after",
            "It is after date.",
        ),
        (
            "operations",
            {"machine_id": "AB", "date_from": [D1, D1], "date": [D2, D2], "hours": [48, 49]},
            "hours_too_long_for_period",
            "It is over 24 h a day from date_from to date.",
        ),
        (
            "operations",
            {"machine_id": "AB", "date": [D1, D1], "hours": [8, 25]},
            "hours_too_long_for_a_day",
            "It is over 24 h in a daily log.",
        ),
        (
            "failures",
            {"machine_id": "AB", "date": [D1, D1], "started_at": [D2, D2], "ended_at": [None, D1]},
            "ended_at_before",
            "It is before started_at.",
        ),
        (
            "lifetimes",
            {"usage": [5, 5], "failed": [True, True], "entry": [None, 6]},
            "entry_above",
            "It is above usage.",
        ),
        (
            "lifetimes",
            {"usage": [5, 5], "failed": [True, True], "usage_to": [None, 4]},
            "usage_to_below",
            "It is below usage.",
        ),
        (
            "lifetimes",
            {"usage": [5, 5], "failed": [False, False], "usage_to": [5, 6]},
            "usage_to_interval_without_failure",
            "Only a failure can lie between",
        ),
        (
            "life_intervals",
            {"usage_from": [0, 5], "usage_to": [5, 5], "failed": [1, 1], "suspended": [0, 0]},
            "usage_to_not_above",
            "It is not above usage_from.",
        ),
    ],
)
def test_the_pandera_schema_and_the_reader_refuse_the_same_row(read, kind, columns, check, reason):
    table = INPUTS[kind]
    frame = table.frame({name: list(values) for name, values in columns.items()})
    with pytest.raises(SchemaErrors) as refusal:
        table.pandera_schema().validate(frame, lazy=True)
    cases = refusal.value.failure_cases
    assert set(zip(cases["check"], cases["index"], strict=True)) == {(check, 1)}
    sheet = read(frame[list(columns)].to_csv(index=False), kind=kind)
    if kind in EVENT_KINDS:
        assert [row for row, _ in sheet.unread] == [3]
        assert reason in sheet.notices["cell_unread"].message
    else:
        assert sheet["row_number"] == [2]
        assert [text[: len(reason)] for text in sheet.reasons] == [reason]


def test_rejected_rows_do_not_decide_whether_a_log_is_daily(read):
    sheet = read(f"machine_id,date,hours\nA,{D1},8\nB,{D1},9\nC,{D1},80\n" + "D,never,90\n" * 4)
    assert (sheet["hours"], sheet.rejected[0]) == ([8, 9], (4, "hours"))


def test_more_than_a_days_hours_are_a_slip_in_a_daily_log(read):
    sheet = read(f"machine_id,date,hours\nA,{D1},8\nA,{D2},80\nB,{D1},24\n")
    assert (sheet["hours"], sheet.rejected) == ([8, 24], [(3, "hours")])


def test_period_totals_are_accepted_with_advice(read):
    sheet = read("machine_id,date,hours\nA,2025-05-31,180\nA,2025-06-30,150\n")
    assert (sheet["hours"], sheet.warnings) == ([180, 150], ["period_totals"])
    assert "date_from" in sheet.notices["period_totals"].message


def test_readings_under_a_work_header_are_pointed_out(read):
    rows = "".join(f"A,2025-05-{day},{30 * day}\n" for day in range(25, 10, -1))
    assert read("machine_id,date,Пробіг\n" + rows).warnings == ["work_looks_like_readings"]


def test_a_row_without_usage_is_filtered_out(read):
    sheet = read(f"machine_id,date,hours,odometer\nA,{D1},,\nA,{D1},0,\nA,{D2},,\n")
    assert (sheet["hours"], sheet.filtered) == ([0], 2)
    assert "2 rows" in sheet.notices["no_usage"].message


def test_an_open_order_has_no_end(read):
    ends = ["", "open", "-", "9999-12-31", "00.00.0000", "1900-01-00"]
    rows = "".join(f"A,,{D1} 08:00,{end}\n" for end in ends)
    sheet = read("machine_id,date,started_at,ended_at\n" + rows, "failures.csv")
    assert sheet["ended_at"] == sheet["repair_hours"] == [None] * 6
    assert sheet["date"] == [date(2025, 5, 1)] * 6
    assert "6 rows" in sheet.notices["open_orders"].message


def test_repair_times_without_a_time_of_day_are_pointed_out(read):
    sheet = read(f"machine_id,started_at,ended_at\nA,{D1},{D2}\n", "failures.csv")
    assert sheet.warnings == ["repair_times_in_days"]


def test_an_interval_of_no_width_is_an_exact_life(read):
    assert read("usage,failed,usage_to\n5,1,5\n5,0,5\n5,1,7\n")["usage_to"] == [None, None, 7]

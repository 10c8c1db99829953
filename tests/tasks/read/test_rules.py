from datetime import date

import pytest

from fieldready.schemas.errors import UnreadableFile

D1, D2 = "2025-05-01", "2025-05-02"


@pytest.mark.parametrize(
    ("header", "good", "bad", "column"),
    [
        ("machine_id,date_from,date,hours", f"A,{D1},{D1},1", f"A,{D2},{D1},1", "date_from"),
        ("machine_id,date_from,date,hours", f"A,{D1},{D2},48", f"A,{D1},{D2},49", "hours"),
        ("machine_id,commissioned_on,retired_on", f"A,{D1},{D1}", f"B,{D2},{D1}", "retired_on"),
        ("machine_id,started_at,ended_at", f"A,{D1},{D1}", f"A,{D2},{D1}", "ended_at"),
        ("machine_id,date,cause", f"A,{D1},technical", f"A,{D1},wear", "cause"),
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


def test_more_than_a_days_hours_are_a_slip_in_a_daily_log(read):
    sheet = read(f"machine_id,date,hours\nA,{D1},8\nA,{D2},80\nB,{D1},24\n")
    assert (sheet["hours"], sheet.rejected) == ([8, 24], [(3, "hours")])


def test_period_totals_are_accepted_with_advice(read):
    sheet = read("machine_id,date,hours\nA,2025-05-31,180\nA,2025-06-30,150\n")
    assert (sheet["hours"], sheet.warnings) == ([180, 150], ["period_totals"])
    assert "date_from" in sheet.notices["period_totals"].message


def test_readings_under_a_work_header_are_pointed_out(read):
    rows = "".join(f"A,2025-05-{day},{5000 + 30 * day}\n" for day in range(25, 10, -1))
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


def test_units_of_life_data_are_normalised_row_by_row(read):
    sheet = read("usage,failed,entry,unit\n90,1,30,min\n2,1,1,Год.\n5,1,1,bales\n5,1,1,\n")
    assert sheet["unit"] == ["h", "h", "bales", None]
    assert (sheet["usage"], sheet["entry"]) == ([1.5, 2, 5, 5], [0.5, 1, 1, 1])


def test_all_ages_share_the_headers_unit_and_a_row_cannot_contradict_it(read):
    sheet = read("minutes,failed,entry,unit\n90,1,30,\n90,1,30,km\n")
    assert (sheet["usage"], sheet["entry"], sheet["unit"]) == ([1.5], [0.5], ["h"])
    assert sheet.rejected == [(3, "unit")]


def test_status_codes_other_than_0_and_1_are_not_half_read(read):
    text = "time,status\n5,1\n6,2\n7,2\n"
    with pytest.raises(UnreadableFile, match="values"):
        read(text)
    assert read(text, values={"failed": {"1": False, "2": True}})["failed"] == [False, True, True]


def test_f_is_a_failure_beside_s_and_false_beside_t(read):
    assert read("usage,failed\n1,F\n2,S\n")["failed"] == [True, False]
    assert read("usage,failed\n1,F\n2,T\n")["failed"] == [False, True]


def test_ids_stay_text(read):
    rows = f'007,{D1},12.0\n="008",{D1},\n1.10,{D1},13.0\n1.23E+11,{D1},\n'
    sheet = read("machine_id,date,record_id\n" + rows, "failures.csv")
    assert (sheet["machine_id"], sheet["record_id"]) == (["007", "008", "1.10"], ["12", None, "13"])
    assert sheet.rejected == [(5, "machine_id")]

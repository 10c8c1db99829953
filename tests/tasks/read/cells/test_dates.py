from datetime import date, datetime, timedelta

import pytest

from fieldready.schemas.errors import UnreadableFile

MAY_31, JUNE_1, JANUARY_6 = date(2025, 5, 31), date(2025, 6, 1), date(2025, 1, 6)


def log(*cells, header="date"):
    return f"machine_id;{header};repair_hours\n" + "".join(f"A;{cell};1\n" for cell in cells)


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-05-31", "2025/5/31", "20250531", "31.05.2025", "31.5.25", "5/31/25", "31-05-2025"),
        *("31 May 2025", "May 31st, 2025", "31-May-25", "Sat, 31 May 2025", "31 мая 2025 г."),
        *("31 травня 2025 року", "45808", "45808.75", "2025-05-31T23:30:00-05:00"),
        *("31.05.2025 8:30", "5/31/2025 11:30 PM"),
    ],
)
def test_every_spelling_gives_the_same_day(read, cell):
    assert read(log(cell))["date"] == [MAY_31]


@pytest.mark.parametrize(
    "cell", ["2025-02-30", "32.05", "13.2025", "2025", "12", "0205-05-31", "8:30", "soon", ""]
)
def test_what_is_not_a_whole_date_is_rejected(read, cell):
    assert read(log("2025-05-31", cell)).rejected == [(3, "date")]


def test_the_order_is_settled_for_the_column_not_the_cell(read):
    assert read(log("01/06/2025", "31/05/2025"))["date"] == [JUNE_1, MAY_31]
    assert read(log("01/06/2025", "05/31/2025"))["date"] == [JANUARY_6, MAY_31]


def test_an_order_that_nothing_settles_is_refused_with_the_setting_that_does(read):
    text = log("05/05/2025", "01/06/2025")
    with pytest.raises(UnreadableFile, match=r'"01/06/2025" in row 3.*day_first = true'):
        read(text)
    assert read(text, day_first=True)["date"][1] == JUNE_1
    assert read(text, day_first=False)["date"][1] == JANUARY_6


@pytest.mark.parametrize(
    "cells",
    [("31/05/2025", "05/30/2025"), ("25-05-31", "25-05-30"), ("01.06.2025", "05.13.2025")],
)
def test_dates_that_contradict_each_other_or_hide_the_year_are_refused(read, cells):
    with pytest.raises(UnreadableFile, match="day_first"):
        read(log(*cells))


def test_a_slip_among_many_dates_costs_only_its_row(read):
    assert read(log("05/31/2025", *["31/05/2025"] * 10)).rejected == [(2, "date")]
    assert read(log("01/06/2025", *["2025-05-31"] * 10)).rejected == [(2, "date")]
    assert read(log("05.13.2025", "31.05.2025", "30.05.2025")).rejected == [(2, "date")]


def test_dots_the_header_or_another_column_settle_the_order_and_say_so(read):
    for text in (
        log("01.06.2025"),
        log("01/06/2025", header="Date (dd/mm/yyyy)"),
        "machine_id,date_from,date,hours\nA,31/05/2025,01/06/2025,9\n",
    ):
        sheet = read(text)
        assert sheet["date"] == [JUNE_1] and "date_order_assumed" in sheet.notices


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %b %Y, %H:%M:%S"])
def test_any_moment_comes_back_from_any_convention(read, form):
    moments = [datetime(1999, 1, 1) + timedelta(minutes=30_030 * step) for step in range(500)]
    sheet = read(log(*(moment.strftime(form) for moment in moments), header="started_at"))
    assert sheet["started_at"] == moments
    assert sheet["date"] == [moment.date() for moment in moments]


def test_a_repair_across_a_clock_change_keeps_its_length(read):
    text = "machine_id,started_at,ended_at\nA,2025-03-30T01:00+02:00,2025-03-30T05:00+03:00"
    (row,) = read(text, "failures.csv").data
    assert row["ended_at"] - row["started_at"] == timedelta(hours=3)
    assert row["date"] == date(2025, 3, 30)


def test_bare_times_fall_on_their_rows_date(read):
    text = "Машина;Дата;Початок;Кінець\nA;31.05.2025;8:30;24:00\nA;31.05.2025;22:00;19:00\n"
    sheet = read(text, "відмови.csv")
    assert sheet["started_at"] == [datetime(2025, 5, 31, 8, 30), datetime(2025, 5, 31, 22)]
    assert (sheet["ended_at"], sheet.unread) == ([datetime(2025, 6, 1), None], [(3, "ended_at")])


def test_a_missing_year_comes_from_the_rows_around(read):
    sheet = read(log("20.12.2024", "28.12", "07.01", "15.01.2025", "7 квітня", "01.11"))
    days = [str(day) for day in sheet["date"]]
    assert days == [
        "2024-12-20",
        "2024-12-28",
        "2025-01-07",
        "2025-01-15",
        "2025-04-07",
        "2024-11-01",
    ]


def test_a_year_that_nothing_tells_is_not_guessed(read):
    assert read(log("20.03.2023", "07.04", "15.06.2025")).rejected == [(3, "date")]


@pytest.mark.parametrize(
    ("cell", "first", "last"),
    [
        *((m, "2024-02-01", "2024-02-29") for m in ("2024-02", "02.2024", "2/2024", "Feb-24")),
        *((m, "2024-02-01", "2024-02-29") for m in ("Лютий 2024 р.", "февраль 2024", "2024 Feb")),
        ("05-06.04.2025", "2025-04-05", "2025-04-06"),
        ("5–6 квітня 2025 р.", "2025-04-05", "2025-04-06"),
        ("30.12-02.01.2025", "2024-12-30", "2025-01-02"),
        ("01.04.2025 - 30.04.2025", "2025-04-01", "2025-04-30"),
    ],
)
def test_work_covers_a_month_or_a_range(read, cell, first, last):
    (row,) = read(f"machine_id;date;hours\nA;{cell};20\n").data
    assert (str(row["date_from"]), str(row["date"])) == (first, last)


def test_an_event_known_by_its_month_does_not_pass_for_dated(read):
    sheet = read("machine_id,date\nA,2023-05\nA,2023-05-15\n", "failures.csv")
    assert (sheet["date"], sheet["day_is_unknown"]) == ([date(2023, 5, 15)] * 2, [True, False])

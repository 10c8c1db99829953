"""Invented books whose headers are not known ones, or whose periods and lives are laid out anew."""

import pytest

from fieldready.schemas.errors import UnreadableFile


def test_a_book_in_which_few_headers_are_known(read):
    sheet = read(
        "Logged,Rig,Story,Mechanic,Hrs down\n"
        "2025-04-03,Plough 2,snapped 8 shares,Spring,3\n"
        "2025-04-09,Plough 2,250 hr service,Spring,2\n"
    )
    assert sheet.of("date", "machine_id", "note", "repair_hours") == [
        ("2025-04-03", "Plough 2", "snapped 8 shares", 3),
        ("2025-04-09", "Plough 2", "250 hr service", 2),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "types"),
    [
        ("Nature", ["Preventive", "Corrective"], ["Preventive", "Corrective"]),
        ("Характер работ", ["Плановый", "Аварийный"], ["Плановый", "Аварийный"]),
        ("Planned?", ["yes", "no"], ["planned", "unplanned"]),
        ("Аварійний", ["так", "ні"], ["unplanned", "planned"]),
        ("Stop type", ["Planned", "Unplanned"], ["Planned", "Unplanned"]),
        ("Kind", ["Preventive", ""], ["Preventive", None]),
        ("Priority", ["Routine", "Emergency"], [None, None]),
    ],
)
def test_a_type_of_work_is_told_by_its_values(read, header, cells, types):
    lines = "".join(f"A,2025-04-0{day},{cell}\n" for day, cell in enumerate(cells, 1))
    assert read(f"machine,date,{header}\n{lines}", "failures.csv")["work_type"] == types


@pytest.mark.parametrize("header", ["What was done", "What happened?", "Що зробили", "Что делали"])
def test_a_header_that_asks_what_was_done_is_known(read, header):
    sheet = read(f"Date,Machine,{header}\n2025-04-03,T1,250hr\n2025-04-09,T1,the usual\n")
    assert (sheet.kind, sheet["note"]) == ("failures", ["250hr", "the usual"])
    assert "told_by_values" not in sheet.notices


def test_a_column_of_round_hours_is_no_description(read):
    text = "Date,Machine,Cover\n2025-04-03,T1,500 h\n2025-04-09,T2,2000 h\n"
    assert read(text, "failures.csv")["note"] == [None, None]


def test_a_register_with_a_date_and_remarks_stays_a_register(read):
    text = "Machine,Model,Bought,Remarks\nT1,JD 6120,2019-03-01,new engine fitted\n"
    assert read(text).kind == "machines"


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        (
            "Трактор;I кв.;ІІ кв.;Итого\nМТЗ-82;50;200;250",
            [("2025-01-01", "2025-03-31", 50), ("2025-04-01", "2025-06-30", 200)],
        ),
        (
            "Machine,Q4 2023,Q1 2024\nT1,50,200",
            [("2023-10-01", "2023-12-31", 50), ("2024-01-01", "2024-03-31", 200)],
        ),
        (
            "Machine,Wk 14,Wk 15\nT1,40,30",
            [("2025-03-31", "2025-04-06", 40), ("2025-04-07", "2025-04-13", 30)],
        ),
        (
            "Machine,Feb,Mar,Q1\nT1,40,30,70",
            [("2025-02-01", "2025-02-28", 40), ("2025-03-01", "2025-03-31", 30)],
        ),
        ("Year,Week,Asset,Hours\n2024,14,A,40", [("2024-04-01", "2024-04-07", 40)]),
        ("Quarter,Month,Asset,Hours\nQ2,May,A,40", [("2025-05-01", "2025-05-31", 40)]),
        ("Quarter,Asset,Hours\n2024 Q2,A,200", [("2024-04-01", "2024-06-30", 200)]),
        (
            "Season,Machine,Hours\n2023,A,400\n2024,A,500",
            [("2023-01-01", "2023-12-31", 400), ("2024-01-01", "2024-12-31", 500)],
        ),
    ],
)
def test_weeks_quarters_and_seasons(read, text, periods):
    assert read(text, "hours 2025.csv").of("date_from", "date", "hours") == periods


@pytest.mark.parametrize(
    "header", ["Failures;Suspensions", "Наробіток до відмови, га;Наробіток без відмови, га"]
)
def test_ages_in_two_columns(read, header):
    lives = read(f"{header}\n120;400\n250;400\n310;\n").of("usage", "failed")
    assert sorted(lives) == [(120, True), (250, True), (310, True), (400, False), (400, False)]


@pytest.mark.parametrize(
    "text", ["Stage,Failures,Suspensions\n100,2,1\n200,3,4", "Part,Failed,Censored\nx,1,\nx,,1"]
)
def test_counts_and_flags_are_not_ages(read, text):
    with pytest.raises(UnreadableFile):
        read(text)


def test_an_area_of_the_machine_is_no_work(read):
    assert read("Machine,Date,Area\nA,2025-04-01,Engine\n", "failures.csv").kind == "failures"


def test_machines_over_their_dated_waybills(read):
    sheet = read(
        "Період: Квітень 2025 р.\nТранспортний засіб;Відпрацьовано, год\n"
        "МТЗ-82;18\nПодорожній лист 12 від 03.04.2025;8\nПодорожній лист 15 від 04.04.2025;10\n"
        "ХТЗ-150;7\nПодорожній лист 13 від 03.04.2025;7\nРазом;25\n"
    )
    assert sheet.of("machine_id", "date", "hours") == [
        ("МТЗ-82", "2025-04-03", 8),
        ("МТЗ-82", "2025-04-04", 10),
        ("ХТЗ-150", "2025-04-03", 7),
    ]


def test_a_daily_log_with_its_breakdowns(read_all):
    work, failures = read_all(
        "Date,Machine,Hours worked,Breakdown hours,Fault\n"
        "2025-04-01,A,8,0,none\n2025-04-02,A,5,3,hose burst\n2025-04-03,A,9,,\n"
    )
    assert work["hours"] == [8, 5, 9]
    assert failures.of("date", "repair_hours", "note") == [("2025-04-02", 3, "hose burst")]


def test_a_stop_from_one_time_of_day_to_another(read):
    sheet = read("Дата;Агрегат;Причина простою;З;По\n03.04.25;СЗ-3,6;обрив ланцюга;08:00;09:30\n")
    assert sheet.of("machine_id", "started_at", "ended_at") == [
        ("СЗ-3,6", "2025-04-03 08:00:00", "2025-04-03 09:30:00")
    ]


def test_an_odometer_with_thousands_in_a_comma_separated_file(read):
    assert read('date,machine,odometer\n2025-01-15,A,"101,000"\n')["odometer"] == [101_000]


def test_each_date_order_is_offered_where_nothing_tells(tmp_path, suggested):
    (path := tmp_path / "log.csv").write_text("date,machine,hours\n01/06/2025,A,8\n02/06/2025,A,8")
    first = suggested(path)
    assert {
        each.block.splitlines()[-1].partition("  #")[0]: str(each.outcome.rows["date"][0])
        for each in (first, *first.rivals)
    } == {"day_first = true": "2025-06-01", "day_first = false": "2025-01-06"}

"""Journals in words, through the steps. The texts are invented, and model-labelled."""

import shutil
from datetime import date, timedelta

import openpyxl
import pytest

from fieldready.warehouse.workspace import Workspace
from support import Stepwise, case_folder, daily_hours, logs_of, make_workspace, rows

STOPS = "SELECT count(*) FILTER (NOT planned), count(*) FILTER (planned) FROM stops"
USED = "SELECT component, failed, planned FROM part_usage WHERE season = 'all' ORDER BY ALL"
PARTS = "SELECT component, quantity, action, component_type FROM line_parts ORDER BY row_key, 1"

TILLER, TRACTOR = "КПС-8 (інв. 0731)", "МТЗ-82 (інв. 0102)"
JOURNAL = [
    ["Дата", "Техніка", "Несправність", "Виконані роботи", "Запчастини", "Простій, год"],
    [date(2025, 4, 2), TILLER, "Зламані лапи", "заміна 6 лап", "Лапа 270", 2],
    [date(2025, 4, 3), TRACTOR, "Планове ТО", "ТО-2, заміна оливи", "Олива, фільтр масляний", 3],
    [date(2025, 4, 5), TILLER, "Лапи", "заміна 4 лап", "лапи стрілчасті - 4 шт", 2],
    [date(2025, 4, 6), TRACTOR, "Тече РВТ", "заміна", "РВТ", 4],
    [date(2025, 4, 9), TRACTOR, "ТО-1", "мащення", "-", 1],
]
SERVICE_BOOK = (case_folder("us-hours-meter") / "logs" / "service.csv").read_text("utf-8")


def log(header, *cells):
    """Lines of machine A, one a day."""
    days = (date(2025, 4, 1) + timedelta(n) for n in range(len(cells)))
    lines = (f"A,{day},{each}" for day, each in zip(days, cells, strict=True))
    return "\n".join([f"machine_id,date,{header}", *lines])


def fleet(folder, settings="", **csv_texts):
    hours = daily_hours("A", days=60)
    return logs_of(folder, settings, machines="machine_id,model\nA,M", work=hours, **csv_texts)


def said(logs, code):
    return [text for (text,) in rows(logs, f"SELECT message FROM notices WHERE code = '{code}'")]


@pytest.mark.parametrize("name", ["журнал", "ремонти"])
def test_a_journal_in_words(tmp_path, name):
    workspace = make_workspace(tmp_path, робота=daily_hours(TRACTOR, TILLER))
    book = openpyxl.Workbook()
    for line in JOURNAL:
        book.active.append(line)
    book.save(workspace.logs / f"{name}.xlsx")
    logs = Stepwise(workspace)
    assert rows(logs, STOPS) == [(3, 2)]
    readiness = "SELECT model, failures, mtbf_hours FROM model_readiness WHERE season = 'all'"
    assert sorted(rows(logs, readiness)) == [("КПС-8", 2, 50), ("МТЗ-82", 1, 100)]
    used = [("Лапа 270", 10, 0), ("РВТ", 1, 0), ("масляний фільтр", 0, 1), ("олива", 0, 1)]
    assert rows(logs, USED) == used
    first = "SELECT planned, planned_words, words FROM text_readings WHERE source_row = 2"
    assert rows(logs, first) == [(False, "зламані", "Лапа 270")]
    assert ("олива",) not in rows(logs, "SELECT component FROM model_parts")
    assert ": 3, 6." in said(logs, "read_as_planned")[0]


def test_a_type_column_tells_services_from_failures(tmp_path):
    logs = logs_of(
        tmp_path,
        operations="""
            machine_id,date_from,date,hours
            D1,2024-03-01,2024-03-31,400
            D2,2024-03-01,2024-03-31,400""",
        work_orders="""
            Equipment_ID,Failure_Date,Repair_Time,Maintenance_Type
            D1,2024-03-03,2,Preventive
            D1,2024-03-09,6,Corrective
            D1,2024-03-17,3,Preventive
            D1,2024-03-26,2,Preventive
            D2,2024-03-05,3,Preventive
            D2,2024-03-14,8,Corrective
            D2,2024-03-22,2,Preventive
            D2,2024-03-28,4,Corrective""",
    )
    query = "SELECT failures, mtbf_hours, readiness FROM model_readiness WHERE season = 'all'"
    assert rows(logs, query) == [(3, pytest.approx(800 / 3), pytest.approx(800 / 818))]


def test_a_service_book_holds_repairs_too(tmp_path):
    logs = logs_of(tmp_path, service=SERVICE_BOOK)
    assert rows(logs, STOPS) == [(8, 4)]
    assert {("sickle section", 10, 0), ("hydraulic hose", 3, 0)} <= set(rows(logs, USED))


def test_a_kind_in_the_settings_wins_with_a_warning_and_marked_estimates(tmp_path):
    settings = """
        [[sources]]
        match = "service.csv"
        kind = "failures"
        columns = { hour_meter = "Hours", component = "Parts" }
    """
    logs = logs_of(tmp_path, settings, service=SERVICE_BOOK)
    assert rows(logs, STOPS) == [(12, 0)]
    assert ": 2, 4, 7, 11." in said(logs, "kind_overrules_words")[0]
    marking = "SELECT share, is_material FROM doubts WHERE code = 'kind_overrules_words'"
    assert rows(logs, marking) == [(pytest.approx(4 / 12, abs=1e-5), True)]
    assert ("Filters", 1, 0) in rows(logs, USED)


def test_a_line_may_name_several_parts_and_only_some_are_replaced(tmp_path):
    notes = ['"replaced 2 belts and a pulley, adjusted chain",1', "welded frame,2"]
    logs = fleet(tmp_path, failures=log("note,repair_hours", *notes))
    assert rows(logs, PARTS) == [
        ("belt", 2, "replaced", "part"),
        ("chain", None, "adjusted", "part"),
        ("pulley", None, "replaced", "part"),
        ("frame", None, "repaired", "assembly"),
    ]
    assert rows(logs, STOPS) == [(2, 0)]


def test_a_lines_own_columns_win_and_its_words_fill_the_blanks(tmp_path):
    lines = {
        "tine,,,заміна 6 лап": ("tine", 6, "replaced", "part"),
        "tine,2,repaired,replaced 6 tines": ("tine", 2, "repaired", "part"),
        "chain,,,tightened": ("chain", None, "adjusted", "part"),
        "pump,,,replaced the seal": ("pump", None, "repaired", "part"),
        "pump,,,checked - leaking": ("pump", None, "replaced", "part"),
        "pump,,,replaced by Ivan": ("pump", None, "replaced", "part"),
        "widget,,,found during scheduled inspection": ("widget", None, "replaced", "part"),
        "gearbox,,,topped up oil": ("gearbox", None, "adjusted", "part"),
        "Engine,,,": ("Engine", None, "replaced", "assembly"),
        ",,,belt slips": None,
    }
    logs = fleet(tmp_path, failures=log("component,quantity,action,note", *lines))
    assert rows(logs, PARTS) == list(filter(None, lines.values()))
    assert rows(logs, STOPS) == [(len(lines), 0)]


def test_components_give_names_and_types_before_the_glossary(tmp_path):
    components = """
        model,component,quantity,aliases,component_type
        M,Sweep 270,48,N-4305,
        M,engine,1,,
        M,filter,1,,consumable
        Other,Sweep 330,20,N-4305,"""
    logs = fleet(
        tmp_path,
        components=components,
        failures=log("note,repair_hours", "заміна 6 лап,1", "clogged air filter,1"),
        repairs=log("component,repair_hours", "n 4305,2", "engine,2"),
    )
    assert sorted(rows(logs, PARTS), key=str) == [
        ("Sweep 270", 6, "replaced", "part"),
        ("Sweep 270", None, "replaced", "part"),
        ("engine", None, "replaced", "part"),
        ("filter", None, "replaced", "consumable"),
    ]


def case(name, folder):
    return Stepwise(Workspace(shutil.copytree(case_folder(name), folder / name)))


def test_oil_that_is_written_off_is_no_failure_and_has_no_lives(tmp_path):
    logs = case("write-off-act", tmp_path)
    assert rows(logs, STOPS) == [(2, 1)]
    assert rows(logs, USED) == [("Лапа 270", 6, 0), ("Олива 15W-40", 0, 28), ("РВТ", 1, 0)]
    assert rows(logs, "SELECT sum(cost) FROM part_usage WHERE season = 'all'") == [(8110,)]
    assert rows(logs, "SELECT component FROM model_parts ORDER BY 1") == [("Лапа 270",), ("РВТ",)]


def test_a_repair_card_says_what_was_done_to_each_part(tmp_path):
    logs = case("sheet-per-machine", tmp_path)
    done = [("РВТ", None, "replaced", "part"), ("Генератор", None, "repaired", "part")]
    assert rows(logs, PARTS) == done * 2


def test_kinds_that_agree_with_the_words_raise_no_doubt(tmp_path):
    logs = case("where-drops-the-rest", tmp_path)
    assert rows(logs, STOPS) == [(3, 2)]
    assert said(logs, "kind_overrules_words") == []


def test_tidy_logs_keep_their_kinds_whatever_their_notes_lean_to(tmp_path):
    failures = log(
        "component,note", "fuel filter,replaced", "pump,failed after service", ",greased"
    )
    services = log("component,note", "tine,replaced", "pump,replaced failed pump", "tine,worn")
    logs = fleet(tmp_path, failures=failures, maintenance=services)
    planned = "SELECT planned, count(*) FROM work_lines GROUP BY ALL ORDER BY ALL"
    assert rows(logs, planned) == [(False, 3), (True, 3)]


def test_a_note_that_names_the_service_leaves_its_part_replaced(tmp_path):
    lines = ["tine,service", "tine,annual inspection", "widget,service", "oil filter,oil change"]
    logs = fleet(tmp_path, maintenance=log("component,note", *lines))
    assert [action for _, _, action, _ in rows(logs, PARTS)] == ["replaced"] * 4


def test_text_that_is_much_unread_marks_the_lives_and_is_offered_as_components(tmp_path):
    notes = ["replaced belt"] * 12 + ["replaced gudgeon"] * 9 + ["broken gudgeons"]
    components = "model,component,quantity\nM,belt,1"
    logs = fleet(tmp_path / "a", failures=log("note", *notes), components=components)
    assert rows(
        logs, "SELECT DISTINCT status FROM life_fits WHERE distribution = 'exponential'"
    ) == [("unread_text",)]
    assert rows(logs, "SELECT DISTINCT status FROM machine_readiness") != [("unread_text",)]
    [advice] = said(logs, "unread_phrase")
    assert "10 rows" in advice
    assert "M,gudgeon " in advice

    logs = fleet(
        tmp_path / "b", failures=log("note", *notes), components=f"{components}\nM,gudgeon,1"
    )
    assert rows(logs, USED) == [("belt", 12, 0), ("gudgeon", 10, 0)]
    assert said(logs, "unread_text") == []


def test_types_of_work_that_are_only_codes_are_reported(tmp_path):
    logs = fleet(tmp_path, failures=log("work_type,repair_hours", "PM01,1", "PM02,2"))
    assert rows(logs, STOPS) == [(2, 0)]
    assert '"PM01", "PM02"' in said(logs, "unknown_work_types")[0]

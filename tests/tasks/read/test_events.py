"""Failures and services: bad cells, free text, money, and rows that only look alike."""

from datetime import date, datetime

import pytest

from support import logs_of, rows

D1, D2 = "2025-05-01", "2025-05-02"


def test_cells_written_by_hand_cost_no_failure(case):
    (sheet,) = case("hand-cells", "відмови.csv")
    assert sheet["date"] == [date(2025, 4, day) for day in (2, 3, 4, 5, 7, 8, 9, 10)]
    assert sheet["repair_hours"] == [2, None, None, 4, 3, None, None, None]
    assert sorted(row for row, _ in sheet.unread) == [3, 4, 7, 8, 9]


def test_an_unknown_action_costs_no_failure(case):
    (sheet,) = case("unknown-action-drops-failure", "failures.csv")
    assert (len(sheet.data), sum(sheet["repair_hours"]), sheet.unread) == (12, 24, [(9, "action")])
    assert '"Modify and replace"' in sheet.notices["cell_unread"].message
    assert "values.action" in sheet.notices["cell_unread"].message


@pytest.mark.parametrize(
    ("name", "header", "good", "bad", "column"),
    [
        ("failures", "started_at,ended_at", f"{D1},{D2}", f"{D2},{D1}", "ended_at"),
        ("maintenance", "started_at,ended_at", f"{D1},{D2}", f"{D2},{D1}", "ended_at"),
        ("failures", "quantity,failed_quantity", "4,4", "4,5", "failed_quantity"),
        ("failures", "quantity", "4", "a few", "quantity"),
        ("failures", "cause", "technical", "wear", "cause"),
        ("maintenance", "duration_hours", "4", "all day", "duration_hours"),
    ],
)
def test_a_bad_optional_cell_is_unknown_with_a_warning(read, name, header, good, bad, column):
    sheet = read(f"machine_id,date,{header}\nA,{D1},{good}\nA,{D1},{bad}\n", f"{name}.csv")
    assert [value is None for value in sheet[column]] == [False, True]
    assert (sheet.unread, sheet.notices["cell_unread"].level) == ([(3, column)], "warning")
    assert "open_orders" not in sheet.notices


def test_a_long_run_of_bad_cells_is_summed_up(read):
    sheet = read("machine_id,date,repair_hours\n" + f"A,{D1},long\n" * 120)
    assert (len(sheet.data), len(sheet.unread)) == (120, 21)
    assert "100 more rows" in sheet.notices["cell_unread"].message


def test_failed_parts_were_taken_off(read):
    assert read(f"machine_id,date,failed_quantity\nA,{D1},3\n")["quantity"] == [3]


def test_a_service_has_times_as_a_failure_has(read):
    sheet = read("Машина;Дата;Початок ТО;Кінець ТО;Акт\nA;31.05.2025;8:30;11:00;17\n", "то.csv")
    assert (sheet["started_at"], sheet["ended_at"], sheet["record_id"]) == (
        [datetime(2025, 5, 31, 8, 30)],
        [datetime(2025, 5, 31, 11)],
        ["17"],
    )


@pytest.mark.parametrize("header", ["№", "№ п/п", "Номер запису", "No"])
def test_a_running_number_is_no_record_id(read, header):
    sheet = read(f"{header};Машина;Дата\n1;A;{D1}\n2;A;{D2}\n", "відмови.csv")
    assert sheet["record_id"] == [None, None]


@pytest.mark.parametrize(
    ("header", "cell", "cost", "currency"),
    [
        ("Cost", "$1,140.00", 1140, "USD"),
        ("Cost", "$1,140", 1140, "USD"),
        ("Cost", "($12.50)", -12.5, "USD"),
        ("Cost", "-$12.50", -12.5, "USD"),
        ("Total cost (EUR)", "1.140,50", 1140.5, "EUR"),
        ("Cost ($)", "12 CAD", 12, "CAD"),
        ("Вартість", "1 200 грн", 1200, "UAH"),
        ("Сума, грн", "1 200,50", 1200.5, "UAH"),
        ("Сумма", "300 руб.", 300, "RUB"),
        ("REPAIR_COST_NET", "75", 75, None),
    ],
)
def test_a_cost_is_read_with_its_currency(read, header, cell, cost, currency):
    sheet = read(f"machine_id;date;{header}\nA;{D1};{cell}\nA;{D2};\n", "failures.csv")
    assert (sheet["cost"], sheet["currency"]) == ([cost, None], [currency, None])


def test_every_column_of_free_text_joins_the_note(read):
    text = (
        "Дата;Техніка;Несправність;Вузол;Виконані роботи;Запчастини;Вид робіт\n"
        f"{D1};A;Тече;РВТ;заміна;-;Поточний ремонт\n{D2};A;;;;;\n"
    )
    sheet = read(text, "журнал.csv")
    assert (sheet["note"], sheet["component"]) == (["Тече | заміна", None], ["РВТ", None])
    assert (sheet["work_type"], sheet.warnings) == (["Поточний ремонт", None], [])
    assert (sheet.kind, sheet["kind_is_set"]) == ("failures", [False, False])
    assert read(text, kind="maintenance")["kind_is_set"] == [True, True]


@pytest.mark.parametrize("header", ["Maintenance_Type", "PMType", "JOB_TYPE", "WOType", "Вид ТО"])
def test_the_type_of_work_is_kept_as_typed(read, header):
    assert read(f"machine_id,date,{header}\nA,{D1},PM01\n")["work_type"] == ["PM01"]


def test_field_work_is_no_journal_of_repairs(read):
    assert read(f"Дата;Техніка;Вид робіт;Мотогодини\n{D1};A;Оранка;9\n")["hours"] == [9]


@pytest.mark.parametrize(
    ("cell", "component", "note"),
    [
        ("fan", "fan", None),
        ("the fan will not turn", None, "the fan will not turn"),
        ("1", None, None),
    ],
)
def test_a_column_called_failure_is_read_by_what_it_holds(read, cell, component, note):
    sheet = read(f"machine_id,date,failure\nA,{D1},{cell}\n", "failures.csv")
    assert (sheet["component"], sheet["note"]) == ([component], [note])


def test_short_headers_name_the_component(case):
    assert case("misleading-notices", "maint.csv")[0]["component"] == ["fan", "pump"]
    assert case("misleading-notices", "failures.csv")[0]["component"][1:3] == ["fan", "pump"]


def test_rows_are_identical_only_if_their_ignored_cells_are(tmp_path):
    logs = logs_of(tmp_path, failures=f"machine_id,date,bay\nA,{D1},1\nA,{D1},2\nA,{D1},2")
    assert rows(logs, "SELECT count(*) FROM failures") == [(3,)]
    assert rows(logs, "SELECT row_number FROM notices WHERE code = 'repeated_row'") == [(4,)]


def test_a_row_in_two_files_with_other_further_columns_counts_once(tmp_path):
    logs = logs_of(
        tmp_path,
        failures_1=f"machine_id,date,bay,note\nA,{D1},1,leak\nA,{D2},1,noise",
        failures_2=f"machine_id,date,note,work done,cost\nA,{D1},leak,sealed,5\nA,{D2},smoke,,6",
    )
    found = rows(logs, "SELECT note, cost FROM failures ORDER BY note")
    assert found == [("leak | sealed", 5), ("noise", None), ("smoke", 6)]


def test_a_rejected_reading_is_quoted_as_typed(tmp_path):
    readings = ("91000", "92000", "930 000", "94000", "95000")
    lines = [f"1,2024-0{month}-01,{miles}" for month, miles in enumerate(readings, 1)]
    logs = logs_of(tmp_path, odometer="\n".join(["Vehicle,Date,Odometer (miles)", *lines]))
    assert rows(logs, "SELECT value FROM rejected_rows") == [("930 000",)]

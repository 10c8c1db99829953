"""The books of other invented farms: the same kinds of layout, in other words and orders."""

from datetime import datetime
from textwrap import dedent

import pytest

from fieldready.schemas.errors import UnreadableFile
from support import logs_of, rows

WORK = ("machine_id", "date_from", "date", "hours")
APRIL, MAY = ("2024-04-01", "2024-04-30"), ("2024-05-01", "2024-05-31")


def table(text):
    """Rows of cells from lines with ";" between the cells."""
    return [
        [_typed(cell) for cell in line.split(";")] for line in dedent(text).strip("\n").split("\n")
    ]


def _typed(cell):
    return float(cell) if cell.isdecimal() and cell[0] != "0" else cell or None


@pytest.fixture(params=["xlsx", "csv"])
def book(request, read_all, xlsx):
    """Reads a table as a sheet, and as the CSV that a spreadsheet would save of it."""

    def book(text, name="book", sources=()):
        lines = table(text)
        if request.param == "xlsx":
            return read_all(xlsx({"Sheet1": lines}), f"{name}.xlsx", sources)
        width = max(map(len, lines))
        padded = [
            line + ";" * (width - 1 - line.count(";"))
            for line in dedent(text).strip("\n").split("\n")
        ]
        return read_all("\r\n".join(padded).encode("utf-16"), f"{name}.csv", sources)

    return book


@pytest.mark.parametrize(
    "text",
    [
        "Engine hours 2024\nUnit;Apr;May;Total\nT1;10;20;30\nT2;;5;5\nTotal;10;25;35",
        "Наработка техники за 2024 год, моточасы\n;Апрель;Май;Итого\nT1;10;20;30\nT2;-;5;5",
        "Hours worked\nTractor;Make;Apr-24;May-24\nT1;Fendt;10;20\nT2;Valtra;;5",
        "Відпрацьовано, год\nМашина;04.2024;05.2024\nT1;10;20\nT2;;5",
        "Hours\n;2024\nMachine;April;May\nT1;10;20\nT2;;5",
        "Hours worked in 2024\nMonth;T1;T2\nApril;10;\nMay;20;5",
        "Year;Month;Machine;Hours\n2024;4;T1;10\n;5;T1;20\n;5;T2;5",
        "Hours\nMachine;Year;Apr;May\nT1;2024;10;20\nT2;2024;;5",
        "Робота за 2024 р.\nМісяць;Машина;Мотогодини\nквітень;T1;10\nтравень;T1;20\nтравень;T2;5",
        "April 2024\nMachine;Hours\nT1;10\nMay 2024\nT1;20\nT2;5",
        "Hours 2024\nMachine;Hours\nApril\nT1;10\nMay\nT1;20\nT2;5",
        "April 2024\nMachine;Hours\nT1;10\n\nMay 2024\nMachine;Hours\nT1;20\nT2;5",
        "Машина;Період;Години\nT1;;30\nT1;Квітень 2024;10\nT1;Травень 2024;20\nT2;;5\n"
        "T2;Травень 2024;5",
        "Техника;Моточасы\nПериод\nT1;30\nАпрель 2024;10\nМай 2024;20\nT2;5\nМай 2024;5\nИтого;35",
        "Техніка / Період;Години\nT1;30\n04.2024;10\n05.2024;20\nT2;5\n05.2024;5",
        "Period;Machine;Hours\nApr 2024;;10\n;T1;10\nMay 2024;;25\n;T1;20\n;T2;5",
    ],
)
def test_monthly_hours_in_any_layout(book, text):
    sheets = book(text)
    found = sorted(row for sheet in sheets for row in sheet.of(*WORK))
    assert found == [("T1", *APRIL, 10), ("T1", *MAY, 20), ("T2", *MAY, 5)]
    assert [row for sheet in sheets for row in sheet.rejected] == []


@pytest.mark.parametrize(
    "text",
    [
        "Табель за квітень 2024\nТехніка;1;2;3;4;5;Разом\nT1;8;Р;В;;9;17\nT2;;7;;;;7",
        "Hours, April 2024\nMachine;Day of month\n;1;2;3;4;5\nT1;8;;;;9\nT2;;7",
        "Hours\nMachine;2024-04-01;2024-04-02;2024-04-05\nT1;8;;9\nT2;;7;",
        "Години, 2024 рік\nМашина;01.04;02.04;05.04\nT1;8;;9\nT2;;7;",
        "Daily hours\nDate;T1;T2\n2024-04-01;8;\n2024-04-02;;7\n2024-04-05;9;",
        "Machine;Day;Month;Year;Hours\nT1;1;Apr;2024;8\nT2;2;4;24;7\nT1;5;April;2024;9",
        "Квітень 2024\nЧисло;Машина;Години\n1;T1;8\n2;T2;7\n5;T1;9",
        "Machine: T1\nDate;Hours\n2024-04-01;8\n2024-04-05;9\n\nMachine: T2\nDate;Hours\n"
        "2024-04-02;7",
        "Machine:;T1;;Machine:;T2\nDate;Hours;;Date;Hours\n2024-04-01;8;;2024-04-02;7\n"
        "2024-04-05;9",
        "Machine: T1\nDate;Hours\n2024-04-01;8\n2024-04-05;9\nMachine: T2\n2024-04-02;7",
        "Date;Hours\nT1\n2024-04-01;8\n2024-04-05;9\nT2\n2024-04-02;7",
        "Date;Unit no;Start hours;End hours\n2024-04-01;T1;100;108\n2024-04-02;T2;50;57\n"
        "2024-04-05;T1;108;117",
        "Дата;Машина;Моточасы\n;;при выезде;при возвращении\n01.04.2024;T1;100;108\n"
        "02.04.2024;T2;50;57\n05.04.2024;T1;108;117",
        "Date;Unit;Hours\n2024-04-01;T1;8\n2024-04-05;ditto;9\n2024-04-02;T2;7",
        "Машина;Дата;Години\nЦех 1;;24\nT1;;17\n;01.04.2024;8\n;05.04.2024;9\nT2;;7\n"
        ";02.04.2024;7\n;;24",
    ],
)
def test_daily_hours_in_any_layout(book, text):
    sheets = book(text)
    found = sorted(row for sheet in sheets for row in sheet.of("machine_id", "date", "hours"))
    assert found == [("T1", "2024-04-01", 8), ("T1", "2024-04-05", 9), ("T2", "2024-04-02", 7)]
    assert [row for sheet in sheets for row in sheet.rejected] == []


@pytest.mark.parametrize(
    "text",
    [
        "Work 2024\nMachine;April;;May\n;h;acres;h;acres\nT1;10;100;20;200",
        "Work 2024\nMachine;Measure;April;May\nT1;hours;10;20\n;acres;100;200\n;fuel, l;7;8",
    ],
)
def test_a_matrix_of_two_measures(book, text):
    (sheet,) = book(text)
    assert sheet.sums("hours") == {"T1": 30}
    assert sheet.sums("area_ha") == {"T1": pytest.approx(300 * 0.40468564224)}


def test_a_season_may_run_over_new_year(book):
    (sheet,) = book("Hours 2023/2024\nMachine;Nov;Dec;Jan\nT1;1;2;3")
    assert sheet.of("date") == [("2023-11-30",), ("2023-12-31",), ("2024-01-31",)]


def test_a_matrix_of_readings_is_not_summed(book):
    for title in ("Hour meter readings 2024", "Hours 2024"):
        (sheet,) = book(f"{title}\nMachine;Apr;May;Jun\nT1;4100;4250;4400")
        assert (sheet["hour_meter"], sheet["hours"]) == ([4100, 4250, 4400], [None] * 3)


@pytest.mark.parametrize("title", ["Fuel 2024", "Downtime hours 2024", "План, мотогодин, 2024"])
def test_other_figures_by_month_are_not_taken_for_work(read, title):
    with pytest.raises(UnreadableFile, match="What does it hold"):
        read(f"{title};;\nMachine;Apr;May\nT1;10;20\n")


def test_the_settings_can_name_a_matrixs_measure(read):
    sheet = read("Machine;Apr;May\nT1;10;20\n", "2024.csv", columns={"area_ha": "value"})
    assert sheet["area_ha"] == [10, 20]


def test_months_without_a_year_are_refused(read):
    with pytest.raises(UnreadableFile, match="year"):
        read("Machine;Apr;May\nT1;10;20\n", "hours.csv")


def test_each_cell_of_a_matrix_counts_in_a_run(tmp_path):
    logs = logs_of(tmp_path, hours_2024="Machine,Apr,May,Jun\nT1,10,10,900\nT2,10,,10")
    assert rows(logs, "SELECT sum(hours), count(DISTINCT row_key) FROM operations") == [(40, 4)]
    assert rows(logs, "SELECT row_number, value FROM rejected_rows") == [(2, "900")]


@pytest.mark.parametrize("name", ["Summary", "By month"])
def test_a_matrix_that_sums_up_the_log_does_not_count_twice(read_all, xlsx, name):
    log = table("Date;Machine;Hours\n2024-04-01;T1;8\n2024-04-02;T1;8\n2024-05-01;T1;9")
    sheets = read_all(xlsx({"Log": log, name: table("Hours 2024\nMachine;Apr;May\nT1;16;9")}))
    assert [sheet.kind for sheet in sheets] == ["operations", None]


@pytest.mark.parametrize(
    ("sheet", "title", "machine"),
    [
        ("Sheet1", "Service record for John Deere 8320 - 2024", "John Deere 8320"),
        (
            "Лист1",
            "Карточка ремонтов трактора МТЗ 2022 (инв. 17) за 2024 год",
            "МТЗ 2022 (инв. 17)",
        ),
        ("Combine 7 repairs", "", "Combine 7"),
        ("Baler", "Hill Farm", "Baler"),
        ("T-14", "", "T-14"),
        ("0417", "", "0417"),
        ("Sheet1", "Equipment: Big Red, Site: North", "Big Red"),
    ],
)
def test_the_machine_of_a_title_or_a_sheets_name(read, xlsx, sheet, title, machine):
    lines = [[title], ["Date", "Fault"], [datetime(2024, 4, 1), "leak"]]
    assert read(xlsx({sheet: lines}))["machine_id"] == [machine]


@pytest.mark.parametrize(
    "sheet",
    ["Sheet2", "2024", "Q1", "April 2024", "Week 14", "ТОВ Дон", "Case study 2024", "Repairs"],
)
def test_other_names_of_sheets_are_no_machines(read, xlsx, sheet):
    with pytest.raises(UnreadableFile):
        read(xlsx({sheet: [["Date", "Fault"], [datetime(2024, 4, 1), "leak"]]}))


def test_a_title_does_not_replace_a_machine_column_under_an_unknown_header(read, xlsx):
    lines = [["Date", "Fault", "EQ_TAG"], [datetime(2024, 4, 1), "leak", "A"]]
    assert read(xlsx({"Kubota": lines}))["machine_id"] == ["A"]


def test_a_title_left_over_from_a_copied_sheet_gets_a_warning(read, xlsx):
    lines = [["Repairs: Fendt 724"], ["Date", "Fault"], [datetime(2024, 4, 1), "leak"]]
    sheet = read(xlsx({"Fendt 936": lines}))
    assert (sheet["machine_id"], sheet.warnings) == (["Fendt 936"], ["machine_from_title"])


def test_one_sheet_shows_the_date_order_of_another(read_all, xlsx):
    cards = {"JD 1": "4/22/2024", "JD 2": "3/4/2024"}
    sheets = read_all(xlsx({m: [["Date", "Fault"], [day, "leak"]] for m, day in cards.items()}))
    assert [sheet.of("date") for sheet in sheets] == [[("2024-04-22",)], [("2024-03-04",)]]


@pytest.mark.parametrize(
    "text",
    [
        "Parts issued 30 April 2024\nMachine: T1\nPart;Qty;Unit price\nbelt;2;$15.00\n"
        "hose;1;$40.00\nTotal;;\nApproved by ______",
        "Акт № 7 от «30» апреля 2024 г.\n№;Номенклатура;Кол-во;Цена;Сумма\nT1;;3;;70\n"
        "1;belt;2;15;30\n2;hose;1;40;40\n;Итого;3;;70\nГлавный инженер;;;Иванов",
        "Накладна № 5 від 30.04.2024\nМашина: T1\nНайменування;К-сть;Ціна\nbelt;2;15\nhose;1;40",
        "Підрозділ;Кількість;Вартість\nОб'єкт ремонту\nРеєстратор\nНоменклатура\nБригада;3;70\n"
        "T1;3;70\nАкт 1 від 30.04.2024;2;30\nbelt;2;30\nАкт 2 від 30.04.2024;1;40\nhose;1;40",
        "Date;Unit;Part;Qty;Parts $;Labor $\n2024-04-30;T1;belt;2;20;10\n2024-04-30;T1;hose;1;40;0",
        "Документ;Машина;Деталь;Кількість;Сума\nСписання № 7 від 30.04.2024;T1;belt;2;30\n"
        "Списання № 7 від 30.04.2024;T1;hose;1;40",
        "Date;Machine;Part;Qty;Parts cost;Labour cost\n2024-04-30;T1;belt;2;20;10\n"
        "2024-04-30;T1;hose;1;40;",
    ],
)
def test_write_offs(book, text):
    (sheet,) = book(text)
    assert (sheet.of("machine_id", "date", "component", "quantity", "cost"), sheet.rejected) == (
        [("T1", "2024-04-30", "belt", 2, 30), ("T1", "2024-04-30", "hose", 1, 40)],
        [],
    )


def test_a_heading_whose_sum_differs_gets_a_warning(book):
    (sheet,) = book("Machine;Date;Hours\nT1;;30\n;2024-04-01;8\n;2024-04-02;9")
    assert (sheet["hours"], sheet.warnings) == ([8, 9], ["group_sum_differs"])


def test_a_row_that_lacks_its_date_is_no_heading(book):
    (sheet,) = book("Machine;Date;Hours\nT1;;5\nT1;2024-04-01;8\nT1;2024-04-02;9")
    assert (sheet["hours"], sheet.rejected) == ([8, 9], [(2, "date")])


def test_a_blank_column_within_one_table_does_not_split_it(book):
    (sheet,) = book("Machine;Date;;Repair date;Part\nT1;2024-04-01;;2024-04-03;belt", "failures")
    assert sheet.of("date", "component") == [("2024-04-01", "belt")]


def test_tables_may_touch_and_a_summary_beside_a_log_is_left_unread(book):
    work, failures = book(
        "Date;Machine;Hours;Date;Machine;Fault\n2024-04-01;T1;8;2024-04-03;T2;leak\n2024-04-02;T1;9"
    )
    assert (work["hours"], failures["machine_id"]) == ([8, 9], ["T2"])
    sheets = book("Date;Machine;Hours;;Machine;Hours\n2024-04-01;T1;8;;T1;17\n2024-04-02;T1;9")
    assert [sheet["hours"] for sheet in sheets if sheet.kind] == [[8, 9]]


def test_titles_tell_stacked_tables_apart_and_a_page_break_does_not(book):
    block = "Date;Machine;Part\n2024-04-01;T1;belt"
    sheets = book(f"Breakdowns\n{block}\n\nPlanned services\n{block}")
    assert [sheet.kind for sheet in sheets] == ["failures", "maintenance"]
    assert len(book(f"Breakdowns\n{block}\nBreakdowns\n{block}")) == 1


def test_a_kind_in_the_settings_spares_the_other_table(book):
    text = "Date;Machine;Hours;;Date;Machine;Part\n2024-04-01;T1;8;;2024-04-03;T2;belt"
    sheets = book(text, sources=[{"kind": "maintenance"}])
    assert [sheet.kind for sheet in sheets] == ["operations", "maintenance"]


def test_readings_in_miles_at_both_ends(book):
    (sheet,) = book("Date;Vehicle;Miles out;Miles in\n2024-04-01;T1;1000;1100")
    assert sheet.of("distance_km", "odometer") == [pytest.approx((160.9344, 1770.2784))]


def test_a_mistyped_first_reading_costs_only_itself(read):
    lines = [
        f"2024-04-0{n},T1,{start},{4000 + 10 * n}"
        for n, start in enumerate((4000, 401, 4920, 4030, 4040), 1)
    ]
    sheet = read("\n".join(["Date,Machine,Meter start,Meter end", *lines]))
    assert (sheet["hours"], len(sheet.unread)) == ([10, None, None, 10, 10], 2)


def test_times_of_day_are_no_readings(read):
    sheet = read("Date,Machine,Start hour,End hour,Area\n2024-04-01,T1,8,17,30\n")
    assert sheet.of("hour_meter", "area_ha") == [(None, 30)]


def test_rising_monthly_work_is_no_meter(read):
    lines = [f"T{m},2024-0{month},{50 * month}" for m in range(9) for month in (4, 5, 6)]
    assert read("\n".join(["Machine,Month,Hours", *lines])).sums("hours")["T0"] == 750


def test_readings_beside_field_work_are_no_failures(read):
    lines = [f"0{day}.04.2024;T1;Оранка;{4000 + 9 * day}" for day in range(1, 8)]
    sheet = read("\n".join(["Дата;Машина;Виконані роботи;Лічильник мотогодин", *lines]))
    assert sheet.kind == "operations"


def test_a_date_and_a_time_in_two_columns(book):
    text = "Machine;Start date;Start time;End date;End time\nT1;2024-04-01;22:00;2024-04-02;3:30"
    assert book(text, "failures")[0].of("date", "started_at", "ended_at") == [
        ("2024-04-01", "2024-04-01 22:00:00", "2024-04-02 03:30:00")
    ]


@pytest.mark.parametrize(
    ("text", "name", "kind"),
    [
        ("Fendt 724;;\nName;Model;End date\nA;K;2024-04-01", "machines.csv", "machines"),
        ("model;component;Month;Notes\nK;belt;4;spare", "log.csv", "components"),
        ("Машина;Дата;Мотогодини;Документ\nA;01.04.2024;9;Лист 7", "log.csv", "operations"),
        ("Asset;Date;Odometer;Failure\nA;2024-04-01;900;0", "log.csv", "operations"),
    ],
)
def test_a_plain_table_keeps_its_kind_beside_words_of_other_layouts(read, text, name, kind):
    sheet = read(text, name)
    assert (sheet.kind, len(sheet.data)) == (kind, 1)
    assert "machine_from_title" not in sheet.notices


def test_rows_under_a_title_that_is_not_understood_do_not_go_to_the_machine_above(book):
    first, second = book(
        "Machine: T1\nDate;Hours\n2024-04-01;8\nOld blue\nDate;Hours\n2024-04-02;7"
    )
    assert (first["hours"], second.kind) == ([8], None)
    assert second.questions["column", "machine_id"].assumed is None


def test_each_machine_of_a_nested_report_gets_its_own_items(book):
    (sheet,) = book(
        "Техніка;Сума\nРеєстратор\nНоменклатура\nСиній;70\nАкт від 02.04.2024;70\nbelt;30\n"
        "hose;40\nСтарий;5\nАкт від 09.04.2024;5\nbolt;5\nРазом;75"
    )
    assert sheet.sums("cost") == {"Синій": 70, "Старий": 5}
    assert sheet.of("date", "component")[-1] == ("2024-04-09", "bolt")


def test_headers_that_date_each_column_of_readings(book):
    (sheet,) = book("Техніка;Спідометр на 01.04.2024;Спідометр на 01.05.2024\nT1;100;180")
    assert sheet.of("date", "odometer") == [("2024-04-01", 100), ("2024-05-01", 180)]


def test_words_of_repair_make_a_journal_of_rare_readings(read):
    lines = "3/14/2024,A,1210,Oil change\n4/22/2025,A,1588,hose burst\n"
    sheet = read("Date,Equipment,Hours,Description\n" + lines)
    assert (sheet.kind, sheet["hour_meter"]) == ("failures", [1210, 1588])

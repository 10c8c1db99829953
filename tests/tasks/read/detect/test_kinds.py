import json

import pytest

from fieldready.schemas.errors import UnreadableFile
from fieldready.schemas.inputs import INPUTS
from fieldready.tasks.read.vocabulary import meaning_of

SAME_IN_THREE_LANGUAGES = {
    "machines": [
        "machine_id;model;commissioned_on\nA;K;2020-05-20",
        " Inventory No. ;MODEL;In service since\nA;K;20 May 2020",
        "Інвентарний номер;Марка;Дата введення в експлуатацію\nA;K;20 травня 2020 р.",
        "Инв. №;Модель;Дата ввода в эксплуатацию\nA;K;20.05.2020 г.",
    ],
    "components": [
        "model;component;quantity;life_unit;monitored;unit_price\nK;x;20;ha;true;12.5 UAH",
        "Model;Part;Qty;Life unit;Monitored?;Price (UAH)\nK;x;20;Hectares;Yes;₴12.50",
        "Модель;Деталь;Кількість, шт.;Одиниця ресурсу;Контролюється;Ціна, грн\nK;x;20;га;так;12,5",
        "Модель;Узел;Кол-во;Единица ресурса;Контролируется;Цена\nK;x;20;ГА;да;12,50 грн",
    ],
    "operations": [
        "machine_id;date;hours;area_ha;hour_meter\nA;2025-05-31;7.5;40;1200",
        "Machine ID;Date;Hours worked;Area (ha);Hour meter (h)\nA;5/31/25;7:30;40;1200",
        "Машина;Дата;Відпрацьовано, год;Наробіток, га;Лічильник мотогодин\nA;31.05.25;7,5;40;1 200",
        "Машина;Дата;Наработка, ч;Выработка, га;Счётчик моточасов\nA;31.05.2025;7,5;40;1200",
    ],
    "failures": [
        "machine_id;date;cause;action;detected_by;repair_hours\n"
        "A;2025-05-31;technical;replaced;onboard;1.5",
        "Asset;FailureDate;Cause;Action taken;Found by;Repair time (min)\n"
        "A;2025-05-31;TECHNICAL;Replace;On-board;90",
        "Машина;Дата;Вид відмови;Дія;Виявлено;Час ремонту, хв\n"
        "A;31.05.2025;технічна;замінено;датчик;90",
        "Машина;Дата;Вид отказа;Действие;Обнаружено;Время ремонта, ч\n"
        "A;31.05.2025;Технический;замена;датчик;1,5",
    ],
    "maintenance": [
        "machine_id;date;duration_hours\nA;2025-05-31;2",
        "Machine;Service date;Duration\nA;2025-05-31;2",
        "Машина;Дата ТО;Тривалість, год\nA;31.05.2025;2",
        "Машина;Дата обслуживания;Продолжительность, мин\nA;31.05.2025;120",
    ],
    "lifetimes": [
        "usage;failed;unit\n10;true;ha\n20;false;ha",
        "Life (ha);Status\n10;Failed\n20;Censored",
        "Life, hectares;Censored\n10;0\n20;1",
        "Age (ha);Event (1=failed, 0=censored)\n10;1\n20;0",
        "Наробіток, га;Відмова\n10;так\n20;ні",
        "Наработка;Отказ;Ед. изм.\n10;Да;га\n20;Нет;га",
    ],
    "life_intervals": [
        "usage_from;usage_to;failed;suspended;unit\n0;10;1;2;km",
        "From (km);To (km);Failures;Censored\n0;10;1;2",
        "Від, км;До;Відмови;Призупинено\n0;10;1;2",
        "От, км;До, км;Отказы;Приостановлено\n0;10;1;2",
    ],
    "histories": [
        "machine_id,usage,failed,repair_hours\nA,10,true,2",
        "Машина;Вік машини;Відмова;Час ремонту\nA;10;так;2",
        "Машина;Возраст машины;Отказ;Время ремонта\nA;10;да;2",
    ],
    "stock": [
        "part_number;component;on_hand;on_order\nB-12;x;4;1",
        "Part No.;Item;Qty on hand;On order\nB-12;x;4;1",
        "Артикул;Найменування;Залишок, шт.;Замовлено\nB-12;x;4;1",
        "Каталожный номер;Наименование;Остаток;В пути\nB-12;x;4;1",
    ],
}


@pytest.mark.parametrize("kind", INPUTS)
def test_each_kind_is_recognised_from_its_columns_in_each_language(read, kind):
    clean, *others = map(read, SAME_IN_THREE_LANGUAGES[kind])
    assert clean.kind == kind and clean.data
    for other in others:
        assert (other.kind, other.data, other.warnings) == (kind, clean.data, [])


@pytest.mark.parametrize("kind", INPUTS)
@pytest.mark.parametrize("name", ["{}.csv", "export.csv"])
def test_a_blank_template_is_a_sheet_of_no_rows(read, kind, name):
    sheet = read(",".join(INPUTS[kind].column_names) + "\n", name.format(kind))
    assert (sheet.kind, sheet.data, sheet.notices) == (kind, [], {})


@pytest.mark.parametrize(
    ("name", "kind", "warnings"),
    [
        ("Failures 2025.csv", "failures", []),
        ("fleet_maintenance.csv", "maintenance", []),
        ("ТО/травень.csv", "maintenance", []),
        ("service/відмови.csv", "failures", []),
        ("parts.csv", "failures", ["kind_assumed"]),
        ("log.csv", "failures", ["kind_assumed"]),
    ],
)
def test_the_name_settles_what_the_columns_leave_open(read, name, kind, warnings):
    sheet = read("machine_id,model,date,component\nA,K,2025-05-01,tine\n", name)
    assert (sheet.kind, sheet.warnings) == (kind, warnings)


@pytest.mark.parametrize(
    "header", ["Модель,Деталь,Кількість на машині", "Model,Part,Quantity per machine"]
)
def test_a_quantity_for_each_machine_is_not_the_machine(read, header):
    sheet = read(f"{header}\nK,tine,20\nK,bearing,4\nK,hose,2\nM,belt,1\n", "list.csv")
    assert (sheet.kind, sheet.warnings, sheet["quantity"]) == ("components", [], [20, 4, 2, 1])


def test_columns_outweigh_a_name_and_the_conflict_is_reported(read):
    sheet = read("machine_id,date,hours,area_ha\nA,2025-05-01,1,2\n", "failures.csv")
    assert (sheet.kind, sheet.warnings) == ("operations", ["kind_assumed"])


@pytest.mark.parametrize(
    "header", ["machine_id,date,x,y", "machine_id,date,component,hours", "w,x,y,z"]
)
def test_a_sheet_of_no_clear_kind_is_refused(read, header):
    with pytest.raises(UnreadableFile, match=r"\[\[sources\]\]"):
        read(f"{header}\nA,2025-05-01,1,2\n")


@pytest.mark.parametrize(
    ("text", "name", "column", "header"),
    [
        ("machine_id,dat,hours,due\nA,2025-05-01,1,2025-05-02", "log.csv", "date", "dat"),
        ("machine_id,model,dte,part,due\nA,K,2025-05-01,x,2025-05-02", "log.csv", "date", "dte"),
        ("machin,date\nA,2025-05-01", "failures.csv", "machine_id", "machin"),
        ("machine_id,date,huors\nA,2025-05-01,1", "operations.csv", "hours", "huors"),
        ("usage,faild\n1,1", "log.csv", "failed", "faild"),
    ],
)
def test_a_misspelt_header_is_read_where_its_cells_fit(read, text, name, column, header):
    assert read(text, name).sheet.plan.columns[column] == header


def test_two_headers_for_one_column_are_never_chosen_between_silently(read):
    sheet = read("machine_id,date,hours,Hours\nA,2025-05-01,1,2\n")
    assert {"hours", "Hours"} <= {*sheet.questions["column", "hours"].choices}
    assert sheet.warnings == ["header_chosen"]
    sheet = read("Machine,Inventory number,date,hours\nCombine,7,2025-05-01,1\n")
    assert (sheet["machine_id"], sheet.warnings) == (["7"], [])  # the other is its second name


def test_downtime_is_read_as_repair_time_with_a_warning(read):
    sheet = read("machine_id,date,Downtime (h)\nA,2025-05-01,3\n", "failures.csv")
    assert (sheet["repair_hours"], sheet.warnings) == ([3], ["downtime_as_repair"])


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ("Год", "operations"),
        ("Наробіток", "operations"),
        ("Area (m2)", "operations"),
        ("Repair time (shifts)", "failures"),
        ("Status (0=failed)", "lifetimes"),
    ],
)
def test_a_header_with_two_readings_or_an_unknown_unit_is_not_guessed(header, kind):
    assert meaning_of(header, kind) is None


def test_a_register_keeps_its_further_columns(read):
    sheet = read('machine_id,Region,soil\nA,"Київ ""1""",\n')
    assert [json.loads(text) for text in sheet["attributes"]] == [{"Region": 'Київ "1"'}]

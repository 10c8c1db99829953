HEADER = "machine_id,date,hours\n"


def test_data_above_the_header_are_warned_of(read):
    assert read("A,2025-05-01,1\n" + HEADER + "B,2025-05-01,1\n").warnings == ["title_rows"]


def test_ignored_columns_are_listed_and_a_near_miss_is_a_warning(read):
    sheet = read("machine_id,date,Driver,repair_hors\nA,2025-05-01,x,long\n", "failures.csv")
    assert '"Driver", "repair_hors"' in sheet.notices["ignored_columns"].message
    assert sheet.notices["header_resembles"].subject == "repair_hours"


def test_usage_beside_a_failure_is_not_assumed_to_be_a_reading(read):
    sheet = read("Машина;Дата;Вузол;Наробіток, га\nA;2025-05-01;лапа;1200\n", "відмови.csv")
    assert (sheet["area_meter"], sheet.notices["header_resembles"].subject) == (
        [None],
        "area_meter",
    )

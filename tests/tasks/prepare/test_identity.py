"""Each file, repair, machine and part counts once. The inputs are invented, and model-written."""

import shutil

import pytest

from fieldready.flows.questions import topic_of
from fieldready.tasks.intake.versions import original_of
from fieldready.tasks.text.items import items_in, number_after, number_in
from fieldready.tasks.text.lines import LineReader
from fieldready.warehouse.answers import record_answer
from fieldready.warehouse.workspace import Workspace
from support import (
    Stepwise,
    answer,
    case_folder,
    daily_hours,
    logs_of,
    make_workspace,
    one_row,
    rows,
    run,
)

STOPS = """
    SELECT count(*) FILTER (NOT planned), count(*) FILTER (planned), round(sum(cost), 2)
    FROM joined_stops"""
PARTS = "SELECT component, sum(quantity)::INTEGER FROM stop_parts GROUP BY 1 ORDER BY 1"
FLEET = "SELECT machine_id, model FROM fleet ORDER BY 1"
CASES = {
    "catalogue-number-lost": {
        "SELECT component, part_number FROM stop_parts ORDER BY 1": [
            ("Підшипник 1680207", "1680207"),
            ("Підшипник 180205", "180205"),
        ]
    },
    "corrected-copy-doubles-row": {
        STOPS: [(5, 0, 2423.5)],
        "SELECT file, message LIKE '%1 new row, 1 changed%' FROM notices"
        " WHERE code = 'newer_version'": [("log (1).csv", True)],
    },
    "guid-read-as-part": {PARTS: [("bearing", 1), ("belt", 2), ("chain", 1), ("hose", 2)]},
    "hours-sheet-name-dropped": {FLEET: [("МТЗ-82 №1", "МТЗ-82"), ("МТЗ-82 №2", "МТЗ-82")]},
    "journal-and-write-off": {
        STOPS: [(2, 0, 5280)],
        PARTS: [("Рукав високого тиску РВТ S24", 1), ("Стартер 24В редукторний", 1)],
    },
    "labour-hours-as-parts": {
        PARTS: [("ASSY PUMP,WATER", 1), ("INJECTOR ASSY", 2)],
        "SELECT known_hours::DOUBLE, cost FROM joined_stops ORDER BY date": [(4, 1740), (3, 785)],
    },
    "machine-spellings": {"SELECT count(*) FROM fleet": [(3,)]},
    "model-name-read-as-quantity": {PARTS: [("fuel pump", 5), ("spring", 3)]},
    "overlapping-open-alarms": {
        "SELECT count(*), sum(known_hours)::DOUBLE FROM joined_stops JOIN fleet USING (machine_no)"
        " WHERE machine_id = 'W1'": [(3, pytest.approx(2 + 122 * 24))]
    },
    "parts-list-doubles-part": {PARTS: [("Насос НШ-32", 2)]},
    "remark-column-flips-failure": {STOPS: [(21, 9, 48322.4)]},
    "second-download-misses-settings": {STOPS: [(4, 0, 1003.5)]},
    "sweep-becomes-tine": {PARTS: [("sweep", 3), ("tire", 1)]},
    "tab-named-by-serial": {
        FLEET: [("1RW7310K00", "John Deere 8320R"), ("ALJ812345", "Bobcat S650")]
    },
}


def case(name, folder):
    workspace = Workspace(folder)
    shutil.copytree(case_folder(name), workspace.logs)
    if (settings := workspace.logs / "fieldready.toml").exists():
        settings.rename(workspace.settings)
    return workspace


@pytest.mark.parametrize("name", CASES)
def test_case(tmp_path, name):
    logs = Stepwise(case(name, tmp_path))
    assert {query: rows(logs, query) for query in CASES[name]} == CASES[name]


@pytest.mark.parametrize(
    ("name", "kind", "about", "stops"),
    [
        ("corrected-copy-doubles-row", "newer_version", ["log.csv", "log (1).csv"], (6, 0, 3663.5)),
        ("journal-and-write-off", "same_repairs", ["Списання.csv", "Журнал.csv"], (4, 0, 10560)),
    ],
)
def test_an_answer_undoes_a_join_of_files(tmp_path, name, kind, about, stops):
    workspace = case(name, tmp_path)
    answer(workspace, kind, about, "no")
    assert rows(Stepwise(workspace), STOPS) == [stops]


def test_the_order_sheet_has_the_users_names_and_numbers_and_a_notice_undoes_a_join(tmp_path):
    workspace = make_workspace(
        tmp_path,
        '[cohorts."unknown/tine"]\nshape = 2.5',
        operations=daily_hours("T-1", days=30),
        repairs="""
            Date,Machine,What broke,Part #,Qty,Cost
            2025-04-03,T-1,sweep,N182040,3,42
            2025-04-09,T-1,sweeps,,2,28
            2025-04-13,T1,bearing,JD8524,1,38
            2025-04-20,T-1,bearing,JD9170,1,112""",
    )
    run(workspace)
    named = [("bearing JD8524", "JD8524"), ("bearing JD9170", "JD9170"), ("sweep", "N182040")]
    for table in ("stock_plan", "part_usage"):
        assert (
            rows(workspace, f"SELECT DISTINCT component, part_number FROM {table} ORDER BY 1")
            == named
        )
    held = "SELECT shape FROM life_fits WHERE cohort = 'unknown/sweep' AND distribution = 'weibull'"
    assert rows(workspace, held) == [(2.5,)]
    assert rows(workspace, "FROM notices WHERE code = 'unknown_cohort'") == []

    *_, key, choice = one_row(workspace, "FROM notices WHERE code = 'same_name'")["message"].split()
    record_answer(workspace, topic_of(workspace, key), choice)
    assert [name for name, _ in rows(Stepwise(workspace), FLEET)] == ["T-1", "T1"]


def journal(*days, cost=10):
    lines = (f"A,2025-{day},belt broke,{cost + int(day[:2])}" for day in days)
    return "\n".join(["machine_id,date,note,cost", *lines])


MONTHS = [f"{month:02}-10" for month in range(1, 13)]


def test_an_export_of_the_last_months_keeps_what_it_no_longer_covers(tmp_path):
    newer = journal(*MONTHS[2:4], *MONTHS[5:9]).replace(",14", ",114")
    logs = logs_of(tmp_path, spring=journal(*MONTHS[:8]), autumn=newer, rest=journal(*MONTHS[9:]))
    assert rows(logs, STOPS) == [(11, 0, sum(range(11, 23)) - 15 + 100)]
    asked = one_row(logs, "FROM questions WHERE kind = 'newer_version'")
    assert asked["about"] == ["spring.csv", "autumn.csv"]
    assert "1 new row, 1 changed, 1 removed" in asked["text"]
    assert rows(logs, "FROM doubts WHERE code = 'unsure_reading'")


def test_a_corrected_copy_takes_the_older_files_bad_rows_with_it(tmp_path):
    good = journal(*MONTHS[:5])
    logs = logs_of(tmp_path, **{"log": good.replace("03-10", "03-41"), "log (1)": good})
    counts = "SELECT rows_read, rows_accepted, rows_rejected FROM source_files ORDER BY file"
    assert rows(logs, counts) == [(5, 5, 0), (5, 0, 0)]


def test_what_the_older_name_said_holds_for_its_newer_version(tmp_path):
    old, new = (journal(*MONTHS[:n]).replace("machine_id,", "").replace("A,", "") for n in (3, 4))
    settings = '[[sources]]\nmatch = "red.csv"\nconstants = { machine_id = "Big Red" }'
    files = {"red": old, "download": new, "МТЗ-82": old + "1", "МТЗ-82 (1)": old + "1"}
    logs = logs_of(tmp_path / "a", settings, red=old, download=new)
    assert (rows(logs, FLEET), rows(logs, STOPS)[0][0]) == ([("Big Red", "unknown")], 4)
    logs = logs_of(tmp_path / "b", **{name: files[name] for name in files if "МТЗ" in name})
    assert (rows(logs, FLEET), rows(logs, STOPS)[0][0]) == ([("МТЗ-82", "unknown")], 3)


@pytest.mark.parametrize(
    "name", ["log (2).csv", "Copy of log.csv", "log - копія.csv", "log_v3.csv"]
)
def test_the_marks_of_a_copy(name):
    assert original_of(f"2025/{name}") == "2025/log.csv"


def test_one_document_at_the_months_end_writes_off_several_repairs(tmp_path):
    logs = logs_of(
        tmp_path,
        журнал="""
            Дата;Машина;Несправність;Простій, год
            03.04.2025;Т-1;заміна 6 лап;2
            09.04.2025;Т-1;порвало пас;1
            12.04.2025;Т-1;ТО-1;3
            20.04.2025;Т-1;згорів стартер;4
            24.04.2025;Т-1;не заводиться;5""",
        списання="""
            Дата;Акт №;Машина;Номенклатура;Кількість;Сума
            30.04.2025;17;Т-1;Лапа 270;6;600
            30.04.2025;17;Т-1;Пас клиновий;1;300
            30.04.2025;17;Т-1;Олива моторна;12;1200
            30.04.2025;17;Т-1;Стартер 24В;1;5000
            30.04.2025;17;Т-1;Акумулятор 6СТ-190;1;7000""",
    )
    stops = "SELECT day(date), planned, known_hours::DOUBLE, cost FROM joined_stops ORDER BY 1"
    assert rows(logs, stops) == [
        (3, False, 2, 600),
        (9, False, 1, 300),
        (12, True, None, 1200),
        (20, False, 4, 5000),
        (24, False, 5, 7000),
    ]
    assert [pieces for _, pieces in rows(logs, PARTS)] == [1, 6, 12, 1, 1]


def test_a_book_that_takes_over_from_another_does_not_repeat_it(tmp_path):
    later = "\n".join(f"A,2025-{day},belt,1,20" for day in MONTHS[6:])
    logs = logs_of(tmp_path, old=journal(*MONTHS[:6]), new=f"machine,date,part,qty,cost\n{later}")
    assert rows(logs, STOPS)[0][0] == 12


def test_a_quantity_that_suits_nothing_is_unknown_until_it_is_answered(tmp_path):
    workspace = make_workspace(
        tmp_path,
        machines="machine_id,model\nA,M",
        components="model,component,quantity\nM,tine,48\nM,spring,2",
        failures="""
            machine_id,date,note,quantity,cost
            A,2025-04-01,replaced 48 tines,,
            A,2025-04-02,replaced tine,,
            A,2025-04-03,replaced 40 springs,,
            A,2025-04-04,replaced belt,1,30
            A,2025-04-05,replaced belt,30,31
            A,2025-04-06,replaced bolt,2,1
            A,2025-04-07,replaced bolts,300,140
            A,2025-04-08,replaced hose,400,""",
    )
    logs = Stepwise(workspace)
    used = [("belt", 2), ("bolt", 302), ("hose", 1), ("spring", 1), ("tine", 49)]
    assert rows(logs, PARTS) == used
    assert rows(logs, "SELECT quantity FROM model_parts WHERE component = 'bolt'") == [(2,)]
    asked = rows(logs, "SELECT about[2:] FROM questions WHERE kind = 'value' ORDER BY 1")
    assert asked == [(["30", "belt"],), (["40", "spring"],), (["400", "hose"],)]
    logs.run.close_store()
    answer(workspace, "value", ["quantity", "400", "hose"], "4")
    assert ("hose", 4) in rows(Stepwise(workspace), PARTS)


@pytest.mark.parametrize(
    "text",
    ["PC400 replace spring", "new tyre 30.5L x 32", "tyre 18.4 x 38 replaced", "PC 200 new spring"],
)
def test_a_model_or_a_size_is_no_quantity(text):
    assert [part.quantity for part in LineReader().read(text).parts] == [None]


def test_items_and_their_numbers():
    cell = "Підшипник 180205 - 2 шт, сальник; 3 hoses, tire 18.4 x 38, belt x2, none"
    assert items_in(cell) == [
        ("Підшипник 180205", 2),
        ("сальник", None),
        ("hoses", 3),
        ("tire 18.4 x 38", None),
        ("belt", 2),
    ]
    names = ["Лапа 270", "Belt AH212096", "tire 480/80R46", "hose 1500 mm", "Пас (2024)"]
    assert list(map(number_in, names)) == [None, "AH212096", None, None, None]
    texts = ["belt #A-120", "belt H218726 broke", "belt 4440", "belt 12500 km", "belt 2025-04-01"]
    found = [number_after("belt", text, is_bearing=False) for text in texts]
    assert found == ["A-120", "H218726", None, None, None]


def test_names_of_one_kind_of_part_are_asked_about_and_synonyms_can_be_split(tmp_path):
    lines = ["alternator,", "reman alternator,", "front tyre,", "rear tyre,"]
    workspace = make_workspace(
        tmp_path,
        failures="machine_id,date,component,note\n"
        + "\n".join(f"A,2025-04-0{day},{line}" for day, line in enumerate(lines, 1)),
        repairs="machine_id,date,note\nB,2024-05-01,new sweep\nB,2024-05-02,new tine",
    )
    logs = Stepwise(workspace)
    asked = "SELECT about FROM questions WHERE kind = 'same_part'"
    assert rows(logs, asked) == [(["reman alternator", "alternator"],)]
    assert len(rows(logs, PARTS)) == 5
    logs.run.close_store()
    answer(workspace, "same_part", ["alternator", "reman alternator"], "yes")
    answer(workspace, "same_part", ["tine", "sweep"], "no")
    assert [n for _, n in rows(Stepwise(workspace), PARTS)] == [2, 1, 1, 1, 1]

"""Which names are one machine or part. The Ukrainian and Russian names are invented."""

import random

import pytest

from fieldready.tasks.prepare.names.joins import Said
from fieldready.tasks.prepare.names.machines import Label, MachineNames
from fieldready.tasks.prepare.names.parsing import parse_machine_name
from support import Stepwise, answer, daily_hours, logs_of, make_workspace, rows

FLEET = "SELECT machine_id, model FROM fleet ORDER BY ALL"

ONE_MACHINE = [
    ["John Deere 8320 (інв. 0417)", "JD 8320 інв.0417", "0417"],
    ["МТЗ-82 (інв. 0102)", "МТЗ 82 (інв. 102)", "MT3-82 (iнв. 0102)", "МТЗ-82 0102"],
    ["Трактор ХТЗ-17221, инв. № 1045", "инв.№1045 ХТЗ-17221", "Трактор (інв 1045)", "1045"],
    ["Case 7240 #215", "Case 7240 No. 215", "CASE 7240 (215)", "215"],
    ["Tractor #1", "Tractor No 1", "Tractor 1"],
    ["Lexion 760 inv 0033", "Claas Lexion 760 (inv. no. 0033)"],
    ["007", "7", "07"],
    ["T-1", "T1", "T-01", "t.1"],
    ["МТЗ-82 №2", "МТЗ-82 N2", "МТЗ 82 #02"],
]
APART = [
    ["Tractor 1", "Combine 1", "1"],
    ["Tractor #1", "Combine #1", "1"],
    ["Трактор інв. 101", "Комбайн інв. 101", "101"],
    ["JD 8320 inv 1", "JD 6120 inv 1"],
    ["INV-001", "1"],
    ["МТЗ-82.1", "МТЗ-82 №1"],
    ["МТЗ-82 (інв. 0102)", "МТЗ-82 (інв. 0103)", "МТЗ-82", "82"],
    ["JD 8320 (2015)", "JD 6120 (2015)", "2015"],
    ["JD 8320 #1", "JD 8320R #1"],
    ["T-1", "T-11", "1-11", "11-1"],
    ["JD 8320", "John Deere 8320", "8320"],
]


def count_machines(names, register=None):
    machines = MachineNames(names, register or {}, {})
    return len(set(map(machines.key_of, names)))


@pytest.mark.parametrize("names", ONE_MACHINE)
def test_names_of_one_machine_join_in_any_order(names):
    for seed in range(4):
        assert count_machines(random.Random(seed).sample(names, len(names))) == 1


@pytest.mark.parametrize("names", APART)
def test_other_machines_stay_apart(names):
    assert count_machines(names) == len(names)


def test_a_fleet_number_alone_joins_the_one_machine_that_has_it():
    names = ["Kubota M7 (Unit 14)", "unit 14", "#14", "Case 7240 #12", "Claas 760 #12", "#12"]
    machines = MachineNames(names, {}, {})
    keys = list(map(machines.key_of, names))
    assert [keys.count(key) for key in keys] == [3, 3, 3, 1, 1, 1]
    inventory = MachineNames(["МТЗ-1221, інв.н. 00232", "00232"], {}, {})
    assert inventory.key_of("МТЗ-1221, інв.н. 00232") == inventory.key_of("00232")


def test_two_rows_of_the_register_are_never_one_machine():
    names = ["JD 8320 (інв. 0417)", "0417"]
    assert count_machines(names, dict.fromkeys(names, ())) == 2


def test_names_that_one_log_of_work_has_on_the_same_days_are_two_machines(tmp_path):
    logs = logs_of(tmp_path, operations=daily_hours("007", "7", "JD 8320", "John Deere 8320"))
    assert len(rows(logs, FLEET)) == 4
    assert rows(logs, "FROM questions") == []


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("John Deere 8320 (інв. 0417)", "John Deere 8320"),
        ("інв. № 12, КПС-8", "КПС-8"),
        ("МТЗ-82 №3", "МТЗ-82"),
        ("Tractor #2", None),
        ("JD 8320", None),
        ("інв. 0417", None),
    ],
)
def test_the_model_in_a_name(name, model):
    assert parse_machine_name(name).model == model


def likeness(names, register=(), answers=(), labels=()):
    machines = MachineNames(names, dict.fromkeys(register, ()), {}, labels, answers)
    groups = {}
    for name in names:
        groups.setdefault(machines.key_of(name), []).append(name)
    found = machines.weigh_likeness(list(groups.values()), set())
    return sorted(map(sorted, found.groups)), found.unclear


ALIKE = [
    ["8320", "JD 8320", "John Deere 8320R", "Джон Дір 8320"],
    ["Claas Lexion 580", "Lexion", "Лексіон 580"],
    ["Kubota M7", "Kubotta M7"],
    ["MTZ-82 #1", "МТЗ №1", "МТЗ-82 №1"],
    ["012345", "1RW8320RCED012345"],
    ["Дон", "Дон-1500Б", "комбайн Дон 1500"],
]
UNLIKE = ["T-11", "T-12", "Combine 1", "Tractor 1", "МТЗ-82 №2", "Acros 1500"]


def test_short_forms_and_other_alphabets_are_asked_about_in_groups():
    names = [name for group in ALIKE for name in group] + UNLIKE
    for seed in range(3):
        assert likeness(random.Random(seed).sample(names, len(names))) == (sorted(ALIKE), {})


def test_a_name_that_fits_two_machines_is_not_asked_about():
    both = ["МТЗ-82 №1", "МТЗ-82 №2"]
    assert likeness([*both, "МТЗ-82"]) == ([], {"МТЗ-82": both})


def test_a_no_about_a_group_leads_to_its_pairs():
    group = ("John Deere 8320R", "8320", "JD 8320")
    asked, _ = likeness(group, answers=[Said(group, "no")])
    assert asked == [["8320", "John Deere 8320R"], ["JD 8320", "John Deere 8320R"]]


def test_a_label_names_its_one_machine_and_is_the_model_of_several():
    pairs = {"101": "МТЗ-82", "102": "МТЗ-82", "103": "Дон-1500"}
    labels = [Label(number, label, True, 1, "hours") for number, label in pairs.items()]
    machines = MachineNames([*pairs, "МТЗ-82", "Дон 1500"], {}, {}, labels)
    assert machines.key_of("103") == machines.key_of("Дон 1500")
    assert len({machines.key_of(name) for name in ("101", "102", "МТЗ-82")}) == 3


def test_answers_join_and_split_any_two_names_and_fill_the_registers_blanks(tmp_path):
    workspace = make_workspace(
        tmp_path,
        machines="machine_id,model,commissioned_on\nA,M,\nB,,2020-01-01",
        failures="machine_id,date,component\nBig Red,2025-04-03,belt\nT-1,2025-04-04,strap\n"
        "T1,2025-04-05,pin A-1\nt1,2025-04-06,pin A1",
    )
    answer(workspace, "same_machine", ["big red", "A"], "yes")
    answer(workspace, "same_machine", ["T-1", "T1"], "no")
    answer(workspace, "same_part", ["strap", "belt"], "yes")
    answer(workspace, "same_part", ["pin A1", "pin A-1"], "no")
    for machine in ("Big Red", "B", "T-1"):
        answer(workspace, "fact", ["model", machine], "N")
        answer(workspace, "fact", ["commissioned_on", machine], "2024-05")
    logs = Stepwise(workspace)
    assert rows(logs, "SELECT machine_id, model, commissioned_on::TEXT FROM fleet ORDER BY 1") == [
        ("A", "M", "2024-05-01"),
        ("B", "N", "2020-01-01"),
        ("T-1", "N", "2024-05-01"),
        ("T1", "unknown", None),
    ]
    parts = "SELECT component FROM line_parts ORDER BY row_key"
    assert rows(logs, parts) == [("belt",), ("belt",), ("pin A-1",), ("pin A1",)]
    decided = "SELECT key, value FROM reading_decisions WHERE decided_by = 'answer' ORDER BY 1"
    assert rows(logs, decided) == [("Big Red", "A"), ("strap", "belt")]


def test_a_shed_in_the_list_of_assets_is_no_machine(tmp_path):
    assets = "Інв. №;Найменування\n10401;Трактор МТЗ-82\n10301;Ангар для техніки\n10402;Сівалка"
    workspace = make_workspace(tmp_path, машини=assets)
    assert rows(Stepwise(workspace), FLEET) == [("10401", "МТЗ-82"), ("10402", "unknown")]
    answer(workspace, "fact", ["is_machine", "10301"], "yes")
    assert len(rows(Stepwise(workspace), FLEET)) == 3


def test_five_spellings_are_two_machines(tmp_path):
    logs = logs_of(
        tmp_path,
        робота=daily_hours("МТЗ-82 (інв. 0102)", "МТЗ-82 (інв. 0103)"),
        відмови="""
            Дата;Техніка;Вузол;Простій, год
            02.04.2025;МТЗ-82 (інв. 0102);РВТ;2
            04.04.2025;МТЗ-82 інв.0102;РВТ;4
            06.04.2025;МТЗ 82 (інв. 102);Генератор;8
            08.04.2025;МТЗ-82 (iнв. 0103);Стартер;6
            09.04.2025;0103;РВТ;3""",
    )
    assert rows(logs, FLEET) == [("МТЗ-82 (інв. 0102)", "МТЗ-82"), ("МТЗ-82 (інв. 0103)", "МТЗ-82")]
    readiness = "SELECT model, failures, mtbf_hours FROM model_readiness WHERE season = 'all'"
    assert rows(logs, readiness) == [("МТЗ-82", 5, 40)]


def test_a_model_in_a_name_is_spelt_as_the_components_spell_it(tmp_path):
    logs = logs_of(
        tmp_path,
        operations=daily_hours("JD 8320 інв.1", "John Deere 8320 (інв. 2)", "Case 7240 інв. 3"),
        components="model,component\nCASE-7240,belt",
    )
    models = [model for _, model in rows(logs, FLEET)]
    assert models == ["CASE-7240", "John Deere 8320", "John Deere 8320"]


def test_settings_for_the_unknown_model_keep_their_cohort(tmp_path):
    settings = '[cohorts."unknown/pump"]\noriginal_parts = true'
    logs = logs_of(tmp_path, settings, operations=daily_hours("МТЗ-82 (інв. 0102)"))
    assert rows(logs, FLEET) == [("МТЗ-82 (інв. 0102)", "unknown")]


def test_aliases_join_and_a_near_miss_is_asked_about(tmp_path):
    logs = logs_of(
        tmp_path,
        machines="machine_id,model,aliases\nT-11,M,Big Red; ours\nT-12,M,ours",
        operations=daily_hours("big red", "T-12"),
        failures="machine_id,date,repair_hours\nT-12,2025-04-02,1\n12,2025-04-03,1",
    )
    assert rows(logs, FLEET) == [("12", "unknown"), ("T-11", "M"), ("T-12", "M")]
    said = dict(rows(logs, "SELECT code, message FROM notices"))
    asked = "SELECT about, assumed FROM questions WHERE kind = 'same_machine'"
    assert rows(logs, asked) == [(["T-12", "12"], "no")]
    assert ("T-12",) in rows(logs, "SELECT machine_id FROM doubts WHERE code = 'unsure_names'")
    assert '"ours"' in said["unclear_alias"]


def test_punctuation_makes_no_other_part_unless_it_is_listed_so(tmp_path):
    parts = ["drive belt", "drive\xa0belt", "Drive Belt", "drive belt.", "drive-belt", "drive belt"]
    parts += ["hose 1/2", "hose 12", "pin A-1", "pin A1"]
    lines = (f"T 1,2025-04-{day + 1:02},{part},1" for day, part in enumerate(parts))
    logs = logs_of(
        tmp_path,
        failures="\n".join(["machine_id,date,component,repair_hours", *lines]),
        components="model,component\nM,pin A-1\nM,pin A1",
    )
    found = rows(logs, "SELECT DISTINCT component FROM failures ORDER BY ALL")
    assert [name for (name,) in found] == ["drive belt", "hose 1/2", "hose 12", "pin A-1", "pin A1"]

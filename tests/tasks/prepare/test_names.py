"""Which names are one machine or part. The Ukrainian and Russian names are invented."""

import random

import pytest

from fieldready.tasks.prepare.names.machines import MachineNames, near_misses, parse_machine_name
from support import daily_hours, logs_of, rows

FLEET = "SELECT machine_id, model FROM fleet ORDER BY ALL"

ONE_MACHINE = [
    ["John Deere 8320 (інв. 0417)", "JD 8320 інв.0417", "0417"],
    ["МТЗ-82 (інв. 0102)", "МТЗ 82 (інв. 102)", "MT3-82 (iнв. 0102)", "МТЗ-82 0102"],
    ["Трактор ХТЗ-17221, инв. № 1045", "инв.№1045 ХТЗ-17221", "Трактор (інв 1045)", "1045"],
    ["Case 7240 #215", "Case 7240 No. 215", "CASE 7240 (215)", "215"],
    ["Tractor #1", "Tractor No 1", "Tractor 1"],
    ["Lexion 760 inv 0033", "Claas Lexion 760 (inv. no. 0033)"],
]
APART = [
    ["Tractor 1", "Combine 1", "1"],
    ["Tractor #1", "Combine #1", "1"],
    ["Трактор інв. 101", "Комбайн інв. 101", "101"],
    ["JD 8320 inv 1", "JD 6120 inv 1"],
    ["007", "7", "07"],
    ["Unit 007", "Unit 7"],
    ["INV-001", "INV-1", "1"],
    ["МТЗ-82 (інв. 0102)", "МТЗ-82 (інв. 0103)", "МТЗ-82", "82"],
    ["JD 8320 (2015)", "JD 6120 (2015)", "2015"],
    ["JD 8320 #1", "JD 8320R #1"],
    ["T-1", "T1", "T-01", "1-11", "11-1"],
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


def test_zeros_in_use_tell_bare_numbers_apart():
    assert count_machines(["JD 8320 інв. 0417", "0417", "417"]) == 2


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


def test_near_misses():
    known = ["John Deere 8320", "T-11", "Combine 1", "МТЗ-82 (інв. 0102)", "Kubota M7"]
    strays = ["JD 8320", "T11", "T-12", "Tractor 1", "МТЗ-82", "МТЗ-82 інв. 0120", "Kubotta M7"]
    assert dict(near_misses(strays, known)) == {
        "JD 8320": ["John Deere 8320"],
        "T11": ["T-11"],
        "МТЗ-82": ["МТЗ-82 (інв. 0102)"],
        "МТЗ-82 інв. 0120": ["МТЗ-82 (інв. 0102)"],
        "Kubotta M7": ["Kubota M7"],
    }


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
        failures="machine_id,date,repair_hours\nT12,2025-04-03,1",
    )
    assert rows(logs, FLEET) == [("T-11", "M"), ("T-12", "M"), ("T12", "unknown")]
    said = dict(rows(logs, "SELECT code, message FROM notices"))
    assert 'Did you mean "T-12"?' in said["similar_machine"]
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

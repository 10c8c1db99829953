"""A workspace's language reaches every place that words a message, and goes no further."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import duckdb
import pytest

from commands import call
from fieldready.messages import message, speaking
from fieldready.models import fit_life
from fieldready.schemas.settings import Settings
from fieldready.tasks.engine import parallel
from fieldready.tasks.engine.memory import Memory
from fieldready.tasks.engine.workbench import Workbench
from fieldready.tasks.estimate import batches
from fieldready.tasks.publish.notices import advise
from support import logs_of, make_workspace, rows, run, small_fleet

UKRAINIAN = 'language = "uk"\n'
LIVES = "cohort,usage,failed\nа,10,0\nб,20,0\nб,багато,1"


def in_ukrainian(code, **values):
    with speaking("uk"):
        return message(code, **values)


@pytest.mark.parametrize(
    ("count", "said"),
    [
        (0, "0 рядків"),
        (1, "1 рядок"),
        (3, "3 рядки"),
        (11, "11 рядків"),
        (14, "14 рядків"),
        (21, "21 рядок"),
        (1022, "1\xa0022 рядки"),
    ],
)
def test_a_count_picks_one_of_three_forms(count, said):
    assert (
        in_ukrainian("read_layouts.totals_rows", count=count) == f"Пропущено {said} з підсумками."
    )


def test_numbers_dates_and_units_follow_the_language():
    assert in_ukrainian("costs.sum", amount=1234.5) == "1\xa0234,50"
    assert "1\xa0500 год" in in_ukrainian("life.fit.mean_life", usage=1500, unit="h")
    assert "7 furlongs" in in_ukrainian("life.fit.mean_life", usage=7, unit="furlongs")
    for day in (date(2025, 4, 5), "2025-04-05"):
        assert " 05.04.2025." in in_ukrainian("prepare.retired", date=day)


def test_what_is_to_be_pasted_or_was_typed_stays_as_it_is():
    said = in_ukrainian("read_cells.unit_converted", column="hours", unit="min", base="h")
    assert "хв → год" in said
    assert 'units = { hours = "h" }' in said
    assert in_ukrainian("settings.fault.greater_than_equal", ge=0.01).endswith(" 0.01.")
    assert in_ukrainian("common.sheet", name="2025-04-05, 1.5") == "аркуш 2025-04-05, 1.5"
    assert in_ukrainian("common.row", number=12345) == "рядок 12345"


def test_another_thread_keeps_its_own_language():
    with speaking("uk"), ThreadPoolExecutor(1) as pool:
        assert pool.submit(message, "common.row", number=1).result() == "row 1"


def test_sql_is_worded_in_the_language_on_all_of_its_threads():
    connection = duckdb.connect(config={"threads": 4})
    Workbench(connection, Settings(language="uk"), Memory())
    said = connection.execute(
        """
        USE work;
        CREATE TABLE many AS SELECT range AS n FROM range(1000000); -- so that threads share it
        SELECT DISTINCT message('common.row', {number: n % 2}) FROM many WHERE n % 1001 = 0
        """
    )
    assert sorted(said.fetchall()) == [("рядок 0",), ("рядок 1",)]


def test_a_change_of_language_is_never_served_from_a_cache(tmp_path):
    workspace = make_workspace(tmp_path, lives=LIVES)
    sql = "SELECT reason FROM rejected_rows UNION SELECT note FROM survival_curves UNION "
    sql += "SELECT note FROM life_fits WHERE note IS NOT NULL"
    for settings in ("", UKRAINIAN):
        workspace.settings.write_text(settings)
        run(workspace)
        said = [text for (text,) in rows(workspace, sql) if text]
        assert len(said) > 1
        assert {bool(re.search("[а-я]", text)) for text in said} == {bool(settings)}
    assert rows(workspace, "SELECT DISTINCT status FROM life_fits") == [("no_failures",)]
    assert fit_life([10, 20], [False, False]).note.startswith("No part has failed")


@pytest.mark.slow
def test_spawned_workers_speak_it(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_SIZE", 1)
    monkeypatch.setattr(parallel, "_BATCHES_THAT_REPAY", 2)
    monkeypatch.setattr(parallel.os, "cpu_count", lambda: 2)
    notes = rows(logs_of(tmp_path, UKRAINIAN, lives=LIVES), "SELECT note FROM life_fits")
    assert notes
    assert all("не відмовила" in note for (note,) in notes)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (b'language = "uk"\nconfidence = 2', "має бути менше за 1"),
        (b"confidence = = 2\r\n  language='uk' # ours", "порушено синтаксис TOML"),
        (b'[cohorts.a]\nlanguage = "uk"', "Перенесіть його на початок файлу"),
        ('language = "uk" # мова'.encode("cp1251"), "Збережіть його в кодуванні UTF-8"),
        ('language = "uk"'.encode("utf-16"), "Збережіть його в кодуванні UTF-8"),
        (b'# language = "uk"\nconfidence = 2', "should be less than 1"),
        (b'language = "ua"', "it should be 'en' or 'uk'"),
    ],
)
def test_faults_of_the_settings_are_told_in_their_language(tmp_path, settings, said):
    small_fleet(tmp_path).settings.write_bytes(settings)
    for command in (["run", "--direct"], ["status"], ["check", tmp_path / "logs/machines.csv"]):
        done = call(*command, "-w", tmp_path)
        assert (done.returncode, said in done.stderr) == (2, True)
    assert message("common.row", number=1) == "row 1"


def test_a_command_that_loads_no_settings_speaks_it_too(tmp_path):
    make_workspace(tmp_path, UKRAINIAN)
    assert "ще немає результатів" in call("query", "SHOW TABLES", "-w", tmp_path).stderr


@pytest.mark.parametrize(
    ("settings", "header", "times"),
    [
        ("", "Машина,Дата,Мотогодини", 1),
        ('language = "en"', "Машина,Дата,Мотогодини", 0),
        (UKRAINIAN, "Машина,Дата,Мотогодини", 0),
        ("", "Машина,Дата,Моточасы", 0),
        ("", "machine_id,date,hours", 0),
    ],
)
def test_ukrainian_logs_bring_one_mention_of_the_setting(tmp_path, settings, header, times):
    files = {f"operations_{n}": f"{header}\nA,2025-04-0{n},5" for n in (1, 2)}
    logs = logs_of(tmp_path, settings, **files)
    logs.perform(advise)
    said = rows(logs, "SELECT message FROM notices WHERE code = 'set_language'")
    assert ['language = "uk"' in text for (text,) in said] == [True] * times

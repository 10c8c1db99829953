"""Real exports against the answers of ../shared/data/README.md, and invented ones for the rest."""

import json
import shutil
import zipfile

import pytest

from commands import call
from fieldready.schemas.settings import Settings
from fieldready.tasks.intake.ingest import read_logs
from fieldready.tasks.intake.scan import scan_logs
from fieldready.tasks.read import limits
from fieldready.tasks.read.files import file_problem, read_sheets
from support import Stepwise, case_folder, make_workspace, rows, run, shared_data

DRILL = '<DVC A="DVC-1" B="Drill" D="A00884" E="SN4711"><DET A="DET-1" C="1"/></DVC>'
WORK = """
    SELECT machine_id, date::VARCHAR, round(sum(hours), 4), round(sum(area_ha), 4)
    FROM operations JOIN fleet USING (machine_no) GROUP BY ALL ORDER BY ALL
"""


def task(*times):
    """Each time is its start, and the task's effective hours so far."""
    logged = "".join(
        f'<TIM A="{start}" D="4"><DLV A="0077" B="{round(hours * 3600)}" C="DET-1"/></TIM>'
        for start, hours in times
    )
    return f'<TSK A="TSK1" B="Sowing" G="4">{logged}</TSK>'


def task_data(*elements):
    return f'<ISO11783_TaskData VersionMajor="4">{"".join(elements)}</ISO11783_TaskData>'


def workspace_with(folder, files, **csv_texts):
    workspace = make_workspace(folder, **csv_texts)
    for name, text in files.items():
        (workspace.logs / name).parent.mkdir(exist_ok=True)
        (workspace.logs / name).write_text(text, encoding="utf-8")
    return workspace


def export_folder(hours):
    return {
        "TASKDATA/TASKDATA.XML": task_data('<XFR A="DVC00001" B="1"/><XFR A="TSK00001" B="1"/>'),
        "TASKDATA/DVC00001.XML": f"<XFC>{DRILL}</XFC>",
        "TASKDATA/TSK00001.XML": f"<XFC>{task(('2025-04-01T08:00:00', hours))}</XFC>",
        "TASKDATA/TLG00001.XML": "<TIM/>",
        "TASKDATA/TLG00001.BIN": "\0\1\2",
    }


def read(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return read_sheets(folder / name, name, [])


def of_case(name, file):
    return read_sheets(case_folder(name) / "logs" / file, file, [])


def real(name):
    return read_sheets(shared_data(f"machine_files/{name}"), name, [])


@pytest.mark.parametrize(
    ("name", "device", "day", "hours", "area_ha"),
    [
        ("cci/TASKDATA.XML", "", "2020-01-02", 3.3033, 15.63),
        ("cci/TASKDATA.XML", "", "2020-01-03", 7.0844, 38.92),
        ("cci/TASKDATA.XML", "", "2020-01-04", 3.5594, 16.53),
        ("cnh.zip", "Air Cart", "2022-10-19", 0.2711, 0),
        ("cnh.zip", "Planter Valoterra", "2022-10-20", 0.4803, 48.8514),
        ("cnh.zip", "ECU-1224 ISOBUS", "2022-10-20", 0.2569, 1.861),
        ("krone_lifetime.zip", "", "2022-01-02", 0, 0),
        ("kverneland_intelliag.zip", "IntelliAg", "2022-10-19", 0.0172, 0.0288),
        ("topcon_xfr.zip", "Case IH 2150S", "2022-10-19", 0.0683, 0),
    ],
)
def test_real_exports_give_each_days_work(name, device, day, hours, area_ha):
    work = real(name)[0].rows.to_pandas()
    work = work[work.machine_id.str.startswith(device) & (work.date.astype(str) == day)]
    assert work.machine_id.nunique() == 1
    assert work.hours.sum() == pytest.approx(hours, abs=5e-5)
    assert work.area_ha.sum() == pytest.approx(area_ha, abs=5e-3 if "cci" in name else 5e-5)


def test_only_devices_that_worked_become_machines():
    assert real("kverneland_intelliag.zip")[1].rows["model"].to_pylist() == ["IntelliAg"]


def test_lifetime_totals_are_meters():
    last = real("krone_lifetime.zip")[0].rows.to_pylist()[-1]
    assert (last["hour_meter"], last["area_meter"]) == (45.6, 56.178)


def test_an_export_without_totals_says_so():
    operations, _ = real("topcon_no_totals.zip")
    assert len(operations.rows) == 0
    assert [notice.code for notice in operations.notices] == ["no_totals"]


@pytest.mark.parametrize(
    ("name", "meters", "hours"),
    [("iso15143_attributes.xml", 12, 15_956.58), ("iso15143_elements.xml", 10, 6_366.90)],
)
def test_real_replies_give_hour_meters(name, meters, hours):
    operations, machines = real(name)
    readings = operations.rows["hour_meter"].drop_null().to_pylist()
    assert (len(machines.rows), len(readings)) == (12, meters)
    assert sum(readings) == pytest.approx(hours)
    assert not any("missing" in (model or "") for model in machines.rows["model"].to_pylist())


def test_real_files_run_together_and_a_copy_counts_once(tmp_path):
    workspace = make_workspace(tmp_path)
    shutil.copytree(shared_data("machine_files"), workspace.logs, dirs_exist_ok=True)
    shutil.copy(workspace.logs / "cnh.zip", workspace.logs / "cnh again.zip")
    logs = Stepwise(workspace)
    assert ("Planter Valoterra MSW01004", "2022-10-20", 0.4803, 48.8514) in rows(logs, WORK)
    assert rows(logs, "SELECT count(*) FROM machines") == [(7 + 24,)]
    assert rows(logs, "FROM rejected_rows") == []


def test_a_task_that_comes_again_longer_counts_once(tmp_path):
    first = task(("2025-04-01T08:00:00", 2), ("2025-04-01T13:00:00", 4))
    longer = task(("2025-04-01T08:00:00", 2), ("2025-04-01T13:00:00", 7), ("2025-04-02T08:00", 12))
    files = {"b/TASKDATA.XML": task_data(DRILL, first), "a/taskdata.xml": task_data(DRILL, longer)}
    logs = Stepwise(workspace_with(tmp_path, files))
    assert [row[1:3] for row in rows(logs, WORK)] == [("2025-04-01", 7), ("2025-04-02", 5)]
    assert rows(logs, "SELECT sum(rows_duplicate) FROM source_files") == [(2,)]
    assert rows(logs, "FROM notices WHERE level = 'warning'") == []


@pytest.mark.parametrize("alias", ["sn4711", "A00884", "Drill", "Drill SN4711"])
def test_a_device_is_matched_to_the_register_by_an_alias(tmp_path, alias):
    register = f"machine_id,model,aliases\nS-1,Horsch,old one; {alias}"
    logs = Stepwise(workspace_with(tmp_path, export_folder(3), machines=register))
    assert rows(logs, "SELECT machine_id, model FROM fleet") == [("S-1", "Horsch")]
    assert rows(logs, WORK) == [("S-1", "2025-04-01", 3, None)]


def test_a_device_outside_the_register_keeps_its_model_and_is_reported(tmp_path):
    logs = Stepwise(workspace_with(tmp_path, export_folder(3), machines="machine_id,model\nA,M"))
    assert ("Drill SN4711", "Drill") in rows(logs, "SELECT machine_id, model FROM fleet")
    [(text,)] = rows(logs, "SELECT message FROM notices WHERE code = 'unlisted_machine'")
    assert "aliases" in text


def test_two_devices_with_placeholder_serials_stay_apart(tmp_path):
    one = DRILL.replace("SN4711", "00000")
    other = one.replace("A00884", "A00999").replace("-1", "-2")
    work = task(("2025-04-01T08:00:00", 2))
    text = task_data(one, other, work, work.replace("DET-1", "DET-2"))
    names = read(tmp_path, "TASKDATA.XML", text)[1].rows["machine_id"].to_pylist()
    assert names == ["Drill A00884", "Drill A00999"]


def test_a_folder_is_one_file_that_changes_and_is_restored_as_a_whole(tmp_path):
    workspace = workspace_with(tmp_path, export_folder(3))
    hours = "SELECT sum(hours) FROM operations"
    run(workspace)
    files = "SELECT DISTINCT file, status FROM source_files"
    assert rows(workspace, files) == [("TASKDATA/TASKDATA.XML", "ok")]

    before = scan_logs(workspace, Settings())
    (workspace.logs / "TASKDATA/TLG00001.BIN").write_bytes(b"more")
    assert scan_logs(workspace, Settings()) == before
    assert scan_logs(workspace, Settings(), ["TASKDATA/TSK00001.XML"])[0].sha256 is None

    def hours_now():
        logs = Stepwise(workspace)
        found = rows(logs, hours)[0][0], rows(logs, files)[0][1]
        logs.run.close_store()
        return found

    workspace_with(tmp_path, export_folder(5))
    assert hours_now() == (5, "ok")
    (workspace.logs / "TASKDATA/DVC00001.XML").unlink()
    assert hours_now() == (3, "stale")
    assert call("restore", "TASKDATA/TASKDATA.XML", "-w", tmp_path).returncode == 0
    assert hours_now() == (3, "ok")


def test_the_commands_take_a_folder(tmp_path):
    stick = workspace_with(tmp_path / "stick", export_folder(3)).logs
    assert call("check", stick, "-w", tmp_path).returncode == 0
    assert call("run", stick / "TASKDATA", "--direct", "-w", tmp_path / "farm").returncode == 0
    [copy] = (tmp_path / "farm" / "logs").iterdir()
    assert read_sheets(copy, copy.name, [])[0].rows["hours"].to_pylist() == [3]


def test_more_hours_than_a_day_holds_become_a_period(tmp_path):
    text = task_data(DRILL, task(("2025-04-01T08:00:00", 50)))
    [row] = read(tmp_path, "TASKDATA.XML", text)[0].rows.to_pylist()
    assert (str(row["date_from"]), str(row["date"])) == ("2025-04-01", "2025-04-03")


def test_totals_on_the_last_spell_alone_cover_the_spells_before_it():
    [row] = of_case("isoxml-spells", "last-tim-only/TASKDATA.XML")[0].rows.to_pylist()
    assert (str(row["date_from"]), str(row["date"]), row["hours"]) == (
        "2025-05-01",
        "2025-05-05",
        40,
    )


def test_work_that_its_own_spell_can_hold_stays_on_that_day(tmp_path):
    text = (case_folder("isoxml-spells") / "logs/last-tim-only/TASKDATA.XML").read_text()
    [row] = read(tmp_path, "TASKDATA.XML", text.replace("144000", "25200"))[0].rows.to_pylist()
    assert (row["date_from"], str(row["date"]), row["hours"]) == (None, "2025-05-05", 7)


def test_spells_are_ordered_by_their_instants():
    assert of_case("isoxml-spells", "offsets/TASKDATA.XML")[0].rows["hours"].to_pylist() == [1, 1]


@pytest.mark.parametrize("filler", ["-", "<", "a-", "serial"])
def test_a_very_long_designator_is_read(tmp_path, filler):
    drill = DRILL.replace("Drill", filler.replace("<", "&lt;") * 100_000 + "ab")
    text = task_data(drill, task(("2025-04-01T08:00:00", 3)))
    assert read(tmp_path, "TASKDATA.XML", text)[0].rows["hours"].to_pylist() == [3]


def test_machines_that_share_an_id_are_told_apart_by_their_numbers(tmp_path):
    shutil.copytree(case_folder("snapshot-same-id") / "logs", tmp_path / "logs")
    logs = Stepwise(make_workspace(tmp_path))
    meters = (
        "SELECT machine_id, hour_meter FROM operations JOIN fleet USING (machine_no) ORDER BY 2"
    )
    assert rows(logs, meters) == [("Excavator S12345", 100), ("Excavator S99871", 5000)]
    assert rows(logs, "SELECT subject FROM notices WHERE code = 'shared_id'") == [("Excavator",)]


def reply(hour, links=(), **fleet):
    machine = {"EquipmentHeader": {"EquipmentID": "EX-7"}, "CumulativeOperatingHours": hour}
    listed = [{"Rel": relation, "Href": f"Fleet/{page}"} for relation, page in links]
    return json.dumps({"Links": listed, "Equipment": [machine], **fleet})


@pytest.mark.parametrize(
    ("saved", "missing"), [([1], ["2–5"]), ([2, 5], ["1, 3–4"]), ([1, 2, 3, 4, 5], [])]
)
def test_the_pages_that_no_file_holds_are_named(tmp_path, saved, missing):
    hour = {"Hour": 1, "Datetime": "2025-05-01"}
    files = {
        f"{n}.json": reply(hour, [("Next", n + 1) if n < 5 else ("Prev", 4), ("Last", 5)])
        for n in saved
    }
    notices = "SELECT message FROM notices WHERE code LIKE '%page%'"
    said = rows(Stepwise(workspace_with(tmp_path, files), read_logs), notices)
    assert [text.split(": ")[1].split(". ")[0] for (text,) in said] == missing


def test_half_a_character_costs_only_its_reading():
    operations, _ = of_case("snapshot-surrogate", "snapshot.json")
    assert operations.rejected["value"].to_pylist() == ["?"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", reply({"Hour": "P1DT13H28M30S"}, SnapshotTime="2025-05-01T10:00:00Z")),
        (
            "a.xml",
            '<Fleet snapshotTime="2025-05-01T10:00:00Z"><Equipment><EquipmentHeader><PIN>P71</PIN>'
            "</EquipmentHeader><CumulativeOperatingHours><Hour>PT37H28M30S</Hour>"
            "</CumulativeOperatingHours></Equipment></Fleet>",
        ),
    ],
)
def test_a_duration_is_hours_and_an_undated_reading_has_the_snapshots_day(tmp_path, name, text):
    [row] = read(tmp_path, name, text)[0].rows.to_pylist()
    assert (str(row["date"]), row["hour_meter"]) == ("2025-05-01", 37.475)


def test_work_by_a_clock_that_was_never_set_is_rejected(tmp_path):
    text = task_data(DRILL, task(("1970-01-01T00:10:00", 1), ("2025-04-01T08:00:00", 3)))
    operations, _ = read(tmp_path, "TASKDATA.XML", text)
    assert operations.rows["hours"].to_pylist() == [2]
    assert operations.rejected["value"].to_pylist() == ["1970-01-01T00:10:00"]


def test_a_reply_in_json_with_miles(tmp_path):
    day = "2025-04-01T10:00:00Z"
    machine = {
        "equipmentHeader": {"equipmentId": "7", "OEMName": "CAT", "model": "320", "PIN": "0000"},
        "cumulativeOperatingHours": {"datetime": day, "hour": 812.5},
        "distance": {"datetime": day, "odometerUnits": "mile", "odometer": 100},
    }
    undated = machine | {"cumulativeOperatingHours": {"hour": 900}, "distance": None}
    operations, machines = read(tmp_path, "a.json", json.dumps({"equipment": [machine, undated]}))
    [row], [listed] = operations.rows.to_pylist(), machines.rows.to_pylist()
    assert (row["hour_meter"], row["odometer"]) == (812.5, pytest.approx(160.9344))
    assert (listed["machine_id"], listed["model"], listed["aliases"]) == ("7", "CAT 320", None)
    assert operations.rejected["value"].to_pylist() == ["900"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + task_data("&b;"), "entities"),
        (task_data(DRILL)[:-9], "cut short"),
        (task_data('<XFR A="TSK00001" B="1"/>'), "TSK00001.XML"),
    ],
)
def test_a_bad_export_is_refused_with_its_cause(tmp_path, text, cause):
    assert cause in file_problem(read(tmp_path, "TASKDATA.XML", text))


def test_a_zip_that_is_too_large_or_cut_short_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "export.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a/TASKDATA.XML", task_data(" " * 5_000))
    monkeypatch.setattr(limits, "XML_BYTES", 4_000)
    assert "limit is 4,000" in file_problem(read_sheets(path, path.name, []))
    path.write_bytes(path.read_bytes()[:70])
    assert "cut short" in file_problem(read_sheets(path, path.name, []))


def test_other_zips_and_xml_are_passed_over(tmp_path):
    workspace = workspace_with(tmp_path, export_folder(3) | {"prices.xml": "<prices/>"})
    with zipfile.ZipFile(workspace.logs / "photos.zip", "w") as archive:
        archive.writestr("pump.jpg", "")
    skipped = [file.name for file in scan_logs(workspace, Settings()) if file.skipped]
    assert skipped == ["photos.zip", "prices.xml"]

"""A detected plan can be given back, in part or whole, and any decision in it can be overruled."""

import json

import pytest

from fieldready.cli.check import check_files
from fieldready.cli.scaffold import make_demo
from fieldready.schemas.settings import Settings, load_settings
from fieldready.schemas.settings.sources import Source
from fieldready.tasks.read.files import read_sheets
from fieldready.warehouse.workspace import Workspace
from support import CASES, ROOT

FIXTURES = [*sorted(CASES.glob("*/*/logs/*.*")), *sorted(ROOT.glob("docs/tutorial/*.[cx]*"))]
ADDRESS = ("match", "sheet", "table")


def lines(sheets):
    return [(s.name, s.kind, s.rows, s.rejected, s.rows_filtered) for s in sheets]


def parts_of(plan):
    """Each key of the plan, and each name under a key, as a block of its own."""
    whole = plan.model_dump(exclude_unset=True)
    address = {key: whole.pop(key) for key in ADDRESS if key in whole}
    for key, value in whole.items():
        for part in (
            [{name: own} for name, own in value.items()] if isinstance(value, dict) else [value]
        ):
            yield Source.model_validate(address | {key: part})


def saved(plan):
    return Source.model_validate(json.loads(plan.model_dump_json(exclude_unset=True)))


def assert_confirming_changes_nothing(path, sources=()):
    earlier = {}  # the sheets that a block is not about
    sheets = read_sheets(path, path.name, sources, earlier=earlier)
    plans = list({id(sheet.plan): sheet.plan for sheet in sheets if sheet.plan}.values())
    assert lines(read_sheets(path, path.name, list(map(saved, plans)))) == lines(sheets)
    for plan in plans[:2]:
        for block in parts_of(plan) if not plan.where else ():
            again = read_sheets(path, path.name, [*sources, block], earlier=dict(earlier))
            assert lines(again) == lines(sheets), block


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: f"{path.parts[-3]}/{path.name}")
def test_confirming_changes_nothing(path):
    sources = load_settings(path.parent.parent / "fieldready.toml").sources
    assert_confirming_changes_nothing(path, sources)


def test_confirming_changes_nothing_in_the_demos_journal(tmp_path):
    make_demo(workspace := Workspace(tmp_path))
    [journal] = workspace.logs.glob("*journal*")
    assert_confirming_changes_nothing(journal)


def test_only_the_sheet_that_a_new_block_is_about_is_read_again(xlsx, tmp_path):
    log = [["Date", "Machine", "Hours"], ["2024-04-01", "T1", 8]]
    (path := tmp_path / "log.xlsx").write_bytes(xlsx({"North": log, "South": log}))
    blocks, earlier = [Source(match="*", sheet="South", columns={"area_ha": "Hours"})], {}
    first = read_sheets(path, path.name, [], earlier=earlier)
    second = read_sheets(path, path.name, blocks, earlier=earlier)
    assert second == read_sheets(path, path.name, blocks)
    assert (second[0] is first[0], second[1].rows["area_ha"].to_pylist()) == (True, [8])
    assert read_sheets(path, path.name, [], earlier=earlier) == first


SIDE_BY_SIDE = "Date;Machine;Hours;;Date;Machine;Hours\n2024-04-01;T1;8;;2024-04-03;T2;5\n"


def test_a_block_may_be_about_one_table_of_a_sheet(read_all):
    first, second = read_all(SIDE_BY_SIDE, sources=[{"table": 2, "columns": {"area_ha": "Hours"}}])
    assert (first["hours"], second["hours"], second["area_ha"]) == ([8], [None], [5])
    sheets = read_all(SIDE_BY_SIDE, sources=[{"table": 1, "ignore": True}])
    assert [sheet.kind for sheet in sheets] == [None, "operations"]


def test_a_range_says_where_the_table_is(read):
    assert read(SIDE_BY_SIDE, range="E1:G").of("machine_id", "hours") == [("T2", 5)]
    text = "machine_id,date,hours\nA,2025-05-01,1\nA,2025-05-02,2\nA,2025-05-03,4\n"
    assert read(text, range="A1:C3")["hours"] == [1, 2]
    with pytest.raises(Exception, match="The range H1:J, which"):
        read(text, range="H1:J")


def test_a_layout_can_be_overruled(read):
    text = "Machine;Date;Hours\nT1;;17\n;2024-04-01;8\n;2024-04-02;9\n"
    assert (read(text).sheet.plan.layout, read(text)["hours"]) == ("groups", [8, 9])
    assert len(read(text, layout="rows").rejected) == 3


def test_whether_a_sheet_is_a_summary_can_be_overruled(read_all, xlsx):
    log = [["Date", "Machine", "Hours"], ["2024-04-01", "T1", 8], ["2024-05-01", "T1", 9]]
    book = xlsx({"Log": log, "Months": [["Hours 2024"], ["Machine", "Apr", "May"], ["T1", 8, 9]]})

    def kinds(**block):
        return [sheet.kind for sheet in read_all(book, sources=[block] if block else [])]

    assert kinds() == ["operations", None]
    assert kinds(sheet="Months", summary=False) == ["operations", "operations"]
    assert kinds(sheet="Log", summary=True) == [None, "operations"]


def test_a_second_kind_can_be_overruled(read_all):
    text = (
        "Date,Machine,Hours worked,Breakdown hours,Fault\n"
        "2025-04-01,A,8,0,none\n2025-04-02,A,5,3,hose burst\n2025-04-03,A,9,,\n"
    )
    sheets = read_all(text, sources=[{"holds": "operations", "also_holds": ""}])
    assert [sheet.kind for sheet in sheets] == ["operations"]


def test_check_prints_each_plan_with_its_evidence(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text("Rig;Cuándo;Fault\nT1;31.05.2025;belt\n", "utf-8")
    settings = Settings(sources=[Source(match="*", columns={"note": "Fault"})])
    assert check_files([path], settings, tmp_path, form="json") == 0
    [table] = json.loads(capsys.readouterr().out)
    assert table["plan"]["columns"] == {"machine_id": "Rig", "date": "Cuándo", "note": "Fault"}
    assert (table["plan"]["holds"], table["plan"]["day_first"]) == ("failures", True)
    decided_by = {own["key"]: own["decided_by"] for own in table["decisions"]}
    assert [decided_by[f"columns.{role}"] for role in ("machine_id", "date", "note")] == [
        "header",
        "cells",
        "setting",
    ]

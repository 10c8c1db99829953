"""The templates' workbook, and the demo against what it was drawn from."""

import json
import tomllib

import openpyxl
import pytest

from fieldready.cli.scaffold import make_blank
from fieldready.schemas.inputs import INPUTS
from fieldready.warehouse.workspace import Workspace
from support import ROOT, rows, run

EXAMPLES = tomllib.loads((ROOT / "cli/examples/rows.toml").read_text("utf-8"))


def blank_workbook(folder):
    make_blank(Workspace(folder))
    return openpyxl.load_workbook(folder / "templates" / "farm_logs.xlsx")


def test_each_column_has_its_note_and_each_kind_its_examples(tmp_path):
    book = blank_workbook(tmp_path)
    assert book.sheetnames == ["Examples", *INPUTS]
    assert EXAMPLES.keys() == INPUTS.keys()
    for kind, table in INPUTS.items():
        [headings] = book[kind].iter_rows()
        assert [cell.value for cell in headings] == list(table.column_names)
        required = [cell.comment.text.startswith("Required.") for cell in headings]
        assert required == [column.required for column in table.columns]


@pytest.mark.long
def test_the_examples_count_only_once_they_are_copied_to_a_sheet(tmp_path):
    book = blank_workbook(tmp_path)
    copied = ("machines", "operations", "failures")
    for kind in copied:
        for cells in EXAMPLES[kind]:
            book[kind].append([cells.get(name) for name in INPUTS[kind].column_names])
    book.save(tmp_path / "logs" / "ours.xlsx")
    workspace = Workspace(tmp_path)
    workspace.settings.unlink()  # the examples are safe in any workspace
    assert run(workspace).exit_code == 0
    read = rows(workspace, "SELECT kind, rows_accepted FROM source_files WHERE rows_read > 0")
    assert dict(read) == {kind: len(EXAMPLES[kind]) for kind in copied}


def test_the_demo_finds_its_bad_machine_and_reads_its_journal(demo):
    truth = json.loads((demo.root / "true_parameters.json").read_text("utf-8"))
    flagged = rows(demo, "SELECT machine_id FROM machine_ranking WHERE flagged")
    assert [name for (name,) in flagged] == list(truth["life_ratio_by_machine"])
    journal = (demo.logs / "simulated_journal.csv").read_text("utf-8")
    assert rows(
        demo, "SELECT failed FROM part_usage WHERE component = 'tine' AND season = 'all'"
    ) == [(journal.count("tine"),)]
    [(estimator,)] = rows(
        demo, "SELECT DISTINCT estimator FROM life_fits WHERE cohort LIKE '%/tine'"
    )
    assert estimator == "no_positions"

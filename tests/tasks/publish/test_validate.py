"""The gate: no result that breaks its declaration is published."""

import pytest

from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.schemas.errors import FieldreadyError
from fieldready.tasks.engine.workbench import Workbench
from support import rows, write_log


@pytest.fixture
def spoil(monkeypatch):
    """Makes a step seem to have written an impossible value into a table's first row."""

    def spoil(name, column, value):
        frame = Workbench.frame

        def spoilt(workbench, table):
            found = frame(workbench, table)
            if table.name == name:
                found.loc[0, column] = value
            return found

        monkeypatch.setattr(Workbench, "frame", spoilt)

    return spoil


def test_an_impossible_result_fails_the_run_and_the_last_results_stay(published, tmp_path, spoil):
    workspace = published(tmp_path)
    before = workspace.results.read_bytes()
    write_log(workspace, "more", "machine_id,date,component\nA,2025-04-09,pump")
    spoil("machine_readiness", "readiness", 1.2)
    with pytest.raises(FieldreadyError, match=r"machine_readiness\.readiness has 1\.2"):
        recompute(workspace, run_directly)
    assert workspace.results.read_bytes() == before


def test_one_cohorts_impossible_estimate_is_withheld_and_said(published, tmp_path, spoil):
    workspace = published(tmp_path)
    spoil("spares_forecast", "stock", -1)
    recompute(workspace, run_directly, force=True)
    assert rows(workspace, "SELECT cohort FROM spares_forecast") == [("M/tine",)]
    said = "SELECT subject FROM notices WHERE code = 'estimate_withheld'"
    assert rows(workspace, said) == [("M/pump",)]

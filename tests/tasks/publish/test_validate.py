"""The gate: no result that breaks its declaration is published."""

import random

import pandas as pd
import pytest
from pandera.errors import SchemaError

from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.schemas.errors import FieldreadyError
from fieldready.schemas.table import Column, Table, count, share, text
from fieldready.tasks.engine.workbench import Workbench
from support import rows, write_log


@pytest.fixture
def spoil(monkeypatch):
    """Makes a step seem to have written an impossible value into a table's first row."""

    def spoil(name, column, value):
        arrow = Workbench.arrow

        def spoilt(workbench, table):
            found = table.frame(arrow(workbench, table))
            if table.name == name:
                found.loc[0, column] = value
            return table.arrow(found)

        monkeypatch.setattr(Workbench, "arrow", spoilt)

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


def test_the_quick_check_passes_the_same_rows_as_pandera():
    cells = {
        text("name", "", required=True): ["a", "b", "c", "d", None],
        Column("status", "text", "", choices=("ok",)): ["ok", "ok", "ok", None, "odd"],
        count("n", ""): [0, 3, 7, None, -1],
        share("p", ""): [0, 1, 0.5, 0.5, None, -0.1, 1.1],
        Column("x", "real", ""): [-5, 2, 3, None, float("inf")],
    }
    table, draw = Table("t", "", tuple(cells), key=("name",)), random.Random(0)

    def passes(schema, frame):
        try:
            return isinstance(schema.validate(frame), pd.DataFrame)
        except SchemaError:
            return False

    verdicts = set()
    for _ in range(60):
        n_rows = draw.choice([1, 1, 2])
        frame = table.frame({c.name: draw.choices(each, k=n_rows) for c, each in cells.items()})
        verdicts.add((table.is_kept_by(table.arrow(frame)), passes(table.pandera_schema(), frame)))
    assert verdicts == {(True, True), (False, False)}

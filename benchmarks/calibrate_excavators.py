"""Yearly forecasts from five excavators' real work orders, beside "the same as last year".

The parts are read from the orders' text, and there is no usage log, register or list of parts.
"""

import shutil
from datetime import date
from tempfile import TemporaryDirectory

import pandas as pd
from steps import tables_of
from tables import print_table
from text_accuracy import DATA

from fieldready.schemas.results import RESULTS
from fieldready.tasks.prepare.removals.tables import MACHINE_PARTS, REMOVALS
from fieldready.warehouse.workspace import Workspace

SETTINGS = """
[[sources]]
match = "excavators.csv"
kind = "failures"
columns = { machine_id = "Asset", date = "BscStartDate", note = "OriginalShorttext" }
where = { PMType = ["PM01"] }
"""


def _failures(removals: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    counted = removals[removals["failed"] & ~removals["is_redone"]]
    rows = counted[["part_no", "date", "row_key"]].merge(parts[["part_no", "cohort", "machine_id"]])
    return rows.assign(year=rows["date"].dt.year)


def _later_names(earlier: pd.DataFrame, failures: pd.DataFrame) -> dict[str, str]:
    """A part is shown by its commonest word, so the whole log may have another name for it."""
    renamed = earlier[~earlier["cohort"].isin(failures["cohort"])]
    both = renamed.merge(failures, on="row_key", suffixes=("", "_later"))
    return {name: own["cohort_later"].mode()[0] for name, own in both.groupby("cohort")}


def back_test() -> pd.DataFrame:
    """A row for each whole year and cohort. What came is counted on the machines known by then."""
    with TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        workspace.logs.mkdir()
        shutil.copy(DATA / "excavators.csv", workspace.logs)
        workspace.settings.write_text(SETTINGS)
        failures, found = _failures(*tables_of(workspace, REMOVALS, MACHINE_PARTS)), []
        for year in range(failures["year"].min() + 2, failures["year"].max()):
            wanted = RESULTS["spares_forecast"], REMOVALS, MACHINE_PARTS
            rows, *log = tables_of(workspace, *wanted, as_of=date(year - 1, 12, 31))
            names = _later_names(_failures(*log), failures)
            known = failures["machine_id"][failures["year"] < year]
            counts = failures[failures["machine_id"].isin(known)].value_counts(["cohort", "year"])
            came, before = (
                [counts.get((names.get(name, name), own), 0) for name in rows["cohort"]]
                for own in (year, year - 1)
            )
            found.append(rows.assign(year=year, came=came, before=before))
    return pd.concat(found).fillna({"expected_failures": 0})


def _row(year: object, rows: pd.DataFrame) -> list[object]:
    sums = rows[["came", "expected_failures", "before"]].sum()
    errors = ((rows[name] - rows["came"]).abs().sum() for name in ("expected_failures", "before"))
    held = rows["came"].between(rows["expected_failures_low"], rows["expected_failures_high"])
    counts = (f"{figure:,.0f}" for figure in (*sums, *errors))
    return [year, f"{len(rows):,}", *counts, f"{held.mean():.0%}", (rows["status"] == "ok").sum()]


def print_back_test() -> None:
    rows = back_test()
    print_table(
        [
            *("year", "parts", "came", "forecast", "last year's"),
            *("forecast's error", "last year's error", "limits held", "`ok`"),
        ],
        [*(_row(year, own) for year, own in rows.groupby("year")), _row("all", rows)],
    )

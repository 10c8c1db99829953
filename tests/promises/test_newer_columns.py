"""A column that a later release has learnt never costs an older file a row."""

import pytest

from fieldready.schemas.inputs import INPUTS, costs_the_row
from fieldready.tasks.read.files import read_sheets

# For each kind that 1.0 had, a file that it accepted whole, and its other columns.
METERS = "hour_meter area_meter odometer"
IN_1_0 = {
    "machines": ("machine_id,model|A,M|B,M|C,M", "commissioned_on retired_on"),
    "components": (
        "model,component,quantity|M,pump,1|M,belt,2|M,tine,4",
        "life_unit subsystem monitored ambiguity_group mtbf_hours design_safety_factor part_cost "
        "failure_cost",
    ),
    "operations": (
        "machine_id,date,hours,hour_meter|A,2025-04-01,8,108|A,2025-04-02,7,115|B,2025-04-02,9,50",
        f"date_from area_ha distance_km {METERS}",
    ),
    "failures": (
        "machine_id,date,component,quantity|A,2025-04-01,pump,1|A,2025-05-02,belt,1|"
        "B,2025-04-09,belt,2",
        f"record_id position {METERS} cause action detected_by repair_hours started_at ended_at "
        "waiting_hours units_checked note",
    ),
    "maintenance": (
        "machine_id,date,duration_hours|A,2025-04-01,2|A,2025-05-02,3|B,2025-04-09,2",
        f"{METERS} component position quantity",
    ),
    "lifetimes": ("usage,failed|100,1|250,1|300,0", "cohort unit count entry usage_to machine_id"),
    "life_intervals": (
        "usage_from,usage_to,failed,suspended|0,10,1,0|10,20,2,1|20,30,1,4",
        "cohort unit",
    ),
}
OWN_CELLS = [("hydraulic", "every season", "see note"), ("-5", "1e9", "2031-02-30"), ("7", "0", "")]


@pytest.mark.parametrize("kind", IN_1_0)
def test_a_users_own_column_of_any_newer_name_costs_no_row(kind, tmp_path):
    text, others = IN_1_0[kind]
    header, *lines = text.split("|")
    known = {*header.split(","), *others.split()}
    newer = [column for column in INPUTS[kind].columns if column.name not in known]
    assert [column.name for column in newer if costs_the_row(kind, column)] == []
    path, lost = tmp_path / f"{kind}.csv", []
    for column in newer:
        for cells in OWN_CELLS:
            rows = zip((header, *lines), (column.name, *cells), strict=True)
            path.write_text("\n".join(map(",".join, rows)))
            sheet, *_ = read_sheets(path, path.name, [])
            if sheet.kind != kind or len(sheet.rows) != len(lines):
                lost.append((column.name, cells, sheet.kind, sheet.problem))
    assert lost == []

"""A doubt marks the estimates of its subject that it could move materially, and no others."""

import pytest

from fieldready.messages import chapter
from fieldready.schemas.results import RESULTS
from fieldready.schemas.results.doubts import KINDS, RESTS_ON
from support import daily_hours, logs_of, rows


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Of model M, A has no repair times. N is tidy. P has a part of no known quantity."""
    models = {"A": "M", "B": "M", "C": "N", "D": "N", "E": "P"}
    failures = [
        f"{name},2025-{month:02d}-{day:02d},pump,{'' if name == 'A' else day}"
        for name in models
        for month, day in ((4, 6), (4, 20), (5, 9), (5, 17), (6, 2), (6, 23))
    ]
    return logs_of(
        tmp_path_factory.mktemp("fleet"),
        """
        [[structures]]
        name = "s"
        kind = "single"
        model = "M"
        component = "pump"
        completeness = 0.9
        """,
        machines="\n".join(["machine_id,model", *map(",".join, models.items())]),
        components="model,component,quantity\nM,pump,1\nN,pump,1\nP,pump,",
        operations=daily_hours(*models, days=100),
        failures="\n".join(["machine_id,date,component,repair_hours", *failures]),
    )


def marked(fleet, table, column, status):
    return {
        name for (name,) in rows(fleet, f"SELECT {column} FROM {table} WHERE status = '{status}'")
    }


def test_a_machines_doubt_reaches_it_and_its_model_but_not_its_peers_or_the_lives(fleet):
    assert marked(fleet, "machine_readiness", "machine_id", "missing_repair_times") == {"A"}
    assert marked(fleet, "model_readiness", "model", "missing_repair_times") == {"M"}
    assert marked(fleet, "component_downtime", "model", "missing_repair_times") == {"M"}
    assert marked(fleet, "life_fits", "cohort", "ok") == {"M/pump", "N/pump"}


def test_it_reaches_a_study_that_takes_its_numbers_from_the_field(fleet):
    assert marked(fleet, "structure_results", "name", "doubtful_inputs") == {"s"}


@pytest.mark.parametrize("table", ["life_table", "survival_curves", "life_fits", "spares_forecast"])
def test_a_cohorts_doubt_reaches_its_curves_and_tables(fleet, table):
    assert marked(fleet, table, "cohort", "quantity_unknown") == {"P/pump"}


def test_an_assumed_quantity_marks_that_parts_rate(fleet):
    assert marked(fleet, "component_rates", "model", "quantity_unknown") == {"P"}
    assert marked(fleet, "component_rates", "model", "ok") == {"N"}


def test_each_doubt_is_published_and_said_once(fleet):
    listed = "SELECT code, coalesce(machine_id, cohort), share FROM doubts WHERE is_material"
    assert rows(fleet, listed) == [
        ("missing_repair_times", "A", 1),
        ("quantity_unknown", "P/pump", 1),
    ]
    assert rows(fleet, "SELECT subject FROM notices WHERE code = 'missing_repair_times'") == [
        ("A",)
    ]


def test_one_rejected_row_among_many_marks_nothing_and_many_do(tmp_path):
    def status(folder, n_bad):
        lives = [f"{10 + n},{n % 2}" for n in range(100)] + ["lost,0"] * n_bad
        logs = logs_of(tmp_path / folder, rig="\n".join(["usage,failed", *lives]))
        return rows(logs, "SELECT DISTINCT status FROM survival_curves")

    assert (status("one", 1), status("many", 10)) == ([("ok",)], [("rows_rejected",)])


def test_every_kind_is_worded_and_every_table_of_the_fleet_with_limits_can_be_marked():
    assert {f"code.{code}" for code in KINDS} <= chapter("doubts").forms.keys()
    with_limits = {
        name
        for name, table in RESULTS.items()
        if {"cohort", "model"} & {*table.column_names}
        and any(c.endswith("_low") for c in table.column_names)
    }
    assert with_limits - RESTS_ON.keys() == {"study_inputs"}

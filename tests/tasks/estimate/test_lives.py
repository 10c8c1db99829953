"""From logs to lives, against cases worked by hand."""

import pytest

from fieldready.tasks.doubts.mark import mark_estimates
from fieldready.tasks.publish.notices import advise
from support import daily_hours, logs_of, one_row, rows

REGISTER = "machine_id,model\nA,M\nB,M"
FOUR_TINES = "model,component,quantity\nM,tine,4"
ONE_PUMP = "model,component\nM,pump"


def lives(workspace, machine="A"):
    return rows(
        workspace,
        "SELECT usage, failed, entry, sum(count) FROM lives"
        f" WHERE machine_id = '{machine}' GROUP BY ALL ORDER BY ALL",
    )


def codes(workspace):
    workspace.perform(mark_estimates, advise)
    return {code for (code,) in rows(workspace, "SELECT code FROM notices")}


def test_positions_renew_and_parts_that_never_failed_are_counted(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines=REGISTER,
        components=FOUR_TINES,
        operations=daily_hours("A", "B"),
        failures="""
            machine_id,date,component,position,hour_meter,cause,action
            A,2025-04-08,tine,2,,,repaired
            A,2025-04-03,tine,2,22,,
            A,2025-04-05,tine,1,,technological,
            A,2025-04-06,tine,1,,,adjusted
        """,
        maintenance="machine_id,date,component,position\nA,2025-04-05,tine,3",
    )
    assert lives(workspace) == [
        (22, True, 0, 1),
        (25, False, 0, 1),
        (45, False, 0, 1),
        (53, True, 0, 1),
        (55, False, 0, 1),
        (100, False, 0, 2),
    ]
    assert lives(workspace, "B") == [(100, False, 0, 4)]
    traced = "SELECT usage, source_file, source_row FROM lives WHERE failed ORDER BY usage"
    assert rows(workspace, traced) == [(22, "failures.csv", 3), (53, "failures.csv", 2)]
    assert rows(workspace, "SELECT cohort, unit, n_units, n_failed, total_usage FROM cohorts") == [
        ("M/tine", "h", 11, 2, 800)
    ]
    assert rows(workspace, "SELECT parts_in_service FROM spares_forecast") == [(8,)]


def test_failures_with_no_position_are_traced_to_the_oldest_part_but_not_fitted_so(tmp_path):
    failures = [f"A,2025-04-{day:02d},tine" for day in (2, 3, 5, 6, 8, 9)]
    workspace = logs_of(
        tmp_path,
        machines="machine_id,model\nA,M",
        components=FOUR_TINES,
        operations=daily_hours("A"),
        failures="\n".join(["machine_id,date,component", *failures]),
    )
    failed = [(usage, count) for usage, failed, _, count in lives(workspace) if failed]
    assert failed == [(15, 1), (25, 1), (45, 1), (55, 1), (60, 2)]
    assert rows(workspace, "SELECT n_guessed FROM cohorts") == [(6,)]
    fit = one_row(workspace, "FROM life_fits WHERE distribution = 'weibull'")
    assert (fit["estimator"], fit["status"]) == ("no_positions_or_ages", "shape_unknown")
    assert "no position" in fit["note"]


def test_a_row_may_remove_several_parts(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines=REGISTER,
        components=FOUR_TINES,
        operations=daily_hours("A", "B"),
        failures="machine_id,date,component,quantity\nA,2025-04-02,tine,3\nB,2025-04-02,tine,9",
    )
    assert lives(workspace) == [(15, True, 0, 3), (85, False, 0, 3), (100, False, 0, 1)]
    assert lives(workspace, "B") == [(15, True, 0, 4), (85, False, 0, 4)]
    assert "quantity_exceeded" in codes(workspace)


def test_a_log_that_starts_in_mid_life_gives_late_entry_unless_parts_were_renewed(tmp_path):
    logs = {
        "machines": REGISTER,
        "components": ONE_PUMP,
        "operations": "machine_id,date,hours,hour_meter\nA,2025-04-01,10,1010\nA,2025-04-02,8,1018",
        "failures": "machine_id,date,component\nA,2025-04-02,pump",
    }
    assumed = logs_of(tmp_path / "assumed", **logs)
    assert lives(assumed) == [(4, False, 0, 1), (1014, True, 1000, 1)]
    assert "machine_left_out" in codes(assumed)
    assert rows(assumed, "SELECT DISTINCT estimator FROM life_fits") == [("unknown_ages",)]
    renewed = logs_of(tmp_path / "no", '[cohorts."M/pump"]\noriginal_parts = false', **logs)
    assert lives(renewed) == [(4, False, 0, 1)]


def test_an_old_machine_with_no_meter_gets_its_usual_work_as_its_age(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines="machine_id,model,commissioned_on\nA,M,2022-03-01\nB,M,2025-01-10",
        components=ONE_PUMP,
        operations=daily_hours("A", "B"),
        failures="machine_id,date,component",
    )
    assert lives(workspace) == [(400, False, 300, 1)]
    assert lives(workspace, "B") == [(100, False, 0, 1)]
    assert "age_assumed" in codes(workspace)


def test_with_no_usage_log_usage_is_calendar_days(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines="""
            machine_id,model,commissioned_on,retired_on
            A,M,2025-01-01,
            B,M,2025-01-01,2025-01-21
        """,
        components=ONE_PUMP,
        failures="machine_id,date,component\nA,2025-01-11,pump\nA,2025-02-10,pump",
    )
    assert lives(workspace) == [(0, False, 0, 1), (10, True, 0, 1), (30, True, 0, 1)]
    assert lives(workspace, "B") == [(20, False, 0, 1)]
    assert rows(workspace, "SELECT unit FROM cohorts") == [("days",)]
    assert rows(workspace, "SELECT parts_in_service FROM spares_forecast") == [(1,)]


def test_a_failure_that_opens_a_log_is_not_failed_on_arrival(tmp_path):
    workspace = logs_of(
        tmp_path, failures="machine_id,date,component\nA,2025-01-11,pump\nA,2025-02-10,pump"
    )
    assert lives(workspace) == [(0, False, 0, 1), (30, True, 0, 1)]
    assert rows(workspace, "SELECT cohort FROM cohorts") == [("unknown/pump",)]
    assert {"quantity_assumed", "add_hours", "add_machines"} <= codes(workspace)
    for table in ("cohorts", "life_fits", "spares_forecast"):
        said = f"SELECT bool_and(coalesce(note, '') LIKE '%quantity is assumed%') FROM {table}"
        assert rows(workspace, said) == [(True,)]


def test_a_part_changed_before_the_log_has_no_known_age(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines=REGISTER,
        components=ONE_PUMP,
        operations=daily_hours("A", "B"),
        failures="machine_id,date,component\nA,2024-09-01,pump\nA,2025-04-04,pump",
    )
    assert lives(workspace) == [(65, False, 0, 1)]
    assert rows(workspace, "SELECT row_number FROM rejected_rows") == [(2,)]


def test_each_component_ages_in_its_own_unit_and_periods_are_spread(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines=REGISTER,
        components="model,component,life_unit\nM,share,ha\nM,pump,h\nM,seal,days",
        operations="machine_id,date_from,date,hours,area_ha\nA,2025-04-01,2025-04-10,100,700",
        failures="machine_id,date,component\nA,2025-04-04,share\nA,2025-04-04,pump",
    )
    failed = "SELECT cohort, usage FROM lives WHERE failed ORDER BY cohort"
    assert rows(workspace, failed) == [("M/pump", 35), ("M/share", 245)]
    assert rows(workspace, "SELECT unit FROM cohorts ORDER BY cohort") == [
        ("h",),
        ("days",),
        ("ha",),
    ]


def test_floating_point_noise_makes_no_false_gaps(tmp_path):
    workspace = logs_of(
        tmp_path,
        machines=REGISTER,
        components=ONE_PUMP,
        operations=daily_hours("A", days=30, hours=0.1) + "\nB,2025-04-01,3",
        failures="machine_id,date,component",
    )
    assert lives(workspace) == lives(workspace, "B") == [(3, False, 0, 1)]


def test_operations_alone_do_not_pass_for_a_fleet_that_never_fails(tmp_path):
    workspace = logs_of(
        tmp_path, machines=REGISTER, components=ONE_PUMP, operations=daily_hours("A")
    )
    assert lives(workspace) == []
    row = one_row(workspace, "FROM machine_readiness WHERE machine_id = 'A' AND season = 'all'")
    assert (row["hours"], row["readiness"], row["status"]) == (100, None, "no_failure_log")
    assert "add_failures" in codes(workspace)


def test_group_by_splits_cohorts_which_keep_their_components_settings(tmp_path):
    workspace = logs_of(
        tmp_path,
        'group_by = ["Soil", "colour"]\n[cohorts."m/Pump"]\nhorizon = 77\n[cohorts."M/pmup"]',
        machines="machine_id,model,soil\nA,M,Sand\nB,M,sand\nC,M,",
        components=ONE_PUMP,
        operations=daily_hours("A", "B", "C"),
        failures="machine_id,date,component\nA,2025-04-04,pump",
    )
    assert rows(workspace, "SELECT cohort, horizon FROM spares_forecast") == [
        ("M/pump/Soil=Sand", 77),
        ("M/pump/Soil=unknown", 77),
    ]
    assert "unknown_attribute" in codes(workspace)
    [(message,)] = rows(workspace, "SELECT message FROM notices WHERE code = 'unknown_cohort'")
    assert 'Did you mean "M/pump"' in message


def test_given_lives_are_named_after_their_file_and_keep_one_unit(tmp_path):
    workspace = logs_of(
        tmp_path, rig="usage,failed,unit,count\n10,1,h,2\n20,0,h,3\n30,1,km,1\n40,0,,1"
    )
    assert rows(workspace, "SELECT row_number FROM rejected_rows") == [(4,)]
    assert rows(workspace, "SELECT cohort, unit, n_units, n_failed FROM cohorts") == [
        ("rig", "h", 6, 2)
    ]


def test_a_meter_typo_invents_no_hours_and_a_new_meter_continues_the_total(tmp_path):
    workspace = logs_of(
        tmp_path,
        operations="""
            machine_id,date,hour_meter
            A,2025-04-05,8809
            A,2025-04-01,8777
            A,2025-04-03,88009
            A,2025-04-06,0
            A,2025-04-07,12
            A,2025-04-08,20
        """,
        failures="machine_id,date,hour_meter\nA,2025-04-02,1\nA,2025-04-04,9500",
    )
    row = one_row(workspace, "FROM machine_readiness WHERE season = 'all'")
    assert (row["hours"], row["failures"]) == (pytest.approx(52), 2)
    assert rows(workspace, "SELECT row_number, value FROM rejected_rows") == [
        (4, "88009"),
        (5, "0"),
    ]
    assert rows(
        workspace, "SELECT code, file, row_number FROM notices WHERE code LIKE 'meter%' ORDER BY 1"
    ) == [
        ("meter_placeholder", "failures.csv", 2),
        ("meter_replaced", "operations.csv", 6),
        ("meter_typo", "failures.csv", 3),
    ]

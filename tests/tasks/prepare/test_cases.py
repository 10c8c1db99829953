"""Small invented logs, each with values worked out by hand or by another library."""

import shutil

import pytest
from lifelines import WeibullFitter

from fieldready.tasks.doubts.mark import mark_estimates
from fieldready.tasks.publish.notices import advise
from fieldready.warehouse.workspace import Workspace
from support import Stepwise, case_folder, make_workspace, one_row, rows, shared_data

POOLED = "FROM model_readiness WHERE season = 'all'"


@pytest.fixture
def case(tmp_path):
    def case(name, settings=None):
        shutil.copytree(case_folder(name), tmp_path, dirs_exist_ok=True)
        if settings:
            (tmp_path / "fieldready.toml").write_text(settings)
        return Stepwise(Workspace(tmp_path), mark_estimates, advise)

    return case


def assert_has(row, **expected):
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=2e-4)


def weibull(logs, component):
    chosen = f"distribution = 'weibull' AND cohort LIKE '%{component}'"
    return one_row(logs, f"FROM life_fits WHERE {chosen}")


def said(logs, code):
    return [text for (text,) in rows(logs, f"SELECT message FROM notices WHERE code = '{code}'")]


@pytest.mark.parametrize("name", ["one-stop-many-segments", "order-with-several-lines"])
def test_the_stages_of_a_repair_are_one_stop(case, name):
    logs = case(name)
    assert_has(one_row(logs, POOLED), failures=2, mtbf_hours=400, mttr_hours=8, readiness=0.98039)
    assert rows(logs, "SELECT downtime_hours, n_lines, source_row FROM stops") == [
        (10, 4, 2),
        (6, 3, 6),
    ]
    assert rows(logs, "SELECT n_failed FROM cohorts") == [(2,)]
    assert rows(logs, "FROM rejected_rows") == []


def test_one_repair_of_three_parts_is_one_stop_and_three_removals(case):
    logs = case("one-repair-three-parts")
    assert_has(one_row(logs, POOLED), failures=1, repair_hours=8, readiness=100 / 108)
    used = "SELECT failed FROM part_usage WHERE season = 'all' ORDER BY failed"
    assert rows(logs, used) == [(2,), (2,), (8,)]


def test_overlapping_services_count_once(case):
    row = one_row(case("maintenance-overlap"), POOLED)
    assert_has(row, maintenance_hours=88, technical_utilisation=800 / 908)


def test_a_repair_in_both_logs_is_one_repair(case):
    logs = case("failure-also-in-maintenance")
    assert rows(logs, "SELECT n_failed, n_units FROM cohorts") == [(4, 8), (4, 8)]
    belts = "SELECT usage, failed FROM lives WHERE cohort = 'PX/belt'"
    fit = WeibullFitter().fit(*zip(*rows(logs, belts), strict=True))
    assert (fit.rho_, fit.lambda_) == pytest.approx((4.3158, 2519.63), rel=2e-4)


@pytest.mark.parametrize("settings", [None, "failures_from = 2024-01-01"])
def test_services_before_the_failure_log_only_tell_when_parts_were_fitted(case, settings):
    logs = case("failure-log-starts-later", settings)
    assert_has(one_row(logs, POOLED), usage=1095, mtbf=182.5)
    assert_has(weibull(logs, "seal"), shape=4.6497, scale=151.632, log_likelihood=-29.723)
    basis = "settings" if settings else "inferred"
    assert rows(logs, "SELECT DISTINCT from_date::VARCHAR, basis FROM observation_windows") == [
        ("2024-01-01", basis)
    ]
    assert len(said(logs, "window_inferred")) == (not settings)


def test_a_reading_copied_forward_loses_no_hours(case):
    logs = case("meter-carried-forward")
    assert_has(one_row(logs, POOLED), hours=345, mtbf_hours=86.25, readiness=345 / 365)
    assert len(said(logs, "meter_copied")) == 1


def test_a_repair_during_which_the_machine_works_has_no_known_time(case):
    logs = case("stop-longer-than-log")
    assert_has(one_row(logs, POOLED), failures=5, repairs_missing=1)
    assert rows(logs, "SELECT sum(downtime_hours), count(downtime_hours) FROM stops") == [(14, 4)]
    assert rows(logs, "SELECT row_number FROM notices WHERE code = 'impossible_downtime'") == [(3,)]


def test_a_bad_optional_cell_does_not_cost_the_failure(case):
    row = one_row(case("unknown-action-drops-failure"), POOLED)
    assert_has(row, failures=12, mtbf_hours=800 / 12, readiness=800 / 824)


def test_cells_written_by_hand_lose_no_failure(case):
    assert_has(one_row(case("hand-cells"), POOLED), failures=8, mtbf_hours=12.5)


def test_a_cohort_that_lost_its_survivors_has_no_ok_estimate(case):
    logs = case("survivors-rejected")
    for table in ("life_fits", "percent_lives", "survival_curves", "life_table", "inverse_fits"):
        marks = rows(logs, f"SELECT status <> 'ok' AND note LIKE '%were rejected%' FROM {table}")
        assert set(marks) == {(True,)}
    assert "were rejected" in one_row(logs, "FROM cohorts")["note"]


def test_repeated_failures_by_hours_are_a_history_and_no_part_lives(case):
    logs = case("repeat-failures-by-hours")
    assert_has(one_row(logs, POOLED), n_machines=3, failures=14, mtbf_hours=12000 / 14, hours=12000)
    trend = one_row(logs, "FROM failure_trends WHERE scope = 'model'")
    assert trend["shape"] == pytest.approx(1.27, abs=0.005)
    assert rows(logs, "FROM cohorts") == []


def test_valve_seats_give_the_published_cumulative_failures(tmp_path):
    workspace = make_workspace(tmp_path)
    shutil.copyfile(shared_data("valveSeat.csv"), workspace.logs / "valveSeat.csv")
    curve = "SELECT mean_failures, standard_error FROM cumulative_failures"
    found = rows(Stepwise(workspace), f"{curve} WHERE usage IN (377, 586, 653) ORDER BY usage")
    published = [(0.659, 0.132), (1.014, 0.174), (1.543, 0.312)]
    assert found == [pytest.approx(pair, abs=5e-4) for pair in published]


def test_the_parts_of_a_machines_first_row_are_counted(case):
    logs = case("us-first-failure-lost")
    used = "SELECT sum(failed + planned) FROM part_usage WHERE season = 'all' AND component = "
    assert rows(logs, f"{used} 'Filters'") == [(1,)]
    assert rows(logs, "SELECT count(*), sum(cost) FROM stops") == [(12, 5852.5)]


def test_no_notice_misleads(case):
    logs = case("misleading-notices")
    assert said(logs, "repeated_row") == said(logs, "add_maintenance") == []
    assert "duration_hours" in said(logs, "add_service_times")[0]
    assert rows(logs, "SELECT value FROM rejected_rows") == [("930000",)]
    assert "unknown" not in said(logs, "short_usage_history")[0]
    assert rows(logs, "SELECT DISTINCT component FROM part_usage ORDER BY 1") == [
        ("fan",),
        ("pump",),
    ]

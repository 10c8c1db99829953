"""Small logs on which the advice was once wrong."""

import shutil

import pytest

from fieldready.warehouse.workspace import Workspace
from support import Stepwise, case_folder, one_row, rows


@pytest.fixture
def case(tmp_path):
    return lambda name: Stepwise(Workspace(shutil.copytree(case_folder(name), tmp_path / name)))


def test_a_steady_log_of_failures_alone_forecasts_about_what_it_had(case):
    forecast = one_row(case("failures-only-forecast-doubles"), "FROM spares_forecast")
    assert 13 <= forecast["expected_failures"] <= 20


def test_machines_that_seldom_fail_are_not_taken_as_sold(case):
    forecast = one_row(case("quiet-machines-taken-as-sold"), "FROM spares_forecast")
    assert forecast["parts_in_service"] == 12
    assert forecast["expected_failures"] == pytest.approx(6, abs=1)


def test_seven_belts_in_three_years_call_for_no_great_stock(case):
    logs = case("order-ten-times-use")
    for table in ("spares_forecast", "stock_plan"):
        [(used, to_order)] = rows(logs, f"SELECT used_last_year, to_order FROM {table}")
        assert used == 3 <= to_order <= 9


def test_a_meter_that_nobody_read_is_not_shown(case):
    service = one_row(case("guessed-meter-shown"), "FROM work_due WHERE kind = 'service'")
    assert service["due_at_usage"] is None
    assert service["usage_left"] is not None


def test_a_routine_service_that_lists_parts_resets_the_clock(case):
    query = "SELECT due_at_usage, is_overdue FROM work_due WHERE kind = 'service'"
    assert rows(case("oil-change-is-no-service"), query) == [(2250, False)]

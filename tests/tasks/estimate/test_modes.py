"""Failure modes, from the files to the decisions."""

from datetime import date, timedelta

import numpy as np
import pytest

from support import daily_hours, logs_of, one_row, rows, shared_data

DEVICES = """
[[sources]]
match = "deviceg.csv"
kind = "lifetimes"
columns = { usage = "kilocycles", failed = "mode" }
values = { failed = { Surge = "yes", Wearout = "yes" } }

[cohorts.deviceg]
part_cost = 1
failure_cost = 5
"""


def test_the_devices_give_their_check_values(tmp_path):
    logs = logs_of(tmp_path, DEVICES, deviceg=shared_data("deviceg.csv").read_text())
    fits = rows(logs, "SELECT n_failed, shape, scale, mean_life FROM mode_fits ORDER BY n_failed")
    expected = [7, 4.33728, 340.384, 196.01, 15, 0.67099, 449.469, 196.01]
    assert np.ravel(fits) == pytest.approx(expected, rel=3e-5)
    at_100 = one_row(logs, "FROM mode_shares WHERE usage = 100 AND failure_mode = 'Surge'")
    assert at_100["reliability"] == pytest.approx(0.69093, abs=1e-5)
    plan = one_row(logs, "FROM replacement_plans")
    found = plan["distribution"], round(plan["replacement_age"]), round(plan["saving"], 2)
    assert found == ("competing_modes", 228, 0.18)
    assert rows(logs, "SELECT DISTINCT distribution FROM percent_lives") == [("competing_modes",)]
    pooled = one_row(logs, "FROM life_fits WHERE distribution = 'weibull'")
    assert pooled["shape"] == pytest.approx(0.93, abs=0.005)


def tine_log():
    """Ten machines of 6,000 h, whose tines wear or break. Only the tines' positions are named."""
    rng, lines = np.random.default_rng(0), ["machine_id,date,component,position,failure_mode"]
    for machine, part, position in np.ndindex(10, 2, 4):
        hours = 0
        while True:
            ages = 6000 * rng.weibull(0.8), 2000 * rng.weibull(5)
            if (hours := hours + min(ages)) >= 6000:
                break
            day = date(2024, 1, 1) + timedelta(int(hours // 10))
            mode = "broken" if ages[0] < ages[1] else rng.choice(["worn", "Worn"], p=[0.9, 0.1])
            lines.append(f"M{machine},{day},{'disc,' if part else f'tine,{position}'},{mode}")
    return "\n".join(lines)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    names = [f"M{n}" for n in range(10)]
    return logs_of(
        tmp_path_factory.mktemp("modes"),
        machines="machine_id,model\n" + "\n".join(f"{name},C" for name in names),
        components="model,component,quantity,part_cost,failure_cost\nC,tine,4,1,8\nC,disc,4,1,8",
        operations=daily_hours(*names, days=600, start="2024-01-01"),
        failures=tine_log(),
    )


def test_a_logs_modes_become_its_law(fleet):
    found = "SELECT failure_mode, shape_low, shape_high FROM mode_fits WHERE cohort = 'C/tine'"
    limits = {mode: ends for mode, *ends in rows(fleet, found)}
    assert list(limits) == ["worn", "broken"]
    assert limits["worn"][0] < 5 < limits["worn"][1]
    assert limits["broken"][0] < 0.8 < limits["broken"][1]
    for table in ("cohort_models", "forecasts", "replacement_plans"):
        row = one_row(fleet, f"FROM {table} WHERE cohort = 'C/tine'")
        assert (row["distribution"], row["status"]) == ("competing_modes", "ok")


def test_with_no_positions_there_are_only_counts(fleet):
    found = rows(
        fleet, "SELECT n_failed, shape, status, note FROM mode_fits WHERE cohort = 'C/disc'"
    )
    typed = [line for line in tine_log().splitlines() if "disc" in line]
    assert sum(count for count, *_ in found) == len(typed)
    assert {(shape, status) for _, shape, status, _ in found} == {(None, "no_positions")}
    assert "Log position" in found[0][3]
    assert rows(fleet, "FROM mode_shares WHERE cohort = 'C/disc'") == []

"""The whole flow recovers the parameters that the simulator drew its logs from."""

import json
from datetime import date

import numpy as np
import pytest

from fieldready.cli.simulate import simulate_fleet
from fieldready.warehouse.workspace import Workspace
from support import one_row, rows, run


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("fleet"))
    simulate_fleet(workspace, machines=240, seasons=5, seed=11)
    # Some forty limits are tested at once, so each is made wide.
    workspace.settings.write_text("confidence = 0.999")
    assert run(workspace).exit_code == 0
    return workspace, json.loads((workspace.root / "true_parameters.json").read_text())


def parts_of(truth):
    return {f"{m['name']}/{p['name']}": p for m in truth["models"] for p in m["parts"]}


def assert_holds(row, name, true, within):
    assert row[f"{name}_low"] <= true <= row[f"{name}_high"], (name, true, row)
    assert row[name] == pytest.approx(true, rel=within), (name, row)


def test_clean_simulated_logs_raise_no_warning(fleet):
    assert rows(fleet[0], "SELECT code FROM notices WHERE level = 'warning'") == []


def test_weibull_parts(fleet):
    workspace, truth = fleet
    parts = {n: p for n, p in parts_of(truth).items() if p["shape"] and p["sandy_life_ratio"] == 1}
    assert len(parts) == 13
    for cohort, part in parts.items():
        fit = one_row(
            workspace, f"FROM life_fits WHERE cohort = '{cohort}' AND distribution = 'weibull'"
        )
        assert_holds(fit, "shape", part["shape"], within=0.3)
        assert_holds(fit, "scale", part["scale"], within=0.4)


def test_parts_that_break_under_shocks(fleet):
    workspace, truth = fleet
    for cohort in ("CV-8/tine", "CH-9/knife section"):
        part = parts_of(truth)[cohort]
        fit = one_row(
            workspace, f"FROM inverse_fits WHERE cohort = '{cohort}' AND method = 'likelihood'"
        )
        assert_holds(fit, "safety_factor", part["safety_factor"], within=0.04)
        assert_holds(fit, "omega0", part["omega0"], within=0.5)


def test_blockages_repairs_and_detection(fleet):
    workspace, truth = fleet
    machines = rows(
        workspace,
        "SELECT machine_id, hours, technological_failures FROM machine_readiness"
        " WHERE season = 'all'",
    )
    expected = sum(
        truth["blockages_an_hour_by_machine"][name] * hours for name, hours, _ in machines
    )
    assert sum(row[2] for row in machines) == pytest.approx(expected, abs=3.3 * expected**0.5)
    rates = (
        "SELECT model || '/' || component, mttr_hours, completeness_observed FROM component_rates"
    )
    for name, mttr_hours, observed in rows(workspace, f"{rates} WHERE failures > 100"):
        part = parts_of(truth)[name]
        assert mttr_hours == pytest.approx(part["mean_repair_hours"], rel=0.2)
        assert observed == pytest.approx(0.9 * part["monitored"], abs=0.09)


def test_flagged_machines_are_truly_worse_and_ageing_fleets_are_seen_to_worsen(fleet):
    workspace, truth = fleet
    flagged = rows(
        workspace, "SELECT machine_id FROM machine_ranking WHERE model = 'CH-9' AND rank <= 5"
    )
    assert flagged
    assert all(truth["blockages_an_hour_by_machine"][name] > 0.01 for (name,) in flagged)
    trend = one_row(workspace, "FROM failure_trends WHERE scope = 'model' AND name = 'SP-24'")
    # Five seasons cannot rule out a run of worse years at this fixture's 99.9%, but they do at 95%.
    assert (trend["adjusted_p_value"] < 0.05, trend["shape"] > 1.1) == (True, True)


@pytest.mark.long
def test_a_back_test_holds_next_seasons_failures_and_sand_shortens_shares(fleet, tmp_path):
    workspace, _ = fleet
    past = Workspace(tmp_path)
    simulate_fleet(past, machines=240, seasons=5, seed=11)
    run(past, as_of=date(2024, 12, 31))
    came = dict(
        rows(
            workspace,
            "SELECT cohort, count(*) FROM lives JOIN machines USING (machine_id)"
            " WHERE failed AND year(ended_on) = 2025 AND year(commissioned_on) < 2025 GROUP BY ALL",
        )
    )
    limits = "SELECT cohort, expected_failures_low, expected_failures_high FROM spares_forecast"
    held = [low <= came.get(cohort, 0) <= high for cohort, low, high in rows(past, limits)]
    assert len(held) == 16
    assert np.sum(held) >= 13

    past.settings.write_text('group_by = ["soil"]')
    run(past)
    effect = one_row(past, "FROM group_effects WHERE flagged")
    true_ratio = 0.7 if effect["level"] == "sand" else 1 / 0.7
    assert effect["family"] == "CV-8/share"
    assert effect["life_ratio"] == pytest.approx(true_ratio, rel=0.08)

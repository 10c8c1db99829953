import math
import tomllib
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from fieldready.schemas.results.studies import TABLES
from fieldready.schemas.settings.studies import StudySettings
from fieldready.tasks.studies import inspections as study_inspections
from fieldready.tasks.studies.evaluate import evaluate_studies

PARTS = {
    "field sprayer": {"pump": 1, "section valve": 5, "boom controller": 1, "filter": 1},
    "grain combine": {
        "engine": 1,
        "drive belt": 4,
        "threshing drum": 1,
        "knife section": 30,
        "bearing": 6,
        "yield monitor": 1,
    },
}
FIELD = {
    "monitored": True,
    "failures": 20,
    "hours": 20000.0,
    "failure_rate": 0.001,
    "failure_rate_low": 0.0005,
    "failure_rate_high": 0.002,
    "rate_source": "field",
    "mttr_hours": 10.0,
    "failures_attributed": 20,
    "completeness_observed": 0.9,
}
VALVE = {"model": "field sprayer", "component": "section valve"}
DUPLEX = {"name": "duplex", "kind": "duplex", **VALVE}
TYPED = {"failure_rate": 0.001, "repair_rate": 0.1, "completeness": 0.9}
SPRAY_LINE = {
    "name": "spray line",
    "period_hours": 48,
    "return_hours": 0.05,
    "faults": [
        {"name": "pump", "mtbf_hours": 1000, "repair_hours": 0.6, "fails": ["pressure", "flow"]},
        {"name": "valve", "mtbf_hours": 1500, "repair_hours": 0.8, "fails": ["pressure"]},
    ],
    "checks": [
        {"name": "pressure", "hours": 0.02, "false_alarm": 0.2, "miss": 0.15},
        {"name": "flow", "hours": 0.01, "false_alarm": 0.15, "miss": 0.2},
    ],
    "programmes": {
        "current": {
            "check": "pressure",
            "pass": "sound",
            "fail": {"check": "flow", "pass": "valve", "fail": "pump"},
        }
    },
}
DEMO = tomllib.loads((files("fieldready.cli") / "examples/studies.toml").read_text("utf-8"))


def rates(**changes):
    rows = [
        {"model": model, "component": component, "quantity": quantity} | FIELD | changes
        for model, parts in PARTS.items()
        for component, quantity in parts.items()
    ]
    return pd.DataFrame(rows).astype(
        {"monitored": "boolean", "failures": "Int64", "quantity": "Int64", "model": "string"}
    )


def run(field=None, **studies):
    tables, notices = evaluate_studies(
        StudySettings.model_validate(studies),
        rates() if field is None else field,
        mission_hours=100,
        confidence=0.95,
    )
    assert list(tables) == [table.name for table in TABLES]
    for table in TABLES:
        if len(tables[table.name]):
            table.pandera_schema().validate(tables[table.name])
    return tables, notices


def structure_row(field=None, **changes):
    return run(field, structures=[DUPLEX | changes])[0]["structure_results"].iloc[0]


def duplex_mttf(rate, completeness, repair=0.1):
    return (repair + rate + 2 * completeness * rate) / (
        2 * rate * (repair + rate - completeness * repair)
    )


def test_with_no_study_every_table_is_there_and_empty():
    tables, notices = run(pd.DataFrame())
    assert {name: (list(frame), len(frame)) for name, frame in tables.items()} == {
        table.name: (list(table.column_names), 0) for table in TABLES
    }
    assert notices == []


def test_the_demo_studies_are_fed_by_the_fleet_whatever_the_order_of_its_rows():
    tables, notices = run(**DEMO)
    assert notices == []
    assert [name for name, frame in tables.items() if frame.empty] == ["inspection_ambiguities"]
    assert set(tables["study_inputs"].source) == {"field"}
    again, _ = run(rates()[::-1], **DEMO)
    for name, frame in tables.items():
        pd.testing.assert_frame_equal(frame, again[name], check_exact=True)


def test_a_typed_structure_publishes_its_check_values_and_no_limits():
    study = {"name": "typed", "kind": "duplex", **TYPED, "horizon_hours": 200}
    tables, _ = run(structures=[study])
    row = tables["structure_results"].iloc[0]
    expected = pytest.approx([4672.727, 0.978958, 0.997846], rel=1e-6)
    assert [row.mttf_hours, row.reliability, row.availability] == expected
    assert row.net_mttf_gain_hours == pytest.approx(4672.727 - 500)
    assert (row.inputs, row.status, math.isnan(row.mttf_hours_low)) == ("all typed", "ok", True)
    over_time = tables["structure_time_curves"].set_index("hours")
    assert over_time.reliability[100] == pytest.approx(0.978958, abs=1e-6)
    by_control = tables["structure_control_curves"].set_index(["completeness", "hours"])
    assert by_control.reliability[0.9, 100] == pytest.approx(0.978958, abs=1e-6)
    assert by_control.reliability[0, 100] == pytest.approx(math.exp(-100 / 500))
    curves = tables["structure_completeness_curves"].set_index(["kind", "completeness"])
    assert curves.mttf_hours["triplex", 1] == pytest.approx(1735166.667)
    assert curves.dangerous_probability["primary_backup", 0.9] == pytest.approx(0.010361, abs=1e-6)


def test_a_structure_takes_one_parts_numbers_and_their_limits_from_the_field():
    row = structure_row(model="Field Sprayer ", component="Section Valve")
    low, high = binomtest(18, 20).proportion_ci()
    assert row.mttf_hours == pytest.approx(4672.727)
    assert row.mttf_hours_low == pytest.approx(duplex_mttf(0.002, low))
    assert row.mttf_hours_high == pytest.approx(duplex_mttf(0.0005, high))
    assert "field, field sprayer/section valve, 20 failures" in row.inputs


def test_a_typed_number_overrides_the_field():
    tables, _ = run(structures=[DUPLEX | {"completeness": 1}])
    assert tables["structure_results"].mttf_hours[0] == pytest.approx(51500)
    assert list(tables["study_inputs"].source) == ["field", "field", "typed"]


def test_thin_evidence_is_flagged():
    assert structure_row(rates(failures=2)).status == "few_failures"
    listed = structure_row(rates(rate_source="catalogue", failure_rate_low=np.nan), completeness=1)
    assert "catalogue" in listed.inputs
    assert "has no limits" in listed.note


def test_an_unmonitored_component_has_no_completeness():
    row = structure_row(rates(monitored=False, completeness_observed=np.nan))
    assert (row.completeness, row.mttf_hours) == (0, pytest.approx(500))


def test_targets_give_the_least_completeness_or_say_that_none_will_do():
    targets = {"target_mttf_hours": 20000, "target_reliability": 0.9999}
    mttf, reliability = run(structures=[DUPLEX | targets])[0]["structure_targets"].itertuples()
    assert duplex_mttf(0.001, mttf.least_completeness) == pytest.approx(20000)
    assert duplex_mttf(0.0005, mttf.least_completeness_low) == pytest.approx(20000)
    assert math.isnan(mttf.least_completeness_high)
    assert (reliability.status, math.isnan(reliability.least_completeness)) == ("unreachable", True)


def test_control_that_costs_more_than_it_gains_is_pointed_out():
    row = structure_row(kind="single", false_alarm_rate=0.05)
    assert row.net_availability_gain < 0
    assert "lowers mttf_hours and reliability and availability" in row.note


@pytest.mark.parametrize(
    ("rate", "mttf", "status"), [(0.01, 1100, "ok"), (0, None, "may_never_fail")]
)
def test_ones_own_states_and_transitions_run_from_the_settings(rate, mttf, status):
    moves = [{"from": "a", "to": "b", "event": "failure"}, {"from": "b", "to": "c", "rate": rate}]
    row = structure_row(kind="custom", states=["a", "b", "c"], up=["a", "b"], transitions=moves)
    assert row.mttf_hours == pytest.approx(mttf or math.nan, nan_ok=True)
    assert row.status == status


@pytest.mark.parametrize(
    ("field", "changes", "remedy"),
    [
        (rates(), {"component": "section valves"}, 'The nearest is "section valve"'),
        (rates(), {"model": "feild sprayer"}, 'The nearest is "field sprayer"'),
        (rates()[:0], {}, "Add its logs"),
        (rates(failure_rate=np.nan, rate_source="none"), {}, "Or type failure_rate."),
        (rates(failure_rate=0.0, failures=0), {}, "has no failure rate yet"),
        (rates(mttr_hours=np.nan), {}, "Or type repair_rate."),
        (rates(completeness_observed=np.nan, monitored=None), {}, "Or type completeness."),
    ],
)
def test_missing_field_data_gives_nulls_and_a_warning_and_stops_nothing(field, changes, remedy):
    typed = {"name": "typed", "kind": "single", **TYPED}
    tables, (notice,) = run(field, structures=[typed, DUPLEX | changes])
    good, bad = tables["structure_results"].itertuples()
    assert (good.status, bad.status, math.isnan(bad.mttf_hours)) == ("ok", "no_field_data", True)
    assert (notice.level, notice.message) == ("warning", bad.note)
    assert bad.note.startswith("fieldready.toml: structures[2]: ")
    assert remedy in bad.note


def test_with_no_field_results_every_study_keeps_its_row():
    tables, notices = run(pd.DataFrame(), **DEMO)
    assert list(tables["inspection_results"].programme) == ["current", "best"]
    assert list(tables["function_graph_results"].status) == ["no_field_data"]
    assert "inspections[1].faults[3]" in notices[1].message


def test_a_study_that_breaks_does_not_stop_the_others(monkeypatch):
    monkeypatch.setattr(study_inspections, "best_programme", lambda *_, **__: 1 / 0)
    tables, (notice,) = run(**DEMO)
    assert set(tables["inspection_results"].status) == {"not_computed"}
    assert (notice.subject, tables["function_graph_results"].status[0]) == ("spray line", "ok")


def test_an_inspection_publishes_its_check_values_and_curves():
    tables, _ = run(inspections=[SPRAY_LINE | {"period_law": "exponential"}])
    current, best = tables["inspection_results"].itertuples()
    found = [current.readiness, current.readiness_fixed, best.readiness]
    assert found[:2] == pytest.approx([0.892165, 0.924877], abs=1e-6)
    assert best.readiness > 0.899518 - 1e-6
    assert current.simulated_readiness_low < 0.892165 < current.simulated_readiness_high
    assert (best.origin, best.tree.splitlines()[0][:6]) == ("exhaustive", "check ")
    errors = tables["inspection_error_curves"].query("programme == 'current' & probability == 0.5")
    assert list(errors.readiness) == pytest.approx([0.865008, 0.784882], abs=1e-6)
    curves = tables["inspection_error_curves"].query("programme == 'current'")
    assert (curves.probability.min(), curves.probability.max()) == (0, 1)
    simulated = curves.dropna(subset="simulated_readiness")
    low, high = simulated.simulated_readiness_low, simulated.simulated_readiness_high
    assert simulated.readiness.between(low, high).sum() >= 8
    periods = tables["inspection_period_curves"].query("programme == 'current'")
    assert periods.period_hours[periods.readiness.idxmax()] == current.best_period_hours


def test_a_fault_from_the_field_is_the_failure_of_any_of_its_parts():
    study = {
        "name": "valves",
        "period_hours": 20,
        "period_law": "exponential",
        "faults": [{"name": "valve", "fails": ["look"], **VALVE}],
        "checks": [{"name": "look", "hours": 0}],
    }
    row = run(inspections=[study])[0]["inspection_results"].iloc[0]
    expected = [1 / (1 + 5 * rate * (20 + 10)) for rate in (0.001, 0.002, 0.0005)]
    assert [row.readiness, row.readiness_low, row.readiness_high] == pytest.approx(expected)


def test_look_alike_faults_and_a_programme_that_neglects_one_are_reported():
    hose = SPRAY_LINE["faults"][1] | {"name": "hose"}
    tables, _ = run(inspections=[SPRAY_LINE | {"faults": [*SPRAY_LINE["faults"], hose]}])
    current = tables["inspection_results"].iloc[0]
    assert (current.status, current.readiness) == ("fault_never_cured", 0)
    assert "cannot tell apart: valve, hose" in current.note
    assert list(tables["inspection_ambiguities"].state) == ["valve", "hose"]


def test_a_graph_mixes_typed_and_field_modules():
    study = {
        "name": "line",
        "modules": [
            {"name": "pump", "reliability": 0.8, "blocker": {"stops": 0.9, "transmits": 0.9}},
            {"name": "hose", "failure_rate": 0.001, "blocker": {"stops": 0, "transmits": 0.5}},
            {"name": "valves", "fed_by": ["pump"], **VALVE},
        ],
        "functions": [{"name": "spraying", "modules": ["valves"]}],
        "hazards": [{"name": "burst", "modules": ["hose"], "cost": 100}],
    }
    tables, _ = run(function_graphs=[study])
    row = tables["function_graph_results"].iloc[0]
    expected = [0.882 * math.exp(-5 * rate * 100) for rate in (0.001, 0.002, 0.0005)]
    assert [row.sound, row.sound_low, row.sound_high] == pytest.approx(expected)
    assert row.expected_hazard_cost == pytest.approx(100 * (1 - 0.5 * math.exp(-0.1)))
    assert list(tables["blocking_effects"].does_harm) == [False, True]
    assert "helps on: hose" in row.note
    assert tables["module_priorities"].module[0] == "valves"


@pytest.mark.parametrize("rate", [1e-12, 1e3])
@pytest.mark.parametrize("repair_hours", [1e-6, 1e6])
def test_extreme_field_numbers_still_give_valid_tables(rate, repair_hours):
    limits = {"failure_rate_low": rate / 2, "failure_rate_high": rate * 2}
    tables, notices = run(rates(failure_rate=rate, mttr_hours=repair_hours, **limits), **DEMO)
    assert tables["inspection_results"].readiness.notna().tolist() == [True, True]
    assert notices == []


def test_a_chain_and_a_bypass_run_from_the_settings():
    study = tomllib.loads("""
        name = "combine"
        output_value = 4000
        handler_stops = 0.5
        modules = [
            { name = "engine", reliability = 0.95 },
            { name = "thresher", reliability = 0.9, fed_by = ["engine"] },
            { name = "monitor", reliability = 0.8, fed_by = ["engine"] },
            { name = "lamp", reliability = 1, fed_by_any = ["thresher", "monitor"] },
        ]
        functions = [
            { name = "mapping", modules = ["monitor"] },
            { name = "light", modules = ["lamp"] },
        ]
        [[events]]
        name = "ignition"
        inputs = ["module:engine", "element:thresher"]
        chance = 0.03
        [[events]]
        name = "fire"
        inputs = ["event:ignition"]
        cost = 100000
        handlers = [{ name = "extinguisher", stops = 0.9, needs = ["function:mapping"] }]
    """)
    tables, _ = run(function_graphs=[study])
    assert list(tables["event_chains"].probability) == pytest.approx([0.00435, 0.002298])
    assert tables["function_probabilities"].probability[1] == pytest.approx(0.95 * (1 - 0.1 * 0.2))
    fire = tables["module_priorities"].set_index("module").loc["event:fire"]
    assert (fire.measure, fire.benefit) == ("add_handler", pytest.approx(229.8 / 2))


def test_a_structure_publishes_its_state_graph():
    states = run(structures=[{"name": "s", "kind": "single", **TYPED}])[0]["structure_states"]
    assert list(states.formula.fillna("")) == ["ηλ", "(1−η)λ", "μ", ""]
    assert list(states.rate[:3]) == pytest.approx([0.0009, 0.0001, 0.1])
    assert list(states.is_hidden) == [False, False, False, True]

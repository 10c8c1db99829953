"""The order list and the work that is due, against a season worked by hand."""

import math
from datetime import date

import pytest
from scipy import stats

from support import daily_hours, logs_of, one_row, rows

# Each machine works 10 h a day through April and May: 610 h a year, and 1,220 h so far.
WORK = {f"work_{y}": daily_hours("A", "B", "C", days=61, start=f"{y}-04-01") for y in (2024, 2025)}


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return logs_of(
        tmp_path_factory.mktemp("farm"),
        'service_interval_hours = 250\ncurrency = "UAH"',
        **WORK,
        machines="machine_id,model\nA,M\nB,M\nC,M",
        components="""
            model,component,quantity,replace_every,part_cost,component_type
            M,belt,1,500,120,
            M,hose,2,,,
            M,engine,1,,,assembly
        """,
        failures="""
            machine_id,date,component,position,quantity,cost
            A,2024-04-20,hose,1,1,30
            B,2025-04-11,hose,1,1,50
            C,2025-05-02,hose,,2,120
            A,2025-05-09,engine,,,9000
        """,
        maintenance="""
            machine_id,date,component,hour_meter,duration_hours
            A,2025-05-22,,1125,4
            B,2025-04-19,,795,4
            A,2025-05-10,belt,1005,
        """,
    )


def test_a_service_falls_due_at_the_seasonal_pace_or_is_overdue(farm):
    due = "SELECT machine_id, due_at_usage, usage_left, due_on, is_overdue, status FROM work_due"
    assert rows(farm, f"{due} WHERE kind = 'service'") == [
        ("A", 1375, 155, date(2026, 4, 16), False, "ok"),
        ("B", 1045, -175, date(2025, 5, 14), True, "ok"),
        ("C", None, None, None, None, "no_service_logged"),
    ]


def test_a_planned_replacement_is_due_by_the_age_of_the_part(farm):
    due = "SELECT machine_id, usage_left, due_on FROM work_due WHERE component = 'belt'"
    assert rows(farm, due)[:2] == [("A", 285, date(2026, 4, 29)), ("B", -720, date(2024, 5, 20))]


def test_the_order_has_last_years_use_and_a_price_from_the_catalogue_or_past_lines(farm):
    belt, engine, hose = (
        one_row(farm, f"FROM spares_forecast WHERE cohort = 'M/{name}'")
        for name in ("belt", "engine", "hose")
    )
    assert (hose["used_last_year"], hose["unit_price"], hose["price_source"]) == (
        3,
        50,
        "past_lines",
    )
    assert (hose["to_order"], hose["order_cost"], hose["currency"]) == (
        hose["stock"],
        50 * hose["stock"],
        "UAH",
    )
    assert (belt["used_last_year"], belt["unit_price"], belt["price_source"]) == (
        1,
        120,
        "catalogue",
    )
    assert belt["to_order"] - belt["stock"] == math.ceil(round(belt["expected_planned"], 1)) >= 4
    assert (engine["stock"], engine["to_order"], engine["order_cost"]) == (None, None, None)
    assert engine["expected_failures"] > 0


def test_machines_share_the_forecast_by_the_ages_of_their_parts(tmp_path):
    lives = stats.weibull_min(6, scale=900).ppf([(n + 0.5) / 30 for n in range(30)]).round()
    names = [f"M{n}" for n in range(30)]
    readings = [
        f"{name},2025-12-31,{life + 50 + 550 * (n % 2)}"
        for n, (name, life) in enumerate(zip(names, lives, strict=True))
    ]
    logs = logs_of(
        tmp_path,
        'failures_from = 2024-01-01\nfailures_to = 2025-12-31\n[cohorts."T/pump"]\nhorizon = 200',
        machines="\n".join(
            ["machine_id,model,commissioned_on", *(f"{name},T,2024-01-01" for name in names)]
        ),
        components="model,component,quantity\nT,pump,1",
        operations="\n".join(
            ["machine_id,date,hour_meter", *(f"{name},2024-01-01,0" for name in names), *readings]
        ),
        failures="\n".join(
            ["machine_id,date,component,hour_meter"]
            + [f"{name},2025-03-01,pump,{life}" for name, life in zip(names, lives, strict=True)]
        ),
    )
    fit = one_row(logs, "FROM life_fits WHERE distribution = 'weibull'")
    law = stats.weibull_min(fit["shape"], scale=fit["scale"])
    found = dict(
        rows(logs, "SELECT machine_id, expected_failures FROM work_due WHERE cohort NOT NULL")
    )
    assert found["M0"] == pytest.approx(1 - law.sf(250) / law.sf(50), rel=0.05)
    assert found["M1"] == pytest.approx(1 - law.sf(800) / law.sf(600), rel=0.05)


@pytest.fixture(scope="module")
def winter_work(tmp_path_factory):
    return logs_of(
        tmp_path_factory.mktemp("winter"),
        "service_interval_hours = 250",
        **WORK,
        machines="machine_id,model\nA,M\nB,M\nC,M",
        components="model,component,quantity,component_type\nM,tine,4,\nM,engine,1,assembly",
        failures="""
            machine_id,date,component,action
            A,2024-04-09,engine,repaired
            A,2025-04-09,engine,repaired
            B,2025-05-19,engine,repaired
            B,2025-05-20,tine,repaired
        """,
        maintenance="""
            machine_id,date,component,quantity,hour_meter,duration_hours
            A,2025-04-10,,,705,4
            A,2025-11-10,,,,4
            B,2025-04-10,,,705,4
            B,2025-11-10,,,,
            C,2024-11-12,tine,4,,
            C,2025-11-12,tine,4,,
        """,
    )


def test_a_service_after_the_season_counts_unless_it_may_only_be_booked(winter_work):
    due = "SELECT machine_id, usage_left FROM work_due WHERE kind = 'service'"
    assert rows(winter_work, due)[:2] == [("A", 250), ("B", 705 + 250 - 1220)]


def test_last_years_use_spans_one_year_and_counts_the_repairs_of_an_assembly(winter_work):
    used = rows(winter_work, "SELECT cohort, used_last_year FROM spares_forecast")
    assert used == [("M/engine", 2), ("M/tine", 4)]


def test_the_next_service_is_the_highest_that_falls_due(tmp_path):
    done = {
        "A": ["ТО-2", "ТО-1", "ТО-1", "то-1"],
        "B": ["ТО-1", "ТО-1", "ТО 2", "ЩТО"],
        "C": ["500 hr service", "250 hr service"],
    }
    lines = [
        f"{name},2025-0{4 + n}-10,{700 + n * (250 if name == 'C' else 125)},{words}"
        for name, services in done.items()
        for n, words in enumerate(services)
    ]
    logs = logs_of(
        tmp_path,
        machines="machine_id,model\nA,M\nB,M\nC,P",
        maintenance="\n".join(["machine_id,date,hour_meter,note", *lines]),
    )
    assert rows(logs, "SELECT service, every, due_at_usage FROM work_due") == [
        ("ТО-2", 500, 1200),
        ("ТО-1", 125, 1075),
        ("500 h service", 500, 1200),
    ]


def test_likely_failures_are_ranked_by_what_they_would_cost(farm):
    query = "SELECT component, expected_cost / expected_failures FROM work_due"
    found = rows(farm, f"{query} WHERE machine_id = 'A' AND component <> 'belt'")
    # With no time logged, a failure is taken to lose an hour, at 1,500 UAH.
    assert found == [
        ("engine", pytest.approx(10_500, rel=1e-3)),
        ("hose", pytest.approx(1550, 1e-3)),
    ]

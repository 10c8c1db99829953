"""The stock plan of a small farm, whose season and parts are laid out here."""

from datetime import datetime

import pytest
from pytest import approx

from fieldready.schemas.questions import Topic
from fieldready.warehouse.answers import record_answer
from support import Stepwise, daily_hours, make_workspace, one_row, rows

# Each machine works 10 h a day through April and May.
WORK = {f"work_{y}": daily_hours("A", "B", "C", days=61, start=f"{y}-04-01") for y in (2024, 2025)}
COMPONENTS = """model,component,quantity,part_number,unit_price,lead_days,replace_every
M,belt,1,B-12,40,10,
P,fan belt,1,b 12,,,
M,pump,1,,5000,2,
P,pump,1,,,,
M,tine,24,,5,,
M,filter,1,,90,,100"""
FAILURES = """machine_id,date,component,quantity,waiting_hours,cost
A,2024-04-10,belt,,,
B,2024-05-10,belt,,,
A,2025-04-12,belt,,48,
C,2025-05-02,fan belt,,,
A,2024-04-20,tine,4,192,
B,2025-04-22,tine,4,1,
B,2025-05-22,tine,4,,
C,2025-05-20,hose,,,30
C,2025-05-21,engine,,,9000"""
SERVICES = """machine_id,date,component,quantity
A,2024-04-30,oil,20
A,2025-04-30,oil,20
B,2025-04-30,oil,24"""
STOCK = """part_number,component,on_hand,on_order
B 12,V-belt,1,1
,tine,3,
,tine,2,
,pump,1,
,paint,4,"""
SETTINGS = 'currency = "EUR"\ndowntime_cost_per_hour = 60\n'


def farm_of(folder, settings=SETTINGS, answers=(), **changed):
    logs = {"components": COMPONENTS, "failures": FAILURES, "maintenance": SERVICES, "stock": STOCK}
    logs = {name: text for name, text in (logs | changed).items() if text}
    register = "machine_id,model\nA,M\nB,M\nC,P"
    workspace = make_workspace(folder, settings, **WORK, machines=register, **logs)
    for *about, choice in answers:
        record_answer(workspace, Topic(kind="fact", about=tuple(about), expects="text"), choice)
    return Stepwise(workspace)


def line(farm, part):
    return one_row(farm, f"FROM stock_plan WHERE part = '{part}'")


def asked(farm):
    return {tuple(about) for (about,) in rows(farm, "SELECT about FROM questions")}


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    return farm_of(tmp_path_factory.mktemp("farm"))


def test_models_share_a_part_only_by_its_number_and_an_assembly_gets_no_line(farm):
    assert rows(farm, "SELECT part, models FROM stock_plan") == [
        ("M/belt", "M; P"),
        *((f"M/{name}", "M") for name in ("filter", "oil", "pump", "tine")),
        *((f"P/{name}", "P") for name in ("hose", "pump")),
    ]
    assert line(farm, "M/belt")["used_last_year"] == 2


def test_the_order_is_less_the_shelf_and_is_due_a_lead_time_before_the_season(farm):
    belt = line(farm, "M/belt")
    assert (belt["on_hand"], belt["on_order"], belt["order_by"]) == (1, 1, datetime(2026, 3, 22))
    assert belt["to_order"] == belt["before_season"] - 2 > 0
    assert belt["order_cost"] == 40 * belt["to_order"]


def test_a_dear_part_that_never_failed_and_comes_quickly_is_not_stocked(farm):
    pump = line(farm, "M/pump")
    assert (pump["before_season"], pump["order_by"], pump["expected_use"] > 0) == (0, None, True)


def test_a_guess_buys_one_dear_spare_at_most_and_its_cost_is_said(tmp_path):
    listed = "model,component,unit_price,lead_days\nM,pump,200,60\nM,belt,100,"
    failures = "machine_id,date,component\nA,2024-04-10,belt\n" + "\n".join(
        f"B,2025-05-{day},belt" for day in range(10, 30, 4)
    )
    given = {"failures": failures, "maintenance": "", "stock": ""}
    farm = farm_of(tmp_path / "guessed", components=listed, **given)
    assert line(farm, "M/pump")["before_season"] == 1
    told = one_row(
        farm_of(tmp_path / "told", components=f"{listed}2", **given), "FROM stock_summary"
    )
    said = f"within 2 days, an order of {told['order_cost']:,.0f}\xa0EUR is enough"
    assert said in one_row(farm, "FROM stock_summary")["note"]


def test_a_part_that_is_used_by_fours_is_stocked_by_fours(farm):
    tine = line(farm, "M/tine")
    assert (tine["lot_size"], tine["keep"] % 4, tine["on_hand"]) == (4, 0, 5)
    assert tine["keep"] > 0
    assert tine["expected_use"] == approx(6, rel=0.3)


def test_oil_is_ordered_by_its_yearly_use_and_none_is_kept_for_breakdowns(farm):
    oil = line(farm, "M/oil")
    assert (oil["keep"], oil["planned_use"], oil["component_type"]) == (0, 44, "consumable")


def test_a_lead_time_is_learnt_from_the_long_waits_and_drawn_toward_the_farms(farm):
    # The belt was 2 days in coming and the tine 8. With the usual 14, their mean is 8.
    found = rows(farm, "SELECT lead_days, lead_source FROM stock_plan WHERE part SIMILAR TO '.*e'")
    assert found == [(8, "waits"), (8, "waits")]
    assert ("lead_days", "P/hose") in asked(farm)
    assert ("lead_days", "M/belt") not in asked(farm)


def test_a_delivery_takes_a_day_at_least_and_namesakes_are_told_apart(tmp_path):
    failures = "machine_id,date,component,waiting_hours\n" + "\n".join(
        f"{machine},2025-04-{day},pump,4" for machine in "AC" for day in range(10, 30, 2)
    )
    listed = "model,component,unit_price\nM,pump,50\nP,pump,50"
    farm = farm_of(tmp_path, components=listed, failures=failures, maintenance="", stock="")
    assert rows(farm, "SELECT lead_days FROM stock_plan") == [(1,), (1,)]
    assert "about 1 day." in one_row(farm, "FROM stock_summary")["note"]
    evidence = one_row(farm, "FROM actions WHERE kind = 'order'")["evidence"]
    assert ("pump (M)" in evidence, "pump (P)" in evidence) == (True, True)


def test_stock_that_fits_no_part_or_several_is_named_and_not_counted(farm):
    assert line(farm, "M/pump")["on_hand"] is None
    said = dict(rows(farm, "SELECT code, message FROM notices WHERE code LIKE 'stock%'"))
    assert ("paint" in said["stock_unknown"], "pump" in said["stock_unclear"]) == (True, True)


def test_a_line_far_above_its_history_waits_for_an_answer(farm, tmp_path):
    held = line(farm, "M/filter")  # a dozen planned changes, of which none was ever logged
    assert (held["status"], held["to_order"], held["held_back"] >= 12) == ("held_back", 0, True)
    assert ("before_season", "M/filter") in asked(farm)
    agreed = line(farm_of(tmp_path, answers=[("before_season", "M/filter", "10")]), "M/filter")
    assert (agreed["to_order"], agreed["held_back"], agreed["order_cost"]) == (10, 0, 900)


def test_there_is_one_total_and_what_is_at_stake_is_net_of_holding(farm):
    [(total,)] = rows(farm, "SELECT sum(order_cost) FROM stock_plan")
    order = one_row(farm, "FROM stock_summary")
    assert (order["order_cost"], order["spent_last_year"]) == (total, 9030)
    assert order["parts_last_year"] == 2 * 40 + 8 * 5 + 30
    [(standing,)] = rows(
        farm,
        "SELECT sum(greatest(keep - coalesce(on_hand, 0) - coalesce(on_order, 0), 0) * unit_price)"
        " FROM stock_plan WHERE to_order > 0",
    )
    assert 0 < order["standing_cost"] == standing < total
    assert 0 < order["downtime_saved_hours"] <= 49
    action = one_row(farm, "FROM actions WHERE kind = 'order'")
    assert action["at_stake"] == approx(60 * order["downtime_saved_hours"] - 0.2 * total)
    assert f"{total:,.0f}\xa0EUR" in action["headline"]


def test_a_budget_lowers_the_levels_until_the_order_fits(tmp_path):
    listed = COMPONENTS.replace(",,90,,100", ",,9,,")
    order = one_row(
        farm_of(tmp_path, f"{SETTINGS}stock_budget = 120", components=listed), "FROM stock_summary"
    )
    assert 60 < order["order_cost"] <= 120
    assert order["holding_rate"] > 0.2
    assert "budget of 120\xa0EUR" in order["note"]


def test_answers_fill_what_the_files_leave_open_and_no_more(tmp_path):
    answers = [
        *[("unit_price", "M/belt", "1"), ("quantity", "M/belt", "9"), ("on_hand", "B-12", "50")],
        *[("part_number", "p/HOSE", "H-7"), ("unit_price", "P/hose", "33")],
        *[("lead_days", "H-7", "3"), ("on_hand", "P/hose", "1"), ("quantity", "P/hose", "6")],
    ]
    farm = farm_of(tmp_path, answers=answers)
    query = "SELECT part_number, quantity, unit_price, lead_days, on_hand FROM stock_plan"
    assert rows(farm, f"{query} WHERE part_number NOT NULL") == [
        ("B-12", 1, 40, 10, 1),
        ("H-7", 6, 33, 3, 1),
    ]
    assert rows(farm, "SELECT parts_in_service FROM spares_forecast WHERE cohort = 'P/hose'") == [
        (6,)
    ]


def test_what_is_missing_is_assumed_to_suit_the_currency_and_said_and_asked(tmp_path):
    failures = FAILURES.replace(",48,", ",,").replace(",192,", ",,").replace(",1,", ",,")
    farm = farm_of(tmp_path, 'currency = "грн"', failures=failures, stock="")
    order = one_row(farm, "FROM stock_summary")
    assert "1,500\xa0UAH" in order["note"]
    assert "14 days" in order["note"]
    assert order["downtime_saved_hours"] is None
    assert asked(farm) >= {("downtime_cost_per_hour",), ("lead_days",), ("on_hand", "M/belt")}
    assert asked(farm) >= {("quantity", "P/hose"), ("unit_price", "M/oil")}


def test_a_planned_change_costs_its_price_its_labour_and_its_stop(tmp_path):
    farm = farm_of(
        tmp_path,
        f"{SETTINGS}labour_cost_per_hour = 20",
        components="model,component,Price,part_cost,failure_cost\nM,belt,40,,900\nM,pump,70,95,900",
        failures="machine_id,date,component,repair_hours\nA,2025-04-12,belt,3",
    )
    assert rows(farm, "SELECT part_cost, fitting_cost FROM replacement_plans") == [
        (40 + 3 * 80, 240),
        (95, None),
    ]

"""The first screen, the order list and the caveats, against sums that are worked out here."""

import re

import pytest

from fieldready.warehouse.workspace import Workspace
from pages import altered, read, section, words
from support import make_workspace, rows, run

FAILURES = """machine_id,date,component,repair_hours,waiting_hours,cost
A,2024-04-10,belt,2,,100
B,2024-05-10,hose,1,,50
B,2024-09-10,engine,30,,9000
A,2025-04-12,belt,3,4,110
A,2025-05-02,belt,3,,120
B,2025-06-01,hose,,,70"""


@pytest.fixture(scope="module")
def farm(built_once):
    """Two machines of no known model, which work 100 h a month from April. 2025 is not over."""

    def build(folder):
        months = [(2024, month) for month in range(4, 11)] + [(2025, month) for month in (4, 5, 6)]
        work = [f"{m},{y}-{n:02}-01,{y}-{n:02}-28,100" for m in "AB" for y, n in months]
        settings = 'currency = "UAH"\ndowntime_cost_per_hour = 50'
        operations = "\n".join(["machine_id,date_from,date,hours", *work])
        run(make_workspace(folder, settings, operations=operations, failures=FAILURES))

    return Workspace(built_once("two_machines", build))


def test_a_season_that_is_not_over_is_set_against_the_same_part_of_the_last(farm):
    text = section(read(farm.report), "overview")
    assert "Season 2025, to 28 Jun 2025" in text
    assert "Failures 3 ▲ from 2 by this date in 2024" in text
    assert "Downtime 10 h ▲ from 3 h by this date in 2024" in text
    assert "worth about 500 UAH. 1 stop has no time logged." in text
    assert "Spend 300 UAH ▲ from 150 UAH by this date in 2024" in text
    assert f"from {1400 / 1433:.1%} in 2024" in text
    assert "Where the money went A 230 UAH B 70 UAH" in text


def test_a_season_that_was_logged_only_in_part_is_no_yardstick(farm, tmp_path):
    source = altered(
        farm,
        tmp_path,
        "DELETE FROM stops WHERE date < '2024-09-01'",
        "UPDATE observation_windows SET from_date = '2024-09-01'",
    )
    assert "2024" not in section(source, "overview")


def test_a_stray_date_makes_no_season(demo, tmp_path):
    stray = "UPDATE stops SET date = '2027-06-01', season = '2027' WHERE rowid = 0"
    assert "Season 2025," in section(altered(demo, tmp_path, stray), "overview")


def test_currencies_are_never_added(farm, tmp_path):
    source = altered(farm, tmp_path, "UPDATE stops SET currency = 'USD' WHERE machine_id = 'B'")
    text = section(source, "overview")
    assert "Spend 230 UAH + 70 USD On repairs" in text
    assert "Downtime by machine" in text


def test_a_small_farm_gets_an_order_with_its_total_and_what_was_assumed(farm):
    source = read(farm.report)
    [(quantity,)] = rows(farm, "SELECT to_order FROM stock_plan WHERE component = 'belt'")
    order, repairs = section(source, "order").split("Repairs to expect")
    assert re.search(rf"belt {quantity} \d+ \w+ 2025 110 UAH {quantity * 110:,} UAH", order)
    assert "these parts cost 280 UAH, and all repairs and services 9,300 UAH." in order
    assert "Delivery times come from the logged waits" in order
    assert not re.search(r"engine [a-z ]*\d", order.split("Total")[0])
    assert "engine" in repairs
    assert "costliest repeated failure: belt. 2 failed in 2025, and 230 UAH" in words(source)


def test_each_caveat_is_said_once_with_its_cohorts_and_the_question_that_settles_it(farm):
    source = read(farm.report)
    assert words(source).count("The part's quantity is assumed.") == 1
    assert re.search(r"quantity is assumed\..*? Concerns: engine, belt and hose\.", words(source))
    assert "belt and hose. How many does one machine carry?" in words(source)
    assert "components.csv" not in source
    said = re.findall(r'<li id="note-(\d+)".*?<span>(.*?)</span>', source)
    assert len({text for _, text in said}) == len(said) > 2
    beside_figures = re.findall(r'<li id="note-(\d+)"', source.split('<details id="notes"')[0])
    in_cards = re.findall(r'<li id="note-(\d+)"', source.split("</main>")[1])
    assert set(re.findall(r'href="#note-(\d+)"', source)) == {*beside_figures, *in_cards}


def test_a_row_has_one_mark_and_its_other_caveats_are_at_the_end(farm, tmp_path):
    notes = "UPDATE stock_plan SET status = 'rough_forecast', note = 'First.'"
    source = altered(farm, tmp_path, notes + " || if(component = 'belt', ' Second.', '')")
    assert max(row.count('href="#note-') for row in re.findall(r"<tr>.*?</tr>", source, re.S)) == 1
    before, notes = source.split('<details id="notes"')
    assert ("First." in before, "Second." in before, "Second." in notes) == (True, False, True)


def test_the_first_screen_has_each_models_readiness(demo):
    models = rows(
        demo,
        "SELECT model, 100 * hours / (hours + repair_hours) FROM model_readiness"
        " WHERE season = '2025' AND hours > 0 ORDER BY 2",
    )
    assert len(models) > 1
    figures = " · ".join(f"{model} {share:.1f}%" for model, share in models)
    assert f"the lowest first: {figures}" in section(read(demo.report), "overview")


def test_a_life_with_wide_limits_is_no_headline(demo, tmp_path):
    others = [f"DELETE FROM {t}" for t in ("inverse_fits", "model_control", "inspection_results")]
    assert "10% of parts fail by" in altered(demo, tmp_path, *others, rank_again=False)
    wide = "UPDATE life_fits SET b10_low = 0.1, b10_high = 450"
    assert "10% of parts fail by" not in altered(demo, tmp_path, *others, wide, rank_again=False)


def test_the_placeholder_of_a_model_is_in_no_sentence(farm):
    text = words(re.sub(r"<pre>.*?</pre>", "", read(farm.report), flags=re.S))
    assert not re.search(r"(model|of|No|each) unknown|unknown/|\(unknown", text)


def test_the_things_to_do_are_few_and_ranked_by_their_worth(demo):
    source = read(demo.report)
    text = section(source, "overview")
    worths = [int(w.replace(",", "")) for w in re.findall(r"([\d,]+) EUR a year at stake", text)]
    assert worths == sorted(worths, reverse=True)
    assert len(worths) > 2
    assert source.split('class="findings"')[1].split("</ol>")[0].count("<li>") == 5
    assert "Find out why Combine 4 fails so often." in text
    assert "Catch up on overdue work: Sprayer 2." in text
    [(kinds, cost)] = rows(
        demo, "SELECT count(*), sum(order_cost) FROM stock_plan WHERE to_order > 0"
    )
    assert f"Order {kinds} kinds of spare part, for {cost:,.0f} EUR." in text


def test_results_of_a_release_with_no_actions_or_models_are_drawn_whole(demo, tmp_path):
    dropped = "DROP TABLE actions", "DROP TABLE cohort_models"
    text = section(altered(demo, tmp_path, *dropped, rank_again=False), "overview")
    assert ("Readiness" in text, "fails so often" in text) == (True, False)


def test_no_sensor_is_advised_for_a_wear_part(demo):
    ranked = {name for (name,) in rows(demo, "SELECT component FROM sensor_priorities")}
    assert ranked >= {"nozzle", "knife section", "bearing"}
    advice = words(
        read(demo.report).split('id="sensors"')[1].split("<table>")[1].split("</table")[0]
    )
    assert ("bearing" in advice, "nozzle" in advice, "knife" in advice) == (True, False, False)

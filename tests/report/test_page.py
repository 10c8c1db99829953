"""What the page says for each shape of results."""

import random
import re
from datetime import date

import pytest

from fieldready.cli.simulate import simulate_fleet, standard_models
from fieldready.report.page import write_report
from fieldready.schemas.errors import UsageError
from fieldready.schemas.results import RESULTS
from pages import FORMULAS, altered, read, report_of, section, sections, words
from support import daily_hours, make_workspace, rows, run

# These lives have a Weibull shape near 4.
WEARING = "\n".join(f"{usage},1" for usage in (55, 70, 78, 85, 91, 97, 104, 110, 118, 131))


def test_a_runs_report_is_that_of_the_file_that_it_saved(demo, tmp_path):
    write_report(demo.results, tmp_path / "page.html", *FORMULAS)
    assert read(tmp_path / "page.html") == read(demo.report)


def test_no_estimate_in_doubt_is_a_finding_and_each_shows_its_note(demo, tmp_path):
    tables = [name for name, table in RESULTS.items() if "status" in table.column_names]
    source = altered(
        demo,
        tmp_path,
        "UPDATE machine_ranking SET flagged = true",
        "UPDATE failure_trends SET trend = 'worsening'",
        *(f"UPDATE {name} SET status = 'poor_fit', note = 'Doubt {name}.'" for name in tables),
    )
    # What is left rests on plain sums, but for the order, which must be placed and so says it.
    assert re.findall(r'<li><div><a href="#(\w+)"', source) == ["order", "parts"]
    assert "lines rest on forecasts that are in doubt" in section(source, "overview")
    assert "The logs do not show" not in section(source, "overview")
    not_shown = {"life_table", "group_effects", "mixture_fits", "cohort_models"}
    # These are drawn under the note of the fit, trend or control that they belong to.
    not_shown |= {"inverse_valley", "inverse_sensitivity", "safety_factor_curves", "mixture_fits"}
    not_shown |= {"cumulative_failures", "control_depth", "shift_readiness", "component_rates"}
    not_shown |= {"work_due"}
    not_shown |= {"mode_fits", "mode_shares"}  # the demo names no modes
    for name in set(tables) - not_shown:
        assert words(source).count(f"Doubt {name}.") == 1


def test_a_part_that_wears_out_has_no_design_figures(tmp_path):
    settings = "[cohorts.belts]\ntarget_usage = 50"
    text = words(report_of(tmp_path, settings, belts=f"usage,failed\n{WEARING}"))
    assert "Wears out" in text
    assert "It does not apply" in text
    assert "K̄" not in text


def test_lives_alone_give_their_charts_and_say_what_would_give_more(tmp_path):
    source = report_of(tmp_path, belts=f"usage,failed\n{WEARING}")
    assert sections(source) == ["Engineering detail", "Data quality"]
    assert re.findall(r'<details id="(\w+)" open', source) == ["lives"]
    assert "belts: 10% of parts fail by" in section(source, "engineering")
    assert "Logs of operations and failures would give" in section(source, "quality")
    assert "Age of the part, in the unit of its file" in source
    assert "Simulated" not in source


def test_sparse_and_extreme_cohorts_are_drawn_or_explained(tmp_path):
    lives = ["cohort,usage,failed,entry,usage_to", "unfailed,100,0,,", "unfailed,200,0,,"]
    lives += ["one,200,1,,", "one,300,0,,", "tied,20,1,,", "tied,20,1,,", "tied,20,0,,"]
    lives += ["arrival,0,1,,", "zero,0,0,,"]
    for usage in range(11, 31):
        lives += [f"huge,{usage}000000000,1,,", f"tiny,0.0000000{usage},1,,"]
        lives += [f"late,{usage * 10},1,100,", f"inspected,{usage},1,,{usage + 5}"]
    text = words(report_of(tmp_path, lifetimes="\n".join(lives)))
    assert re.search(r"unfailed no failures [\d ]+ of 2 at least \d", text)
    assert "Rests on one failure only." in text
    assert "×10¹⁰" in text
    assert "×10⁻⁸" in text
    assert "Reliability of parts that reached 100, %" in text
    assert "Observed (Turnbull)" in text


def test_failures_alone_are_told_in_days(tmp_path):
    days = "\n".join(f"A,2025-{month:02}-{day:02},belt" for month in (4, 5, 6) for day in (3, 19))
    source = report_of(tmp_path, failures=f"machine_id,date,component\n{days}")
    assert "Age of the machine, days" in source
    assert "Work between failures</th>" not in source
    assert "Operating hours, in a log of operations, would give" in section(source, "quality")


def test_a_register_alone_lists_its_machines(tmp_path):
    source = report_of(tmp_path, machines="machine_id,model\nA-1,Alpha\nB-2,Beta")
    assert sections(source) == ["Machines", "Data quality"]
    assert re.search(r"A-1 .*Alpha .*B-2 .*Beta", words(source))
    assert "<svg" not in source


def test_a_back_test_and_rejected_rows_show_before_the_findings(tmp_path):
    workspace = make_workspace(
        tmp_path,
        "confidence = 0.9",
        operations=daily_hours("A") + "\nA,2025-04-02,many",
        failures="machine_id,date,repair_hours\nA,2025-04-02,1\nA,2025-04-03,2",
    )
    run(workspace, as_of=date(2025, 4, 8))
    top, rest = words(read(workspace.report)).split("Season 2025", 1)
    assert "Back-test. These results count only what was logged up to 8 Apr 2025." in top
    assert "1 rejected row" in top
    assert "90% limits" in rest
    [(reason,)] = rows(workspace, "SELECT reason FROM rejected_rows")
    assert f"operations.csv, row 12 hours {reason} many" in rest


def test_a_runs_warnings_show_and_cannot_reverse_the_text(demo, tmp_path):
    source = altered(demo, tmp_path, "UPDATE runs SET warnings = 'a\u202e.csv has lost rows.'")
    assert "Warning. a\ufffd.csv has lost rows." in words(source)


ONLY_GROUPS = "DELETE FROM replacement_plans", "DELETE FROM work_due"


def test_a_real_effect_of_soil_is_a_finding(tmp_path):
    workspace = make_workspace(tmp_path, 'group_by = ["soil"]')
    [cultivator, *_] = standard_models()
    simulate_fleet(workspace, machines=30, seasons=4, seed=1, models=[cultivator])
    run(workspace)
    source = read(workspace.report)
    assert "its life differs by soil." in section(
        altered(workspace, tmp_path, *ONLY_GROUPS), "overview"
    )
    assert "Does soil matter?" in source
    assert "All the logs are simulated." in source


def test_cohorts_beyond_the_charts_are_named_with_their_command(demo, tmp_path):
    more = "INSERT INTO cohorts (cohort, n_failed) SELECT 'extra ' || n, 999 FROM range(40) AS t(n)"
    text = words(altered(demo, tmp_path, more))
    assert "For any of the other 32, run fieldready report NAME" in text
    assert "cultivator-study 42 failures among 260 parts" in text  # named in the settings
    assert not re.search(r"/tine \d+ failures", text)


def test_a_page_of_chosen_cohorts_and_machines_matches_names_loosely(demo, tmp_path):
    source = altered(
        demo,
        tmp_path,
        only=["Grаin combine / BEARING", "cultivator-study", "combine 4", "grain combine/bearing"],
    )
    assert sections(source) == ["Combine 4", "grain combine/bearing", "cultivator-study"]
    assert source.count("<figcaption>Weibull probability plot") == 2
    assert "Simulated data" in source


def test_an_unknown_cohort_is_refused_with_the_nearest(demo, tmp_path):
    with pytest.raises(UsageError, match=r'"sprayer/pomp"\. Did you mean "field sprayer/pump"'):
        write_report(demo.results, tmp_path / "page.html", *FORMULAS, only=["sprayer/pomp"])
    assert not (tmp_path / "page.html").exists()


def test_the_same_results_give_the_same_page(demo, tmp_path):
    assert altered(demo, tmp_path) == read(demo.report)


def test_empty_tables_leave_no_section(demo, tmp_path):
    source = altered(demo, tmp_path, *(f"DELETE FROM {name}" for name in RESULTS))
    assert sections(source) == []


def damage(seed):
    """SQL that empties some tables, and makes some values NULL, 0 or extreme."""
    draw = random.Random(seed)
    for name, table in RESULTS.items():
        if draw.random() < 0.1:
            yield f"DELETE FROM {name}"
        for column in table.columns:
            if not column.required and draw.random() < 0.15:
                extremes = ["0", "1e-300", "1" if column.maximum else "1e300"]
                value = draw.choice(["NULL", "NULL", *(extremes if column.type == "real" else [])])
                some = f"hash(rowid, {draw.randrange(99)}) % {draw.choice([1, 2, 5])} = 0"
                yield f'UPDATE {name} SET "{column.name}" = {value} WHERE {some}'


@pytest.mark.parametrize("seed", range(8))
def test_gaps_and_extremes_anywhere_still_give_a_page(demo, tmp_path, seed):
    assert "Engineering detail" in sections(altered(demo, tmp_path, *damage(seed)))


def test_the_fitted_curves_come_from_the_callers_formula(demo, tmp_path):
    asked = set()

    def never_fails(distribution, shape, scale, usages, given_usage):
        asked.add(distribution)
        return [1.0] * len(usages)

    write_report(
        demo.results, tmp_path / "page.html", never_fails, FORMULAS[1], only=["field sprayer/pump"]
    )
    assert asked == {"weibull", "lognormal", "exponential"}
    for pen in ("second", "third", "fourth"):
        path = re.search(rf'class="line {pen}" d="M([^"]*)"', read(tmp_path / "page.html"))[1]
        assert set(path.split()[1::2]) == {"0"}  # along the top edge, at 100%

"""The report as a reader meets it, in headless Chromium."""

import csv
import io
import math
import re

import pytest

from support import make_workspace, one_row, rows, run

MARKUP = '</script><img src=x onerror="alert(1)"><b>$a_1$ {{7*7}} \'&amp;'
MODEL = "Нива <i>СК-5</i>"
PART = "</svg><u>ремінь</u> `x`"
NOZZLE = "field sprayer/nozzle"
LONG = "Ж" * 120


def as_csv(*records):
    text = io.StringIO()
    csv.writer(text).writerows(records)
    return text.getvalue()


@pytest.fixture(scope="module")
def odd_fleet(tmp_path_factory):
    """Machine T-n works n hours a day. The one named MARKUP fails every day."""
    names = [MARKUP, LONG, *(f"T-{n}" for n in range(1, 24)), *(f"U-{n}" for n in range(60))]
    hours = dict.fromkeys(names, 10) | {f"T-{n}": n for n in range(1, 24)}
    days = [f"2025-04-{day:02}" for day in range(1, 21)]
    failures = [(MARKUP, day, PART, 1) for day in days]
    failures += [(name, days[n % 20], PART, 2) for n, name in enumerate(names[1:])]
    workspace = make_workspace(
        tmp_path_factory.mktemp("odd"),
        machines=as_csv(
            ("machine_id", "model", "region"),
            *((name, MODEL, "Полтава" if name == "U-59" else "south") for name in names),
            ("idle", MODEL, "south"),
        ),
        operations=as_csv(
            ("machine_id", "date", "hours"),
            *((name, day, hours[name]) for name in names for day in days),
            ("T-1", "<script>alert(2)</script>", 1),
        ),
        failures=as_csv(("machine_id", "date", "component", "repair_hours"), *failures),
    )
    run(workspace)
    return workspace


def machine_names(page):
    return page.locator("#machines tbody th").evaluate_all(
        "cells => cells.map(cell => cell.firstChild.textContent)"
    )


def open_folds(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")


def test_the_demo_has_every_part_and_chart(demo, visit):
    page = visit(demo.report)
    assert page.locator("nav a").all_inner_texts()[1:] == [
        "Order list",
        "Work due",
        "Machines",
        "Engineering detail",
        "Data quality",
    ]
    assert set(page.locator("figcaption").all_text_contents()) >= {
        "Survival and the fitted models",
        "Weibull probability plot",
        "The inverse fit over the observed points",
        "The inverse fit's valley",
        "Reliability for several safety factors",
        "Structures against completeness",
        "Reliability, by completeness",
        "The dangerous state, by completeness",
        "Readiness against the inspection period",
        "Readiness against α and β: current",
        "Programme: best",
        "Chance of losing each function in a mission",
        "Expected cost of each hazard in a mission",
        "Chance that a module fails, with a blocker",
    }
    for anchor, models in (("trends", 3), ("readiness", 3), ("control", 2)):
        assert page.locator(f"#{anchor} .chart").count() == models
    assert page.locator("#control .legend").first.text_content().count("η =") == 5
    assert page.locator("figure").filter(visible=True).count() == 1
    assert "Simulated data" in page.locator("main > p").first.inner_text()


def test_the_first_screen_fits_a_screen_and_a_sheet_of_paper(demo, visit):
    page = visit(demo.report)
    actions = page.locator("#overview .grid").bounding_box()
    assert actions["y"] + actions["height"] < 900
    page.set_viewport_size({"width": 680, "height": 1010})  # A4 within its margins
    page.emulate_media(media="print")
    overview = page.locator("#overview").bounding_box()
    assert overview["y"] + overview["height"] < 1010 * 3 / 4  # with room for a wordier language
    assert page.evaluate("document.documentElement.scrollWidth") == 680


def test_bars_are_in_the_order_of_their_length(demo, visit):
    page = visit(demo.report)
    lengths = page.locator(".bars ol, tbody:has(meter)").evaluate_all(
        """charts => charts.map(chart => [...chart.querySelectorAll('rect:not(.other), meter')]
            .map(bar => bar.value ?? parseFloat(bar.getAttribute('width'))))"""
    )
    assert len(lengths) == 9
    assert all(bars == sorted(bars, reverse=True) for bars in lengths)


def test_a_card_opens_and_closes_from_the_keyboard(demo, visit):
    page = visit(demo.report)
    link = page.locator("#machines").get_by_role("link", name="Sprayer 2")
    link.press("Enter")
    card = page.get_by_role("dialog", name="Sprayer 2")
    [(failed_on, services)] = rows(
        demo,
        "SELECT count(DISTINCT date) FILTER (NOT planned), count(DISTINCT date) FILTER (planned)"
        " FROM stops WHERE machine_id = 'Sprayer 2'",
    )
    assert card.locator(".plot .stems").get_attribute("d").count("M") == failed_on
    assert card.locator(".plot circle").count() == services
    costs = one_row(demo, "FROM machine_costs WHERE machine_id = 'Sprayer 2' AND season = '2024'")
    assert f"{costs['cost']:,.0f}" in card.get_by_role("row", name="2024").inner_text()
    for said in ("Control completeness", "Overdue by", "Likely to fail"):
        assert said in card.inner_text()
    for key in ("Escape", "Enter"):  # the focus starts on Close
        page.keyboard.press(key)
        assert page.get_by_role("dialog").count() == 0
        assert link.evaluate("link => link === document.activeElement")
        page.keyboard.press("Enter")
    page.emulate_media(media="print")
    assert (card.is_visible(), page.locator("main").is_visible()) == (True, False)


@pytest.mark.parametrize("scripts", [True, False])
def test_a_hostile_name_opens_its_own_card(odd_fleet, visit, scripts):
    page = visit(odd_fleet.report, scripts=scripts, width=390)
    page.locator("#machines").get_by_role("link", name=MARKUP).click()
    card = page.locator("dialog").filter(visible=True)
    assert card.locator("h2").inner_text() == MARKUP
    assert MODEL in card.inner_text()
    card.get_by_role("link", name="Close").click()
    assert card.count() == 0


def test_a_notes_number_leads_from_a_card_to_the_note(odd_fleet, visit):
    page = visit(odd_fleet.report)
    page.locator("#machines").get_by_role("link", name=MARKUP).click()
    number = page.locator("dialog[open] .mark a").last
    number.focus()
    note = page.locator(number.get_attribute("href"))
    assert number.get_attribute("title") == note.locator("span").text_content()
    number.press("Enter")
    assert note.is_visible()


@pytest.mark.parametrize("name", ["demo", "odd_fleet"])
def test_a_phone_shows_the_column_that_a_table_is_sorted_by(name, request, visit):
    page = visit(request.getfixturevalue(name).report, width=390)
    open_folds(page)
    edges = page.locator("main th[data-leads]").evaluate_all(
        "headings => headings.map(heading => heading.getBoundingClientRect().right)"
    )
    assert len(edges) > 5
    assert max(edges) <= 390


def test_every_axis_has_a_unit_and_ticks(demo, visit):
    page = visit(demo.report)
    for title in set(page.locator(".x-title, .y-title").all_text_contents()) - {""}:
        assert re.search(
            r", (%|h|ha|per h|per ha|a ratio|in rel)|^Season$|^Failures|per machine$", title
        )
    fewest = page.locator(".plot").evaluate_all(
        "plots => Math.min(...plots.flatMap(plot => ['text.y', 'text:not(.y)']"
        ".map(ticks => plot.querySelectorAll(ticks).length)))"
    )
    assert fewest >= 2


def test_every_link_leads_somewhere_and_opens_its_fold(demo, visit):
    page = visit(demo.report)
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
    page.locator("#lives > summary").press("Enter")
    page.locator("#lives").get_by_role("link", name=NOZZLE).click()
    page.get_by_role("link", name="A sensor would add most").click()
    opened = page.locator("details[open] > summary b").all_inner_texts()
    assert opened == ["Part life", NOZZLE, "Built-in control"]


def test_a_drawn_weibull_lies_where_its_axes_say(demo, visit):
    fit = one_row(demo, f"FROM life_fits WHERE cohort = '{NOZZLE}' AND distribution = 'weibull'")
    page = visit(demo.report)
    plot = (
        page.locator("#lives details", has=page.locator("summary", has_text=NOZZLE))
        .locator(".plot")
        .first
    )
    ages, shares = (
        [float(label.replace(",", "")) for label in plot.locator(ticks).all_text_contents()]
        for ticks in ("text:not(.y)", "text.y")
    )
    path = [int(n) for n in plot.locator("path.second").get_attribute("d")[1:].split()]
    assert len(path) > 40
    for across, down in zip(path[::2], path[1::2], strict=True):
        age, share = ages[-1] * across / 1000, shares[-1] - (shares[-1] - shares[0]) * down / 1000
        expected = 100 * math.exp(-((age / fit["scale"]) ** fit["shape"]))
        assert share == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("scripts", [True, False])
def test_markup_in_names_stays_text(odd_fleet, visit, scripts):
    page = visit(odd_fleet.report, scripts=scripts)
    assert page.locator("img, i, u, td b, th b, main script:not([type])").count() == 0
    for part in ("#machines tbody", "#overview .findings", "#overview .bars"):
        assert MARKUP in page.locator(part).inner_text()
    assert PART in page.locator("#order tbody").first.inner_text()
    assert page.locator("#trends figcaption").text_content() == MODEL
    assert page.locator("#lives details summary b").first.text_content() == f"{MODEL}/{PART}"
    assert "<script>alert(2)</script>" in page.locator("#quality").text_content()


def test_the_policy_allows_only_the_pages_own_script_and_style(demo, visit):
    policy = visit(demo.report).locator("meta[http-equiv]").get_attribute("content")
    assert re.match(r"default-src 'none'; style-src 'sha256-\S+'; script-src 'sha256-\S+';", policy)


def test_machines_sort_by_value_from_the_keyboard_with_blanks_last(odd_fleet, visit):
    page = visit(odd_fleet.report)
    table = page.locator("#machines")
    table.get_by_role("button", name="Failures").press("Enter")
    table.get_by_role("button", name="Failures").press("Enter")
    table.get_by_role("button", name="Show more").press("Enter")
    assert (machine_names(page)[0], machine_names(page)[-1]) == (MARKUP, "idle")
    table.get_by_role("searchbox").fill("T-")
    table.get_by_role("button", name="Worked").press("Enter")
    assert machine_names(page) == [f"T-{n}" for n in range(1, 24)]  # 20 h before 100 h
    table.get_by_role("button", name="Machine").press("Enter")
    table.get_by_role("button", name="Machine").press("Space")
    assert machine_names(page) == [f"T-{n}" for n in range(23, 0, -1)]
    assert table.locator("[aria-sort=descending]").inner_text() == "Machine"


def test_a_search_reaches_machines_beyond_the_first_page(odd_fleet, visit):
    page = visit(odd_fleet.report)
    assert len(machine_names(page)) == 25
    assert "U-59" not in machine_names(page)
    search = page.locator("#machines").get_by_role("searchbox")
    search.fill("полтава нива")
    assert machine_names(page) == ["U-59"]
    search.fill("no such machine")
    assert page.locator("#machines [role=status]").inner_text() == "Showing 0 of 0 found among 86."


def test_the_script_draws_rows_as_the_page_does_without_it(odd_fleet, visit):
    with_script, without = (visit(odd_fleet.report, scripts=on) for on in (True, False))
    drawn, plain = (page.locator("#machines tbody").inner_html() for page in (with_script, without))
    assert drawn == plain.replace("\n", "")
    assert not without.locator("#machines input").is_visible()
    assert "The first 25 of 86 rows" in without.locator("#machines").inner_text()


@pytest.mark.parametrize("name", ["demo", "odd_fleet"])
def test_a_phone_needs_no_sideways_scroll_and_chart_labels_stay_legible(name, request, visit):
    page = visit(request.getfixturevalue(name).report, width=390)
    open_folds(page)
    page.evaluate("document.querySelectorAll('dialog').forEach(card => card.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    faults = page.locator(".plot").evaluate_all(
        """plots => plots.flatMap(plot => {
            const labels = [...plot.querySelectorAll('text')];
            const boxes = labels.map(label => label.getBoundingClientRect());
            const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right
                && a.top < b.bottom - 3 && b.top < a.bottom - 3;
            return labels.filter((_, n) => boxes[n].height < 12 || boxes[n].left < 0
                || boxes[n].right > 390 || boxes.some(other => meet(boxes[n], other))
            ).map(label => label.textContent);
        })"""
    )
    assert faults == []


def test_paper_has_the_open_folds_and_the_rows_beyond_the_first_page(odd_fleet, visit):
    page = visit(odd_fleet.report)
    page.locator("#fleet > summary").click()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    printed = page.locator("#engineering summary b").filter(visible=True)
    assert printed.all_inner_texts() == ["Readiness"]
    assert len(machine_names(page)) == 86

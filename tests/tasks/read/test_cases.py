"""Invented files in the shapes that farms keep, each with the values that a person reads in it."""

import pytest

from support import case_folder

FIRST, SECOND, CULTIVATOR = "МТЗ-82 (інв. 0102)", "МТЗ-82 (інв. 0103)", "КПС-8 (інв. 0731)"


@pytest.mark.parametrize(
    ("name", "file", "hours"),
    [
        ("bas-fill-down-doubles", "робота.xlsx", {FIRST: 300, SECOND: 300}),
        ("bas-group-rows", "робота.xlsx", {FIRST: 300, SECOND: 300}),
        ("month-matrix", "напрацювання.xlsx", {FIRST: 350, SECOND: 240}),
        ("month-names", "робота.csv", {FIRST: 300}),
        ("waybill-start-ignored", "листи.csv", {FIRST: 30}),
        ("waybill-two-row-meter", "листи.xlsx", {FIRST: 100}),
    ],
)
def test_hours_of_work(case, name, file, hours):
    (sheet,) = case(name, file)
    assert (sheet.kind, sheet.sums("hours"), sheet.rejected) == ("operations", hours, [])


@pytest.mark.parametrize(
    ("name", "file"), [("month-matrix", "напрацювання.xlsx"), ("month-names", "робота.csv")]
)
def test_a_month_is_a_period(case, name, file):
    assert case(name, file)[0].of("date_from", "date")[:3] == [
        ("2025-04-01", "2025-04-30"),
        ("2025-05-01", "2025-05-31"),
        ("2025-06-01", "2025-06-30"),
    ]


@pytest.mark.parametrize("settings", ["fieldready.toml", None])
def test_a_subtotal_is_no_failure(case, settings):
    (sheet,) = case("bas-subtotal-as-failure", "відмови.xlsx", settings)
    assert (len(sheet.data), sheet.sums("repair_hours")) == (4, {FIRST: 10, SECOND: 10})


def test_group_rows_in_the_date_column_give_the_machine(case):
    (sheet,) = case("bas-machine-in-date-column", "витрати.xlsx")
    assert (len(sheet.data), sheet.sums("cost")) == (4, {FIRST: 900, CULTIVATOR: 900})


def test_a_write_off_is_dated_by_its_title(case):
    (sheet,) = case("write-off-act", "акт.xlsx")
    assert sheet.of("machine_id", "date", "component", "quantity", "cost") == [
        (CULTIVATOR, "2025-04-30", "Лапа 270", 6, 1860),
        (FIRST, "2025-04-30", "Олива 15W-40", 28, 5600),
        (FIRST, "2025-04-30", "РВТ", 1, 650),
    ]


def test_ditto_marks(case):
    assert case("ditto-marks", "відмови.csv")[0].of("machine_id", "component") == [
        (FIRST, "РВТ"),
        (FIRST, "Стартер"),
        (SECOND, "Генератор"),
        (SECOND, "Генератор"),
    ]


def test_downtime_in_days_says_how_long_a_day_is(case):
    (sheet,) = case("downtime-days", "відмови.csv", None)
    assert sheet["repair_hours"] == [48, 72] and "days_as_hours" in sheet.warnings
    assert "24 h" in sheet.notices["days_as_hours"].message
    (overruled,) = case("downtime-days", "відмови.csv")
    assert overruled.warnings == ["days_overruled"]


def test_a_sheet_for_each_machine(case):
    sheets = case("sheet-per-machine", "картки.xlsx")
    assert [sheet["machine_id"] for sheet in sheets] == [[FIRST] * 2, [SECOND] * 2]
    assert sheets[0].of("hour_meter", "component") == [(4100, "РВТ"), (4400, "Генератор")]


def test_settings_that_take_a_description_for_the_machine_get_a_warning(case):
    assert case("pasted-guess", "картки.xlsx")[0].warnings == ["text_as_machine"]


@pytest.mark.parametrize(
    ("name", "failed"),
    [
        ("side-table-misread", [SECOND] * 2),
        ("two-tables-side-by-side", ["МТЗ-2"] * 3),
        ("two-tables-stacked", ["МТЗ-1", "МТЗ-2", "МТЗ-2"]),
    ],
)
def test_two_tables_on_a_sheet(case, name, failed):
    work, failures = case(name, "облік.xlsx")
    assert (len(work.data), sum(work["hours"])) == (10, 80)
    assert (failures.kind, sorted(failures["machine_id"])) == ("failures", failed)


def test_hours_that_are_a_meter(case):
    (sheet,) = case("us-hours-meter", "service.csv")
    readings = {}
    for machine, reading in sheet.of("machine_id", "hour_meter"):
        readings.setdefault(machine, []).append(reading)
    assert [own[-1] - own[0] for own in readings.values()] == [805, 440, 580]
    assert sheet.sums("cost") == {"JD 8320": 1764.5, "Case 7240": 3004, "Kubota M7": 1084}


@pytest.mark.parametrize("settings", ["fieldready.toml", None])
def test_an_infinite_bound_is_a_survivor(case, settings):
    (sheet,) = case("inf-upper-bound", "inspections.csv", settings)
    lives = sheet.of("usage", "usage_to", "failed")
    assert (lives[0], lives[5], sum(sheet["failed"])) == ((10, 14, True), (16, None, False), 5)
    assert len(lives) == 12


@pytest.mark.parametrize("settings", ["fieldready.toml", None])
def test_censoring_in_words(case, settings):
    (sheet,) = case("left-right-interval-words", "tubes.csv", settings)
    assert sheet.of("usage", "usage_to", "failed", "count") == [
        (0, 1, True, 3),
        (1, 2, True, 4),
        (2, 3, True, 3),
        (3, None, False, 90),
        (2, None, False, 60),
    ]


def test_a_quoted_note_of_two_lines_with_commas(case):
    (sheet,) = case("quoted-note-with-commas", "failures.csv")
    assert (len(sheet.data), sum(sheet["repair_hours"])) == (5, 16.5)


@pytest.mark.parametrize(
    ("name", "file", "counts"),
    [
        ("shared-block-columns", "orders.csv", {"failures": 3, "maintenance": 2}),
        ("where-drops-the-rest", "журнал.xlsx", {"failures": 3, "maintenance": 2}),
        ("where-loses-date-order", "g_us.csv", {"failures": 8, "maintenance": 4}),
    ],
)
def test_blocks_share_a_sheet(case, name, file, counts):
    sheets = case(name, file)
    assert {sheet.kind: len(sheet.data) for sheet in sheets} == counts
    assert sum(sheet.filtered for sheet in sheets) == 0


def test_rows_that_a_filter_leaves_out_still_show_the_date_order(case):
    assert case("where-loses-date-order", "g_us.csv")[0].of("date")[0] == ("2024-03-04",)


@pytest.mark.parametrize(
    ("file", "kind", "line"),
    [
        ("fuel.csv", "operations", 'constants.machine_id = "fuel"'),
        ("bearings.csv", "lifetimes", "constants.failed = true"),
    ],
)
def test_the_suggested_block(suggested, file, kind, line):
    suggestion = suggested(case_folder("check-bad-guesses") / "logs" / file)
    settings = [line.partition("  #")[0] for line in suggestion.block.splitlines()]
    assert settings[2:] == [f'holds = "{kind}"', line]
    assert len(suggestion.outcome.rows) == 5


def test_a_database_export_is_read_by_its_cells(case):
    (sheet,) = case("header-taken-from-data", "orders.csv")
    assert (sheet.kind, len(sheet.data)) == ("failures", 6)
    assert sheet.of("machine_id", "date")[1] == ("4401", "2022-03-03")


def test_tickets_are_dated_by_their_start(case):
    assert case("check-bad-guesses", "tickets.csv")[0].of("date")[0] == ("2021-05-02",)

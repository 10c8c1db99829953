"""Invented tables in which the cells must tell what the headers do not."""

import pytest

from fieldready.tasks.read.detect import by_header

DAYS = [f"2025-{month:02}-{day}" for month in range(3, 9) for day in (14, 25)]


def journal(headers, *columns):
    """Twelve rows of two machines, with a cell from each function of the row's number."""
    rows = [[day, f"T-{n % 2}", *(str(cell(n)) for cell in columns)] for n, day in enumerate(DAYS)]
    return "\n".join(map(";".join, [headers.split(";"), *rows]))


def fault(n):
    return ("hose burst", "replaced belt", "bearing seized")[n % 3]


def test_a_weekday_is_no_date(read):
    sheet = read("Day,Opened,Implement,Story\nMonday,03/17/2025,Baler,knotter broke\n")
    assert sheet.of("machine_id", "date") == [("Baler", "2025-03-17")]


def test_a_column_that_rises_for_each_machine_is_its_meter(read):
    text = journal("Qa;Qb;Qc;Qd", fault, lambda n: (4000, 900)[n % 2] + 45 * n)
    sheet = read(text)
    assert sheet["hour_meter"][:3] == [4000, 945, 4090]
    assert sheet.questions["column", "hour_meter"].assumed == "Qd"


def test_a_rise_too_fast_for_hours_is_an_odometer(read):
    text = journal("Date;Machine;Fault;Qd", fault, lambda n: (90_000, 7_000)[n % 2] + 2_000 * n)
    assert read(text)["odometer"][:2] == [90_000, 9_000]


def test_the_time_between_a_start_and_an_end_gives_a_duration_its_unit(read):
    lines = [f"P-1;2025-05-{n + 10} 08:00;2025-05-{n + 10} 09:{n}0;{60 + 10 * n}" for n in range(4)]
    sheet = read("\n".join(["Asset;Qa;Qb;Qc", *lines]), "failures.csv")
    assert sheet["repair_hours"] == pytest.approx([1, 7 / 6, 8 / 6, 1.5])
    assert sheet.questions == {}


def test_a_stop_may_run_past_midnight(read):
    text = "Machine,Date,Start,End,Fault\nP1,2025-01-14,22:30,01:15,belt torn\n"
    assert read(text).of("ended_at") == [("2025-01-15 01:15:00",)]


def test_a_column_that_is_the_sum_of_two_others_is_the_cost(read):
    parts, labour = (lambda n: 20.5 + 13 * n * n % 170), (lambda n: 35 + 15 * (n % 4))
    text = journal(
        "Date;Machine;Fault;Qa;Qb;Qc", fault, parts, lambda n: parts(n) + labour(n), labour
    )
    assert read(text).sheet.plan.columns["cost"] == "Qb"


def test_a_journal_in_another_language_needs_no_answer(read):
    sheet = read(
        "Nº OT;Fecha;Cód. equipo;Tipo;Descripción;Horas de parada;Importe\n"
        "1;15/02/2024;TR-01;Preventivo;cambio de aceite;0,5;90,00 €\n"
        "2;21/02/2024;TR-07;Correctivo;no carga;2;99,64 €\n"
    )
    assert sheet.of("machine_id", "work_type", "repair_hours", "cost") == [
        ("TR-01", "Preventivo", 0.5, 90),
        ("TR-07", "unplanned", 2, 99.64),
    ]
    assert sheet.questions == {}


def test_names_that_another_sheet_has_are_machines(read_all, xlsx):
    book = {
        "Fleet": [["machine_id", "model"], ["Ann", "K"], ["Bea", "K"]],
        "Repairs": [["Qa", "Qb", "Date"], ["Joe", "Ann", DAYS[0]], ["Tom", "Bea", DAYS[1]]],
    }
    assert read_all(xlsx(book))[1]["machine_id"] == ["Ann", "Bea"]


@pytest.mark.parametrize(
    "text",
    [
        "Old design,,New design,\nHours,Result,Hours,Result\n120,cracked,400,no damage\n"
        "150,broke,380,cracked",
        "Old design (h),New design (h)\n120,400+\n150,380",
        "No,Hours Old design,Result,Hours New design,Result\n1,120,F,400,S\n2,150,F,380,F\n3,,,,",
    ],
)
def test_two_designs_side_by_side(read, text):
    lives = read(text).of("cohort", "usage", "failed")
    assert sorted((cohort[:3], usage, failed) for cohort, usage, failed in lives) == [
        ("New", 380, True),
        ("New", 400, False),
        ("Old", 120, True),
        ("Old", 150, True),
    ]


def test_a_dated_test_sheet_is_no_journal(read):
    sheet = read(
        "Sample,Rig,Started,Hours on test,Outcome\nG1,1,2025-02-03,578,bearing seized\n"
        "G2,1,2025-02-17,913,still running\nG3,2,2025-02-19,766,tooth cracked\n"
    )
    assert sheet.of("usage", "failed") == [(578, True), (913, False), (766, True)]


def test_labels_that_may_be_designs_are_asked_about_and_mark_the_pooled_fit(read):
    lines = [f"{('Kappa', 'Sigma')[n % 2]},{100 + 37 * n},{n % 3 > 0:d}" for n in range(8)]
    question = read("\n".join(["Qa,hours,event", *lines])).questions["compare_by", "Qa"]
    assert (question.assumed, question.doubt) == ("no", "unsure_lives")
    for choice, cohorts in (("yes", {"Kappa", "Sigma"}), ("no", {None})):
        sheet = read("\n".join(["Qa,hours,event", *lines]), **question.as_source(choice))
        assert (set(sheet["cohort"]), "compare_by" in str(sheet.questions)) == (cohorts, False)


def test_a_log_of_fuel_gives_readings_and_no_failures(read):
    text = journal(
        "Date;Unit;Product;Engine Hrs;Unit Price",
        lambda n: "diesel",
        lambda n: 900 + 40 * n,
        lambda n: 1.4,
    )
    assert read(text).kind == "operations"


def test_figures_that_could_be_a_downtime_are_asked_about(read):
    sheet = read(journal("Date;Machine;Fault;Qd", fault, lambda n: 0.5 + n % 4))
    assert sheet["repair_hours"] == [None] * 12
    assert sheet.questions["column", "repair_hours"].choices[0] == "Qd"


def test_a_long_duration_with_no_unit_is_taken_for_minutes_and_asked_about(read):
    sheet = read(journal("Date;Machine;Fault;Downtime", fault, lambda n: 60 + 30 * (n % 3)))
    assert sheet["repair_hours"][:3] == [1, 1.5, 2]
    assert sheet.questions["fact", "units.repair_hours"].doubt == "unsure_downtime"


def test_a_class_that_all_rows_share_is_not_the_machine(read):
    rows = [f"{day};DT40{n % 3};793F;{fault(n)}" for n, day in enumerate(DAYS)]
    sheet = read("\n".join(["Date;Qa;Fleet;Fault", *rows]))
    assert set(sheet["machine_id"]) == {"DT400", "DT401", "DT402"}


def test_a_class_that_is_headed_like_the_machine_is_asked_about(read):
    rows = [f"{day};DT40{n % 4};79{n % 2}F;{fault(n)}" for n, day in enumerate(DAYS)]
    question = read("\n".join(["Date;Qa;Fleet;Fault", *rows])).questions["column", "machine_id"]
    assert set(question.choices[:2]) == {"Qa", "Fleet"}


def test_types_of_work_make_a_journal_of_a_table_whose_words_are_unknown(read):
    text = journal(
        "Datum;Maschine;Bh;Art;Zeit (Std.);Kosten €",
        lambda n: 1200 + 30 * n,
        lambda n: ("Reparatur", "Wartung", "Reparatur")[n % 3],
        lambda n: 1 + n % 5,
        lambda n: 120.15 + 37 * n % 90,
    )
    assert read(text).sheet.plan.holds == "failures"


def test_a_currency_in_a_header_is_no_unit_of_time(read):
    sheet = read(journal("Fecha;Equipo;Detalle;Total U$S", fault, lambda n: 50.25 + 31 * n % 70))
    assert sheet.of("cost", "currency")[0] == (50.25, "USD")


def test_hours_far_short_of_the_meters_rise_are_no_work(read):
    text = journal(
        "Data;Qa;Ore funcționare (contor);Lucrări;Ore staționare",
        lambda n: 2000 + 60 * n,
        lambda n: ("furtun hidraulic spart", "rulment gripat la roată")[n % 2],
        lambda n: 1.5 + n % 4,
    )
    assert read(text)["repair_hours"][:2] == [1.5, 2.5]


def test_a_measure_of_the_engine_is_not_the_machine(read):
    text = journal("Date;Nickname;Hours;Avg Engine Load", lambda n: 5 + n, lambda n: 40 + n % 3)
    assert set(read(text)["machine_id"]) == {"T-0", "T-1"}


def test_ticks_under_a_word_for_planned_work_mark_the_services(read):
    text = journal("Data;Macchina;Programmata;Costo €", lambda n: "X" * (n < 4), lambda n: 50 + n)
    assert read(text).sheet.plan.values["work_type"] == {"X": "planned", "": "unplanned"}


def test_a_heading_over_every_row_is_no_description(read):
    text = journal("Date;Machine;Qa;Fault", lambda _: "Repairs & Maintenance", fault)
    assert read(text).sheet.plan.columns["note"] == "Fault"


def test_rows_numbered_under_a_heading_are_its_machines(read):
    lines = ["№;Группировка;Моточасы;Пробег"]
    for n, name in enumerate(("МТЗ-82 №1", "МТЗ-82 №2"), 1):
        lines.append(f"{n};{name};12:00:00;90 км")
        lines += [f"{n}.{day};1{day}.08.2025;4:00:00;30 км" for day in (1, 2, 3)]
    sheet = read("\n".join(lines), "operations.csv")
    assert sheet.of("machine_id", "hours") == [("МТЗ-82 №1", 4)] * 3 + [("МТЗ-82 №2", 4)] * 3


def test_a_journal_in_which_each_machine_stops_once_on_the_titles_day_is_asked_about(read):
    rows = [f"41367{n}3;L{n % 4};{fault(n)}" for n in range(9)]
    sheet = read("\n".join(["Tyres at 2025-11-01", "Serial;Position;Fault", *rows]))
    assert sheet.questions["table_kind",].assumed == "failures"


def test_a_last_row_whose_cells_could_be_headers_is_data(read):
    assert read("machine_id,model\nA,M\nB,M\nC,N\n")["model"] == ["M", "M", "N"]


def test_a_form_is_not_dated_in_silence_by_when_it_was_filled_in(read):
    rows = [f"2025-04-{day + 2} 10:11,2025-04-{day},T1,hose burst" for day in (11, 14, 22)]
    sheet = read("\n".join(["Timestamp,What day was the work done?,Machine,Fault", *rows]))
    assert sheet.questions["column", "date"].assumed == "What day was the work done?"


def test_a_negation_of_something_else_does_not_make_a_failure_a_survivor(read):
    results = ("Cracked", "No cracks", "Cracks: none", "Failure: no flow", "Intact")
    sheet = read("\n".join(["Hours;Result", *(f"{n + 1}00;{r}" for n, r in enumerate(results))]))
    assert (sheet["failed"], sheet.rejected) == ([True, False, False, False], [(5, "failed")])


def test_hours_of_no_known_sort_beside_a_cost_leave_the_kind_open(read):
    text = journal("Pvm;Kone;Seisokki h;Hinta", lambda n: 1 + n % 5, lambda n: f"{90 + 7 * n},82 €")
    assert ("table_kind",) in read(text).questions


def test_an_order_written_once_holds_for_its_lines(read):
    lines = [f"{100 + n};2025-04-1{n};T-1;belt;50\n;;;hose;20" for n in range(4)]
    sheet = read("\n".join(["Order no;Date;Machine;Part;Cost", *lines]), "failures.csv")
    assert sheet["record_id"][:4] == ["100", "100", "101", "101"]


def test_remarks_that_tell_of_no_work_are_not_read_beside_a_description(read):
    rows = (f"T{n % 2},2025-04-0{n},replaced {n} belts,invoice {n}7" for n in range(1, 9))
    sheet = read("\n".join(["Machine,Date,Description,Remarks", *rows]))
    assert sheet["note"][0] == "replaced 1 belts"


def test_figures_that_follow_on_from_row_to_row_are_the_edges_of_intervals(read):
    rows = (f"{100 * n},{100 * n + 100},{failed},0" for n, failed in enumerate([2, 7, 4, 9, 3]))
    sheet = read("\n".join(["Vodu,Kazi,failed,suspended", *rows]), holds="life_intervals")
    assert sheet.of("usage_from", "usage_to", "failed")[1] == (100, 200, 7)


def test_the_order_of_the_proposals_decides_nothing(read, monkeypatch):
    text = "model,component,quantity,monitored,failure_cost\nM,pump,4,true,\nM,belt,4,false,\n"
    found = read(text).sheet.decisions
    backwards = [lambda *given, own=own: [*own(*given)][::-1] for own in by_header.FINDERS]
    monkeypatch.setattr(by_header, "FINDERS", backwards)
    assert read(text).sheet.decisions == found

"""What must change no total, on simulated books; and books that must reach their true totals."""

import csv
import random
from datetime import datetime, timedelta

import pytest
from growing_books import reading, scores
from monthly_books import SETS

from fieldready.warehouse.workspace import Workspace
from support import answer, logs_of, rows

FILE = "Shop log (Responses).csv"
DAY, MACHINE, PART, PIECES, COST = 2, 3, 6, 7, 10


@pytest.mark.parametrize("name", SETS)
def test_books_reach_the_truth_within_a_dozen_answers_and_keep_it(tmp_path, name):
    first, second = scores(name, tmp_path, at_once=12)
    assert (first.faults, second.faults) == ({}, {})
    assert len(first.answers) <= 12 and second.answers == []


def totals_of(folder, files, answers=()):
    workspace = Workspace(folder)
    workspace.logs.mkdir(parents=True)
    for name, lines in files.items():
        with (workspace.logs / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(lines)
    for own in answers:
        answer(workspace, *own)
    return reading(workspace)[0]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """A web form's rows under plain headers, and their totals."""
    folder = tmp_path_factory.mktemp("book")
    SETS["american_farm"].write(folder, 1)
    _, *lines = csv.reader((folder / FILE).read_text("utf-8").splitlines())
    header = "Sent,Who,Date,Machine,Work type,What happened,Parts used,Qty,Meter,Downtime,Cost"
    lines = [header.split(","), *lines]
    return lines, totals_of(folder / "plain", {FILE: lines})


def money(cell):
    return float(cell.strip("$").replace(",", ""))


def a_copy(lines, chance):
    header, *body = lines
    return {FILE: lines, "backup.csv": [header, *chance.sample(body, len(body))]}


def a_corrected_copy(lines, chance):
    wrong = [list(line) for line in lines]
    slips = {COST: "7", MACHINE: "Jhon", DAY: "1/2/2025", PIECES: "9"}
    for row, column in zip(chance.sample(range(2, len(lines) - 9), 4), slips, strict=True):
        wrong[row][column] = slips[column]
    return {FILE: wrong, "Shop log (Responses) (1).csv": lines}


def a_longer_version(lines, chance):
    return {FILE: lines[: chance.randrange(10, len(lines) - 5)], "October.csv": lines}


def a_second_book(lines, chance):
    """The accountant's, with the money, and dated up to four days later."""
    acts = [["Date", "Document", "Machine", "Part", "Qty", "Cost"]]
    for number, line in enumerate(line for line in lines[1:] if line[PART]):
        day = datetime.strptime(line[DAY], "%m/%d/%Y") + timedelta(chance.randrange(5))
        cells = line[MACHINE], line[PART], line[PIECES], money(line[COST])
        acts.append([f"{day:%Y-%m-%d}", f"D-{number}", *cells])
    return {FILE: lines, "repair invoices.csv": acts}


def a_parts_list(lines, chance):
    parts = chance.sample(["hydraulic hose", "fan belt", "battery", "wheel bearing"], 3)
    return {FILE: lines, "parts.csv": [["model", "component"], *(["unknown", p] for p in parts)]}


def remarks_and_ids(lines, chance):
    remarks = ["checked", "ok", "call Bob", "inspected", "paid", ""]
    further = ([chance.choice(remarks), f"{chance.getrandbits(112):028x}ac17"] for _ in lines[1:])
    return {FILE: [[*a, *b] for a, b in zip(lines, [["Remarks", "Ref"], *further], strict=True)]}


@pytest.mark.parametrize(
    "added",
    [a_copy, a_corrected_copy, a_longer_version, a_second_book, a_parts_list, remarks_and_ids],
)
def test_no_total_changes_with(book, tmp_path, added):
    lines, expected = book
    same = "same_part", ["alternator", "reman alternator"], "yes"  # asked of a column of parts
    found = totals_of(tmp_path, added(lines, random.Random(1)), [same])

    def pieces(totals):
        return totals | {"parts": sorted(n for *_, n in totals["parts"])}

    assert pieces(found) == pieces(expected)


def test_no_order_of_answering_changes_the_result(book, tmp_path):
    """Even of answers that contradict one another."""
    lines, unanswered = book
    chance, names = random.Random(3), sorted({line[MACHINE] for line in lines[1:]})[:8]
    pairs = {tuple(sorted(chance.sample(names, 2))) for _ in range(14)}
    said = [("same_machine", pair, chance.choice(["yes", "yes", "no"])) for pair in sorted(pairs)]
    one, other = (
        totals_of(tmp_path / str(n), {FILE: lines}, chance.sample(said, len(said))) for n in (1, 2)
    )
    assert one == other != unanswered
    for _, pair, choice in said:
        assert choice == "yes" or not any({*pair} <= {*names} for names in one["machines"])


def test_a_machines_downtime_is_the_union_of_its_lines(tmp_path):
    chance, start, hours = random.Random(4), datetime(2024, 1, 1), {}
    lines = ["machine_id,started_at,ended_at,note"]
    for machine in (f"W{n}" for n in range(12)):
        for _ in range(25):
            since = chance.randrange(8000)
            until = since + chance.choice(
                [chance.randint(1, 200)] * 3 + [chance.randint(800, 3000)]
            )
            hours.setdefault(machine, set()).update(range(since, until))
            ends = (start + timedelta(hours=hour) for hour in (since, until))
            lines.append(f"{machine},{','.join(map(str, ends))},alarm")
    logs = logs_of(tmp_path, failures="\n".join(lines))
    found = rows(
        logs,
        "SELECT machine_id, sum(known_hours)::DOUBLE FROM joined_stops"
        " JOIN fleet USING (machine_no) GROUP BY 1",
    )
    assert dict(found) == pytest.approx({name: len(own) for name, own in hours.items()})

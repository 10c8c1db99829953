"""Every fixture, with meaningless headers and shuffled columns, and a truthful user."""

import csv
import random
from dataclasses import fields

import pytest
import xlsxwriter

from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.questions import Answer, Question, Topic, ranked
from fieldready.schemas.settings.sources import Source
from fieldready.tasks.read.apply.layouts.matrices import period_columns
from fieldready.tasks.read.files import read_sheets
from fieldready.tasks.read.formats.opening import open_sheets
from fieldready.tasks.read.grid import column_index
from support import CASES
from truthful_user import true_choice

MOST_ANSWERS = 6


def lines(sheets):
    return [
        (sheet.kind, name, comparable(name, sheet.rows[name].to_pylist()))
        for sheet in sheets
        if sheet.kind
        for name in INPUTS[sheet.kind].column_names
    ]


def comparable(name, cells):
    """A currency was only in a header, texts are joined in column order, and ids only join rows."""
    if name == "note":
        return [text and sorted(text.split(" | ")) for text in cells]
    if name == "record_id":
        return [cells.index(text) if text else row for row, text in enumerate(cells)]
    return None if name == "currency" else cells


def scrambled(path, sheets, target, draw):
    """Writes the file with other headers. Gives each table's truth, by its new headers."""
    words, books = {}, {}

    def word(header):
        made = "".join(draw.choice("bdgjkvz") + draw.choice("aeiou") for _ in range(4))
        return words.setdefault(header, made.title()) if header else ""

    for name, load in open_sheets(path, Source(match="*")).items():
        grid, plans = load(), [s.plan for s in sheets if s.name == name and s.plan]
        rows = dict(zip(grid.row_numbers.tolist(), grid.head(10**6), strict=True))
        for plan in {own.range: own for own in plans}.values():
            left, right = (column_index(end.rstrip("0123456789")) for end in plan.range.split(":"))
            top = list(rows).index(plan.header_row)
            first, *lower = list(rows)[top : top + plan.header_rows]
            headers = next(s.headers for s in sheets if s.plan is plan)
            periods = period_columns(rows[first]) if plan.layout == "periods" else {}
            if lower:  # one row of the joined headers, as nothing would tie two meaningless ones
                rows[first][left : right + 1] = [
                    *headers,
                    *[""] * (right + 1 - left - len(headers)),
                ]
                rows |= {number: [""] * len(rows[first]) for number in lower}
            for index in {*range(left, right + 1)} - {*periods}:
                rows[first][index] = word(rows[first][index])
        if len({own.range for own in plans}) == 1 and plans[0].layout == "rows":
            order = draw.sample(range(len(grid.columns)), len(grid.columns))
            rows = {
                n: row if n < plans[0].header_row else [row[i] for i in order]
                for n, row in rows.items()
            }
        books[name] = rows
    write(books, target)
    return [truth_of(sheet, words) for sheet in sheets if sheet.kind]


def write(books, target):
    if None in books:
        with target.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter="\t").writerows(books[None].values())
        return
    with xlsxwriter.Workbook(target) as book:
        for name, rows in books.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items():
                sheet.write_row(number - 1, 0, row)


def truth_of(sheet, words):
    plan = sheet.plan
    columns = {
        role: [words.get(own, own) for own in plan.headers_of(role)] for role in plan.columns
    }
    headers = {words.get(own, own) for own in sheet.headers}
    return plan.model_dump() | {"kind": plan.holds, "columns": columns, "headers": headers}


def answers_needed(path, original, target, seed):
    """How many answers it takes to come out right; and whether it was ever wrong and silent."""

    truths, answers = scrambled(path, original, target, random.Random(seed)), []
    while True:
        sheets = read_sheets(target, path.name, [], answers)
        if lines(sheets) == lines(original):
            return len(answers), False
        asked = ranked(
            (q for s in sheets for q in s.questions), (own.question_id for own in answers)
        )
        if not asked or len(answers) > 20:
            return None, True
        question = Question.of_row(asked[0])
        truth = max(truths, key=lambda own: len(own["headers"] & {*question.headers}))
        topic = {own.name: getattr(question, own.name) for own in fields(Topic)}
        answers.append(Answer(**topic, choice=question.understood(true_choice(question, truth))))


def is_fixture(sheets):
    """A file that is read, whole, as it stands: its own reading is the truth."""
    return all(sheet.rows and len(sheet.rows) > len(sheet.rejected) for sheet in sheets)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    target = tmp_path_factory.mktemp("nameless") / "file"
    paths = [p for p in sorted(CASES.glob("*/*/logs/*.*")) if p.suffix in (".csv", ".xlsx")]
    originals = {path: read_sheets(path, path.name, []) for path in paths}
    return {
        f"{p.parts[-3]}/{p.name}": answers_needed(p, sheets, target, p.parts[-3] + p.name)
        for p, sheets in originals.items()
        if is_fixture(sheets)
    }


def test_nine_in_ten_come_out_right_within_six_answers(outcomes):
    slow = {name: n for name, (n, _) in outcomes.items() if n is None or n > MOST_ANSWERS}
    assert len(outcomes) > 60 and len(slow) <= len(outcomes) / 10, slow


def test_none_is_wrong_without_an_open_question_that_leads_to_the_truth(outcomes):
    assert [name for name, (_, is_silent) in outcomes.items() if is_silent] == []

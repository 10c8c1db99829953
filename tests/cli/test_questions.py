"""Asking and answering: through the commands, and in answers.toml."""

import json
import os
import pty
import subprocess

import pytest

from commands import call
from fieldready.flows.questions import open_questions
from fieldready.schemas.questions import Question
from fieldready.tasks.read.files import read_sheets
from fieldready.warehouse.answers import (
    read_answers,
    record_answer,
    settings_and_answers,
    undo_answer,
)
from fieldready.warehouse.workspace import Workspace
from support import COMMAND, Stepwise, daily_hours, make_workspace, rows, write_log

WAITS = "Date,Who,Where,Fault\n2025-04-03,Ann,North,hose burst\n2025-04-05,Ann,South,belt torn"


def asked(workspace, name):
    """The questions that reading one file raises, by what they are about."""
    sheets = read_sheets(workspace.logs / name, name, [], read_answers(workspace))
    return {own.about[0]: own for sheet in sheets for own in sheet.questions}


def test_a_file_waits_for_its_answer_which_holds_for_next_months_file(tmp_path):
    workspace = make_workspace(tmp_path, journal=WAITS)
    done = call("run", "--direct", "-w", tmp_path)
    assert done.returncode == 1 and "Which column names the machine?" in done.stderr

    [question] = json.loads(call("questions", "--format", "json", "-w", tmp_path).stdout)
    assert (question["kind"], question["about"], question["rank"]) == ("column", ["machine_id"], 1)
    assert (question["assumed"], question["source_file"]) == (None, "journal.csv")
    assert set(question["choices"]) == {"Date", "Who", "Where", "Fault", "none"}
    assert '"Where" has "North", "South"' in question["text"]

    done = call("answer", question["question_id"], "There", "-w", tmp_path)
    assert done.returncode == 2 and '"Where"' in done.stderr
    assert call("answer", question["question_id"], "where", "-w", tmp_path).returncode == 0
    write_log(workspace, "export (1)", "Fault,Who,Where,Date\nleak,Bob,North,2025-05-20")
    assert call("run", "--direct", "-w", tmp_path).returncode == 0
    stops = "SELECT machine_id, count(*) FROM stops GROUP BY ALL ORDER BY ALL"
    assert rows(workspace, stops) == [("North", 2), ("South", 1)]
    decided = (
        "SELECT DISTINCT value, decided_by FROM reading_decisions WHERE key LIKE '%machine_id'"
    )
    assert rows(workspace, decided) == [("Where", "answer")]

    assert call("answer", question["question_id"], "--undo", "-w", tmp_path).returncode == 0
    assert question["question_id"] in [row["question_id"] for row in open_questions(workspace)]


def test_a_guess_marks_what_rests_on_it_until_it_is_answered(tmp_path):
    lines = [f"A,2025-04-0{day},{('X1', 'X2')[day % 2]},2" for day in (1, 4, 6, 9)]
    orders = "\n".join(["machine_id,date,Order type,repair_hours", *lines])
    workspace = make_workspace(tmp_path, operations=daily_hours("A"), orders=orders, other=WAITS)
    done = call("run", "--direct", "-w", tmp_path)
    assert done.returncode == 3 and "questions are open" in done.stderr
    readiness = "SELECT failures, status FROM model_readiness WHERE season = 'all'"
    assert rows(workspace, readiness) == [(4, "unsure_reading")]
    first = rows(workspace, "SELECT question_id, about FROM questions ORDER BY rank LIMIT 3")
    assert first[0][1] == ["machine_id"] and all(key in done.stderr for key, _ in first)

    for row in open_questions(workspace):
        if row["kind"] == "value":
            choice = "planned" if row["about"][1] == "X1" else "unplanned"
            record_answer(workspace, Question.of_row(row), choice)
    assert rows(Stepwise(workspace), readiness) == [(2, "ok")]


def test_one_question_settles_all_the_sheets_alike_and_settings_win(tmp_path):
    workspace = make_workspace(tmp_path, a=WAITS, b=WAITS.replace("-04-", "-06-"))
    [row] = open_questions(workspace)
    record_answer(workspace, Question.of_row(row), "Where")
    workspace.settings.write_text('[[sources]]\nmatch = "b.csv"\ncolumns.machine_id = "Who"')
    machines = "SELECT machine_id FROM fleet ORDER BY ALL"
    assert rows(Stepwise(workspace), machines) == [("Ann",), ("North",), ("South",)]


def test_an_answer_about_the_kind_leaves_each_lines_words_to_decide(tmp_path):
    text = "Qa,Qb,Qc\nT1,2025-04-03,hose burst\nT1,2025-05-03,250 hour service"
    workspace = make_workspace(tmp_path, log=text)
    headers = ("Qa", "Qb", "Qc")
    kind = Question(kind="table_kind", about=("",), choices=("failures",), headers=headers, text="")
    record_answer(workspace, kind, "failures")
    record_answer(workspace, asked(workspace, "log.csv")["machine_id"], "Qa")
    assert rows(Stepwise(workspace), "SELECT planned FROM stops ORDER BY date") == [
        (False,),
        (True,),
    ]


def test_an_answer_about_one_logs_kind_spares_a_log_that_is_named_as_the_other(tmp_path):
    text = "machine_id,date,component\nA,2025-04-03,belt"
    workspace = make_workspace(tmp_path, log=text, maintenance=text)
    record_answer(workspace, asked(workspace, "log.csv")[""], "failures")
    answers = read_answers(workspace)
    kinds = [
        read_sheets(path, path.name, [], answers)[0].kind
        for path in sorted(workspace.logs.iterdir())
    ]
    assert kinds == ["failures", "maintenance"]


def test_one_question_settles_all_the_rows_that_hold_a_word(tmp_path):
    lines = [
        f"A,2025-04-0{day},{hours}" for day, hours in enumerate(("all day", 2, "all day", 3, 1), 1)
    ]
    workspace = make_workspace(
        tmp_path, failures="\n".join(["machine_id,date,repair_hours", *lines])
    )
    question = asked(workspace, "failures.csv")["repair_hours"]
    assert (question.about[1], question.choices) == ("all day", ())
    with pytest.raises(ValueError, match="not a number"):
        record_answer(workspace, question, "long")
    record_answer(workspace, question, "7,5")
    [sheet] = read_sheets(
        workspace.logs / "failures.csv", "failures.csv", [], read_answers(workspace)
    )
    assert sheet.rows["repair_hours"].to_pylist() == [7.5, 2, 7.5, 3, 1]


def test_tidy_files_raise_no_question_about_reading(demo, published, tmp_path):
    for workspace in (demo, published(tmp_path)):
        assert rows(workspace, "FROM questions WHERE len(headers) > 0") == []


def fact(name):
    return Question(kind="fact", about=(name,), expects="number", text='Say "how much"\n[[answer]]')


@pytest.mark.parametrize(
    "damage",
    [
        lambda block: block.replace('"0.2"', '"0.2'),
        lambda block: block.replace("[[answer]]\n#", "[[answer]\n#"),
        lambda block: block.replace('"fact"', '"riddle"'),
        lambda block: block.replace('"0.2"', '"much"'),
        lambda block: block.replace("choice =", "chioce ="),
        lambda block: block.replace('["cv"]', '"cv"'),
        lambda block: block.replace("Say", "S\udcffy"),
        lambda block: block.replace('"0.2"', '"7000"'),
        lambda block: block + 'headers = ["A"]\n',
    ],
)
def test_a_damaged_answer_is_named_and_costs_no_other(tmp_path, damage):
    said = []
    workspace = Workspace(tmp_path, warn=said.append)
    for name, choice in (("horizon_days", "90"), ("cv", "0.2"), ("service_level", "0.8")):
        record_answer(workspace, fact(name), choice)
    blocks = workspace.answers.read_text("utf-8").split("\n\n")
    blocks[2] = damage(blocks[2] + "\n").strip()
    workspace.answers.write_bytes("\r\n\r\n".join(blocks).encode("utf-8-sig", "surrogateescape"))

    settings, _ = settings_and_answers(workspace)
    assert (settings.horizon_days, settings.cv, settings.service_level) == (90, 0.1, 0.8)
    assert len(said) == 1 and said[0].startswith("answers.toml: ") and "not used" in said[0]
    assert undo_answer(workspace, fact("horizon_days").question_id)
    assert blocks[2] in workspace.answers.read_bytes().decode("utf-8", "surrogateescape")
    assert settings_and_answers(workspace)[0].service_level == 0.8


@pytest.mark.slow
def test_on_a_terminal_the_answers_are_taken_one_by_one(tmp_path):
    workspace = make_workspace(tmp_path, journal=WAITS)
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [COMMAND, "questions", "-w", tmp_path], stdin=theirs, stdout=theirs
    ) as command:
        os.write(ours, b"nonsense\n1\nq\n")
        assert command.wait(120) == 0
    shown = os.read(ours, 100_000).decode()
    os.close(ours)
    os.close(theirs)
    assert "  1  Who" in shown and "1 answer is recorded" in shown
    assert [answer.choice for answer in read_answers(workspace)] == ["Who"]

"""`fieldready questions` and `fieldready answer`."""

import json
import sys
from collections.abc import Mapping
from typing import Any, Literal

from ..flows.questions import open_questions, topic_of
from ..messages import message
from ..schemas.errors import UsageError
from ..schemas.questions import NONE, Question
from ..schemas.results.questions import QUESTIONS
from ..warehouse.answers import record_answer, undo_answer
from ..warehouse.workspace import Workspace
from .terminal import Progress, say, tell

Row = Mapping[str, Any]

_MOST_CHOICES = 12


def show_questions(workspace: Workspace, form: Literal["text", "json"]) -> None:
    """Lists the open questions or, on a terminal, takes their answers one by one."""
    if form == "json":
        rows = [
            {name: row[name] for name in QUESTIONS.column_names}
            for row in open_questions(workspace)
        ]
        print(json.dumps(rows, indent=2))
    elif sys.stdin.isatty() and sys.stdout.isatty():
        _interview(workspace)
    elif rows := open_questions(workspace):
        for row in rows:
            _show(row, numbered=False)
        say(message("questions.how_to_answer"))
    else:
        say(message("questions.none"))


def _show(row: Row, *, numbered: bool) -> None:
    question = Question.of_row(row)
    say(" ".join(filter(None, (row["question_id"], question.source_file))), "bold")
    say(f"  {question.text}")
    shown = question.choices if numbered or len(question.choices) <= _MOST_CHOICES else (
        *question.choices[: _MOST_CHOICES - 2], "…", question.choices[-1]
    )  # fmt: skip
    if numbered:
        for number, choice in enumerate(shown, 1):
            say(f"  {number:>3}  {question.in_words(choice)}")
    elif shown:
        say("  " + message("questions.choices", choices=" | ".join(shown)))
    if question.assumed is None:
        say("  " + message("questions.waits"), "yellow")
    elif question.choices or question.assumed != NONE:  # of a number, "none" would read as 0
        say("  " + message("questions.assumed", choice=question.in_words(question.assumed)), "dim")
    say()


def _interview(workspace: Workspace) -> None:
    """Asks the weightiest question, and after each answer works out what is still open."""
    passed, n_answered = set(), 0
    with Progress.shown() as progress:
        rows = open_questions(workspace, progress)
    while row := next((row for row in rows if row["question_id"] not in passed), None):
        _show(row, numbered=True)
        try:
            typed = input(message("questions.prompt") + " ").strip()
        except (EOFError, KeyboardInterrupt):
            break
        question = Question.of_row(row)
        if typed.lower() in ("q", "й"):
            break
        if typed.isdecimal() and 0 < int(typed) <= len(question.choices):
            typed = question.choices[int(typed) - 1]
        if typed:
            try:
                record_answer(workspace, question, typed)
            except ValueError as error:
                tell(str(error), "red")
                continue
            n_answered += 1
            with Progress.shown() as progress, workspace.warning_to(lambda _: None):
                rows = open_questions(workspace, progress)
        passed.add(row["question_id"])
        say()
    if n_answered:
        say(message("questions.recorded_all", count=n_answered))
    elif not rows:
        say(message("questions.none"))


def take_answer(workspace: Workspace, question_id: str, choice: str | None, *, undo: bool) -> None:
    if undo:
        if not undo_answer(workspace, question_id):
            raise UsageError(message("questions.not_answered", question_id=question_id))
        tell(message("questions.undone"))
        return
    if choice is None:
        raise UsageError(message("questions.no_choice"))
    if not (topic := topic_of(workspace, question_id)):
        raise UsageError(message("questions.unknown", question_id=question_id))
    try:
        record_answer(workspace, topic, choice)
    except ValueError as error:
        raise UsageError(str(error)) from None
    tell(message("questions.recorded_all", count=1))

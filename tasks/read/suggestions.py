"""For a table that waits for an answer, a [[sources]] block that would do in its place."""

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ...messages import message
from ...schemas.questions import Question
from ...schemas.settings.sources import Source
from ...warehouse.answers import toml_value
from .sheet import Sheet

Trial = Callable[[Source], Sheet]
"""Reads the table again with one more block."""

_MOST_LINES = 9
_SHOWN_CHOICES = 8


@dataclass(frozen=True)
class Suggestion:
    """A block, and what it made of the table. An untried one lists choices as comments.

    `rivals` are other blocks that read the table just as well.
    """

    block: str
    outcome: Sheet | None = None
    rivals: tuple["Suggestion", ...] = ()


def suggest(sheet: Sheet, trial: Trial) -> Suggestion | None:
    if not (sheet.plan and sheet.questions):
        return None
    place = sheet.plan.model_dump(include={"match", "sheet", "table"}, exclude_none=True)
    lines = ["[[sources]]", *_lines(place)]
    if sheet.plan.holds and not sheet.plan.kind and sheet.questions[0].kind == "column":
        lines += _lines({"holds": sheet.plan.holds})
    found = list(_completed(lines, sheet, trial))
    fewest = min(map(_n_rejected, found))
    best = sorted((own for own in found if _n_rejected(own) == fewest), key=_days_travelled)
    return replace(best[0], rivals=tuple(best[1:]) if best[0].outcome else ())


def _completed(lines: list[str], sheet: Sheet, trial: Trial) -> Iterator[Suggestion]:
    """The blocks that follow from each guess at the table's first question."""
    if sheet.rows is not None:
        yield Suggestion("\n".join(lines), sheet)
        return
    question = sheet.questions[0] if sheet.questions and len(lines) < _MOST_LINES else None
    guesses = [line for line in _guesses(question, sheet) if line not in lines] if question else []
    if not guesses:
        yield Suggestion("\n".join([*lines, *(_choices(question) if question else ())]))
    for line in guesses:
        block = Source.model_validate(tomllib.loads("\n".join([*lines, line]))["sources"][0])
        yield from _completed([*lines, line], trial(block), trial)


def _guesses(question: Question, sheet: Sheet) -> Iterator[str]:
    subject, guess = question.about[0], message("check.block.guess")
    if question.kind == "table_kind":
        yield f"{_lines({'holds': question.choices[0]})[0]}  # {guess}"
    elif subject in ("day_first", "decimal"):
        for choice in question.choices:
            yield f"{_lines(question.as_source(choice))[0]}  # " + message(f"check.block.{subject}")
    elif question.kind == "column":
        key = f"columns.{subject}"
        fitting = next((own.alternatives for own in sheet.decisions if own.key == key), ())
        if len(fitting) == 1:
            yield f"{key} = {toml_value(fitting[0])}  # {guess}"
        elif not fitting and subject == "failed":
            yield "constants.failed = true  # " + message("check.block.all_failed")
        elif not fitting and subject == "machine_id":
            name = sheet.name or PurePosixPath(question.source_file or "").stem
            remark = message("check.block.one_machine")
            yield f"constants.machine_id = {toml_value(name)}  # {remark}"


def _choices(question: Question) -> Iterator[str]:
    yield "# " + "".join(c if c.isprintable() else " " for c in question.text)
    for choice in question.choices[:_SHOWN_CHOICES] or ("…",):
        yield from (f"# {line}" for line in _lines(question.as_source(choice)))


def _lines(settings: dict[str, Any], above: str = "") -> list[str]:
    lines = []
    for key, value in settings.items():
        name = above + (key if key.isascii() and key.isidentifier() else toml_value(key))
        if isinstance(value, dict):
            lines += _lines(value, f"{name}.")
        else:
            lines.append(f"{name} = {toml_value(value)}")
    return lines


def _n_rejected(suggestion: Suggestion) -> float:
    return len(suggestion.outcome.rejected) if suggestion.outcome else np.inf


def _days_travelled(suggestion: Suggestion) -> int:
    """From each row's date to the next one's, in all. The order that travels less is likelier."""
    sheet = suggestion.outcome
    if not sheet or not sheet.rows or "date" not in sheet.rows.column_names:
        return 0
    return int(np.abs(np.diff(sheet.rows["date"].to_numpy().astype(int))).sum())

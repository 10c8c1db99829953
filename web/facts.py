"""The cells of the page's grids. Each is an answer of the kind `fact`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from starlette.datastructures import FormData

from ..messages import local_digits, message
from ..report.kit.names import cohort_name
from ..schemas.questions import NONE, Answer, Expected, Question, Topic
from ..schemas.settings import Settings
from .desk import Change, Desk

_EXPECTED: dict[str, Expected] = {
    **dict.fromkeys(("model", "part_number", "farm_name", "currency"), "text"),
    **dict.fromkeys(("quantity", "unit_price", "lead_days", "on_hand", "on_order"), "number"),
    **dict.fromkeys(("to_order", "downtime_cost_per_hour", "stock_budget"), "number"),
    "commissioned_on": "date",
}
_LEAST_WHOLE = {"quantity": 1, "to_order": 0}
_MOST_WHOLE = 100_000
_MOST_CHARACTERS = 200
_WAS = "was "


@dataclass(frozen=True)
class Cell:
    """An input of a grid. `hint` is assumed while it is blank. One that a file gives `is_fixed`."""

    about: tuple[str, ...]
    value: str = ""
    hint: str = ""
    is_fixed: bool = False

    @property
    def name(self) -> str:
        return json.dumps(self.about, ensure_ascii=False)

    @property
    def label(self) -> str:
        return fact(*self.about).text

    @property
    def expects(self) -> Expected:
        return _EXPECTED[self.about[0]]

    @property
    def is_whole(self) -> bool:
        return self.about[0] in _LEAST_WHOLE


def fact(name: str, *subject: str) -> Question:
    label = message(f"web.fact.{name}")
    text = f"{cohort_name(subject[0])}: {label}" if subject else label
    return Question(kind="fact", about=(name, *subject), expects=_EXPECTED[name], text=text)


def typed(value: object) -> str:
    """A value as the user would type it."""
    if isinstance(value, int | float):
        return local_digits(f"{value:.2f}".rstrip("0").rstrip("."))
    return "" if value is None else str(value)


def answered(answers: Mapping[str, Answer], *about: str) -> str:
    answer = answers.get(Topic(kind="fact", about=about).question_id)
    if not answer or answer.choice == NONE:
        return ""
    return local_digits(answer.choice) if answer.expects == "number" else answer.choice


def edits_in(form: FormData, change: Change) -> dict[Question, str]:
    """The cells that were edited, so that an older tab overwrites nothing else. "" clears one.

    A cell that does not suit is left out, and told among the change's problems.
    """
    edits = {}
    for name, value in form.items():
        text = str(value).strip()
        if _WAS + name in form and text != str(form[_WAS + name]).strip():
            question = fact(*map(str, json.loads(name)))
            try:
                edits[question] = text and checked(question, text)
                change.text = message("web.saved")
            except ValueError:
                change.problems.append(message("web.unfit", label=question.text, value=text[:60]))
    return edits


def save_edits(desk: Desk, change: Change, edits: Mapping[Question, str]) -> Change:
    given = [(question, choice) for question, choice in edits.items() if choice]
    return desk.answer(change, given, [own.question_id for own in edits if not edits[own]])


def checked(question: Question, text: str) -> str:
    """The choice as it is kept. Raises ValueError for one that a run would pass over."""
    choice = question.understood(text)
    if question.kind != "fact" or question.headers or choice == NONE:
        return choice
    name, least = question.about[0], _LEAST_WHOLE.get(question.about[0])
    if len(question.about) == 1 and name in Settings.model_fields:
        Settings.model_validate({name: choice})
    if least is not None and not (choice.isdecimal() and least <= int(choice) <= _MOST_WHOLE):
        raise ValueError(choice)
    if len(choice) > _MOST_CHARACTERS:
        raise ValueError(choice)
    return choice

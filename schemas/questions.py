"""A choice that was made about the input, a question about one, and the user's answer."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Literal, get_args

from ..messages import message, unit_name
from .names import name_key
from .roles import JOINED_ROLES

DecidedBy = Literal["answer", "setting", "header", "cells", "title", "default"]
Expected = Literal["number", "date", "text"]
QuestionKind = Literal[
    "table_kind",
    "column",
    "value",
    "same_machine",
    "same_part",
    "newer_version",
    "same_repairs",
    "compare_by",
    "fact",
]
QUESTION_KINDS: tuple[QuestionKind, ...] = get_args(QuestionKind)
NONE = "none"
IGNORE = "ignore"
YES_NO = ("yes", "no")
SEVERAL = " + "  # between the headers of a choice that takes more than one


@dataclass(frozen=True)
class Decision:
    """One value in a plan or in the joining of names."""

    key: str
    value: str
    decided_by: DecidedBy
    alternatives: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Topic:
    """What a question and its answer share.

    With no `choices`, it `expects` a value, or "none". One with `headers` is about how the tables
    that have those headers are read.
    """

    kind: QuestionKind
    about: tuple[str, ...]
    choices: tuple[str, ...] = ()
    expects: Expected | None = None
    headers: tuple[str, ...] = ()
    source_file: str | None = None

    @property
    def question_id(self) -> str:
        """An id that is the same from run to run, and for a file of another name."""
        about = () if self.kind == "table_kind" else self.about
        in_order = sorted if self.kind.startswith("same_") else list
        keys = [in_order(map(name_key, about)), sorted(map(name_key, self.headers))]
        return hashlib.sha256(ascii([self.kind, *keys]).encode()).hexdigest()[:8]

    def in_words(self, choice: str) -> str:
        """A choice as a person would say it. A header stays as it is."""
        if self.kind == "table_kind" and choice != IGNORE:
            return message(f"questions.kind.{choice}")
        if choice in (*YES_NO, NONE, IGNORE, "planned", "unplanned"):
            return message(f"questions.choice.{choice}")
        return unit_name(choice) if self.about[0].startswith("units.") else choice

    def understood(self, typed: str) -> str:
        """The choice that the user means, as it is kept. Raises ValueError if there is none."""
        if self.kind not in QUESTION_KINDS or len(self.about) < 1 + (self.kind == "value"):
            raise ValueError(message("questions.fault.kind", kind=self.kind))
        choice = self._chosen(typed.strip()) if self.choices else self._as_expected(typed.strip())
        if self.headers:
            from .settings.sources import Source  # late, as it imports Pydantic

            try:
                Source.model_validate({"match": "*", **self.as_source(choice)})
            except ValueError:
                raise ValueError(message("questions.fault.outdated", about=self.about[0])) from None
        return choice

    def _chosen(self, typed: str) -> str:
        known = {name_key(own): own for own in reversed(self.choices)} | {
            own: own for own in self.choices
        }
        is_joined = self.kind == "column" and self.about[0] in JOINED_ROLES
        for parts in ([typed], typed.split(SEVERAL) if is_joined else [typed]):
            if all(found := [known.get(part) or known.get(name_key(part), "") for part in parts]):
                return SEVERAL.join(found)
        choices = ", ".join(f'"{own}"' for own in self.choices)
        raise ValueError(message("questions.fault.choice", choice=typed, choices=choices))

    def _as_expected(self, typed: str) -> str:
        if typed.lower() == NONE:
            return NONE
        if self.expects == "number":
            number = re.sub(r"\s", "", typed)
            # "1,200" may be a thousand or one, so it is not guessed at.
            if re.fullmatch(r"\d{1,12}(\.\d+|,(\d\d?|\d{4,}))?", number):
                return number.replace(",", ".")
        elif self.expects == "date":
            iso = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})$", r"\3-\2-\1", typed)
            if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", iso) and _is_day((iso + "-01")[:10]):
                return iso
        elif typed:
            return typed
        raise ValueError(message(f"questions.fault.not_a.{self.expects or 'text'}", choice=typed))

    def as_source(self, choice: str) -> dict[str, Any]:
        """The keys of [[sources]] that say what this choice says."""
        subject, value = self.about[0], "" if choice == NONE else choice
        if self.kind == "table_kind":
            return {"ignore": True} if choice == IGNORE else {"holds": choice, "summary": False}
        if self.kind == "column":
            is_listed = not value or SEVERAL not in value or value in self.headers
            return {"columns": {subject: value if is_listed else value.split(SEVERAL)}}
        if self.kind == "compare_by":
            return {"columns": {"cohort": subject if choice == "yes" else ""}}
        if self.kind == "value":
            return {"values": {subject: {self.about[1]: value}}}
        setting, _, name = subject.partition(".")
        if setting == "fill_down":
            return {setting: [name] * (choice == "yes")}
        if name:
            return {setting: {name: value}}
        return {setting: choice == "yes" if setting == "day_first" else choice}


def topic_behind(source: str, key: str, value: str) -> Topic | None:
    """What to answer so as to overrule a row of `reading_decisions` that is not about a plan."""
    topics: dict[str, tuple[QuestionKind, tuple[str, ...]]] = {
        "machine names": ("same_machine", (value, key)),
        "component names": ("same_part", (value, key)),
        "is_machine": ("fact", (source, key)),
        "newer_version": ("newer_version", (key, value)),
        "read_as": ("newer_version", (value, key)),
        "same_repairs": ("same_repairs", (key, value)),
    }
    if source not in topics:
        return None
    return Topic(kind=topics[source][0], about=topics[source][1], choices=YES_NO)


def _is_day(iso: str) -> bool:
    try:
        return bool(date.fromisoformat(iso))
    except ValueError:
        return False


@dataclass(frozen=True, kw_only=True)
class Question(Topic):
    """An open question.

    `assumed` is the choice that holds meanwhile; with none, the table waits for the answer.
    `doubt` marks the estimates that rest on the assumption, which bears on `share` of the table.
    """

    text: str
    assumed: str | None = None
    rows_at_stake: float = 0
    doubt: str | None = None
    share: float = 1

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> "Question":
        """From a row of `asked` or `questions`, with None for NULL."""
        given: dict[str, Any] = {
            own.name: row[own.name] for own in fields(cls) if row.get(own.name) is not None
        }
        for name in ("about", "choices", "headers"):
            given[name] = tuple(given.get(name, ()))
        return cls(**given)

    def as_asked(self) -> dict[str, Any]:
        """A row of the table `asked`."""
        values = {
            own.name: getattr(self, own.name)
            for own in fields(self)
            if own.name not in ("doubt", "share")
        }
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}


@dataclass(frozen=True, kw_only=True)
class Answer(Topic):
    choice: str


def ranked(asked: Iterable[Question], answered: Iterable[str]) -> list[dict[str, Any]]:
    """The rows of the table `questions`: each open question once, the weightiest first.

    One that a table still waits for stays open, even if it has an answer.
    """
    found: dict[str, dict[str, Any]] = {}
    for question in sorted(asked, key=lambda own: (own.source_file or "", own.about, own.text)):
        row = found.setdefault(question.question_id, question.as_asked() | {"rows_at_stake": 0.0})
        row["rows_at_stake"] += question.rows_at_stake
    settled = set(answered)
    still_open = [
        (key, row) for key, row in found.items() if key not in settled or row["assumed"] is None
    ]
    still_open.sort(
        key=lambda pair: (
            pair[1]["assumed"] is not None,
            -round(pair[1]["rows_at_stake"], 6),
            pair[0],
        )
    )
    return [
        {"question_id": key, **row, "rank": rank} for rank, (key, row) in enumerate(still_open, 1)
    ]

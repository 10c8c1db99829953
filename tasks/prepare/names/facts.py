"""What names, labels and answers tell of each machine: its model, its age, and that it is one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import pandas as pd

from ....messages import message
from ....schemas.names import loose_key, name_key
from ....schemas.notice import Notice
from ....schemas.questions import NONE
from ....schemas.settings import Settings
from ....schemas.table import Table
from ...engine.step import Inputs
from ...read.vocabulary import says, search
from ...tables import DECIDED, PENDING_NOTICES, working
from .joins import Joins, answers_of, question_id
from .machines import REGISTER, Label
from .parsing import digits_in, model_key, parse_machine_name, same_model

Groups = list[list[str]]
"""The spellings of each name, the one to show first."""

_MACHINE_FACTS = working(
    "machine_facts",
    "What stands in for the register's blanks",
    integer="machine_no",
    text="told_model",
    date="told_commissioned_on",
)
_MOST_COMPARED = 50


def model_in(name: str) -> str | None:
    return parse_machine_name(name).model


def put_machine_facts(
    tables: Inputs,
    settings: Settings,
    groups: Mapping[str, Groups],
    joins: Joins,
    labels: Sequence[Label],
) -> dict[int, str]:
    """Makes `machine_facts`, and returns the models in it by machine."""
    machines, known = groups["machine"], [group[0] for group in groups.get("model", [])]
    reported = dict(tables.rows("SELECT machine_id, max(model) FROM device_lines GROUP BY ALL"))
    labelled: dict[str, list[str]] = defaultdict(list)
    for own in sorted(labels, key=lambda own: (not own.is_model, -own.n_rows, own.label)):
        if (own.book, own.is_model) != (REGISTER, True) and (model := _model_of(own)):
            labelled[joins.key_of(own.machine_id)].append(model)
    told = [
        [model for name in group if (model := reported.get(name) or model_in(name))]
        or labelled[joins.key_of(group[0])][:1]
        for group in machines
    ]
    # Settings or components for the model "unknown" must not be left without machines.
    studies = (*settings.structures, *settings.inspections, *settings.function_graphs)
    studied = re.findall(r'"model":"(.*?)"', "".join(own.model_dump_json() for own in studies))
    relied_on = [*settings.cohorts, *studied, *(known if all(told) else ())]
    if any(name_key(name.partition("/")[0]) == "UNKNOWN" for name in relied_on):
        told = [[] for _ in machines]
    for number, model in _answered(tables, "model", machines, joins).items():
        told[number] = [model]
    models = spelt_as_listed(told, known)
    days = _answered(tables, "commissioned_on", machines, joins)
    rows = [(n, models.get(n), _day(days.get(n, ""))) for n in sorted({*models, *days})]
    frame = pd.DataFrame(rows, columns=_MACHINE_FACTS.column_names)
    tables.put(_MACHINE_FACTS.name, _MACHINE_FACTS.frame(frame))
    return models


def _model_of(own: Label) -> str | None:
    """The model in a label. A name needs a make and a number: "Трактор МТЗ-82", not "Big Red"."""
    parsed = parse_machine_name(own.label)
    label = own.label if parsed.marker == "none" else parsed.label
    if own.is_model:
        return label or None
    make = search(label, "makes")
    return label[make.start() :] if make and digits_in(label) else parsed.model


def _answered(tables: Inputs, fact: str, machines: Groups, joins: Joins) -> dict[int, str]:
    """By machine, the answers about a fact, under whichever of its names they were given."""
    said = [own for own in answers_of(tables, "fact") if own.about[0] == fact and own.about[1:]]
    if not said:
        return {}
    numbers = {name_key(name): n for n, group in enumerate(machines) for name in group}
    by_head = {joins.key_of(group[0]): n for n, group in enumerate(machines)}
    found = {}
    for (_, name, *_), choice in said:
        known = joins.known(name)
        number = by_head.get(joins.key_of(known)) if known else numbers.get(name_key(name))
        if number is not None and choice != NONE:
            found[number] = choice
    return found


def _day(text: str) -> date | None:
    """The day, or the first of the month or year."""
    iso = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})$", r"\3-\2-\1", text)
    with suppress(ValueError):
        return date.fromisoformat(f"{iso}-01-01"[:10])
    return None


def spelt_as_listed(told: Sequence[Sequence[str]], known: Sequence[str]) -> dict[int, str]:
    """By machine, one of the models that it is told to be: as listed, or else at its fullest."""
    by_spelling: dict[str, list[str]] = defaultdict(list)
    by_number: dict[str, list[str]] = defaultdict(list)
    rank: dict[str, int] = {}

    def learn(models: Iterable[str]) -> None:
        for model in models:
            by_spelling[loose_key(model)].append(model)
            by_number[model_key(model)].append(model)
            rank[model] = len(rank)

    learn(known)
    uses, shown = Counter(label for each in told for label in each), {}
    for label in sorted(uses, key=lambda label: (-len(loose_key(label)), -uses[label], label)):
        near = by_number[model_key(label)][:_MOST_COMPARED]
        same = by_spelling[loose_key(label)] or [own for own in near if same_model(label, own)]
        shown[label] = same[0] if len(same) == 1 else label
        learn([label] * (not same))
    return {
        number: min((shown[label] for label in each), key=lambda m: rank.get(m, len(rank)))
        for number, each in enumerate(told)
        if each
    }


def set_aside_buildings(
    tables: Inputs, machines: Groups, joins: Joins, labels: Sequence[Label], n_rows: Counter[str]
) -> dict[Table, list[Any]]:
    """Leaves out the register's sheds and the like, unless a log names them."""
    found: dict[Table, list[Any]] = {DECIDED: [], PENDING_NOTICES: []}
    called = defaultdict(list)
    for own in labels:
        called[own.machine_id].append(own.label)
    answered, left_out = _answered(tables, "is_machine", machines, joins), []
    for number, group in enumerate(machines):
        if any(n_rows[name] for name in group):
            continue
        words = " ".join(word for name in group for word in (name, *called[name]))
        is_machine = says(words, "makes") or says(words, "machine_nouns")
        guess = "no" if says(words, "not_machines") and not is_machine else "yes"
        if answered.get(number, guess) == "no":
            left_out += group
            by = "answer" if number in answered else "cells"
            found[DECIDED].append(
                {"source": "is_machine", "key": group[0], "value": "no", "decided_by": by}
            )
            key = question_id("fact", "is_machine", group[0])
            text = message("names.no_machine", name=words, question_id=key)
            found[PENDING_NOTICES].append(Notice("no_machine", text, "info", group[0]))
    if left_out:
        tables.execute(
            "INSERT INTO set_aside (row_key, outcome) SELECT row_key, 'filtered'"
            " FROM register_lines WHERE list_contains($names, machine_id)",
            names=left_out,
        )
    return found

"""Gives each spelling of a name the one that is shown, and tells what was joined and may be."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from ....messages import message
from ....schemas.names import DEVICE_ATTRIBUTE, loose_key, name_key, split_aliases
from ....schemas.notice import Notice
from ....schemas.questions import YES_NO, Question
from ....schemas.settings import Settings
from ....schemas.table import Table
from ...engine.step import Inputs
from ...intake.tables import MACHINE_LABELS
from ...tables import ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS
from .facts import Groups, model_in, put_machine_facts, set_aside_buildings
from .joins import Joins, answers_of, question_id
from .machines import REGISTER, Label, MachineNames, Pair

_MOST_SUGGESTED = 3
_MOST_NOTICES = 10  # of each sort; reading_decisions has every join
_MOST_ASKED = 30
_WEIGHT = 3  # of a row under a name that may be another machine's

_WORK_TOGETHER = """
    WITH days AS (
        SELECT DISTINCT machine_id, sheet_no_of(row_key) AS sheet_no, date FROM operations_lines
        WHERE machine_id IN (SELECT one FROM name_pairs UNION SELECT other FROM name_pairs)
    )
    SELECT one, other FROM name_pairs
    JOIN days AS a ON a.machine_id = one
    JOIN days AS b ON b.machine_id = other AND (a.sheet_no, a.date) = (b.sheet_no, b.date)
    GROUP BY ALL HAVING count(*) > 1
"""


def unify_names(tables: Inputs, settings: Settings) -> dict[Table, list[Any]]:
    """Makes `names`, `machine_facts` and `register_lines` for the step's SQL.

    The doubts that it returns name their machine, but not yet its model.
    """
    tables.execute("register.sql", device_attribute=DEVICE_ATTRIBUTE)
    spellings: dict[str, list[str]] = defaultdict(list)
    listed: dict[str, list[str]] = defaultdict(list)
    in_use, n_rows = set(), Counter()
    for space, spelling, is_listed, has_usage, n_logged in tables.rows("spellings.sql"):
        spellings[space].append(spelling)
        if is_listed:
            listed[space].append(spelling)
        if has_usage:
            in_use.add(spelling)
        if space == "machine":
            n_rows[spelling] = n_logged

    register, devices, labels = _registers(tables)
    given = tables[MACHINE_LABELS][list(Label._fields)].itertuples(index=False)
    labels += [own for own in map(Label._make, given) if own.machine_id in n_rows]
    machines = MachineNames(
        spellings["machine"],
        register,
        devices,
        labels,
        answers_of(tables, "same_machine"),
        partial(_work_together, tables, in_use),
    )
    parts = Joins(spellings["component"], answers_of(tables, "same_part"), listed["component"])
    parts.join_by(lambda name: loose_key(name_key(name)))

    def machine_groups() -> Groups:
        def rank(name: str) -> tuple[bool, ...]:
            return name not in register, name in devices, not model_in(name)

        return [sorted(own, key=rank) for own in _groups(spellings["machine"], machines.key_of)]

    sure = machine_groups()
    likeness = machines.weigh_likeness(sure, in_use)
    groups = {
        space: _groups(each, parts.key_of if space == "component" else name_key)
        for space, each in spellings.items()
        if space != "machine"
    } | {"machine": machine_groups() if likeness.groups else sure}
    _put_names(tables, groups)
    models = put_machine_facts(tables, settings, groups, machines, labels)
    found = set_aside_buildings(tables, groups["machine"], machines, labels, n_rows)

    joins: dict[str, Joins] = {"machine": machines, "component": parts}
    for space, each in sorted(groups.items()):
        found[DECIDED] += [
            decision(space, other, name, joins.get(space))
            for name, *others in each
            for other in others
        ]
        told = sure if space == "machine" else each
        joined = [_same_name(space, group, joins.get(space)) for group in told if group[1:]]
        found[PENDING_NOTICES] += list(filter(None, joined))[:_MOST_NOTICES]
    rows_of = {group[0]: sum(n_rows[name] for name in group) for group in sure}
    shown = {name: group[0] for group in groups["machine"] for name in group}
    found[ASKED], found[RAISED_DOUBTS] = _questions(likeness.groups, rows_of, shown, labels)
    found[PENDING_NOTICES] += [
        *(
            Notice("unclear_alias", message("names.unclear_alias", alias=alias), subject=alias)
            for alias in machines.unclear_aliases
        ),
        *(_did_you_mean(*pair) for pair in list(likeness.unclear.items())[:_MOST_NOTICES]),
        *_unlisted(groups["machine"], models, register, devices),
    ]
    return found


def decision(space: str, written: str, name: str, joins: Joins | None) -> dict[str, Any]:
    decided_by = joins.decided_by(written) if joins else "cells"
    return {"source": f"{space} names", "key": written, "value": name, "decided_by": decided_by}


def _registers(
    tables: Inputs,
) -> tuple[dict[str, tuple[str, ...]], dict[str, tuple[str, ...]], list[Label]]:
    """The aliases of each id in the register and of each device, and the register's models."""
    register, devices, models = {}, {}, []
    for name, aliases, model, is_device in tables.rows(
        "SELECT machine_id, aliases, model, row_key IN (SELECT row_key FROM device_lines)"
        " FROM machines_lines ORDER BY row_key"
    ):
        found = devices if is_device else register
        found[name] = tuple(dict.fromkeys((*found.get(name, ()), *split_aliases(aliases))))
        if model and not is_device:
            models.append(Label(name, model, True, 1, REGISTER))
    return register, devices, models


def _work_together(tables: Inputs, in_use: set[str], pairs: list[Pair]) -> set[Pair]:
    if not (pairs := [pair for pair in pairs if in_use.issuperset(pair)]):
        return set()
    tables.put("name_pairs", pd.DataFrame(pairs, columns=["one", "other"]))
    return set(tables.rows(_WORK_TOGETHER))


def _groups(spellings: list[str], key: Callable[[str], str]) -> Groups:
    groups: dict[str, list[str]] = defaultdict(list)
    for spelling in spellings:
        groups[key(spelling)].append(spelling)
    return sorted(groups.values(), key=lambda group: (name_key(group[0]), group[0]))


def _put_names(tables: Inputs, groups: dict[str, Groups]) -> None:
    names = [
        (space, spelling, group[0], number)
        for space, each in groups.items()
        for number, group in enumerate(each)
        for spelling in group
    ]
    tables.execute(
        "CREATE TABLE names (space VARCHAR, spelling VARCHAR, name VARCHAR, name_no INTEGER)"
    )
    tables.append("names", pd.DataFrame(names, columns=["space", "spelling", "name", "name_no"]))


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _same_name(space: str, group: list[str], joins: Joins | None) -> Notice | None:
    """Tells of a join that the user did not make."""
    name, others = group[0], [n for n in group[1:] if not joins or joins.decided_by(n) != "answer"]
    if not others:
        return None
    if len(set(map(name_key, group))) == 1:
        text = message(f"prepare.same_name.{space}", others=quoted(others), name=name)
    else:
        key = question_id("same_machine" if space == "machine" else "same_part", name, others[0])
        text = message(f"names.joined.{space}", others=quoted(others), name=name)
        text += " " + message("names.to_split", name=others[0], question_id=key)
    return Notice("same_name", text, "info", name)


def _questions(
    groups: list[tuple[str, ...]],
    n_rows: dict[str, int],
    shown: dict[str, str],
    labels: list[Label],
) -> tuple[list[Any], list[Any]]:
    """The weightiest questions, and the doubt that each open one raises."""
    called = {own.machine_id: own.label for own in sorted(labels, key=lambda own: not own.is_model)}
    questions, shares = [], defaultdict(float)
    for group in groups:
        counts = [n_rows[name] for name in group]
        # A register's row has no log, yet it gives the model and the age of all the others.
        at_stake = sum(counts) - max(counts) or max(counts)
        names = quoted(f"{name} ({called[name]})" if name in called else name for name in group)
        question = Question(
            kind="same_machine",
            about=group,
            choices=YES_NO,
            assumed="no" if len({shown[name] for name in group}) > 1 else "yes",
            text=message("names.ask.same_machine", names=names),
            rows_at_stake=_WEIGHT * at_stake,
        )
        questions.append(question)
        for name, count in zip(group, counts, strict=True):
            others = sum(counts) - count
            share = (at_stake if question.assumed == "yes" else others) / max(sum(counts), 1)
            shares[shown[name]] = max(shares[shown[name]], share)
    questions.sort(key=lambda own: (-own.rows_at_stake, own.about))
    return [own.as_asked() for own in questions[:_MOST_ASKED]], list(shares.items())


def _did_you_mean(stray: str, near: list[str]) -> Notice:
    nearest = quoted(near[:_MOST_SUGGESTED])
    text = message("names.did_you_mean", name=stray, near=nearest)
    return Notice("similar_machine", text, subject=stray)


def _unlisted(
    machines: Groups,
    models: dict[int, str],
    register: dict[str, tuple[str, ...]],
    devices: dict[str, tuple[str, ...]],
) -> Iterator[Notice]:
    """Notices of machines whose model is known but which the register lacks.

    fleet.sql tells of the rest.
    """
    for number, model in models.items() if register else ():
        if (name := machines[number][0]) in devices and name not in register:
            text = message("names.unlisted_device", name=name)
            yield Notice("unlisted_machine", text, subject=name)
        elif name not in register:
            text = message("names.unlisted", name=name, model=model)
            yield Notice("unlisted_machine", text, subject=name)

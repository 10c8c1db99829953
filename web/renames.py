"""Keeps the answers about a model's parts when the model gets another name."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from ..schemas.questions import Question
from ..warehouse.answers import answered_texts
from .desk import Change, Desk

# The facts whose subject is a model, or model/component.
_OF_MODELS = {
    *("part_number", "quantity", "unit_price", "lead_days", "on_hand", "on_order"),
    *("before_season", "to_order", "bought_used"),
}


@contextmanager
def following_models(desk: Desk, change: Change) -> Iterator[None]:
    """Moves the answers of each model whose machines all get one other model within the block.

    A model that is split keeps its answers, or one shelf would count twice. An answer that the new
    model already has is left as it is.
    """
    before = _models(desk)
    change.before = desk.totals
    yield
    after, new_names = _models(desk), defaultdict(set)
    for machine in before.keys() & after.keys():
        new_names[before[machine]].add(after[machine])
    for old, (new, *others) in new_names.items():
        if not others and old not in after.values():
            _move_answers(desk, change, old, new)


def _models(desk: Desk) -> dict[str, str]:
    """Each machine's model, once the results have caught up with the answers."""
    desk.is_ready(None)
    with desk.results() as results:
        return {r.machine_id: r.model for r in results.rows("FROM machines")} if results else {}


def _move_answers(desk: Desk, change: Change, old: str, new: str) -> None:
    answers, texts = desk.answers(), answered_texts(desk.workspace)
    given, undone = [], []
    for key, own in answers.items():
        name, subject, *rest = own.about if own.about[1:] else (*own.about, "")
        if own.kind == "fact" and name in _OF_MODELS and f"{subject}/".startswith(f"{old}/"):
            about = name, new + subject.removeprefix(old), *rest
            text = texts.get(key, "").replace(old, new, 1)
            moved = Question.of_row(vars(own) | {"about": about, "text": text})
            if moved.question_id not in answers:
                given.append((moved, own.choice))
                undone.append(key)
    desk.answer(change, given, undone)

"""A scripted user, who knows what each table is and answers each question about it truthfully."""

import re
from collections.abc import Mapping
from typing import Any

from fieldready.schemas.names import name_key
from fieldready.schemas.questions import NONE, SEVERAL, Question

Truth = Mapping[str, Any]
"""One table's kind, and its columns, values, units and so on, keyed as in [[sources]]."""

# What the same column is called in a table of the other kind, or when it holds only times of day.
_ALSO = {
    "duration_hours": "repair_hours",
    "repair_hours": "duration_hours",
    "start_time": "started_at",
    "end_time": "ended_at",
}


def true_choice(question: Question, truth: Truth) -> str:
    """Where the truth does not say, the user agrees with what is assumed."""
    subject = question.about[0]
    usual = (
        question.assumed
        if question.assumed in question.choices
        else next(iter(question.choices), NONE)
    )
    if question.kind == "table_kind":
        return truth["kind"]
    if question.kind == "column":
        columns = truth.get("columns", {})
        named = columns.get(subject) or columns.get(_ALSO.get(subject, "")) or []
        named = [named] if isinstance(named, str) else named
        offered = {name_key(choice): choice for choice in question.choices}
        found = [offered[key] for key in map(name_key, named) if key in offered]
        return SEVERAL.join(found if subject in ("note", "cost") else found[:1]) or NONE
    if question.kind == "compare_by":
        named = truth.get("columns", {}).get("cohort") or []
        named = [named] if isinstance(named, str) else named
        return "yes" if name_key(subject) in map(name_key, named) else "no"
    if question.kind == "value":
        meant = {name_key(k): v for k, v in truth.get("values", {}).get(subject, {}).items()}
        return meant.get(name_key(question.about[1]), usual)
    setting, _, name = subject.partition(".")
    if setting == "day_first":
        return "no" if truth.get(setting) is False else "yes"
    if setting == "decimal":
        return truth.get(setting) or "."
    if setting == "units":
        units = truth.get("units", {})
        unit = units.get(name) or units.get(_ALSO.get(name, ""))
        return (
            unit
            if unit in question.choices
            else "km"
            if "km" in question.choices and name != "usage"
            else "h"
            if "h" in question.choices and name != "usage"
            else usual
        )
    return truth.get("constants", {}).get(name, usual) if setting == "constants" else usual


def true_join(question: Question, truth: Truth) -> str:
    """The answer to a question about what is one thing, from a truth as in monthly_books/."""
    about = set(question.about)
    if question.kind == "same_machine":
        # An inventory number is known by the name that the question shows beside it.
        called = dict(re.findall(r'"(\S+) \((.+?)\)"', question.text))
        about = {called.get(name, name) for name in about}
        is_so = any(about <= names for names in truth["machines"])
    elif question.kind == "same_part":
        parts = {true_part(name, None, truth) for name in about}
        is_so = len(parts) == 1 and None not in parts
    elif question.kind == "newer_version":
        is_so = question.about in truth["newer"]
    elif question.kind == "same_repairs":
        newest = dict(truth["newer"])
        is_so = {newest.get(name, name) for name in about} in map(set, truth["same_repairs"])
    else:
        return NONE
    return "yes" if is_so else "no"


def true_part(name: str, number: str | None, truth: Truth) -> str | None:
    """The part that has this number, or else the only one that has this name."""
    parts = truth["parts"].items()
    numbered = [k for k, own in parts if (n := own["part_number"]) and (n == number or n in name)]
    named = [k for k, own in parts if name_key(name) in map(name_key, own["names"])]
    return found[0] if len(found := numbered or named) == 1 else None

"""A scripted user, who knows what each table is and answers each question about it truthfully."""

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

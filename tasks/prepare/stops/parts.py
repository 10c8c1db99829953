"""Gives the parts of the lines the user's own names, and tells what was joined and may be."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from ....messages import message
from ....schemas.questions import YES_NO, Question
from ....schemas.table import Table
from ...tables import ASKED, DECIDED, RAISED_DOUBTS
from ..names.parts import PartNames, Variant
from ..names.spellings import decision, quoted
from .tables import FORMER_NAMES

_MOST_ASKED = 8


def findings_of(
    names: PartNames, n_lines: Mapping[Variant, int], former: set[tuple[Variant, str]]
) -> dict[Table, list[Any]]:
    """`former` has the glossary's name for each variant that it knows."""
    joined = {
        (own.label, names.shown[key].label)
        for key, each in names.parts.items()
        for own in each
        if own.label != names.shown[key].label
    }
    renamed = {
        (own.model, name, names.named[own].component)
        for own, name in (*former, *((own, own.name) for own in n_lines))
        if name != names.named[own].component
    }
    cohorts: dict[str, Counter[str]] = defaultdict(Counter)
    for key, each in names.parts.items():
        for own in each:
            cohort = f"{own.model}/{names.named[own].component}"
            cohorts[names.shown[key].label][cohort] += n_lines[own]
    questions, doubts = [], []
    for group in names.alike():
        counts = [cohorts[name].total() for name in group]
        text = message("names.ask.same_part", names=quoted(group))
        at_stake = sum(counts) - max(counts) or max(counts)
        questions.append(
            Question(
                kind="same_part", about=group, choices=YES_NO, assumed="no", text=text,
                rows_at_stake=at_stake,
            )
        )  # fmt: skip
        doubts += [
            {"code": "unsure_names", "cohort": cohort, "share": 1 - count / max(sum(counts), 1)}
            for name, count in zip(group, counts, strict=True)
            for cohort in cohorts[name]
        ]
    questions.sort(key=lambda own: (-own.rows_at_stake, own.about))
    return {
        ASKED: [own.as_asked() for own in questions[:_MOST_ASKED]],
        RAISED_DOUBTS: doubts,
        DECIDED: [decision("component", *pair, names) for pair in sorted(joined)],
        FORMER_NAMES: [
            dict(zip(FORMER_NAMES.column_names, r, strict=True)) for r in sorted(renamed)
        ],
    }

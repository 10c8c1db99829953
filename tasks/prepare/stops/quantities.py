"""Believes a large quantity only if it suits the part's positions, other lines and cost.

Any other is left unknown, and asked about.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....messages import message
from ....schemas.names import name_key
from ....schemas.questions import Question
from ....schemas.table import Table
from ...engine.step import Inputs
from ...tables import ASKED, DECIDED, RAISED_DOUBTS
from ..names.joins import answers_of

MOST_ON_ONE_LINES_WORD = 100
_LEAST_CHECKED, _LEAST_ODD_IN_WORDS = 10, 20
_FAR = 10  # times as many, or as cheap
_MOST_ASKED, _WEIGHT = 5, 2


class Lines(NamedTuple):
    """The lines of one model that give one quantity of a part. `cost` is their median."""

    model: str
    component: str
    quantity: int
    is_in_words: bool
    n_lines: int
    cost: float | None
    positions: int | None
    row_key: int


def check_quantities(tables: Inputs) -> dict[Table, list[Any]]:
    """Corrects `read_parts`."""
    by_part: dict[str, list[Lines]] = defaultdict(list)
    for own in map(Lines._make, tables.rows("quantities.sql")):
        by_part[own.component].append(own)
    said = {tuple(map(name_key, own.about)): own.choice for own in answers_of(tables, "value")}
    found: dict[Table, list[Any]] = {ASKED: [], DECIDED: [], RAISED_DOUBTS: []}
    changed, unsure = [], []
    for each in by_part.values():
        for own in (own for own in each if own.quantity >= _LEAST_CHECKED):
            choice = said.get(tuple(map(name_key, _about(own))))
            if choice is None and is_believed(own, each):
                continue
            quantity = _whole(choice)
            changed.append((*own[:4], quantity))
            found[DECIDED].append(
                {
                    "source": "quantities",
                    "key": f"{own.quantity} × {own.model}/{own.component}",
                    "value": str(quantity or ""),
                    "decided_by": "answer" if choice else "cells",
                }
            )
            if not choice:
                unsure.append(own)
                share = own.n_lines / sum(o.n_lines for o in each if o.model == own.model)
                found[RAISED_DOUBTS].append(_doubt(own, share))
    unsure.sort(key=lambda own: (-own.n_lines * own.quantity, own.row_key))
    found[ASKED] = [_question(tables, own).as_asked() for own in unsure[:_MOST_ASKED]]
    if changed:
        columns = ["model", "component", "quantity", "is_in_words", "believed"]
        tables.put("checked", pd.DataFrame(changed, columns=columns).astype({"believed": "Int64"}))
        tables.execute(
            "UPDATE read_parts AS part SET quantity = believed FROM checked"
            " WHERE (part.model, part.component, part.quantity, part.is_in_words)"
            " = (checked.model, checked.component, checked.quantity, checked.is_in_words)"
        )
    return found


def is_believed(own: Lines, lines: list[Lines]) -> bool:
    """`lines` are all those of the part, on any model."""
    if own.positions and own.quantity <= own.positions:
        return True
    others = [other for other in lines if other.quantity != own.quantity]
    few = [other for other in others if _FAR * other.quantity <= own.quantity]
    n_alike = sum(other.n_lines for other in lines if other not in few)
    if own.cost and (priced := [other for other in others if other.cost]):
        weights = [other.n_lines for other in priced]
        costs = np.repeat([other.cost or 0 for other in priced], weights)
        counts = np.repeat([other.quantity for other in priced], weights)
        if 3 * own.cost / own.quantity >= np.median(costs / counts):
            return True
        # So many pieces for what a line of one or two costs.
        if own.quantity >= _FAR * np.median(counts) and own.cost <= 2 * np.median(costs):
            return n_alike > sum(other.n_lines for other in few)
    if own.is_in_words and own.quantity > MOST_ON_ONE_LINES_WORD:
        return any(not other.is_in_words for other in others if other not in few)
    if n_alike > 1:
        return True
    if own.positions:
        return own.quantity <= own.positions * (2 if own.is_in_words else _FAR)
    is_odd = own.quantity >= _LEAST_ODD_IN_WORDS and sum(other.n_lines for other in few) > 1
    return own.quantity <= MOST_ON_ONE_LINES_WORD and not (own.is_in_words and is_odd)


def _whole(choice: str | None) -> int | None:
    digits = (choice or "").partition(".")[0]
    return min(int(digits), 100_000) or None if digits.isdecimal() else None


def _about(own: Lines) -> tuple[str, ...]:
    return "quantity", str(own.quantity), own.component


def _doubt(own: Lines, share: float) -> dict[str, Any]:
    text = message("text.quantity_in_doubt", quantity=own.quantity, component=own.component)
    cohort = f"{own.model}/{own.component}"
    return {"code": "quantity_unread", "cohort": cohort, "share": share, "message": text}


def _question(tables: Inputs, own: Lines) -> Question:
    [(file, row, note)] = tables.rows(
        "SELECT file, row_number_of(row_key), note FROM read_lines JOIN sheets USING (sheet_no)"
        " WHERE row_key = $key",
        key=own.row_key,
    )
    text = message(
        "text.ask_quantity", quantity=own.quantity, component=own.component, file=file, row=row
    )
    return Question(
        kind="value",
        about=_about(own),
        expects="number",
        assumed="none",
        text=f'{text} "{note[:200]}"' if note else text,
        source_file=file,
        rows_at_stake=_WEIGHT * own.n_lines * min(own.quantity / _FAR, 5),
    )

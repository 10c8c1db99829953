"""Which unrecognised headers could hold a missing column, by their words and their values."""

from typing import NamedTuple

import numpy as np

from ....schemas.inputs import INPUTS, USAGE_LOG_COLUMNS
from ..cells.glance import is_figure
from ..grid import Cells, matches
from ..vocabulary import is_known_header, is_word, says
from .kinds import DATED_KINDS, Mapping, likeliest, nearest_header
from .table import Table

_SAMPLED_ROWS = 200
_MISSPELT = 0.7  # likeness to a known header


class Guess(NamedTuple):
    """`best` is given only where something speaks for it; `choices` all have fitting values."""

    best: str | None
    choices: list[str]


def _sample(table: Table, index: int) -> Cells:
    return table.body.columns[index].take(
        np.arange(min(len(table.body.row_numbers), _SAMPLED_ROWS))
    )


def _mostly(cells: Cells, chosen: np.ndarray) -> bool:
    return cells.count(chosen & ~cells.blank) >= 0.8 * len(cells.codes)


def machine_columns(table: Table) -> tuple[list[int], list[int]]:
    """The unknown columns whose header speaks of a machine, and those that hold ids."""
    by_header, by_values = [], []
    for index, name in enumerate(table.header.names):
        if not name or index in table.dated_columns:
            continue
        if is_known_header(name) and not is_word(name, "vague_machine"):
            continue
        cells = _sample(table, index)
        if not _mostly(cells, cells.lengths < 50):
            continue
        if says(name, "machine_header") and not says(name, "not_an_id"):
            by_header.append(index)
        elif _mostly(cells, cells.lettered & matches(cells.values, r"\d")):
            by_values.append(index)
    return by_header, by_values


def likeliest_mapping(table: Table) -> Mapping:
    """The kind that a table with something missing was most likely meant to be."""
    mappings = table.mappings
    if table.source.kind:
        return mappings[table.source.kind]
    if table.hint:
        return likeliest(mappings, table.hint)
    lives = mappings["lifetimes"]
    if not table.dated_columns and table.lacks("date") and "usage" in lives.columns:
        return lives
    mapping, failures = likeliest(mappings, None), mappings["failures"]
    if not table.dated_columns and mapping.kind not in DATED_KINDS:
        return mapping
    is_event = {"component", "record_id", "started_at", "repair_hours", "work_type"} & set(
        failures.columns
    )
    if set(USAGE_LOG_COLUMNS) & set(mappings["operations"].columns) and not is_event:
        return mappings["operations"]
    return mapping if mapping.kind in DATED_KINDS else failures


def guess(table: Table, mapping: Mapping, column: str) -> Guess:
    names = table.header.names
    spare = [i for i, name in enumerate(names) if name and i not in mapping.used]
    own_type = next(c.type for c in INPUTS[mapping.kind].columns if c.name == column)
    fitting = [index for index in spare if _fits(table, index, own_type)]
    likely = []
    if column == "date":
        likely = [i for i in fitting if not says(names[i], "later_date")]
        likely = [i for i in likely if says(names[i], "first_date")] or likely
    elif column == "machine_id":
        by_header, by_values = machine_columns(table)
        likely = [i for i in by_header if says(names[i], "id_header")] or by_header
        fitting = [*by_header, *by_values, *fitting]
    choices = list(dict.fromkeys(names[index] for index in fitting))
    misspelt = nearest_header(choices, mapping.kind, column, _MISSPELT)
    return Guess(names[likely[0]] if len(likely) == 1 else None if likely else misspelt, choices)


def _fits(table: Table, index: int, column_type: str) -> bool:
    cells = _sample(table, index)
    if column_type == "date" or index in table.dated_columns:
        return column_type == "date" and index in table.dated_columns
    if column_type == "boolean":
        return int((~cells.blank).sum()) <= 4
    if column_type == "text":
        is_amount = is_figure(cells) & matches(cells.values, r"[.,]")
        return _mostly(cells, (cells.lengths < 50) & ~is_amount)
    return 2 * cells.count(is_figure(cells)) >= cells.count(~cells.blank)

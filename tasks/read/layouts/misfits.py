"""Checks the chosen kind and columns against the values, since a header can mislead."""

from dataclasses import replace

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import HOURS_A_DAY, INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..cells.glance import figures
from ..grid import Cells, Grid, Mask, matches
from ..ledger import Ledger
from ..vocabulary import VALUES, Meaning, category, key, split_unit, unit_named
from ..wording import quoted
from .headers import Header
from .kinds import Mapping

_SENTENCE = r"\S+\s+\S+\s+\S+\s+\S"


def without_misfits(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> Mapping:
    """Unmaps a column that only shares a name with ours. Its words, if any, join the note."""
    candidates, table = dict(mapping.candidates), INPUTS[mapping.kind]
    texts = [*candidates.get("note", ()), *candidates.get("component", ())[1:]]
    for column in table.columns:
        name = column.name
        if name not in candidates or name in source.columns or name in source.values:
            continue
        cells = body.columns[mapping.columns[name]]
        fits = None if column.required else _fitting(column, mapping.meaning(name), cells)
        if name == "unit" and fits is not None and _states_unit(header, mapping):
            fits = np.array([bool(unit_named(text)) for text in cells.values.to_pylist()], bool)
        if fits is None or 2 * cells.count(fits & ~cells.blank) >= cells.count(~cells.blank):
            continue
        if name in ("cause", "action", "component"):
            texts.append(candidates[name][0])
        del candidates[name]
        if column.choices or name == "unit":
            value, row = ledger.example(cells, ~fits & ~cells.blank)
            own = quoted(header.names[mapping.columns[name]])
            text = message(
                "read_layouts.column_not_understood", header=own, column=name, value=value, row=row
            )
            ledger.note("column_not_understood", text, "warning", name)
    if "note" in table.column_names and "note" not in source.columns:
        candidates["note"] = sorted(
            (index, meaning)
            for index, meaning in dict(texts).items()
            if (meaning.column == "note" and not meaning.rank) or _holds_words(body.columns[index])
        )
    return replace(mapping, candidates={name: own for name, own in candidates.items() if own})


def _fitting(column: Column, meaning: Meaning, cells: Cells) -> Mask | None:
    """Which values suit the column; None if the header alone is trusted."""
    if column.choices:
        texts = cells.values.to_pylist()
        fits = np.array([category(column.name, text) in column.choices for text in texts], bool)
        trusted = meaning.rank == 0 and (fits.any() or (~cells.blank).sum() < 4)
        return None if trusted else fits
    if column.name == "unit":
        return ~matches(cells.values, r"\d$")  # else it numbers the parts
    if column.name in ("hour_meter", "hour_meter_from") and meaning.is_loose:
        # "Start hour" and "End hour" may be times of day.
        return None if (figures(cells) > HOURS_A_DAY).any() else cells.blank
    if not meaning.weak:
        return None
    if column.name == "component":
        return ~matches(cells.values, _SENTENCE) & ~_is_flag(cells)
    if column.name == "cost":
        return matches(cells.values, r"\d")
    if column.name == "record_id" and is_running_number(cells):
        return cells.blank
    return None


def _states_unit(header: Header, mapping: Mapping) -> bool:
    return "usage" in mapping.columns and bool(
        split_unit(header.names[mapping.columns["usage"]])[1]
    )


def _is_flag(cells: Cells) -> Mask:
    flags = cells.lengths <= len("false")
    flags[flags] = [key(text) in VALUES["boolean"] for text in cells.texts(flags)]
    return flags


def _holds_words(cells: Cells) -> bool:
    return bool(cells.blank.all() or (cells.lettered & ~_is_flag(cells)).any())


def is_running_number(cells: Cells) -> bool:
    """Whether the column only counts the rows: 1, 2, 3."""
    rows = min(len(cells.codes), 1000)
    texts = cells.values.take(cells.codes[:rows]).to_pylist()
    return [text.rstrip(".") for text in texts] == [str(n + 1) for n in range(rows)]


def refuse_wrong_kind(body: Grid, mapping: Mapping) -> None:
    """Refuses a log of events that was mistaken for a register."""
    rows, columns = len(body.row_numbers), mapping.columns
    if mapping.kind == "machines" and not {"commissioned_on", "retired_on"} & set(columns):
        ids = body.columns[columns["machine_id"]] if "machine_id" in columns else None
        if ids and rows > 5 and 3 * len(ids.values) <= rows and not ids.blank.any():
            raise UnreadableFile(message("read_layouts.not_a_register"))

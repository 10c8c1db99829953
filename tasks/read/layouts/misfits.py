"""Checks the chosen kind and columns against the values, since a header can mislead."""

from dataclasses import replace

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ..grid import Grid, matches
from ..ledger import Ledger
from ..vocabulary import category
from ..wording import quoted
from .headers import Header
from .kinds import Mapping


def without_misfits(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> Mapping:
    """Unmaps a column that only shares a name with ours, such as "Cause" over free text."""
    candidates = dict(mapping.candidates)
    for column in INPUTS[mapping.kind].columns:
        name = column.name
        if name not in candidates or name in source.columns or name in source.values:
            continue
        cells = body.columns[mapping.columns[name]]
        if column.choices:
            texts = cells.values.to_pylist()
            fits = np.array([category(name, text) in column.choices for text in texts], bool)
            if mapping.meaning(name).rank == 0 and (fits.any() or (~cells.blank).sum() < 4):
                continue
        elif name == "unit":
            fits = ~matches(cells.values, r"\d$")  # else it numbers the parts
        else:
            continue
        if 2 * cells.count(fits & ~cells.blank) < cells.count(~cells.blank):
            del candidates[name]
            value, row = ledger.example(cells, ~fits & ~cells.blank)
            own = quoted(header.names[mapping.columns[name]])
            text = message(
                "read_layouts.column_not_understood", header=own, column=name, value=value, row=row
            )
            ledger.note("column_not_understood", text, "warning", name)
    return replace(mapping, candidates=candidates)


def refuse_wrong_kind(body: Grid, header: Header, mapping: Mapping) -> None:
    """Refuses a log of events that was mistaken for a register or for lifetimes."""
    rows, columns = len(body.row_numbers), mapping.columns
    if mapping.kind == "machines" and not {"commissioned_on", "retired_on"} & set(columns):
        ids = body.columns[columns["machine_id"]] if "machine_id" in columns else None
        if ids and rows > 5 and 3 * len(ids.values) <= rows and not ids.blank.any():
            raise UnreadableFile(message("read_layouts.not_a_register"))
    if mapping.kind == "lifetimes" and "usage" in columns and mapping.meaning("usage").weak:
        for index in [*header.find("id"), *(i for c, i in columns.items() if c == "machine_id")]:
            ids, ends = body.columns[index], body.columns[columns.get("failed", index)]
            closed = np.bincount(ids.codes[ends.rows(matches(ends.values, "^0$"))])
            if 5 <= len(closed) == len(ids.values) < rows and (closed == 1).all():
                raise UnreadableFile(
                    message("read_layouts.not_lifetimes", header=quoted(header.names[index]))
                )

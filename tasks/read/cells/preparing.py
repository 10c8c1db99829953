"""Gets each mapped column's text ready for parsing, and doubts a header that its values belie."""

import json
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ....schemas.errors import UnreadableFile
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..layouts.body import value_key
from ..layouts.headers import Header
from ..layouts.kinds import Mapping
from ..ledger import Ledger, quoted
from ..vocabulary import VALUES, key, words
from .columns import category
from .grid import Cells, Grid, Mask, matches, pc

_OPEN_ENDED = ("ended_at", "retired_on")
# What databases and spreadsheets write for a date that is not there.
_NO_DATE = (
    r"^(0|(0000|9999)-.*|1899-12-3.*|1900-01-0[01].*|[0-9./]{4,6}(0000|9999|1899|1900)( .*)?)$"
)


def fill_down(body: Grid, mapping: Mapping, source: Source, data_rows: Mask) -> Grid:
    """Repeats merged cells, and those of `fill_down`. A merged amount counts once."""
    amounts = {c.name for c in INPUTS[mapping.kind].columns if c.type in ("real", "integer")}
    once = {index for column, index in mapping.columns.items() if column in amounts}
    columns, every = list(body.columns), np.ones(len(data_rows), bool)
    for index, row_numbers in body.merged.items():
        if index not in once:
            merged = np.isin(body.row_numbers, row_numbers)
            columns[index] = columns[index].filled_down(merged, every)
    for column, index in mapping.columns.items():
        if column in source.fill_down:
            columns[index] = columns[index].filled_down(every, data_rows)
    return replace(body, columns=columns)


def prepare(body: Grid, mapping: Mapping, source: Source, ledger: Ledger) -> dict[str, Cells]:
    """The cells of each column that the sheet or the settings give."""
    prepared = {}
    for column in INPUTS[mapping.kind].columns:
        name, cells = column.name, None
        if name in mapping.columns:
            cells = _translated(name, body.columns[mapping.columns[name]], source)
            cells = _without_placeholders(column, cells, ledger)
        if name in source.constants:
            text = _unmistakable(name, source.constants[name])
            constant = Cells.constant(text, len(body.row_numbers)).take(ledger.open)
            cells = cells.or_else(constant) if cells else constant
        if cells:
            prepared[name] = cells
    if started := prepared.get("started_at"):
        prepared["date"] = prepared["date"].or_else(started) if "date" in prepared else started
    return prepared


def _unmistakable(column: str, text: str) -> str:
    """A setting's true means failed, even under a header such as "censored"."""
    answer = VALUES["boolean"].get(key(text))
    if column == "failed" and text.isalpha() and answer and key(text) not in VALUES["failed"]:
        return "failed" if answer == "true" else "suspended"
    return text.strip()


def _translated(column: str, cells: Cells, source: Source) -> Cells:
    if column not in source.values:
        return cells
    meant = {
        value_key(old): _unmistakable(column, new) for old, new in source.values[column].items()
    }
    texts = [meant.get(value_key(text), text) for text in cells.values.to_pylist()]
    return replace(cells, values=pa.array(texts, pa.string()))


def _without_placeholders(column: Column, cells: Cells, ledger: Ledger) -> Cells:
    if column.name == "note":
        return cells
    nothing = words("blanks")
    if column.type != "text" or column.choices:
        nothing += words("unknowns")
    if column.name in _OPEN_ENDED:
        nothing += words("open_ends")
    found = cells.lettered | (cells.lengths <= len("---"))
    lowered = pc.utf8_lower(cells.values.filter(found))
    found[found] = pc.is_in(lowered, pa.array(nothing)).to_numpy(zero_copy_only=False)
    if column.name in _OPEN_ENDED:
        found |= matches(cells.values, _NO_DATE)
    if column.required or not found.any():
        return cells if column.type != "text" else cells.rewritten(found, [""] * found.sum())
    example = quoted(cells.text(cells.first(found)))
    message = f"In {{rows}}, {column.name} holds a placeholder such as {example}, read as blank."
    ledger.note_rows(cells.rows(found), "placeholders", message, column=column.name)
    return cells.rewritten(found, [""] * found.sum())


def without_misfits(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> Mapping:
    """Lets go of a column that only shares a name with ours, such as "Cause" over free text."""
    claims = dict(mapping.claims)
    for column in INPUTS[mapping.kind].columns:
        name = column.name
        if name not in claims or name in source.columns or name in source.values:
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
            del claims[name]
            ledger.note(
                "column_not_understood",
                f"{quoted(header.names[mapping.columns[name]])} was not read as {name}: it holds "
                f"values such as {ledger.example(cells, ~fits & ~cells.blank)}. To use it, say "
                f"what they mean under values.{name} in [[sources]].",
                "warning",
                name,
            )
    return replace(mapping, claims=claims)


def doubt_kind(body: Grid, header: Header, mapping: Mapping) -> None:
    """Refuses a log of events that has passed for a register or for lifetimes."""
    rows, columns = len(body.row_numbers), mapping.columns
    if mapping.kind == "machines" and not {"commissioned_on", "retired_on"} & set(columns):
        ids = body.columns[columns["machine_id"]] if "machine_id" in columns else None
        if ids and rows > 5 and 3 * len(ids.values) <= rows and not ids.blank.any():
            raise UnreadableFile(
                "It has the headers of a machine register, but names each machine many times. If "
                "it is a log, give its kind and its date column in [[sources]]."
            )
    if mapping.kind == "lifetimes" and "usage" in columns and mapping.meaning("usage").weak:
        for index in [*header.find("id"), *(i for c, i in columns.items() if c == "machine_id")]:
            ids, ends = body.columns[index], body.columns[columns.get("failed", index)]
            closed = np.bincount(ids.codes[ends.rows(matches(ends.values, "^0$"))])
            if 5 <= len(closed) == len(ids.values) < rows and (closed == 1).all():
                raise UnreadableFile(
                    f"Each {quoted(header.names[index])} has its failures and then one closing "
                    "row, so these look like a machine's ages at repeated failures, not lives of "
                    'parts. Give them as failures, or set kind = "lifetimes" in [[sources]].'
                )


def attributes(body: Grid, header: Header, mapping: Mapping, source: Source) -> pa.Array:
    """The register's further columns, as one JSON object a row."""
    names = dict(enumerate(header.names))
    for name, own in source.columns.items():
        names |= dict.fromkeys(header.find(own) if own else (), name)
    used = mapping.columns.values()
    further = {
        name: body.columns[index].values.take(body.columns[index].codes).to_pylist()
        for index, name in names.items()
        if name and index not in used
    }
    objects = (
        {name: texts[row] for name, texts in further.items() if texts[row]}
        for row in range(len(body.row_numbers))
    )
    return pa.array(
        [json.dumps(o, ensure_ascii=False, sort_keys=True) for o in objects], pa.string()
    )

"""The steps from one sheet's text to its accepted and rejected rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...messages import message
from ...schemas.inputs import INPUTS
from ...schemas.settings.sources import Source
from .cells.columns import parse_columns
from .cells.preparing import attributes, prepare
from .cells.units import usage_unit
from .formats.decoding import CODE_PAGES
from .grid import Grid, Indices
from .layouts.body import apply_where, drop_non_data, fill_down, reject_shifted
from .layouts.headers import Header
from .layouts.kinds import recognise
from .layouts.misfits import refuse_wrong_kind, without_misfits
from .layouts.notices import note_code_page, note_ignored, note_titles
from .ledger import Ledger
from .rows import Rows, convert_usage
from .rules import apply_rules
from .sheet import Layout, Sheet
from .vocabulary import USAGE_COLUMNS


def bare_layout(grid: Grid, header: Header) -> Layout:
    header_row = int(grid.row_numbers[header.first]) or None
    return Layout(grid.format, grid.encoding, grid.delimiter, header_row)


def read_table(
    grid: Grid, header: Header, hint: str | None, source: Source, taken: Indices
) -> Sheet:
    """Reads the rows below the header whose numbers another source has not `taken`."""
    body = grid.take(np.arange(len(grid.row_numbers)) > header.last)
    ledger = Ledger(grid.sheet, body.row_numbers)
    mapping = recognise(header, hint, source, ledger)
    above = grid.head(header.last + 1)
    note_titles(above[: header.first], grid, ledger)
    if grid.encoding in CODE_PAGES and not source.encoding:
        note_code_page(grid, header, ledger)

    drop_non_data(body, header, above, mapping, ledger)
    header_width = None if grid.widths is None else int(grid.widths[header.last])
    reject_shifted(body, header, header_width, ledger)
    body = fill_down(body, mapping, source, ledger.kept)
    ledger.withdraw(taken)
    apply_where(body, header, source, ledger)
    body = _compact(body, ledger)
    if not source.kind:
        refuse_wrong_kind(body, header, mapping)
    mapping = without_misfits(body, header, mapping, source, ledger)

    headers = {column: header.names[index] for column, index in mapping.columns.items()}
    cells = prepare(body, mapping, source, ledger)
    commas = grid.delimiter == ","
    parsed = parse_columns(mapping.kind, cells, headers, source, ledger, comma_separated=commas)
    rows = Rows(parsed, ledger)
    if ages := [column for column in USAGE_COLUMNS if column in parsed]:
        convert_usage(rows, usage_unit(headers, source), ages)
    apply_rules(mapping.kind, rows)
    if mapping.kind == "machines":
        rows.values["attributes"] = attributes(body, header, mapping, source)

    origins = dict.fromkeys(source.constants, message("read.constant")) | headers
    columns = tuple(
        (name, origins.get(name, "(started_at)"), ", ".join(parsed[name].remarks))
        for name in INPUTS[mapping.kind].column_names
        if name in parsed
    )
    ignored = note_ignored(body, header, mapping, source, ledger)
    return Sheet(
        grid.sheet,
        mapping.kind,
        _accepted(mapping.kind, rows),
        ledger.rejected(),
        ledger.rows_filtered,
        tuple(ledger.notices),
        layout=replace(bare_layout(grid, header), columns=columns, ignored=ignored),
    )


def _compact(body: Grid, ledger: Ledger) -> Grid:
    body = body.take(ledger.kept)
    ledger.compact()
    return body


def _accepted(kind: str, rows: Rows) -> pa.Table:
    kept = rows.ledger.kept
    columns = {"row_number": pa.array(rows.ledger.row_numbers[kept].astype(np.int64))}
    fields = list(INPUTS[kind].arrow_schema())
    if kind == "machines":
        fields.append(pa.field("attributes", pa.string()))
    # Absent columns share one buffer. Unlike pa.nulls, NumPy's zeros need no filling.
    length = len(columns["row_number"])
    zeros = pa.py_buffer(np.zeros(length + 1, np.int64))
    for field in fields:
        values = rows.values.pop(field.name, None)
        if values is None:
            buffers = [zeros] * field.type.num_buffers
            columns[field.name] = pa.Array.from_buffers(field.type, length, buffers, length)
        else:
            columns[field.name] = values if kept.all() else values.filter(kept)
    return pa.table(columns, schema=pa.schema([("row_number", pa.int64()), *fields]))

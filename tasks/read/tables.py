"""The steps from one sheet's text to its accepted and rejected rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...messages import message
from ...schemas.inputs import INPUTS, LINE_TABLES, METER_COLUMNS
from ...schemas.notice import Notice
from ...schemas.settings.sources import Source
from .cells.columns import parse_columns
from .cells.preparing import attributes, other_cells, prepare, spread_spans
from .cells.units import usage_unit
from .formats.decoding import CODE_PAGES
from .grid import Grid, Indices
from .layouts.body import apply_where, drop_non_data, fill_down, reject_shifted
from .layouts.headers import Header
from .layouts.histories import as_histories, could_be_ages, repeating_machine, undated_failures
from .layouts.kinds import recognise
from .layouts.misfits import refuse_wrong_kind, without_misfits
from .layouts.notices import note_code_page, note_ignored, note_titles
from .ledger import Ledger
from .rows import Rows, convert_usage
from .rules import apply_rules
from .sheet import Layout, Sheet
from .vocabulary import USAGE_COLUMNS
from .wording import quoted


def bare_layout(grid: Grid, header: Header) -> Layout:
    header_row = int(grid.row_numbers[header.first]) or None
    return Layout(grid.format, grid.encoding, grid.delimiter, header_row)


def read_table(
    grid: Grid, header: Header, hint: str | None, source: Source, taken: Indices
) -> Sheet:
    """Reads the rows below the header whose numbers another source has not `taken`."""
    if by_age := undated_failures(grid, header, hint, source):
        sheet = _read_rows(grid, header, hint, by_age, taken)
        if "histories" in (source.kind, hint):
            return sheet
        if not source.kind and sheet.rows and not could_be_ages(sheet.rows):
            return _read_rows(grid, header, "lifetimes", source, taken)
        own = quoted(by_age.columns["usage"])
        return _noting_histories(sheet, message("read_layouts.histories_without_dates", header=own))
    return _read_rows(grid, header, hint, source, taken)


def _noting_histories(sheet: Sheet, text: str) -> Sheet:
    notice = Notice("read_as_histories", text, "info", sheet=sheet.name)
    return replace(sheet, notices=(notice, *sheet.notices))


def _read_rows(
    grid: Grid, header: Header, hint: str | None, source: Source, taken: Indices
) -> Sheet:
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
        refuse_wrong_kind(body, mapping)
    mapping = without_misfits(body, header, mapping, source, ledger)

    headers = {column: header.names[index] for column, index in mapping.columns.items()}
    cells = prepare(body, header, mapping, source, ledger)
    by_month = spread_spans(mapping.kind, cells, None)
    commas = grid.delimiter == ","
    parsed = parse_columns(
        mapping.kind, cells, headers, source, ledger, comma_separated=commas, year=None
    )
    rows = Rows(parsed, ledger)
    if ages := [column for column in USAGE_COLUMNS if column in parsed]:
        convert_usage(rows, usage_unit(headers, source), ages)
    apply_rules(mapping.kind, rows)
    if mapping.kind == "lifetimes" and not source.kind:
        if ids := repeating_machine(body, header, mapping, rows, hint):
            by_age = as_histories(source, {"machine_id": ids}, {}, {})
            text = message("read_layouts.histories_by_values", header=quoted(ids))
            return _noting_histories(_read_rows(grid, header, hint, by_age, taken), text)
    elif mapping.kind == "machines":
        rows.values["attributes"] = attributes(body, header, mapping, source)
    elif mapping.kind in ("failures", "maintenance"):
        none = np.zeros(len(ledger.kept), bool)
        rows.values["kind_is_set"] = pa.array(none | bool(source.kind))
        rows.values["day_is_unknown"] = pa.array(none if by_month is None else by_month)
        if hashes := other_cells(body, mapping):
            rows.values["other_cells"] = hashes
    for meter in METER_COLUMNS.values():
        if meter in parsed and parsed[meter].is_converted:
            rows.values[f"{meter}_typed"] = cells[meter].values.take(cells[meter].codes)

    origins = dict.fromkeys(source.constants, message("read.constant")) | headers
    if texts := mapping.candidates.get("note"):
        origins["note"] = " | ".join(header.names[index] for index, _ in texts)
    derived = {"date": "(started_at)", "date_from": "(date)", "currency": "(cost)"}
    columns = tuple(
        (name, (derived | origins)[name], ", ".join(parsed[name].remarks))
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
    fields = list(LINE_TABLES[kind].arrow_schema())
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

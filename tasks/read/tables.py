"""The steps from a plain table's text to its accepted and rejected rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...messages import message
from ...schemas.inputs import EVENT_KINDS, INPUTS, LINE_TABLES, METER_COLUMNS
from ...schemas.notice import Notice
from .cells.columns import parse_columns
from .cells.extra_columns import attributes, other_cells
from .cells.parsed import Parsed, Surroundings
from .cells.preparing import prepare, spread_spans
from .cells.units import usage_unit
from .formats.decoding import CODE_PAGES
from .grid import Grid, Indices, Mask
from .layouts.body import apply_where, drop_non_data, fill_down, reject_shifted
from .layouts.histories import as_histories, could_be_ages, repeating_machine, undated_failures
from .layouts.kinds import Mapping, MissingColumns, recognise
from .layouts.misfits import refuse_wrong_kind, without_misfits
from .layouts.notices import note_code_page, note_ignored, note_titles, warn_of_text_as_machine
from .layouts.table import Table
from .ledger import Ledger
from .rows import Rows, convert_usage
from .rules import apply_rules
from .sheet import Layout, Sheet
from .vocabulary import USAGE_COLUMNS
from .wording import quoted


def bare_layout(table: Table) -> Layout:
    grid = table.above
    header_row = int(grid.row_numbers[table.header.first]) or None
    return Layout(grid.format, grid.encoding, grid.delimiter, header_row)


def read_table(table: Table, taken: Indices) -> Sheet:
    """Reads the rows whose numbers another block of the settings has not `taken`."""
    if not (by_age := undated_failures(table)):
        return _read_rows(table, taken)
    sheet = _read_rows(replace(table, source=by_age), taken)
    if "histories" in (table.source.kind, table.hint):
        return sheet
    if not table.source.kind and sheet.rows and not could_be_ages(sheet.rows):
        return _read_rows(replace(table, hint="lifetimes"), taken)
    header = quoted(by_age.columns["usage"])
    return _noting_histories(sheet, message("read_layouts.histories_without_dates", header=header))


def _noting_histories(sheet: Sheet, text: str) -> Sheet:
    notice = Notice("read_as_histories", text, "info", sheet=sheet.name)
    return replace(sheet, notices=(notice, *sheet.notices))


def _read_rows(table: Table, taken: Indices) -> Sheet:
    header, source, ledger = table.header, table.source, table.ledger.copy()
    mapping = recognise(header, table.hint, source, ledger)
    body, whole = _records(table, mapping, taken, ledger)
    if not source.kind:
        refuse_wrong_kind(body, mapping)
    mapping = without_misfits(body, header, mapping, source, ledger)
    if mapping.missing:
        raise MissingColumns(mapping)

    headers = {column: header.names[index] for column, index in mapping.columns.items()}
    cells = prepare(body, header, mapping, source, ledger)
    by_month = spread_spans(mapping.kind, cells, table.context.year)
    if by_month is not None and mapping.kind in EVENT_KINDS:
        ledger.note_rows(
            by_month, "month_only", lambda count: message("read_rows.month_only", count=count)
        )
    around = Surroundings(
        body.delimiter == ",",
        table.context.year,
        body.counts_from_1904,
        {name: whole.columns[index] for name, index in mapping.columns.items()} if whole else {},
    )
    parsed = parse_columns(mapping.kind, cells, headers, source, ledger, around)
    rows = Rows(parsed, ledger)
    if ages := [column for column in USAGE_COLUMNS if column in parsed]:
        convert_usage(rows, usage_unit(headers, source), ages)
    apply_rules(mapping.kind, rows)
    is_guessed = mapping.kind == "lifetimes" and not source.kind
    if is_guessed and (ids := repeating_machine(body, header, mapping, rows, table.hint)):
        by_age = replace(table, source=as_histories(source, {"machine_id": ids}, {}, {}))
        text = message("read_layouts.histories_by_values", header=quoted(ids))
        return _noting_histories(_read_rows(by_age, taken), text)
    rows.values |= _facts(replace(table, body=body), mapping, parsed, by_month)

    layout = replace(
        bare_layout(table),
        columns=_origins(table, mapping, parsed),
        ignored=note_ignored(body, header, mapping, source, ledger),
        day_first=parsed["date"].day_first if "date" in parsed else None,
    )
    return Sheet(
        body.sheet,
        mapping.kind,
        _accepted(mapping.kind, rows, body.cell_numbers),
        ledger.rejected(),
        ledger.rows_filtered,
        tuple(ledger.notices),
        layout=layout,
        is_inferred=table.is_inferred,
    )


def _records(
    table: Table, mapping: Mapping, taken: Indices, ledger: Ledger
) -> tuple[Grid, Grid | None]:
    """The rows to parse; and all the data rows too, if the settings leave some out."""
    header, source, body = table.header, table.source, table.body
    above = table.above.head(header.last + 1)
    note_titles(above[: header.first], table.above, ledger)
    if body.encoding in CODE_PAGES and not source.encoding:
        note_code_page(table, ledger)
    warn_of_text_as_machine(table, ledger)
    drop_non_data(body, header, above, mapping, ledger)
    header_width = None if table.above.widths is None else int(table.above.widths[header.last])
    reject_shifted(body, header, header_width, ledger)
    body = fill_down(body, mapping, source, ledger.kept)
    whole = body.take(ledger.kept) if source.where or len(taken) else None
    ledger.withdraw(taken)
    apply_where(body, header, source, ledger)
    return ledger.compact(body), whole


def _facts(
    table: Table, mapping: Mapping, parsed: dict[str, Parsed], by_month: Mask | None
) -> dict[str, pa.Array]:
    """The columns of LINE_TABLES that no file has."""
    facts = {
        f"{meter}_typed": parsed[meter].cells.by_row()
        for meter in METER_COLUMNS.values()
        if meter in parsed and parsed[meter].is_converted
    }
    if mapping.kind == "machines":
        facts["attributes"] = attributes(table.body, table.header, mapping, table.source)
    elif mapping.kind in ("failures", "maintenance"):
        none = np.zeros(len(table.body.row_numbers), bool)
        facts["kind_is_set"] = pa.array(none | bool(table.source.kind))
        facts["day_is_unknown"] = pa.array(none if by_month is None else by_month)
        if "quantity" in parsed:
            cells = parsed["quantity"].cells
            is_unknown = parsed["quantity"].by_row().is_null().to_numpy(zero_copy_only=False)
            facts["quantity_is_unread"] = pa.array(is_unknown & cells.rows(~cells.blank))
        if hashes := other_cells(table.body, mapping):
            facts["other_cells"] = hashes
    return facts


def _origins(
    table: Table, mapping: Mapping, parsed: dict[str, Parsed]
) -> tuple[tuple[str, str, str], ...]:
    """Each column that was read, where it came from, and how it was read."""
    names = table.header.names
    origins = {
        "date": "(started_at)",
        "date_from": "(date)",
        "currency": "(cost)",
        "usage_to": "(usage)",
    }
    origins |= dict.fromkeys(table.source.constants, message("read.constant"))
    origins |= {column: names[index] for column, index in mapping.columns.items()}
    if texts := mapping.candidates.get("note"):
        origins["note"] = " | ".join(names[index] for index, _ in texts)
    return tuple(
        (name, origins[name], ", ".join(parsed[name].remarks))
        for name in INPUTS[mapping.kind].column_names
        if name in parsed
    )


def _accepted(kind: str, rows: Rows, cell_numbers: Indices | None) -> pa.Table:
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
    accepted = pa.table(columns, schema=pa.schema([("row_number", pa.int64()), *fields]))
    if cell_numbers is None:
        return accepted
    return accepted.append_column("cell_number", pa.array(cell_numbers[kept], pa.int16()))

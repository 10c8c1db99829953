"""The steps from one sheet's text to its accepted and rejected rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...schemas.inputs import INPUTS, METER_COLUMNS, WORK_COLUMNS
from ...schemas.plain_text import counted
from ...schemas.settings.sources import Source
from .cells.columns import parse_columns
from .cells.grid import Grid, Indices
from .cells.preparing import attributes, doubt_kind, fill_down, prepare, without_misfits
from .cells.units import usage_unit
from .formats.decoding import CODE_PAGES
from .layouts.body import apply_where, drop_non_data, reject_shifted
from .layouts.headers import Header, has_digit
from .layouts.kinds import Mapping, nearest_header, recognise, unused_headers
from .ledger import Ledger, quoted
from .rules import Rows, apply_rules, settle_usage_unit
from .sheet import Layout, Sheet
from .vocabulary import USAGE_COLUMNS, is_known_header, meaning_of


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
    _note_titles(above[: header.first], grid, ledger)
    if grid.encoding in CODE_PAGES and not source.encoding:
        _note_code_page(grid, header, ledger)

    drop_non_data(body, header, above, mapping, ledger)
    header_width = None if grid.widths is None else int(grid.widths[header.last])
    reject_shifted(body, header, header_width, ledger)
    body = fill_down(body, mapping, source, ledger.open)
    ledger.withdraw(taken)
    apply_where(body, header, source, ledger)
    body = _compact(body, ledger)
    if not source.kind:
        doubt_kind(body, header, mapping)
    mapping = without_misfits(body, header, mapping, source, ledger)

    headers = {column: header.names[index] for column, index in mapping.columns.items()}
    cells = prepare(body, mapping, source, ledger)
    plain = grid.delimiter == ","
    parsed = parse_columns(mapping.kind, cells, headers, source, ledger, comma_separated=plain)
    rows = Rows(parsed, ledger)
    if ages := [column for column in USAGE_COLUMNS if column in parsed]:
        settle_usage_unit(rows, usage_unit(headers, source), ages)
    apply_rules(mapping.kind, rows)
    if mapping.kind == "machines":
        rows.values["attributes"] = attributes(body, header, mapping, source)

    origins = dict.fromkeys(source.constants, "(constant)") | headers
    columns = tuple(
        (name, origins.get(name, "(started_at)"), ", ".join(parsed[name].remarks))
        for name in INPUTS[mapping.kind].column_names
        if name in parsed
    )
    ignored = _note_ignored(body, header, mapping, source, ledger)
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
    body = body.take(ledger.open)
    ledger.compact()
    return body


def _accepted(kind: str, rows: Rows) -> pa.Table:
    kept = rows.ledger.open
    columns = {"row_number": pa.array(rows.ledger.row_numbers[kept].astype(np.int64))}
    fields = list(INPUTS[kind].arrow_schema())
    if kind == "machines":
        fields.append(pa.field("attributes", pa.string()))
    # Absent columns of one type share their memory.
    absent = {field.type: None for field in fields if field.name not in rows.values}
    absent = {own: pa.nulls(int(kept.sum()), own) for own in absent}
    for field in fields:
        values = rows.values.pop(field.name, None)
        if values is None:
            columns[field.name] = absent[field.type]
        else:
            columns[field.name] = values if kept.all() else values.filter(kept)
    return pa.table(columns, schema=pa.schema([("row_number", pa.int64()), *fields]))


def _note_titles(titles: list[list[str]], grid: Grid, ledger: Ledger) -> None:
    if titles:
        like_data = any(has_digit(row) and sum(map(bool, row)) > 2 for row in titles)
        message = f"Skipped {counted(len(titles), 'row')} above the header."
        if like_data:
            message += " If any are data, move them below it, or set header_row in [[sources]]."
        level = "warning" if like_data else "info"
        ledger.note("title_rows", message, level, row_number=int(grid.row_numbers[0]))


def _note_code_page(grid: Grid, header: Header, ledger: Ledger) -> None:
    if any(not name.isascii() and is_known_header(name) for name in header.names):
        return  # the headers prove it
    for cells in grid.columns:
        if (foreign := cells.words_like(r"[^\x00-\x7f]")).any():
            message = (
                f"It is not UTF-8 and was read as {grid.encoding}, which gives "
                f"{quoted(cells.text(cells.first(foreign)))}. If that is garbled, set encoding in "
                "[[sources]]."
            )
            row_number = int(grid.row_numbers[cells.first(foreign)])
            ledger.note("encoding_assumed", message, "warning", row_number=row_number)
            return


def _note_ignored(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> tuple[str, ...]:
    """Says which columns went unread, and warns of one that was probably meant to be read."""
    filters = {header.names[header.find(name)[0]] for name in source.where}
    spare = [name for name in unused_headers(header, mapping) if name not in filters]
    _warn_of_near_misses(spare[:50], mapping, source, ledger)
    ignored = [] if mapping.kind == "machines" else spare
    for index, (name, cells) in enumerate(zip(header.names, body.columns, strict=True)):
        if not name and not cells.blank.all():
            ignored.append(f"unnamed column {index + 1}")
    if ignored:
        ledger.note("ignored_columns", f"Ignored columns: {', '.join(map(quoted, ignored))}.")
    return tuple(ignored)


def _warn_of_near_misses(
    spare: list[str], mapping: Mapping, source: Source, ledger: Ledger
) -> None:
    settled = {*mapping.claims, *source.columns, *(notice.subject for notice in ledger.notices)}
    # Beside an event, "Hours" may be a reading, a repair time, or the work since the last event.
    work = {}
    if mapping.kind in ("failures", "maintenance"):
        work = {m.column: name for name in spare if (m := meaning_of(name, "operations"))}
    readings = {METER_COLUMNS[unit]: work.get(column) for unit, column in WORK_COLUMNS.items()}
    for column in INPUTS[mapping.kind].column_names if spare else ():
        if column in settled or column == "note":
            continue
        if nearest := readings.get(column) or nearest_header(spare, mapping.kind, column, 0.86):
            message = (
                f"{quoted(nearest)} was not read, but may be {column}. If it is that, name it so, "
                f"with any unit, or set columns = {{ {column} = {quoted(nearest)} }} in "
                "[[sources]]."
            )
            ledger.note("header_resembles", message, "warning", column)

"""From a sheet and a plan to the table's accepted and rejected rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import EVENT_KINDS, INPUTS, METER_COLUMNS
from ....schemas.roles import DATE_PIECES, JOURNAL_KINDS, ROLES, SIDE_ROLES
from ....schemas.settings.sources import Source
from ..cells.columns import Texts, are_raised, parse_columns
from ..cells.glance import figures
from ..cells.parsed import Parsed
from ..cells.units import usage_unit
from ..grid import Grid, Indices, Mask, as_mask, matches, pc
from ..ledger import Ledger
from ..sheet import Sheet, SheetForm, accepted_schema
from ..vocabulary import USAGE_COLUMNS, says
from .body import apply_where, drop_non_data, fill_down
from .columns import money_column, prepare, spread_spans, ticks_spelt_out, translated
from .extra_columns import attributes, machine_labels, other_cells
from .layouts import LAYOUTS
from .line_types import with_line_types
from .pieces import whole_columns
from .rows import Rows, convert_usage
from .rules import apply_rules
from .shifted import reject_shifted
from .table import Columns, SheetTable, header_index, table_of

_MOST_AT_ONE_AGE = 1_000
NO_ROWS = np.zeros(0, int)


def apply(grid: Grid, plan: Source, file: str, taken: Indices = NO_ROWS) -> list[Sheet]:
    """The lines of each kind that the table holds, less the rows that another plan has `taken`."""
    grid = grid.cut(plan.range) if plan.range else grid
    first = header_index(grid, plan.header_row) if plan.header_row else 0
    saved = table_of(grid, first, plan.header_rows or 1, file, shares_sheet=bool(plan.table))
    if not (table := LAYOUTS[plan.layout or "rows"](saved, False)):
        raise UnreadableFile(message("read_layouts.other_layout", layout=plan.layout))
    kinds = filter(None, (plan.kind or plan.holds, plan.also_holds))
    sheets = [_lines(table, kind, plan, taken) for kind in kinds]
    if [sheet.kind for sheet in sheets] == ["machines", "operations"]:
        sheets[1] = _from_new(*sheets)
    return sheets


def _from_new(register: Sheet, readings: Sheet) -> Sheet:
    """Adds to a register's readings one of 0 on the day that each machine entered service."""
    if not (register.rows and (rows := readings.rows)):
        return readings
    places = pc.index_in(rows["row_number"], register.rows["row_number"])
    entered = register.rows["commissioned_on"].take(places)
    zeros = {name: pc.multiply(rows[name], 0.0) for name in METER_COLUMNS.values()}
    zeros["date"] = entered
    first = pa.table([zeros.get(name, rows[name]) for name in rows.column_names], rows.schema)
    first = first.filter(pc.less(entered, rows["date"]))
    numbered = (
        own.append_column("cell_number", pa.repeat(pa.scalar(number, pa.int16()), len(own)))
        for number, own in enumerate((first, rows))
    )
    return replace(readings, rows=pa.concat_tables(numbered))


def _lines(table: SheetTable, kind: str, plan: Source, taken: Indices) -> Sheet:
    named = table.columns_of(plan).items()
    columns = {role: own for role, own in named if role in ROLES[kind]}
    beside = {role: own for role, own in named if role in SIDE_ROLES.get(kind, ())}
    ledger = table.ledger.copy()
    table, unfiltered = _records(table, kind, columns, plan, taken, ledger)

    given = whole_columns(table, kind, columns | beside, plan)
    if kind in JOURNAL_KINDS:
        given = with_line_types(given, kind)
    headers = {role: header for role, (_, header) in given.items()}
    own = {role: cells for role, (cells, _) in given.items()}
    cells = prepare(kind, own, headers.get(money_column(kind), ""), plan, ledger)
    year = int(stated) if (stated := plan.constants.get("year", "")).isdecimal() else None
    by_month = spread_spans(kind, cells, year)
    if by_month is not None and kind in EVENT_KINDS:
        ledger.note_rows("read_rows.month_only", by_month)
    whole = {r: unfiltered.columns[own[0]] for r, own in columns.items()} if unfiltered else {}
    parsed = parse_columns(kind, Texts(cells, headers, plan, table.body, year, whole), ledger)
    rows = Rows(parsed, ledger)
    if ages := [column for column in USAGE_COLUMNS if column in parsed]:
        convert_usage(rows, usage_unit(headers, plan), ages)
    apply_rules(kind, rows)
    rows.values |= _facts(table, kind, columns, plan, parsed, by_month)
    for role in given.keys() & {"line_type", "parts_used"}:
        rows.values[role] = pc.if_else(own[role].rows(own[role].blank), None, own[role].by_row())
    labels = machine_labels(table.body, cells.get("machine_id"), beside, plan, ledger.kept)
    return Sheet(
        table.body.sheet,
        kind,
        _accepted(kind, rows, table.body.cell_numbers),
        ledger.rejected(),
        ledger.rows_filtered,
        tuple(replace(own, sheet=table.body.sheet) for own in ledger.notices),
        form=replace(form_of(table), columns=_origins(table, kind, columns, plan, parsed)),
        spelling=_spelling(parsed),
        unread_values=dict(ledger.unread_values),
        labels=tuple(labels),
    )


def form_of(table: SheetTable) -> SheetForm:
    grid = table.above
    header_row = int(grid.row_numbers[table.n_titles]) or None
    return SheetForm(grid.format, grid.encoding, grid.delimiter, header_row)


def _records(
    table: SheetTable, kind: str, columns: Columns, plan: Source, taken: Indices, ledger: Ledger
) -> tuple[SheetTable, Grid | None]:
    """The table with only the rows to parse; and all the data rows, if the plan leaves some out."""
    drop_non_data(table, kind, columns, ledger)
    reject_shifted(table, ledger)
    table = replace(table, body=fill_down(table.body, kind, columns, plan, ledger.kept))
    unfiltered = table.body.take(ledger.kept) if plan.where or len(taken) else None
    ledger.withdraw(taken)
    apply_where(table, plan, ledger)
    if kind == "failures" and (plan.also_holds or "failed" in columns):
        unfiltered, quiet = table.body.take(ledger.kept), ~failure_rows(table, columns, plan)
        if plan.also_holds:  # those rows count as work
            ledger.withdraw(ledger.row_numbers[quiet])
        ledger.leave_out("read_rows.no_failure", quiet)
    body = ledger.compact(table.body)
    if kind == "histories" and "count" in columns:  # several failures at one age
        counts = np.nan_to_num(figures(body.columns[columns["count"][0]])).clip(1, _MOST_AT_ONE_AGE)
        body = body.repeated(counts.astype(int))
        ledger.restart(body.row_numbers)
    return replace(table, body=body), unfiltered


def failure_rows(table: SheetTable, columns: Columns, plan: Source) -> Mask:
    """In a log of every day, the rows that are flagged, or that give a fault or hours of repair."""
    body = table.body.columns
    if "failed" in columns:
        cells = ticks_spelt_out(translated("failed", body[columns["failed"][0]], plan))
        return cells.rows(are_raised(cells, outcomes=True))
    found = np.zeros(len(table.body.row_numbers), bool)
    for index in columns.get("repair_hours", ()):
        found |= body[index].rows_like("[1-9]")
    for cells in (body[i] for role in ("note", "component") for i in columns.get(role, ())):
        worded = matches(cells.values, r"\pL{4}")
        found |= cells.rows(cells.such_that(lambda text: not says(text, "nothing"), worded))
    return found


def _facts(
    table: SheetTable,
    kind: str,
    columns: Columns,
    plan: Source,
    parsed: dict[str, Parsed],
    by_month: Mask | None,
) -> dict[str, pa.Array]:
    """The columns of LINE_TABLES that no file has."""
    facts = {
        f"{meter}_typed": parsed[meter].cells.by_row()
        for meter in METER_COLUMNS.values()
        if meter in parsed and parsed[meter].is_converted
    }
    if kind == "machines":
        facts["attributes"] = attributes(table, columns, plan)
    elif kind in JOURNAL_KINDS:
        none = np.zeros(len(table.body.row_numbers), bool)
        facts["kind_is_set"] = pa.array(none | bool(plan.kind))
        facts["day_is_unknown"] = pa.array(none if by_month is None else by_month)
        if "quantity" in parsed:
            cells = parsed["quantity"].cells
            is_unknown = as_mask(parsed["quantity"].by_row().is_null())
            facts["quantity_is_unread"] = pa.array(is_unknown & cells.filled_rows)
        if hashes := other_cells(table.body, columns):
            facts["other_cells"] = hashes
    return facts


def _spelling(parsed: dict[str, Parsed]) -> dict[str, bool | str]:
    """The order of day and month, and the decimal mark, where all the columns agree on them."""
    found = {"day_first": set(), "decimal": set()}
    for column in parsed.values():
        for setting, values in column.spelling.items():
            found[setting] |= values
    return {
        setting: own.pop() for setting, own in found.items() if len(own) == 1 and None not in own
    }


def _origins(
    table: SheetTable, kind: str, columns: Columns, plan: Source, parsed: dict[str, Parsed]
) -> tuple[tuple[str, str, str], ...]:
    """Each column that was read, where it came from, and how it was read."""

    def named(separator: str, *roles: str) -> str:
        return separator.join(table.names[i] for role in roles for i in columns.get(role, ()))

    made = {
        "date": named(" + ", "date") or named(" + ", *DATE_PIECES),
        "started_at": named(" + ", "started_at", "start_time"),
        "ended_at": named(" + ", "ended_at", "end_time"),
        "cost": named(" + ", "cost") or named(" × ", "unit_price", "quantity"),
    }
    derived = {"date": "(started_at)", "date_from": "(date)", "currency": f"({money_column(kind)})"}
    derived |= {"usage_to": "(usage)"} | dict.fromkeys(plan.constants, message("read.constant"))
    origins = {name: made.get(name) or named(" | ", name) for name in parsed}
    return tuple(
        (name, origins[name] or derived.get(name, "(quantity)"), ", ".join(parsed[name].remarks))
        for name in INPUTS[kind].column_names
        if name in parsed
    )


def _accepted(kind: str, rows: Rows, cell_numbers: Indices | None) -> pa.Table:
    kept = rows.ledger.kept
    numbers, schema = rows.ledger.row_numbers[kept], accepted_schema(kind)
    # Absent columns share one buffer. Unlike pa.nulls, NumPy's zeros need no filling.
    length, zeros = len(numbers), pa.py_buffer(np.zeros(len(numbers) + 1, np.int64))
    columns = [pa.array(numbers.astype(np.int64))]
    for field in list(schema)[1:]:
        if (values := rows.values.pop(field.name, None)) is None:
            buffers = [zeros] * field.type.num_buffers
            columns.append(pa.Array.from_buffers(field.type, length, buffers, length))
        else:
            columns.append(values if length == len(kept) else values.filter(kept))
    accepted = pa.table(columns, schema=schema)
    if cell_numbers is None:
        return accepted
    return accepted.append_column("cell_number", pa.array(cell_numbers[kept], pa.int16()))

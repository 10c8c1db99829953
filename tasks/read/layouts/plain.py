"""Turns a table of any layout into a plain one, before its kind is recognised."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.settings.sources import Source
from ..grid import Grid, pc
from ..ledger import Ledger
from ..vocabulary import words
from . import derived
from .bounds import find_bounds, stack_outcomes
from .contents import find_clock_times, find_date_and_machine, find_text
from .costs import add_up_cost
from .groups import ungroup
from .headers import Header
from .kinds import DATED_KINDS, hinted_kind
from .matrices import matrix_header, unpivot_machines, unpivot_periods
from .readings import find_meters, tell_journal_from_waybill
from .table import Table
from .titles import context_of

# Each step returns the table as it is, unless it finds its own layout.
_STEPS = (
    derived.join_date_parts,
    derived.join_times,
    derived.item_as_component,
    ungroup,
    derived.date_from_document,
    derived.machine_from_title,
    find_date_and_machine,
    derived.date_from_title,
    derived.machine_from_unit,
    find_clock_times,
    find_text,
    find_meters,
    tell_journal_from_waybill,
    add_up_cost,
    stack_outcomes,
    find_bounds,
)


def table_as_it_is(
    grid: Grid, header: Header, name: str, source: Source, *, shares_sheet: bool
) -> Table:
    above, body = grid.between(0, header.last + 1), grid.between(header.last + 1, None)
    context = context_of(above.head(header.first), grid.sheet, name)
    hint = hinted_kind(name, grid.sheet)
    if shares_sheet:
        # The name cannot be right for each of several tables.
        hint = context.kind if context.kind in DATED_KINDS else None
        if context.rival_machine:
            context = replace(context, machine=context.rival_machine, rival_machine=None)
    table = Table(above, body, header, context, source, hint, Ledger(grid.sheet, body.row_numbers))
    return _without_dittos(table)


def plain_table(
    grid: Grid, header: Header, name: str, source: Source, *, shares_sheet: bool
) -> Table:
    table = None
    if across := matrix_header(grid, header, source):
        table = unpivot_periods(
            table_as_it_is(grid, across, name, source, shares_sheet=shares_sheet)
        )
    if table is None:
        table = table_as_it_is(grid, header, name, source, shares_sheet=shares_sheet)
        table = derived.machine_from_unit(table)
        table = unpivot_machines(table) or table
    for step in _STEPS:
        table = step(table)
    if table.header.n_added and table.hint is None and table.context.kind in DATED_KINDS:
        return replace(table, hint=table.context.kind)
    return table


def _without_dittos(table: Table) -> Table:
    """A ditto mark repeats the cell above."""
    marks, rows = pa.array(words("dittos")), np.zeros(len(table.body.row_numbers), bool)
    for index, cells in enumerate(table.body.columns):
        found = cells.lengths <= len("same as above")
        if not cells.lettered.any():
            found &= cells.lengths <= len("- // -")
        bare = pc.replace_substring(pc.utf8_lower(cells.values.filter(found)), " ", "")
        found[found] = pc.is_in(bare, marks).to_numpy(zero_copy_only=False)
        if found.any():
            is_ditto = cells.rows(found)
            above = np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(rows))))
            table = table.with_cells(index, cells.only_in(~is_ditto).take(above))
            rows |= is_ditto
    table.ledger.note_rows(
        rows, "dittos", lambda count: message("read_layouts.dittos", count=count)
    )
    return table

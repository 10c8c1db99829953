"""Life data whose headers and cells state bounds, in place of an age and an outcome."""

from dataclasses import replace

import numpy as np

from ....messages import message
from ..cells.glance import figures, is_figure
from ..cells.lives import has_open_bound, has_outcome_marks, has_outcome_words
from ..grid import Cells
from ..vocabulary import is_word, split_unit
from ..wording import quoted
from .body import total_rows
from .headers import Header
from .misfits import is_running_number
from .table import Table


def stack_outcomes(table: Table) -> Table:
    """One column of the ages at failure and one of the survivors', as one list of lives."""
    names, body = table.header.names, table.body
    pair = [
        index
        for label in ("failed_ages", "survived_ages")
        for index, name in enumerate(names)
        if is_word(name, label)
    ]
    if len(pair) != 2 or not is_word(names[pair[0]], "failed_ages"):
        return table
    if table.source.kind not in (None, "lifetimes") or table.source.columns or table.dated_columns:
        return table
    others = [index for index in range(len(names)) if index not in pair]
    # Beside any other figures, such as an age or the bounds of an interval, these are counts.
    if is_word(names[pair[1]], "failed_ages") or not all(
        is_word(names[i], "row_number") and is_running_number(body.columns[i])
        for i in others
        if is_figure(body.columns[i]).any()
    ):
        return table
    ages = [body.columns[index] for index in pair]
    if not all(is_figure(cells).any() and not cells.equal_to("0").any() for cells in ages):
        return table
    if not (figures(ages[0]) > 1).any():  # they are flags
        return table
    totals = total_rows(body)
    rows, places = np.nonzero(np.column_stack([c.rows(~c.blank) & ~totals for c in ages]))
    units = {unit.name for index in pair if (unit := split_unit(names[index])[1])}
    if len(units) > 1:
        return table
    columns = [
        *(body.columns[index].take(rows) for index in others),
        Cells.join(ages).take(places * len(totals) + rows),
        Cells.of(["failed", "suspended"]).take(places),
    ]
    own_names = [*(names[i] for i in others), " ".join(["usage", *units]), "failed"]
    grid = replace(
        body, columns=columns, row_numbers=body.row_numbers[rows], widths=None, merged={},
        cell_numbers=np.array(pair)[places],
    )  # fmt: skip
    table.ledger.restart(grid.row_numbers)
    failed, survived = (quoted(names[index]) for index in pair)
    text = message("read_layouts.ages_in_two_columns", failed=failed, survived=survived)
    table.ledger.note("ages_in_two_columns", text, "warning")
    header = Header(own_names, table.header.first, table.header.last, is_rebuilt=True)
    return replace(table, body=grid, header=header, hint="lifetimes")


def find_bounds(table: Table) -> Table:
    if table.source.kind not in (None, "lifetimes") or table.dated_columns:
        return table
    if not table.source.kind and not table.mappings["life_intervals"].missing:
        return table
    table = _with_pair(table)
    mapping, columns = table.mappings["lifetimes"], table.body.columns
    if mapping.missing != ["failed"]:
        return table
    found = mapping.columns
    has_bounds = "usage_to" in found and (
        table.source.kind
        or _is_named(table, found["usage_to"])
        or has_open_bound(columns[found["usage_to"]])
    )
    if has_bounds or has_outcome_marks(columns[found["usage"]]):
        blank = Cells.constant("", len(table.body.row_numbers))
        return table.with_column("failed", message("read_layouts.from_bounds"), blank)
    return table


def _is_named(table: Table, index: int) -> bool:
    return is_word(table.header.names[index], "upper_bound")


def _with_pair(table: Table) -> Table:
    """Vague headers count in pairs: "lower" with "upper", and "start" with "stop"."""
    mapping, names = table.mappings["lifetimes"], table.header.names
    outcome = mapping.columns.get("failed")

    def pair(first: str, second: str) -> list[int]:
        found = [[i for i, name in enumerate(names) if is_word(name, w)] for w in (first, second)]
        indices = [own[0] for own in found if len(own) == 1]
        is_free = mapping.columns.get("usage") in (None, *indices)
        return (
            indices if len(indices) == 2 and is_free and "usage" not in table.source.columns else []
        )

    if bounds := pair("lower_bound", "upper_bound"):
        return table.with_roles(dict(zip(bounds, ("usage", "usage_to"), strict=True)))
    if ends := pair("life_start", "life_stop"):
        worded = outcome is not None and has_outcome_words(table.body.columns[outcome])
        if worded or has_open_bound(table.body.columns[ends[1]]):
            return table.with_roles(dict(zip(ends, ("usage", "usage_to"), strict=True)))
        if outcome is not None and not is_word(names[ends[0]], "range_start"):
            return table.with_roles(dict(zip(ends, ("entry", "usage"), strict=True)))
    return table

"""Life data whose headers and cells state bounds, in place of an age and an outcome."""

from ....messages import message
from ..cells.lives import has_open_bound, has_outcome_marks, has_outcome_words
from ..grid import Cells
from ..vocabulary import is_word
from .table import Table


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

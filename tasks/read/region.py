"""Reads one table of a sheet with the [[sources]] blocks that cover it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...messages import message
from ...schemas.errors import UnreadableFile
from ...schemas.settings.sources import Source
from .blocks import for_other_table, merged, parts_of
from .cells.parsed import AmbiguousConvention
from .grid import Grid, Indices
from .layouts.headers import Header, find_header
from .layouts.kinds import MissingColumns, Unrecognised
from .layouts.matrices import UnknownMeasure
from .layouts.plain import plain_table, table_as_it_is
from .layouts.regions import for_part
from .layouts.suggestions import (
    Trial,
    looks_like_log,
    suggest_columns,
    suggest_convention,
    what_is_missing,
)
from .layouts.table import Table
from .sheet import Sheet, skipped
from .tables import bare_layout, read_table
from .vocabulary import is_notes_or_summary

_TRIED_ROWS = 300
_NO_ROWS = np.zeros(0, int)
# Only the last part of a split table counts and reports the rows that no part took.
_REPORTED_LAST = (
    *("filtered_by_where", "totals_rows", "repeated_header", "title_rows"),
    *("group_rows", "footer_rows", "stray_cells"),
)


@dataclass(frozen=True)
class Region:
    """A table with its titles, in the file that the user knows as `file`."""

    grid: Grid
    file: str
    shares_sheet: bool

    def header_and_source(self, blocks: Sequence[Source]) -> tuple[Header, Source]:
        if self.shares_sheet:
            blocks = [for_part(block, self.grid) for block in blocks]
        header = find_header(self.grid, merged(blocks))
        return header, merged(blocks, header)

    def plain(self, blocks: Sequence[Source]) -> Table:
        header, source = self.header_and_source(blocks)
        return plain_table(self.grid, header, self.file, source, shares_sheet=self.shares_sheet)

    def as_it_is(self, blocks: Sequence[Source]) -> Table:
        header, source = self.header_and_source(blocks)
        return table_as_it_is(self.grid, header, self.file, source, shares_sheet=self.shares_sheet)


def read_regions(regions: Sequence[Region], sources: Sequence[Source]) -> list[Sheet]:
    """The tables of one sheet. Settings that plainly describe one are not applied to the rest."""
    general = [for_other_table(source) for source in sources]
    read = [read_region(region, sources) for region in regions]
    if general != list(sources):
        unaided = [read_region(region, general) for region in regions]
        kinds = {source.kind for source in sources if source.kind}
        are_meant = [
            bool(own[0].kind)
            and (not kinds or alone[0].kind in (*kinds, None) or _is_assumed(alone[0]))
            for own, alone in zip(read, unaided, strict=True)
        ]
        if any(are_meant):
            read = [a if meant else b for a, b, meant in zip(read, unaided, are_meant, strict=True)]
    return [sheet for sheets in read for sheet in sheets]


def _is_assumed(sheet: Sheet) -> bool:
    return any(notice.code in ("kind_assumed", "journal") for notice in sheet.notices)


def read_region(region: Region, sources: Sequence[Source]) -> list[Sheet]:
    """One sheet for each part into which the blocks split the table's rows."""
    sheets, taken = [], _NO_ROWS
    for blocks in parts_of(sources):
        if sheets:
            taken = np.concatenate([taken, _rows_taken(sheets[-1])])
            notices = tuple(n for n in sheets[-1].notices if n.code not in _REPORTED_LAST)
            sheets[-1] = replace(sheets[-1], rows_filtered=0, notices=notices)
        sheets.append(_read_part(region, blocks, taken))
        if not sheets[-1].kind:
            return sheets[-1:]
    return sheets


def _rows_taken(sheet: Sheet) -> Indices:
    tables = [table for table in (sheet.rows, sheet.rejected) if table is not None]
    return np.concatenate([table["row_number"].to_numpy() for table in tables])


def _read_part(region: Region, blocks: Sequence[Source], taken: Indices) -> Sheet:
    name, source = region.grid.sheet, merged(blocks)
    not_a_log = skipped(name, "not_a_log", message("read.not_a_log"))
    optional = region.shares_sheet or (name is not None and source.sheet is None)
    table = None
    try:
        sheet = read_table(table := region.plain(blocks), taken)
    except UnreadableFile as error:
        table = table or region.as_it_is(blocks)
        is_aside = optional and isinstance(error, Unrecognised) and not looks_like_log(table)
        sheet = not_a_log if is_aside else Sheet(name, None, None, problem=str(error))
        return _with_advice(sheet, error, table, partial(_try, region, blocks), region.file)
    # A summary that lists the machines would otherwise pass for their register.
    if optional and sheet.kind == "machines" and not source.kind:
        is_bare = region.shares_sheet and sheet.layout and len(sheet.layout.columns) == 1
        return not_a_log if is_bare or is_notes_or_summary(name or "") else sheet
    return sheet


def _with_advice(
    sheet: Sheet, error: UnreadableFile, table: Table, trial: Trial, file: str
) -> Sheet:
    sheet = replace(sheet, layout=bare_layout(table))
    if isinstance(error, AmbiguousConvention):
        suggestion = suggest_convention(table, file, trial)
        return replace(sheet, suggestion=suggestion, undecided=error.setting)
    if isinstance(error, MissingColumns) and sheet.problem:
        sheet = replace(sheet, problem=what_is_missing(table, error.mapping))
    if isinstance(error, Unrecognised) and not isinstance(error, UnknownMeasure):
        return replace(sheet, suggestion=suggest_columns(table, file, trial))
    return sheet


def _try(region: Region, blocks: Sequence[Source], block: Source) -> Sheet:
    """The first rows as they would be read with `block` pasted below the others."""
    head = replace(region, grid=region.grid.between(0, _TRIED_ROWS))
    try:
        return read_table(head.plain([*blocks, block]), _NO_ROWS)
    except AmbiguousConvention:
        raise
    except UnreadableFile as error:
        return Sheet(region.grid.sheet, None, None, problem=str(error))

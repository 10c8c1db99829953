"""Reads one file, in whatever format, into its sheets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ...messages import message
from ...schemas.errors import UnreadableFile
from ...schemas.inputs import EXAMPLES_MARK
from ...schemas.notice import Notice
from ...schemas.settings.sources import Source
from .blocks import merged
from .formats.machine_files import read_machine_file
from .formats.opening import open_sheets
from .grid import Grid
from .layouts.regions import split_tables
from .region import Region, read_region, read_regions
from .sheet import Sheet, skipped
from .summaries import sums_up_another


def read_file(path: Path, name: str, sources: Sequence[Source]) -> list[Sheet]:
    """The sheets of the file at `path`, which the user knows as `name` below logs/.

    Raises UnreadableFile if nothing in it can be used.
    """
    sheets = read_sheets(path, name, sources)
    if problem := file_problem(sheets):
        raise UnreadableFile(problem)
    return sheets


def file_problem(sheets: Sequence[Sheet]) -> str | None:
    """Why nothing in a file can be used, unless something can or the settings ignore it."""
    if any(sheet.kind for sheet in sheets):
        return None
    problems = [
        message("read.sheet_problem", sheet=s.name, problem=s.problem) if s.name else s.problem
        for s in sheets
        if s.problem
    ]
    codes = {notice.code for sheet in sheets for notice in sheet.notices}
    if problems or "ignored_by_settings" in codes:
        return " ".join(problems) or None
    if codes <= {"blank_sheet"}:
        return message("read.empty_file")
    return message("read.no_known_sheet")


def read_sheets(path: Path, name: str, sources: Sequence[Source]) -> list[Sheet]:
    """As `read_file`, but a file that cannot be used comes back as sheets that say why."""
    sources = [source for source in sources if source.covers(name)]
    whole = merged([source for source in sources if source.sheet is None])
    if whole.ignore and all(source.sheet is None for source in sources):
        return [_ignored(None)]
    if (from_machine := read_machine_file(path, name)) is not None:
        return from_machine
    try:
        loaders = open_sheets(path, whole)
    except UnreadableFile as error:
        return [Sheet(None, None, None, problem=str(error))]
    read = {sheet: _read_sheet(sheet, load, name, sources) for sheet, load in loaders.items()}
    # One machine's sheet may have too few dates to show their order, which the others do.
    orders = {s.layout.day_first for own in read.values() for s in own if s.layout} - {None}
    for sheet, own in read.items():
        if len(orders) == 1 and any(table.undecided == "day_first" for table in own):
            shown = Source(match="*", day_first=next(iter(orders)))
            first, *others = _read_sheet(sheet, loaders[sheet], name, [*sources, shown])
            read[sheet] = [
                _noting(first, "date_order_assumed", message("read.order_from_file")),
                *others,
            ]
    sheets = [table for own in read.values() for table in own]
    sheets = [
        skipped(s.name, "summary", message("read.summary")) if sums_up_another(s, sheets) else s
        for s in sheets
    ]
    for source in sources:
        if sheets and None not in loaders and not any(map(source.covers_sheet, loaders)):
            text = message("read.no_such_sheet", sheet=source.sheet)
            notice = Notice("no_such_sheet", text, "info" if source.ignore else "warning")
            sheets[0] = replace(sheets[0], notices=(*sheets[0].notices, notice))
    return sheets


def _ignored(sheet: str | None) -> Sheet:
    return skipped(sheet, "ignored_by_settings", message("read.ignored_by_settings"))


def _noting(sheet: Sheet, code: str, text: str) -> Sheet:
    return replace(sheet, notices=(*sheet.notices, Notice(code, text, "info", sheet=sheet.name)))


def _read_sheet(
    sheet: str | None, load: Callable[[], Grid], name: str, sources: Sequence[Source]
) -> list[Sheet]:
    sources = [source for source in sources if source.covers_sheet(sheet)]
    if merged(sources).ignore:
        return [_ignored(sheet)]
    try:
        grid = load()
        grid = grid.take(grid.filled_rows())
        if not len(grid.row_numbers):
            return [skipped(sheet, "blank_sheet", message("read.blank_sheet"))]
        if grid.row(0)[0] == EXAMPLES_MARK:
            return [skipped(sheet, "examples", message("read.examples"))]
        grids = split_tables(grid, name, merged(sources))
        if len(grids) == 1:
            return read_region(Region(grids[0], name, shares_sheet=False), sources)
        first, *others = read_regions([Region(g, name, shares_sheet=True) for g in grids], sources)
        text = message("read.several_tables", count=len(grids))
        return [_noting(first, "several_tables", text), *others]
    except UnreadableFile as error:
        return [Sheet(sheet, None, None, problem=str(error))]
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        # A bug that one sheet sets off must not stop the other files.
        problem = message("read.internal_error", error=repr(error))
        return [Sheet(sheet, None, None, problem=problem)]

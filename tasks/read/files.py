"""Reads one file, in whatever format, into its sheets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...messages import message
from ...schemas.errors import UnreadableFile
from ...schemas.notice import Notice
from ...schemas.settings.sources import Source
from .cells.parsed import AmbiguousConvention
from .formats.machine_files import read_machine_file
from .formats.opening import open_sheets
from .grid import Grid, Indices
from .layouts.headers import find_header
from .layouts.kinds import Unrecognised, hinted_kind
from .layouts.suggestions import looks_like_log, suggest_columns, suggest_convention
from .sheet import Sheet
from .tables import bare_layout, read_table
from .vocabulary import is_notes_or_summary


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
    whole = _merged([source for source in sources if source.sheet is None])
    if whole.ignore and all(source.sheet is None for source in sources):
        return [_ignored(None)]
    if (from_machine := read_machine_file(path, name)) is not None:
        return from_machine
    try:
        loaders = open_sheets(path, whole)
    except UnreadableFile as error:
        return [Sheet(None, None, None, problem=str(error))]
    sheets = []
    for sheet, load in loaders.items():
        own = [source for source in sources if source.covers_sheet(sheet)]
        try:
            sheets += [_ignored(sheet)] if _merged(own).ignore else _read_sheet(load, name, own)
        except UnreadableFile as error:
            sheets.append(Sheet(sheet, None, None, problem=str(error)))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # A bug that one sheet sets off must not stop the other files.
            problem = message("read.internal_error", error=repr(error))
            sheets.append(Sheet(sheet, None, None, problem=problem))
    for source in sources:
        if sheets and None not in loaders and not any(map(source.covers_sheet, loaders)):
            text = message("read.no_such_sheet", sheet=source.sheet)
            notice = Notice("no_such_sheet", text, "info" if source.ignore else "warning")
            sheets[0] = replace(sheets[0], notices=(*sheets[0].notices, notice))
    return sheets


def _merged(sources: Sequence[Source]) -> Source:
    """One block in which each key comes from the first block that sets it."""
    settings = {}
    for source in reversed(sources):
        settings |= {key: getattr(source, key) for key in source.model_fields_set}
    return Source(match="*").model_copy(update=settings)


def _skipped(sheet: str | None, code: str, text: str) -> Sheet:
    return Sheet(sheet, None, None, notices=(Notice(code, text, "info", sheet=sheet),))


def _ignored(sheet: str | None) -> Sheet:
    return _skipped(sheet, "ignored_by_settings", message("read.ignored_by_settings"))


def _read_sheet(load: Callable[[], Grid], name: str, sources: list[Source]) -> list[Sheet]:
    grid = load()
    grid = grid.take(grid.filled_rows())
    if not len(grid.row_numbers):
        return [_skipped(grid.sheet, "blank_sheet", message("read.blank_sheet"))]
    # Several blocks with a kind and a filter split the sheet. Each reads its part from the rows
    # that the earlier ones left.
    filtered = [source for source in sources if source.where and source.kind]
    general = [source for source in sources if source not in filtered]
    blocks = [[own, *general] for own in filtered] if len(filtered) > 1 else [sources]
    sheets, taken = [], np.zeros(0, int)
    for source in map(_merged, blocks):
        if sheets:
            taken = np.concatenate([taken, _rows_taken(sheets[-1])])
            sheets[-1] = _without_filtered(sheets[-1])
        sheets.append(_read_part(grid, name, source, taken))
        if not sheets[-1].kind:
            return sheets[-1:]
    return sheets


def _rows_taken(sheet: Sheet) -> Indices:
    tables = [table for table in (sheet.rows, sheet.rejected) if table is not None]
    return np.concatenate([table["row_number"].to_numpy() for table in tables])


def _without_filtered(sheet: Sheet) -> Sheet:
    """Only the last part of a split sheet counts and reports the rows that no part took."""
    reported_later = ("filtered_by_where", "totals_rows", "repeated_header", "title_rows")
    notices = tuple(notice for notice in sheet.notices if notice.code not in reported_later)
    return replace(sheet, rows_filtered=0, notices=notices)


def _read_part(grid: Grid, name: str, source: Source, taken: Indices) -> Sheet:
    header, hint = find_header(grid, source), hinted_kind(name, grid.sheet)
    not_a_log = _skipped(grid.sheet, "not_a_log", message("read.not_a_log"))
    optional = grid.sheet is not None and source.sheet is None
    try:
        sheet = read_table(grid, header, hint, source, taken)
    except UnreadableFile as error:
        sheet = Sheet(grid.sheet, None, None, problem=str(error))
        suggestion = None
        if isinstance(error, Unrecognised):
            suggestion = suggest_columns(grid, header, name, hint, source)
            if optional and not looks_like_log(grid, header):
                sheet = not_a_log
        elif isinstance(error, AmbiguousConvention):
            suggestion = suggest_convention(grid, name, error.setting)
        return replace(sheet, layout=bare_layout(grid, header), suggestion=suggestion)
    # A summary sheet that lists the machines would otherwise pass for their register.
    if (
        optional
        and sheet.kind == "machines"
        and not source.kind
        and is_notes_or_summary(grid.sheet or "")
    ):
        return not_a_log
    return sheet

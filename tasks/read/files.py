"""Reads one file, in whatever format, into its sheets."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from python_calamine import PasswordError

from ...schemas.errors import UnreadableFile
from ...schemas.notice import Notice
from ...schemas.settings.sources import Source
from . import limits
from .cells.grid import Grid, Indices
from .formats.delimited import read_delimited
from .formats.parquet import read_parquet
from .formats.workbooks import Workbook
from .layouts.headers import find_header
from .layouts.kinds import Unrecognised, hinted_kind
from .layouts.suggestions import looks_like_log, suggest_columns, suggest_convention
from .sheet import Sheet
from .tables import bare_layout, read_table
from .vocabulary import is_aside

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EMPTY = "It is empty. Fill it in, or delete it."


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
    problems = [f'Sheet "{s.name}": ' * bool(s.name) + s.problem for s in sheets if s.problem]
    codes = {notice.code for sheet in sheets for notice in sheet.notices}
    if problems or "ignored_by_settings" in codes:
        return " ".join(problems) or None
    if codes <= {"blank_sheet"}:
        return _EMPTY
    return (
        "None of its sheets is a log of a known kind. Give kind and columns in a [[sources]] "
        "block, or ignore = true; `fieldready check` writes a block to start from."
    )


def read_sheets(path: Path, name: str, sources: Sequence[Source]) -> list[Sheet]:
    """As `read_file`, but a file that cannot be used comes back as sheets that say why."""
    sources = [source for source in sources if source.covers(name)]
    whole = _merged([source for source in sources if source.sheet is None])
    if whole.ignore and all(source.sheet is None for source in sources):
        return [_ignored(None)]
    try:
        with _opening():
            loaders = _loaders(path, whole)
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
            # A form that nobody foresaw must not stop the other files.
            problem = f"fieldready failed on it ({error!r}). Save it as plain CSV, and report this."
            sheets.append(Sheet(sheet, None, None, problem=problem))
    for source in sources:
        if sheets and None not in loaders and not any(map(source.covers_sheet, loaders)):
            message = f'It has no sheet "{source.sheet}", which [[sources]] names.'
            notice = Notice("no_such_sheet", message, "info" if source.ignore else "warning")
            sheets[0] = replace(sheets[0], notices=(*sheets[0].notices, notice))
    return sheets


def _loaders(path: Path, source: Source) -> dict[str | None, Callable[[], Grid]]:
    size = path.stat().st_size
    limits.refuse_above(limits.FILE_BYTES, size, "bytes", "Split it by season")
    with path.open("rb") as file:
        signature = file.read(4)
    if signature in _WORKBOOK_SIGNATURES:
        book = Workbook(path)
        return {sheet: partial(book.grid, sheet) for sheet in book.sheet_names}
    if signature == b"PAR1":
        return {None: partial(read_parquet, path)}
    return {None: partial(read_delimited, path, source)}


@contextmanager
def _opening() -> Iterator[None]:
    """Turns whatever a format's library makes of a damaged file into a plain message."""
    try:
        yield
    except PasswordError:
        raise UnreadableFile("It is locked with a password. Save a copy without one.") from None
    except (UnreadableFile, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise UnreadableFile(
            f"It is damaged, or was not copied to its end ({detail}). Save or copy it again."
        ) from error


def _merged(sources: Sequence[Source]) -> Source:
    """One block in which each key comes from the first block that sets it."""
    settings = {}
    for source in reversed(sources):
        settings |= {key: getattr(source, key) for key in source.model_fields_set}
    return Source(match="*").model_copy(update=settings)


def _aside(sheet: str | None, code: str, message: str) -> Sheet:
    return Sheet(sheet, None, None, notices=(Notice(code, message, "info", sheet=sheet),))


def _ignored(sheet: str | None) -> Sheet:
    return _aside(sheet, "ignored_by_settings", "It was left unread, as [[sources]] asks.")


def _read_sheet(load: Callable[[], Grid], name: str, sources: list[Source]) -> list[Sheet]:
    with _opening():
        grid = load()
    grid.check_limits()
    grid = grid.take(grid.filled_rows())
    if not len(grid.row_numbers):
        return [_aside(grid.sheet, "blank_sheet", "The sheet is blank.")]
    # Blocks with a kind and a filter share the rows: each takes its own from what is left.
    shares = [source for source in sources if source.where and source.kind]
    general = [source for source in sources if source not in shares]
    blocks = [[share, *general] for share in shares] if len(shares) > 1 else [sources]
    sheets, taken = [], np.zeros(0, int)
    for source in map(_merged, blocks):
        if sheets:
            taken = np.concatenate([taken, _rows_taken(sheets[-1])])
            sheets[-1] = _without_filtered(sheets[-1])
        sheets.append(_read_share(grid, name, source, taken))
        if not sheets[-1].kind:
            return sheets[-1:]
    return sheets


def _rows_taken(sheet: Sheet) -> Indices:
    tables = [table for table in (sheet.rows, sheet.rejected) if table is not None]
    return np.concatenate([table["row_number"].to_numpy() for table in tables])


def _without_filtered(sheet: Sheet) -> Sheet:
    """The last share of a sheet counts, and tells of, the rows that no share took."""
    told_later = ("filtered_by_where", "totals_rows", "repeated_header", "title_rows")
    notices = tuple(notice for notice in sheet.notices if notice.code not in told_later)
    return replace(sheet, rows_filtered=0, notices=notices)


def _read_share(grid: Grid, name: str, source: Source, taken: Indices) -> Sheet:
    header, hint = find_header(grid, source), hinted_kind(name, grid.sheet)
    aside = _aside(grid.sheet, "not_a_log", "The sheet does not look like a log, and was not read.")
    optional = grid.sheet is not None and source.sheet is None
    try:
        sheet = read_table(grid, header, hint, source, taken)
    except UnreadableFile as error:
        sheet = Sheet(grid.sheet, None, None, problem=str(error))
        if isinstance(error, Unrecognised):
            suggestion = suggest_columns(grid, header, name, hint, source)
            if optional and not looks_like_log(grid, header):
                sheet = aside
        else:
            suggestion = suggest_convention(grid, name, str(error))
        return replace(sheet, layout=bare_layout(grid, header), suggestion=suggestion)
    # A summary by machine has all that a register needs.
    if optional and sheet.kind == "machines" and not source.kind and is_aside(grid.sheet or ""):
        return aside
    return sheet

"""`fieldready check`: how each file would be read. It stores nothing."""

from collections.abc import Sequence
from pathlib import Path

from ..schemas.errors import UsageError
from ..schemas.settings import Settings
from ..tasks.read.files import file_problem, read_sheets
from ..tasks.read.sheet import Layout, Sheet
from .terminal import say, show_table

_SHOWN_REJECTIONS = 10
_DELIMITER_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}


def check_files(files: Sequence[Path], settings: Settings, logs: Path) -> int:
    """Prints the account of each file. Returns 3 if a row or a file would be rejected, else 0."""
    for path in files:
        if not path.is_file():
            cause = "is a folder. Name the files in it" if path.is_dir() else "does not exist"
            raise UsageError(f"{path} {cause}.")
    clean = [_check_file(path, _name(path, logs), settings) for path in files]
    return 0 if all(clean) else 3


def _name(path: Path, logs: Path) -> str:
    # Unresolved first, so that a link in logs/ keeps the name that a run knows it by.
    for file, folder in ((path.absolute(), logs.absolute()), (path.resolve(), logs.resolve())):
        if file.is_relative_to(folder) and ".." not in (below := file.relative_to(folder)).parts:
            return below.as_posix()
    return path.name


def _check_file(path: Path, name: str, settings: Settings) -> bool:
    sheets = read_sheets(path, name, settings.sources)
    problem = file_problem(sheets)
    for sheet in sheets:
        say(f'{name}, sheet "{sheet.name}"' if sheet.name else name, "bold")
        _show_sheet(sheet)
        if sheet.suggestion and (sheet.problem or problem):
            say("To read it, check this block and add it to fieldready.toml:\n")
            say(sheet.suggestion)
        say()
    if problem and not any(sheet.problem for sheet in sheets):
        say(f"{name} would be rejected. {problem}\n", "red")
    return not problem and not any(sheet.problem or len(sheet.rejected) for sheet in sheets)


def _show_sheet(sheet: Sheet) -> None:
    if sheet.layout:
        say(_describe(sheet.layout))
    if sheet.problem:
        say(f"It would be rejected. {sheet.problem}", "red")
    if sheet.rows is not None and sheet.layout:
        say(f"Kind: {sheet.kind}")
        show_table(["column", "header", "read as"], sheet.layout.columns)
        accepted, rejected, filtered = len(sheet.rows), len(sheet.rejected), sheet.rows_filtered
        say(
            f"Rows: {accepted + rejected + filtered:,} read = {accepted:,} accepted + "
            f"{rejected:,} rejected + {filtered:,} filtered out"
        )
        if rejected:
            shown = sheet.rejected.slice(0, _SHOWN_REJECTIONS).to_pylist()
            title = "Rejected:" if rejected == len(shown) else f"The first {len(shown)} rejected:"
            show_table(["row", "column", "value", "reason"], [[*r.values()] for r in shown], title)
    for notice in sheet.notices:
        warning = notice.level == "warning"
        place = f" (row {notice.row_number})" if notice.row_number else ""
        say(f"{'Warning' if warning else 'Note'}{place}: {notice.message}", "yellow" * warning)


def _describe(layout: Layout) -> str:
    parts = [f"Format: {layout.format}"]
    if layout.encoding:
        parts.append(layout.encoding)
    if delimiter := layout.delimiter:
        parts.append(f"separated by {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}")
    if layout.header_row:
        parts.append(f"header in row {layout.header_row}")
    return ", ".join(parts)

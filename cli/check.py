"""`fieldready check`: how each file would be read. It stores nothing."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from ..messages import message
from ..schemas.errors import UsageError
from ..schemas.questions import Answer, ranked
from ..schemas.settings import Settings
from ..schemas.settings.sources import Source
from ..tasks.read.files import file_problem, read_sheets
from ..tasks.read.sheet import Sheet, SheetForm
from ..tasks.read.suggestions import Suggestion, suggest
from .task_data import named_file
from .terminal import headings, say, show_table

_SHOWN_REJECTIONS = 10
_SHOWN_ROWS = 5
_DELIMITER_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}


def check_files(
    files: Sequence[Path],
    settings: Settings,
    logs: Path,
    answers: Sequence[Answer] = (),
    form: Literal["text", "json"] = "text",
) -> int:
    """Prints the account of each file. Returns 3 if a row or a file would be rejected, else 0."""
    files = list(map(named_file, files))
    for path in files:
        if not path.is_file():
            raise UsageError(message("check.no_such_file", path=path))
    accounts, is_clean = [], True
    for path in files:
        name = _name(path, logs)
        sheets = read_sheets(path, name, settings.sources, answers)
        is_clean &= not (file_problem(sheets) or any(s.problem or len(s.rejected) for s in sheets))
        if form == "json":
            accounts += [_account(name, sheet) for sheet in sheets]
        else:
            _show_file(path, name, sheets, settings.sources, answers)
    if form == "json":
        print(json.dumps(accounts, indent=2))
    return 0 if is_clean else 3


def _account(file: str, sheet: Sheet) -> dict[str, Any]:
    """One table as JSON gives it. Its `plan` is a [[sources]] block."""
    return {
        "file": file,
        "sheet": sheet.name,
        "kind": sheet.kind,
        "problem": sheet.problem,
        "plan": sheet.plan and sheet.plan.model_dump(exclude_unset=True, exclude_none=True),
        "decisions": list(map(asdict, sheet.decisions)),
        "questions": ranked(sheet.questions, ()),
        "rows_accepted": len(sheet.rows or ()),
        "rows_rejected": len(sheet.rejected),
        "rows_filtered": sheet.rows_filtered,
        "notices": [asdict(notice) | {"file": file} for notice in sheet.notices],
    }


def _name(path: Path, logs: Path) -> str:
    # Unresolved first, so that a link in logs/ keeps the name that a run knows it by.
    for file, folder in ((path.absolute(), logs.absolute()), (path.resolve(), logs.resolve())):
        if file.is_relative_to(folder) and ".." not in (below := file.relative_to(folder)).parts:
            return below.as_posix()
    return path.name


def _show_file(
    path: Path, name: str, sheets: list[Sheet], sources: Sequence[Source], answers: Sequence[Answer]
) -> None:
    def trial(block: Source) -> Sheet:
        again = read_sheets(path, name, [*sources, block], answers)
        place = block.sheet, block.table
        return next(
            (own for own in again if own.plan and (own.plan.sheet, own.plan.table) == place),
            again[0],
        )

    problem = file_problem(sheets)
    for sheet in sheets:
        say(message("check.sheet", file=name, sheet=sheet.name) if sheet.name else name, "bold")
        _show_sheet(sheet)
        if not (sheet.problem or problem):
            for question in sheet.questions:
                say(message("check.question", text=question.text, assumed=question.assumed))
        elif suggestion := suggest(sheet, trial):
            _show_suggestion(suggestion)
        say()
    if problem and not any(sheet.problem for sheet in sheets):
        say(message("check.file_rejected", file=name, problem=problem) + "\n", "red")


def _show_suggestion(suggestion: Suggestion) -> None:
    sheet = suggestion.outcome
    if suggestion.rivals:
        _show_choices([suggestion, *suggestion.rivals])
        return
    if sheet:
        _show_first_rows(sheet, message("check.tried", kind=sheet.kind))
    say(message("check.suggestion" if sheet else "check.choices") + "\n")
    say(suggestion.block)


def _show_choices(choices: Sequence[Suggestion]) -> None:
    titles = [message("check.choice", number=n + 1) for n in range(len(choices))]
    for title, choice in zip(titles, choices, strict=True):
        if choice.outcome:
            _show_first_rows(choice.outcome, title)
    say(message("check.rival_blocks"))
    for title, choice in zip(titles, choices, strict=True):
        say(f"\n# {title}\n{choice.block}")


def _show_first_rows(sheet: Sheet, title: str) -> None:
    if sheet.rows and sheet.form:
        names = [name for name, _, _ in sheet.form.columns]
        rows = sheet.rows.slice(0, _SHOWN_ROWS).to_pylist()
        cells = [[row["row_number"], *(row[name] for name in names)] for row in rows]
        show_table([*headings("row"), *names], cells, title)


def _show_sheet(sheet: Sheet) -> None:
    if sheet.form:
        say(_describe(sheet.form))
    if sheet.problem:
        say(message("check.sheet_rejected", problem=sheet.problem), "red")
    if sheet.rows is not None and sheet.form:
        say(message("check.kind", kind=sheet.kind))
        if any(header for _, header, _ in sheet.form.columns):
            show_table(headings("column", "header", "read_as"), sheet.form.columns)
        else:  # a machine's own file has no headers
            _show_first_rows(sheet, message("check.first_rows"))
        accepted, rejected, filtered = len(sheet.rows), len(sheet.rejected), sheet.rows_filtered
        say(
            message(
                "check.rows",
                read=accepted + rejected + filtered,
                accepted=accepted,
                rejected=rejected,
                filtered=filtered,
            )
        )
        if rejected:
            shown = sheet.rejected.slice(0, _SHOWN_REJECTIONS).to_pylist()
            title = (
                message("check.all_rejected")
                if rejected == len(shown)
                else message("check.first_rejected", count=len(shown))
            )
            headers = headings("row", "column", "value", "reason")
            show_table(headers, [[*r.values()] for r in shown], title)
    for notice in sheet.notices:
        warning = notice.level == "warning"
        label = "warning" if warning else "note"
        code = f"check.in_row.{label}" if notice.row_number else f"check.in_sheet.{label}"
        say(message(code, row=notice.row_number, text=notice.message), "yellow" * warning)


def _describe(form: SheetForm) -> str:
    parts = [
        message("check.text_format")
        if form.format == "text"
        else message("check.format", name=form.format)
    ]
    if form.encoding:
        parts.append(form.encoding)
    if name := _DELIMITER_NAMES.get(form.delimiter or ""):
        parts.append(message(f"check.separated_by.{name}"))
    elif form.delimiter:
        parts.append(message("check.other_delimiter", delimiter=repr(form.delimiter)))
    if form.header_row:
        parts.append(message("check.header_row", row=form.header_row))
    return ", ".join(parts)

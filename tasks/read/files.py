"""Reads one file, in whatever format: detects the plan of each table, and applies it."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...messages import message
from ...schemas.errors import UnreadableFile
from ...schemas.inputs import EXAMPLES_MARK, INPUTS
from ...schemas.questions import NONE, YES_NO, Answer, Question
from ...schemas.settings.sources import Source
from .apply.lines import NO_ROWS, apply
from .cells.parsed import AmbiguousConvention
from .detect.asking import GUESSED, KIND, WAITING, ask, value_question
from .detect.plans import Detection, detect
from .detect.summaries import settle_summaries
from .formats.machine_files import read_machine_file
from .formats.opening import open_sheets
from .grid import Grid, Indices
from .others import Others, learnt_from, together
from .overrides import headers_key, merged
from .sheet import Sheet, refused, skipped
from .wording import notice

_SAMPLED_ROWS = 12  # from each end of a table
_ASKED_VALUES = 8  # of one table
_CONVENTIONS = {"day_first": YES_NO, "decimal": (",", ".")}
# Only the last part of a split table counts and reports the rows that no part took.
_REPORTED_LAST = (
    *("filtered_by_where", "totals_rows", "repeated_header", "title_rows"),
    *("group_rows", "footer_rows", "stray_cells"),
)
_NO_OTHERS = Others()

Earlier = dict[object, tuple[object, list[Sheet]]]
"""The last reading of each sheet of one file, with what it was read with. `read_sheets` fills it.

Given it again, for the same bytes, name and language, it reads only what a change bears on.
"""


def file_problem(sheets: Sequence[Sheet]) -> str | None:
    """Why nothing in a file can be used, unless something can or the user has it ignored."""
    if any(sheet.kind for sheet in sheets):
        return None
    problems = [
        message("read.sheet_problem", sheet=s.name, problem=s.problem) if s.name else s.problem
        for s in sheets
        if s.problem
    ]
    codes = {notice.code for sheet in sheets for notice in sheet.notices}
    if problems or codes & {"ignored_by_settings", "ignored_by_answer"}:
        return " ".join(problems) or None
    if codes <= {"blank_sheet"}:
        return message("read.empty_file")
    return message("read.no_known_sheet")


def read_sheets(
    path: Path,
    name: str,
    sources: Sequence[Source],
    answers: Sequence[Answer] = (),
    others: Others = _NO_OTHERS,
    earlier: Earlier | None = None,
) -> list[Sheet]:
    """The tables of the file at `path`, which the user knows as `name` below logs/.

    One that cannot be used comes back as a sheet that says why.
    """
    sources = [source for source in sources if source.covers(name)]
    whole = merged([source for source in sources if source.sheet is None and not source.table])
    if whole.ignore and all(source.sheet is None for source in sources):
        return [skipped(None, "ignored_by_settings")]
    try:
        if (from_machine := read_machine_file(path, name)) is not None:
            return from_machine
        loaders = open_sheets(path, merged([source for source in sources if source.sheet is None]))
    except UnreadableFile as error:
        return [refused(None, error)]
    reader = _SheetReader(name, sources, answers, others, {} if earlier is None else earlier)
    read = {sheet: reader.read(sheet, load) for sheet, load in loaders.items()}
    if unsure := [sheet for sheet, own in read.items() if any(one.needs_others for one in own)]:
        learnt = (learnt_from(table) for own in read.values() for table in own)
        if (shown := together(learnt, one_file=True)) != _NO_OTHERS:
            reader = replace(reader, others=together([others, shown]))
            read |= {sheet: reader.read(sheet, loaders[sheet]) for sheet in unsure}
    sheets = settle_summaries([table for own in read.values() for table in own], name)
    for source in sources:
        if sheets and None not in loaders and not any(map(source.covers_sheet, loaders)):
            level = "info" if source.ignore else "warning"
            sheets[0] = sheets[0].noting(notice("read.no_such_sheet", level, sheet=source.sheet))
    return sheets


@dataclass(frozen=True)
class _SheetReader:
    file: str
    sources: Sequence[Source]
    answers: Sequence[Answer]
    others: Others
    earlier: Earlier

    def read(self, sheet: str | None, load: Callable[[], Grid]) -> list[Sheet]:
        sources = [source for source in self.sources if source.covers_sheet(sheet)]
        blocks = [source.model_dump_json(exclude_unset=True) for source in sources]
        given = blocks, [own for own in self.answers if own.headers], self.others
        slot = sheet, self.others == _NO_OTHERS  # an unsure sheet is read both ways
        if slot not in self.earlier or self.earlier[slot][0] != given:
            self.earlier[slot] = given, self._tables(sheet, load, sources)
        return self.earlier[slot][1]

    def _tables(
        self, sheet: str | None, load: Callable[[], Grid], sources: list[Source]
    ) -> list[Sheet]:
        if merged([source for source in sources if not (source.table or source.range)]).ignore:
            return [skipped(sheet, "ignored_by_settings")]
        try:
            grid = load().without_blank_rows()
            if not len(grid.row_numbers):
                return [skipped(sheet, "blank_sheet")]
            if grid.row(0)[0] == EXAMPLES_MARK:
                return [skipped(sheet, "examples")]
            tables = detect(grid, self.file, sources, self.answers, self.others)
            first, *others = [own for parts in tables for own in self._parts(grid, parts)]
        except UnreadableFile as error:
            return [refused(sheet, error)]
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # A bug that one sheet sets off must not stop the other files.
            return [refused(sheet, message("read.internal_error", error=repr(error)))]
        if len(tables) > 1 or (others and first.plan and first.plan.also_holds):
            several = notice("read.several_tables", count=max(len(tables), 2))
            first = first.noting(replace(several, sheet=sheet))
        return [first, *others]

    def _parts(self, grid: Grid, parts: list[Detection]) -> list[Sheet]:
        """Each part of a table reads from the rows that the earlier ones left."""
        sheets, taken = [], NO_ROWS
        for found in parts:
            if sheets:
                last = sheets[-1]
                read = (own for own in (last.rows, last.rejected) if own is not None)
                taken = np.concatenate([taken, *(own["row_number"].to_numpy() for own in read)])
                notices = tuple(own for own in last.notices if own.code not in _REPORTED_LAST)
                sheets[-1] = replace(last, rows_filtered=0, notices=notices)
            sheets += self._applied(grid, found, taken)
            if not sheets[-1].kind:
                return sheets[-1:]
        return sheets

    def _applied(self, grid: Grid, found: Detection, taken: Indices) -> list[Sheet]:
        plan, sheets = found.plan, [Sheet(grid.sheet, None, None, problem=found.problem)]
        if code := found.skipped or (plan.summary and "summary"):
            sheets = [skipped(grid.sheet, code)]
        elif not found.problem:
            try:
                sheets = apply(grid, plan, self.file, taken)
            except AmbiguousConvention as error:
                return self._with_convention(grid, found, taken, error)
            except UnreadableFile as error:
                sheets = [refused(grid.sheet, error)]
        first, *others = sheets
        if all(own.spelling.items() <= first.spelling.items() for own in others):
            plan = plan.model_copy(update=first.spelling)
        n_rows = len(grid.row_numbers if first.rows is None else first.rows) + len(first.rejected)
        asked = [replace(own, rows_at_stake=own.rows_at_stake * n_rows) for own in found.questions]
        asked += [question for own in sheets for question in _unread_values(own)]
        asked = [replace(own, headers=found.headers, source_file=self.file) for own in asked]
        notices = [replace(own, sheet=grid.sheet) for own in found.notices if first.kind]
        first = replace(
            first,
            notices=(*notices, *first.notices),
            form=first.form or found.form,
            preview=found.preview,
            decisions=tuple(found.decisions(plan)),
            sample=_sample(grid, found),
            questions=tuple(asked),
        )
        shared = {"plan": plan, "headers": found.headers, "needs_others": found.needs_others}
        return [replace(own, **shared) for own in (first, *others)]

    def _with_convention(
        self, grid: Grid, found: Detection, taken: Indices, error: AmbiguousConvention
    ) -> list[Sheet]:
        """A table whose cells can be read two ways follows other tables like it, or else waits."""
        orders = self.others.day_first
        order = orders.get("", orders.get(headers_key(found.headers)))
        if error.setting == "day_first" and order is not None and found.plan.day_first is None:
            notices = (*found.notices, notice("read.date_order_assumed"))
            plan = found.plan.model_copy(update={"day_first": order})
            found = replace(found, plan=plan, notices=notices, needs_others=True)
            return self._applied(grid, found, taken)
        text = message(f"questions.fact.{error.setting}", value=error.example)
        question = ask("fact", [error.setting], _CONVENTIONS[error.setting], None, text, WAITING)
        waiting = replace(found, problem=str(error), questions=(question,), needs_others=True)
        return self._applied(grid, waiting, taken)


def _sample(grid: Grid, found: Detection) -> tuple[str, ...]:
    """Marks by which another version of the table is known, however either is read."""
    if not found.form:
        return ()
    below = (found.form.header_row or 0) + (found.plan.header_rows or 1)
    first, end = int(np.searchsorted(grid.row_numbers, below)), len(grid.row_numbers)
    starts = {first, max(first, end - _SAMPLED_ROWS)}
    rows = (row for start in starts for row in grid.head(_SAMPLED_ROWS, start))
    key = headers_key(found.headers)
    return tuple(sorted({f"{zlib.crc32(ascii([key, row]).encode()):x}" for row in rows}))


def _unread_values(sheet: Sheet) -> Iterator[Question]:
    """One question for all the rows that hold a word which could not be read."""
    columns = {column.name: column for column in INPUTS[sheet.kind].columns} if sheet.kind else {}
    headers = {role: header for role, header, _ in sheet.form.columns} if sheet.form else {}
    commonest = sorted(sheet.unread_values.items(), key=lambda pair: -pair[1])[:_ASKED_VALUES]
    for (role, text), n_rows in commonest:
        choices = YES_NO if columns[role].type == "boolean" else columns[role].choices
        weight = KIND if columns[role].required else GUESSED / 2
        yield value_question(role, headers[role], text, choices, NONE, weight * n_rows)

"""Finds a workbook's tables that sum up its other tables, so that no work counts twice."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import pyarrow as pa

from ....messages import message
from ....schemas.inputs import WORK_COLUMNS
from ....schemas.questions import IGNORE, Decision
from ..grid import pc
from ..sheet import Sheet, skipped
from ..vocabulary import is_notes_or_summary
from ..wording import notice
from .asking import KIND, ask

_AGREEMENT = 0.02


class _Work(NamedTuple):
    """One row's work in one measure. `place` is its table's among the file's."""

    first: date
    last: date
    amount: float
    place: int
    row: int
    measure: str
    machine: str


def settle_summaries(sheets: Sequence[Sheet], file: str) -> list[Sheet]:
    """Only a table that takes its dates from its headers or title can be a summary."""
    settled = list(sheets)
    places = [place for place, sheet in enumerate(sheets) if _is_dated_by_headings(sheet)]
    by_table = [list(_work(sheet, place)) for place, sheet in enumerate(sheets if places else ())]
    by_subject: dict[tuple[str, str], list[_Work]] = defaultdict(list)
    for own in sorted(own for table in by_table for own in table):
        by_subject[own.machine, own.measure].append(own)
    for place in places:
        sheet = sheets[place]
        is_named = is_notes_or_summary(sheet.name or "")
        held = {
            own: _within(by_subject[own.machine, own.measure], own, is_named)
            for own in by_table[place]
        }
        if held and all(held.values()):
            gaps = ((abs(inner - own.amount), own.amount) for own, inner in held.items())
            is_whole = sum(gap <= 0.51 + _AGREEMENT * n for gap, n in gaps) >= 0.9 * len(held)
            settled[place] = _as_summary(sheet) if is_whole else _in_part(sheet, held, file)
        elif is_named and any(_is_log_like(other, sheet) for other in sheets):
            settled[place] = _in_part(sheet, held, file) if held else _as_summary(sheet)
        elif any(held.values()):
            settled[place] = _in_part(sheet, held, file)
    return settled


def _is_dated_by_headings(sheet: Sheet) -> bool:
    plan = sheet.plan
    is_inferred = plan and (plan.layout in ("periods", "machines") or "date" in plan.constants)
    return bool(sheet.rows and plan and is_inferred and not plan.also_holds)


def _is_log_like(other: Sheet, sheet: Sheet) -> bool:
    is_log = not is_notes_or_summary(other.name or "")
    return other.kind == sheet.kind and bool(other.rows) and is_log


def _work(sheet: Sheet, place: int) -> Iterator[_Work]:
    if not (rows := sheet.rows) or sheet.kind != "operations":
        return
    for measure in (own for own in WORK_COLUMNS.values() if rows[own].null_count < len(rows)):
        days = pc.coalesce(rows["date_from"], rows["date"]), rows["date"]
        columns = (own.to_pylist() for own in (*days, rows[measure], rows["machine_id"]))
        for row, (first, last, amount, machine) in enumerate(zip(*columns, strict=True)):
            if amount:
                yield _Work(first, last, amount, place, row, measure, machine)


def _within(work: list[_Work], period: _Work, or_same: bool) -> float:
    """The work of other tables in shorter periods within this one, or else in the same period."""
    finer = same = 0.0
    for index in range(bisect_left(work, period[:1]), len(work)):
        if (own := work[index]).first > period.last:
            break
        if own.place != period.place and own[:2] == period[:2]:
            same += own.amount
        elif own.place != period.place and own.last <= period.last:
            finer += own.amount
    return finer or same * or_same


def _decided(sheet: Sheet, *, is_summary: bool) -> Sheet:
    value, other = ("true", "false") if is_summary else ("false", "true")
    plan = sheet.plan and sheet.plan.model_copy(update={"summary": is_summary})
    decisions = (*sheet.decisions, Decision("summary", value, "cells", (other,)))
    return replace(sheet, plan=plan, decisions=decisions)


def _as_summary(sheet: Sheet) -> Sheet:
    if not sheet.plan or sheet.plan.summary is not None:
        return sheet
    sheet = _decided(sheet, is_summary=True)
    kept = {name: getattr(sheet, name) for name in ("plan", "decisions", "form", "headers")}
    return replace(skipped(sheet.name, "summary"), **kept)


def _in_part(sheet: Sheet, held: dict[_Work, float], file: str) -> Sheet:
    """A table whose sums differ from the finer rows gives only the work that those lack."""
    if not (rows := sheet.rows) or not sheet.plan:
        return sheet
    for measure in {own.measure for own in held}:
        amounts = rows[measure].to_pylist()
        for own in (own for own in held if own.measure == measure):
            amounts[own.row] = max(own.amount - held[own], 0)
        place = rows.column_names.index(measure)
        rows = rows.set_column(place, measure, pa.array(amounts, pa.float64()))
    finer = replace(notice("read.finer_rows"), sheet=sheet.name)
    is_open, sheet = sheet.plan.summary is None, replace(sheet.noting(finer), rows=rows)
    if not is_open:
        return sheet
    about, text = [sheet.name or ""], message("questions.sums_differ")
    choices, share = ("operations", IGNORE), KIND * len(rows)
    question = ask("table_kind", about, choices, "operations", text, share, "unsure_reading")
    question = replace(question, headers=sheet.headers, source_file=file)
    return replace(_decided(sheet, is_summary=False), questions=(question, *sheet.questions))

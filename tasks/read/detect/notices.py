"""Notices of what detection assumed, and of the columns that are not read."""

import re
from collections.abc import Iterator

from ....messages import message
from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ....schemas.notice import Notice
from ....schemas.roles import DATED_KINDS, JOURNAL_KINDS
from ..apply.table import SheetTable, has_digit
from ..formats.decoding import CODE_PAGES
from ..vocabulary import BASE_UNITS, STOP_TIMES, category, is_known_header, meaning_of
from ..wording import quoted, quoted_list
from .by_header import VAGUE, is_misspelt
from .draft import Draft
from .kinds import is_journal

_NEVER_SUGGESTED = ("note", "work_type", "currency", "aliases", *START_COLUMNS.values())


def notices_of(draft: Draft) -> Iterator[Notice]:
    yield from _of_titles(draft)
    yield from _of_kind(draft)
    for role in draft.chosen.keys() - draft.block.columns.keys():
        yield from _of_column(draft, role)
    if not draft.block.encoding:
        yield from _of_code_page(draft.survey.table)
    yield from _of_unread_columns(draft)


def _of_titles(draft: Draft) -> Iterator[Notice]:
    table, titles = draft.survey.table, draft.survey.table.titles
    if rows := table.above.head(table.n_titles):
        like_data = any(
            has_digit(row) and sum(map(bool, row)) > 2 and not any(c.endswith(":") for c in row)
            for row in rows
        )
        text = message("read_layouts.title_rows", count=len(rows))
        text += " " + message("read_layouts.titles_may_be_data") if like_data else ""
        level = "warning" if like_data else "info"
        yield Notice("title_rows", text, level, row_number=int(table.above.row_numbers[0]))
    for guess in draft.guesses:
        if guess[:2] == ("constants", "machine_id"):
            machine, other = quoted(guess.value), titles.rival_machine
            text = (
                message(
                    "read_layouts.title_names_other_machine", machine=machine, other=quoted(other)
                )
                if other
                else message("read_layouts.machine_from_title", machine=machine)
            )
            is_sure = titles.machine_is_clear and not other
            yield Notice("machine_from_title", text, "info" if is_sure else "warning", "machine_id")
        elif guess[:2] == ("constants", "date") and guess.decided_by == "title":
            yield Notice(
                "date_from_title", message("read_layouts.date_from_title", date=guess.value), "info"
            )
        elif guess.setting == "units" and guess.value == "days" and guess.name in STOP_TIMES:
            text = message("read_cells.days_as_hours", column=guess.name)
            yield Notice("days_as_hours", text, subject=guess.name)
    name = "".join(draft.block.headers_of("machine_id"))
    if (
        titles.clear_machine
        and (meaning := meaning_of(name, "failures"))
        and meaning.column == "note"
    ):
        text = message(
            "read_layouts.text_as_machine",
            header=quoted(name),
            machine=quoted(titles.clear_machine),
        )
        yield Notice("text_as_machine", text, subject="machine_id")


def _of_kind(draft: Draft) -> Iterator[Notice]:
    named, ages = draft.survey.table.titles.kind, draft.column("usage")
    if draft.is_kind_given:
        return
    if not draft.is_kind_sure:
        text = message("read_layouts.kind_assumed", kind=draft.kind)
        if named in DATED_KINDS and named != draft.kind:
            text = message("read_layouts.kind_despite_name", kind=draft.kind, named=named)
        yield Notice("kind_assumed", text)
    elif is_journal(draft.fit) and not named and not _outdoes_services(draft):
        yield Notice("journal", message("read_layouts.journal"), "info")
    if draft.kind == "histories" != named and ages and ages.name != "usage":
        yield Notice(
            "read_as_histories", message("read_layouts.histories", header=quoted(ages.name)), "info"
        )


def _outdoes_services(draft: Draft) -> bool:
    """Whether a column that only failures have is read."""
    services = draft.fits["maintenance"]
    return any(
        services.is_free(own[0].column) and own[0].header_score > VAGUE
        for own in draft.chosen.values()
    )


def _of_column(draft: Draft, role: str) -> Iterator[Notice]:
    for own in draft.chosen[role]:
        header, work = quoted(own.column.name), meaning_of(own.column.header, "operations")
        is_listed = (
            meaning := meaning_of(own.column.header, draft.kind)
        ) and meaning.column == role
        if (
            role in METER_COLUMNS.values()
            and work
            and work.column in WORK_COLUMNS.values()
            and not is_listed
        ):
            text = message(
                "read_layouts.read_as_meter", header=header, meter=role, column=work.column
            )
            yield Notice("read_as_meter", text, "info", role)
        elif own.reason == "cells" and not draft.survey.table.is_rebuilt and not meaning:
            text = message("read_layouts.told_by_values", header=header, column=role)
            yield Notice(
                "told_by_values",
                text,
                "warning" if role in ("date", "machine_id") else "info",
                role,
            )
        if role == "repair_hours" and re.search(
            r"down ?time|\bdown\b|\blost\b|прост[іо]", header.lower()
        ):
            text = message("read_layouts.downtime_as_repair", header=header)
            yield Notice("downtime_as_repair", text, subject=role)
    best = draft.chosen[role][0]
    for rival in draft.fit.candidates(role) if role != "note" else ():
        is_listed = rival.header_score > (VAGUE if best.header_score > VAGUE else VAGUE - 0.09)
        if is_listed and rival.column in draft.unread:
            one, other = quoted(best.column.name), quoted(rival.column.name)
            text = message("read_layouts.header_chosen", column=role, one=one, other=other)
            yield Notice("header_chosen", text, subject=role)
            break


def _of_code_page(table: SheetTable) -> Iterator[Notice]:
    if table.body.encoding not in CODE_PAGES:
        return
    if any(not name.isascii() and is_known_header(name) for name in table.headers):
        return  # a known header came out right, so the code page is right
    for grid, cells in ((g, c) for g in (table.above, table.body) for c in g.columns):
        if (non_ascii := cells.words_like(r"[^\x00-\x7f]")).any():
            example = quoted(cells.text(cells.first(non_ascii)))
            text = message("read_layouts.encoding_assumed", encoding=grid.encoding, value=example)
            yield Notice(
                "encoding_assumed", text, row_number=int(grid.row_numbers[cells.first(non_ascii)])
            )
            return


def _of_unread_columns(draft: Draft) -> Iterator[Notice]:
    """Lists them, and warns of one that was probably meant to be read."""
    table, open_roles = (
        draft.survey.table,
        {*INPUTS[draft.kind].column_names} - {*draft.chosen, *draft.block.columns},
    )
    for column in INPUTS[draft.kind].columns:
        role = column.name
        for own in (
            draft.survey.columns.values() if role in open_roles - {*_NEVER_SUGGESTED} else ()
        ):
            header, meaning = quoted(own.name), meaning_of(own.header, draft.kind)
            work = meaning_of(own.header, "operations") if draft.kind in JOURNAL_KINDS else None
            # Beside a stop, "Hours" may be a reading, a repair time, or the work since the last.
            is_usage = work and METER_COLUMNS.get(BASE_UNITS.get(work.column, "")) == role
            if column.choices and meaning and meaning.column == role:
                value = next((t for t in own.texts if category(role, t) not in column.choices), "")
                row = int(
                    table.body.row_numbers[
                        table.body.columns[own.index].by_row().index(value).as_py()
                    ]
                )
                text = message(
                    "read_layouts.column_not_understood",
                    header=header,
                    column=role,
                    value=quoted(value),
                    row=row,
                )
                yield Notice("column_not_understood", text, subject=role)
            elif own in draft.unread and (is_usage or is_misspelt(own.header, draft.kind, role)):
                text = message("read_layouts.header_resembles", header=header, column=role)
                yield Notice("header_resembles", text, subject=role)
    ignored = [
        own.name for own in draft.unread if table.headers[own.index] and draft.kind != "machines"
    ]
    used = {own.column.index for each in draft.chosen.values() for own in each}
    for index, (name, cells) in enumerate(zip(table.headers, table.body.columns, strict=True)):
        if not name and index not in used and not cells.blank.all():
            ignored.append(message("read_layouts.unnamed_column", number=index + 1))
    if ignored:
        yield Notice(
            "ignored_columns",
            message("read_layouts.ignored_columns", headers=quoted_list(ignored)),
            "info",
        )

"""Notices of what detection assumed, and of the columns that are not read."""

import re
from collections.abc import Iterator

from ....messages import message
from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ....schemas.notice import Notice
from ....schemas.roles import DATED_KINDS, JOURNAL_KINDS
from ..apply.table import SheetTable, has_digit
from ..formats.decoding import CODE_PAGES
from ..ledger import Ledger
from ..vocabulary import BASE_UNITS, STOP_TIMES, category, is_known_header, role_of
from ..wording import notice, quoted, quoted_list
from .by_header import VAGUE, is_misspelt
from .draft import Draft
from .fits import indices_in
from .kinds import is_journal

_DOWNTIME = re.compile(r"down ?time|\bdown\b|\blost\b|прост[іо]")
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
            level = "info" if titles.machine_is_clear else "warning"
            if other:
                place = "warning", guess.name
                yield notice(
                    "read_layouts.machine_from_title.not_its_own",
                    *place,
                    machine=machine,
                    other=quoted(other),
                )
            else:
                yield notice("read_layouts.machine_from_title", level, guess.name, machine=machine)
        elif guess[:2] == ("constants", "date") and guess.decided_by == "title":
            yield notice("read_layouts.date_from_title", date=guess.value)
        elif guess.setting == "units" and guess.value == "days" and guess.name in STOP_TIMES:
            yield notice("read_cells.days_as_hours", "warning", guess.name, column=guess.name)
    name = "".join(draft.block.headers_of("machine_id"))
    if titles.clear_machine and role_of(name, "failures") == "note":
        header, machine = quoted(name), quoted(titles.clear_machine)
        yield notice(
            "read_layouts.text_as_machine", "warning", "machine_id", header=header, machine=machine
        )


def _of_kind(draft: Draft) -> Iterator[Notice]:
    named, ages = draft.survey.table.titles.kind, draft.column("usage")
    if draft.is_kind_given:
        return
    if not draft.is_kind_sure and named in DATED_KINDS and named != draft.kind:
        yield notice(
            "read_layouts.kind_assumed.despite_name", "warning", kind=draft.kind, named=named
        )
    elif not draft.is_kind_sure:
        yield notice("read_layouts.kind_assumed", "warning", kind=draft.kind)
    elif is_journal(draft.fit) and not named and not _outdoes_services(draft):
        yield notice("read_layouts.journal")
    if draft.kind == "histories" != named and ages and ages.name != "usage":
        yield notice("read_layouts.read_as_histories", header=quoted(ages.name))


def _outdoes_services(draft: Draft) -> bool:
    """Whether a column that only failures have is read."""
    services = draft.fits["maintenance"]
    return any(
        services.is_free(own[0].column) and own[0].header_score > VAGUE
        for own in draft.chosen.values()
    )


def _of_column(draft: Draft, role: str) -> Iterator[Notice]:
    for own in draft.chosen[role]:
        header = quoted(own.column.name)
        listed, work = (role_of(own.column.header, kind) for kind in (draft.kind, "operations"))
        if role in METER_COLUMNS.values() and work in WORK_COLUMNS.values() and listed != role:
            yield notice(
                "read_layouts.read_as_meter", "info", role, header=header, meter=role, column=work
            )
        elif own.reason == "cells" and not draft.survey.table.is_rebuilt and not listed:
            level = "warning" if role in ("date", "machine_id") else "info"
            yield notice("read_layouts.told_by_values", level, role, header=header, column=role)
        if role == "repair_hours" and _DOWNTIME.search(header.lower()):
            yield notice("read_layouts.downtime_as_repair", "warning", role, header=header)
    best = draft.chosen[role][0]
    for rival in draft.fit.candidates(role) if role != "note" else ():
        is_listed = rival.header_score > (VAGUE if best.header_score > VAGUE else VAGUE - 0.09)
        if is_listed and rival.column in draft.unread:
            one, other = quoted(best.column.name), quoted(rival.column.name)
            yield notice(
                "read_layouts.header_chosen", "warning", role, column=role, one=one, other=other
            )
            break


def _of_code_page(table: SheetTable) -> Iterator[Notice]:
    if table.body.encoding not in CODE_PAGES:
        return
    if any(not name.isascii() and is_known_header(name) for name in table.headers):
        return  # a known header came out right, so the code page is right
    for grid, cells in ((g, c) for g in (table.above, table.body) for c in g.columns):
        if (non_ascii := cells.words_like(r"[^\x00-\x7f]")).any():
            value, row = Ledger(grid.row_numbers).example(cells, non_ascii)
            place = "warning", None, row
            yield notice(
                "read_layouts.encoding_assumed", *place, encoding=grid.encoding, value=value
            )
            return


def _of_unread_columns(draft: Draft) -> Iterator[Notice]:
    """Lists them, and warns of one that was probably meant to be read."""
    table, kind = draft.survey.table, draft.kind
    settled = {*draft.chosen, *draft.block.columns, *_NEVER_SUGGESTED}
    for own in draft.survey.columns.values():
        work = role_of(own.header, "operations") if kind in JOURNAL_KINDS else None
        # Beside a stop, "Hours" may be a reading, a repair time, or the work since the last.
        meter = work and METER_COLUMNS.get(BASE_UNITS.get(work, ""))
        for column in (c for c in INPUTS[kind].columns if c.name not in settled):
            role, header = column.name, quoted(own.name)
            if column.choices and role_of(own.header, kind) == role:
                value = next((t for t in own.texts if category(role, t) not in column.choices), "")
                at = table.body.columns[own.index].by_row().index(value).as_py()
                value, row = quoted(value), int(table.body.row_numbers[at])
                yield notice(
                    "read_layouts.column_not_understood",
                    "warning",
                    role,
                    header=header,
                    column=role,
                    value=value,
                    row=row,
                )
            elif own in draft.unread and (role == meter or is_misspelt(own.header, kind, role)):
                yield notice(
                    "read_layouts.header_resembles", "warning", role, header=header, column=role
                )
    ignored = [own.name for own in draft.unread if table.headers[own.index] and kind != "machines"]
    used = indices_in(draft.chosen)
    for index, (name, cells) in enumerate(zip(table.headers, table.body.columns, strict=True)):
        if not name and index not in used and not cells.blank.all():
            ignored.append(message("read_layouts.unnamed_column", number=index + 1))
    if ignored:
        yield notice("read_layouts.ignored_columns", headers=quoted_list(ignored))

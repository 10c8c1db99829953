"""Columns that a table holds in pieces, or only in its title: dates and machines."""

import re
from dataclasses import replace

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import USAGE_LOG_COLUMNS, WORK_COLUMNS
from ..cells.spans import month_of
from ..grid import Cells, matches, pc
from ..vocabulary import is_word
from ..wording import quoted
from .body import as_saved, total_rows
from .guesses import machine_columns
from .table import Table
from .titles import first_days_in

CLOCK = r"^\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?$"
_DATE_PARTS = {"year": r"^(19|20)?\d\d$", "month": r"^(0?[1-9]|1[0-2])$", "day": r"^[0-3]?\d$"}


def join_date_parts(table: Table) -> Table:
    """Makes dates of columns for the year, the month and the day. A title may give the rest."""
    if not table.may_be_dated_log or "date" in table.source.constants:
        return table
    if table.index_of(*USAGE_LOG_COLUMNS, "component", "repair_hours", "note") is None:
        return table
    year, day = _part(table, "year"), _part(table, "day")
    month = _part(table, "month", but=day)
    given = table.index_of("date", "started_at")
    if (month is None and day is None) or given not in (None, month, day):
        return table
    if month is None and not table.context.month:
        raise UnreadableFile(message("read_layouts.no_month"))
    columns, every = table.body.columns, np.ones(len(table.body.row_numbers), bool)
    if month is not None and year is None and not table.context.year:
        if not any(map(month_of, columns[month].values.to_pylist())):
            raise UnreadableFile(message("read_layouts.no_year"))
        if day is None:
            return table
    indices = [index for index in (day, month, year) if index is not None]

    def filled(index: int | None) -> Cells:
        """The larger parts are usually written once, in their first row."""
        if index is None:
            return Cells.constant("", len(every))
        merged = np.isin(table.body.row_numbers, table.body.merged.get(index, []))
        return columns[index].filled_down(merged if index == indices[0] else every, every)

    parts = map(filled, (year, month, day))
    joined = Cells.of(pc.binary_join_element_wise(*(part.by_row() for part in parts), "\0"))
    texts = (
        _date_text(table, text, has_days=day is not None) for text in joined.values.to_pylist()
    )
    dates = joined.rewritten(np.ones(len(joined.values), bool), texts)
    name = " + ".join(table.header.names[index] for index in indices)
    return table.with_roles(dict.fromkeys(indices, "")).with_column("date", name, dates)


def _part(table: Table, part: str, but: int | None = None) -> int | None:
    """The column that is headed like that part of a date, and holds such values."""
    for index, name in enumerate(table.header.names):
        if index == but or not is_word(name, part):
            continue
        cells = table.body.columns[index]
        fits = matches(cells.values, _DATE_PARTS[part])
        if part == "month" and len(fits) < 1000:
            fits |= np.array([bool(month_of(t, 2000)) for t in cells.values.to_pylist()], bool)
        if 2 * cells.count(fits) > cells.count(~cells.blank):
            return index
    return None


def _date_text(table: Table, parts: str, *, has_days: bool) -> str:
    """An ISO date or month; else the pieces as they are, to be rejected."""
    year, month, day = parts.split("\0")[:3]
    own_year = (
        int(year) % 100 + (1900 if year[:-2] == "19" else 2000)
        if re.fullmatch("[0-9]{2,4}", year)
        else table.context.year
    )
    if not (day if has_days else month):
        return ""
    spelt = f"{month}.{own_year}" if month.isdecimal() else month or table.context.month or ""
    if found := month_of(spelt, own_year):
        return f"{found[0]}-{found[1]:02}" + f"-{day:0>2}" * has_days
    return " ".join(filter(None, (day, month, year)))


def join_times(table: Table) -> Table:
    """Makes one column of "Start date" and "Start time"."""
    for column in ("started_at", "ended_at"):
        indices = [index for index, _ in table.mappings["failures"].candidates.get(column, ())]
        if len(indices) != 2 or table.source.kind not in (None, "failures", "maintenance"):
            continue
        day, clock = sorted(indices, key=lambda index: index not in table.dated_columns)
        days, clocks = table.body.columns[day], table.body.columns[clock]
        if day not in table.dated_columns or not matches(clocks.values, CLOCK).any():
            continue
        dates = pc.replace_substring_regex(days.by_row(), " 00:00:00$", "")
        moments = Cells.of(pc.binary_join_element_wise(dates, clocks.by_row(), " "))
        name = f"{table.header.names[day]} + {table.header.names[clock]}"
        table = table.with_roles({day: "", clock: ""}).with_column(column, name, moments)
    return table


def machine_from_unit(table: Table) -> Table:
    """In a dated log, "Unit" names the machine, unless it holds units of measure."""
    found = table.header.find("unit")
    if not (found and table.may_be_dated_log and table.lacks("machine_id")) or table.lacks("date"):
        return table
    cells = table.body.columns[found[0]]
    if 2 * cells.count(matches(cells.values, r"\d")) <= len(cells.codes):
        return table
    return table.with_roles({found[0]: "machine_id"})


def item_as_component(table: Table) -> Table:
    """Beside a quantity and a price, "Item" or "Найменування" is the part that was issued."""
    names = table.header.names
    if table.index_of("component") is not None or table.index_of("quantity") is None:
        return table
    is_priced = table.index_of("cost") is not None or any(is_word(n, "unit_price") for n in names)
    items = [index for index, name in enumerate(names) if is_word(name, "item")]
    if not (is_priced and items and table.may_be_dated_log and table.lacks("date")):
        return table
    return table.with_roles({items[0]: "component"})


def date_from_document(table: Table) -> Table:
    """Accounting systems name a document with its date: "Акт № 14 від 02.04.2025"."""
    index = table.index_of("record_id")
    if index is None or not table.lacks("date") or table.dated_columns:
        return table
    cells = table.body.columns[index]
    dates = first_days_in(cells)
    if 2 * dates.count(~dates.blank) <= cells.count(~cells.blank):
        return table
    return table.with_column("date", table.header.names[index], dates)


def machine_from_title(table: Table) -> Table:
    context = table.context
    if not (context.machine and table.may_be_dated_log and table.lacks("machine_id")):
        return table
    by_header, by_values = machine_columns(table)
    if by_header or (by_values and not context.machine_is_clear):
        return table
    if table.lacks("date") and not _stated_date(table):
        return table
    machine = quoted(context.machine)
    if context.rival_machine:
        other = quoted(context.rival_machine)
        text = message("read_layouts.title_names_other_machine", machine=machine, other=other)
    else:
        text = message("read_layouts.machine_from_title", machine=machine)
    is_sure = context.machine_is_clear and not context.rival_machine
    table.ledger.note("machine_from_title", text, "info" if is_sure else "warning", "machine_id")
    return _with_constant(table, "machine_id", context.machine)


def date_from_title(table: Table) -> Table:
    if table.lacks("machine_id") or not (date := _stated_date(table)):
        return table
    table.ledger.note("date_from_title", message("read_layouts.date_from_title", date=date))
    return replace(_with_constant(table, "date", date), is_inferred=True)


def _stated_date(table: Table) -> str | None:
    """The date cell that the titles give to a log that has none."""
    if not (table.may_be_dated_log and table.lacks("date")) or table.dated_columns:
        return None
    context, operations = table.context, table.mappings["operations"].columns
    first, last = context.period or ("", "")
    is_event = table.index_of("component", "repair_hours", "duration_hours") is not None
    is_event |= any(
        table.mappings["failures"].names_clearly(name) for name in ("note", "work_type")
    )
    if is_event and table.source.kind != "operations":
        return context.day_or_month
    if not set(USAGE_LOG_COLUMNS) & set(operations) or table.hint in ("failures", "maintenance"):
        return None
    if not first and context.year and set(WORK_COLUMNS.values()) & set(operations):
        first, last = f"{context.year}-01-01", f"{context.year}-12-31"
        machines = table.index_of("machine_id")
        if machines is None or table.body.columns[machines].counts.max(initial=0) > 1:
            return None  # a year's totals have one row a machine
    return (first if first == last else f"{first} - {last}") or None


def _with_constant(table: Table, column: str, text: str) -> Table:
    """Totals and stray remarks stay without it, so that they cannot pass for records."""
    saved = as_saved(table.body, table.header)
    n_filled = np.sum([cells.rows(~cells.blank) for cells in saved.columns], axis=0)
    is_total, is_remark = total_rows(saved), n_filled < min(len(saved.columns), 2)
    cells = Cells.constant(text, len(is_total))
    if column == "date":
        cells = cells.only_in(~is_total & ~is_remark)
    return table.with_column(column, message("read_layouts.from_title"), cells)

"""Puts together the input columns that a table holds in pieces: dates, times, costs and texts."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np
import pyarrow as pa

from ....schemas.roles import DATE_PIECES, ROLES
from ....schemas.settings.sources import Source
from ..cells.glance import figures, is_date, is_figure
from ..cells.money import currency_in
from ..cells.spans import month_of
from ..grid import Cells, matches, pc
from ..vocabulary import words
from .table import Columns, SheetTable
from .titles import days_in

Whole = tuple[Cells, str]
"""A column's cells, and the header that tells their unit and currency."""

_DATE_IN_WORDS = r"\pL{3}.* (\d\d?[./]\d\d?[./]\d\d|\d{4}-\d\d-\d\d)"


def whole_columns(table: SheetTable, kind: str, columns: Columns, plan: Source) -> dict[str, Whole]:
    """Each role's cells, with the pieces joined into the column that they make."""
    body = table.body.columns
    found = {role: (body[own[0]], table.label(own[0])) for role, own in columns.items()}
    if len(texts := columns.get("note", [])) > 1:
        found["note"] = _joined([body[index] for index in texts]), ""
    is_priced = "unit_price" in columns and "cost" not in columns and "cost" in ROLES[kind]
    if len(columns.get("cost", [])) > 1 or is_priced:
        found["cost"] = _cost(table, columns, plan.decimal)
    if "machine_id" in found and "machines" not in (kind, plan.holds):
        for name in (body[index] for index in columns.get("machine_name", ())):
            if found["machine_id"][0].blank.any():
                found["machine_id"] = found["machine_id"][0].or_else(name), found["machine_id"][1]
    if "date" in found:
        found["date"] = dates_in_words(found["date"][0]), found["date"][1]
    elif pieces := {role: found[role][0] for role in DATE_PIECES if role in found}:
        found["date"] = _dates(pieces, plan.constants), ""
    for moment, clock in (("started_at", "start_time"), ("ended_at", "end_time")):
        if clock in found:
            day = found.get(moment) or (None if "date" in found else found.get("started_at"))
            found[moment] = _at_time(day[0], found[clock][0]) if day else found[clock][0], ""
    for role in ("repair_hours", "duration_hours") if "time_unit" in found else ():
        if role in found:
            times = found[role][0]
            found[role] = _side_by_side([times, found["time_unit"][0]], " ", times), ""
    return found


def dates_in_words(cells: Cells) -> Cells:
    """With the date alone in place of a document's name, such as "Акт № 14 від 02.04.2025"."""
    return cells.mapped(lambda text: date_in_words(text) or text, cells.words_like(_DATE_IN_WORDS))


def date_in_words(text: str) -> str | None:
    is_worded = re.search(r"[^\W\d]{3}.* \d", text) and not is_date(text)
    return days[0] if is_worded and len(days := days_in(text)) == 1 else None


def _side_by_side(columns: list[Cells], separator: str, needed: Cells | None = None) -> Cells:
    """Each row's cells as one text. It is blank where the `needed` cell is."""
    joined = Cells.of(pc.binary_join_element_wise(*(own.by_row() for own in columns), separator))
    return joined.only_in(needed.filled_rows) if needed else joined


def _at_time(days: Cells, clocks: Cells) -> Cells:
    bare = days.mapped(lambda text: text[:-9], matches(days.values, " 00:00:00$"))
    return _side_by_side([bare, clocks], " ", days)


def _joined(columns: list[Cells]) -> Cells:
    """Each row's texts as one, without blanks and placeholders."""
    joined = pa.repeat("", len(columns[0].codes))
    for cells in columns:
        empty = pc.is_in(pc.utf8_lower(cells.values), pa.array(["", *words("blanks")]))
        texts = pc.if_else(empty, "", pc.binary_join_element_wise(" | ", cells.values, ""))
        joined = pc.binary_join_element_wise(joined, texts.take(cells.codes), "")
    return Cells.of(pc.utf8_slice_codeunits(joined, len(" | ")))


def _dates(pieces: dict[str, Cells], constants: Mapping[str, str]) -> Cells:
    joined = _side_by_side(list(pieces.values()), "\0")
    return joined.mapped(partial(_date_text, list(pieces), constants))


def _date_text(roles: list[str], constants: Mapping[str, str], cells: str) -> str:
    """A day or a period as a date cell; else the pieces as they are, to be rejected."""
    own = dict(zip(roles, cells.split("\0"), strict=False))
    day, week, month, quarter, year = (own.get(r) or constants.get(r, "") for r in DATE_PIECES)
    if not own[roles[0]]:
        return ""
    century = 1900 if year[:-2] == "19" else 2000
    full_year = century + int(year) % 100 if re.fullmatch("[0-9]{2,4}", year) else None
    if roles[0] in ("week", "quarter"):
        is_bare = re.fullmatch(r"\d\d?|[IVІ]+", period := week or quarter)
        has_year = re.search(r"\d{4}", period)
        return f"{roles[0] if is_bare else ''} {period} {'' if has_year else year}".strip()
    if roles[0] == "year":
        return f"{full_year}-01-01 - {full_year}-12-31" if full_year else year
    if found := month_of(f"{month}.{full_year}" if month.isdecimal() else month, full_year):
        return f"{found[0]}-{found[1]:02}" + (f"-{day:0>2}" if day else "")
    return " ".join(filter(None, (day, month, year)))


def _cost(table: SheetTable, columns: Columns, decimal: str | None) -> Whole:
    """The sum of several costs, or else the price times the quantity."""
    body, terms = table.body.columns, columns.get("cost") or columns["unit_price"]
    amounts = np.array([figures(body[index], money=True, decimal=decimal) for index in terms])
    total = np.nansum(amounts, axis=0)
    if "cost" not in columns and "quantity" in columns:
        counts = body[columns["quantity"][0]]
        total *= np.where(counts.rows(counts.blank), 1, figures(counts, unit="pieces"))
    is_given = ~np.isnan(amounts).all(axis=0) & np.isfinite(total)
    cells = Cells.of(pa.array(np.round(total, 6), mask=~is_given).cast(pa.string()), typed=True)
    for index, own in zip(terms, amounts, strict=True):
        # A cell that is no sum takes the total's place, and is reported as usual.
        is_bad = np.isnan(own) & body[index].rows(body[index].lettered | is_figure(body[index]))
        cells = body[index].only_in(is_bad).or_else(cells)
    return cells, " ".join(sorted(currencies_of(table, terms)))


def currencies_of(table: SheetTable, indices: list[int]) -> set[str]:
    """The currencies that these columns' headers and first cells name."""
    texts = (
        text
        for index in indices
        for text in (table.label(index), *table.body.columns[index].values[:200].to_pylist())
    )
    return set(filter(None, map(currency_in, texts)))

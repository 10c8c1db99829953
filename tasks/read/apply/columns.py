"""Gets each column's text ready for parsing: constants, translated values and placeholders."""

import pyarrow as pa

from ....messages import message
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..cells.lives import intervals_without_end, spell_out_censoring
from ..cells.money import currencies
from ..cells.spans import spans_in
from ..grid import Cells, Mask, as_mask, matches, pc
from ..ledger import Ledger
from ..vocabulary import VALUES, key, words
from .body import value_key

_OPEN_ENDED = ("ended_at", "retired_on")
# What databases and spreadsheets write for a date that is not there.
_NO_DATE = (
    r"^(0|(0000|9999)-.*|1899-12-3.*|1900-01-0[01].*|[0-9./]{4,6}(0000|9999|1899|1900)( .*)?)$"
)


def prepare(
    kind: str, given: dict[str, Cells], cost_header: str, plan: Source, ledger: Ledger
) -> dict[str, Cells]:
    """The cells of each column that the table gives, or the plan's constants do."""
    prepared = {}
    for column in INPUTS[kind].columns:
        name, cells = column.name, given.get(column.name)
        if cells:
            cells = translated(name, cells, plan)
            if column.type == "boolean":
                cells = ticks_spelt_out(cells)
            prepared[name] = _without_placeholders(column, cells, ledger)
        if name in plan.constants:
            text = _as_cell_text(name, plan.constants[name])
            _fill(prepared, name, Cells.constant(text, len(ledger.kept)).take(ledger.kept))
    if started := prepared.get("started_at"):
        _fill(prepared, "date", started)
    if kind == "lifetimes":
        spell_out_censoring(prepared, typed := given.get("failed"))
        if typed:
            reason = message("read_cells.interval_without_end")
            ledger.reject(intervals_without_end(typed, prepared), "failed", typed, reason)
    money = money_column(kind)
    if money in given and not (signs := currencies(prepared[money], cost_header)).blank.all():
        _fill(prepared, "currency", signs)
    return prepared


def _fill(prepared: dict[str, Cells], name: str, cells: Cells) -> None:
    """Puts the cells wherever that column is blank or absent."""
    prepared[name] = prepared[name].or_else(cells) if name in prepared else cells


def money_column(kind: str) -> str:
    """The column whose signs give a row's currency."""
    return "cost" if "cost" in INPUTS[kind].column_names else "unit_price"


def ticks_spelt_out(cells: Cells) -> Cells:
    """In a column that holds only one kind of tick, a blank or a dash is "no"."""
    ticks, gaps = matches(cells.values, "^[+xXхХvV✓✔☑√]$"), matches(cells.values, "^[-–—−]?$")
    if not ticks.any() or not (ticks | gaps).all():
        return cells
    # Beside dashes, a blank is still unknown.
    noes = gaps if (cells.blank == gaps).all() else gaps & ~cells.blank
    return cells.put("yes", ticks).put("no", noes)


def spread_spans(kind: str, prepared: dict[str, Cells], year: int | None) -> Mask | None:
    """Turns months and ranges of days into dates. Returns the rows that give only a month.

    Work covers the whole span. An event falls on a range's first day, or in mid-month.
    """
    if "date_from" in prepared and (spans := spans_in(prepared["date_from"], year)):
        prepared["date_from"] = spans.first
    of_work = kind == "operations"
    if "date" not in prepared or not (spans := spans_in(prepared["date"], year, of_work=of_work)):
        return None
    if of_work:
        prepared["date"] = spans.last
        _fill(prepared, "date_from", spans.first.put("", ~spans.is_span))
    else:
        prepared["date"] = spans.first.mapped(lambda d: d.removesuffix("01") + "15", spans.is_month)
    return spans.first.rows(spans.is_month)


def _as_cell_text(column: str, text: str) -> str:
    """In the settings, true means failed, even under a header such as "censored"."""
    answer = VALUES["boolean"].get(key(text))
    if column == "failed" and text.isalpha() and answer and key(text) not in VALUES["failed"]:
        return "failed" if answer == "true" else "suspended"
    return text.strip()


def translated(column: str, cells: Cells, source: Source) -> Cells:
    if column not in source.values:
        return cells
    meant = {
        value_key(old): _as_cell_text(column, new) for old, new in source.values[column].items()
    }
    return cells.mapped(lambda text: meant.get(value_key(text), text))


def _without_placeholders(column: Column, cells: Cells, ledger: Ledger) -> Cells:
    if column.name == "note":
        return cells
    nothing = list(words("blanks"))
    if column.type != "text" or column.choices:
        answers = VALUES["boolean"] if column.type == "boolean" else {}
        nothing += [word for word in words("unknowns") if key(word) not in answers]
    if column.name in _OPEN_ENDED:
        nothing += words("open_ends")
    found = cells.lettered | (cells.lengths <= len("---"))
    lowered = pc.utf8_lower(cells.values.filter(found))
    found[found] = as_mask(pc.is_in(lowered, pa.array(nothing, pa.string())))
    if column.name in _OPEN_ENDED:
        found |= matches(cells.values, _NO_DATE)
    if found.any() and not column.required:
        name, rows, value = column.name, cells.rows(found), ledger.example(cells, found)[0]
        ledger.note_rows("read_cells.placeholders", rows, "info", name, column=name, value=value)
    return cells if column.required and column.type != "text" else cells.put("", found)

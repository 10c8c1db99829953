"""Gets each column's text ready for parsing: constants, translated values and placeholders."""

from dataclasses import replace

import pyarrow as pa

from ....messages import message
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..cells.lives import intervals_without_end, spell_out_censoring
from ..cells.money import currencies
from ..cells.spans import spans_in
from ..grid import Cells, Mask, matches, pc
from ..ledger import Ledger
from ..vocabulary import VALUES, key, words
from ..wording import quoted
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
            cells = _without_placeholders(column, cells, ledger)
        if name in plan.constants:
            text = _as_cell_text(name, plan.constants[name])
            constant = Cells.constant(text, len(ledger.kept)).take(ledger.kept)
            cells = cells.or_else(constant) if cells else constant
        if cells:
            prepared[name] = cells
    if started := prepared.get("started_at"):
        prepared["date"] = prepared["date"].or_else(started) if "date" in prepared else started
    if kind == "lifetimes":
        spell_out_censoring(prepared, typed := given.get("failed"))
        if typed:
            reason = message("read_cells.interval_without_end")
            ledger.reject(intervals_without_end(typed, prepared), "failed", typed, reason)
    money = money_column(kind)
    if money in given and not (signs := currencies(prepared[money], cost_header)).blank.all():
        prepared["currency"] = (
            prepared["currency"].or_else(signs) if "currency" in prepared else signs
        )
    return prepared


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
    return cells.rewritten(ticks, ["yes"] * ticks.sum()).rewritten(noes, ["no"] * noes.sum())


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
        starts = spans.first.rewritten(~spans.is_span, [""] * (~spans.is_span).sum())
        given = prepared.get("date_from")
        prepared |= {"date": spans.last, "date_from": given.or_else(starts) if given else starts}
    else:
        middles = (first.removesuffix("01") + "15" for first in spans.first.texts(spans.is_month))
        prepared["date"] = spans.first.rewritten(spans.is_month, middles)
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
    texts = [meant.get(value_key(text), text) for text in cells.values.to_pylist()]
    return replace(cells, values=pa.array(texts, pa.string()))


def _without_placeholders(column: Column, cells: Cells, ledger: Ledger) -> Cells:
    if column.name == "note":
        return cells
    nothing = words("blanks")
    if column.type != "text" or column.choices:
        answers = VALUES["boolean"] if column.type == "boolean" else {}
        nothing += [word for word in words("unknowns") if key(word) not in answers]
    if column.name in _OPEN_ENDED:
        nothing += words("open_ends")
    found = cells.lettered | (cells.lengths <= len("---"))
    lowered = pc.utf8_lower(cells.values.filter(found))
    found[found] = pc.is_in(lowered, pa.array(nothing)).to_numpy(zero_copy_only=False)
    if column.name in _OPEN_ENDED:
        found |= matches(cells.values, _NO_DATE)
    if column.required or not found.any():
        return cells if column.type != "text" else cells.rewritten(found, [""] * found.sum())
    example = quoted(cells.text(cells.first(found)))
    ledger.note_rows(
        cells.rows(found),
        "placeholders",
        lambda count: message(
            "read_cells.placeholders", count=count, column=column.name, value=example
        ),
        column=column.name,
    )
    return cells.rewritten(found, [""] * found.sum())

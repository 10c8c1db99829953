"""Gets each column's text ready for parsing: constants, translated values and placeholders."""

from dataclasses import replace

import pyarrow as pa

from ....messages import message
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ....schemas.table import Column
from ..grid import Cells, Grid, Mask, matches, pc
from ..layouts.body import value_key
from ..layouts.headers import Header
from ..layouts.kinds import Mapping
from ..ledger import Ledger
from ..vocabulary import VALUES, key, words
from ..wording import quoted
from .lives import intervals_without_end, spell_out_censoring
from .money import currencies
from .spans import spans_in

_OPEN_ENDED = ("ended_at", "retired_on")
# What databases and spreadsheets write for a date that is not there.
_NO_DATE = (
    r"^(0|(0000|9999)-.*|1899-12-3.*|1900-01-0[01].*|[0-9./]{4,6}(0000|9999|1899|1900)( .*)?)$"
)


def prepare(
    body: Grid, header: Header, mapping: Mapping, source: Source, ledger: Ledger
) -> dict[str, Cells]:
    """The cells of each column that the sheet or the settings give."""
    prepared = {}
    for column in INPUTS[mapping.kind].columns:
        name, cells = column.name, None
        if name == "note" and len(texts := mapping.candidates.get(name, ())) > 1:
            cells = _joined([body.columns[index] for index, _ in texts])
        elif name in mapping.columns:
            cells = _translated(name, body.columns[mapping.columns[name]], source)
            if column.type == "boolean":
                cells = _ticks_spelt_out(cells)
            cells = _without_placeholders(column, cells, ledger)
        if name in source.constants:
            text = _as_cell_text(name, source.constants[name])
            constant = Cells.constant(text, len(body.row_numbers)).take(ledger.kept)
            cells = cells.or_else(constant) if cells else constant
        if cells:
            prepared[name] = cells
    if started := prepared.get("started_at"):
        prepared["date"] = prepared["date"].or_else(started) if "date" in prepared else started
    if mapping.kind == "lifetimes":
        typed = body.columns[mapping.columns["failed"]] if "failed" in mapping.columns else None
        spell_out_censoring(prepared, typed)
        if typed:
            reason = message("read_cells.interval_without_end")
            ledger.reject(intervals_without_end(typed, prepared), "failed", typed, reason)
    if "cost" in mapping.columns:
        signs = currencies(prepared["cost"], header.names[mapping.columns["cost"]])
        if not signs.blank.all():
            given = prepared.get("currency")
            prepared["currency"] = given.or_else(signs) if given else signs
    return prepared


def _ticks_spelt_out(cells: Cells) -> Cells:
    """In a column that holds only one kind of tick, a blank or a dash is "no"."""
    ticks, gaps = matches(cells.values, "^[+xXхХvV✓✔☑√]$"), matches(cells.values, "^[-–—−]?$")
    if not ticks.any() or not (ticks | gaps).all():
        return cells
    # Beside dashes, a blank is still unknown.
    noes = gaps if (cells.blank == gaps).all() else gaps & ~cells.blank
    return cells.rewritten(ticks, ["yes"] * ticks.sum()).rewritten(noes, ["no"] * noes.sum())


def _joined(columns: list[Cells]) -> Cells:
    """Each row's texts as one, without blanks and placeholders."""
    joined = pa.repeat("", len(columns[0].codes))
    for cells in columns:
        empty = pc.is_in(pc.utf8_lower(cells.values), pa.array(["", *words("blanks")]))
        texts = pc.if_else(empty, "", pc.binary_join_element_wise(" | ", cells.values, ""))
        joined = pc.binary_join_element_wise(joined, texts.take(cells.codes), "")
    return Cells.of(pc.utf8_slice_codeunits(joined, len(" | ")))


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


def _translated(column: str, cells: Cells, source: Source) -> Cells:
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

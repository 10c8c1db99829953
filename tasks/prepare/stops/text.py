"""Reads the words of each failure and service: whether it was planned, and its parts."""

import gc
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from functools import cache
from itertools import chain, groupby
from typing import Any

import pandas as pd

from ....messages import message
from ....schemas.names import NO_MODEL, split_aliases
from ....schemas.notice import Notice
from ....schemas.results.text import TEXT_READINGS
from ....schemas.settings import Settings
from ....schemas.table import Column, Table, count, text
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import JOIN_ANSWERS, SHEET_NAMES
from ...tables import ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS
from ...text.catalogue import Component, all_names
from ...text.journal import Cells, Journal, LinePart
from ...text.lines import LineReader
from ...text.words import Speller, stems_of
from ..merge.tables import CATALOGUE, FAILURES, FLEET, MAINTENANCE
from ..names.joins import answers_of
from ..names.parts import PartNames, Variant
from .parts import findings_of
from .quantities import check_quantities
from .tables import FORMER_NAMES, LINE_PARTS, LINE_PLANS

# Where a larger share of a model's failures name no part that we know, its lives are in doubt.
_MOST_UNREAD_SHARE = 0.2
# A sheet with at least this share of plain services is a journal of all work.
_JOURNAL_SHARE = 0.1
_PHRASES_OFFERED = 10
_ROWS_NAMED = 10
_BLOCK_ROWS = 20_000

_WORDINGS = Table(
    "read_wordings",
    "Each different text, as journal.Line has it",
    (
        count("wording_no", ""),
        *(text(name, "") for name in ("type_says", "says", "says_words", "unread")),
        Column("was_only_adjusted", "boolean", ""),
    ),
)
_PARTS = Table(
    "worded_parts",
    "The parts of each, as journal.LinePart has them",
    (
        *(count(name, "") for name in ("wording_no", "part_no", "variant_no")),
        text("named_by", ""),
        count("quantity", ""),
        *(text(name, "") for name in ("action", "words")),
        *(Column(name, "boolean", "") for name in ("has_verb", "is_item")),
    ),
)
_VARIANTS = Table(
    "part_variants",
    "The part that each way of naming one stands for",
    (
        count("variant_no", ""),
        *(text(name, "") for name in ("component", "component_type", "part_number", "family")),
        Column("is_listed", "boolean", ""),
    ),
)


@step(
    "steps.read_text",
    reads=[
        SHEET_NAMES,
        FLEET,
        JOIN_ANSWERS,
        CATALOGUE.only(
            "row_key", "model", "component", "aliases", "component_type", "part_number", "quantity"
        ),
        FAILURES,
        MAINTENANCE,
    ],
    writes=[
        LINE_PLANS,
        LINE_PARTS,
        FORMER_NAMES,
        TEXT_READINGS,
        PENDING_NOTICES,
        RAISED_DOUBTS,
        ASKED,
        DECIDED,
    ],
)
def read_text(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("text_wordings.sql")
    found, has_orders = _read_wordings(tables)
    tables.execute("text_plans.sql", journal_share=_JOURNAL_SHARE)
    if has_orders:
        tables.execute("orders.sql")
    tables.execute("text_parts.sql")
    for table, rows in check_quantities(tables).items():
        found[table] += rows
    tables.execute("text_readings.sql")
    tables.execute("text_findings.sql", most_unread=_MOST_UNREAD_SHARE, rows_named=_ROWS_NAMED)
    return found | {PENDING_NOTICES: list(_offer_phrases(tables))}


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Pauses the collector, which would search millions of readings again and again for no
    cycle.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_garbage_collection()
def _read_wordings(tables: Inputs) -> tuple[dict[Table, list[Any]], bool]:
    """Returns what was found of the parts' names, and whether any line has a type."""
    listed: dict[str, list[Component]] = defaultdict(list)
    numbers = {}
    for model, name, aliases, kind, number in tables.rows(
        "SELECT model, component, aliases, component_type, part_number FROM catalogue"
        " ORDER BY row_key"
    ):
        others = (*split_aliases(aliases), *[number] * bool(number and len(number) > 3))
        listed[model].append(Component(name, others, kind or "part"))
        numbers[model, name] = number
    everything = list(dict.fromkeys(each for components in listed.values() for each in components))
    if tables.kept.get("components") != everything:
        reader = cache(lambda: LineReader((), Speller(all_names(everything))))
        tables.kept.update(components=everything, reader=reader)
    language, reader = tables.value("FROM journal_language"), tables.kept["reader"]

    # Models that have no names of their own share one reader, and what it remembers.
    plain = Journal([], language, reader)
    wordings, parts, former, has_orders = _Blocks(_WORDINGS), _Blocks(_PARTS), set(), False
    variants: dict[Variant, int] = {}
    n_lines: Counter[Variant] = Counter()
    fields = ", ".join(Cells._fields)
    found = tables.execute(f"SELECT model, wording_no, n_lines, {fields} FROM wordings ORDER BY 2")
    every = chain.from_iterable(iter(lambda: found.fetchmany(_BLOCK_ROWS), []))
    for model, rows in groupby(every, key=lambda row: row[0]):
        # Machines whose model is not known may carry any of the components.
        own = listed.get(model, everything if model == NO_MODEL else [])
        journal, own_names = Journal(own, language, reader) if own else plain, {c.name for c in own}
        has_unlisted = False
        for _, number, n_alike, *cells in rows:
            line = journal.read(Cells(*cells))
            wordings.add((number, *line[:-1]))
            has_orders = has_orders or cells[-1] is not None
            for index, part in enumerate(line.parts):
                variant = _variant(model, part, part.component in own_names)
                n_lines[variant] += n_alike
                variant_no = variants.setdefault(variant, len(variants))
                parts.add((number, index, variant_no, *part[2:8]))
                has_unlisted = has_unlisted or not variant.is_listed
                if part.entry and not cells[0] and not variant.is_listed:
                    former.add((variant, part.entry.name_in(language)))
        # A listed component that no line names may still be what one of them means.
        if has_unlisted:
            for name, _, kind in map(astuple, own):
                part = LinePart(name, kind, "components", part_number=numbers.get((model, name)))
                n_lines[_variant(model, part._replace(entry=journal.entry_of(name)), True)] += 0
    names = PartNames(n_lines, answers_of(tables, "same_part"))
    named = _Blocks(_VARIANTS)
    for variant, variant_no in variants.items():
        name, number, shown = names.named[variant]
        named.add((variant_no, name, shown.component_type, number, variant.family, shown.is_listed))
    for table, rows in ((_WORDINGS, wordings), (_PARTS, parts), (_VARIANTS, named)):
        tables.put(table.name, rows.frame())
    return findings_of(names, n_lines, former), has_orders


def _variant(model: str, part: LinePart, is_listed: bool) -> Variant:
    entry = part.entry and part.entry.names[0]
    name, number = part.component, part.part_number
    return Variant(
        model, name, number, part.named_by, entry, part.family, is_listed, part.component_type
    )


class _Blocks:
    """Gathers a table's rows, and packs them as it goes: tuples take several times the memory."""

    def __init__(self, table: Table) -> None:
        self._table, self._rows, self._packed = table, [], []

    def add(self, row: tuple[object, ...]) -> None:
        if len(self._rows) == _BLOCK_ROWS:
            self._pack()
        self._rows.append(row)

    def _pack(self) -> None:
        rows, self._rows = pd.DataFrame(self._rows, columns=self._table.column_names), []
        self._packed.append(self._table.frame(rows))

    def frame(self) -> pd.DataFrame:
        self._pack()
        return pd.concat(self._packed, ignore_index=True)


def _offer_phrases(tables: Inputs) -> Iterator[Notice]:
    """The commonest words that may name a part, as rows for `components`."""
    counts: Counter[tuple[str, tuple[str, ...]]] = Counter()
    shown = {}
    for model, phrase, lines in tables.rows("FROM unread_phrases"):
        counts[model, stems_of(phrase)] += lines
        shown.setdefault((model, stems_of(phrase)), phrase)
    for (model, stems), lines in counts.most_common(_PHRASES_OFFERED):
        phrase = shown[model, stems]
        row = ",".join(f'"{cell}"' if "," in cell else cell for cell in (model, phrase))
        advice = message("text.unread_phrase", phrase=phrase, count=lines, row=row)
        yield Notice("unread_phrase", advice, "advice", phrase)

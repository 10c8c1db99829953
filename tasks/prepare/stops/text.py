"""Reads the words of each failure and service: whether it was planned, and its parts."""

import gc
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import groupby

import pandas as pd

from ....messages import message
from ....schemas.names import split_aliases
from ....schemas.notice import Notice
from ....schemas.results.text import TEXT_READINGS
from ....schemas.settings import Settings
from ....schemas.table import Column, Table, count, text
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import SHEET_NAMES
from ...tables import PENDING_NOTICES, RAISED_DOUBTS
from ...text.catalogue import Component, all_names
from ...text.journal import Journal
from ...text.lines import LineReader
from ...text.words import Speller, stems_of
from ..merge.tables import CATALOGUE, FAILURES, FLEET, MAINTENANCE
from .tables import LINE_PARTS, LINE_PLANS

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
    "wording_parts",
    "The parts of each, as journal.LinePart has them",
    (
        count("wording_no", ""),
        count("part_no", ""),
        *(text(name, "") for name in ("component", "component_type", "named_by")),
        count("quantity", ""),
        text("action", ""),
        text("words", ""),
        Column("has_verb", "boolean", ""),
    ),
)


@step(
    "steps.read_text",
    reads=[
        SHEET_NAMES,
        FLEET,
        CATALOGUE.only("row_key", "model", "component", "aliases", "component_type"),
        FAILURES,
        MAINTENANCE,
    ],
    writes=[LINE_PLANS, LINE_PARTS, TEXT_READINGS, PENDING_NOTICES, RAISED_DOUBTS],
)
def read_text(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("text_wordings.sql")
    _read_wordings(tables)
    tables.execute("text_readings.sql", journal_share=_JOURNAL_SHARE)
    tables.execute("text_findings.sql", most_unread=_MOST_UNREAD_SHARE, rows_named=_ROWS_NAMED)
    return {PENDING_NOTICES: list(_offer_phrases(tables))}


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
def _read_wordings(tables: Inputs) -> None:
    listed: dict[str, list[Component]] = defaultdict(list)
    query = "SELECT model, component, aliases, component_type FROM catalogue ORDER BY row_key"
    for model, name, aliases, kind in tables.rows(query):
        listed[model].append(Component(name, split_aliases(aliases), kind or "part"))
    everything = list(dict.fromkeys(each for components in listed.values() for each in components))
    reader = cache(lambda: LineReader((), Speller(all_names(everything))))
    language = tables.value("FROM journal_language")

    # Models that have no names of their own share one reader, and what it remembers.
    plain = Journal([], (), language, reader)
    wordings, parts = _Blocks(_WORDINGS), _Blocks(_PARTS)
    query = "SELECT model, wording_no, component, note, work_type FROM wordings ORDER BY wording_no"
    for model, rows in groupby(tables.rows(query), key=lambda row: row[0]):
        rows = list(rows)
        logged = {row[2] for row in rows if row[2]}
        # Machines whose model is not known may carry any of the components.
        own = listed.get(model, everything if model == "unknown" else [])
        journal = Journal(own, logged, language, reader) if own or logged else plain
        for _, number, *cells in rows:
            line = journal.read(*cells)
            wordings.add((number, *line[:-1]))
            for index, part in enumerate(line.parts):
                parts.add((number, index, *part))
    tables.put(_WORDINGS.name, wordings.frame())
    tables.put(_PARTS.name, parts.frame())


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

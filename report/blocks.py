"""What a page is made of. Every string is plain text, which the template escapes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..messages import message
from .results import Record, Records
from .wording import Figure, in_words

MOST_ROWS = 2000  # of a table that can be searched
ROWS_SHOWN = 50  # of any table, at first and without scripts
MOST_CHARTS = 12  # of one kind, where each model or study has its own


class Block:
    """Drawn by the macro that has its class's name. One that is false is left out."""


@dataclass(frozen=True)
class Text(Block):
    """`style` is a class of report.css; `label` is set in bold before the text."""

    text: str | None
    style: str = ""
    label: str = ""

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass(frozen=True)
class Tree(Block):
    title: str
    lines: str


class Group(Block):
    """Blocks under a heading. Its `lead` explains them, and is not shown without them."""

    def __init__(self, title: str, *blocks: Block | None, lead: str = "", anchor: str = "") -> None:
        self.title, self.lead, self.anchor = title, lead, anchor
        self.blocks = [block for block in blocks if block]

    def __bool__(self) -> bool:
        return bool(self.blocks)


class Section(Group):
    """A part of the page, which the contents list."""


class Topic(Group):
    """One question within a section."""


class Fold(Group):
    """Closed until it is asked for or printed. Its `lead` stands beside the title."""


class Grid(Group):
    """Charts side by side, as far as the width allows."""

    def __init__(self, blocks: Iterable[Block | None]) -> None:
        super().__init__("", *blocks)


class Row(NamedTuple):
    cells: list[Figure]
    trouble: str
    note_number: int


class Table(Block):
    """A row for each record. A record's status and note always go with it.

    `columns` gives each heading its cell; a column with nothing in it is left out. `source` is the
    result table that has the rest.
    """

    def __init__(
        self,
        title: str,
        records: list[Record],
        columns: Mapping[str, Callable[[Record], Figure | str | None]],
        *,
        source: str,
        searchable: bool = False,
    ) -> None:
        self.title, self.source = title, source
        self.searchable = len(records) > (1 if searchable else ROWS_SHOWN)
        self.left_out = records.left_out if isinstance(records, Records) else 0
        cells = {name: [_cell(cell(r)) for r in records] for name, cell in columns.items()}
        cells = {name: column for name, column in cells.items() if any(c.text for c in column)}
        self.styles = {name: _style(column) for name, column in cells.items()}
        self.notes: dict[str, int] = {}
        self.rows = [
            Row(row, trouble_of(record), self._number(getattr(record, "note", None)))
            for record, *row in zip(records, *cells.values(), strict=True)
        ]

    def _number(self, note: str | None) -> int:
        return self.notes.setdefault(note, len(self.notes) + 1) if note else 0

    def __bool__(self) -> bool:
        return bool(self.rows and self.styles)


def _style(column: list[Figure]) -> str:
    """The column's classes in report.css."""
    if all(cell.key is None for cell in column):
        return ""
    return "number limited" if any(cell.detail for cell in column) else "number"


def _cell(value: Figure | str | None) -> Figure:
    return value if isinstance(value, Figure) else Figure(value or "")


def trouble_of(record: Record) -> str:
    """A status other than ok, in words."""
    status = getattr(record, "status", "ok")
    return "" if status == "ok" else in_words(status)


def caveat(record: Record) -> Text:
    """A record's note, which stands out if its status is not ok."""
    note = record and record.note
    if trouble := trouble_of(record):
        return Text(
            note or message("report_labels.treat_with_care"), "caveat", f"{trouble.capitalize()}."
        )
    return Text(note, "aside")


def not_drawn(shown: Records, chosen_by: str, source: str) -> Text | None:
    """Says which of too many charts were drawn, and that the table `source` has the rest."""
    if not shown.left_out:
        return None
    code = f"report.not_drawn.{chosen_by}"
    return Text(message(code, drawn=len(shown), source=source, count=shown.left_out), "help")

"""What a page is made of. Every string is plain text, which the template escapes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...messages import message
from .results import Record, Records
from .wording import Figure, in_words

MOST_ROWS = 2000  # of a table that can be searched
MOST_CHARTS = 12  # of one kind, where each model or study has its own
_READ_AT_A_GLANCE = 15  # rows, which need no searching or sorting

Columns = Mapping[str, Callable[[Record], Figure | str | None]]


@dataclass
class Caveat:
    """A warning about some figures, which is said once on a page.

    It is settled by writing `line` in the file `line_file`, or by answering a `question`.
    """

    number: int
    code: str
    text: str
    subjects: str = ""
    line_file: str = ""
    line: str = ""
    question: str = ""

    @property
    def label(self) -> str:
        return sentence_case(in_words(self.code))


class Block:
    """A piece of the page, drawn by the macro of its class's name. A false one is left out."""

    said: Sequence[Caveat] = ()  # those that come up here for the first time

    def children(self) -> Iterable["Block"]:
        return ()

    def marks(self) -> Iterable["Mark"]:
        return ()

    def walk(self) -> Iterator["Block"]:
        yield self
        for child in self.children():
            yield from child.walk()


class Mark(Block):
    """A record's status in words, and the number of the caveat that explains it."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.trouble = trouble_of(record)
        self.note: str = getattr(record, "note", None) or ""
        self.number: int | None = None

    def marks(self) -> Iterable["Mark"]:
        return (self,)

    def __bool__(self) -> bool:
        return bool(self.trouble or self.note)


@dataclass
class Text(Block):
    """A paragraph. `style` is a class of report.css; `label` is set in bold before the text."""

    text: str | None
    style: str = ""
    label: str = ""

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass
class Tree(Block):
    title: str
    lines: str


class Group(Block):
    """Blocks under a heading. Its `lead` explains them, and is not shown without them."""

    def __init__(self, title: str, *blocks: Block | None, lead: str = "", anchor: str = "") -> None:
        self.title, self.lead, self.anchor = title, lead, anchor
        self.blocks = [block for block in blocks if block]

    def children(self) -> Iterable[Block]:
        return self.blocks

    def __bool__(self) -> bool:
        return bool(self.blocks)


class Section(Group):
    """A part of the page, which the contents list."""


class Topic(Group):
    """One question within a section."""


class Fold(Group):
    """A group that is closed until it is asked for. Its `lead` stands beside the title."""

    is_open = False


class Card(Group):
    """One machine's own page, which a link to its anchor opens over the report."""


class SideBySide(Group):
    """Blocks side by side, as far as the width allows."""

    def __init__(self, blocks: Iterable[Block | None]) -> None:
        super().__init__("", *blocks)


@dataclass
class Tile:
    """A large figure. `change` sets it against an earlier one."""

    label: str
    figure: str
    meaning: str = ""
    change: str = ""
    direction: Literal["up", "down", ""] = ""
    is_better: bool = False
    mark: Mark = field(default_factory=lambda: Mark(None))


@dataclass
class Tiles(Block):
    tiles: list[Tile]

    def __bool__(self) -> bool:
        return bool(self.tiles)


@dataclass
class Footnotes(Block):
    """Where the caveats of some tiles stand, so that they do not push the rest off the screen."""

    tiles: list[Tile]

    def marks(self) -> Iterable[Mark]:
        return (tile.mark for tile in self.tiles)

    def __bool__(self) -> bool:
        return any(self.marks()) or bool(self.said)


@dataclass(frozen=True)
class Finding:
    """A thing to do or to know.

    `anchor` is the part of the page that has the evidence; `worth` is a sum for a year.
    """

    headline: str
    evidence: str
    anchor: str
    worth: str = ""


@dataclass
class Findings(Block):
    title: str
    findings: list[Finding]

    def __bool__(self) -> bool:
        return bool(self.findings)


class Row(NamedTuple):
    cells: list[Figure]
    mark: Mark


class DataTable(Block):
    """A table with a row for each record, whose status and note always go with it.

    `columns` gives each heading its cell; a column with nothing in it is left out. `source` is the
    result table that has the rest. The column `sorted_by` is moved beside the names, where a phone
    shows it. Marks stand in the column `marked`, or else with the names.
    """

    footer = ""  # a total, under the rows

    def __init__(
        self,
        title: str,
        records: list[Record],
        columns: Columns,
        *,
        source: str,
        rows_shown: int = 25,
        sorted_by: str = "",
        marked: str = "",
    ) -> None:
        self.title, self.source, self.rows_shown = title, source, rows_shown
        self.searchable = len(records) > min(rows_shown, _READ_AT_A_GLANCE)
        self.left_out = records.left_out if isinstance(records, Records) else 0
        names = list(columns)
        names[1:] = sorted(names[1:], key=lambda name: name != sorted_by)
        cells = {name: [_cell(columns[name](r)) for r in records] for name in names}
        cells = {name: column for name, column in cells.items() if any(c.text for c in column)}
        self.styles = {name: _style(column) for name, column in cells.items()}
        self.sorted_by = sorted_by
        self.marked = list(cells).index(marked) if marked in cells else 0
        self.rows = [
            Row(row, Mark(record)) for record, *row in zip(records, *cells.values(), strict=True)
        ]

    def marks(self) -> Iterable[Mark]:
        return (row.mark for row in self.rows)

    @property
    def data(self) -> list[object]:
        """The rows for report.js. Each cell stops at its last field that has a value."""
        return [
            [[_trimmed(cell) for cell in cells], mark.trouble, mark.number]
            for cells, mark in self.rows
        ]

    def __bool__(self) -> bool:
        return bool(self.rows and self.styles)


def _trimmed(cell: Figure) -> list[object]:
    fields: list[object] = list(cell)
    while fields and fields[-1] in ("", None):
        fields.pop()
    return fields


def _style(column: list[Figure]) -> str:
    """The column's classes in report.css."""
    if all(cell.key is None for cell in column):
        return ""
    return "number limited" if any(cell.detail for cell in column) else "number"


def _cell(value: Figure | str | None) -> Figure:
    return value if isinstance(value, Figure) else Figure(value or "")


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def trouble_of(record: Record) -> str:
    """A status other than ok, in words."""
    status = getattr(record, "status", None) or "ok"
    return "" if status == "ok" else in_words(status)


def with_bar(figure: Figure, longest: float | None) -> Figure:
    """The figure beside a bar of its share of `longest`."""
    if not (figure.key and longest):
        return figure
    return figure._replace(bar=round(min(figure.key / longest, 1), 3))


def not_drawn(shown: Records, chosen_by: str, source: str) -> Text | None:
    """Says which of too many charts were drawn, and that the table `source` has the rest."""
    if not shown.left_out:
        return None
    code = f"report.not_drawn.{chosen_by}"
    return Text(message(code, drawn=len(shown), source=source, count=shown.left_out), "help")

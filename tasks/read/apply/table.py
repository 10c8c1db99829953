"""One table of a sheet: its titles, a header for each column, and the rows below."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ..grid import Cells, Grid, Indices, letters, matches
from ..ledger import Ledger
from ..vocabulary import is_known_header, key, unit_named, words
from .titles import Titles, titles_of

# In any case, and with any spaces within.
_DITTO = "^(?:{})$".format(
    "|".join(" *".join(f"[{re.escape(c + c.upper())}]" for c in own) for own in words("dittos"))
)

Row = list[str]
Columns = dict[str, list[int]]
"""The indices of the columns that have each role."""


@dataclass(frozen=True)
class SheetTable:
    """`above` is `n_titles` rows of titles and then the header. A blank header is "".

    A layout appends `n_added` columns, or rebuilds them all. `labels` holds, by index, what it
    knows of a column in place of the header. `ledger` holds what it said and left out.
    """

    above: Grid
    n_titles: int
    body: Grid
    headers: list[str]
    titles: Titles
    ledger: Ledger
    labels: dict[int, str] = field(default_factory=dict)
    n_added: int = 0
    is_rebuilt: bool = False

    @cached_property
    def names(self) -> list[str]:
        """What a plan calls each column: its header, with its letter if that is needed."""
        return [
            own if own and self.headers.index(own) == at else f"{own} ({self._letter(at)})".strip()
            for at, own in enumerate(self.headers)
        ]

    def _letter(self, index: int) -> str:
        places = self.above.column_places
        return letters(int(places[index]) if index < len(places) else index)

    def label(self, index: int) -> str:
        """The words that tell a column's meaning and unit."""
        return self.labels.get(index, self.headers[index])

    def find(self, name: str) -> int | None:
        """The column of this name, or failing that, of another spelling of it."""
        if name.strip() in self.names:
            return self.names.index(name.strip())
        return next((i for i, own in enumerate(self.names) if key(own) == key(name)), None)

    def columns_of(self, plan: Source) -> Columns:
        found = {role: map(self.find, plan.headers_of(role)) for role in plan.columns}
        indices = {role: [i for i in own if i is not None] for role, own in found.items()}
        return {role: own for role, own in indices.items() if own}

    @property
    def as_saved(self) -> Grid:
        """The body without the columns that a layout added."""
        return replace(self.body, columns=self.body.columns[: len(self.headers) - self.n_added])

    def with_column(self, name: str, label: str, cells: Cells) -> "SheetTable":
        return replace(
            self,
            body=replace(self.body, columns=[*self.body.columns, cells]),
            headers=[*self.headers, name],
            labels=self.labels | {len(self.headers): label},
            n_added=self.n_added + 1,
        )

    def with_cells(self, index: int, cells: Cells) -> "SheetTable":
        columns = [cells if i == index else own for i, own in enumerate(self.body.columns)]
        return replace(self, body=replace(self.body, columns=columns))

    def unpivoted(
        self, columns: list[tuple[str, str, Cells]], rows: Indices, cell_numbers: Indices
    ) -> "SheetTable":
        """With a record for each of some cells, in these columns: name, label and cells."""
        names, labels, cells = map(list, zip(*columns, strict=True))
        body = replace(
            self.body, columns=cells, row_numbers=self.body.row_numbers[rows], widths=None,
            merged={}, cell_numbers=cell_numbers,
        )  # fmt: skip
        self.ledger.restart(body.row_numbers)
        return replace(
            self, body=body, headers=names, labels=dict(enumerate(labels)), is_rebuilt=True
        )

    def compacted(self) -> "SheetTable":
        """Without the rows that the ledger has left out."""
        return replace(self, body=self.ledger.compact(self.body))


def header_index(grid: Grid, header_row: int) -> int:
    if not len(found := np.flatnonzero(grid.row_numbers == header_row)):
        raise UnreadableFile(message("read_layouts.empty_header_row", row=header_row))
    return int(found[0])


def table_of(grid: Grid, first: int, height: int, file: str, *, shares_sheet: bool) -> SheetTable:
    """The table whose header begins at the row of index `first`."""
    above, body = grid.between(0, first + height), grid.between(first + height, None)
    rows = above.head(first + height)
    titles = titles_of(rows[:first], grid.sheet, file, shares_sheet=shares_sheet)
    headers, ledger = reduce(stacked, rows[first:]), Ledger(body.row_numbers)
    return _without_dittos(SheetTable(above, first, body, headers, titles, ledger))


def has_digit(row: Row) -> bool:
    return bool(re.search(r"\d", "".join(row)))


def stacked(upper: Row, lower: Row) -> Row:
    """Two rows of headers as one. An upper one stands for the blank cells to its right."""
    names, group = [], ""
    for top, bottom in zip(upper, lower, strict=True):
        group = top or group
        if not any(map(str.isalnum, bottom)) or bottom in words("blanks"):
            names.append(top)
        elif group and (is_known_header(f"{group} {bottom}") or unit_named(bottom)):
            names.append(f"{group} {bottom}")
        else:
            names.append(bottom)
    return names


def _without_dittos(table: SheetTable) -> SheetTable:
    """Puts the cell above in place of each ditto mark."""
    rows = np.zeros(len(table.body.row_numbers), bool)
    for index, cells in enumerate(table.body.columns):
        if (found := matches(cells.values, _DITTO)).any():
            is_ditto = cells.rows(found)
            above = np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(rows))))
            table = table.with_cells(index, cells.only_in(~is_ditto).take(above))
            rows |= is_ditto
    table.ledger.note_rows("read_layouts.dittos", rows)
    return table

"""One table of a sheet, on its way to being plain: a header, and then one record a row."""

from dataclasses import dataclass, replace
from functools import cached_property

from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ..cells.glance import look_like_dates
from ..grid import Cells, Grid
from ..ledger import Ledger
from .headers import Header
from .kinds import DATED_KINDS, Mapping, map_columns
from .titles import Context


@dataclass(frozen=True)
class Table:
    """`above` is the titles and the header, and `body` the rows below them.

    `ledger` holds what reshaping said and left out. `is_inferred` marks a table whose dates or
    machines came from its headings, and which may only sum up another.
    """

    above: Grid
    body: Grid
    header: Header
    context: Context
    source: Source
    hint: str | None
    ledger: Ledger
    is_inferred: bool = False

    @cached_property
    def mappings(self) -> dict[str, Mapping]:
        return {kind: map_columns(self.header, kind, self.source) for kind in INPUTS}

    def index_of(self, *columns: str) -> int | None:
        """Where the first of these columns of a dated log stands."""
        kinds = [self.source.kind] if self.source.kind else DATED_KINDS
        found = (self.mappings[kind].columns.get(name) for name in columns for kind in kinds)
        return next((index for index in found if index is not None), None)

    def lacks(self, column: str) -> bool:
        columns = ("date", "started_at") if column == "date" else (column,)
        return self.index_of(*columns) is None and column not in self.source.constants

    @property
    def may_be_dated_log(self) -> bool:
        if self.source.kind:
            return self.source.kind in DATED_KINDS
        mappings = self.mappings
        machines = mappings["machines"]
        if machines.missing:
            is_register = not mappings["components"].missing
        else:
            dated = map(machines.names_clearly, ("commissioned_on", "retired_on"))
            is_register = self.hint == "machines" or any(dated)
        if is_register and not any(mappings[kind].names_clearly("date") for kind in DATED_KINDS):
            return False
        return all(mappings[kind].missing for kind in ("lifetimes", "life_intervals"))

    @cached_property
    def dated_columns(self) -> list[int]:
        """The columns that hold dates, whatever their headers."""
        return [i for i, cells in enumerate(self.body.columns) if look_like_dates(cells)]

    def with_roles(self, roles: dict[int, str]) -> "Table":
        return replace(self, header=replace(self.header, roles=self.header.roles | roles))

    def with_column(self, column: str, name: str, cells: Cells) -> "Table":
        """With a further column, which `name` describes to the user."""
        names = [*self.header.names, name]
        header = replace(self.header, names=names, n_added=self.header.n_added + 1)
        body = replace(self.body, columns=[*self.body.columns, cells])
        return replace(self, header=header, body=body).with_roles({len(names) - 1: column})

    def with_cells(self, index: int, cells: Cells) -> "Table":
        columns = [cells if i == index else own for i, own in enumerate(self.body.columns)]
        return replace(self, body=replace(self.body, columns=columns))

    def compacted(self) -> "Table":
        """Without the rows that the ledger has left out."""
        return replace(self, body=self.ledger.compact(self.body))

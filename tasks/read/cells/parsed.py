"""A column's values once they have a type."""

from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ....schemas.errors import UnreadableFile
from ..grid import Cells, Mask

# Where a column's values disagree on a convention, one side must outnumber the other this much.
_OVERWHELMING = 10


class AmbiguousConvention(UnreadableFile):
    """A column can be read in two ways. `setting` is the key of [[sources]] that chooses."""

    def __init__(self, text: str, setting: str, example: str) -> None:
        super().__init__(text)
        self.setting, self.example = setting, example


@dataclass
class Parsed:
    """One typed value for each of the cells' values, NULL where it is blank or at fault."""

    cells: Cells
    values: pa.Array
    faults: list[tuple[Mask, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    is_converted: bool = False  # from another unit
    # The values of day_first or decimal that its cells were read by. None stands for "unsettled".
    spelling: dict[str, set[Any]] = field(default_factory=dict)

    def by_row(self) -> pa.Array:
        return self.values.take(self.cells.codes)


def clear_majority(for_it: int, against: int) -> bool | None:
    """Whether a convention holds, from the rows that show it and the rows that show the other."""
    if for_it == against or max(for_it, against) < _OVERWHELMING * min(for_it, against):
        return None
    return for_it > against


def are_few(cells: Cells, chosen: Mask) -> bool:
    """Whether so few values are ambiguous that only their rows are rejected, not the sheet."""
    return _OVERWHELMING * cells.count(chosen) <= cells.count(~cells.blank)

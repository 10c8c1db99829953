"""What reading one table gives. Most sheets, and most files without sheets, hold one."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import pyarrow as pa

from ...messages import message
from ...schemas.inputs import LINE_TABLES
from ...schemas.notice import Notice
from ...schemas.questions import Decision, Question
from ...schemas.settings.sources import Source

REJECTED_SCHEMA = pa.schema(
    [
        ("row_number", pa.int64()),
        ("column_name", pa.string()),
        ("value", pa.string()),
        ("reason", pa.string()),
    ]
)


NO_REJECTED = REJECTED_SCHEMA.empty_table()


@cache
def accepted_schema(kind: str) -> pa.Schema:
    return pa.schema([("row_number", pa.int64()), *LINE_TABLES[kind].arrow_schema()])


class MachineLabel(NamedTuple):
    """Another name, or a model, that some rows give beside a machine."""

    machine_id: str
    label: str
    is_model: bool
    n_rows: int


@dataclass(frozen=True)
class SheetForm:
    """How a sheet was taken. `columns` holds each column, its header, and how it was read."""

    format: str
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    columns: tuple[tuple[str, str, str], ...] = ()


@dataclass(frozen=True)
class Sheet:
    """Rows read = accepted + rejected + filtered out.

    `rows` holds the accepted rows: `row_number` as the user's editor shows it, then every column
    of the kind in `LINE_TABLES`. `rejected` has one row for each rejected row. A sheet that
    could not be used has no kind and no rows, and `problem` gives the cause and the remedy;
    one that is no log, or is ignored on purpose, has a notice instead. `spelling` is the date
    order and decimal mark that its cells were read by. `unread_values` counts the rows, by column
    and text, whose words were not understood. `needs_others` marks a reading that the
    workspace's other files could improve.
    """

    name: str | None
    kind: str | None
    rows: pa.Table | None
    rejected: pa.Table = field(default_factory=lambda: NO_REJECTED)
    rows_filtered: int = 0
    notices: tuple[Notice, ...] = ()
    problem: str | None = None
    form: SheetForm | None = None
    spelling: dict[str, bool | str] = field(default_factory=dict)
    unread_values: dict[tuple[str, str], int] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    plan: Source | None = None
    decisions: tuple[Decision, ...] = ()
    questions: tuple[Question, ...] = ()
    needs_others: bool = False
    labels: tuple[MachineLabel, ...] = ()
    sample: tuple[str, ...] = ()  # marks of its first and last rows as saved
    preview: tuple[list[str], ...] = ()  # the columns' names, then the first few rows

    def noting(self, notice: Notice) -> "Sheet":
        return replace(self, notices=(*self.notices, notice))


def refused(sheet: str | None, problem: object) -> Sheet:
    return Sheet(sheet, None, None, problem=str(problem))


def skipped(sheet: str | None, code: str) -> Sheet:
    text = message(f"read.skipped.{code}")
    return Sheet(sheet, None, None, notices=(Notice(code, text, "info", sheet=sheet),))

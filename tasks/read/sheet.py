"""What reading one table gives. Most sheets, and most files without sheets, hold one."""

from dataclasses import dataclass, field

import pyarrow as pa

from ...schemas.notice import Notice

REJECTED_SCHEMA = pa.schema(
    [
        ("row_number", pa.int64()),
        ("column_name", pa.string()),
        ("value", pa.string()),
        ("reason", pa.string()),
    ]
)


@dataclass(frozen=True)
class Layout:
    """How a sheet was taken. `columns` holds each column, its header, and how it was read."""

    format: str
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    columns: tuple[tuple[str, str, str], ...] = ()
    ignored: tuple[str, ...] = ()
    day_first: bool | None = None  # as the sheet's own dates show


@dataclass(frozen=True)
class Suggestion:
    """A `[[sources]]` block, and what it made of the first rows. An untried one lists choices.

    `rivals` are other blocks that read those rows just as well.
    """

    block: str
    outcome: "Sheet | None" = None
    rivals: tuple["Suggestion", ...] = ()


@dataclass(frozen=True)
class Sheet:
    """Rows read = accepted + rejected + filtered out.

    `rows` holds the accepted rows: `row_number` as the user's editor shows it, then every column
    of the kind in `LINE_TABLES`. `rejected` has one row for each rejected row. A sheet that
    could not be used has no kind and no rows, and `problem` gives the cause and the remedy;
    one that is no log, or is ignored on purpose, has a notice instead. `is_inferred` marks rows
    whose dates came from headings, and `undecided` the setting for lack of which it was refused.
    """

    name: str | None
    kind: str | None
    rows: pa.Table | None
    rejected: pa.Table = field(default_factory=REJECTED_SCHEMA.empty_table)
    rows_filtered: int = 0
    notices: tuple[Notice, ...] = ()
    problem: str | None = None
    layout: Layout | None = None
    suggestion: Suggestion | None = None
    is_inferred: bool = False
    undecided: str | None = None


def skipped(sheet: str | None, code: str, text: str) -> Sheet:
    return Sheet(sheet, None, None, notices=(Notice(code, text, "info", sheet=sheet),))

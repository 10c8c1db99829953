"""How a working table is declared, and the few that any step may add rows to.

Steps hand working tables to one another. Each room declares its own in its tables.py. Result
tables are in schemas/results/.
"""

from dataclasses import replace
from typing import cast

from ..schemas.results.questions import QUESTIONS, READING_DECISIONS
from ..schemas.table import Column, ColumnType, Table, count, text


class WorkingTable(Table):
    """A table whose writer must give exactly the declared columns, in any order."""


def working(name: str, meaning: str, *columns: Column, **names_by_type: str) -> Table:
    """Declares a working table. Columns that need no explaining go by type: text="model unit"."""
    plain = [
        Column(column, cast(ColumnType, kind), "")
        for kind, names in names_by_type.items()
        for column in names.split()
    ]
    return WorkingTable(name, meaning, (*columns, *plain))


def unmarked(table: Table) -> Table:
    """A table of estimates as computed, before the doubts are put onto its rows."""
    return replace(table, name=f"unmarked_{table.name}")


ROW_KEY = count("row_key", "The row of a file: see row_key_of in engine/macros.sql")

# Each step that writes one of these has a part of its own, and a reader gets all the parts.
SET_ASIDE = working(
    "set_aside",
    "Rows that were read well but do not count",
    ROW_KEY,
    text("outcome", "rejected, duplicate or filtered"),
    text("column_name", "The column at fault"),
    text("value", "What it held"),
    text("reason", "The cause and the remedy"),
)
PENDING_NOTICES = working(
    "pending_notices",
    "Notices, with their place as a row_key or as a file, sheet and row",
    text("level", "warning, if blank; info; or advice"),
    *(text(name, "As in notices") for name in ("code", "subject", "message", "file", "sheet")),
    count("row_number", "As in notices"),
    ROW_KEY,
)
RAISED_DOUBTS = working(
    "raised_doubts",
    "What was assumed, lost or impossible, and may move the estimates of its subject",
    text("code", "A kind of doubt in schemas/results/doubts.py"),
    text("model", "The subject, unless it is a cohort"),
    text("machine_id", "Given with its model, if only this machine is touched"),
    text("cohort", "The subject, if only this cohort is touched"),
    Column("share", "real", "How much of the subject's data it touches, 0 to 1"),
    text("message", "Its cause and remedy; if blank, the entry for its code in doubts.po"),
)
ASKED = working(
    "asked",
    "Questions, once for each thing that raises them",
    *QUESTIONS.without("question_id", "rank").columns,
)
DECIDED = working("decided", "As reading_decisions", *READING_DECISIONS.columns)
GATHERED = (SET_ASIDE, PENDING_NOTICES, RAISED_DOUBTS, ASKED, DECIDED)

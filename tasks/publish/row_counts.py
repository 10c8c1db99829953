"""Accounts for every row: accepted, rejected, duplicate or filtered."""

from ...messages import message
from ...schemas.errors import FieldreadyError
from ...schemas.results.records import REJECTED_ROWS, ROW_COUNTS, SOURCE_FILES
from ...warehouse.faults import describe_faults
from ..engine.run import Run
from ..engine.step import Inputs, step
from ..intake.tables import SHEETS, UNREAD_ROWS
from ..tables import SET_ASIDE

_FAULTS_SHOWN = 5


@step(
    "steps.account_for_rows",
    reads=[SHEETS, UNREAD_ROWS, SET_ASIDE],
    writes=[SOURCE_FILES, REJECTED_ROWS],
    uses_run=True,
    always=True,
)
def account_for_rows(tables: Inputs, run: Run) -> None:
    """Counts what became of the rows.

    If none can be used it fails the run, so that the last results stay.
    """
    tables.execute("source_files.sql")
    connection = tables.execute("rejected_rows.sql")
    files, counts = tables.frame("FROM source_files"), run.record.counts
    counts.update({column.name: int(files[column.name].sum()) for column in ROW_COUNTS})
    counts["files_rejected"] = tables.value(
        "SELECT count(DISTINCT file) FROM sheets WHERE at_fault"
    )
    if not counts["rows_accepted"]:
        remedy = describe_faults(connection, most=_FAULTS_SHOWN) or [message("run.add_rows")]
        raise FieldreadyError("\n".join([message("run.no_usable_row"), *remedy]))

"""Accounts for every row: accepted, rejected, duplicate or filtered; and gathers the notices."""

from dataclasses import asdict

from ...schemas.errors import FieldreadyError
from ...schemas.results.records import NOTICES, REJECTED_ROWS, ROW_COUNTS, SOURCE_FILES
from ...warehouse.database import script
from ...warehouse.faults import describe_faults
from ..run import Run

_LEVELS = {"warning": 0, "info": 1, "advice": 2}
_FAULTS_SHOWN = 5


def account_for_rows(run: Run) -> None:
    """Fails the run where no row can be used, so that the last results stay."""
    files = run.store.frame(script("source_files"))
    run.keep(SOURCE_FILES, files)
    run.keep(REJECTED_ROWS, run.store.frame(script("rejected_rows")))
    counts = run.record.counts
    counts.update({column.name: int(files[column.name].sum()) for column in ROW_COUNTS})
    counts["files_rejected"] = run.store.value(
        "SELECT count(DISTINCT file) FROM sheets WHERE at_fault"
    )
    if not counts["rows_accepted"]:
        for table in (SOURCE_FILES, REJECTED_ROWS):
            run.store.put(table.name, run.results[table.name])
        faults = describe_faults(run.store.connection, most=_FAULTS_SHOWN)
        remedy = faults or ["The files have no rows that count. Add some."]
        lead = "No row in logs/ can be used, so nothing was published."
        raise FieldreadyError("\n".join([lead, *remedy]))


def gather_notices(run: Run) -> None:
    found = run.store.frame(script("notices")).to_dict("records") + list(map(asdict, run.notices))
    notices = NOTICES.frame(found).sort_values(
        NOTICES.column_names, key=lambda c: c.map(_LEVELS) if c.name == "level" else c
    )
    run.keep(NOTICES, notices)

"""Lists the work done on the machines: the lines of all the logs, planned or not."""

from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import JOIN_ANSWERS, SHEET_NAMES
from ...tables import ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS
from ..merge.tables import FAILURES, FLEET, HISTORIES, MAINTENANCE
from .books import pair_books
from .tables import LINE_PARTS, LINE_PLANS, LOG_FACTS, PAIRED_LINES, WORK_LINES


@step(
    "steps.list_work",
    reads=[
        SHEET_NAMES,
        FAILURES,
        MAINTENANCE,
        LINE_PLANS,
        LINE_PARTS,
        HISTORIES,
        FLEET.only("machine_no", "model"),
        JOIN_ANSWERS,
    ],
    writes=[WORK_LINES, LOG_FACTS, PAIRED_LINES, ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS],
)
def list_work(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("work.sql")
    return pair_books(tables)

"""Lists the work done on the machines: the lines of all the logs, planned or not."""

from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...intake.tables import SHEET_NAMES
from ..merge.tables import FAILURES, HISTORIES, MAINTENANCE
from .tables import LINE_PLANS, LOG_FACTS, WORK_LINES


@step(
    "steps.list_work",
    reads=[SHEET_NAMES, FAILURES, MAINTENANCE, LINE_PLANS, HISTORIES],
    writes=[WORK_LINES, LOG_FACTS],
)
def list_work(tables: Inputs, settings: Settings) -> None:
    tables.execute("work.sql")

"""Lists the work done on the machines: the lines of all the logs, planned or not."""

from ....schemas.settings import Settings
from ... import tables as t
from ...engine.step import Inputs, step


@step(
    "steps.list_work",
    reads=[t.SHEETS, t.FAILURES, t.MAINTENANCE, t.LINE_PLANS, t.HISTORIES],
    writes=[t.WORK_LINES, t.LOG_FACTS],
)
def list_work(tables: Inputs, settings: Settings) -> None:
    tables.execute("work.sql")

"""Lists the work done on the machines: each line, planned or not, and the parts that it names."""

from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, step


@step(
    "steps.list_work",
    reads=[t.SHEETS, t.FLEET, t.CATALOGUE, t.FAILURES, t.MAINTENANCE, t.HISTORIES],
    writes=[t.WORK_LINES, t.LINE_PARTS, t.LOG_FACTS],
)
def list_work(tables: Inputs, settings: Settings) -> None:
    tables.execute("work.sql")

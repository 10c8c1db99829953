"""What each machine in service has ahead: its next service, replacements and likely failures."""

from ...schemas.results import RESULTS
from ...schemas.results.costs import WORK_DUE
from ...schemas.settings import Settings
from .. import tables as t
from ..engine.step import Inputs, step


@step(
    "steps.find_work_due",
    reads=[
        t.FLEET,
        t.TODAY,
        t.IN_SERVICE,
        t.MACHINE_USAGE,
        t.USAGE_PERIODS,
        t.EVENT_USAGE,
        t.STOP_LINES,
        t.LINE_PARTS,
        t.MACHINE_PARTS,
        t.REMOVALS,
        t.MACHINE_SHARES,
        RESULTS["spares_forecast"],
    ],
    writes=[WORK_DUE],
)
def find_work_due(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "work_due.sql",
        interval=settings.service_interval_hours,
        interval_is_set="service_interval_hours" in settings.model_fields_set,
    )

"""What each machine in service has ahead: its next service, replacements and likely failures."""

from ...schemas.results import RESULTS
from ...schemas.results.costs import WORK_DUE
from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..prepare.merge.tables import FLEET
from ..prepare.removals.tables import MACHINE_PARTS, REMOVALS
from ..prepare.stops.tables import LINE_PARTS, STOP_LINES
from ..prepare.usage.tables import EVENT_USAGE, MACHINE_USAGE, TODAY, USAGE_PERIODS
from ..prepare.windows.tables import IN_SERVICE
from .tables import MACHINE_SHARES


@step(
    "steps.find_work_due",
    reads=[
        FLEET,
        TODAY,
        IN_SERVICE,
        MACHINE_USAGE,
        USAGE_PERIODS,
        EVENT_USAGE,
        STOP_LINES,
        LINE_PARTS,
        MACHINE_PARTS,
        REMOVALS,
        MACHINE_SHARES,
        RESULTS["spares_forecast"],
    ],
    settings=["service_interval_hours"],
    writes=[WORK_DUE],
)
def find_work_due(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "work_due.sql",
        interval=settings.service_interval_hours,
        interval_is_set=settings.is_set("service_interval_hours"),
    )

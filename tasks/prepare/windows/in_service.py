"""Tells the machines that are still in service from those that have gone with no retired_on."""

from ....schemas.settings import Settings
from ...engine.step import Inputs, step
from ...tables import PENDING_NOTICES, RAISED_DOUBTS
from ..merge.tables import FLEET
from ..stops.tables import JOINED_STOPS
from ..usage.tables import ABSENCES, MACHINE_UNITS, MACHINE_USAGE, TODAY, USAGE_PERIODS
from .tables import IN_SERVICE


@step(
    "steps.find_machines_in_service",
    reads=[FLEET, JOINED_STOPS, MACHINE_USAGE, USAGE_PERIODS, MACHINE_UNITS, TODAY, ABSENCES],
    writes=[IN_SERVICE, RAISED_DOUBTS, PENDING_NOTICES],
)
def find_machines_in_service(tables: Inputs, settings: Settings) -> None:
    tables.execute("in_service.sql")

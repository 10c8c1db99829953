"""Tells the machines that are still in service from those that have gone with no retired_on."""

from ....schemas.settings import Settings
from ... import tables as t
from ...engine.step import Inputs, step


@step(
    "steps.find_machines_in_service",
    reads=[t.FLEET, t.JOINED_STOPS, t.MACHINE_USAGE, t.USAGE_PERIODS, t.MACHINE_UNITS, t.TODAY],
    writes=[t.IN_SERVICE, t.RAISED_DOUBTS, t.PENDING_NOTICES],
)
def find_machines_in_service(tables: Inputs, settings: Settings) -> None:
    tables.execute("in_service.sql")

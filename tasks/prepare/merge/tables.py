"""The fleet, and the rows of each kind of input that count."""

from ....schemas.table import Table
from ...intake.tables import LINES
from ...tables import working


def _accepted(kind: str) -> Table:
    return working(kind, f"The accepted rows of {kind}", *LINES[kind].columns)


def _by_machine(kind: str) -> Table:
    """The accepted rows, with the machine's number in place of its name as typed."""
    columns = LINES[kind].without("machine_id").columns
    return working(kind, f"The accepted rows of {kind}", *columns, integer="machine_no")


NAMES = working(
    "names",
    "Each spelling of a machine, model, component, position or cohort, and the name to show for it",
    text="space spelling name",
    integer="name_no",
)
FLEET = working(
    "fleet",
    "Every machine that the register or a log names",
    integer="machine_no",
    text="machine_id model attributes",
    date="commissioned_on retired_on first_date last_date",
    boolean="is_listed",
)
CATALOGUE = working("catalogue", "The accepted rows of components", *LINES["components"].columns)
OPERATIONS = _by_machine("operations")
FAILURES = _by_machine("failures")
MAINTENANCE = _by_machine("maintenance")
HISTORIES = _by_machine("histories")
LIFETIMES = _accepted("lifetimes")
LIFE_INTERVALS = _accepted("life_intervals")

"""What a column of a file can be to the reader: an input column, or a piece of one."""

from .inputs import INPUTS

DATED_KINDS = ("operations", "failures", "maintenance")
JOURNAL_KINDS = ("failures", "maintenance")
REGISTERS = ("machines", "components")

DATE_PIECES = ("day", "week", "month", "quarter", "year")  # the finest first
_OF_STOPS = ("year", "month", "day", "start_time", "end_time", "time_unit", "unit_price")
_PIECES = {
    "histories": ("count",),
    "operations": DATE_PIECES,
    "failures": (*_OF_STOPS, "failed"),
    "maintenance": _OF_STOPS,
}

ROLES = {kind: (*table.column_names, *_PIECES.get(kind, ())) for kind, table in INPUTS.items()}
# These tell more of a row's machine or line. They have no say in how the rest is read.
_OF_MACHINES = ("machine_name", "model")
SIDE_ROLES = {
    "machines": ("machine_name",),
    "operations": _OF_MACHINES,
    **dict.fromkeys(JOURNAL_KINDS, (*_OF_MACHINES, "line_type", "parts_used")),
}
# Several columns may share one of these roles: texts are joined, and costs are added.
JOINED_ROLES = ("note", "cost")
# A label only sorts the rows. So it has no say in a table's kind or its other columns, and never
# costs a row. It may share its column with the roles that are listed for it.
LABELS = {"failure_mode": ("note", "failed", "work_type")}

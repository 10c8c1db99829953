"""The working tables that steps hand to one another. Result tables are in schemas/results/.

A table that SQL makes lists no columns here: its CREATE statement has them.
"""

from dataclasses import replace

from ..schemas.inputs import INPUTS
from ..schemas.results.cohort_decisions import SPARES_FORECAST
from ..schemas.table import Column, Table, count, text


def _working(name: str, meaning: str, *columns: Column) -> Table:
    return Table(name, meaning, columns)


def unmarked(table: Table) -> Table:
    """A table of estimates as computed, before the doubts are put onto its rows."""
    return replace(table, name=f"unmarked_{table.name}")


_ROW_KEY = count("row_key", "The row of a file: see row_key_of in macros.sql")

# Each step that writes one of these has a part of its own, and a reader gets all the parts.
SET_ASIDE = _working(
    "set_aside",
    "Rows that were read well but do not count",
    _ROW_KEY,
    text("outcome", "rejected, duplicate or filtered"),
    text("column_name", "The column at fault"),
    text("value", "What it held"),
    text("reason", "The cause and the remedy"),
)
PENDING_NOTICES = _working(
    "pending_notices",
    "Notices, with their place as a row_key or as a file, sheet and row",
    text("level", "warning, if blank; info; or advice"),
    *(text(name, "As in notices") for name in ("code", "subject", "message", "file", "sheet")),
    count("row_number", "As in notices"),
    _ROW_KEY,
)
RAISED_DOUBTS = _working(
    "raised_doubts",
    "What was assumed, lost or impossible, and may move the estimates of its subject",
    text("code", "A kind of doubt in schemas/results/doubts.py"),
    text("model", "The subject, unless it is a cohort"),
    text("machine_id", "Given with its model, if only this machine is touched"),
    text("cohort", "The subject, if only this cohort is touched"),
    Column("share", "real", "How much of the subject's data it touches, 0 to 1"),
    text("message", "Its cause and remedy; if blank, the entry for its code in doubts.po"),
)
GATHERED = (SET_ASIDE, PENDING_NOTICES, RAISED_DOUBTS)

# read/
SHEETS = _working("sheets", "Each sheet or file that counts, numbered in order of name")
LINES = {kind: _working(f"{kind}_lines", f"The typed rows of {kind}") for kind in INPUTS}
UNREAD_ROWS = _working("unread_rows", "Rows that were rejected for their own cells")
CUTOFF = _working("cutoff", "One row", Column("as_of", "date", "Last day of a back-test"))

# prepare/
CATALOGUE = _working("catalogue", "The accepted rows of components")
OPERATIONS = _working("operations", "The accepted rows of operations")
FAILURES = _working("failures", "The accepted rows of failures")
MAINTENANCE = _working("maintenance", "The accepted rows of maintenance")
LIFETIMES = _working("lifetimes", "The accepted rows of lifetimes")
LIFE_INTERVALS = _working("life_intervals", "The accepted rows of life_intervals")
FLEET = _working("fleet", "Every machine that the register or a log names")
HISTORIES = _working("histories", "The accepted rows of histories")
LOG_FACTS = _working("log_facts", "One row: whether there is a log of failures")
WORK_LINES = _working("work_lines", "The lines of failures and services together")
LINE_PLANS = _working("line_plans", "Whether each failure or maintenance line was planned")
LINE_PARTS = _working("line_parts", "Each part that a line names")
STOP_LINES = _working("stop_lines", "Each line with the stop that it belongs to")
JOINED_STOPS = _working("joined_stops", "Each stop, with its time counted once")
STOP_PARTS = _working("stop_parts", "The parts that each stop took off or adjusted")
STOP_COMPONENTS = _working("stop_components", "What each unplanned stop was for, less consumables")
TODAY = _working("today", "One row: the day that the results speak of")
MACHINE_USAGE = _working("machine_usage", "The span of each machine's usage log, in each unit")
USAGE_PERIODS = _working("usage_periods", "Each machine's usage by month, in each unit")
EVENT_USAGE = _working("event_usage", "The machine's age at each line of work, in each unit")
MACHINE_UNITS = _working("machine_units", "The unit in which each machine's rates are given")
MODEL_UNITS = _working("model_units", "The unit in which each model's rates are given")
IN_SERVICE = _working("machines_in_service", "Whether each machine is still in service")
WATCHED_SEASONS = _working("watched_seasons", "The part of each season that lies in a window")
WINDOWS = _working("windows", "Each machine's windows, in each unit and scope: see windows.sql")
MACHINE_LEVELS = _working(
    "machine_levels",
    "Each machine's level of each group_by attribute",
    count("machine_no", "The machine"),
    text("attribute", "A column of the register"),
    text("level", "Its value"),
)
MODEL_PARTS = _working("model_parts", "Each model's components, listed or seen in the logs")
MACHINE_PARTS = _working("machine_parts", "Each machine's components, with their cohorts")
PART_WINDOWS = _working("part_windows", "The spans of machine age in which each was watched")
REMOVALS = _working("removals", "Each part taken off, with the position that it came from")
WATCHED_FAILURES = _working("watched_failures", "The unplanned stops that lie in windows")
MACHINE_SEASONS = _working("machine_seasons", "Usage, failures and downtime by machine and season")
TOTALS = _working("totals", "The same for each machine and model, by season and in all")

# estimate/
COHORT_LIVES = _working("cohort_lives", "The lives, with the usage ahead of those in service")
COHORT_FACTS = _working("cohort_facts", "Each cohort's counts, costs and assumptions")
COHORT_INTERVALS = _working("cohort_intervals", "The intervals in which lives were given")
FORECASTS = replace(SPARES_FORECAST, name="forecasts", meaning="The spares, not yet an order")
MACHINE_SHARES = _working(
    "machine_shares",
    "Each machine's share of its cohort's expected failures",
    text("cohort", "The cohort"),
    count("machine", "The machine's place in the cohort, by part_no and from 0"),
    Column("share", "real", "0 to 1"),
)

# publish/
_PATH = text("path", "A finished file, not yet in place")
DRAFT_RESULTS = _working("draft_results", "One row", _PATH)
DRAFT_REPORT = _working("draft_report", "One row", _PATH)
MAIN_CHANGES = _working("main_changes", "Since the last run", text("change", "In words"))

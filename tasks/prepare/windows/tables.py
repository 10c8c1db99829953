"""When each machine was watched, and what was counted in that time."""

from ...tables import working
from ..stops.tables import JOINED_STOPS

WINDOWS = working(
    "windows",
    "Each machine's windows, in each unit and scope: see windows.sql",
    text="scope unit",
    integer="machine_no window_no log_from log_to first_day last_day",
    real="work start_usage end_usage",
    boolean="from_is_set to_is_set is_last",
)
WATCHED_SEASONS = working(
    "watched_seasons",
    "The part of each season that lies in a window",
    *WINDOWS.without("is_last").columns,
    text="model",
    integer="year run",
)
IN_SERVICE = working(
    "machines_in_service",
    "Whether each machine is still in service",
    integer="machine_no",
    boolean="in_service",
)
WATCHED_FAILURES = working(
    "watched_failures",
    "The unplanned stops that lie in windows",
    *JOINED_STOPS.columns,
    text="machine_id model unit",
    integer="year day window_no days_from_record outside_log",
    real="usage record_usage repair_hours log_hours",
    boolean="has_reading is_watched",
)
_SUMS = "usage repair_hours waiting_hours maintenance_hours sum_logs sum_squares"
_COUNTS = """calendar_days failures technical_failures n_known n_logs n_checked units_checked
    failures_attributed failures_detected technical_attributed technical_detected"""
MACHINE_SEASONS = working(
    "machine_seasons",
    "Usage, failures and downtime by machine and season",
    text="machine_id model unit",
    integer=f"machine_no year {_COUNTS}",
    real=_SUMS,
)
TOTALS = working(
    "totals",
    "The same for each machine and model, by season and in all",
    text="machine_id model unit season",
    integer="n_machines",
    real=f"{_SUMS} {_COUNTS}",
)

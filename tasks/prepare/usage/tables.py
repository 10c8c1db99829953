"""Each machine's usage. usage_tables.sql explains the columns that are not plain."""

from ...tables import ROW_KEY, working

TODAY = working("today", "One row: the day that the results speak of", date="today")
MACHINE_USAGE = working(
    "machine_usage",
    "The span of each machine's usage log, in each unit",
    integer="machine_no first_day last_day",
    text="unit",
    real="start_usage end_usage horizon_usage yearly_usage days_a_record work_logged assumed_usage",
    boolean="from_operations has_meter",
)
USAGE_PERIODS = working(
    "usage_periods",
    "Each machine's usage by month, in each unit",
    integer="machine_no first_day last_day",
    text="unit",
    real="work start_usage end_usage",
)
EVENT_USAGE = working(
    "event_usage",
    "The machine's age at each line of work, in each unit",
    ROW_KEY,
    text="unit",
    real="usage day_usage record_usage",
    integer="outside_log days_from_record",
    boolean="has_reading",
)
ABSENCES = working(
    "absences",
    "For each machine with no operations, whether its own rows show it absent at an end of the log",
    integer="machine_no",
    boolean="came_late left_early",
)
MACHINE_UNITS = working(
    "machine_units", "The unit of each machine's rates", integer="machine_no", text="unit"
)
MODEL_UNITS = working("model_units", "The unit of each model's rates", text="model unit")

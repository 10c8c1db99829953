"""The lines of work, their parts, and the stops that they make up."""

from ....schemas.table import count, text
from ...tables import ROW_KEY, working

LINE_PLANS = working(
    "line_plans", "Whether each failure or maintenance line was planned", ROW_KEY, boolean="planned"
)
LINE_PARTS = working(
    "line_parts",
    "Each part that a line names",
    ROW_KEY,
    text("family", "The glossary's English noun for it, such as belt"),
    count("firmness", "2 if a column of parts names it, 1 if words do with a verb, else 0"),
    text="component component_type position action part_number",
    integer="quantity failed_quantity",
    boolean="is_listed",
)
FORMER_NAMES = working(
    "former_names",
    "Other names by which the settings may know a model's component",
    text="model former component",
)
PAIRED_LINES = working(
    "paired_lines",
    "Each line that repeats one of another book, and the first line of that repair",
    ROW_KEY,
    integer="other_key first_key",
)
LOG_FACTS = working("log_facts", "One row", boolean="has_failure_log")
WORK_LINES = working(
    "work_lines",
    "The lines of failures and services together",
    ROW_KEY,
    integer="machine_no units_checked",
    date="date",
    timestamp="started_at ended_at",
    boolean="planned day_is_unknown",
    real="hours waiting_hours hour_meter area_meter odometer cost",
    text="record_id cause detected_by currency hour_meter_typed area_meter_typed odometer_typed",
)
STOP_LINES = working(
    "stop_lines",
    "Each line with the stop that it belongs to",
    *WORK_LINES.columns,
    integer="stop_key group_no",
    text="parts",
)
JOINED_STOPS = working(
    "joined_stops",
    "Each stop, with its time counted once",
    integer="stop_key machine_no days_spanned n_lines n_dates units_checked",
    date="date",
    boolean="planned day_is_unknown",
    text="record_id cause detected_by currency",
    real="known_hours maintenance_hours waiting_hours cost",
)
STOP_PARTS = working(
    "stop_parts",
    "The parts that each stop took off or adjusted",
    ROW_KEY,
    integer="stop_key machine_no quantity n_failed",
    date="date",
    text="component component_type position cause action part_number",
    boolean="planned has_quantity",
)
STOP_COMPONENTS = working(
    "stop_components",
    "What each unplanned stop was for, less consumables",
    integer="stop_key",
    text="component component_type",
    boolean="has_failed",
)

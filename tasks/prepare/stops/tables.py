"""The lines of work, their parts, and the stops that they make up."""

from ...tables import ROW_KEY, working

LINE_PLANS = working(
    "line_plans", "Whether each failure or maintenance line was planned", ROW_KEY, boolean="planned"
)
LINE_PARTS = working(
    "line_parts",
    "Each part that a line names",
    ROW_KEY,
    text="component component_type position action",
    integer="quantity failed_quantity",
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
    text="component component_type position cause action",
    boolean="planned has_quantity",
)
STOP_COMPONENTS = working(
    "stop_components",
    "What each unplanned stop was for, less consumables",
    integer="stop_key",
    text="component component_type",
    boolean="has_failed",
)

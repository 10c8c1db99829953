"""The parts that the machines carry, and those that were taken off."""

from ....schemas.table import Column, count, text
from ...tables import ROW_KEY, working

MACHINE_LEVELS = working(
    "machine_levels",
    "Each machine's level of each group_by attribute",
    count("machine_no", "The machine"),
    text("attribute", "A column of the register"),
    text("level", "Its value"),
)
MODEL_PARTS = working(
    "model_parts",
    "Each model's components, listed or seen in the logs",
    ROW_KEY,
    text="model component component_type part_number life_unit unit",
    integer="listed_quantity quantity n_in_life_unit n_in_model_unit",
    real="replace_every design_safety_factor",
    boolean="is_bulk",
)
MACHINE_PARTS = working(
    "machine_parts",
    "Each machine's components, with their cohorts",
    integer="part_no machine_no quantity first_day last_day",
    text="family cohort machine_id model component unit",
    real="start_usage end_usage horizon_usage",
    boolean="opens_in_mid_life has_no_age in_service",
)
PART_WINDOWS = working(
    "part_windows",
    "The spans of machine age in which each was watched",
    integer="part_no window_no first_day last_day",
    real="start_usage end_usage",
    boolean="is_last",
)
REMOVALS = working(
    "removals",
    "Each part taken off, with the position that it came from",
    ROW_KEY,
    Column(
        "opens_log", "boolean", "It came as the log opened, so the life that it ends was unseen"
    ),
    count("nth_repeat", "For a failure, the earlier removals at its position and usage"),
    Column("repeat_gap", "real", "The usage taken to lie between such repeats"),
    Column("is_redone", "boolean", "It is a repeat with no work before it, and so no new failure"),
    integer="removal_no part_no stop_key window_no outside_log quantity named_slot slot",
    date="date",
    real="usage day_usage record_usage",
    text="position action",
    boolean="planned failed has_quantity has_reading is_whole_set position_guessed",
)

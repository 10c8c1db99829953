"""The cohorts, with their lives, logs and options."""

from ..tables import ROW_KEY, working

COHORT_LIVES = working(
    "cohort_lives",
    "The lives, in order of cohort and of their number in it",
    ROW_KEY,
    text="cohort machine_id position ending source_file source_sheet failure_mode",
    integer="life machine_no count source_row",
    real="usage usage_to entry",
    boolean="failed position_guessed",
    date="ended_on",
)
COHORT_FACTS = working(
    "cohort_facts",
    "Each cohort's counts and assumptions",
    text="cohort family model component unit",
    integer="n_units n_failed n_machines n_guessed",
    real="design_safety_factor mean_failure_age oldest_age total_usage",
)
COHORT_INTERVALS = working(
    "cohort_intervals",
    "The intervals in which lives were given",
    text="cohort",
    real="usage_from usage_to",
    integer="failed suspended",
)
COHORT_OPTIONS = working(
    "cohort_options",
    "What the settings and the components say of each cohort, less its costs",
    text="cohort family model component unit component_type repairs",
    real="interval_width shape cv omega0 safety_factor design_safety_factor target_usage"
    " target_reliability replace_every horizon",
    integer="horizon_days",
    boolean="original_parts",
)
COHORT_WINDOWS = working(
    "cohort_windows",
    "The spans in which each machine of a cohort was watched, in order, and its usage ahead",
    text="cohort family",
    integer="part_no machine_no machine quantity",
    real="usage_now usage_year_ago horizon_usage start_usage end_usage",
    boolean="has_no_age",
)
COHORT_REMOVALS = working(
    "cohort_removals",
    "The removals that each cohort's log holds, in order",
    text="cohort family",
    integer="removal_no machine_no machine named_slot days_ago",
    real="usage",
    boolean="failed is_repair is_counted",
)

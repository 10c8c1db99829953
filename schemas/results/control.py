"""Result tables of the built-in control."""

from ..table import Table, amount, count, share, status_and_note, text, with_limits
from .fleet import COMPONENT, MACHINE_ID, MODEL, SEASON

_COMPLETENESS = (
    share("completeness_by_count", "Monitored parts / all listed parts of the model"),
    *with_limits(share("completeness_by_rate", "η: monitored share of the model's failure rate")),
    text("rate_source", "Where the rates behind η come from: field, blended or catalogue"),
    count("failures_attributed", "Failures of either cause whose detected_by is given"),
    count("failures_detected", "Those that the built-in control reported"),
    *with_limits(share("completeness_observed", "failures_detected / failures_attributed")),
    *with_limits(
        share("technical_completeness_observed", "The same for technical failures, as η is")
    ),
    amount("mean_units_checked", "Mean of the logged units_checked, units a failure"),
)

CONTROL_COMPLETENESS = Table(
    "control_completeness",
    "How much each machine's built-in control should catch, and did catch, by season.",
    (
        MACHINE_ID,
        MODEL,
        SEASON,
        *_COMPLETENESS,
        *with_limits(
            share("own_completeness", "η of this machine's own failures, shrunk toward its model's")
        ),
        amount(
            "own_mean_units_pulled", "Depth: units pulled for a detected failure of this machine"
        ),
        amount(
            "own_longest_service_interval_hours",
            "Longest interval that keeps it at target_readiness, h; NULL if none or any does",
        ),
        *status_and_note("no_monitoring_data", "no_rates", "not_observed"),
    ),
    key=("machine_id", "season"),
    example_query=(
        "SELECT machine_id, completeness_by_rate, completeness_observed\n"
        "FROM control_completeness WHERE season = 'all'"
    ),
)

MODEL_CONTROL = Table(
    "model_control",
    "Each model's built-in control, and the service interval or completeness that meets a target.",
    (
        MODEL,
        *_COMPLETENESS,
        amount("mean_units_pulled", "Expected replaceable units pulled per detected failure"),
        amount("failure_rate", "λ: technical failures of a machine's components per hour"),
        share("target_readiness", "Operational readiness to keep, from the settings"),
        amount("service_interval_hours", "Operating time between services, from the settings, h"),
        share("readiness_before_service", "Operational readiness of the last shift before one"),
        amount("longest_service_interval_hours", "Longest interval that keeps the target, h"),
        share("least_completeness", "Least η that keeps the target over service_interval_hours"),
        *status_and_note("no_monitoring_data", "no_rates", "target_unreachable", "always_met"),
        amount("needless_units_rate", "Sound units pulled for want of depth, per operating hour"),
        amount("needless_repair_rate", "Repair hours spent on them per operating hour, at most"),
        amount("spares_increase", "Those units over the failures: 0.2 is up to 20% more spares"),
    ),
    key=("model",),
)

CONTROL_DEPTH = Table(
    "control_depth",
    "How closely the built-in control locates the failures that it detects.",
    (
        MODEL,
        count("units", "Replaceable units that a failure is narrowed to", required=True),
        share("share", "Share of detected failures"),
    ),
    key=("model", "units"),
)

SHIFT_READINESS = Table(
    "shift_readiness",
    "Readiness shift by shift from one service to the next, as hidden failures gather.",
    (
        MODEL,
        count("shift", "Number of the shift, from 1 after a service", required=True),
        amount("hours", "Operating time since the service, at the shift's end, h"),
        share("readiness", "Chance that the shift starts with no hidden failure"),
        share("operational_readiness", "Chance that it also ends with no failure"),
    ),
    key=("model", "shift"),
)

SENSOR_PRIORITIES = Table(
    "sensor_priorities",
    "Unmonitored components, by the completeness that a sensor on each would add.",
    (
        MODEL,
        COMPONENT,
        count("rank", "1 for the greatest gain in its model"),
        *with_limits(share("completeness_gain", "Rise in completeness by rate")),
        share("completeness_with_sensor", "Completeness by rate with this one sensor added"),
    ),
    key=("model", "component"),
    example_query="FROM sensor_priorities WHERE rank = 1",
)

TABLES = (CONTROL_COMPLETENESS, MODEL_CONTROL, CONTROL_DEPTH, SHIFT_READINESS, SENSOR_PRIORITIES)

"""Result tables of readiness, and of what lowers it."""

from dataclasses import replace

from ..table import Column, Table, amount, count, share, status_and_note, text, with_limits
from .fleet import COMPONENT, MACHINE_ID, MACHINE_UNIT, MODEL, SEASON

_USAGE = amount("usage", "Work done, in unit")
_FAILURES = count("failures", "Unplanned stops of either cause")

_READINESS = (
    SEASON,
    MACHINE_UNIT,
    _USAGE,
    amount("hours", "Operating time, h; NULL where no hours are logged"),
    _FAILURES,
    count("technical_failures", "Stops in which something broke"),
    count("technological_failures", "Stops of the process, such as a blockage"),
    *with_limits(amount("technical_rate", "Technical failures per unit of usage (see unit)")),
    *with_limits(amount("technological_rate", "Technological failures per unit of usage")),
    count("repairs_missing", "Failures with no repair time; it is estimated from the others"),
    amount("repair_hours", "Time under repair, with overlaps counted once, h"),
    amount("waiting_hours", "Logged waiting for parts or people, h"),
    amount("maintenance_hours", "Logged planned maintenance, h"),
    *with_limits(amount("mtbf_hours", "Mean operating time between failures, h")),
    *with_limits(amount("mtbf", "Mean usage between failures, in unit")),
    *with_limits(amount("mttr_hours", "Mean repair time, h")),
    *with_limits(share("readiness", "K_g: operating / (operating + repair hours)")),
    *with_limits(share("operational_readiness", "K_g times the chance of a faultless mission")),
    share("technical_utilisation", "Operating / (operating + repair + maintenance hours)"),
    share("availability_with_waiting", "Operating / (operating + repair + waiting hours)"),
    share("calendar_availability", "Share of the watched calendar time that was free of stops"),
    share(
        "changing_flow_readiness",
        "K_g with each season's own flow; in the all row, if every season had a failure",
    ),
    *status_and_note(
        "no_failure_log",
        "no_usage",
        "no_hours",
        "no_failures",
        "no_repair_times",
        "too_few_failures",
    ),
)

MACHINE_READINESS = Table(
    "machine_readiness",
    "Failure flows and readiness of each machine, by season.",
    (MACHINE_ID, MODEL, *_READINESS),
    key=("machine_id", "season"),
    example_query=(
        "SELECT machine_id, hours, failures, readiness, readiness_low, readiness_high\n"
        "FROM machine_readiness WHERE season = 'all' ORDER BY readiness LIMIT 10"
    ),
)

MODEL_READINESS = Table(
    "model_readiness",
    "The same for each model, pooled over those of its machines that are logged in its unit.",
    (MODEL, count("n_machines", "Machines pooled"), *_READINESS),
    key=("model", "season"),
    example_query="SELECT model, season, readiness FROM model_readiness ORDER BY model, season",
)

COMPONENT_DOWNTIME = Table(
    "component_downtime",
    "What costs the most readiness: repair time by component, over all seasons.",
    (
        MODEL,
        text("component", "The kind of part; (not named) for stops that name none", required=True),
        count("rank", "1 for the component with the most downtime in its model"),
        _FAILURES,
        count("repairs_missing", "Those with no repair time; it is estimated from the others"),
        amount("downtime_hours", "Time under repair, h; NULL where no repair time is known"),
        share("downtime_share", "Share of the model's time under repair"),
        share("readiness_gain", "Rise in the model's K_g if this component never failed"),
    ),
    key=("model", "component"),
    example_query="FROM component_downtime WHERE rank <= 3 ORDER BY model, rank",
)

MACHINE_RANKING = Table(
    "machine_ranking",
    "Which machines are really worse: failure rates of the last two seasons, shrunk toward those "
    "of like machines.",
    (
        MACHINE_ID,
        MODEL,
        count("rank", "1 for the highest rate_ratio in the fleet"),
        MACHINE_UNIT,
        _USAGE,
        _FAILURES,
        amount("observed_rate", "Its own failures per unit of usage"),
        amount("model_rate", "Failures of its model's typical machine, per unit of usage"),
        *with_limits(amount("shrunk_rate", "Best estimate of its failures per unit of usage")),
        *with_limits(amount("rate_ratio", "shrunk_rate / model_rate")),
        share("probability_worse", "Chance that its true rate is above model_rate"),
        Column("flagged", "boolean", "Worse than its model, allowing for the number of machines"),
        *status_and_note("no_usage", "no_peers", "no_failures", "model_unknown"),
    ),
    key=("machine_id",),
    example_query="SELECT machine_id, rate_ratio FROM machine_ranking WHERE flagged ORDER BY rank",
)

CUMULATIVE_FAILURES = Table(
    "cumulative_failures",
    "Mean number of failures of a machine by its age, at up to 500 ages a model.",
    (
        MODEL,
        amount("usage", "Age of the machine, in unit", required=True),
        replace(MACHINE_UNIT, required=True),
        count("at_risk", "Machines watched at that age"),
        *with_limits(amount("mean_failures", "Failures a machine since the youngest age watched")),
        amount("standard_error", "Robust standard error of mean_failures; NULL for one machine"),
    ),
    key=("model", "usage"),
)

FAILURE_TRENDS = Table(
    "failure_trends",
    "Is it getting worse? A trend test and a power-law fit for each model and each machine.",
    (
        Column("scope", "text", "What was tested", True, choices=("model", "machine")),
        text("name", "The model or the machine_id", required=True),
        MODEL,
        count("failures", "Failures that the test rests on"),
        *with_limits(amount("shape", "Power-law exponent; above 1, failures quicken with age")),
        share("p_value", "Two-sided p-value of Laplace's test, allowing for good and bad seasons"),
        share("adjusted_p_value", "The same, adjusted for the number of tests in its scope"),
        Column(
            "trend",
            "text",
            "What the adjusted test shows",
            choices=("worsening", "improving", "none"),
        ),
        *status_and_note("too_few_failures", "few_seasons"),
    ),
    key=("scope", "name"),
    example_query="SELECT scope, name, shape FROM failure_trends WHERE trend = 'worsening'",
)

COMPONENT_RATES = Table(
    "component_rates",
    "Technical failure rate of each component, which feeds completeness and the design studies.",
    (
        MODEL,
        COMPONENT,
        count("quantity", "Positions on one machine"),
        Column("monitored", "boolean", "Whether the built-in control watches it"),
        count("failures", "Technical failures on the model's machines that log hours"),
        amount("hours", "Operating time of those machines, h"),
        *with_limits(amount("failure_rate", "Failures of one part per operating hour")),
        Column(
            "rate_source",
            "text",
            "field; blended with the catalogue's MTBF, under five failures; catalogue; or none",
            choices=("field", "blended", "catalogue", "none"),
        ),
        amount("mttr_hours", "Mean of its known repair times, h"),
        count("failures_attributed", "Its technical failures whose detected_by is given"),
        share("completeness_observed", "Share of those that the built-in control reported"),
    ),
    key=("model", "component"),
)

TABLES = (
    MACHINE_READINESS,
    MODEL_READINESS,
    COMPONENT_DOWNTIME,
    MACHINE_RANKING,
    CUMULATIVE_FAILURES,
    FAILURE_TRENDS,
    COMPONENT_RATES,
)

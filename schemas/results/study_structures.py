"""Result tables of redundant structures."""

from ..table import Column, Table, amount, count, share, status_and_note, text, with_limits
from .study_columns import NAME, closing

_MTTF = amount("mttf_hours", "Mean time to the first down state; NULL if it may never come, h")
_RELIABILITY = share("reliability", "Chance of no down state during the mission")
_AVAILABILITY = share("availability", "Chance of being up at the mission's end, with repair")
_HIDDEN = share("hidden_probability", "Chance of a hidden failure at the mission's end")
_DANGEROUS = share("dangerous_probability", "Chance of being down unnoticed at the mission's end")
_MEASURES = (_MTTF, _RELIABILITY, _AVAILABILITY, _HIDDEN, _DANGEROUS)
_COMPLETENESS = share("completeness", "Share of a module's failures that its control detects")

STRUCTURE_RESULTS = Table(
    "structure_results",
    "A redundant structure over its mission. The limits span the limits of its field inputs.",
    (
        NAME,
        text("kind", "How the modules are arranged", required=True),
        amount("mission_hours", "Length of the mission, h"),
        amount("failure_rate", "Failure rate of one module, per h"),
        amount("repair_rate", "Repair rate, per h"),
        _COMPLETENESS,
        *(column for measure in _MEASURES for column in with_limits(measure)),
        Column("net_mttf_gain_hours", "real", "mttf_hours less that with no control, h"),
        Column("net_reliability_gain", "real", "reliability less that with no control, -1 to 1"),
        Column("net_availability_gain", "real", "availability less that with no control, -1 to 1"),
        *closing("may_never_fail"),
    ),
    key=("name",),
    example_query="SELECT name, kind, mttf_hours, availability, inputs FROM structure_results",
)

STRUCTURE_TIME_CURVES = Table(
    "structure_time_curves",
    "A structure over time, from its first state.",
    (
        NAME,
        amount("hours", "Time since the start, h", required=True),
        share("reliability", "Chance of no down state so far"),
        share("availability", "Chance of being up, with repair"),
        share("hidden_probability", "Chance of holding a hidden failure"),
        share("dangerous_probability", "Chance of being down unnoticed"),
    ),
    key=("name", "hours"),
)

STRUCTURE_COMPLETENESS_CURVES = Table(
    "structure_completeness_curves",
    "A study's module against completeness, in its own structure and in each standard one.",
    (
        NAME,
        text("kind", "The arrangement of this curve; the study's own is in structure_results"),
        _COMPLETENESS,
        *_MEASURES,
    ),
    key=("name", "kind", "completeness"),
    example_query="SELECT name, kind, mttf_hours FROM structure_completeness_curves "
    "WHERE completeness = 0.9 ORDER BY name, mttf_hours DESC",
)

STRUCTURE_CONTROL_CURVES = Table(
    "structure_control_curves",
    "A structure over time, at its own completeness and at a few others.",
    (
        NAME,
        _COMPLETENESS,
        amount("hours", "Time since the start, h", required=True),
        share("reliability", "Chance of no down state so far"),
        share("dangerous_probability", "Chance of being down unnoticed"),
    ),
    key=("name", "completeness", "hours"),
)

STRUCTURE_CONTROL_EFFECTS = Table(
    "structure_control_effects",
    "What a structure's control gains, and what its own failures and false alarms cost.",
    (
        NAME,
        Column(
            "control",
            "text",
            "none; ideal, which never fails or raises a false alarm; or actual",
            choices=("none", "ideal", "actual"),
        ),
        *_MEASURES,
    ),
    key=("name", "control"),
)

STRUCTURE_TARGETS = Table(
    "structure_targets",
    "The least completeness that meets each target of a structure.",
    (
        NAME,
        text("measure", "mttf_hours, reliability or availability", required=True),
        amount("target", "The value to reach, in the measure's unit"),
        *with_limits(share("least_completeness", "Least completeness that reaches the target")),
        *status_and_note("unreachable"),
    ),
    key=("name", "measure"),
)

STRUCTURE_STATES = Table(
    "structure_states",
    "A structure's state graph: a row for each transition, and for each state that has none.",
    (
        NAME,
        count("number", "The state's place; the structure starts in 1", required=True),
        text("state", "The state's name", required=True),
        Column("is_up", "boolean", "Whether the structure works in it"),
        Column("is_hidden", "boolean", "Whether it holds a failure that nobody knows of"),
        text("next_state", "The state that the transition enters"),
        text("formula", "Its rate, in the failure rate λ, repair rate μ and completeness η"),
        amount("rate", "That rate, with the control's own failures and false alarms, per h"),
    ),
)

TABLES = (
    STRUCTURE_RESULTS,
    STRUCTURE_TIME_CURVES,
    STRUCTURE_COMPLETENESS_CURVES,
    STRUCTURE_CONTROL_CURVES,
    STRUCTURE_CONTROL_EFFECTS,
    STRUCTURE_TARGETS,
    STRUCTURE_STATES,
)

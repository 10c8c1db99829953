"""Result tables of inspection programmes."""

from ..table import Column, Table, amount, count, share, text, with_limits
from .study_columns import NAME, closing

_PROGRAMME = text("programme", "Its name in the settings; best is the searched one", required=True)
_PERIOD = amount("period_hours", "Working time between inspections, or its mean, h")
_READINESS = share("readiness", "Exact long-run share of time that is both sound and in work")
_BY_LAW = (
    share("readiness_fixed", "Readiness if the period is fixed"),
    share("readiness_exponential", "Readiness if the period is exponentially distributed"),
)
_STATE = text("state", "The machine's true state: sound, or a fault", required=True)

INSPECTION_RESULTS = Table(
    "inspection_results",
    "An inspection programme. The limits of exact values span those of the field failure rates.",
    (
        NAME,
        _PROGRAMME,
        _PERIOD,
        text("period_law", "fixed or exponential"),
        *with_limits(_READINESS),
        *_BY_LAW,
        *with_limits(amount("best_period_hours", "Period that gives the highest readiness, h")),
        *with_limits(share("best_readiness", "Readiness at the best period")),
        *with_limits(share("simulated_readiness", "Readiness in the discrete-event simulation")),
        share("right_diagnosis", "Long-run share of inspections that name the true state"),
        share("prior_right_diagnosis", "The same for a machine drawn from the priors, if given"),
        amount("mean_inspection_hours", "Mean time of one inspection's checks, h"),
        amount("mean_stop_hours", "Mean time of its checks and the repair or return to work, h"),
        Column(
            "origin",
            "text",
            "settings, or the search that found it: exhaustive or heuristic",
            choices=("settings", "exhaustive", "heuristic"),
        ),
        text("tree", "The programme as a decision tree, on several lines"),
        *closing("fault_never_cured"),
    ),
    key=("name", "programme"),
    example_query="SELECT name, programme, readiness, best_period_hours, best_readiness "
    "FROM inspection_results",
)

INSPECTION_PERIOD_CURVES = Table(
    "inspection_period_curves",
    "A programme's readiness against the period. Periods are spaced for a logarithmic axis.",
    (NAME, _PROGRAMME, _PERIOD, _READINESS, *_BY_LAW),
    key=("name", "programme", "period_hours"),
)

INSPECTION_ERROR_CURVES = Table(
    "inspection_error_curves",
    "A programme's readiness when one kind of error has the same chance in every check.",
    (
        NAME,
        _PROGRAMME,
        Column("error", "text", "false_alarm (α) or miss (β)", choices=("false_alarm", "miss")),
        share("probability", "Chance of that error, from 0 to 1"),
        _READINESS,
        *with_limits(
            share("simulated_readiness", "The same in a short simulation, at a few chances")
        ),
    ),
    key=("name", "programme", "error", "probability"),
)

INSPECTION_DIAGNOSES = Table(
    "inspection_diagnoses",
    "What a programme concludes in each true state. Diagnoses that cannot happen have no row.",
    (
        NAME,
        _PROGRAMME,
        _STATE,
        text("diagnosis", "What the programme concludes: sound, or a fault", required=True),
        share("probability", "Chance of that diagnosis in that state"),
    ),
    key=("name", "programme", "state", "diagnosis"),
)

INSPECTION_AMBIGUITIES = Table(
    "inspection_ambiguities",
    "States that the checks cannot tell apart. A state that they can single out has no row.",
    (NAME, _STATE, count("ambiguity_group", "States with the same number look alike")),
    key=("name", "state"),
)

TABLES = (
    INSPECTION_RESULTS,
    INSPECTION_PERIOD_CURVES,
    INSPECTION_ERROR_CURVES,
    INSPECTION_DIAGNOSES,
    INSPECTION_AMBIGUITIES,
)

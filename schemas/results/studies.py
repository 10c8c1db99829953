"""Result tables of the design studies."""

from ..table import Column, Table, amount, count, status_and_note, text, with_limits
from . import study_functions, study_inspections, study_structures
from .study_columns import NAME

STUDY_INPUTS = Table(
    "study_inputs",
    "Each number of a study that could come from the field, and where it did come from.",
    (
        text("study", "structures, inspections or function_graphs", required=True),
        NAME,
        text("item", "The structure, fault or module that the number describes", required=True),
        text("input", "The setting that it stands for", required=True),
        *with_limits(amount("value", "The number used, in that setting's unit")),
        Column(
            "source",
            "text",
            "typed; field; catalogue; blended from those two; ages, for the cohort's model at its "
            "parts' present ages; or none if it is missing",
            choices=("typed", "field", "blended", "catalogue", "none", "ages"),
        ),
        text("model", "Machine model that it was taken from"),
        text("component", "Component that it was taken from"),
        count("failures", "Technical failures of that component in the field"),
    ),
    key=("study", "name", "item", "input"),
    example_query="SELECT name, item, input, value, source, failures FROM study_inputs",
)

STUDY_CHECKS = Table(
    "study_checks",
    "What each study predicts for the hours that were logged, against what the log shows.",
    (
        STUDY_INPUTS.columns[0],
        NAME,
        Column(
            "kind",
            "text",
            "What is counted",
            True,
            choices=("failures", "lost_function", "hazard", "event"),
        ),
        text("item", "The structure, fault, module, graph, hazard or event", required=True),
        text("model", "The machine model whose log it is set against"),
        amount("hours", "Operating time for which that model was watched, h"),
        amount("expected", "The number that the study implies in that time"),
        count("logged", "The number in the log"),
        Column(
            "basis",
            "text",
            "count; at_most, for the stops that could have been it; or source, for a count that "
            "the study took its rate from, and so must agree with",
            choices=("count", "at_most", "source"),
        ),
        *status_and_note("contradicted", "not_checked"),
    ),
    key=("study", "name", "kind", "item"),
    example_query="SELECT name, item, expected, logged, basis, status FROM study_checks",
)

TABLES: tuple[Table, ...] = (
    STUDY_INPUTS,
    STUDY_CHECKS,
    *study_structures.TABLES,
    *study_inspections.TABLES,
    *study_functions.TABLES,
)

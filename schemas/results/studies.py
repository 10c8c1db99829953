"""Result tables of the design studies."""

from ..table import Column, Table, amount, count, text, with_limits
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
            "typed; field; catalogue; blended from those two; or none if it is missing",
            choices=("typed", "field", "blended", "catalogue", "none"),
        ),
        text("model", "Machine model that it was taken from"),
        text("component", "Component that it was taken from"),
        count("failures", "Technical failures of that component in the field"),
    ),
    key=("study", "name", "item", "input"),
    example_query="SELECT name, item, input, value, source, failures FROM study_inputs",
)

TABLES: tuple[Table, ...] = (
    STUDY_INPUTS,
    *study_structures.TABLES,
    *study_inspections.TABLES,
    *study_functions.TABLES,
)

"""The design studies that the settings may describe."""

from typing import Any

from pydantic import ValidationInfo, field_validator

from .base import Block, Positive
from .study_base import require_unique
from .study_functions import FunctionGraphSettings
from .study_inspections import InspectionSettings
from .study_structures import StructureSettings


class StudySettings(Block):
    """The top-level keys that hold studies."""

    structures: list[StructureSettings] = []
    """Redundant structures under incomplete control."""
    inspections: list[InspectionSettings] = []
    """Inspection programmes with fallible checks."""
    function_graphs: list[FunctionGraphSettings] = []
    """Graphs of modules, with their functions, hazards and events."""
    usage_per_hour: dict[str, Positive] = {}
    """For each model that logs no hours, the hectares or kilometres that it works in one, such as
    { cultivator = 7 }. The studies then take its failure rates from the field."""

    @field_validator("structures", "inspections", "function_graphs")
    @classmethod
    def _named_once(cls, studies: list[Any], info: ValidationInfo) -> list[Any]:
        require_unique(f"[[{info.field_name}]]", (study.name for study in studies))
        return studies

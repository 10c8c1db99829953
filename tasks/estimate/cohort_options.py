"""What the settings and the components file say about one cohort."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(frozen=True)
class CohortOptions:
    """All that a cohort's fits depend on, beside its log. None means not set."""

    cohort: str
    unit: str | None
    interval_width: float | None
    # How the log is read, and a Weibull shape that is held fixed.
    original_parts: bool | None
    repairs: str | None
    shape: float | None
    # The inverse method. At most one of omega0 and safety_factor is set, and is then held fixed.
    cv: float
    omega0: float | None
    safety_factor: float | None
    design_safety_factor: float | None
    target_usage: float | None
    target_reliability: float
    # To tell whether planned replacements go unlogged.
    replace_every: float | None

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self:
        values: list[Any] = [row.get(name) for name in OPTION_COLUMNS]
        return cls(*values)


OPTION_COLUMNS = [field.name for field in fields(CohortOptions)]

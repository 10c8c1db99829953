"""What the settings and the components file say about one cohort."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import pandas as pd


@dataclass(frozen=True)
class CohortOptions:
    """A row of the `cohorts` frame that `fit_cohorts` takes. None means not set."""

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
    # Spares and replacement.
    horizon_days: float | None
    replace_every: float | None
    component_type: str | None
    part_cost: float | None
    failure_cost: float | None

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> Self:
        values: dict[str, Any] = {field.name: row.get(field.name) for field in fields(cls)}
        values |= {name: None for name, value in values.items() if pd.isna(value)}
        return cls(**values)

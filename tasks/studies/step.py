"""The step that evaluates the design studies, with the failure rates found in the field."""

from functools import cache

import pandas as pd

from ...schemas.results import RESULTS
from ...schemas.results.studies import TABLES
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.stops.tables import FORMER_NAMES
from ..tables import PENDING_NOTICES
from .evaluate import evaluate_studies
from .field_log import LOG_SETTINGS, LOG_TABLES, FieldLog

COMPONENT_RATES = RESULTS["component_rates"]  # as marked by the doubts


@cache
def _no_rows() -> Outputs:
    return {table: table.frame() for table in TABLES}


@step(
    "steps.evaluate_studies",
    reads=[COMPONENT_RATES, FORMER_NAMES, *LOG_TABLES],
    settings=[
        "structures",
        "inspections",
        "function_graphs",
        "mission_hours",
        "confidence",
        *LOG_SETTINGS,
    ],
    writes=[*TABLES, PENDING_NOTICES],
)
def evaluate(tables: Inputs, settings: Settings) -> Outputs:
    if not (settings.structures or settings.inspections or settings.function_graphs):
        return _no_rows()
    found, notices = evaluate_studies(
        settings,
        _under_all_names(tables),
        mission_hours=settings.mission_hours,
        confidence=settings.confidence,
        log=FieldLog(tables, settings),
    )
    return {**{table: found[table.name] for table in TABLES}, PENDING_NOTICES: notices}


def _under_all_names(tables: Inputs) -> pd.DataFrame:
    """The components' rates, and then the same under their former names."""
    rates = tables[COMPONENT_RATES]
    own = rates.assign(former=rates["component"])
    named = pd.concat([own, rates.merge(tables[FORMER_NAMES])], ignore_index=True)
    return named.rename(columns={"former": "called_component"})

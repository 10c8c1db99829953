"""The step that evaluates the design studies, with the failure rates found in the field."""

from functools import cache

from ...schemas.results import RESULTS
from ...schemas.results.studies import TABLES
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..tables import PENDING_NOTICES
from .evaluate import evaluate_studies
from .field_log import LOG_SETTINGS, LOG_TABLES, FieldLog

COMPONENT_RATES = RESULTS["component_rates"]  # as marked by the doubts


@cache
def _no_rows() -> Outputs:
    return {table: table.frame() for table in TABLES}


@step(
    "steps.evaluate_studies",
    reads=[COMPONENT_RATES, *LOG_TABLES],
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
        tables[COMPONENT_RATES],
        mission_hours=settings.mission_hours,
        confidence=settings.confidence,
        log=FieldLog(tables, settings),
    )
    return {**{table: found[table.name] for table in TABLES}, PENDING_NOTICES: notices}

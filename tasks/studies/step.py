"""The step that evaluates the design studies, with the failure rates found in the field."""

from ...schemas.results import RESULTS
from ...schemas.results.studies import TABLES
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..tables import PENDING_NOTICES
from .evaluate import evaluate_studies

COMPONENT_RATES = RESULTS["component_rates"]  # as marked by the doubts


@step(
    "steps.evaluate_studies",
    reads=[COMPONENT_RATES],
    settings=["structures", "inspections", "function_graphs", "mission_hours", "confidence"],
    writes=[*TABLES, PENDING_NOTICES],
)
def evaluate(tables: Inputs, settings: Settings) -> Outputs:
    found, notices = evaluate_studies(
        settings,
        tables[COMPONENT_RATES],
        mission_hours=settings.mission_hours,
        confidence=settings.confidence,
    )
    return {**{table: found[table.name] for table in TABLES}, PENDING_NOTICES: notices}

"""The published tables, by the chapter of the reference that describes them."""

from . import cohort_estimates, control, costs, fleet, questions, readiness, records, stock, studies
from .doubts import DOUBTS, markable
from .text import TEXT_READINGS

_AS_COMPUTED = {
    "Machines and lives": fleet.TABLES,
    "Part life and spares": cohort_estimates.TABLES,
    "Money and work due": (*stock.TABLES, *costs.TABLES),
    "Readiness and trends": readiness.TABLES,
    "Built-in control": control.TABLES,
    "Design studies": studies.TABLES,
    "Runs and data quality": (*questions.TABLES, DOUBTS, TEXT_READINGS, *records.TABLES),
}
CHAPTERS = {name: tuple(map(markable, tables)) for name, tables in _AS_COMPUTED.items()}
RESULTS = {table.name: table for tables in CHAPTERS.values() for table in tables}

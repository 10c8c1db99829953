"""Sets last year's use and the price beside each cohort's forecast."""

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS
from ..prepare.stops.tables import STOP_PARTS
from ..prepare.usage.tables import TODAY
from ..tables import unmarked
from .stock.tables import PART_TERMS
from .tables import SPARES


@step(
    "steps.make_order_list",
    reads=[
        SPARES,
        PART_TERMS.only("model", "component", "unit_price", "currency", "price_source"),
        MODEL_PARTS,
        MACHINE_PARTS,
        STOP_PARTS,
        TODAY,
    ],
    writes=[unmarked(SPARES_FORECAST)],
)
def make_order_list(tables: Inputs, settings: Settings) -> None:
    tables.execute("order_list.sql")

"""Turns the forecast into an order: how many to buy, last year's use beside it, and the price."""

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..prepare.merge.tables import CATALOGUE, FLEET
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS
from ..prepare.stops.stops import currency_of
from ..prepare.stops.tables import LINE_PARTS, STOP_LINES, STOP_PARTS
from ..prepare.usage.tables import TODAY
from ..tables import unmarked
from .tables import SPARES


@step(
    "steps.make_order_list",
    reads=[
        SPARES,
        CATALOGUE.only("model", "component", "part_cost"),
        MODEL_PARTS,
        MACHINE_PARTS,
        STOP_PARTS,
        STOP_LINES,
        LINE_PARTS,
        FLEET,
        TODAY,
    ],
    settings=["currency"],
    writes=[unmarked(SPARES_FORECAST)],
)
def make_order_list(tables: Inputs, settings: Settings) -> None:
    tables.execute("order_list.sql", currency=currency_of(settings))

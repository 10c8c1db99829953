"""Turns the forecast into an order: how many to buy, last year's use beside it, and the price."""

from ...schemas.results.cohort_decisions import SPARES_FORECAST
from ...schemas.settings import Settings
from .. import tables as t
from ..engine.step import Inputs, step
from ..prepare.stops.stops import currency_of


@step(
    "steps.make_order_list",
    reads=[
        t.FORECASTS,
        t.MODEL_PARTS,
        t.MACHINE_PARTS,
        t.STOP_PARTS,
        t.STOP_LINES,
        t.LINE_PARTS,
        t.FLEET,
        t.TODAY,
    ],
    writes=[t.unmarked(SPARES_FORECAST)],
)
def make_order_list(tables: Inputs, settings: Settings) -> None:
    tables.execute("order_list.sql", currency=currency_of(settings))

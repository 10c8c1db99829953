"""What each machine in service has ahead: its next service, replacements and likely failures."""

from ...schemas.results import RESULTS
from ...schemas.results.costs import WORK_DUE
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.merge.tables import FAILURES, FLEET, MAINTENANCE
from ..prepare.removals.tables import MACHINE_PARTS, REMOVALS
from ..prepare.stops.tables import LINE_PARTS, STOP_LINES
from ..prepare.usage.tables import EVENT_USAGE, MACHINE_USAGE, TODAY, USAGE_PERIODS
from ..prepare.windows.tables import IN_SERVICE
from .stock.tables import FARM_COSTS, PART_TERMS
from .tables import DUE_SERVICES, MACHINE_SHARES, UNPRICED_FORECASTS, WORK_AHEAD


@step("steps.strip_forecasts", reads=[RESULTS["spares_forecast"]], writes=[UNPRICED_FORECASTS])
def strip_forecasts(tables: Inputs, settings: Settings) -> Outputs:
    """Leaves out the stock and the prices, so that new ones do not place the work again."""
    forecasts = tables[RESULTS["spares_forecast"]]
    return {UNPRICED_FORECASTS: forecasts[UNPRICED_FORECASTS.column_names]}


@step(
    "steps.find_services_due",
    reads=[
        FLEET,
        TODAY,
        IN_SERVICE,
        MACHINE_USAGE,
        EVENT_USAGE,
        STOP_LINES,
        LINE_PARTS,
        *(lines.only("row_key", "note", "work_type") for lines in (FAILURES, MAINTENANCE)),
    ],
    settings=["service_interval_hours"],
    writes=[DUE_SERVICES],
)
def find_services_due(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "services.sql",
        interval=settings.service_interval_hours,
        interval_is_set=settings.is_set("service_interval_hours"),
    )


@step(
    "steps.find_work_due",
    reads=[
        FLEET,
        TODAY,
        MACHINE_USAGE,
        USAGE_PERIODS,
        MACHINE_PARTS,
        REMOVALS,
        MACHINE_SHARES,
        DUE_SERVICES,
        UNPRICED_FORECASTS,
    ],
    writes=[WORK_AHEAD],
)
def find_work_due(tables: Inputs, settings: Settings) -> None:
    tables.execute("work_due.sql")


@step(
    "steps.price_work_due",
    reads=[WORK_AHEAD, PART_TERMS.only("model", "component", "cost_of_failure"), FARM_COSTS],
    writes=[WORK_DUE],
)
def price_work_due(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        """
        CREATE TABLE work_due AS
        SELECT
            work_ahead.*, round(expected_failures * cost_of_failure, 2) AS expected_cost,
            if(expected_cost IS NULL, NULL, currency) AS currency
        FROM work_ahead LEFT JOIN part_terms USING (model, component), farm_costs
        ORDER BY machine_id, kind DESC, expected_cost DESC NULLS LAST, component
        """
    )

"""The order list, and the parts that were used."""

from ...messages import message, order_unit_name
from ..kit.blocks import MOST_ROWS, DataTable, Fold, Section, Text
from ..kit.formats import day
from ..kit.names import cohort_name, component_name, known_model
from ..kit.results import Record, Results
from ..kit.season import latest_season
from ..kit.wording import (
    Figure,
    amount,
    last_year,
    money,
    predicted_count,
    total_cost,
    used_last_year,
)

_FORECASTS = """(
    SELECT s.*, c.model AS of_model, c.component AS part,
        count(*) OVER (PARTITION BY c.model, c.component) > 1 AS is_split
    FROM spares_forecast AS s JOIN cohorts AS c USING (cohort)
)"""


def order_list(results: Results) -> Section:
    lines = results.rows(
        "FROM stock_plan WHERE before_season > 0 OR used_last_year > 0"
        " ORDER BY order_cost DESC NULLS LAST, to_order DESC, used_last_year DESC, part",
        most=MOST_ROWS,
    )
    order = results.first("FROM stock_summary")
    columns = {
        message("report_labels.part"): _stocked_part,
        message("report_farm.order"): _to_order,
        message("stock.column.order_by"): lambda r: (
            r.order_by and Figure(day(r.order_by), key=r.order_by.toordinal())
        ),
        message("report_farm.price"): lambda r: money(r.unit_price, r.currency, exact=True),
        message("report_farm.cost"): lambda r: money(r.order_cost or None, r.currency),
        message("stock.column.on_hand"): lambda r: _held(r.on_hand, r.on_order),
        message("stock.column.before_season"): lambda r: amount(r.before_season),
        message("stock.column.keep"): lambda r: amount(r.keep),
        message("report_farm.used_last_year"): used_last_year,
    }
    title = message("report_farm.order_list")
    table = DataTable(title, lines, columns, source="stock_plan", rows_shown=20)
    table.footer = order_total(results)
    lead = [message("report_farm.order_lead")] if lines else []
    if lines and all(r.on_hand is None for r in lines):
        lead.append(message("stock.shelf_unknown"))
    if any(r.price_source == "past_lines" for r in lines):
        lead.append(message("report_farm.past_prices"))
    return Section(
        title if lines else message("report_farm.parts"),
        table,
        Text(order.note if lines else "", "aside"),
        Text(message("report_farm.order_export") if any(r.to_order for r in lines) else "", "help"),
        _assemblies(results),
        _parts_used(results),
        lead=" ".join(lead),
        anchor="order",
    )


def order_total(results: Results) -> str:
    """The order's total, with last year's spend. Nothing if no line has a price."""
    lines = results.rows("SELECT order_cost, currency FROM stock_plan WHERE to_order > 0")
    if not (total := total_cost(lines)):
        return ""
    text = message("report_farm.total", money=total)
    if unpriced := sum(r.order_cost is None for r in lines):
        text = message("report_farm.total_without", money=total, count=unpriced)
    return f"{text}. {last_year(results.first('FROM stock_summary'))}".strip()


def _stocked_part(line: Record) -> Figure:
    return Figure(line.component, " · ".join(filter(None, (line.part_number, line.models))))


def _to_order(line: Record) -> Figure:
    if line.held_back:
        return amount(0)._replace(detail=message("stock.held", count=line.held_back))
    unit = line.order_unit if line.to_order and line.order_unit != "pcs" else None
    return amount(line.to_order)._replace(detail=order_unit_name(unit) if unit else "")


def _held(on_hand: float | None, on_order: float | None) -> Figure:
    coming = message("stock.on_order", quantity=amount(on_order, digits=6)) if on_order else ""
    return amount(on_hand or 0.0 if coming else on_hand, digits=6)._replace(detail=coming)


def _part(forecast: Record) -> Figure:
    if forecast.is_split or not forecast.part:
        return Figure(cohort_name(forecast.cohort))
    return Figure(forecast.part, known_model(forecast.of_model))


def _assemblies(results: Results) -> Fold:
    forecasts = results.rows(
        f"FROM {_FORECASTS} WHERE component_type = 'assembly' AND expected_failures IS NOT NULL"
        " ORDER BY expected_failures DESC, cohort",
        most=MOST_ROWS,
    )
    title, expected = message("report_farm.repairs_ahead"), message("report_farm.repairs_expected")
    columns = {
        message("report_farm.assembly"): _part,
        expected: lambda r: predicted_count(r, "expected_failures"),
        message("report_farm.last_year"): lambda r: amount(r.used_last_year),
    }
    return Fold(
        title,
        DataTable(
            title,
            forecasts,
            columns,
            source="spares_forecast",
            sorted_by=expected,
        ),
        lead=message("report_farm.assemblies_lead"),
        anchor="assemblies",
    )


def _parts_used(results: Results) -> Fold:
    season = latest_season(results)
    parts = results.rows(
        """
        SELECT a.model, a.component, a.failed AS all_failed, a.cost AS all_cost,
            a.currency AS all_currency, s.* EXCLUDE (model, component)
        FROM part_usage AS a LEFT JOIN part_usage AS s
            ON s.model = a.model AND s.component = a.component AND s.season = ?
        WHERE a.season = 'all'
        ORDER BY s.cost DESC NULLS LAST, s.failed DESC NULLS LAST, a.failed DESC, 1, 2
        """,
        season and season.name,
        most=MOST_ROWS,
    )
    currency = results.currency
    columns = {
        message("report_labels.part"): lambda r: Figure(
            component_name(r.component), known_model(r.model)
        ),
        message("report_farm.spend"): lambda r: money(r.cost, r.currency or currency),
        message("report_labels.failed"): lambda r: amount(r.failed),
        message("report_farm.changed_sound"): lambda r: amount(r.planned or None),
        message("report_farm.spend_per_hour"): lambda r: money(
            r.cost_per_hour, r.currency or currency
        ),
        message("report_farm.downtime_cost"): lambda r: money(r.downtime_cost, currency),
        message("report_farm.all_failed"): lambda r: amount(r.all_failed),
        message("report_farm.all_spend"): lambda r: money(r.all_cost, r.all_currency or currency),
    }
    title = message("report_farm.parts_used")
    return Fold(
        title,
        DataTable(
            title, parts, columns, source="part_usage", sorted_by=message("report_farm.spend")
        ),
        lead=message("report_farm.parts_used_lead", season=season.name) if season else "",
        anchor="parts",
    )

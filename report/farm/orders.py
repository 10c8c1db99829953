"""The order list, and the parts that were used."""

from ...messages import message
from ..kit.blocks import MOST_ROWS, DataTable, Fold, Section, Text
from ..kit.names import cohort_name, component_name, known_model
from ..kit.results import Record, Results
from ..kit.season import latest_season
from ..kit.wording import Figure, amount, money, percent, predicted_count, total_cost

_FORECASTS = """(
    SELECT s.*, c.model AS of_model, c.component AS part,
        count(*) OVER (PARTITION BY c.model, c.component) > 1 AS is_split
    FROM spares_forecast AS s JOIN cohorts AS c USING (cohort)
)"""


def order_list(results: Results) -> Section:
    lines = results.rows(
        f"FROM {_FORECASTS} WHERE component_type IS DISTINCT FROM 'assembly'"
        " AND (to_order > 0 OR used_last_year > 0)"
        " ORDER BY to_order DESC NULLS LAST, used_last_year DESC, cohort",
        most=MOST_ROWS,
    )
    order, failures = message("report_farm.order"), message("report_labels.failures_expected")
    columns = {
        message("report_labels.part"): _part,
        order: lambda r: amount(r.to_order),
        message("report_farm.used_last_year"): lambda r: amount(r.used_last_year),
        message("report_farm.price"): lambda r: money(r.unit_price, r.currency, exact=True),
        message("report_farm.cost"): lambda r: money(r.order_cost, r.currency),
        failures: lambda r: predicted_count(r, "expected_failures"),
        message("report_farm.planned_changes"): lambda r: amount(
            round(r.expected_planned or 0) or None
        ),
    }
    title = message("report_farm.order_list")
    table = DataTable(
        title,
        lines,
        columns,
        source="spares_forecast",
        sorted_by=order,
        rows_shown=20,
    )
    table.footer = "" if lines.left_out else _total(lines)
    lead = ""
    if any(r.to_order for r in lines):
        chance = percent(lines[0].service_level, 4)
        lead = message("report_farm.order_lead", chance=chance, count=lines[0].horizon_days or 0)
        if any(r.price_source == "past_lines" for r in lines):
            lead += " " + message("report_farm.past_prices")
    return Section(
        title if lines else message("report_farm.parts"),
        table,
        Text(message("report_farm.order_export") if lead else "", "help"),
        _assemblies(results),
        _parts_used(results),
        lead=lead,
        anchor="order",
    )


def _part(forecast: Record) -> Figure:
    if forecast.is_split or not forecast.part:
        return Figure(cohort_name(forecast.cohort))
    return Figure(forecast.part, known_model(forecast.of_model))


def _total(lines: list[Record]) -> str:
    if not (total := total_cost(lines)):
        return ""
    if unpriced := sum(bool(r.to_order) and r.order_cost is None for r in lines):
        return message("report_farm.total_without", money=total, count=unpriced)
    return message("report_farm.total", money=total)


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

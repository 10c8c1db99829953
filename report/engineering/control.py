"""What the built-in control catches, and what it lets gather between services."""

from ...messages import message
from ..kit import axes
from ..kit.blocks import (
    MOST_CHARTS,
    MOST_ROWS,
    DataTable,
    Fold,
    Mark,
    SideBySide,
    Topic,
    not_drawn,
    with_bar,
)
from ..kit.charts import PENS, Chart, Series, points, xs
from ..kit.names import known_model, model_name
from ..kit.results import Record, Results, ShiftReadiness
from ..kit.wording import Figure, amount, estimate, in_words, percent

_OTHER_COMPLETENESSES = (0.95, 0.8, 0.5, 0)
_MANY_POSITIONS = 8
# Nobody puts a sensor on a plain wear part: a consumable, one that a machine carries by the row,
# or one that wears by the hectare on a machine that is followed by the hour.
SENSORS = f"""(
    FROM sensor_priorities
    ANTI JOIN (
        SELECT model, component FROM component_rates WHERE quantity >= {_MANY_POSITIONS}
        UNION SELECT c.model, c.component
        FROM cohorts AS c LEFT JOIN spares_forecast USING (cohort)
        WHERE component_type = 'consumable'
            OR c.unit = 'ha' AND c.model IN (SELECT model FROM model_readiness WHERE unit = 'h')
    ) USING (model, component)
)"""


def control(results: Results, shift_readiness: ShiftReadiness) -> Fold:
    return Fold(
        message("report_labels.built_in_control"),
        *_completeness_and_depth(results),
        _between_services(results, shift_readiness),
        _sensors(results),
        lead=message("report_farm.about.control"),
        anchor="control",
    )


def _completeness_and_depth(results: Results) -> tuple[Topic, Topic]:
    models = results.rows(
        # The other statuses concern the service interval, and stand with it below.
        """
        SELECT * REPLACE (
            if(status IN ('always_met', 'target_unreachable'), 'ok', status) AS status,
            if(status IN ('always_met', 'target_unreachable'), NULL, note) AS note
        )
        FROM model_control
        WHERE coalesce(completeness_by_count, completeness_observed) IS NOT NULL
        ORDER BY completeness_by_rate NULLS LAST, model
        """,
        most=MOST_ROWS,
    )
    depths = results.of_each("control_depth", "model", (r.model for r in models), order="units")
    columns = {
        message("report_labels.model"): lambda r: model_name(r.model),
        message("report_labels.by_failure_rate"): lambda r: estimate(
            r, "completeness_by_rate", "%"
        ),
        message("report_labels.by_count_of_parts"): lambda r: percent(r.completeness_by_count),
        message("report_labels.observed_technical"): lambda r: estimate(
            r, "technical_completeness_observed", "%"
        ),
        message("report_labels.observed_all_stops"): lambda r: estimate(
            r, "completeness_observed", "%"
        ),
        message("report_labels.rates_from"): lambda r: in_words(r.rate_source),
        message("report_labels.depth"): lambda r: ", ".join(
            message("report.control.depth", share=percent(depth.share), count=depth.units or 0)
            for depth in depths[r.model]
        ),
    }
    title = message("report_labels.completeness_and_depth")
    table = DataTable(title, models, columns, source="model_control")
    completeness = Topic(title, table, lead=message("report.control.completeness_lead"))
    return completeness, _cost_of_depth([r for r in models if r.mean_units_pulled])


def _cost_of_depth(models: list[Record]) -> Topic:
    def per_1000_hours(rate: float | None, unit: str | None = None) -> Figure:
        return amount(rate and rate * 1000, unit, 2)

    columns = {
        message("report_labels.model"): lambda r: model_name(r.model),
        message("report_flows.depth.pulled"): lambda r: amount(r.mean_units_pulled, digits=2),
        message("report_flows.depth.logged"): lambda r: amount(r.mean_units_checked, digits=2),
        message("report_flows.depth.needless"): lambda r: per_1000_hours(r.needless_units_rate),
        message("report_flows.depth.repair"): lambda r: per_1000_hours(r.needless_repair_rate, "h"),
        message("report_flows.depth.spares"): lambda r: percent(r.spares_increase),
    }
    title = message("report_flows.depth.title")
    table = DataTable(title, models, columns, source="model_control")
    return Topic(title, table, lead=message("report_flows.depth.lead"))


def _between_services(results: Results, shift_readiness: ShiftReadiness) -> Topic:
    worst_first = (
        "FROM model_control WHERE readiness_before_service IS NOT NULL"
        " ORDER BY readiness_before_service, model"
    )
    models = results.rows(worst_first, most=MOST_ROWS)
    if not models:
        return Topic("")
    drawn = results.rows(worst_first, most=MOST_CHARTS)
    shifts = results.of_each("shift_readiness", "model", (r.model for r in drawn), order="shift")
    interval = amount(models[0].service_interval_hours, "h", 6)
    target = percent(models[0].target_readiness, 4)
    columns = {
        message("report_labels.model"): lambda r: model_name(r.model),
        message("report_labels.last_shift_before_a_service"): lambda r: percent(
            r.readiness_before_service
        ),
        message("report.control.longest_interval", target=target): lambda r: amount(
            r.longest_service_interval_hours, "h"
        ),
        message("report_labels.or_reach_a_completeness_of"): lambda r: percent(
            r.least_completeness
        ),
    }
    title = message("report_labels.readiness_between_services")
    return Topic(
        title,
        DataTable(title, models, columns, source="model_control"),
        SideBySide(_shifts_chart(model, shifts[model.model], shift_readiness) for model in drawn),
        not_drawn(drawn, "lowest_before_service", "shift_readiness"),
        lead=message("report.control.between_services_lead", interval=interval),
    )


def _shifts_chart(
    model: Record, shifts: list[Record], shift_readiness: ShiftReadiness
) -> Chart | None:
    """The model as it is, among the same machine with other controls."""
    shifts = [r for r in shifts if r.hours]
    if not (shifts and model.failure_rate and model.completeness_by_rate is not None):
        return None
    own = message("report.control.own_completeness", share=percent(model.completeness_by_rate))
    series = [Series("line", points(shifts, "hours", "operational_readiness"), own)]
    for pen, completeness in zip(PENS[1:], _OTHER_COMPLETENESSES, strict=False):
        readiness = shift_readiness(
            [r.shift for r in shifts],
            failure_rate=model.failure_rate,
            completeness=completeness,
            shift_hours=shifts[0].hours,
        )
        line = list(zip((r.hours for r in shifts), readiness, strict=True))
        label = message("report.control.completeness", share=percent(completeness))
        series.append(Series("line", line, label, pen))
    target = [(hours, model.target_readiness) for hours in (0, shifts[-1].hours)]
    series.append(Series("line", target, message("report_labels.target"), "guide"))
    x = axes.linear(message("report_labels.time_since_a_service_h"), xs(*series))
    y = axes.linear(message("report_labels.operational_readiness_percent"), [0, 1], percent=True)
    return Chart(model_name(model.model), x, y, series, Mark(model))


def _sensors(results: Results) -> Topic:
    sensors = results.rows(
        f"FROM {SENSORS} ORDER BY completeness_gain DESC NULLS LAST, model, component",
        most=MOST_ROWS,
    )
    columns = {
        message("report_labels.component"): lambda r: Figure(r.component, known_model(r.model)),
        message("report_labels.completeness_added"): lambda r: with_bar(
            estimate(r, "completeness_gain", "%"), 1
        ),
        message("report_labels.completeness_with_the_sensor"): lambda r: percent(
            r.completeness_with_sensor
        ),
    }
    return Topic(
        message("report_labels.where_a_sensor_would_add_most"),
        DataTable(message("report_labels.sensors"), sensors, columns, source="sensor_priorities"),
        lead=message("report.decisions.sensors_lead"),
        anchor="sensors",
    )

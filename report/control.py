"""What the built-in control catches, and what it lets gather between services."""

from ..messages import message
from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Grid, Section, Table, Topic, caveat, not_drawn
from .charts import Chart, Series, xs
from .results import Record, Results
from .wording import amount, estimate, in_words, percent

_SERVICES_DRAWN = 3


def control(results: Results) -> Section:
    topics = _completeness(results), _between_services(results)
    return Section(message("report_labels.built_in_control"), *topics, anchor="control")


def _completeness(results: Results) -> Topic:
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
        message("report_labels.model"): lambda r: r.model,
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
    return Topic(
        message("report_labels.completeness_and_depth"),
        Table(
            message("report_labels.completeness_and_depth"), models, columns, source="model_control"
        ),
        lead=message("report.control.completeness_lead"),
    )


def _between_services(results: Results) -> Topic:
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
        message("report_labels.model"): lambda r: r.model,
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
    return Topic(
        message("report_labels.readiness_between_services"),
        Table(
            message("report_labels.readiness_between_services"),
            models,
            columns,
            source="model_control",
        ),
        Grid(_saw_tooth(model, shifts[model.model]) for model in drawn),
        not_drawn(drawn, "lowest_before_service", "shift_readiness"),
        lead=message("report.control.between_services_lead", interval=interval),
    )


def _saw_tooth(model: Record, shifts: list[Record]) -> Chart | None:
    if not (shifts := [r for r in shifts if r.hours is not None]):
        return None
    cycle = shifts[-1].hours
    teeth = [
        (service * cycle + r.hours, r.operational_readiness)
        for service in range(_SERVICES_DRAWN)
        for r in shifts
    ]
    target = [(hours, model.target_readiness) for hours in (0, _SERVICES_DRAWN * cycle)]
    series = [
        Series("line", teeth, message("report_labels.each_shift")),
        Series("line", target, message("report_labels.target"), "second"),
    ]
    x = axes.linear(message("report_labels.operating_time_h"), xs(*series))
    y = axes.linear(message("report_labels.operational_readiness_percent"), [0, 1], percent=True)
    return Chart(model.model, x, y, series, caveat(model))

"""The figures that the design studies are known by."""

from ...messages import message
from ..kit import axes
from ..kit.blocks import Text
from ..kit.charts import Bar, Bars, Chart, Series, dots, lines, xs, ys
from ..kit.names import programme_name
from ..kit.results import Record, grouped
from ..kit.wording import money, percent


def control_charts(curves: list[Record]) -> list[Chart]:
    """A structure's reliability and its dangerous state, for several completenesses together."""
    named = [
        (message("report.control.completeness", share=percent(curve[0].completeness)), curve)
        for curve in reversed(grouped(curves, "completeness").values())
    ]
    charts = []
    for column in ("reliability", "dangerous_probability"):
        series = lines(named, "hours", column)
        x = axes.linear(message("report_labels.time_since_the_start_h"), xs(*series))
        y = axes.linear(message("report_labels.chance_percent"), [0, *ys(*series)], percent=True)
        charts.append(Chart(message(f"report.studies.by_completeness.{column}"), x, y, series))
    return charts


def error_chart(programme: str, curves: list[Record]) -> Chart:
    """Readiness against α and β, exact and simulated."""
    by_error = grouped(curves, "error")
    named = ((message(f"report.studies.error.{e}"), by_error[e]) for e in ("false_alarm", "miss"))
    series = lines(named, "probability", "readiness")
    limits = [
        (r.probability, end)
        for r in curves
        if None not in (ends := (r.simulated_readiness_low, r.simulated_readiness_high))
        for end in ends
    ]
    series.append(Series("whiskers", limits, message("report_labels.limits"), "guide"))
    label = message("report_labels.simulated")
    series.append(dots(curves, "probability", "simulated_readiness", label, "hollow"))
    return Chart(
        message("report.studies.errors", programme=programme_name(programme)),
        axes.linear(message("report_labels.chance_of_the_error_percent"), [0, 1], percent=True),
        axes.linear(message("report_labels.readiness_percent"), ys(*series), percent=True),
        series,
        Text(message("report.studies.errors_explained"), "aside"),
    )


def function_bars(
    functions: list[Record],
    hazards: list[Record],
    events: list[Record],
    blockers: list[Record],
    currency: str | None,
) -> list[Bars]:
    """Bars of the chances of failure. Those of success lie too near 100% to tell apart."""
    chances = [
        Bar(r.function, percent(1 - r.probability)) for r in functions if r.probability is not None
    ]
    costs = [Bar(r.hazard, money(r.expected_cost, currency)) for r in hazards]
    costs += [Bar(r.event, money(r.expected_cost, currency)) for r in events]
    effects = [
        Bar(r.module, percent(1 - r.protected), 1 - r.unprotected)
        for r in blockers
        if None not in (r.protected, r.unprotected)
    ]
    return [
        Bars(message("report.studies.function_chances"), chances),
        Bars(message("report.studies.hazard_costs"), costs),
        Bars(
            message("report.studies.blocking_effects"),
            effects,
            label=message("report.studies.with_blocker"),
            other_label=message("report.studies.without_blocker"),
        ),
    ]

"""What the built-in control catches, and what it lets gather between services."""

from ..schemas.plain_text import counted
from . import axes
from .blocks import MOST_CHARTS, MOST_ROWS, Grid, Section, Table, Topic, caveat, not_drawn
from .charts import Chart, Series, xs
from .results import Record, Results
from .wording import amount, estimate, percent

_SERVICES_DRAWN = 3


def control(results: Results) -> Section:
    topics = _completeness(results), _between_services(results)
    return Section("Built-in control", *topics, anchor="control")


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
        "Model": lambda r: r.model,
        "By failure rate": lambda r: estimate(r, "completeness_by_rate", "%"),
        "By count of parts": lambda r: percent(r.completeness_by_count),
        "Observed, technical": lambda r: estimate(r, "technical_completeness_observed", "%"),
        "Observed, all stops": lambda r: estimate(r, "completeness_observed", "%"),
        "Rates from": lambda r: r.rate_source,
        "Depth": lambda r: ", ".join(
            f"{percent(depth.share)} to {counted(depth.units, 'unit')}" for depth in depths[r.model]
        ),
    }
    return Topic(
        "Completeness and depth",
        Table("Completeness and depth", models, columns, source="model_control"),
        lead="Completeness is the share that the control watches, or was observed to report. "
        "Depth is how many replaceable units it narrows a detected failure down to.",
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
        "Model": lambda r: r.model,
        "Last shift before a service": lambda r: percent(r.readiness_before_service),
        f"To keep {target}, service every": lambda r: amount(r.longest_service_interval_hours, "h"),
        "Or reach a completeness of": lambda r: percent(r.least_completeness),
    }
    return Topic(
        "Readiness between services",
        Table("Readiness between services", models, columns, source="model_control"),
        Grid(_saw_tooth(model, shifts[model.model]) for model in drawn),
        not_drawn(drawn, "model", "models that fall lowest", "shift_readiness"),
        lead="The chance of a shift with no technical failure, if failures that the control misses "
        f"stay hidden until the next service, every {interval}. Where operators notice them "
        "sooner, it is higher. These figures have no limits: they take the rates as exact.",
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
    series = [Series("line", teeth, "Each shift"), Series("line", target, "Target", "second")]
    x = axes.linear("Operating time, h", xs(*series))
    y = axes.linear("Operational readiness, %", [0, 1], percent=True)
    return Chart(model.model, x, y, series, caveat(model))

"""One cohort's failure modes: their fits, their shares by age, and what removing one would give."""

from types import SimpleNamespace

from ...messages import message
from ..kit import axes
from ..kit.blocks import Block, DataTable, SideBySide, Text
from ..kit.charts import PENS, Chart, Series, points, xs, ys
from ..kit.results import Record, grouped
from ..kit.wording import amount, estimate, percent
from .cohort_charts import age_title, per_unit


def failure_modes(cohort: Record) -> list[Block | None]:
    if not cohort.modes:
        return []
    columns = {
        message("report_modes.mode"): _name,
        message("report_labels.failed"): lambda r: amount(r.n_failed)._replace(
            detail=percent(r.observed_share).text
        ),
        message("report_labels.weibull_shape"): lambda r: estimate(r, "shape"),
        message("report_labels.scale"): lambda r: estimate(r, "scale", r.unit),
        message("report_modes.b10_without"): lambda r: estimate(r, "b10_without", r.unit),
        message("report_modes.mean_life_without"): lambda r: estimate(
            r, "mean_life_without", r.unit
        ),
        message("report_modes.failures_avoided"): lambda r: estimate(r, "failures_avoided", "%"),
    }
    text = message("report_modes.counts")
    if whole := next((r for r in cohort.modes if r.shape and r.b10), None):
        text = message("report_modes.together", b10=estimate(whole, "b10", whole.unit))
        if whole.mean_life:
            life = estimate(whole, "mean_life", whole.unit)
            text += " " + message("report_modes.mean_life", life=life)
    title = message("report_modes.title")
    return [
        Text(text, label=f"{title}."),
        DataTable(title, cohort.modes, columns, source="mode_fits"),
        SideBySide(_chart(cohort, column) for column in ("failed_share", "share")),
        *_inverse_method(cohort),
    ]


def _name(row: Record) -> str:
    if row.failure_mode == "(other)":
        return message("report_modes.other")
    is_named = row.failure_mode != "(not named)"
    return row.failure_mode if is_named else message("report_modes.not_named")


def _chart(cohort: Record, column: str) -> Chart:
    curves = grouped(cohort.mode_shares, "failure_mode").values()
    start = [(0.0, 0.0)] if column == "failed_share" else []
    series = [
        Series("line", [*start, *points(curve, "usage", column)], _name(curve[0]), pen)
        for pen, curve in zip(PENS, sorted(curves, key=lambda c: -c[-1].share), strict=False)
    ]
    x = axes.linear(age_title(cohort), [0, *xs(*series)])
    y = axes.linear(message(f"report_modes.axis.{column}"), [0, *ys(*series)], percent=True)
    return Chart(message(f"report_modes.chart.{column}"), x, y, series)


def _inverse_method(cohort: Record) -> list[Block]:
    fits = [
        SimpleNamespace(**vars(r) | {"status": r.inverse_status, "note": r.inverse_note})
        for r in cohort.modes
        if r.inverse_status
    ]
    per = per_unit(cohort.unit)
    columns = {
        message("report_modes.mode"): _name,
        message("report_labels.safety_factor_k"): lambda r: estimate(r, "safety_factor"),
        message("report_labels.load_rate"): lambda r: estimate(r, "omega0", per),
        message("report_modes.required"): lambda r: estimate(r, "required_safety_factor"),
        message("report_labels.field_over_design_load"): lambda r: estimate(r, "load_ratio", "×"),
    }
    table = DataTable(message("report_labels.inverse_method"), fits, columns, source="mode_fits")
    return [Text(message("report_modes.inverse") if fits else ""), table]

"""A structure's state graph, its measures against completeness, and what its control costs."""

from dataclasses import replace

from ...messages import message, message_or
from ..kit import axes
from ..kit.blocks import Block, DataTable, Text
from ..kit.charts import Chart, dots, lines, ys
from ..kit.networks import Box, Link, in_a_row
from ..kit.results import Record, grouped
from ..kit.wording import amount, in_words, percent

_MOST_STATES = 8
_NEGLIGIBLE_PERCENT = 1e-10


def state_graph(study: Record, rows: list[Record]) -> Block | None:
    states = {r.state: r for r in rows}
    if len(states) > _MOST_STATES:
        return Text(message("report_studies.too_many_states", most=_MOST_STATES), "aside")
    if not states:
        return None

    def box(r: Record) -> Box:
        name = r.state
        if study.kind != "custom":
            name = message_or(f"report_studies.state.{name.replace(' ', '_')}", name)
        style = "up" if r.is_up else "dangerous" if r.is_hidden else "down"
        return Box(f"{r.number}. {name}", style, [message(f"report_studies.style.{style}")])

    return in_a_row(
        message("report_studies.state_graph"),
        {name: box(r) for name, r in states.items()},
        [
            Link(r.state, r.next_state, "feeds", r.formula or "")
            for r in rows
            if r.next_state in states
        ],
        {},
        message("report_studies.state_graph_explained"),
    )


def against_completeness(study: Record, curves: list[Record]) -> list[Chart]:
    """Three charts of each arrangement: reliability, the dangerous state and the mean life."""
    by_kind = sorted(grouped(curves, "kind").items(), key=lambda kind: kind[0] != study.kind)
    named = [(in_words(kind), curve) for kind, curve in by_kind]
    x = axes.linear(message("report_labels.completeness_of_control_percent"), [0, 1], percent=True)
    chance, mission = message("report_labels.chance_percent"), amount(study.mission_hours, "h")

    def chart(column: str) -> Chart:
        own = [study] if curves or column == "mttf_hours" else []
        series = lines(named, "completeness", column)
        series.append(dots(own, "completeness", column, message("report_labels.this_study")))
        if column == "mttf_hours":
            y = axes.logarithmic(message("report_labels.mean_time_to_failure_h"), ys(*series))
            return Chart(message("report_labels.structures_against_completeness"), x, y, series)
        if column == "reliability":
            y = axes.linear(chance, ys(*series), percent=True)
        else:  # the arrangements lie powers of ten apart
            series = [replace(s, points=[(x, 100 * (p or 0)) for x, p in s.points]) for s in series]
            y = axes.logarithmic(chance, [p for p in ys(*series) if (p or 0) > _NEGLIGIBLE_PERCENT])
        title = message(f"report_studies.against_completeness.{column}", mission=mission)
        return Chart(title, x, y, series)

    return list(map(chart, ("reliability", "dangerous_probability", "mttf_hours")))


def control_effects(study: Record, effects: list[Record]) -> list[Block]:
    """The structure with no control, with its own, and with one that never errs."""
    by_control = {r.control: r for r in effects}
    if not by_control.keys() >= {"none", "actual", "ideal"}:
        return []
    ideal, actual = by_control["ideal"], by_control["actual"]
    mission = amount(study.mission_hours, "h")
    columns = {
        message("report_studies.control"): lambda r: message(f"report_studies.control.{r.control}"),
        message("report_labels.mean_time_to_failure"): lambda r: amount(r.mttf_hours, "h"),
        message("report.studies.reliability", mission=mission): lambda r: percent(r.reliability, 5),
        message("report.studies.availability", mission=mission): lambda r: percent(
            r.availability, 5
        ),
        message("report_labels.down_unnoticed"): lambda r: percent(r.dangerous_probability),
    }
    text = ""
    if ideal.mttf_hours and actual.mttf_hours and ideal.mttf_hours > actual.mttf_hours:
        lost = ideal.mttf_hours - actual.mttf_hours
        share = percent(lost / ideal.mttf_hours)
        text = message("report_studies.control_costs", hours=amount(lost, "h", 2), share=share)
    shown = [
        by_control["none"],
        actual,
        *([ideal] if vars(ideal) | {"control": "actual"} != vars(actual) else []),
    ]
    title = message("report_studies.control")
    return [Text(text), DataTable(title, shown, columns, source="structure_control_effects")]

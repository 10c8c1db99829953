"""The design studies of the settings: structures, inspection programmes and function graphs."""

from ...messages import message
from ..kit import axes
from ..kit.blocks import MOST_CHARTS, DataTable, Fold, SideBySide, Text, Topic, Tree, not_drawn
from ..kit.charts import PENS, Chart, Series, dots, lines, points, xs, ys
from ..kit.names import programme_name
from ..kit.results import Record, Results, grouped
from ..kit.wording import Figure, amount, estimate, in_words, percent
from .function_graphs import function_graph
from .structure_figures import against_completeness, control_effects, state_graph
from .study_charts import control_charts, error_chart
from .study_parts import against_the_log, inputs_of, rows_of


def studies(results: Results) -> Fold:
    kinds = (
        ("structure_results", _structure),
        ("inspection_results", _inspection),
        ("function_graph_results", function_graph),
    )
    blocks = []
    for table, topic in kinds:
        names = results.rows(f"SELECT DISTINCT name FROM {table} ORDER BY name", most=MOST_CHARTS)
        blocks += [topic(results, r.name) for r in names]
        blocks.append(not_drawn(names, "study_name", table))
    title, lead = message("report_labels.design_studies"), message("report_farm.about.studies")
    return Fold(title, *blocks, lead=lead, anchor="studies")


def _structure(results: Results, name: str) -> Topic:
    [study] = rows_of(results, "structure_results", name)
    mission = amount(study.mission_hours, "h")
    columns = {
        message("report_labels.arrangement"): lambda r: in_words(r.kind),
        message("report_labels.mean_time_to_failure"): lambda r: estimate(r, "mttf_hours", "h"),
        message("report.studies.reliability", mission=mission): lambda r: estimate(
            r, "reliability", "%"
        ),
        message("report.studies.availability", mission=mission): lambda r: estimate(
            r, "availability", "%"
        ),
        message("report_labels.down_unnoticed"): lambda r: estimate(
            r, "dangerous_probability", "%"
        ),
        message("report_labels.completeness"): lambda r: percent(r.completeness),
    }
    curves = rows_of(results, "structure_completeness_curves", name, "kind, completeness")
    by_control = rows_of(results, "structure_control_curves", name, "completeness, hours")
    *chances, mean_life = against_completeness(study, curves)
    return Topic(
        message("report.studies.structure", name=name),
        DataTable(name, [study], columns, source="structure_results"),
        *map(_target, rows_of(results, "structure_targets", name, "measure")),
        state_graph(study, rows_of(results, "structure_states", name, "number, next_state")),
        *control_effects(study, rows_of(results, "structure_control_effects", name)),
        SideBySide(chances),
        SideBySide([mean_life, _over_time(results, name)]),
        SideBySide(control_charts(by_control)),
        against_the_log(results, "structures", name),
        inputs_of(study),
        lead=message("report.studies.structure_lead"),
    )


def _over_time(results: Results, name: str) -> Chart:
    curve = rows_of(results, "structure_time_curves", name, "hours")
    measures = {
        "reliability": message("report_labels.never_down_so_far"),
        "availability": message("report_labels.up_with_repair"),
    }
    series = [
        Series("line", points(curve, "hours", column), label, pen)
        for pen, (column, label) in zip(PENS, measures.items(), strict=False)
    ]
    x = axes.linear(message("report_labels.time_since_the_start_h"), xs(*series))
    y = axes.linear(message("report_labels.chance_percent"), [0, 1], percent=True)
    return Chart(message("report_labels.this_structure_over_time"), x, y, series)


def _target(target: Record) -> Text:
    goal = (
        amount(target.target, "h", 6)
        if target.measure == "mttf_hours"
        else percent(target.target, 6)
    )
    if target.least_completeness is None:
        text = message(f"report.studies.out_of_reach.{target.measure}", goal=goal)
    else:
        needed = estimate(target, "least_completeness", "%")
        text = message(f"report.studies.target.{target.measure}", goal=goal, needed=needed)
    return Text(f"{text} {target.note or ''}", label=message("report_labels.lead_in.target"))


def _inspection(results: Results, name: str) -> Topic:
    programmes = rows_of(results, "inspection_results", name, "origin <> 'settings', programme")
    first = programmes[0]
    origins = {
        "exhaustive": message("report.studies.exhaustive"),
        "heuristic": message("report.studies.heuristic"),
    }
    period = amount(first.period_hours, "h")
    columns = {
        message("report_labels.programme"): lambda r: Figure(
            programme_name(r.programme), origins.get(r.origin, "")
        ),
        message("report.studies.readiness", period=period): lambda r: estimate(r, "readiness", "%"),
        message("report.studies.gain", programme=programme_name(first.programme)): lambda r: (
            None if r is first else _gain(r, first)
        ),
        message("report_labels.best_period"): lambda r: estimate(r, "best_period_hours", "h"),
        message("report_labels.readiness_at_that_period"): lambda r: estimate(
            r, "best_readiness", "%"
        ),
        message("report_labels.right_diagnoses"): lambda r: percent(r.right_diagnosis),
    }
    trees = {
        r.programme: Tree(
            message("report.studies.programme", name=programme_name(r.programme)), r.tree
        )
        for r in programmes
        if r.tree
    }
    errors = grouped(
        rows_of(results, "inspection_error_curves", name, "programme, probability"), "programme"
    )
    best = trees.pop("best", None)
    lead = message("report.studies.inspection_lead")
    if best:
        lead += " " + message("report.studies.best_tree", period=period)
    return Topic(
        message("report.studies.inspection", name=name),
        DataTable(name, programmes, columns, source="inspection_results"),
        SideBySide([_period_chart(results, name, programmes), best]),
        SideBySide(error_chart(*curves) for curves in list(errors.items())[:MOST_CHARTS]),
        Fold(message("report_labels.the_programmes_of_the_settings"), SideBySide(trees.values())),
        against_the_log(results, "inspections", name),
        inputs_of(first),
        lead=lead,
    )


def _period_chart(results: Results, name: str, programmes: list[Record]) -> Chart:
    curves = rows_of(results, "inspection_period_curves", name, "programme, period_hours")
    best_first = sorted(grouped(curves, "programme").items(), key=lambda own: own[0] != "best")
    series = lines(((programme_name(p), own) for p, own in best_first), "period_hours", "readiness")
    label = message("report_labels.best_period")
    series.append(dots(programmes, "best_period_hours", "best_readiness", label))
    x = axes.logarithmic(message("report_labels.period_between_inspections_h"), xs(*series))
    y = axes.linear(message("report_labels.readiness_percent"), ys(*series), percent=True)
    return Chart(message("report_labels.readiness_against_the_inspection_period"), x, y, series)


def _gain(programme: Record, other: Record) -> Figure | None:
    """Words the difference between two results.

    Both rest on the same inputs, so the difference is surer than their limits suggest.
    """
    if programme.readiness is None or other.readiness is None:
        return None
    return amount(round((programme.readiness - other.readiness) * 100, 4), digits=2)

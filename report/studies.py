"""The design studies of the settings: structures, inspection programmes and function graphs."""

from collections.abc import Iterator

from . import axes
from .blocks import MOST_CHARTS, Fold, Grid, Section, Table, Text, Topic, Tree, caveat, not_drawn
from .charts import PENS, Chart, Series, points, xs, ys
from .results import Record, Results, grouped
from .wording import Figure, amount, estimate, in_words, percent

_ORIGINS = {"exhaustive": "of all trees", "heuristic": "found, but not proven"}
_MEASURES = {"duplicate": "Duplicate", "protect": "Protect", "none": "Neither helps"}


def studies(results: Results) -> Section:
    kinds = (
        ("structure_results", _structure),
        ("inspection_results", _inspection),
        ("function_graph_results", _function_graph),
    )
    blocks = []
    for table, topic in kinds:
        names = results.rows(f"SELECT DISTINCT name FROM {table} ORDER BY name", most=MOST_CHARTS)
        blocks += [topic(results, r.name) for r in names]
        blocks.append(not_drawn(names, "name", "first studies by name", table))
    return Section("Design studies", *blocks, anchor="studies")


def _of(results: Results, table: str, name: str, order: str = "name") -> list[Record]:
    return results.rows(f"FROM {table} WHERE name = ? ORDER BY {order}", name)


def _inputs(study: Record) -> Text:
    return Text(study.inputs, "aside", "Inputs.")


def _lines(curves: list[Record], by: str, x: str, y: str, first: str = "") -> Iterator[Series]:
    groups = sorted(grouped(curves, by).items(), key=lambda group: group[0] != first)
    for pen, (label, curve) in zip(PENS, groups, strict=False):
        yield Series("line", points(curve, x, y), in_words(label) if by == "kind" else label, pen)


def _structure(results: Results, name: str) -> Topic:
    [study] = _of(results, "structure_results", name)
    mission = amount(study.mission_hours, "h")
    columns = {
        "Arrangement": lambda r: in_words(r.kind),
        "Mean time to failure": lambda r: estimate(r, "mttf_hours", "h"),
        f"Reliability over {mission}": lambda r: estimate(r, "reliability", "%"),
        f"Availability at {mission}": lambda r: estimate(r, "availability", "%"),
        "Down unnoticed": lambda r: estimate(r, "dangerous_probability", "%"),
        "Completeness": lambda r: percent(r.completeness),
    }
    curves = _of(results, "structure_completeness_curves", name, "kind, completeness")
    series = list(_lines(curves, "kind", "completeness", "mttf_hours", study.kind))
    series.append(Series("dots", points([study], "completeness", "mttf_hours"), "This study"))
    x = axes.linear("Completeness of control, %", [0, 1], percent=True)
    y = axes.logarithmic("Mean time to failure, h", ys(*series))
    return Topic(
        f"Structure: {name}",
        Table(name, [study], columns, source="structure_results"),
        *map(_target, _of(results, "structure_targets", name, "measure")),
        Grid([Chart("Structures against completeness", x, y, series), _over_time(results, name)]),
        _inputs(study),
    )


def _over_time(results: Results, name: str) -> Chart:
    curve = _of(results, "structure_time_curves", name, "hours")
    measures = {"reliability": "Never down so far", "availability": "Up, with repair"}
    series = [
        Series("line", points(curve, "hours", column), label, pen)
        for pen, (column, label) in zip(PENS, measures.items(), strict=False)
    ]
    x = axes.linear("Time since the start, h", xs(*series))
    return Chart(
        "This structure over time", x, axes.linear("Chance, %", [0, 1], percent=True), series
    )


def _target(target: Record) -> Text:
    goal = f"A {target.measure} of {percent(target.target, 6)}"
    if target.measure == "mttf_hours":
        goal = f"A mean time to failure of {amount(target.target, 'h', 6)}"
    elif target.measure == "availability":
        goal = "An" + goal[1:]
    if target.least_completeness is None:
        return Text(f"{goal} is out of reach. {target.note or ''}", label="Target.")
    needed = estimate(target, "least_completeness", "%")
    return Text(f"{goal} needs a completeness of {needed}. {target.note or ''}", label="Target.")


def _inspection(results: Results, name: str) -> Topic:
    programmes = _of(results, "inspection_results", name, "origin <> 'settings', programme")
    first = programmes[0]
    period = amount(first.period_hours, "h")
    columns = {
        "Programme": lambda r: Figure(r.programme, _ORIGINS.get(r.origin, "")),
        f"Readiness at {period}": lambda r: estimate(r, "readiness", "%"),
        f"Gain on {first.programme}, points": lambda r: None if r is first else _gain(r, first),
        "Best period": lambda r: estimate(r, "best_period_hours", "h"),
        "Readiness at that period": lambda r: estimate(r, "best_readiness", "%"),
        "Right diagnoses": lambda r: percent(r.right_diagnosis),
    }
    curves = _of(results, "inspection_period_curves", name, "programme, period_hours")
    series = list(_lines(curves, "programme", "period_hours", "readiness", "best"))
    series.append(
        Series("dots", points(programmes, "best_period_hours", "best_readiness"), "Best period")
    )
    x = axes.logarithmic("Period between inspections, h", xs(*series))
    y = axes.linear("Readiness, %", ys(*series), percent=True)
    trees = {r.programme: Tree(f"Programme: {r.programme}", r.tree) for r in programmes if r.tree}
    best = trees.pop("best", None)
    return Topic(
        f"Inspection: {name}",
        Table(name, programmes, columns, source="inspection_results"),
        Grid([Chart("Readiness against the inspection period", x, y, series), best]),
        Fold("The programmes of the settings", Grid(trees.values())),
        _inputs(first),
        lead="Readiness here is the share of time that is both sound and in work. "
        + (f"The best tree is sought for {period}; at another period it may lose." if best else ""),
    )


def _gain(programme: Record, other: Record) -> Figure | None:
    """Both rest on the same inputs, so the difference is surer than their limits suggest."""
    if programme.readiness is None or other.readiness is None:
        return None
    return amount(round((programme.readiness - other.readiness) * 100, 4), digits=2)


def _function_graph(results: Results, name: str) -> Topic:
    [study] = _of(results, "function_graph_results", name)
    modules = _of(results, "module_priorities", name, "rank, module")
    greatest = max((r.benefit or 0 for r in modules), default=0)
    graphs = results.settings.get("function_graphs", [])
    priced = any(graph["name"] == name and graph.get("output_value") for graph in graphs)

    def benefit(r: Record) -> Figure:
        bar = round(r.benefit / greatest, 3) if r.benefit else None
        return amount(r.benefit, digits=2)._replace(bar=bar)

    columns = {
        "Module": lambda r: r.module,
        "Better measure": lambda r: _MEASURES.get(r.measure),
        "Benefit, money per mission" if priced else "Benefit, a score": benefit,
        "Its reliability": lambda r: percent(r.reliability),
        "Its hazard cost per mission": lambda r: amount(r.expected_hazard_cost, digits=2),
    }
    outcome = (
        f"Over {amount(study.mission_hours, 'h')}, all functions work with a chance of "
        f"{estimate(study, 'sound', '%')}, and none with {estimate(study, 'inoperable', '%')}. "
        f"Expected output is {estimate(study, 'expected_output', '%')}. The modules are ranked by "
        "what duplicating or protecting each would bring, before the cost of doing so."
    )
    return Topic(
        f"Functions: {name}",
        caveat(study),
        Text("" if study.sound is None else outcome),
        Table(name, modules, columns, source="module_priorities"),
        _inputs(study),
    )

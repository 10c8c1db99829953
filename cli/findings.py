"""The report's first screen, for the terminal, and the results that the settings ask for."""

import textwrap
from collections.abc import Sequence

from ..messages import message
from ..report.engineering.cohorts import ageing
from ..report.engineering.findings import B10_IS_CLOSE
from ..report.farm.actions import things_to_do
from ..report.farm.orders import order_total
from ..report.farm.overview import headline_figures, readiness_by_model, season_title
from ..report.kit.blocks import trouble_of
from ..report.kit.formats import unit_symbol
from ..report.kit.names import cohort_name, programme_name
from ..report.kit.results import Record, Records, Results
from ..report.kit.season import latest_season
from ..report.kit.wording import Figure, amount, estimate, in_words, percent
from ..warehouse.database import Connection
from .terminal import headings, say, say_heading, show_table

_MOST_ROWS = 8
_ARROWS = {"up": "▲ ", "down": "▼ ", "": ""}


def show_findings(connection: Connection) -> None:
    results = Results(connection)
    if not _overview(results):
        _lives(results)
    _order(results)
    _safety_factors(results)
    _studies(results)


def _overview(results: Results) -> bool:
    """Prints the season's figures and the things to do. Returns whether there were any figures."""
    season = latest_season(results)
    if tiles := headline_figures(results, season):
        say_heading(season_title(season))
    labels = max((len(tile.label) for tile in tiles), default=0)
    figures = max((len(tile.figure) for tile in tiles), default=0)
    for tile in tiles:
        doubt = tile.mark.trouble and f"  ({tile.mark.trouble})"
        change = _ARROWS[tile.direction] + tile.change
        say(f"  {tile.label:{labels}}  {tile.figure:>{figures}}  {change}{doubt}".rstrip())
    if by_model := readiness_by_model(results, season):
        say(f"  {by_model.label} {by_model.text}")
    if actions := things_to_do(results):
        say_heading(message("report_farm.what_to_do"))
    for number, action in enumerate(actions, 1):
        worth = action.worth and message("terminal.findings.worth", worth=action.worth)
        say(f"  {number}. {action.headline} {worth}".rstrip())
    return bool(tiles)


def _order(results: Results) -> None:
    """The order's total, and what it rests on."""
    if results.first("FROM stock_plan WHERE to_order + held_back > 0"):
        held = results.first("SELECT count(*) AS n FROM stock_plan WHERE held_back > 0").n
        lines = (
            order_total(results),
            held and message("stock.lines_held_back", count=held),
            results.first("FROM stock_summary").note,
        )
        if any(lines):
            say_heading(message("report_farm.order_list"))
        for line in filter(None, lines):
            say(textwrap.fill(line, 96, initial_indent="  ", subsequent_indent="  "))


def _table(title: str, records: Records, headers: list[str], rows: Sequence[tuple]) -> None:
    if records:
        say()
        total = len(records) + records.left_out
        if records.left_out:
            title = message(
                "terminal.findings.some_rows", title=title, shown=len(records), total=total
            )
        show_table(headers, rows, title)


def _cell(figure: Figure) -> str:
    return str(figure) if figure.text else "-"


def _caveat(record: Record) -> None:
    if record.note:
        caveat = message("terminal.findings.caveat", note=record.note)
        say(textwrap.fill(caveat, 96, initial_indent="    ", subsequent_indent="    "))


def _lives(results: Results) -> None:
    fits = results.rows(
        f"SELECT f.*, n_failed, n_units, stock, {B10_IS_CLOSE} AS is_close"
        " FROM life_fits AS f JOIN cohorts USING (cohort)"
        " LEFT JOIN spares_forecast USING (cohort) WHERE f.distribution = 'weibull'"
        " ORDER BY n_failed DESC, cohort",
        most=_MOST_ROWS,
    )
    rows = [
        (
            cohort_name(r.cohort),
            f"{amount(r.n_failed)}/{amount(r.n_units)}",
            message("report_findings.life_unclear")
            if r.is_close is False
            else _cell(estimate(r, "b10", r.unit)),
            r.stock,
            trouble_of(r) or ageing(r).lower(),
        )
        for r in fits
    ]
    headers = [*headings("cohort", "failed", "b10", "stock"), ""]
    _table(message("terminal.findings.lives"), fits, headers, rows)


def _safety_factors(results: Results) -> None:
    """Prints the safety factor where the settings ask about it. It means little elsewhere."""
    fits = results.rows(
        "FROM inverse_fits WHERE method = 'least_squares' AND safety_factor IS NOT NULL"
        " AND coalesce(held, target_usage::VARCHAR) IS NOT NULL"
        " ORDER BY cohort",
        most=_MOST_ROWS,
    )
    if fits:
        say_heading(message("terminal.findings.safety_factors"))
    for r in fits:
        fitted = message(
            "terminal.findings.rate_held"
            if r.held == "omega0"
            else "terminal.findings.rate_fitted",
            cohort=r.cohort,
            factor=estimate(r, "safety_factor", decimals=2),
            rate=amount(r.omega0, digits=2),
            unit=unit_symbol(r.unit) or message("terminal.findings.unnamed_unit"),
            cv=amount(r.cv),
        )
        say(f"  {fitted}")
        if factor := r.design_safety_factor:
            say("    " + message("terminal.findings.design_factor", factor=amount(factor)))
        if r.required_safety_factor:
            required = message(
                "terminal.findings.required_factor",
                share=percent(r.target_reliability, 4),
                usage=amount(r.target_usage, r.unit, 6),
                factor=estimate(r, "required_safety_factor"),
            )
            say(f"    {required}")
        _caveat(r)


def _studies(results: Results) -> None:
    structures = results.rows("FROM structure_results WHERE mttf_hours IS NOT NULL")
    inspections = results.rows("FROM inspection_results WHERE best_period_hours IS NOT NULL")
    graphs = results.rows("FROM function_graph_results WHERE expected_output IS NOT NULL")
    lines = [
        *((r, _structure(r)) for r in structures),
        *((r, _inspection(r)) for r in inspections),
        *((r, _function_graph(r)) for r in graphs),
    ]
    if lines:
        say_heading(message("terminal.findings.studies"))
    for study, line in lines[:_MOST_ROWS]:
        say(f"  {line}")
        if trouble_of(study):
            _caveat(study)


def _structure(study: Record) -> str:
    mttf = estimate(study, "mttf_hours", "h")
    return message(
        "terminal.findings.structure", name=study.name, kind=in_words(study.kind), mttf=mttf
    )


def _inspection(study: Record) -> str:
    return message(
        "terminal.findings.inspection",
        name=study.name,
        programme=programme_name(study.programme),
        readiness=estimate(study, "readiness", "%"),
        period=amount(study.period_hours, "h", 6),
        best_readiness=percent(study.best_readiness),
        best_period=amount(study.best_period_hours, "h", 2),
    )


def _function_graph(study: Record) -> str:
    output = estimate(study, "expected_output", "%")
    return message("terminal.findings.function_graph", name=study.name, output=output)

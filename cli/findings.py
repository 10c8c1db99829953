"""A short account of the results, for the terminal. The report has the whole of it."""

import textwrap
from collections.abc import Sequence

from ..report.blocks import trouble_of
from ..report.cohorts import ageing
from ..report.results import Record, Records, Results
from ..report.wording import Figure, amount, estimate, percent
from ..warehouse.database import open_results
from ..warehouse.workspace import Workspace
from .terminal import say, show_table

_MOST_ROWS = 8


def show_findings(workspace: Workspace) -> None:
    with open_results(workspace) as connection:
        results = Results(connection)
        for show in (_readiness, _lives, _safety_factors, _studies):
            show(results)
    confidence = percent(results.settings["confidence"], 4)
    say(f"\nBrackets hold {confidence} limits. The whole account: {workspace.report}")


def _table(title: str, records: Records, headers: list[str], rows: Sequence[tuple]) -> None:
    if records:
        say()
        total = len(records) + records.left_out
        more = f", {len(records)} of {total:,}" if records.left_out else ""
        show_table(headers, rows, title + more)


def _cell(figure: Figure) -> str:
    return str(figure) if figure.text else "-"


def _caveat(record: Record) -> None:
    if record.note:
        say(textwrap.fill(f"  Caveat: {record.note}", 96, subsequent_indent="  "))


def _readiness(results: Results) -> None:
    models = results.rows(
        "SELECT *, nullif(usage / nullif(failures, 0), 0) AS usage_a_failure FROM model_readiness"
        " WHERE season = 'all' AND failures IS NOT NULL ORDER BY readiness, failures DESC, model",
        most=_MOST_ROWS,
    )
    rows = [
        (
            r.model,
            r.n_machines,
            r.failures,
            _cell(amount(r.usage_a_failure, r.unit, 2)),
            _cell(estimate(r, "readiness", "%")),
            trouble_of(r),
        )
        for r in models
    ]
    headers = ["model", "machines", "failures", "one every", "readiness", ""]
    _table("Readiness by model", models, headers, rows)


def _lives(results: Results) -> None:
    fits = results.rows(
        "SELECT f.*, n_failed, n_units, stock FROM life_fits AS f JOIN cohorts USING (cohort)"
        " LEFT JOIN spares_forecast USING (cohort) WHERE f.distribution = 'weibull'"
        " ORDER BY n_failed DESC, cohort",
        most=_MOST_ROWS,
    )
    rows = [
        (
            r.cohort,
            f"{r.n_failed:,}/{r.n_units:,}",
            _cell(estimate(r, "b10", r.unit)),
            r.stock,
            trouble_of(r) or ageing(r).lower(),
        )
        for r in fits
    ]
    headers = ["cohort", "failed", "10% fail by (Weibull)", "stock", ""]
    _table("Part lives and spares, most failures first", fits, headers, rows)


def _safety_factors(results: Results) -> None:
    """Only for cohorts whose settings or design ask about it: it means little for the rest."""
    fits = results.rows(
        "FROM inverse_fits WHERE method = 'least_squares' AND safety_factor IS NOT NULL"
        " AND coalesce(held, target_usage::VARCHAR, design_safety_factor::VARCHAR) IS NOT NULL"
        " ORDER BY design_safety_factor IS NOT NULL, cohort",
        most=_MOST_ROWS,
    )
    if fits:
        say("\nSafety factor in the field, by the inverse method", "bold")
    for r in fits:
        rate = f"{'held at' if r.held == 'omega0' else '≈'} {amount(r.omega0, digits=2)}"
        factor = estimate(r, "safety_factor", decimals=2)
        say(f"{r.cohort}: K̄ ≈ {factor}, with ω₀ {rate} per {r.unit or 'unit'} and V = {r.cv:g}.")
        if r.design_safety_factor:
            say(f"  The design assumed {r.design_safety_factor:g}.")
        if r.required_safety_factor:
            share, usage = percent(r.target_reliability, 4), amount(r.target_usage, r.unit, 6)
            say(f"  For {share} to reach {usage} it needs {estimate(r, 'required_safety_factor')}.")
        _caveat(r)


def _studies(results: Results) -> None:
    structures = results.rows("FROM structure_results WHERE mttf_hours IS NOT NULL")
    inspections = results.rows("FROM inspection_results WHERE best_period_hours IS NOT NULL")
    graphs = results.rows("FROM function_graph_results WHERE expected_output IS NOT NULL")
    lines = [(r, f"as {r.kind}, MTTF {estimate(r, 'mttf_hours', 'h')}") for r in structures]
    lines += [
        (
            r,
            f"{r.programme} programme, readiness {estimate(r, 'readiness', '%')} at every "
            f"{r.period_hours:g} h; {percent(r.best_readiness)} at every "
            f"{amount(r.best_period_hours, 'h', 2)}",
        )
        for r in inspections
    ]
    lines += [(r, f"expected output {estimate(r, 'expected_output', '%')}") for r in graphs]
    if lines:
        say("\nDesign studies", "bold")
    for study, line in lines[:_MOST_ROWS]:
        say(f"{study.name}: {line}.")
        _caveat(study)

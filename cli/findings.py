"""A short account of the results, for the terminal. The report has the whole of it."""

import math
import textwrap
from collections.abc import Sequence

from ..warehouse.database import Connection, open_results
from ..warehouse.workspace import Workspace
from .terminal import say, show_table

_MOST_ROWS = 8


def show_findings(workspace: Workspace) -> None:
    with open_results(workspace) as connection:
        [(confidence,)] = connection.execute(
            "SELECT (settings ->> 'confidence')::DOUBLE FROM runs WHERE is_current"
        ).fetchall()
        for show in (_readiness, _lives, _safety_factors, _studies):
            show(connection)
    say(f"\nBrackets hold {confidence * 100:g}% limits. The whole account: {workspace.report}")


def _figure(value: float | None, digits: int = 3) -> str:
    if value is None:
        return "?"
    decimals = digits - 1 - math.floor(math.log10(abs(value) or 1))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def _limited(value: float | None, low: float | None, high: float | None, digits: int = 3) -> str:
    if value is None:
        return f"over {_figure(low, 2)}" if low and high is None else "-"
    lower, upper = _figure(low, digits), _figure(high, digits)
    limits = f"{lower} to {upper}"
    if low is None or high is None:
        limits = f"at most {upper}" if high else f"at least {lower}" if low else "no limits"
    return f"{_figure(value, digits)} ({limits})"


def _table(title: str, headers: list[str], rows: Sequence[tuple[object, ...]]) -> None:
    if rows:
        say()
        more = f", {_MOST_ROWS} of {len(rows):,}" if len(rows) > _MOST_ROWS else ""
        show_table(headers, rows[:_MOST_ROWS], title + more)


def _readiness(connection: Connection) -> None:
    models = connection.execute(
        """
        SELECT model, n_machines, failures, unit, usage, readiness, readiness_low, readiness_high
        FROM model_readiness WHERE season = 'all' AND failures IS NOT NULL
        ORDER BY readiness, failures DESC, model
        """
    ).fetchall()
    rows = [
        (
            model,
            machines,
            failures,
            f"{_figure(usage / failures)} {unit}" if failures and usage else "-",
            _limited(*readiness) if readiness[0] else "-",
        )
        for model, machines, failures, unit, usage, *readiness in models
    ]
    _table("Readiness by model", ["model", "machines", "failures", "one every", "readiness"], rows)


def _lives(connection: Connection) -> None:
    cohorts = connection.execute(
        """
        SELECT cohort, n_failed, n_units, cohorts.unit, f.status, shape_low, shape_high, stock,
            b10, b10_low, b10_high
        FROM cohorts JOIN life_fits AS f USING (cohort) LEFT JOIN spares_forecast USING (cohort)
        WHERE f.distribution = 'weibull' ORDER BY n_failed DESC, cohort
        """
    ).fetchall()
    rows = []
    for cohort, failed, units, unit, status, shape_low, shape_high, stock, *b10 in cohorts:
        pattern = "wears out" if (shape_low or 0) > 1 else "no clear ageing"
        if (shape_high or 1) < 1:
            pattern = "fails early"
        life = _limited(*b10, digits=2)
        life += f" {unit}" if unit and life != "-" else ""
        remark = pattern if status == "ok" else status.replace("_", " ")
        rows.append((cohort, f"{failed:,}/{units:,}", life, stock, remark))
    headers = ["cohort", "failed", "10% fail by (Weibull)", "stock", ""]
    _table("Part lives and spares, most failures first", headers, rows)


def _safety_factors(connection: Connection) -> None:
    """Only for cohorts whose settings or design ask about it: it means little for the rest."""
    fits = connection.execute(
        f"""
        SELECT cohort, unit, held, omega0, cv, note, design_safety_factor, target_usage,
            target_reliability, required_safety_factor,
            safety_factor, safety_factor_low, safety_factor_high
        FROM inverse_fits
        WHERE method = 'least_squares' AND safety_factor IS NOT NULL
            AND coalesce(held, target_usage::VARCHAR, design_safety_factor::VARCHAR) IS NOT NULL
        ORDER BY design_safety_factor IS NOT NULL, cohort LIMIT {_MOST_ROWS}
        """
    ).fetchall()
    if fits:
        say("\nSafety factor in the field, by the inverse method", "bold")
    for cohort, unit, held, omega0, cv, note, design, usage, share, required, *factor in fits:
        rate = f"{'held at' if held == 'omega0' else '≈'} {_figure(omega0, 2)} per {unit or 'unit'}"
        text = f"K̄ ≈ {_limited(*factor)}, with ω₀ {rate} and V = {cv:g}."
        if design:
            text += f" The design assumed {design:g}."
        if required:
            text += f" For {share:.0%} to reach {usage:,g} {unit or ''} it needs {required:.3f}."
        say(f"{cohort}: {text}")
        if note:
            say(textwrap.fill(f"Caveat: {note}", 96, initial_indent="  ", subsequent_indent="  "))


def _studies(connection: Connection) -> None:
    structures = connection.execute(
        "SELECT name, kind, mttf_hours, mttf_hours_low, mttf_hours_high FROM structure_results"
        " WHERE mttf_hours IS NOT NULL"
    ).fetchall()
    inspections = connection.execute(
        "SELECT name, programme, period_hours, readiness, best_readiness, best_period_hours"
        " FROM inspection_results WHERE best_period_hours IS NOT NULL"
    ).fetchall()
    lines = [
        f"{name}, as {kind}: MTTF {_limited(*mttf, digits=2)} h."
        for name, kind, *mttf in structures
    ]
    lines += [
        f"{name}, {programme} programme at every {period:g} h: readiness {now:.3f}; "
        f"{best:.3f} at every {_figure(best_period, 2)} h."
        for name, programme, period, now, best, best_period in inspections
    ]
    if lines:
        say("\nDesign studies", "bold")
        say("\n".join(lines[:_MOST_ROWS]))

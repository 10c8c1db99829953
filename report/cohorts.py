"""Part life: all cohorts in one table, then the figures and charts of some."""

from collections.abc import Sequence
from difflib import get_close_matches

from ..schemas.errors import UsageError
from ..schemas.names import name_key
from ..schemas.plain_text import counted
from .blocks import MOST_ROWS, Block, Fold, Grid, Section, Table, Text, Topic, caveat
from .cohort_charts import safety_factor_chart, survival_chart, valley_charts, weibull_chart
from .results import Record, Results, thinned
from .wording import Figure, amount, estimate, in_words, percent, predicted_count

_MOST_COHORTS = 24
_WITH_WEIBULL = """(
    SELECT c.* EXCLUDE (note), c.note AS assumed, f.* EXCLUDE (cohort, unit)
    FROM cohorts AS c LEFT JOIN life_fits AS f ON f.cohort = c.cohort AND distribution = 'weibull'
)"""
_STEPS = """(
    SELECT *, lag(reliability, 1, 1) OVER (PARTITION BY cohort ORDER BY usage) AS before
    FROM survival_curves
)"""
# What a cohort's part of the page rests on: the source and the order of each kind of row.
_SOURCES = {
    "curve": (thinned(_STEPS, within="cohort", along="usage"), "usage"),
    "fits": ("life_fits", "distribution DESC"),
    "lives": ("percent_lives", "percent DESC"),
    "spares": ("spares_forecast", "cohort"),
    "plans": ("replacement_plans", "cohort"),
    "inverse": ("inverse_fits", "method"),
    "valley": ("inverse_valley", "omega0"),
    "stronger": ("safety_factor_curves", "safety_factor, usage"),
    "other_cvs": ("(FROM inverse_sensitivity WHERE method = 'least_squares')", "cv"),
}


def part_lives(results: Results) -> Section:
    set_up = [name_key(name) for name in results.settings.get("cohorts", {})]
    cohorts = results.rows(
        f"FROM {_WITH_WEIBULL} ORDER BY n_failed DESC NULLS LAST, cohort", most=MOST_ROWS
    )
    by_interest = sorted(cohorts, key=lambda r: name_key(r.cohort) not in set_up)
    drawn = by_interest[:_MOST_COHORTS]
    anchors = {r.cohort: f"cohort-{n}" for n, r in enumerate(drawn, 1)}
    columns = {
        "Cohort": lambda r: Figure(r.cohort, link=anchors.get(r.cohort, "")),
        "10% fail by": lambda r: estimate(r, "b10", r.unit),
        "Weibull shape": lambda r: estimate(r, "shape"),
        "Pattern": ageing,
        "Failed": lambda r: amount(r.n_failed)._replace(detail=f"of {amount(r.n_units)}"),
    }
    folds = [
        Fold(r.cohort, *blocks, lead=_sample(r), anchor=anchors[r.cohort])
        for r, blocks in _details(results, drawn)
    ]
    left_out = len(cohorts) + cohorts.left_out - len(drawn)
    rest = (
        f"Drawn: {len(drawn)} cohorts, those named in the settings and then those with the most "
        f"failures. For any of the other {left_out:,}, run `fieldready report COHORT...`."
    )
    return Section(
        "Part life",
        Table("Cohorts", cohorts, columns, source="life_fits"),
        Topic("Charts of each cohort", Text(rest if left_out else "", "help"), *folds),
        lead="A cohort is one component of one model, or one file of lives. A Weibull shape above "
        "1 means wear; below 1, early failures.",
        anchor="lives",
    )


def chosen_cohorts(results: Results, names: Sequence[str]) -> list[Section]:
    known = results.rows(f"FROM {_WITH_WEIBULL} ORDER BY cohort")
    chosen = {r.cohort: r for name in names for r in _named(name, known)}
    return [
        Section(r.cohort, *blocks, lead=_sample(r), anchor=f"cohort-{n}")
        for n, (r, blocks) in enumerate(_details(results, list(chosen.values())), 1)
    ]


def _named(name: str, known: list[Record]) -> list[Record]:
    key = name_key(name)
    if found := [r for r in known if name_key(r.cohort) == key]:
        return found
    names = {name_key(r.cohort): r.cohort for r in known}
    near = [k for k in names if key in k][:3] or get_close_matches(key, names, 1, cutoff=0.4)
    guess = " or ".join(f'"{names[k]}"' for k in near)
    raise UsageError(
        f'There is no cohort "{name}". {f"Did you mean {guess}? " if near else ""}'
        'To list them, run: fieldready query "SELECT cohort FROM cohorts"'
    )


def ageing(weibull: Record) -> str:
    """What the limits of a sound Weibull fit say of the failure rate."""
    if weibull.status != "ok":
        return ""
    if _wears_out(weibull):
        return "Wears out"
    return "Fails early" if (weibull.shape_high or 1) < 1 else "No clear ageing"


def _wears_out(weibull: Record) -> bool:
    return (weibull.shape_low or 0) > 1


def _sample(cohort: Record) -> str:
    machines = f" on {counted(cohort.n_machines, 'machine')}" if cohort.n_machines else ""
    return (
        f"{counted(cohort.n_failed, 'failure')} among {counted(cohort.n_units, 'part')}{machines}"
    )


def _details(results: Results, cohorts: list[Record]) -> list[tuple[Record, list[Block | None]]]:
    for kind, (source, order) in _SOURCES.items():
        rows = results.of_each(source, "cohort", (r.cohort for r in cohorts), order=order)
        for cohort in cohorts:
            setattr(cohort, kind, rows[cohort.cohort])
    return [(r, [*_life(r), *_next_steps(r), *_inverse_method(r)]) for r in cohorts]


def _life(cohort: Record) -> list[Block | None]:
    fits = {
        "Distribution": lambda r: Figure(
            r.distribution.capitalize(), "lowest AIC" * bool(r.is_best)
        ),
        "10% fail by": lambda r: estimate(r, "b10", r.unit),
        "Shape, or σ": lambda r: None if r.distribution == "exponential" else estimate(r, "shape"),
        "Scale": lambda r: estimate(r, "scale", r.unit),
        "AIC": lambda r: None if r.aic is None else Figure(f"{r.aic:,.1f}", key=r.aic),
    }
    law = next((r.distribution for r in cohort.lives if r.distribution), "").capitalize()
    lives = {
        "Share surviving": lambda r: f"{r.percent}%",
        "Observed life": lambda r: estimate(r, "observed_life", r.unit),
        f"Life by the {law} fit": lambda r: estimate(r, "fitted_life", r.unit),
    }
    return [
        Text(cohort.assumed, "caveat", "Assumed."),
        Grid([survival_chart(cohort), weibull_chart(cohort)]),
        Table("Fitted distributions", cohort.fits, fits, source="life_fits"),
        Table(
            "Percent lives", cohort.lives if cohort.n_failed else [], lives, source="percent_lives"
        ),
    ]


def _next_steps(cohort: Record) -> list[Block]:
    blocks: list[Block] = []
    for r in cohort.spares:
        if r.stock is not None:
            text = (
                f"Stock {r.stock:,} for {predicted_count(r, 'expected_failures')} failures "
                f"expected over the next {amount(r.horizon, r.unit, 2)} of each part."
            )
            blocks += [Text(text, label="Spares."), caveat(r)]
    for r in cohort.plans:
        if r.replacement_age is None:
            blocks.append(Text(r.note, label="Planned replacement."))
        else:
            text = (
                f"At {estimate(r, 'replacement_age', r.unit)} it saves "
                f"{estimate(r, 'saving', '%')} of the cost of running to failure."
            )
            blocks += [Text(text, label="Planned replacement."), caveat(r)]
    return blocks


def _inverse_method(cohort: Record) -> list[Block | None]:
    fits = [fit for fit in cohort.inverse if fit.omega0 is not None]
    if not fits:
        return []
    label = "Inverse method."
    if _wears_out(cohort):
        text = "It does not apply: this part wears out, which random overloads cannot describe."
        return [Text(text, label=label)]

    def parameter(r: Record, name: str, unit: str | None = None) -> Figure:
        figure = estimate(r, name, unit)
        return amount(getattr(r, name), unit)._replace(detail="held") if r.held == name else figure

    first = fits[0]
    target_usage = amount(first.target_usage, first.unit, 6)
    target = f"{percent(first.target_reliability, 4)} to reach {target_usage}"
    columns = {
        "Method": lambda r: in_words(r.method).capitalize(),
        "Safety factor K̄": lambda r: parameter(r, "safety_factor"),
        "Load rate ω₀": lambda r: parameter(r, "omega0", f"per {r.unit or 'unit'}"),
        "Misfit φ": lambda r: amount(r.phi, digits=2),
        f"K̄ for {target}": lambda r: estimate(r, "required_safety_factor"),
        "Strength to add": lambda r: percent(r.strength_increase),
        "K̄ as designed": lambda r: amount(r.design_safety_factor),
        "Field over design load": lambda r: estimate(r, "load_ratio", "×"),
    }
    others = [r for r in cohort.other_cvs if r.cv != first.cv and r.safety_factor is not None]
    alike = "; ".join(
        f"V = {amount(r.cv)}, K̄ = {estimate(r, 'safety_factor').text}" for r in others
    )
    text = (
        "The rate of extreme loads, and mean strength over mean load, that these failures imply "
        f"if both vary by V = {amount(first.cv)}."
    )
    return [
        Text(text + (f" These fit as well: {alike}." if alike else ""), label=label),
        Table("Inverse method", fits, columns, source="inverse_fits"),
        Grid([*valley_charts(cohort, first), safety_factor_chart(cohort, first)]),
    ]

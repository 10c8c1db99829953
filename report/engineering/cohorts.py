"""Part life: all cohorts in one table, then the figures and charts of some."""

from collections.abc import Sequence
from difflib import get_close_matches
from types import SimpleNamespace

from ...messages import either, message
from ...schemas.errors import UsageError
from ...schemas.names import name_key
from ..kit.blocks import MOST_ROWS, Block, DataTable, Fold, Mark, Section, SideBySide, Text, Topic
from ..kit.formats import digits
from ..kit.names import cohort_name
from ..kit.results import FittedReliability, Record, Results, thinned
from ..kit.wording import Figure, amount, estimate, in_words, number, number_of, percent
from .cohort_charts import (
    age_title,
    inverse_fit_chart,
    per_unit,
    safety_factor_chart,
    survival_chart,
    valley_charts,
    weibull_chart,
)
from .cohort_modes import failure_modes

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
    "mixtures": ("(FROM mixture_fits WHERE status <> 'no_better' AND early_share > 0)", "cohort"),
    "lives": ("percent_lives", "percent DESC"),
    "modes": ("mode_fits", "n_failed DESC, failure_mode"),
    "mode_shares": ("mode_shares", "failure_mode, usage"),
    "table": ("life_table", "usage_to"),
    "inverse": ("inverse_fits", "method"),
    "valley": ("inverse_valley", "omega0"),
    "stronger": ("safety_factor_curves", "safety_factor, usage"),
    "other_cvs": ("(FROM inverse_sensitivity WHERE method = 'least_squares')", "cv"),
}


def part_lives(results: Results, reliability: FittedReliability) -> Fold:
    set_up = [name_key(name) for name in results.settings.get("cohorts", {})]
    cohorts = results.rows(
        f"FROM {_WITH_WEIBULL} ORDER BY n_failed DESC NULLS LAST, cohort", most=MOST_ROWS
    )
    by_interest = sorted(cohorts, key=lambda r: name_key(r.cohort) not in set_up)
    drawn = by_interest[:_MOST_COHORTS]
    anchors = {r.cohort: f"cohort-{n}" for n, r in enumerate(drawn, 1)}
    columns = {
        message("report_labels.part"): lambda r: Figure(
            cohort_name(r.cohort), link=anchors.get(r.cohort, "")
        ),
        message("report_labels.b10"): lambda r: estimate(r, "b10", r.unit),
        message("report_labels.weibull_shape"): lambda r: estimate(r, "shape"),
        message("report_labels.pattern"): ageing,
        message("report_labels.failed"): lambda r: amount(r.n_failed)._replace(
            detail=message("report_lives.of_parts", parts=amount(r.n_units))
        ),
    }
    folds = [
        Fold(cohort_name(r.cohort), *blocks, lead=_sample(r), anchor=anchors[r.cohort])
        for r, blocks in _details(results, drawn, reliability)
    ]
    left_out = len(cohorts) + cohorts.left_out - len(drawn)
    rest = message("report_lives.not_drawn", drawn=len(drawn), count=left_out)
    title, failed = message("report_labels.part_life"), message("report_labels.failed")
    return Fold(
        title,
        Text(message("report_lives.part_lives_lead") if cohorts else "", "lead"),
        DataTable(title, cohorts, columns, source="life_fits", sorted_by=failed),
        Topic(
            message("report_labels.charts_of_each_cohort"),
            Text(rest if left_out else "", "help"),
            *folds,
        ),
        lead=message("report_farm.about.lives"),
        anchor="lives",
    )


def chosen_cohorts(
    results: Results, names: Sequence[str], reliability: FittedReliability
) -> list[Section]:
    known = results.rows(f"FROM {_WITH_WEIBULL} ORDER BY cohort")
    chosen = {r.cohort: r for name in names for r in _named(name, known)}
    return [
        Section(cohort_name(r.cohort), *blocks, lead=_sample(r), anchor=f"cohort-{n}")
        for n, (r, blocks) in enumerate(_details(results, list(chosen.values()), reliability), 1)
    ]


def _named(name: str, known: list[Record]) -> list[Record]:
    key = name_key(name)
    if found := [r for r in known if name_key(r.cohort) == key]:
        return found
    names = {name_key(r.cohort): r.cohort for r in known}
    near = [k for k in names if key in k][:3] or get_close_matches(key, names, 1, cutoff=0.4)
    if not near:
        raise UsageError(message("report_lives.no_such_cohort", name=name))
    guess = either(f'"{names[k]}"' for k in near)
    raise UsageError(message("report_lives.misspelt_cohort", name=name, guess=guess))


def ageing(weibull: Record) -> str:
    """What the limits of a sound Weibull fit say of the failure rate."""
    if weibull.status != "ok":
        return ""
    if weibull.shape_low is None:
        return message("report_labels.shape_held")
    if _wears_out(weibull):
        return message("report_labels.wears_out")
    is_falling = (weibull.shape_high or 1) < 1
    return message("report_labels.fails_early" if is_falling else "report_labels.no_clear_ageing")


def _wears_out(weibull: Record) -> bool:
    return (weibull.shape_low or 0) > 1


def _sample(cohort: Record) -> str:
    failures, parts = number_of("failures", cohort.n_failed), number_of("parts", cohort.n_units)
    if not cohort.n_machines:
        return message("report_lives.sample", failures=failures, parts=parts)
    return message(
        "report_lives.sample_on_machines", failures=failures, parts=parts, count=cohort.n_machines
    )


def _details(
    results: Results, cohorts: list[Record], reliability: FittedReliability
) -> list[tuple[Record, list[Block | None]]]:
    for kind, (source, order) in _SOURCES.items():
        rows = results.of_each(source, "cohort", (r.cohort for r in cohorts), order=order)
        for cohort in cohorts:
            setattr(cohort, kind, rows[cohort.cohort])
    return [
        (r, [*_life(r, reliability), _life_table(r), *failure_modes(r), *_inverse_method(r)])
        for r in cohorts
    ]


def _life(cohort: Record, reliability: FittedReliability) -> list[Block | None]:
    fits = {
        message("report_labels.distribution"): lambda r: Figure(
            in_words(r.distribution).capitalize(),
            message("report_lives.best_fit") if r.is_best else "",
        ),
        message("report_labels.b10"): lambda r: estimate(r, "b10", r.unit),
        message("report_labels.shape_or_sigma"): lambda r: (
            None if r.distribution == "exponential" else estimate(r, "shape")
        ),
        message("report_labels.scale"): lambda r: estimate(r, "scale", r.unit),
        message("report_labels.aic"): lambda r: _to_places(r.aic, 1),
    }
    fitted = next((r.distribution for r in cohort.lives if r.distribution), "")
    lives = {
        message("report_labels.share_surviving"): lambda r: percent(r.percent / 100).text,
        message("report_labels.observed_life"): lambda r: estimate(r, "observed_life", r.unit),
        message("report_lives.fitted_life", distribution=in_words(fitted).capitalize()): lambda r: (
            estimate(r, "fitted_life", r.unit)
        ),
    }
    return [
        Mark(SimpleNamespace(cohort=cohort.cohort, note=cohort.assumed)),
        SideBySide([survival_chart(cohort, reliability), weibull_chart(cohort, reliability)]),
        DataTable(
            message("report_labels.fitted_distributions"), cohort.fits, fits, source="life_fits"
        ),
        Text(message("report_lives.fits_explained") if cohort.fits else "", "aside"),
        *(block for mixture in cohort.mixtures for block in (_mixture(mixture), Mark(mixture))),
        DataTable(
            message("report_labels.percent_lives"),
            cohort.lives if cohort.n_failed else [],
            lives,
            source="percent_lives",
        ),
    ]


def _life_table(cohort: Record) -> Fold:
    # The survival chart carries the status, which is the same in every row.
    rows = [SimpleNamespace(**vars(r) | {"status": "ok", "note": None}) for r in cohort.table]
    columns = {
        age_title(cohort): lambda r: message(
            "report.range", low=number(r.usage_from, 6), high=number(r.usage_to, 6)
        ),
        message("report_modes.table.at_risk"): lambda r: amount(r.at_risk),
        message("report_labels.failed"): lambda r: amount(r.failed),
        message("report_modes.table.suspended"): lambda r: amount(r.suspended),
        "W": lambda r: _to_places(r.leaving_share, 3),
        "Θ": lambda r: _to_places(r.suspension_weight, 3),
        message("report_modes.table.effective"): lambda r: _to_places(r.effective_at_risk, 2),
        message("report_modes.table.reliability"): lambda r: estimate(
            r, "reliability", "%", decimals=1
        ),
    }
    title = message("report_modes.table.title")
    table = DataTable(title, rows if cohort.n_failed else [], columns, source="life_table")
    is_weighted = table and rows[0].leaving_share is not None
    return Fold(
        title, table, Text(message("report_modes.table.explained") if is_weighted else "", "aside")
    )


def _to_places(value: float | None, places: int) -> Figure | None:
    return None if value is None else Figure(digits(f"{value:,.{places}f}"), key=value)


def _mixture(fit: Record) -> Text:
    text = message(
        "report_lives.mixture",
        share=estimate(fit, "early_share", "%"),
        early=estimate(fit, "early_scale", fit.unit),
        late=estimate(fit, "late_scale", fit.unit),
    )
    return Text(text, label=message("report_labels.lead_in.two_populations"))


def _inverse_method(cohort: Record) -> list[Block | None]:
    fits = [fit for fit in cohort.inverse if fit.omega0 is not None]
    if not fits:
        return []
    label = message("report_labels.lead_in.inverse_method")
    if _wears_out(cohort):
        if any(mode.inverse_status for mode in cohort.modes):
            return []
        text = message("report_lives.inverse_does_not_apply")
        return [Text(text, label=label)]

    def parameter(r: Record, name: str, unit: str | None = None) -> Figure:
        if r.held == name:
            return amount(getattr(r, name), unit)._replace(detail=message("report_lives.held"))
        return estimate(r, name, unit)

    first = fits[0]
    target_usage = amount(first.target_usage, first.unit, 6)
    target = message(
        "report_lives.required_safety_factor",
        share=percent(first.target_reliability, 4),
        usage=target_usage,
    )
    columns = {
        message("report_labels.method"): lambda r: in_words(r.method).capitalize(),
        message("report_labels.safety_factor_k"): lambda r: parameter(r, "safety_factor"),
        message("report_labels.load_rate"): lambda r: parameter(r, "omega0", per_unit(r.unit)),
        message("report_labels.misfit"): lambda r: amount(r.phi, digits=2),
        target: lambda r: estimate(r, "required_safety_factor"),
        message("report_labels.strength_to_add"): lambda r: percent(r.strength_increase),
        message("report_labels.k_as_designed"): lambda r: amount(r.design_safety_factor),
        message("report_labels.field_over_design_load"): lambda r: estimate(r, "load_ratio", "×"),
    }
    others = [r for r in cohort.other_cvs if r.cv != first.cv and r.safety_factor is not None]
    alike = "; ".join(
        message("report_lives.other_fit", cv=amount(r.cv), factor=estimate(r, "safety_factor").text)
        for r in others
    )
    text = message("report_lives.inverse_method", cv=amount(first.cv))
    if alike:
        text += " " + message("report_lives.other_fits", fits=alike)
    return [
        Text(text, label=label),
        DataTable(message("report_labels.inverse_method"), fits, columns, source="inverse_fits"),
        SideBySide([inverse_fit_chart(cohort, first), safety_factor_chart(cohort, first)]),
        SideBySide(valley_charts(cohort, first)),
    ]

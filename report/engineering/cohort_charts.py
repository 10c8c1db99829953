"""One cohort's charts."""

from collections.abc import Sequence
from itertools import cycle, pairwise

from ...messages import message
from ...schemas.results import RESULTS
from ..kit import axes
from ..kit.blocks import Mark, Text, trouble_of
from ..kit.charts import PENS, Chart, Point, Series, band, dots, lines, points, stepped, xs, ys
from ..kit.formats import unit_symbol
from ..kit.results import FittedReliability, Record, grouped
from ..kit.wording import amount, in_words, number

_DISTRIBUTIONS = next(c.choices for c in RESULTS["life_fits"].columns if c.name == "distribution")
_FIT_PENS = dict(zip(_DISTRIBUTIONS, cycle(PENS[1:])))  # the first pen draws the observed curve
_CURVE_POINTS = 50


def survival_chart(cohort: Record, reliability: FittedReliability) -> Chart | None:
    curve = [r for r in cohort.curve if r.reliability is not None]
    if not curve or not cohort.n_failed:
        return None
    first = curve[0]
    start, end = first.given_usage or 0, curve[-1].usage
    steps = first.estimator not in ("life_table", "renewal")
    line = [(start, 1), *points(curve, "usage", "reliability")]
    label = message(f"report_lives.observed.{first.estimator or 'other'}")
    ages = [start + (end - start) * (n / _CURVE_POINTS) ** 1.5 for n in range(_CURVE_POINTS + 1)]
    series = [
        band(curve, "usage", "reliability", steps=steps),
        Series("line", stepped(line) if steps else line, label),
        *(_fitted(fit, _survival(reliability, fit, ages, start)) for fit in _drawable(cohort)),
    ]
    title = (
        message("report_lives.reliability_given_age", age=amount(start, cohort.unit))
        if start
        else message("report_labels.reliability_percent")
    )
    return Chart(
        message("report_labels.survival_and_the_fitted_models"),
        axes.linear(age_title(cohort), [0, end]),
        axes.linear(title, [1, *ys(*series)], percent=True),
        series,
        Mark(first),
    )


def weibull_chart(cohort: Record, reliability: FittedReliability) -> Chart | None:
    falls = [r for r in cohort.curve if r.usage > 0 and (r.before or 0) > (r.reliability or 0)]
    fit = next((fit for fit in _drawable(cohort) if fit.distribution == "weibull"), None)
    start = falls[0].given_usage or 0 if falls else 0
    if not falls or (start and not fit):
        return None
    # With late entry, only the fit can say how many parts reached the first age watched.
    reached = _survival(reliability, fit, [start], 0)[0][1] if start else 1
    shares = [(r.usage, 1 - reached * _plotting_position(r)) for r in falls]
    if not (shares := [(age, share) for age, share in shares if 0 < share < 1]):
        return None
    series = [Series("dots", shares, message("report_labels.observed"))]
    x = axes.logarithmic(age_title(cohort), xs(*series))
    if fit:
        ages = [x.low ** (1 - n / 20) * x.high ** (n / 20) for n in range(21)]
        series.append(
            _fitted(fit, [(age, 1 - share) for age, share in _survival(reliability, fit, ages, 0)])
        )
    y = axes.weibull(
        message("report_labels.failed_percent_weibull_scale"), [share for _, share in shares]
    )
    remark = message("report_lives.straight_line")
    if start:
        remark += " " + message(
            "report_lives.early_failures_from_fit", age=amount(start, cohort.unit)
        )
    return Chart(
        message("report_labels.weibull_probability_plot"), x, y, series, Text(remark, "aside")
    )


def _plotting_position(step: Record) -> float:
    """Where to plot a point: halfway down a Kaplan–Meier step, or at an interval's end."""
    after = step.reliability or 0
    return (step.before + after) / 2 if step.estimator == "kaplan_meier" else after


def _drawable(cohort: Record) -> list[Record]:
    return [fit for fit in cohort.fits if fit.shape and fit.scale]


def _fitted(fit: Record, line: Sequence[Point]) -> Series:
    label = _with_status(in_words(fit.distribution).capitalize(), fit)
    return Series("line", line, label, _FIT_PENS[fit.distribution])


def _survival(
    reliability: FittedReliability, fit: Record, ages: list[float], start: float
) -> list[tuple[float, float]]:
    """Each age with the fitted share that survives it, of the parts that reached `start`."""
    shares = reliability(fit.distribution, fit.shape, fit.scale, ages, start)
    return list(zip(ages, shares, strict=True))


def age_title(cohort: Record) -> str:
    return (
        message("report_lives.age", unit=unit_symbol(cohort.unit))
        if cohort.unit
        else message("report_lives.age_without_unit")
    )


def per_unit(unit: str | None) -> str:
    """The unit of a load rate, such as "per ha"."""
    if not unit:
        return message("report_lives.per_unit")
    return message("report_lives.per", unit=unit_symbol(unit))


def inverse_fit_chart(cohort: Record, fit: Record) -> Chart | None:
    """The fitted curve over the points of the life table, which it was fitted to."""
    curve = points((r for r in cohort.stronger if r.is_fitted), "usage", "reliability")
    observed = points(cohort.table, "usage_to", "reliability")
    if not (curve and observed):
        return None
    remark = None
    # With late entry, the table counts only the parts that reached the first age watched.
    if start := cohort.table[0].given_usage:
        reached = _height_at(curve, start)
        observed = [(age, (share or 0) * reached) for age, share in observed]
        text = message("report_lives.early_failures_from_fit", age=amount(start, cohort.unit))
        remark = Text(text, "aside")
    label = message("report_lives.fitted_safety_factor", value=amount(fit.safety_factor))
    series = [
        Series("line", curve, label),
        Series("dots", observed, message("report_labels.observed"), "hollow"),
    ]
    return Chart(
        message("report_labels.the_inverse_fit_over_the_observed_points"),
        axes.linear(age_title(cohort), [0, *xs(series[1])]),
        axes.linear(message("report_labels.reliability_percent"), ys(*series), percent=True),
        series,
        remark,
        Mark(fit),
    )


def _height_at(curve: Sequence[Record], age: float) -> float:
    """A curve's height, by a straight line between the nearest points."""
    for (age0, share0), (age1, share1) in pairwise(curve):
        if age0 <= age < age1:
            return share0 + (share1 - share0) * (age - age0) / (age1 - age0)
    return curve[-1][1]


def valley_charts(cohort: Record, fit: Record) -> list[Chart]:
    """The floor of the least-squares valley, seen from the side and from above."""
    title = (
        message("report_lives.load_rate", unit=unit_symbol(cohort.unit))
        if cohort.unit
        else message("report_lives.load_rate_without_unit")
    )
    views = (
        (
            "phi",
            message("report_labels.the_inverse_fits_valley"),
            message("report_labels.least_misfit"),
            message("report_lives.flat_floor"),
        ),
        (
            "safety_factor",
            message("report_labels.safety_factor_along_the_valley"),
            message("report_labels.best_safety_factor_k_a_ratio"),
            message("report_lives.measured_load_rate"),
        ),
    )
    charts = []
    for column, heading, quantity, remark in views:
        floor = Series(
            "line", points(cohort.valley, "omega0", column), message("report_labels.valley_floor")
        )
        if len(floor.points) > 1:
            label = message("report_labels.held" if fit.held else "report_labels.best_fit")
            best = [fit] if fit.method == "least_squares" else []
            mark = dots(best, "omega0", column, _with_status(label, fit), "second")
            x = axes.logarithmic(title, [*xs(floor), fit.omega0])
            y = axes.linear(quantity, ys(floor, mark))
            charts.append(Chart(heading, x, y, [floor, mark], Text(remark, "aside")))
    return charts


def safety_factor_chart(cohort: Record, fit: Record) -> Chart:
    def label(first: Record) -> str:
        if first.is_fitted:
            return message("report_lives.fitted_safety_factor", value=number(first.safety_factor))
        return message("report_lives.safety_factor", value=number(first.safety_factor))

    curves = grouped(cohort.stronger, "safety_factor").values()
    if series := lines(((label(own[0]), own) for own in curves), "usage", "reliability"):
        target = message("report_labels.target")
        series.append(dots([fit], "target_usage", "target_reliability", target, "hollow"))
    return Chart(
        message("report_labels.reliability_for_several_safety_factors"),
        axes.linear(age_title(cohort), xs(*series)),
        axes.linear(message("report_labels.reliability_percent"), ys(*series), percent=True),
        series,
    )


def _with_status(label: str, fit: Record) -> str:
    return f"{label} ({trouble})" if (trouble := trouble_of(fit)) else label

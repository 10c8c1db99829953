"""One cohort's charts."""

import math

from . import axes
from .blocks import Text, caveat, trouble_of
from .charts import PENS, Chart, Point, Series, band, points, stepped, xs, ys
from .results import Record, grouped
from .wording import amount, number

_FIT_PENS = {"weibull": "second", "lognormal": "third", "exponential": "fourth"}
_ESTIMATORS = {"kaplan_meier": "Kaplan–Meier", "turnbull": "Turnbull", "life_table": "life table"}
_CURVE_POINTS = 50


def survival_chart(cohort: Record) -> Chart | None:
    curve = [r for r in cohort.curve if r.reliability is not None]
    if not curve or not cohort.n_failed:
        return None
    first = curve[0]
    start, end = first.given_usage or 0, curve[-1].usage
    steps = first.estimator != "life_table"
    line = [(start, 1), *points(curve, "usage", "reliability")]
    label = f"Observed ({_ESTIMATORS.get(first.estimator, 'estimate')})"
    ages = [start + (end - start) * (n / _CURVE_POINTS) ** 1.5 for n in range(_CURVE_POINTS + 1)]
    series = [
        band(curve, "usage", "reliability", steps=steps),
        Series("line", stepped(line) if steps else line, label),
        *(
            _fitted(fit, [(age, _survival(fit, age, start)) for age in ages])
            for fit in _drawable(cohort)
        ),
    ]
    of_whom = f" of parts that reached {amount(start, cohort.unit)}" if start else ""
    return Chart(
        "Survival and the fitted models",
        axes.linear(_age(cohort), [0, end]),
        axes.linear(f"Reliability{of_whom}, %", [1, *ys(*series)], percent=True),
        series,
        caveat(first),
    )


def weibull_chart(cohort: Record) -> Chart | None:
    falls = [r for r in cohort.curve if r.usage > 0 and (r.before or 0) > (r.reliability or 0)]
    fit = next((fit for fit in _drawable(cohort) if fit.distribution == "weibull"), None)
    start = falls[0].given_usage or 0 if falls else 0
    if not falls or (start and not fit):
        return None
    # With late entry, only the fit can say how many parts reached the first age watched.
    reached = _survival(fit, start, 0) if start else 1
    shares = [(r.usage, 1 - reached * _plotting_position(r)) for r in falls]
    if not (shares := [(age, share) for age, share in shares if 0 < share < 1]):
        return None
    series = [Series("dots", shares, "Observed")]
    x = axes.logarithmic(_age(cohort), xs(*series))
    if fit:
        ages = [x.low ** (1 - n / 20) * x.high ** (n / 20) for n in range(21)]
        series.append(_fitted(fit, [(age, 1 - _survival(fit, age, 0)) for age in ages]))
    y = axes.weibull("Failed, % (Weibull scale)", [share for _, share in shares])
    remark = "Points near a straight line support a Weibull."
    if start:
        remark += f" Failures before {amount(start, cohort.unit)} are taken from the fit."
    return Chart("Weibull probability plot", x, y, series, Text(remark, "aside"))


def _plotting_position(step: Record) -> float:
    """Halfway down a Kaplan–Meier step; a grouped estimate holds at its interval's end."""
    after = step.reliability or 0
    return (step.before + after) / 2 if step.estimator == "kaplan_meier" else after


def _drawable(cohort: Record) -> list[Record]:
    return [fit for fit in cohort.fits if fit.shape and fit.scale]


def _fitted(fit: Record, line: list[Point]) -> Series:
    label = _doubted(fit.distribution.capitalize(), fit)
    return Series("line", line, label, _FIT_PENS[fit.distribution])


def _survival(fit: Record, age: float, start: float) -> float:
    """The fitted share that survives `age`, of the parts that reached `start`."""
    return math.exp(min(_cumulative_hazard(fit, start) - _cumulative_hazard(fit, age), 0))


def _cumulative_hazard(fit: Record, age: float) -> float:
    if age <= 0:
        return 0
    log_age = math.log(age) - math.log(fit.scale)
    if fit.distribution == "lognormal":
        return -math.log(max(math.erfc(log_age / fit.shape / math.sqrt(2)) / 2, 1e-300))
    return math.exp(min(fit.shape * log_age, 700))


def _age(cohort: Record) -> str:
    return f"Age of the part, {cohort.unit or 'in the unit of its file'}"


def valley_charts(cohort: Record, fit: Record) -> list[Chart]:
    """The floor of the least-squares valley, seen from the side and from above."""
    title = f"Load rate ω₀, per {cohort.unit or 'unit of usage'}"
    views = (
        ("phi", "The inverse fit's valley", "Least misfit φ, in reliability (0 to 1)",
         "Where the floor is flat, the data cannot choose the load rate."),
        ("safety_factor", "Safety factor along the valley", "Best safety factor K̄, a ratio",
         "A measured load rate would pick one point of this curve."),
    )  # fmt: skip
    charts = []
    for column, heading, quantity, remark in views:
        floor = Series("line", points(cohort.valley, "omega0", column), "Valley floor")
        if len(floor.points) > 1:
            best = points([fit] if fit.method == "least_squares" else [], "omega0", column)
            mark = Series("dots", best, _doubted("Held" if fit.held else "Best fit", fit), "second")
            x = axes.logarithmic(title, [*xs(floor), fit.omega0])
            y = axes.linear(quantity, ys(floor, mark))
            charts.append(Chart(heading, x, y, [floor, mark], Text(remark, "aside")))
    return charts


def safety_factor_chart(cohort: Record, fit: Record) -> Chart:
    series = [
        Series(
            "line",
            points(curve, "usage", "reliability"),
            f"K̄ = {number(curve[0].safety_factor)}" + (", as fitted" if curve[0].is_fitted else ""),
            pen,
        )
        for pen, curve in zip(
            PENS, grouped(cohort.stronger, "safety_factor").values(), strict=False
        )
    ]
    if series:
        target = points([fit], "target_usage", "target_reliability")
        series.append(Series("dots", target, "Target", "hollow"))
    return Chart(
        "Reliability for several safety factors",
        axes.linear(_age(cohort), xs(*series)),
        axes.linear("Reliability, %", ys(*series), percent=True),
        series,
        caveat(fit),
    )


def _doubted(label: str, fit: Record) -> str:
    return f"{label} ({trouble})" if (trouble := trouble_of(fit)) else label

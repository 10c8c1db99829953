"""The few findings that open the page. Only estimates whose status is ok may appear here."""

from dataclasses import dataclass

from ..schemas.plain_text import counted
from .cohorts import ageing
from .results import Results
from .wording import amount, estimate, listed, percent, predicted_count

_NAMED = 3


@dataclass(frozen=True)
class Finding:
    """`anchor` is the part of the page that has the evidence."""

    headline: str
    evidence: str
    anchor: str


def findings(results: Results) -> list[Finding]:
    of_fleet = _spares, _replacement, _downtime, _worse, _worsening, _groups
    of_design = _sensor, _strength, _inspection
    found = [finding for rule in (*of_fleet, *of_design) if (finding := rule(results))]
    if len(found) < _NAMED:
        found += _lives(results)
    return found


def all_clear(results: Results) -> str:
    """What was tested for, and not found."""
    tested = results.first(
        """
        SELECT
            (SELECT bool_or(flagged) FROM machine_ranking WHERE status = 'ok') AS worse,
            (SELECT bool_or(trend = 'worsening') FROM failure_trends WHERE status = 'ok') AS trend,
            (SELECT bool_or(flagged) FROM group_effects WHERE p_value IS NOT NULL) AS groups
        """
    )
    claims = (
        (tested.worse, "any machine is worse than others of its model"),
        (tested.trend, "failures come faster as machines age"),
        (
            tested.groups,
            f"part life depends on {' or '.join(results.settings.get('group_by', []))}",
        ),
    )
    unproven = [claim for found, claim in claims if found is False]
    return f"The logs do not show that {', or that '.join(unproven)}." if unproven else ""


def _spares(results: Results) -> Finding | None:
    forecasts = results.rows(
        "FROM spares_forecast WHERE status = 'ok' AND stock > 0 ORDER BY stock DESC, cohort",
        most=_NAMED,
    )
    if not forecasts:
        return None
    first = forecasts[0]
    stocks = listed([f"{r.stock:,} of {r.cohort}" for r in forecasts])
    expected = listed([predicted_count(r, "expected_failures") for r in forecasts])
    own_horizon = any(
        block.get("horizon") for block in results.settings.get("cohorts", {}).values()
    )
    ahead = "the usage ahead" if own_horizon else f"the next {counted(first.horizon_days, 'day')}"
    rest = f" Spares are needed for {counted(forecasts.left_out, 'other cohort')} too."
    return Finding(
        f"Stock spares: {stocks}.",
        f"Expect {expected} failures over {ahead}. Each stock lasts with a chance of "
        f"{percent(first.service_level, 4)}.{rest if forecasts.left_out else ''}",
        "spares",
    )


def _replacement(results: Results) -> Finding | None:
    # A plan that is ok but has a note lies beyond the ages seen.
    plans = results.rows(
        "FROM replacement_plans WHERE status = 'ok' AND note IS NULL AND saving_low > 0"
        " AND replacement_age IS NOT NULL ORDER BY saving DESC, cohort"
    )
    if not plans:
        return None
    best, *others = plans
    rest = f" Planned replacement also pays for {listed([r.cohort for r in others])}."
    return Finding(
        f"Replace {best.cohort} at {estimate(best, 'replacement_age', best.unit)}.",
        f"It wears out, and this saves {estimate(best, 'saving', '%')} of the cost of running it "
        f"to failure.{rest if others else ''}",
        "replacement",
    )


def _downtime(results: Results) -> Finding | None:
    sound = "(FROM model_readiness WHERE season = 'all' AND status = 'ok' AND readiness > 0)"
    part = results.first(
        f"SELECT d.*, readiness, readiness_low, readiness_high FROM component_downtime AS d"
        f" JOIN {sound} USING (model) WHERE component <> '(not named)' AND readiness_gain > 0"
        " ORDER BY readiness_gain DESC, model, component"
    )
    if part:
        return Finding(
            f"Of the named parts, {part.model}/{part.component} costs the most readiness.",
            f"It took {amount(part.downtime_hours, 'h', 2)} in {counted(part.failures, 'failure')}"
            f", or {percent(part.downtime_share)} of that model's repair time. The model's "
            f"readiness is {estimate(part, 'readiness', '%')}.",
            "downtime",
        )
    models = results.rows(f"FROM {sound} ORDER BY readiness, model")
    if not models:
        return None
    model = models[0]
    lowest = f", the lowest of {len(models):,} models compared" if len(models) > 1 else ""
    subject = "Readiness" if model.model == "unknown" else f"Readiness of {model.model}"
    return Finding(
        f"{subject} is {estimate(model, 'readiness', '%')}{lowest}.",
        f"Failures come every {estimate(model, 'mtbf_hours', 'h')}, and a repair takes "
        f"{estimate(model, 'mttr_hours', 'h')}.",
        "readiness",
    )


def _worse(results: Results) -> Finding | None:
    machines = results.rows("FROM machine_ranking WHERE status = 'ok' AND flagged ORDER BY rank")
    if not machines:
        return None
    worst = machines[0]
    return Finding(
        f"Look into {listed([r.machine_id for r in machines])}: more failures than luck explains.",
        f"{worst.machine_id} fails {estimate(worst, 'rate_ratio')} times as often as a typical "
        f"machine of the model {worst.model}.",
        "worse",
    )


def _worsening(results: Results) -> Finding | None:
    trends = results.rows(
        "FROM failure_trends WHERE status = 'ok' AND trend = 'worsening'"
        " ORDER BY scope DESC, adjusted_p_value, name"
    )
    if not trends:
        return None
    return Finding(
        f"Failures come faster with age on {listed([f'{r.scope} {r.name}' for r in trends])}.",
        f"For {trends[0].name} the power-law exponent is {estimate(trends[0], 'shape')}, where 1 "
        "would be a steady rate.",
        "trends",
    )


def _groups(results: Results) -> Finding | None:
    effects = results.rows(
        "FROM group_effects WHERE status = 'ok' AND flagged AND life_ratio IS NOT NULL"
        " ORDER BY adjusted_p_value, family, attribute, level"
    )
    if not effects:
        return None
    first, *others = effects
    rest = f" Also beyond chance: {counted(len(others), 'other difference')}." if others else ""
    return Finding(
        f"The life of {first.family} differs by {first.attribute}.",
        f"With {first.level} it lasts {estimate(first, 'life_ratio')} times as long as with "
        f"{first.reference_level}.{rest}",
        "groups",
    )


def _sensor(results: Results) -> Finding | None:
    sensor = results.first(
        "FROM sensor_priorities JOIN model_control USING (model) WHERE status = 'ok'"
        " AND completeness_gain_low > 0 ORDER BY completeness_gain DESC, model, component"
    )
    return sensor and Finding(
        f"A sensor would add most on {sensor.model}/{sensor.component}.",
        f"The built-in control covers {estimate(sensor, 'completeness_by_rate', '%')} of that "
        "model's technical failures. This sensor would cover another "
        f"{estimate(sensor, 'completeness_gain', '%')}.",
        "sensors",
    )


def _strength(results: Results) -> Finding | None:
    fit = results.first(
        "FROM inverse_fits WHERE method = 'least_squares' AND status = 'ok' AND load_ratio_low > 1"
        " ORDER BY load_ratio DESC, cohort"
    )
    return fit and Finding(
        f"{fit.cohort} has less margin in the field than its design assumed.",
        f"Its failures imply a safety factor of {estimate(fit, 'safety_factor')} against the "
        f"designed {amount(fit.design_safety_factor)}, if load and strength vary by "
        f"{percent(fit.cv)}.",
        "lives",
    )


def _inspection(results: Results) -> Finding | None:
    study = results.first(
        "FROM inspection_results WHERE status = 'ok' AND origin = 'settings'"
        " AND best_readiness > coalesce(readiness_high, readiness + 0.005)"
        " ORDER BY best_readiness - readiness DESC, name, programme"
    )
    return study and Finding(
        f"Inspect {study.name} every {estimate(study, 'best_period_hours', 'h')}, not every "
        f"{amount(study.period_hours, 'h')}.",
        f"With the programme “{study.programme}”, the study's readiness would rise from "
        f"{estimate(study, 'readiness', '%')} to {estimate(study, 'best_readiness', '%')}.",
        "studies",
    )


def _lives(results: Results) -> list[Finding]:
    fits = results.rows(
        "SELECT f.*, n_failed, n_units FROM life_fits AS f JOIN cohorts USING (cohort)"
        " WHERE distribution = 'weibull' AND status = 'ok' AND b10 IS NOT NULL"
        " ORDER BY n_failed DESC, cohort",
        most=_NAMED,
    )
    return [
        Finding(
            f"{fit.cohort}: 10% of parts fail by {estimate(fit, 'b10', fit.unit)}.",
            f"{ageing(fit)}: the Weibull shape is {estimate(fit, 'shape')}, from "
            f"{counted(fit.n_failed, 'failure')} among {counted(fit.n_units, 'part')}.",
            "lives",
        )
        for fit in fits
    ]

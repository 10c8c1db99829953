"""The few findings that open the page. Only estimates whose status is ok may appear here."""

from dataclasses import dataclass

from ..messages import message
from .cohorts import ageing
from .results import Results
from .wording import amount, either, estimate, listed, number_of, percent, predicted_count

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
    not_found = "_".join(test for test, found in vars(tested).items() if found is False)
    attributes = either(results.settings.get("group_by", []))
    return (
        message(f"report_findings.all_clear.{not_found}", attributes=attributes)
        if not_found
        else ""
    )


def _spares(results: Results) -> Finding | None:
    forecasts = results.rows(
        "FROM spares_forecast WHERE status = 'ok' AND stock > 0 ORDER BY stock DESC, cohort",
        most=_NAMED,
    )
    if not forecasts:
        return None
    first = forecasts[0]
    stocks = listed(
        [message("report_findings.stock_of", count=r.stock, cohort=r.cohort) for r in forecasts]
    )
    expected = listed([predicted_count(r, "expected_failures") for r in forecasts])
    own_horizon = any(
        block.get("horizon") for block in results.settings.get("cohorts", {}).values()
    )
    chance = percent(first.service_level, 4)
    if own_horizon:
        evidence = message("report_findings.spares_over_usage", failures=expected, chance=chance)
    else:
        evidence = message(
            "report_findings.spares_over_days",
            failures=expected,
            count=first.horizon_days or 0,
            chance=chance,
        )
    if forecasts.left_out:
        evidence += " " + message("report_findings.other_spares", count=forecasts.left_out)
    return Finding(message("report_findings.spares", stocks=stocks), evidence, "spares")


def _replacement(results: Results) -> Finding | None:
    # A plan that is ok but has a note lies beyond the ages seen.
    plans = results.rows(
        "FROM replacement_plans WHERE status = 'ok' AND note IS NULL AND saving_low > 0"
        " AND replacement_age IS NOT NULL ORDER BY saving DESC, cohort"
    )
    if not plans:
        return None
    best, *others = plans
    age = estimate(best, "replacement_age", best.unit)
    evidence = message("report_findings.replacement_evidence", saving=estimate(best, "saving", "%"))
    if others:
        evidence += " " + message(
            "report_findings.other_replacements", cohorts=listed([r.cohort for r in others])
        )
    return Finding(
        message("report_findings.replacement", cohort=best.cohort, age=age), evidence, "replacement"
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
            message("report_findings.downtime", model=part.model, component=part.component),
            message(
                "report_findings.downtime_evidence",
                downtime=amount(part.downtime_hours, "h", 2),
                count=part.failures or 0,
                share=percent(part.downtime_share),
                readiness=estimate(part, "readiness", "%"),
            ),
            "downtime",
        )
    models = results.rows(f"FROM {sound} ORDER BY readiness, model")
    if not models:
        return None
    model = models[0]
    subject = "fleet" if model.model == "unknown" else "model"
    code = (
        f"report_findings.lowest_readiness.{subject}"
        if len(models) > 1
        else f"report_findings.readiness.{subject}"
    )
    return Finding(
        message(
            code, model=model.model, readiness=estimate(model, "readiness", "%"), count=len(models)
        ),
        message(
            "report_findings.readiness_evidence",
            mtbf=estimate(model, "mtbf_hours", "h"),
            mttr=estimate(model, "mttr_hours", "h"),
        ),
        "readiness",
    )


def _worse(results: Results) -> Finding | None:
    machines = results.rows("FROM machine_ranking WHERE status = 'ok' AND flagged ORDER BY rank")
    if not machines:
        return None
    worst = machines[0]
    return Finding(
        message("report_findings.worse", machines=listed([r.machine_id for r in machines])),
        message(
            "report_findings.worse_evidence",
            machine=worst.machine_id,
            ratio=estimate(worst, "rate_ratio"),
            model=worst.model,
        ),
        "worse",
    )


def _worsening(results: Results) -> Finding | None:
    trends = results.rows(
        "FROM failure_trends WHERE status = 'ok' AND trend = 'worsening'"
        " ORDER BY scope DESC, adjusted_p_value, name"
    )
    if not trends:
        return None
    names = [message(f"report_findings.scope.{r.scope}", name=r.name) for r in trends]
    return Finding(
        message("report_findings.worsening", names=listed(names)),
        message(
            "report_findings.worsening_evidence",
            name=trends[0].name,
            exponent=estimate(trends[0], "shape"),
        ),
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
    evidence = message(
        "report_findings.groups_evidence",
        level=first.level,
        ratio=estimate(first, "life_ratio"),
        reference=first.reference_level,
    )
    if others:
        evidence += " " + message("report_findings.other_groups", count=len(others))
    headline = message("report_findings.groups", part=first.family, attribute=first.attribute)
    return Finding(headline, evidence, "groups")


def _sensor(results: Results) -> Finding | None:
    sensor = results.first(
        "FROM sensor_priorities JOIN (SELECT * EXCLUDE (status, note) FROM model_control"
        " WHERE status = 'ok') USING (model)"
        " WHERE status = 'ok'"
        " AND completeness_gain_low > 0 ORDER BY completeness_gain DESC, model, component"
    )
    return sensor and Finding(
        message("report_findings.sensor", model=sensor.model, component=sensor.component),
        message(
            "report_findings.sensor_evidence",
            covered=estimate(sensor, "completeness_by_rate", "%"),
            gain=estimate(sensor, "completeness_gain", "%"),
        ),
        "sensors",
    )


def _strength(results: Results) -> Finding | None:
    fit = results.first(
        "FROM inverse_fits WHERE method = 'least_squares' AND status = 'ok' AND load_ratio_low > 1"
        " ORDER BY load_ratio DESC, cohort"
    )
    return fit and Finding(
        message("report_findings.strength", cohort=fit.cohort),
        message(
            "report_findings.strength_evidence",
            found=estimate(fit, "safety_factor"),
            designed=amount(fit.design_safety_factor),
            cv=percent(fit.cv),
        ),
        "lives",
    )


def _inspection(results: Results) -> Finding | None:
    study = results.first(
        "FROM inspection_results WHERE status = 'ok' AND origin = 'settings'"
        " AND best_readiness > coalesce(readiness_high, readiness + 0.005)"
        " ORDER BY best_readiness - readiness DESC, name, programme"
    )
    return study and Finding(
        message(
            "report_findings.inspection",
            name=study.name,
            best_period=estimate(study, "best_period_hours", "h"),
            period=amount(study.period_hours, "h"),
        ),
        message(
            "report_findings.inspection_evidence",
            programme=study.programme,
            readiness=estimate(study, "readiness", "%"),
            best_readiness=estimate(study, "best_readiness", "%"),
        ),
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
            message("report_findings.life", cohort=fit.cohort, age=estimate(fit, "b10", fit.unit)),
            message(
                "report_findings.life_evidence",
                pattern=ageing(fit),
                shape=estimate(fit, "shape"),
                failures=number_of("failures", fit.n_failed),
                parts=number_of("parts", fit.n_units),
            ),
            "lives",
        )
        for fit in fits
    ]

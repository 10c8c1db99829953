"""What the engineering detail comes to. Only estimates whose status is ok may appear here."""

from ...messages import message
from ..kit.blocks import Finding, Findings
from ..kit.names import cohort_name, part_name, programme_name
from ..kit.results import Results
from ..kit.wording import amount, estimate, number_of, percent
from .cohorts import ageing
from .control import SENSORS

_LIVES_NAMED = 3
# Of a row of life_fits. A life that is not known to within ten times is no headline.
B10_IS_CLOSE = "b10_high <= 10 * b10_low"


def design_findings(results: Results) -> Findings:
    found = [finding for rule in (_strength, _sensor, _inspection) if (finding := rule(results))]
    return Findings("", found or _lives(results))


def _sensor(results: Results) -> Finding | None:
    sensor = results.first(
        f"FROM {SENSORS} JOIN (SELECT * EXCLUDE (status, note) FROM model_control"
        " WHERE status = 'ok') USING (model)"
        " WHERE status = 'ok'"
        " AND completeness_gain_low > 0 ORDER BY completeness_gain DESC, model, component"
    )
    return sensor and Finding(
        message("report_findings.sensor", part=part_name(sensor.model, sensor.component)),
        message(
            "report_findings.sensor_evidence",
            covered=estimate(sensor, "completeness_by_rate", "%"),
            gain=estimate(sensor, "completeness_gain", "%"),
        ),
        "sensors",
    )


def _strength(results: Results) -> Finding | None:
    fit = results.first(
        "SELECT f.*, model, component FROM inverse_fits AS f JOIN cohorts USING (cohort)"
        " WHERE method = 'least_squares' AND status = 'ok' AND load_ratio_low > 1"
        " ORDER BY load_ratio DESC, cohort"
    )
    return fit and Finding(
        message("report_findings.strength", part=part_name(fit.model, fit.component or fit.cohort)),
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
            programme=programme_name(study.programme),
            readiness=estimate(study, "readiness", "%"),
            best_readiness=estimate(study, "best_readiness", "%"),
        ),
        "studies",
    )


def _lives(results: Results) -> list[Finding]:
    fits = results.rows(
        "SELECT f.*, n_failed, n_units FROM life_fits AS f JOIN cohorts USING (cohort)"
        " WHERE distribution = 'weibull' AND status = 'ok'"
        f" AND {B10_IS_CLOSE} ORDER BY n_failed DESC, cohort",
        most=_LIVES_NAMED,
    )
    return [
        Finding(
            message(
                "report_findings.life",
                cohort=cohort_name(fit.cohort),
                age=estimate(fit, "b10", fit.unit),
            ),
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

"""The result rows of one inspection study."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...messages import message
from ...models.studies import Check, Fault, Inspection, Step, best_programme, simulate_inspections
from ...models.studies.inspections import ProgrammeResult
from ...models.studies.programmes import Programme, draw
from ...schemas.settings.study_inspections import (
    SEARCHED_PROGRAMME,
    InspectionSettings,
    StepSettings,
)
from .inputs import Row, StudyInputs, limit_cases, with_limits

_SIMULATED_CHANCES = (0.1, 0.3, 0.5, 0.7, 0.9)


def inspection_headlines(study: InspectionSettings) -> list[Row]:
    """What inspection_results can say of a study that has no answer."""
    rows = [{"programme": name, "tree": draw(tree)} for name, tree in _programmes(study).items()]
    if study.search:
        rows.append({"programme": SEARCHED_PROGRAMME})
    return [_period(study) | row for row in rows]


def inspection_rows(
    study: InspectionSettings, place: str, inputs: StudyInputs, _mission_hours: float
) -> dict[str, list[Row]]:
    """The study's rows, by table."""
    inspections = _inspections(study, place, inputs)
    inspection = inspections[0]
    programmes = _programmes(study)
    origins = dict.fromkeys(programmes, "settings")
    if study.search:
        best = best_programme(inspection, known=programmes.values())
        programmes[SEARCHED_PROGRAMME], origins[SEARCHED_PROGRAMME] = best.programme, best.method
    results = {name: [case.evaluate(p) for case in inspections] for name, p in programmes.items()}
    periods = _periods(study, [found[0] for found in results.values()])
    tables: dict[str, list[Row]] = {}
    for name, programme in programmes.items():
        headline = _headline(study, inspection, programme, results[name], inputs)
        for table, rows in (
            ("inspection_results", [headline | {"origin": origins[name]}]),
            ("inspection_period_curves", _period_curve(inspection, programme, periods)),
            (
                "inspection_error_curves",
                _error_curves(study, inspection, programme, inputs.confidence),
            ),
            ("inspection_diagnoses", _diagnoses(inspection, results[name][0])),
        ):
            tables.setdefault(table, []).extend({"programme": name, **row} for row in rows)
    tables["inspection_ambiguities"] = [
        {"state": state, "ambiguity_group": number}
        for number, group in enumerate(inspection.indistinguishable(), 1)
        for state in group
    ]
    return tables


def _period(study: InspectionSettings) -> Row:
    return {"period_hours": study.period_hours, "period_law": study.period_law}


def _programmes(study: InspectionSettings) -> dict[str, Programme]:
    def convert(node: StepSettings | str) -> Programme:
        if isinstance(node, str):
            return node
        return Step(node.check, passed=convert(node.passed), failed=convert(node.failed))

    return {name: convert(programme) for name, programme in study.programmes.items()}


def _inspections(study: InspectionSettings, place: str, inputs: StudyInputs) -> list[Inspection]:
    """The inspection as estimated, then with all failure rates at each of their limits."""
    mtbfs, repairs = [], []
    for number, fault in enumerate(study.faults, 1):
        mtbfs.append(inputs.get(f"{place}.faults[{number}]", fault, "mtbf_hours", all_parts=True))
        repairs.append(inputs.get(f"{place}.faults[{number}]", fault, "repair_hours").value)
    inputs.require_all()
    shared = {"name", "fails", "prior", "life_shape", "repair_cv"}
    return [
        Inspection(
            [
                Fault(**fault.model_dump(include=shared), mtbf_hours=mtbf, repair_hours=repair)
                for fault, mtbf, repair in zip(study.faults, case, repairs, strict=True)
            ],
            [Check(**check.model_dump()) for check in study.checks],
            **_period(study),
            return_hours=study.return_hours,
        )
        for case in limit_cases(mtbfs)
    ]


def _headline(
    study: InspectionSettings,
    inspection: Inspection,
    programme: Programme,
    results: list[ProgrammeResult],
    inputs: StudyInputs,
) -> Row:
    result = results[0]
    row = _readiness_by_law(inspection, programme) | _period(study) | {"tree": draw(programme)}
    for column in ("readiness", "best_period_hours", "best_readiness"):
        row |= with_limits(column, [getattr(case, column) for case in results])
    for column in ("right_diagnosis", "mean_inspection_hours", "mean_stop_hours"):
        row[column] = getattr(result, column)
    if any(fault.prior for fault in study.faults):
        row["prior_right_diagnosis"] = result.prior_right_diagnosis
    notes = [
        message("studies.inspection.indistinguishable", states=", ".join(group))
        for group in inspection.indistinguishable()
    ]
    if result.never_cured:
        stuck = ", ".join(result.never_cured)
        why = message("studies.inspection.never_cured", faults=stuck)
        return row | inputs.status_columns("fault_never_cured", why, *notes)
    if result.best_period_hours is None:
        notes.append(message("studies.inspection.no_best_period"))
    simulated, caveats = _simulate(study, inspection, programme, inputs.confidence)
    return row | simulated | inputs.status_columns("ok", *notes, *caveats)


def _simulate(
    study: InspectionSettings, inspection: Inspection, programme: Programme, confidence: float
) -> tuple[Row, list[str]]:
    if not study.simulated_inspections:
        return {}, []
    row, cured = _simulated(study, inspection, programme, study.simulated_inspections, confidence)
    if not row:
        return {}, [message("studies.inspection.too_few_cures", count=cured)]
    exponential = all(fault.life_shape == 1 for fault in study.faults)
    return row, [] if exponential else [message("studies.inspection.life_shape")]


def _simulated(
    study: InspectionSettings, trial: Inspection, programme: Programme, n: int, confidence: float
) -> tuple[Row, int]:
    """The columns of a run of `n` inspections, if it has limits; and the faults that it cured."""
    run = simulate_inspections(
        trial, programme, inspections=n, seed=study.seed, confidence=confidence
    )
    found = [run.readiness, run.readiness_low, run.readiness_high]
    return {} if None in found else with_limits("simulated_readiness", found), run.faults_cured


def _readiness_by_law(inspection: Inspection, programme: Programme) -> Row:
    row = {
        f"readiness_{law}": replace(inspection, period_law=law).readiness(programme)
        for law in ("fixed", "exponential")
    }
    return row | {"readiness": row[f"readiness_{inspection.period_law}"]}


def _periods(study: InspectionSettings, results: list[ProgrammeResult]) -> list[float]:
    """A grid that holds the study's period and every best one, with room on both sides."""
    marks = [study.period_hours, *(r.best_period_hours for r in results if r.best_period_hours)]
    grid = np.geomspace(min(marks) / 10, max(marks) * 5, 50)
    return sorted({*marks, *(float(f"{period:.3g}") for period in grid)})


def _period_curve(
    inspection: Inspection, programme: Programme, periods: list[float]
) -> Iterator[Row]:
    for period in periods:
        trial = replace(inspection, period_hours=period)
        yield {"period_hours": period, **_readiness_by_law(trial, programme)}


def _error_curves(
    study: InspectionSettings, inspection: Inspection, programme: Programme, confidence: float
) -> Iterator[Row]:
    # The simulated points share one study's worth of inspections among them.
    inspections = study.simulated_inspections // (2 * len(_SIMULATED_CHANCES))
    for error in ("false_alarm", "miss"):
        for chance in (step / 40 for step in range(41)):
            trial = inspection.with_errors(**{error: chance})
            row = {"error": error, "probability": chance, "readiness": trial.readiness(programme)}
            if inspections and chance in _SIMULATED_CHANCES:
                row |= _simulated(study, trial, programme, inspections, confidence)[0]
            yield row


def _diagnoses(inspection: Inspection, result: ProgrammeResult) -> Iterator[Row]:
    for state, diagnosis in np.argwhere(result.diagnoses):
        yield {
            "state": inspection.states[state],
            "diagnosis": inspection.states[diagnosis],
            "probability": result.diagnoses[state, diagnosis],
        }

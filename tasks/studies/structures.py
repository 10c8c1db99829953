"""The result rows of one redundant structure."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from ...messages import local_digits, message
from ...models.numerics.arrays import Floats
from ...models.studies import Layout, Structure, Transition
from ...models.studies.layouts import LAYOUTS
from ...models.studies.structures import COMPLETENESS_GRID, Measure
from ...schemas.settings.study_base import joined_with_and
from ...schemas.settings.study_structures import StructureSettings
from .inputs import Row, StudyInputs, with_limits

_CHANCES = ("reliability", "availability", "hidden_probability", "dangerous_probability")
_SYMBOLS = {"failure": "λ", "detected_failure": "ηλ", "hidden_failure": "(1−η)λ", "repair": "μ"}
_OTHER_COMPLETENESSES = (0, 0.5, 0.9, 1)


def structure_headlines(study: StructureSettings) -> list[Row]:
    """What structure_results can say of a study that has no answer."""
    return [{"kind": study.kind}]


def structure_rows(
    study: StructureSettings, place: str, inputs: StudyInputs, mission_hours: float
) -> dict[str, list[Row]]:
    """The study's rows, by table."""
    mission = study.mission_hours or mission_hours
    structures = _structures(study, place, inputs)
    structure = structures[0]
    cases = [_measures(case, mission) for case in structures]
    effects = {}
    if "completeness" in study.numbers_used:
        effects = {
            "none": _measures(structure.without_control(), mission),
            "ideal": _measures(structure.with_ideal_control(), mission),
            "actual": cases[0],
        }
    headline = {"kind": study.kind, "mission_hours": mission}
    headline |= {key: getattr(structure, key) for key in study.numbers_used}
    for measure in cases[0]:
        headline |= with_limits(measure, [case[measure] for case in cases])
    return {
        "structure_results": [headline | _net_effect(study, cases[0], effects, inputs)],
        "structure_time_curves": list(_time_curve(study, structure, mission)),
        "structure_completeness_curves": list(_completeness_curves(study, structure, mission)),
        "structure_control_curves": list(_control_curves(study, structure, mission)),
        "structure_control_effects": [{"control": name, **row} for name, row in effects.items()],
        "structure_targets": list(_targets(study, structures, mission)),
        "structure_states": list(_states(structure)),
    }


def _states(structure: Structure) -> Iterator[Row]:
    layout, rates, terms = structure._layout, structure._rates(), defaultdict(list)
    for source, target, rate, times in layout.transitions:
        factor = f"{times:g}" if times != 1 else ""
        term = factor + _SYMBOLS[rate] if isinstance(rate, str) else f"{times * rate:g}"
        terms[source, target].append(local_digits(term))
    for number, state in enumerate(layout.states, 1):
        row = {"number": number, "state": state}
        row |= {"is_up": state in layout.up, "is_hidden": state in layout.hidden}
        moves = [
            {"next_state": target, "formula": " + ".join(own), "rate": rates[source, target]}
            for (source, target), own in terms.items()
            if source == state
        ]
        yield from (row | move for move in moves or [{}])


def _structures(study: StructureSettings, place: str, inputs: StudyInputs) -> list[Structure]:
    """The structure as estimated, then at each corner of its inputs' limits."""
    numbers = {key: inputs.get(place, study, key) for key in study.numbers_used}
    inputs.require_all()
    transitions = [
        Transition(t.source, t.target, t.event or t.rate or 0, t.times) for t in study.transitions
    ]
    layout = Layout(study.states, transitions, up=study.up, hidden=study.hidden)
    values = dict.fromkeys(("failure_rate", "repair_rate", "completeness"), 0.0)
    structure = Structure(
        layout if study.kind == "custom" else study.kind,
        **values | {key: number.value for key, number in numbers.items()},
        control_failure_rate=study.control_failure_rate,
        false_alarm_rate=study.false_alarm_rate,
    )
    limits = {key: number.limits for key, number in numbers.items() if number.limits}
    corners = product(*limits.values()) if limits else ()
    return [structure, *(replace(structure, **dict(zip(limits, c, strict=True))) for c in corners)]


def _measures(structure: Structure, mission: float) -> dict[str, float]:
    state = structure.at(mission)
    chances = {chance: float(getattr(state, chance)) for chance in _CHANCES}
    return {"mttf_hours": structure.mttf_hours, **chances}


def _net_effect(
    study: StructureSettings, actual: Row, effects: dict[str, Row], inputs: StudyInputs
) -> Row:
    """What the control brings on balance, and the status of the whole row."""
    columns = {
        "mttf_hours": "net_mttf_gain_hours",
        "reliability": "net_reliability_gain",
        "availability": "net_availability_gain",
    }
    status, notes, gains = "ok", [], {}
    if math.isinf(actual["mttf_hours"]):
        status = "may_never_fail"
        notes.append(message("studies.structure.may_never_fail"))
    if effects:
        without_control = effects["none"]
        gains = {
            column: actual[measure] - without_control[measure]
            for measure, column in columns.items()
        }
        worse = [
            measure
            for measure in columns
            if actual[measure] < without_control[measure] * (1 - 1e-12)
        ]
        if worse and (study.control_failure_rate or study.false_alarm_rate):
            notes.append(
                message("studies.structure.control_harms", measures=joined_with_and(worse))
            )
    return gains | inputs.status_columns(status, *notes)


def _times(study: StructureSettings, structure: Structure, mission: float, count: int) -> Floats:
    usual = 2 * structure.mttf_hours if math.isfinite(structure.mttf_hours) else 100 * mission
    end = study.horizon_hours or max(float(f"{usual:.2g}"), mission)
    return np.unique(np.linspace(0, end, count))


def _time_curve(study: StructureSettings, structure: Structure, mission: float) -> Iterator[Row]:
    curve = structure.at(_times(study, structure, mission, 101))
    for point, time in enumerate(curve.hours):
        yield {"hours": time} | {chance: getattr(curve, chance)[point] for chance in _CHANCES}


def _control_curves(
    study: StructureSettings, structure: Structure, mission: float
) -> Iterator[Row]:
    if "completeness" not in study.numbers_used:
        return
    hours = _times(study, structure, mission, 41)
    for completeness in sorted({structure.completeness, *_OTHER_COMPLETENESSES}):
        curve = replace(structure, completeness=completeness).at(hours)
        for point, time in enumerate(curve.hours):
            yield {
                "completeness": completeness,
                "hours": time,
                "reliability": curve.reliability[point],
                "dangerous_probability": curve.dangerous_probability[point],
            }


def _completeness_curves(
    study: StructureSettings, structure: Structure, mission: float
) -> Iterator[Row]:
    if "completeness" not in study.numbers_used:
        return
    kinds = {study.kind: structure.kind}
    if "repair_rate" in study.numbers_used:
        kinds = {kind: kind for kind in LAYOUTS} | kinds
    for (name, kind), completeness in product(kinds.items(), COMPLETENESS_GRID):
        trial = replace(structure, kind=kind, completeness=completeness)
        yield {"kind": name, "completeness": completeness, **_measures(trial, mission)}


def _targets(
    study: StructureSettings, structures: list[Structure], mission: float
) -> Iterator[Row]:
    # Completeness is what is sought, so only the failure rate's limits matter.
    by_rate = {structure.failure_rate: structure for structure in structures}.values()
    for measure, target in study.targets.items():
        least = [
            structure.least_completeness(cast(Measure, measure), target, mission_hours=mission)
            for structure in by_rate
        ]
        row = {"measure": measure, "target": target, "status": "ok"}
        if least[0] is None:
            full = _measures(replace(structures[0], completeness=1), mission)[measure]
            note = message("studies.structure.target_unreachable", best=full)
            row |= {"status": "unreachable", "note": note}
        elif None in least:
            row["note"] = message("studies.structure.target_uncertain")
        yield row | with_limits("least_completeness", least)

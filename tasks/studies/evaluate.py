"""The pipeline step that evaluates the design studies of the settings."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results.studies import TABLES
from ...schemas.settings.studies import StudySettings
from .field_log import FieldLog
from .functions import graph_headlines, graph_rows
from .inputs import NoFieldData, Row, StudyInputs
from .inspections import inspection_headlines, inspection_rows
from .structures import structure_headlines, structure_rows


class _Kind(NamedTuple):
    key: str
    headline_table: str
    rows: Callable[[Any, str, StudyInputs, float], dict[str, list[Row]]]
    rows_without_answer: Callable[[Any], list[Row]]


_KINDS = (
    _Kind("structures", "structure_results", structure_rows, structure_headlines),
    _Kind("inspections", "inspection_results", inspection_rows, inspection_headlines),
    _Kind("function_graphs", "function_graph_results", graph_rows, graph_headlines),
)


def evaluate_studies(
    studies: StudySettings,
    component_rates: pd.DataFrame,
    *,
    mission_hours: float,
    confidence: float,
    log: FieldLog | None = None,
) -> tuple[dict[str, pd.DataFrame], list[Notice]]:
    """Every study table by name, and a warning for each study that has no answer or a wrong one."""
    rows: dict[str, list[Row]] = {table.name: [] for table in TABLES}
    notices = []
    rates: list[Any] = component_rates.to_dict("records")
    for kind in _KINDS:
        for number, study in enumerate(getattr(studies, kind.key), 1):
            inputs = StudyInputs(rates, confidence, log)
            found, warnings = _evaluate(kind, study, f"{kind.key}[{number}]", inputs, mission_hours)
            found["study_inputs"] = [{"study": kind.key, **row} for row in inputs.rows]
            found["study_checks"] = [{"study": kind.key, **row} for row in inputs.checks]
            for table, new in found.items():
                rows[table] += ({"name": study.name, **_infinite_as_null(row)} for row in new)
            notices += warnings
    return {table.name: table.frame(rows[table.name]) for table in TABLES}, notices


def _evaluate(
    kind: _Kind, study: Any, place: str, inputs: StudyInputs, mission_hours: float
) -> tuple[dict[str, list[Row]], list[Notice]]:
    try:
        found = kind.rows(study, place, inputs, mission_hours)
        warn = partial(Notice, "study_contradicted", subject=study.name)
        return found, [warn(f"fieldready.toml: {place}: {note}") for note in inputs.contradictions]
    except NoFieldData as error:
        status, note = "no_field_data", f"fieldready.toml: {error}"
    except Exception as error:  # Whatever went wrong, the other studies and the run go on.
        status = "not_computed"
        note = message("studies.not_computed", place=place, error=error)
    status_columns = {"inputs": inputs.describe_sources(), "status": status, "note": note}
    return (
        {kind.headline_table: [row | status_columns for row in kind.rows_without_answer(study)]},
        [Notice(f"study_{status}", note, subject=study.name)],
    )


def _infinite_as_null(row: Row) -> Row:
    return {
        column: None if isinstance(value, float) and not math.isfinite(value) else value
        for column, value in row.items()
    }

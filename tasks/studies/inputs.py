"""A study's numbers, typed or taken from the fleet's results, and where each came from."""

import difflib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from ...messages import message
from ...models.numerics.count_limits import share_limits
from ...schemas.names import name_key
from ...schemas.settings.study_base import FieldFed, joined_with_and
from ...schemas.settings.study_functions import ModuleSettings
from .checks import check
from .field_log import FieldLog, Row

FEW_FAILURES = 5

_RATE_SOURCES = ("field", "blended", "catalogue")


@dataclass(frozen=True)
class StudyNumber:
    """A number, with its confidence limits if it has any."""

    value: float
    limits: tuple[float, float] | None = None

    def map(self, convert: Callable[[float], float]) -> Self:
        """A function of the number. The limits keep their order, even if it reverses them."""
        limits = self.limits and (convert(self.limits[0]), convert(self.limits[1]))
        return type(self)(convert(self.value), limits)


def limit_cases(estimates: Sequence[StudyNumber]) -> list[list[float]]:
    """The values; then, if any has limits, all at their first limit and all at their second."""
    found = [[estimate.value for estimate in estimates]]
    if any(estimate.limits for estimate in estimates):
        found += [[e.limits[end] if e.limits else e.value for e in estimates] for end in (0, 1)]
    return found


def with_limits(column: str, values: Sequence[float | None]) -> Row:
    """The first value, with the least and greatest of all as its limits. None is infinity."""
    row: Row = {column: values[0]}
    if len(values) > 1:
        numbers = [math.inf if value is None else value for value in values]
        row |= {f"{column}_low": min(numbers), f"{column}_high": max(numbers)}
    return row


class NoFieldData(Exception):
    """A number is neither typed nor in the field results."""


class StudyInputs:
    """Finds one study's numbers, records where each came from, and keeps its checks."""

    def __init__(
        self, component_rates: Sequence[Row], confidence: float, log: FieldLog | None
    ) -> None:
        self.confidence, self.log = confidence, log
        self.rows: list[Row] = []
        self.checks: list[Row] = []
        self.fields: dict[str, Row] = {}
        """The field results of each item that names a known model and component."""
        self._rates = component_rates
        self._missing: dict[str, list[str]] = {}
        self._origins: dict[str, list[str]] = {}
        self._few_failures: dict[str, None] = {}
        self._without_limits: dict[str, None] = {}
        self._doubts: dict[str, None] = {}

    def get(self, place: str, block: FieldFed, key: str, *, all_parts: bool = False) -> StudyNumber:
        """The setting `key` of `block`, typed or from the field; see `require_all`.

        A failure rate is that of one part, or with `all_parts` of all that a machine has.
        """
        number = self._get(place, block, key, all_parts)
        if key in ("failure_rate", "mtbf_hours"):
            rate = number.value if key == "failure_rate" else 1 / number.value
            self._check(block, rate, all_parts)
        return number

    def reliability(
        self, place: str, module: ModuleSettings, mission: float
    ) -> tuple[StudyNumber, float]:
        """A module's chance to last the next mission; and a mission of the log, on average."""
        if module.reliability is not None:
            typed = self.get(place, module, "reliability")
            self._check(module, -math.log(max(typed.value, 1e-300)) / mission, all_parts=True)
            return typed, typed.value
        rate = self._get(place, module, "failure_rate", True, mission)
        mean = rate.value
        if self.rows[-1]["source"] == "ages":
            field = self.fields[module.name]
            mean = field["failure_rate"] * field["quantity"]
        self._check(module, mean, all_parts=True)
        return rate.map(lambda x: math.exp(-x * mission)), math.exp(-mean * mission)

    def _check(self, block: FieldFed, rate: float, all_parts: bool) -> None:
        field = self.fields.get(block.name)
        if field and field["hours"] > 0 and not math.isnan(rate):
            expected = rate * field["hours"] * (1 if all_parts else field["quantity"])
            facts = field["model"], field["hours"], expected, int(field["failures"])
            row = check("failures", block.name, *facts)
            if self.rows[-1]["source"] != "typed":
                row |= {"basis": "source", "status": "ok", "note": None}
            self.checks.append(row)

    @property
    def contradictions(self) -> list[str]:
        return [row["note"] for row in self.checks if row["status"] == "contradicted"]

    def _get(
        self, place: str, block: FieldFed, key: str, all_parts: bool, mission: float | None = None
    ) -> StudyNumber:
        """Finds and records a number. With a `mission`, a field rate allows for the parts' ages."""
        row: Row = {"item": block.name, "input": key}
        if (typed := getattr(block, key)) is not None:
            if block.model:
                with suppress(NoFieldData):  # only its check needs the field
                    self._find(block)
            return self._record(
                row | {"source": "typed"}, StudyNumber(typed), message("studies.origin.typed")
            )
        row |= {"model": block.model, "component": block.component}
        try:
            field = self._find(block)
            source, estimate = self._from_field(field, key, all_parts)
        except NoFieldData as cause:
            self._missing.setdefault(f"{place}: {cause}", []).append(key)
            return self._record(
                row | {"source": "none"}, StudyNumber(math.nan), message("studies.origin.none")
            )
        if mission and self.log and (aged := self.log.aged_rates(field, mission)):
            source, estimate = "ages", StudyNumber(aged[0], (aged[1], aged[2]))
        cohort, failures = f"{field['model']}/{field['component']}", int(field["failures"])
        if source != "catalogue" and failures < FEW_FAILURES:
            self._few_failures[f"{cohort} ({failures})"] = None
        if field.get("status", "ok") != "ok":
            self._doubts[field["note"]] = None
        if estimate.limits is None and key in ("failure_rate", "mtbf_hours"):
            self._without_limits[cohort] = None
        origin = message(f"studies.origin.rate.{source}", cohort=cohort, count=failures)
        return self._record(row | {"source": source, "failures": failures}, estimate, origin)

    def require_all(self) -> None:
        """Raise NoFieldData, naming every number that was asked for and not found."""
        if self._missing:
            sentences = []
            for cause, keys in self._missing.items():
                sentences += cause, message("studies.field.or_type", keys=joined_with_and(keys))
            raise NoFieldData(" ".join(sentences))

    def describe_sources(self) -> str:
        """Where the numbers came from, in one line."""
        if all(row["source"] == "typed" for row in self.rows):
            return message("studies.origin.all_typed")
        return "; ".join(f"{', '.join(keys)}: {origin}" for origin, keys in self._origins.items())

    def status_columns(self, status: str = "ok", *notes: str) -> Row:
        """`inputs`, `status` and `note` of the study's main row, with the inputs' caveats added."""
        sentences = [*(row["note"] for row in self.checks if row["note"]), *notes, *self._doubts]
        if self.contradictions and status == "ok":
            status = "contradicted"
        if self._doubts and status == "ok":
            status = "doubtful_inputs"
        if self._few_failures:
            sentences.append(
                message("studies.field.few_failures", cohorts=", ".join(self._few_failures))
            )
            status = "few_failures" if status == "ok" else status
        if self._without_limits:
            names = ", ".join(self._without_limits)
            sentences.append(message("studies.field.no_limits", cohorts=names))
        return {
            "inputs": self.describe_sources(),
            "status": status,
            "note": " ".join(sentences) or None,
        }

    def _record(self, row: Row, estimate: StudyNumber, origin: str) -> StudyNumber:
        self.rows.append(row | with_limits("value", [estimate.value, *(estimate.limits or ())]))
        self._origins.setdefault(origin, []).append(f"{row['item']} {row['input']}")
        return estimate

    def _find(self, block: FieldFed) -> Row:
        rows = self._rates
        for key in ("model", "component"):
            wanted = name_key(getattr(block, key))
            called = [(row.get(f"called_{key}", row[key]), row) for row in rows]
            names = {name_key(name): row[key] for name, row in called}
            if wanted not in names:
                cause = message(
                    f"studies.field.unknown.{key}", model=block.model, component=block.component
                )
                if nearest := difflib.get_close_matches(wanted, names, n=1, cutoff=0):
                    remedy = message("studies.field.nearest", name=names[nearest[0]])
                else:
                    remedy = message("studies.field.add_logs")
                raise NoFieldData(f"{cause} {remedy}")
            rows = [row for name, row in called if name_key(name) == wanted]
        self.fields[block.name] = self.log.in_hours(rows[0]) if self.log else rows[0]
        return self.fields[block.name]

    def _from_field(
        self, field: Mapping[Any, Any], key: str, all_parts: bool
    ) -> tuple[str, StudyNumber]:
        cohort = f"{field['model']}/{field['component']}"
        if key == "completeness":
            return self._completeness(field, cohort)
        if key in ("repair_rate", "repair_hours"):
            if not (hours := field["mttr_hours"]) > 0:
                raise NoFieldData(message("studies.field.no_repair_time", cohort=cohort))
            return "field", StudyNumber(hours if key == "repair_hours" else 1 / hours)
        rate, low, high = (field[f"failure_rate{end}"] for end in ("", "_low", "_high"))
        if not rate > 0 or field["rate_source"] not in _RATE_SOURCES:
            if unit := field.get("logged_unit"):
                model = json.dumps(field["model"], ensure_ascii=False)
                raise NoFieldData(message("studies.field.no_hours", model=model, unit=unit))
            raise NoFieldData(message("studies.field.no_failure_rate", cohort=cohort))
        parts = field["quantity"] if all_parts else 1
        flow = StudyNumber(rate, (low, high) if 0 < low <= high else None).map(lambda x: x * parts)
        return field["rate_source"], flow.map(lambda x: 1 / x) if key == "mtbf_hours" else flow

    def _completeness(self, field: Mapping[Any, Any], cohort: str) -> tuple[str, StudyNumber]:
        share, failures = field["completeness_observed"], field["failures_attributed"]
        if math.isnan(share) or not failures:
            if pd.notna(field["monitored"]) and not field["monitored"]:
                return "catalogue", StudyNumber(0.0)
            raise NoFieldData(message("studies.field.no_detection", cohort=cohort))
        low, high = share_limits(round(share * failures), failures, self.confidence)
        return "field", StudyNumber(share, (float(low), float(high)))

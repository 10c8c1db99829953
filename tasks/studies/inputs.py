"""A study's numbers, typed or taken from the fleet's results, and where each came from."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from ...models.limits import share_limits
from ...schemas.names import name_key
from ...schemas.settings.study_base import FieldFed

Row = dict[str, Any]

FEW_FAILURES = 5

_SOURCES = {
    "field": "field",
    "blended": "field blended with the catalogue",
    "catalogue": "catalogue",
}


@dataclass(frozen=True)
class Estimate:
    """A number, with its confidence limits if it has any."""

    value: float
    limits: tuple[float, float] | None = None

    def map(self, convert: Callable[[float], float]) -> Self:
        """A function of the number. The limits keep their order, even if it reverses them."""
        limits = self.limits and (convert(self.limits[0]), convert(self.limits[1]))
        return type(self)(convert(self.value), limits)


def cases(estimates: Sequence[Estimate]) -> list[list[float]]:
    """The values; then, if any has limits, all at their first limit and all at their second."""
    found = [[estimate.value for estimate in estimates]]
    if any(estimate.limits for estimate in estimates):
        found += [[e.limits[end] if e.limits else e.value for e in estimates] for end in (0, 1)]
    return found


def with_span(column: str, values: Sequence[float | None]) -> Row:
    """The first value, with the span of all as its limits. None lies above every number."""
    row: Row = {column: values[0]}
    if len(values) > 1:
        numbers = [math.inf if value is None else value for value in values]
        row |= {f"{column}_low": min(numbers), f"{column}_high": max(numbers)}
    return row


class NoFieldData(Exception):
    """A number is neither typed nor in the field results."""


class StudyInputs:
    """Finds one study's numbers, and keeps the account of them."""

    def __init__(self, component_rates: Sequence[Mapping[Any, Any]], confidence: float) -> None:
        self.confidence = confidence
        self.rows: list[Row] = []
        self._rates = component_rates
        self._missing: dict[str, list[str]] = {}
        self._origins: dict[str, list[str]] = {}
        self._few: dict[str, None] = {}
        self._without_limits: dict[str, None] = {}

    def get(self, place: str, block: FieldFed, key: str, *, all_parts: bool = False) -> Estimate:
        """The setting `key` of `block`, typed or from the field; see `require_all`.

        A failure rate is that of one part, or with `all_parts` of all that a machine has.
        """
        row: Row = {"item": block.name, "input": key}
        if (typed := getattr(block, key)) is not None:
            return self._record(row | {"source": "typed"}, Estimate(typed), "typed")
        row |= {"model": block.model, "component": block.component}
        try:
            field = self._find(block)
            source, estimate = self._from_field(field, key, all_parts)
        except NoFieldData as cause:
            self._missing.setdefault(f"{place}: {cause}", []).append(key)
            return self._record(row | {"source": "none"}, Estimate(math.nan), "no field data")
        cohort, failures = f"{field['model']}/{field['component']}", int(field["failures"])
        if source != "catalogue" and failures < FEW_FAILURES:
            self._few[f"{cohort} ({failures})"] = None
        if estimate.limits is None and key in ("failure_rate", "mtbf_hours"):
            self._without_limits[cohort] = None
        origin = f"{_SOURCES[source]}, {cohort}, {failures} failure{'s' * (failures != 1)}"
        return self._record(row | {"source": source, "failures": failures}, estimate, origin)

    def require_all(self) -> None:
        """Raise NoFieldData, naming every number that was asked for and not found."""
        if self._missing:
            lines = (f"{why} Or type {' and '.join(keys)}." for why, keys in self._missing.items())
            raise NoFieldData(" ".join(lines))

    def account(self) -> str:
        """Where the numbers came from, in one line."""
        if set(self._origins) <= {"typed"}:
            return "all typed"
        return "; ".join(f"{', '.join(keys)}: {origin}" for origin, keys in self._origins.items())

    def verdict(self, status: str = "ok", *notes: str) -> Row:
        """The closing columns of a headline row, with the inputs' own caveats added."""
        said = list(notes)
        if self._few:
            said.append(f"Rests on few field failures: {', '.join(self._few)}.")
            status = "few_failures" if status == "ok" else status
        if self._without_limits:
            names = ", ".join(self._without_limits)
            said.append(f"The failure rate of {names} has no limits, and is taken as exact.")
        return {"inputs": self.account(), "status": status, "note": " ".join(said) or None}

    def _record(self, row: Row, estimate: Estimate, origin: str) -> Estimate:
        self.rows.append(row | with_span("value", [estimate.value, *(estimate.limits or ())]))
        self._origins.setdefault(origin, []).append(f"{row['item']} {row['input']}")
        return estimate

    def _find(self, block: FieldFed) -> Mapping[Any, Any]:
        rows = self._rates
        for key, owner in (("model", ""), ("component", f" of {block.model}")):
            wanted = getattr(block, key)
            names = {name_key(row[key]): row[key] for row in rows}
            if name_key(wanted) not in names:
                nearest = difflib.get_close_matches(name_key(wanted), names, n=1, cutoff=0)
                remedy = f'The nearest is "{names[nearest[0]]}".' if nearest else "Add its logs."
                raise NoFieldData(f'the field results have no {key} "{wanted}"{owner}. {remedy}')
            rows = [row for row in rows if name_key(row[key]) == name_key(wanted)]
        return rows[0]

    def _from_field(
        self, field: Mapping[Any, Any], key: str, all_parts: bool
    ) -> tuple[str, Estimate]:
        cohort = f"{field['model']}/{field['component']}"
        if key == "completeness":
            return self._completeness(field, cohort)
        if key in ("repair_rate", "repair_hours"):
            if not (hours := field["mttr_hours"]) > 0:
                raise NoFieldData(f"{cohort} has no known repair time. Log its repair_hours.")
            return "field", Estimate(hours if key == "repair_hours" else 1 / hours)
        rate, low, high = (field[f"failure_rate{end}"] for end in ("", "_low", "_high"))
        if not rate > 0 or field["rate_source"] not in _SOURCES:
            raise NoFieldData(
                f"{cohort} has no failure rate yet. Log its failures and its machines' hours, "
                "or give its mtbf_hours in the components file."
            )
        parts = field["quantity"] if all_parts else 1
        flow = Estimate(rate, (low, high) if 0 < low <= high else None).map(lambda x: x * parts)
        return field["rate_source"], flow.map(lambda x: 1 / x) if key == "mtbf_hours" else flow

    def _completeness(self, field: Mapping[Any, Any], cohort: str) -> tuple[str, Estimate]:
        share, failures = field["completeness_observed"], field["failures_attributed"]
        if math.isnan(share) or not failures:
            if pd.notna(field["monitored"]) and not field["monitored"]:
                return "catalogue", Estimate(0.0)
            raise NoFieldData(f"no failure of {cohort} says how it was found. Log detected_by.")
        low, high = share_limits(round(share * failures), failures, self.confidence)
        return "field", Estimate(share, (float(low), float(high)))

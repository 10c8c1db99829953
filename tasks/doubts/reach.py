"""Works out how far the doubts could move the estimates of each machine, model and cohort."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from ...schemas.results.doubts import KINDS

Subject = tuple[str, str]
"""The column that names it (cohort, family, machine_id or model), and its name."""


class Cause(NamedTuple):
    """A kind of doubt with one wording. The gravest sorts first."""

    rank: int
    code: str
    message: str


@dataclass
class Shift:
    """The share by which one cause could move a subject's estimates."""

    n_failures: float  # that the subject has
    size: float = 0
    numbers: list[int] = field(default_factory=list)  # the rows of `doubts` behind it


Reach = dict[Subject, dict[Cause, Shift]]


def reach_of(doubts: pd.DataFrame, cohorts: pd.DataFrame, totals: pd.DataFrame) -> Reach:
    """Hands each doubt to its own subject, and to those that contain it or lie within it."""
    failures: dict[Subject, float] = defaultdict(float)
    cohorts_of, machines_of, family_of = defaultdict(list), defaultdict(list), {}
    for cohort, family, model, n_failed in _rows(cohorts, "cohort family model n_failed"):
        cohorts_of[model].append(cohort)
        family_of[cohort] = family
        failures["cohort", cohort] = n_failed
        failures["family", family] += n_failed
    machines = [row for row in _rows(totals, "machine_id model usage failures") if row[0]]
    usage_of: dict[str, float] = defaultdict(float)
    for machine, model, usage, n_failures in machines:
        machines_of[model].append(machine)
        usage_of[model] += usage
        failures["machine_id", machine] = n_failures
        failures["model", model] += n_failures
    # A machine weighs in its model by its usage or by its failures, whichever is more.
    weights = {}
    for machine, model, usage, n_failures in machines:
        parts = (usage, usage_of[model]), (n_failures, failures["model", model])
        shares = [part / whole for part, whole in parts if whole]
        weights[machine] = max(shares, default=1 / len(machines_of[model]))

    reach: Reach = defaultdict(dict)
    columns = "rank code message model machine_id cohort share"
    for number, (*cause, model, machine, cohort, share) in enumerate(_rows(doubts, columns)):
        cause = Cause(*cause)
        size = share * KINDS[cause.code].leverage
        touched = [("machine_id", machine, size)]
        if cohort:
            touched += [("cohort", cohort, size), ("family", family_of.get(cohort), size)]
        elif model:
            pooled = size * weights.get(machine, 1)
            touched.append(("model", model, pooled))
            for each in cohorts_of[model]:
                touched += [("cohort", each, pooled), ("family", family_of[each], pooled)]
            if not machine:
                touched += [("machine_id", each, size) for each in machines_of[model]]
        for key, name, size in touched:
            if name:
                shift = reach[key, name].setdefault(cause, Shift(failures[key, name]))
                shift.size += size
                shift.numbers.append(number)
    return reach


def _rows(frame: pd.DataFrame, columns: str) -> list[tuple[Any, ...]]:
    """Those columns of each row, with None for a blank."""
    cells = (pa.array(frame[name]).to_pylist() for name in columns.split())
    return list(zip(*cells, strict=True))

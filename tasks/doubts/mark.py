"""Marks each estimate that a doubt could move by more than half of its standard error.

An estimate from n failures has a relative standard error of about 1/√n. A bias of half that lets
95% limits still hold the truth 92% of the time.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results import RESULTS
from ...schemas.results.doubts import DOUBTS, KINDS, RESTS_ON, doubts_that_reach
from ...schemas.results.fleet import COHORTS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..estimate.tables import COHORT_FACTS
from ..prepare.windows.tables import TOTALS
from ..tables import PENDING_NOTICES, RAISED_DOUBTS, unmarked
from .reach import Cause, Reach, Shift, Subject, reach_of
from .widen import WIDENED, widen

# Nobody acts on a smaller shift, however many failures there are.
_LEAST_SHIFT = 0.03
_TEXT = "string[pyarrow]"
_ESTIMATES = [RESULTS[name] for name in RESTS_ON]


@step(
    "steps.mark_estimates",
    reads=[RAISED_DOUBTS, TOTALS, COHORT_FACTS, *map(unmarked, _ESTIMATES)],
    writes=[*_ESTIMATES, COHORTS, DOUBTS, PENDING_NOTICES],
)
def mark_estimates(tables: Inputs, settings: Settings) -> Outputs:
    """Gives each estimate the status and the note of the doubts that could move it."""
    doubts = _worded(tables[RAISED_DOUBTS])
    cohorts = tables[COHORT_FACTS].sort_values("cohort", ignore_index=True)
    totals = tables.frame("FROM totals WHERE season = 'all'")
    reach = reach_of(doubts, cohorts, totals)

    outputs, material = {}, set()
    for table in _ESTIMATES:
        outputs[table] = _with_status(tables[unmarked(table)])
        codes = doubts_that_reach(table.name)
        material |= _mark(outputs[table], reach, codes, can_widen=table.name in WIDENED)
    described = _with_status(cohorts)
    _mark(described, reach, doubts_that_reach("life_fits"))
    doubts["is_material"] = doubts.index.isin(material)
    return {
        **outputs,
        COHORTS: described[COHORTS.column_names],
        DOUBTS: doubts[DOUBTS.column_names],
        PENDING_NOTICES: _notices(doubts[doubts["is_material"]]),
    }


def _worded(raised: pd.DataFrame) -> pd.DataFrame:
    """The doubts that touch any data, each with its message, the gravest kind first."""
    doubts = raised[raised["share"] > 0]
    if unknown := set(doubts["code"]) - KINDS.keys():
        raise ValueError(f"no kind of doubt is declared for {sorted(unknown)}")
    wording = {code: message(f"doubts.code.{code}") for code in set(doubts["code"])}
    return doubts.assign(
        message=doubts["message"].fillna(doubts["code"].map(wording)),
        share=doubts["share"].clip(upper=1).round(6),
        rank=doubts["code"].map({code: rank for rank, code in enumerate(KINDS)}),
    ).sort_values(["rank", "model", "cohort", "machine_id", "share"], ignore_index=True)


def _with_status(rows: pd.DataFrame) -> pd.DataFrame:
    if "status" not in rows:
        rows["status"], rows["note"] = (pd.array([v] * len(rows), _TEXT) for v in ("ok", None))
    return rows


def _mark(
    rows: pd.DataFrame, reach: Reach, codes: list[str], *, can_widen: bool = False
) -> set[int]:
    """Puts the doubts of these kinds onto `rows`, in place. Gives the numbers of any that mark."""
    if rows.empty or not reach:
        return set()
    marks: dict[Cause, list[tuple[np.ndarray, list[int]]]] = {}
    moves: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(rows)))
    for subjects, failures, positions in _alike_rows(rows):
        strongest: dict[Cause, Shift] = {}
        for subject in subjects:
            for cause, shift in reach.get(subject, {}).items():
                if cause.code in codes and shift.size >= strongest.get(cause, shift).size:
                    strongest[cause] = shift
        for cause, shift in strongest.items():
            # A season's row rests on fewer failures than its subject has in all.
            n_failures = shift.n_failures if failures is None else failures
            if shift.size < max(0.5 / math.sqrt(max(n_failures, 1)), _LEAST_SHIFT):
                continue
            if can_widen and shift.size <= KINDS[cause.code].widens_to:
                moves[cause.code][positions] += shift.size
            else:
                marks.setdefault(cause, []).append((positions, shift.numbers))
    for code, sizes in sorted(moves.items()):
        widen(rows, code, sizes)
    if marks:
        status, note = (np.array(rows[name].fillna(""), object) for name in ("status", "note"))
        for (_, code, text), found in sorted(marks.items()):
            marked = np.concatenate([positions for positions, _ in found])
            status[marked[status[marked] == "ok"]] = code
            note[marked] = [f"{earlier} {text}".strip() for earlier in note[marked]]
        for name, cells in (("status", status), ("note", note)):
            rows[name] = rows[name].mask(cells != "", pd.Series(cells, rows.index, _TEXT))
    return {number for found in marks.values() for _, numbers in found for number in numbers}


def _alike_rows(rows: pd.DataFrame) -> Iterator[tuple[list[Subject], float | None, np.ndarray]]:
    """Groups the rows that have the same subjects and failures. Gives both, and their positions."""
    key = next(n for n in ("scope", "cohort", "family", "machine_id", "model") if n in rows)
    is_of_component = "component" in rows and "family" not in rows
    names = [key, "name"] if key == "scope" else [key]
    names += ["model", "component"] if is_of_component else []
    names = list(dict.fromkeys([*names, *(["failures"] if "failures" in rows else [])]))
    codes, values = zip(*(rows[name].array.factorize() for name in names), strict=True)
    values = [[*each.tolist(), None] for each in values]  # a blank has the code -1
    order = np.lexsort(codes)
    ordered = np.column_stack(codes)[order]
    starts = np.flatnonzero(np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1)))
    for found, positions in zip(ordered[starts].tolist(), np.split(order, starts[1:]), strict=True):
        row = {name: each[code] for name, each, code in zip(names, values, found, strict=True)}
        if key == "scope":  # models and machines in one table
            subjects = [("machine_id" if row[key] == "machine" else row[key], row["name"])]
        else:
            subjects = [(key, row[key])]
        if is_of_component:  # it also has the doubts of its own cohorts
            subjects.append(("family", f"{row['model']}/{row['component']}"))
        yield subjects, row.get("failures"), positions


def _notices(doubts: pd.DataFrame) -> list[Notice]:
    subjects = doubts["cohort"].fillna(doubts["machine_id"]).fillna(doubts["model"])
    return [
        Notice(code, text, subject=subject)
        for code, text, subject in dict.fromkeys(
            zip(doubts["code"], doubts["message"], subjects, strict=True)
        )
        if not KINDS[code].has_own_notice
    ]

"""Marks each estimate that a doubt could move by more than half of its standard error.

An estimate from n failures has a relative standard error of about 1/√n. A bias of half that lets
95% limits still hold the truth 92% of the time.
"""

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

# Nobody acts on a smaller shift, however many failures there are.
_LEAST_SHIFT = 0.03
_ESTIMATES = [RESULTS[name] for name in RESTS_ON]


@step(
    "steps.mark_estimates",
    reads=[RAISED_DOUBTS, TOTALS, COHORT_FACTS, *map(unmarked, _ESTIMATES)],
    writes=[*_ESTIMATES, COHORTS, DOUBTS, PENDING_NOTICES],
)
def mark_estimates(tables: Inputs, settings: Settings) -> Outputs:
    doubts = tables[RAISED_DOUBTS].query("share > 0")
    if unknown := set(doubts["code"]) - KINDS.keys():
        raise ValueError(f"no kind of doubt is declared for {sorted(unknown)}")
    wording = {code: message(f"doubts.code.{code}") for code in set(doubts["code"])}
    doubts = doubts.assign(
        message=doubts["message"].fillna(doubts["code"].map(wording)),
        share=doubts["share"].clip(upper=1).round(6),
        rank=doubts["code"].map({code: rank for rank, code in enumerate(KINDS)}),
    ).sort_values(["rank", "model", "cohort", "machine_id", "share"], ignore_index=True)
    cohorts = tables[COHORT_FACTS].sort_values("cohort", ignore_index=True)
    totals = tables[TOTALS].query("season == 'all'")
    reach = _reach(doubts, cohorts, totals)

    outputs, material = {}, set()
    for table in _ESTIMATES:
        rows = tables[unmarked(table)]
        if "status" not in rows:
            rows = rows.assign(status="ok", note=None)
        outputs[table] = rows
        material |= _mark(rows, reach[reach["code"].isin(doubts_that_reach(table.name))])
    described = cohorts.assign(status="ok", note=None)
    _mark(described, reach[reach["code"].isin(doubts_that_reach("life_fits"))])
    doubts["is_material"] = doubts.index.isin(material)
    return {
        **outputs,
        COHORTS: described[COHORTS.column_names],
        DOUBTS: doubts[DOUBTS.column_names],
        PENDING_NOTICES: _notices(doubts[doubts["is_material"]]),
    }


def _reach(doubts: pd.DataFrame, cohorts: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """One row for each subject and kind of doubt: the `shift` that it could cause in the estimates.

    `key` is the column that names the subject, and `numbers` are the rows of `doubts` behind it.
    """
    if doubts.empty:
        return doubts
    machines = totals[totals["machine_id"].notna()].set_index("machine_id")
    of_model = machines.groupby("model")
    # A machine weighs in its model by its usage or by its failures, whichever is more.
    shares = machines[["usage", "failures"]] / of_model[["usage", "failures"]].transform("sum")
    weight = shares.max(axis=1).fillna(1 / of_model["model"].transform("size"))
    doubts = doubts.assign(
        number=doubts.index,
        shift=doubts["share"] * doubts["code"].map({c: k.leverage for c, k in KINDS.items()}),
    )
    own = doubts[doubts["cohort"].notna()]
    of_machine = doubts[doubts["machine_id"].notna()]
    general = doubts[doubts["cohort"].isna()]
    pooled = general.assign(
        shift=general["shift"] * general["machine_id"].map(weight).astype(float).fillna(1)
    )

    def spread(rows: pd.DataFrame, subjects: pd.DataFrame, key: str) -> pd.DataFrame:
        return rows.drop(columns=key).merge(subjects[["model", key]].dropna(), on="model")

    families = cohorts.dropna(subset="family")
    by_cohort = _stacked([own, spread(pooled, cohorts, "cohort")])
    by_machine = [of_machine, spread(general[general["machine_id"].isna()], totals, "machine_id")]
    subjects = {
        "cohort": (by_cohort, cohorts.set_index("cohort")["n_failed"]),
        "family": (
            by_cohort.merge(families[["cohort", "family"]]),
            families.groupby("family")["n_failed"].sum(),
        ),
        "machine_id": (_stacked(by_machine), machines["failures"]),
        "model": (pooled, of_model["failures"].sum()),
    }
    found = []
    for key, (rows, failures) in subjects.items():
        summed = rows.groupby([key, "rank", "code", "message"], as_index=False).agg(
            shift=("shift", "sum"), numbers=("number", tuple)
        )
        found.append(
            summed.rename(columns={key: "subject"}).assign(
                key=key, n_failures=summed[key].map(failures).astype(float)
            )
        )
    return _stacked(found)


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([rows for rows in frames if len(rows)] or frames[:1], ignore_index=True)


def _mark(rows: pd.DataFrame, reach: pd.DataFrame) -> set[int]:
    """Changes `rows` in place. Gives the numbers of the doubts that marked any."""
    if rows.empty or reach.empty:
        return set()
    if "scope" in rows:  # models and machines in one table
        key, subject = rows["scope"].replace("machine", "machine_id"), rows["name"]
    else:
        key = next(name for name in ("cohort", "family", "machine_id", "model") if name in rows)
        subject = rows[key]
    asked = pd.DataFrame({"key": key, "subject": subject, "row": rows.index})
    # A season's row rests on fewer failures than its subject has in all.
    asked["own_failures"] = rows["failures"].astype(float) if "failures" in rows else np.nan
    hits = asked[subject.isin(reach["subject"])].merge(reach, on=["key", "subject"])
    if "component" in rows and "family" not in rows:
        # A component's row also has the doubts of its own cohorts.
        own = asked.assign(key="family", subject=rows["model"] + "/" + rows["component"])
        hits = _stacked([hits, own.merge(reach, on=["key", "subject"])])
        hits = hits.sort_values("shift").drop_duplicates(["row", "code", "message"], keep="last")
    failures = hits["own_failures"].fillna(hits["n_failures"]).fillna(0).clip(lower=1)
    hits = hits[hits["shift"] >= np.maximum(0.5 / np.sqrt(failures), _LEAST_SHIFT)]
    if len(hits):
        status, note = (rows[name].to_numpy(object, copy=True) for name in ("status", "note"))
        for (_, code, text), group in hits.groupby(["rank", "code", "message"]):
            marked = rows.index.get_indexer(pd.Index(group["row"]))
            status[marked[status[marked] == "ok"]] = code
            note[marked] = [f"{n} {text}".strip() if pd.notna(n) else text for n in note[marked]]
        rows["status"], rows["note"] = status, note
    return {number for numbers in set(hits["numbers"]) for number in numbers}


def _notices(doubts: pd.DataFrame) -> list[Notice]:
    subjects = doubts["cohort"].fillna(doubts["machine_id"]).fillna(doubts["model"])
    return [
        Notice(code, text, subject=subject)
        for code, text, subject in dict.fromkeys(
            zip(doubts["code"], doubts["message"], subjects, strict=True)
        )
        if not KINDS[code].has_own_notice
    ]

"""Picks out a run's headline indicators, and says how they have moved since the run before."""

from collections.abc import Mapping

import pandas as pd

from ...schemas.results.records import INDICATOR_HISTORY
from ...warehouse.run_log import RunRecord

# Scope, table, which of its rows, the columns that name the subject, and the indicators.
_HEADLINES = (
    (
        "model",
        "model_readiness",
        "season == 'all'",
        ["model"],
        ["readiness", "mtbf_hours", "failures"],
    ),
    ("model", "model_control", None, ["model"], ["completeness_by_rate", "completeness_observed"]),
    ("cohort", "cohorts", None, ["cohort"], ["n_failed"]),
    ("cohort", "life_fits", "distribution == 'weibull'", ["cohort"], ["shape", "b10"]),
    ("cohort", "inverse_fits", "method == 'least_squares'", ["cohort"], ["safety_factor"]),
    ("cohort", "spares_forecast", None, ["cohort"], ["stock"]),
    ("study", "structure_results", None, ["name"], ["mttf_hours"]),
    ("study", "inspection_results", None, ["name", "programme"], ["readiness"]),
)
_KEY = ["scope", "subject", "indicator"]
_CHANGES_SHOWN = 10


def headline_indicators(results: Mapping[str, pd.DataFrame], record: RunRecord) -> pd.DataFrame:
    rows = []
    for scope, table, condition, naming, indicators in _HEADLINES:
        frame = results[table]
        for row in (frame.query(condition) if condition else frame).to_dict("records"):
            subject = "/".join(row[column] for column in naming)
            rows += [
                (scope, subject, name, row[name]) for name in indicators if pd.notna(row[name])
            ]
    run_at = pd.Timestamp(record.started_at).tz_localize(None)
    found = pd.DataFrame(rows, columns=[*_KEY, "value"])
    return INDICATOR_HISTORY.frame(found.assign(run_id=record.run_id, run_at=run_at))


def main_changes(history: pd.DataFrame, current: pd.DataFrame) -> list[str]:
    """The indicators that moved most, for their size, since the last run in `history`."""
    if history.empty:
        return []
    before = history[history["run_id"] == history["run_id"].iloc[-1]]
    both = before.merge(current, on=_KEY, suffixes=("_was", ""))
    size = both[["value", "value_was"]].abs().max(axis=1)
    both["moved"] = (both["value"] - both["value_was"]).abs() / size
    return [
        f"{row['subject']}: {row['indicator']} {row['value_was']:.4g} → {row['value']:.4g}"
        for row in both[both["moved"] > 1e-3].nlargest(_CHANGES_SHOWN, "moved").to_dict("records")
    ]

"""Picks out a run's headline indicators, and says how they have moved since the run before."""

from collections.abc import Mapping

import pandas as pd
import pyarrow as pa

from ...schemas.results.records import INDICATOR_HISTORY
from ...warehouse.run_log import RunRecord

# By table: the scope, the columns that name the subject, the indicators, and which rows have them.
_HEADLINES: dict[str, tuple[str, list[str], list[str], dict[str, str]]] = {
    "model_readiness": (
        "model",
        ["model"],
        ["readiness", "mtbf_hours", "failures"],
        {"season": "all"},
    ),
    "model_control": ("model", ["model"], ["completeness_by_rate", "completeness_observed"], {}),
    "cohorts": ("cohort", ["cohort"], ["n_failed"], {}),
    "life_fits": ("cohort", ["cohort"], ["shape", "b10"], {"distribution": "weibull"}),
    "inverse_fits": ("cohort", ["cohort"], ["safety_factor"], {"method": "least_squares"}),
    "spares_forecast": ("cohort", ["cohort"], ["stock"], {}),
    "structure_results": ("study", ["name"], ["mttf_hours"], {}),
    "inspection_results": ("study", ["name", "programme"], ["readiness"], {}),
}
_KEY = ["scope", "subject", "indicator"]
_CHANGES_SHOWN = 10

Headline = tuple[str, str, str, float]


def _headlines_of(table_name: str, rows: pa.Table) -> list[Headline]:
    """The scope, subject, indicator and value of each headline in a result table."""
    scope, naming, indicators, chosen = _HEADLINES[table_name]
    return [
        (scope, "/".join(row[column] for column in naming), name, row[name])
        for row in rows.select([*naming, *indicators, *chosen]).to_pylist()
        if all(row[column] == value for column, value in chosen.items())
        for name in indicators
        if row[name] is not None
    ]


def headline_indicators(results: Mapping[str, pa.Table], record: RunRecord) -> pd.DataFrame:
    """This run's rows of `indicator_history`, from the result tables by name."""
    rows = [row for name in _HEADLINES for row in _headlines_of(name, results[name])]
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

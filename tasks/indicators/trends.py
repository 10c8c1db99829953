"""Whether failures come faster as machines age: their mean cumulative number, and trend tests."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ...messages import message
from ...models.limits import adjust_for_many_tests
from ...models.recurrence import failure_trends, mean_cumulative_failures
from ...schemas.results.readiness import CUMULATIVE_FAILURES, FAILURE_TRENDS
from ...schemas.settings import Settings
from .. import tables as t
from ..step import Inputs, Outputs, step

_FEWEST_FAILURES = 5


@step(
    "steps.find_trends",
    reads=[
        t.FLEET,
        t.TIMED_FAILURES,
        t.MACHINE_USAGE,
        t.EVENT_USAGE,
        t.MACHINE_UNITS,
        t.MODEL_UNITS,
        t.LOG_FACTS,
    ],
    writes=[CUMULATIVE_FAILURES, FAILURE_TRENDS],
)
def find_trends(tables: Inputs, settings: Settings) -> Outputs:
    machines = tables.frame(
        """
        SELECT machine_no, machine_id, model, unit, start_usage, end_usage,
            unit = (SELECT unit FROM model_units WHERE model = fleet.model) AS in_model_unit
        FROM fleet JOIN machine_units USING (machine_no) JOIN machine_usage USING (machine_no, unit)
        WHERE end_usage > start_usage AND (SELECT has_failure_log FROM log_facts)
        ORDER BY machine_no
        """
    ).set_index("machine_no")
    failures = tables.frame(
        """
        SELECT machine_no, model, least(greatest(usage, start_usage), end_usage) AS usage
        FROM timed_failures JOIN machine_units USING (machine_no)
        JOIN event_usage USING (row_key, unit)
        JOIN machine_usage USING (machine_no, unit)
        WHERE end_usage > start_usage ORDER BY ALL
        """
    )
    pooled = machines[machines["in_model_unit"].astype(bool)]
    pooled_failures = failures[failures["machine_no"].isin(pooled.index)]
    confidence = settings.confidence
    by_model = dict(list(pooled.groupby("model")))
    curves = [
        _cumulative(by_model[model], of_model, confidence)
        for model, of_model in pooled_failures.groupby("model")
    ]
    trends = (
        [
            _trends("model", "model", pooled, pooled_failures, confidence),
            _trends("machine", "machine_id", machines, failures, confidence),
        ]
        if len(pooled)
        else []
    )
    return {
        CUMULATIVE_FAILURES: pd.concat(curves) if curves else None,
        FAILURE_TRENDS: pd.concat(trends) if trends else None,
    }


def _cumulative(machines: pd.DataFrame, failures: pd.DataFrame, confidence: float) -> pd.DataFrame:
    curve = mean_cumulative_failures(
        failures["usage"],
        machines.index.get_indexer(pd.Index(failures["machine_no"])),
        machines["end_usage"],
        start=machines["start_usage"],
        confidence=confidence,
    )
    return pd.DataFrame(asdict(curve) | machines[["model", "unit"]].iloc[0].to_dict())


def _trends(
    scope: str, column: str, machines: pd.DataFrame, failures: pd.DataFrame, confidence: float
) -> pd.DataFrame:
    names, first, group = np.unique(machines[column], return_index=True, return_inverse=True)
    found = failure_trends(
        failures["usage"].to_numpy(float),
        machines.index.get_indexer(pd.Index(failures["machine_no"])),
        start=machines["start_usage"].to_numpy(float),
        end=machines["end_usage"].to_numpy(float),
        group=group,
        confidence=confidence,
    )
    enough = found.failures >= _FEWEST_FAILURES
    rows = pd.DataFrame(asdict(found)).where(pd.Series(enough), axis=0)
    rows["adjusted_p_value"] = adjust_for_many_tests(rows["p_value"])
    direction = np.where(rows.pop("quickens") > 0, "worsening", "improving")
    trend = np.where(rows["adjusted_p_value"] < 1 - confidence, direction, "none")
    return FAILURE_TRENDS.frame(
        rows.assign(
            scope=scope,
            name=names,
            model=machines["model"].to_numpy()[first],
            failures=found.failures,
            trend=pd.Series(trend).where(enough),
            status=np.where(enough, "ok", "too_few_failures"),
            note=pd.Series(
                message("indicators.trend_needs", count=_FEWEST_FAILURES), rows.index
            ).mask(enough),
        )
    )

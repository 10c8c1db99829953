"""Whether failures come faster as machines age: their mean cumulative number, and trend tests."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ...messages import message
from ...models.fleet.recurrence import Seasons, failure_trends, mean_cumulative_failures
from ...models.numerics.count_limits import adjust_for_many_tests
from ...schemas.results.readiness import CUMULATIVE_FAILURES, FAILURE_TRENDS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..prepare.merge.tables import FLEET
from ..prepare.usage.tables import MACHINE_UNITS, MODEL_UNITS
from ..prepare.windows.tables import WATCHED_FAILURES, WATCHED_SEASONS, WINDOWS
from ..tables import unmarked

_FEWEST_FAILURES = 5


@step(
    "steps.find_trends",
    reads=[
        FLEET,
        WATCHED_FAILURES,
        WINDOWS,
        WATCHED_SEASONS,
        MACHINE_UNITS,
        MODEL_UNITS,
    ],
    settings=["confidence"],
    writes=map(unmarked, [CUMULATIVE_FAILURES, FAILURE_TRENDS]),
)
def find_trends(tables: Inputs, settings: Settings) -> Outputs:
    """Tests each model and machine for a trend.

    Each window of a machine counts as a machine of its own.
    """
    tables.execute("trends.sql")
    machines = tables.frame("FROM spans ORDER BY span_no").set_index("span_no")
    failures = tables.frame("FROM span_failures ORDER BY ALL")
    seasons = tables.frame("FROM span_seasons ORDER BY ALL")
    pooled = machines[machines["in_model_unit"].astype(bool)]
    pooled_failures = failures[failures["span_no"].isin(pooled.index)]
    confidence = settings.confidence
    by_model = dict(list(pooled.groupby("model")))
    curves = [
        _cumulative(by_model[model], of_model, confidence)
        for model, of_model in pooled_failures.groupby("model")
    ]
    trends = (
        [
            _trends("model", "model", pooled, pooled_failures, seasons, confidence),
            _trends("machine", "machine_id", machines, failures, seasons, confidence),
        ]
        if len(pooled)
        else []
    )
    return {
        unmarked(CUMULATIVE_FAILURES): pd.concat(curves) if curves else None,
        unmarked(FAILURE_TRENDS): pd.concat(trends) if trends else None,
    }


def _cumulative(machines: pd.DataFrame, failures: pd.DataFrame, confidence: float) -> pd.DataFrame:
    curve = mean_cumulative_failures(
        failures["usage"],
        machines.index.get_indexer(pd.Index(failures["span_no"])),
        machines["end_usage"],
        start=machines["start_usage"],
        confidence=confidence,
    )
    return pd.DataFrame(asdict(curve) | machines[["model", "unit"]].iloc[0].to_dict())


def _trends(
    scope: str,
    column: str,
    machines: pd.DataFrame,
    failures: pd.DataFrame,
    seasons: pd.DataFrame,
    confidence: float,
) -> pd.DataFrame:
    seasons = seasons[seasons["span_no"].isin(machines.index)]
    names, first, group = np.unique(machines[column], return_index=True, return_inverse=True)
    found = failure_trends(
        failures["usage"].to_numpy(float),
        machines.index.get_indexer(pd.Index(failures["span_no"])),
        start=machines["start_usage"].to_numpy(float),
        end=machines["end_usage"].to_numpy(float),
        group=group,
        seasons=Seasons(
            machines.index.get_indexer(pd.Index(seasons["span_no"])),
            *(
                seasons[name].to_numpy()
                for name in ("year", "start_usage", "end_usage", "failures")
            ),
        ),
        confidence=confidence,
    )
    enough = found.failures >= _FEWEST_FAILURES
    rows = pd.DataFrame(asdict(found)).where(pd.Series(enough), axis=0)
    rows["adjusted_p_value"] = adjust_for_many_tests(rows["p_value"])
    direction = np.where(rows.pop("quickens") > 0, "worsening", "improving")
    trend = np.where(rows["adjusted_p_value"] < 1 - confidence, direction, "none")
    troubles = {
        "too_few_failures": (~enough, message("indicators.trend_needs", count=_FEWEST_FAILURES)),
        "few_seasons": (
            (rows.pop("seasons") == 2) & (trend != "none"),
            message("indicators.few_seasons"),
        ),
        "ok": (
            (rows.pop("p_value_in_like_seasons") < 1 - confidence)
            & (rows["p_value"] >= 1 - confidence),
            message("indicators.within_seasons_scatter"),
        ),
    }
    applies, notes = zip(*troubles.values(), strict=True)
    return FAILURE_TRENDS.frame(
        rows.assign(
            scope=scope,
            name=names,
            model=machines["model"].to_numpy()[first],
            failures=found.failures,
            trend=pd.Series(trend).where(enough),
            status=np.select(applies, list(troubles), "ok"),
            note=pd.Series(np.select(applies, notes, "")).replace("", None),
        )
    )

"""Sets each year's failures against what the cohorts' models expect of its usage."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ...models.decisions.renewal import failures_by
from ...models.fleet.years import recent_fall, year_ahead
from ...models.life.fit.cohort_model import ROUGH_SHAPES, WHOLE_LOG
from ...models.numerics.arrays import Floats
from ...schemas.results.cohort_survival import COHORT_MODELS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..estimate.fit_rows import Rows
from ..estimate.stored_model import model_of
from ..prepare.merge.tables import FLEET
from ..prepare.removals.tables import MACHINE_PARTS, PART_WINDOWS, REMOVALS
from ..prepare.usage.tables import MODEL_UNITS, TODAY, USAGE_PERIODS
from ..prepare.windows.tables import WATCHED_FAILURES, WINDOWS
from ..tables import RAISED_DOUBTS, unmarked
from .tables import FORECASTS, YEAR_EFFECTS

_YEARS = 10


@step(
    "steps.compare_years",
    reads=[
        *(FLEET, TODAY, MODEL_UNITS, USAGE_PERIODS, WINDOWS, WATCHED_FAILURES),
        *(MACHINE_PARTS, PART_WINDOWS, REMOVALS, unmarked(COHORT_MODELS), FORECASTS),
    ],
    writes=[YEAR_EFFECTS, RAISED_DOUBTS],
)
def compare_years(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("years.sql", years=_YEARS)
    series = tables.arrow("FROM series ORDER BY series_no").to_pylist()
    observed, expected = np.zeros((2, len(series), _YEARS))
    for number, year, failures in tables.rows("FROM yearly_failures"):
        observed[number, year] = failures
    spans = tables.execute("FROM yearly_spans ORDER BY series_no, year, start_usage").fetchnumpy()
    edges = np.searchsorted(spans.pop("series_no"), np.arange(len(series) + 1))
    of_model = defaultdict(list)
    for number, row in enumerate(series):
        own = {
            name: np.asarray(column)[edges[number] : edges[number + 1]]
            for name, column in spans.items()
        }
        expected[number] = _expected_by_year(row, **own)
        of_model[row["model"]].append(number)
    observed *= expected > 0
    expected *= (observed.sum(axis=1) / np.maximum(expected.sum(axis=1), 1e-300))[:, None]

    of_work = dict(tables.rows("FROM work_variation"))
    effects, doubts = [], []
    for model, numbers in of_model.items():
        others = [(observed[n], expected[n]) for n in numbers if not series[n]["cohort"]]
        share = recent_fall(observed[numbers].sum(axis=0), expected[numbers].sum(axis=0), *others)
        doubts += [{"code": "failures_fell", "model": model, "share": share}] if share else []
        if not (parts := [number for number in numbers if series[number]["cohort"]]):
            continue
        ahead, common = year_ahead(observed[parts], expected[parts])
        work = of_work.get(model, 0)
        for number, factor, variation in zip(parts, *ahead, strict=True):
            row = series[number]
            # A law that was fitted to the last year alone has followed the change already.
            factor = factor if row["period"] == WHOLE_LOG else 1
            found = factor, np.hypot(variation, work), np.hypot(common, work)
            effects.append((row["cohort"], model, *np.round(found, 6)))
    rows = pd.DataFrame(effects, columns=YEAR_EFFECTS.column_names)
    return {YEAR_EFFECTS: rows, RAISED_DOUBTS: doubts}


def _expected_by_year(
    series: Rows, year: np.ndarray, start_usage: Floats, end_usage: Floats, quantity: Floats
) -> Floats:
    """Up to a factor. With no firm law, or parts that are renewed on a plan, it goes by usage."""
    weights = end_usage - start_usage
    is_aged = series["policy"] == "none" and series["status"] not in ROUGH_SHAPES
    if is_aged and len(year) and series["period"] == WHOLE_LOG:
        ages = np.array([start_usage, end_usage]) + (series["usage_before_log"] or 0)
        if law := model_of(series).law(1.1 * ages.max()):
            is_as_old = series["repairs"] == "as_old"
            so_far = law.cumulative_hazard(ages) if is_as_old else failures_by(law, ages)
            by_age = np.maximum(so_far[1] - so_far[0], 0)
            weights = by_age if 0 < by_age.sum() < np.inf else weights
    return np.bincount(year, weights * quantity, _YEARS).astype(float)

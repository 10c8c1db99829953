"""Takes cohorts of given lives through the fits and the decisions, with no workspace."""

import pandas as pd

from fieldready.tasks.decide.demand import forecast_cohorts
from fieldready.tasks.decide.replacement import plan_cohorts
from fieldready.tasks.decide.spares import with_stock
from fieldready.tasks.decide.tables import YEAR_EFFECTS
from fieldready.tasks.estimate.fit_cohorts import fit_cohorts

DECIDING = ["horizon_days", "replace_every", "component_type", "part_cost", "failure_cost"]


def fit_and_decide(options, lives, intervals=None, *, confidence=0.95, service_level=0.9):
    """Every table by name. The decisions get nothing of the fits but `cohort_models`."""
    intervals = pd.DataFrame() if intervals is None else intervals
    modes = lives[["cohort", "failure_mode"]] if "failure_mode" in lives else None
    found = fit_cohorts(options, intervals, lives, modes=modes, confidence=confidence)
    deciding = options.astype({"cohort": "string"}).reindex(columns=["cohort", *DECIDING])
    models = found["cohort_models"].merge(deciding)
    found |= forecast_cohorts(models, lives, confidence=confidence)
    found |= plan_cohorts(models, lives, confidence=confidence)
    demand = found.pop("forecasts"), found.pop("failure_counts"), YEAR_EFFECTS.frame()
    return found | {"spares_forecast": with_stock(*demand, service_level, confidence)}

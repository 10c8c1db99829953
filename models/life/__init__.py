"""Life data: survival estimates, parametric fits, the inverse method, spares and replacement."""

from .failure_log import FailureLog
from .grouping import LifeTable, grouped_life_table, life_table
from .inverse import InverseFit, InverseFits, fit_inverse
from .limits import Estimate
from .load_strength import load_strength_reliability, required_safety_factor
from .mixture import MixtureFit, fit_mixture
from .parametric import LifeFit, fit_life
from .replacement import ReplacementPlan, plan_replacement
from .spares import SparesForecast, forecast_spares
from .survival import SurvivalCurve, survival_curve

__all__ = [
    "Estimate",
    "FailureLog",
    "InverseFit",
    "InverseFits",
    "LifeFit",
    "LifeTable",
    "MixtureFit",
    "ReplacementPlan",
    "SparesForecast",
    "SurvivalCurve",
    "fit_inverse",
    "fit_life",
    "fit_mixture",
    "forecast_spares",
    "grouped_life_table",
    "life_table",
    "load_strength_reliability",
    "plan_replacement",
    "required_safety_factor",
    "survival_curve",
]

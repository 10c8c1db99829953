"""Pure mathematics: arrays in, frozen dataclasses out. These names are the Python API."""

from .decisions.replacement import ReplacementPlan, plan_replacement
from .decisions.spares import SparesForecast, forecast_spares
from .failure_log import FailureLog
from .fleet.control import (
    ControlCoverage,
    control_coverage,
    least_completeness,
    longest_service_interval,
    shift_readiness,
)
from .fleet.readiness import Readiness, changing_flow_readiness, cycle_density, estimate_readiness
from .fleet.recurrence import CumulativeFailures, mean_cumulative_failures
from .life.compare.modes import ModeFit, ModeFits, fit_modes
from .life.curves.life_table import LifeTable, grouped_life_table, life_table
from .life.curves.survival import SurvivalCurve, survival_curve
from .life.fit.mixture import MixtureFit, fit_mixture
from .life.fit.parametric import LifeFit, fit_life
from .life.inverse.method import InverseFit, InverseFits, fit_inverse
from .life.laws.load_strength import load_strength_reliability, required_safety_factor
from .numerics.estimate import Estimate
from .studies import (
    Blocker,
    Check,
    Event,
    Fault,
    Function,
    FunctionGraph,
    Handler,
    Hazard,
    Inspection,
    Layout,
    MarkovChain,
    Module,
    Step,
    Structure,
    Transition,
    best_programme,
    rank_modules,
    simulate_inspections,
)

__all__ = [
    "Blocker",
    "Check",
    "ControlCoverage",
    "CumulativeFailures",
    "Estimate",
    "Event",
    "FailureLog",
    "Fault",
    "Function",
    "FunctionGraph",
    "Handler",
    "Hazard",
    "Inspection",
    "InverseFit",
    "InverseFits",
    "Layout",
    "LifeFit",
    "LifeTable",
    "MarkovChain",
    "MixtureFit",
    "ModeFit",
    "ModeFits",
    "Module",
    "Readiness",
    "ReplacementPlan",
    "SparesForecast",
    "Step",
    "Structure",
    "SurvivalCurve",
    "Transition",
    "best_programme",
    "changing_flow_readiness",
    "control_coverage",
    "cycle_density",
    "estimate_readiness",
    "fit_inverse",
    "fit_life",
    "fit_mixture",
    "fit_modes",
    "forecast_spares",
    "grouped_life_table",
    "least_completeness",
    "life_table",
    "load_strength_reliability",
    "longest_service_interval",
    "mean_cumulative_failures",
    "plan_replacement",
    "rank_modules",
    "required_safety_factor",
    "shift_readiness",
    "simulate_inspections",
    "survival_curve",
]

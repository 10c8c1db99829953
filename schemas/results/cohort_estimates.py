"""Result tables of what is estimated from each cohort's lives."""

from ..table import Table
from .cohort_decisions import GROUP_EFFECTS, REPLACEMENT_PLANS, SPARES_FORECAST
from .cohort_inverse import INVERSE_FITS, INVERSE_SENSITIVITY, INVERSE_VALLEY, SAFETY_FACTOR_CURVES
from .cohort_survival import LIFE_FITS, LIFE_TABLE, MIXTURE_FITS, PERCENT_LIVES, SURVIVAL_CURVES

COHORT_TABLES: tuple[Table, ...] = (
    LIFE_TABLE,
    SURVIVAL_CURVES,
    LIFE_FITS,
    MIXTURE_FITS,
    PERCENT_LIVES,
    INVERSE_FITS,
    INVERSE_VALLEY,
    INVERSE_SENSITIVITY,
    SAFETY_FACTOR_CURVES,
    SPARES_FORECAST,
    REPLACEMENT_PLANS,
)
TABLES: tuple[Table, ...] = (*COHORT_TABLES, GROUP_EFFECTS)

"""Result tables of the inverse method."""

from dataclasses import replace

from ..table import Column, Table, amount, share, status_and_note, with_limits
from .cohort_survival import COHORT, ESTIMATOR, FIT_TROUBLES, UNIT

_METHOD = Column(
    "method",
    "text",
    "Least squares on the life table, or maximum likelihood on the lives",
    True,
    choices=("least_squares", "likelihood"),
)
_CV = amount("cv", "V, the assumed coefficient of variation of load and strength; a ratio")
_SAFETY_FACTOR = amount("safety_factor", "K̄, mean strength over mean load; a ratio")
_OMEGA0 = amount("omega0", "ω₀, extreme loads per `unit`")
_PHI = amount("phi", "φ, root of the summed squared misses of the life table's reliabilities")

INVERSE_FITS = Table(
    "inverse_fits",
    "The load rate and safety factor that field failures imply. Both methods carry the profile "
    "likelihood's limits.",
    (
        COHORT,
        UNIT,
        _METHOD,
        Column("held", "text", "The parameter held fixed", choices=("omega0", "safety_factor")),
        *with_limits(_OMEGA0),
        *with_limits(amount("load_period", "T₀ = 1/ω₀, mean usage between loads, in `unit`")),
        *with_limits(_SAFETY_FACTOR),
        _CV,
        _PHI,
        Column("log_likelihood", "real", "Log-likelihood of the lives, with usage in `unit`"),
        *with_limits(amount("b10", "Usage by which 10% of parts fail, in `unit`")),
        amount("target_usage", "Usage that a redesigned part should reach, in `unit`"),
        share("target_reliability", "Share of parts that should reach it"),
        *with_limits(
            amount(
                "required_safety_factor",
                "K̄ that meets the target at this ω₀, a ratio; NULL for a part that wears out",
            )
        ),
        Column(
            "strength_increase",
            "real",
            "required_safety_factor / safety_factor − 1: 0.08 is 8% more mean strength",
        ),
        amount("design_safety_factor", "K̄ as designed; a ratio"),
        *with_limits(
            amount("load_ratio", "Design K̄ over field K̄: field loads over the assumed ones")
        ),
        ESTIMATOR,
        *status_and_note(*FIT_TROUBLES),
    ),
    key=("cohort", "method"),
    example_query="SELECT cohort, safety_factor, safety_factor_high, required_safety_factor, "
    "status, note FROM inverse_fits WHERE method = 'least_squares' ORDER BY cohort",
)

INVERSE_VALLEY = Table(
    "inverse_valley",
    "The best safety factor along the load rate. A flat valley means that the data cannot choose.",
    (
        COHORT,
        UNIT,
        _OMEGA0,
        amount("safety_factor", "K̄ with the least φ; a ratio. NULL where ω₀ is too low for any"),
        _PHI,
        amount("likelihood_safety_factor", "K̄ with the greatest likelihood; a ratio"),
        Column("log_likelihood", "real", "Profile log-likelihood, with usage in `unit`"),
    ),
    key=("cohort", "omega0"),
)

INVERSE_SENSITIVITY = Table(
    "inverse_sensitivity",
    "The safety factor under other coefficients of variation, which fit the data equally well.",
    (COHORT, _METHOD, _CV, *with_limits(_SAFETY_FACTOR)),
    key=("cohort", "method", "cv"),
)

SAFETY_FACTOR_CURVES = Table(
    "safety_factor_curves",
    "Reliability against usage for the fitted part and stronger ones, at the least-squares ω₀. "
    "A part that wears out has none.",
    (
        COHORT,
        UNIT,
        replace(_SAFETY_FACTOR, required=True),
        Column("is_fitted", "boolean", "Whether this is the part as it is in the field", True),
        amount("usage", "Age, in `unit`", required=True),
        share("reliability", "Share of parts that survive this age"),
    ),
    key=("cohort", "safety_factor", "usage"),
)

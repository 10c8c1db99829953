"""Result tables of observed and fitted reliability, and the columns that cohort tables share."""

from dataclasses import replace

from ..table import Column, Table, amount, count, share, status_and_note, text, with_limits

COHORT = text("cohort", "The cohort", required=True)
UNIT = text("unit", "The cohort's unit of usage")
FIT_TROUBLES = (
    "no_failures",
    "too_few_failures",
    "no_maximum",
    "weakly_identified",
    "poor_fit",
    "failed_on_arrival",
    "guessed_positions",
    "doubtful_ages",
    "not_fitted",
    "shape_unknown",
    "extrapolated",
)
RIVAL_LAWS = ("load_strength", "mixture", "competing_modes")  # as in models/life/laws/rivals.py


def distribution(meaning: str, *, required: bool = False, also: tuple[str, ...] = ()) -> Column:
    # The names in models/life/laws/distributions.py, which this layer cannot import.
    choices = "weibull", "lognormal", "exponential", *also
    return Column("distribution", "text", meaning, required, choices=choices)


ESTIMATOR = Column(
    "estimator",
    "text",
    "What the log left open, which decides the likelihood",
    choices=(
        "known_lives",
        "unknown_ages",
        "some_positions",
        "no_positions",
        "no_positions_or_ages",
    ),
)
REPAIRS = Column(
    "repairs",
    "text",
    "What a repair is taken to do to a part's age; NULL where none was repaired",
    choices=("as_new", "as_old"),
)
_OBSERVED = (
    Column(
        "estimator",
        "text",
        "How reliability was estimated",
        choices=("life_table", "kaplan_meier", "turnbull", "renewal"),
    ),
    amount(
        "given_usage",
        "Reliability is that of parts which reached this age, in `unit`; 0 unless late entry "
        "hides the young ages",
    ),
    *status_and_note("no_failures", "conditional", "cut_short"),
)

LIFE_TABLE = Table(
    "life_table",
    "Failures, suspensions and reliability by interval of usage.",
    (
        COHORT,
        UNIT,
        amount("usage_from", "Lower edge of the interval, in `unit`", required=True),
        amount("usage_to", "Upper edge, which belongs to the interval, in `unit`", required=True),
        count("failed", "Parts that failed, or were found failed, in the interval"),
        count("suspended", "Parts that left observation unfailed in it"),
        count("at_risk", "Parts under observation as it opens"),
        amount(
            "effective_at_risk",
            "at_risk less the weighted suspensions, parts; NULL for other estimators",
        ),
        *with_limits(share("reliability", "Share of parts that survive usage_to")),
        *_OBSERVED,
        share("leaving_share", "W: failed and suspended over at_risk; NULL for other estimators"),
        share("suspension_weight", "Θ: the weight of a suspension in effective_at_risk"),
    ),
    key=("cohort", "usage_from"),
    example_query="SELECT cohort, usage_to, failed, suspended, reliability FROM life_table "
    "ORDER BY cohort, usage_to",
)

SURVIVAL_CURVES = Table(
    "survival_curves",
    "Observed reliability after each failure and at the last usage seen, with pointwise limits.",
    (
        COHORT,
        UNIT,
        amount("usage", "Age, in `unit`", required=True),
        count("at_risk", "Parts under observation just before this age or interval"),
        *with_limits(share("reliability", "Share of parts that survive this age")),
        *_OBSERVED,
    ),
    key=("cohort", "usage"),
    example_query="SELECT cohort, min(usage) AS first_below_90 FROM survival_curves "
    "WHERE reliability < 0.9 AND given_usage = 0 GROUP BY cohort",
)

LIFE_FITS = Table(
    "life_fits",
    "Life distributions by maximum likelihood, with profile-likelihood limits.",
    (
        COHORT,
        UNIT,
        distribution("The life distribution", required=True),
        *with_limits(
            amount("shape", "Weibull shape (above 1 is wear-out), or lognormal σ; a ratio")
        ),
        *with_limits(
            amount("scale", "Weibull scale, lognormal median e^μ or exponential mean, in `unit`")
        ),
        *with_limits(amount("b10", "Usage by which 10% of parts fail, in `unit`")),
        Column("log_likelihood", "real", "Maximum of the log-likelihood, with usage in `unit`"),
        Column("aic", "real", "Akaike's information criterion; lower is better within a cohort"),
        Column("is_best", "boolean", "Whether this fit has the cohort's lowest AIC", True),
        count("failed_on_arrival", "Failures at usage 0, which the fit leaves out"),
        ESTIMATOR,
        REPAIRS,
        *status_and_note(*FIT_TROUBLES),
    ),
    key=("cohort", "distribution"),
    example_query="SELECT cohort, shape, b10, b10_low, b10_high, unit, status FROM life_fits "
    "WHERE distribution = 'weibull' ORDER BY cohort",
)

MIXTURE_FITS = Table(
    "mixture_fits",
    "Two Weibull populations, tried where one distribution fits poorly. `ok` means clearly better.",
    (
        COHORT,
        UNIT,
        *with_limits(share("early_share", "Share of parts in the population of smaller scale")),
        *with_limits(amount("early_shape", "Its Weibull shape; a ratio")),
        *with_limits(amount("early_scale", "Its Weibull scale, in `unit`")),
        *with_limits(share("late_share", "Share of parts in the other population")),
        *with_limits(amount("late_shape", "Its Weibull shape; a ratio")),
        *with_limits(amount("late_scale", "Its Weibull scale, in `unit`")),
        Column("log_likelihood", "real", "Maximum of the log-likelihood, with usage in `unit`"),
        Column("aic", "real", "Akaike's information criterion, to set against `life_fits`"),
        *status_and_note(
            "no_better", "too_few_failures", "weakly_identified", "poor_fit", "not_fitted"
        ),
    ),
    key=("cohort",),
)

COHORT_MODELS = Table(
    "cohort_models",
    "The one law that each cohort's percent lives, spares and replacement plan follow.",
    (
        COHORT,
        UNIT,
        distribution("The chosen law", also=RIVAL_LAWS),
        replace(
            distribution("The best single distribution: the chosen law, unless a rival beat it"),
            name="base_distribution",
        ),
        *with_limits(amount("shape", "Its shape, as in `life_fits`; a ratio")),
        amount("scale", "Its scale, as in `life_fits`, in `unit`"),
        Column(
            "shape_source",
            "text",
            "Whether the shape was fitted with the scale, set, or taken from the earlier years",
            choices=("fitted", "setting", "earlier_years"),
        ),
        text("rival_parameters", "The parameters of a rival that was chosen, by name, as JSON"),
        text("rival_edges", "Pairs of them, at the limits of each axis of uncertainty, as JSON"),
        Column(
            "period",
            "text",
            "What the law was fitted to: after a change, the last year or the parts fitted in it",
            choices=("whole_log", "last_year", "new_parts"),
        ),
        amount("earlier_shape", "With new_parts, the Weibull shape of the older parts; a ratio"),
        amount("earlier_scale", "Their Weibull scale, in `unit`"),
        ESTIMATOR,
        REPAIRS,
        Column("original_parts", "boolean", "The cohort's setting of that name, if it is set"),
        Column(
            "trusts_services",
            "boolean",
            "Whether a part fitted before the failure log is taken to have lasted until it opened",
        ),
        amount("usage_before_log", "Age assumed of machines that have no known age, in `unit`"),
        *status_and_note(*FIT_TROUBLES),
    ),
    key=("cohort",),
    example_query="SELECT cohort, distribution, shape, scale, unit, period, status "
    "FROM cohort_models ORDER BY cohort",
)

PERCENT_LIVES = Table(
    "percent_lives",
    "γ-percent lives: the usage that γ% of parts survive. The 90% life is B10.",
    (
        COHORT,
        UNIT,
        count("percent", "γ, the share of parts that survive, %", required=True),
        *with_limits(
            amount("observed_life", "From the survival curve, in `unit`; NULL beyond its reach")
        ),
        *with_limits(amount("fitted_life", "From the cohort's model, in `unit`")),
        distribution("The law of the cohort's model", also=RIVAL_LAWS),
        *status_and_note(*FIT_TROUBLES),
    ),
    key=("cohort", "percent"),
    example_query="SELECT cohort, observed_life, fitted_life, unit FROM percent_lives "
    "WHERE percent = 90 ORDER BY cohort",
)

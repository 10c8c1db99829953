"""Result tables of the decisions that rest on lives: spares, replacement and group effects."""

from ..table import Column, Table, amount, count, share, status_and_note, text, with_limits
from .cohort_survival import COHORT, FIT_TROUBLES, RIVAL_LAWS, UNIT, distribution

SPARES_FORECAST = Table(
    "spares_forecast",
    "Failures ahead, replacements that fail again included. The limits are for the count itself.",
    (
        COHORT,
        UNIT,
        amount("horizon", "Mean usage ahead of a part, in `unit`"),
        count("horizon_days", "How far ahead the forecast looks, days"),
        count("parts_in_service", "Parts now fitted"),
        distribution("The law of the cohort's model", also=RIVAL_LAWS),
        *with_limits(amount("expected_failures", "Failures expected over the horizon, parts")),
        amount("expected_planned", "Sound parts that will be replaced over the horizon, parts"),
        Column(
            "policy",
            "text",
            "When sound parts are replaced: by age, as sets by usage or calendar, or irregularly",
            choices=("none", "age", "usage", "calendar", "irregular"),
        ),
        amount(
            "replace_every", "Usage between planned replacements, as given or as logged, in `unit`"
        ),
        share("service_level", "Chance with which the stock should last"),
        count("stock", "Spares that cover the failures with that chance, parts"),
        text("component_type", "part; or assembly, whose failures are repairs and need no stock"),
        count(
            "used_last_year",
            "Parts replaced, or assemblies repaired, in the 365 days up to the day of the results",
        ),
        count("to_order", "stock and expected_planned, rounded up, parts. Order by stock_plan"),
        amount("unit_price", "Price of one part, in currency"),
        Column(
            "price_source",
            "text",
            "As it was given, or the median of the last five lines of this part alone",
            choices=("catalogue", "past_lines"),
        ),
        amount("order_cost", "to_order at that price, in currency"),
        text("currency", "That of the price, where it is known"),
        *status_and_note(*FIT_TROUBLES, "no_horizon"),
    ),
    key=("cohort",),
    example_query="SELECT cohort, expected_failures, stock, status FROM spares_forecast "
    "ORDER BY stock DESC NULLS LAST",
)

REPLACEMENT_PLANS = Table(
    "replacement_plans",
    "The age at which to replace a part that wears out, or why not to.",
    (
        COHORT,
        UNIT,
        distribution("The law of the cohort's model", also=RIVAL_LAWS),
        amount("part_cost", "Whole cost of a planned replacement, in your currency"),
        amount("failure_cost", "Whole cost of a failure, in your currency"),
        *with_limits(amount("replacement_age", "Age with the least long-run cost, in `unit`")),
        *with_limits(share("saving", "Share of the cost of running to failure that is saved")),
        amount("planned_cost_rate", "Cost of one position under the plan, currency per `unit`"),
        amount("unplanned_cost_rate", "Its cost when run to failure, currency per `unit`"),
        *status_and_note(*FIT_TROUBLES, "no_wear_out", "no_costs", "no_saving"),
        amount("fitting_cost", "Labour and stop within part_cost, where only a price was given"),
    ),
    key=("cohort",),
    example_query="SELECT cohort, replacement_age, unit, saving FROM replacement_plans "
    "WHERE replacement_age IS NOT NULL ORDER BY saving DESC",
)

GROUP_EFFECTS = Table(
    "group_effects",
    "Whether a group_by attribute, such as region, changes a component's life.",
    (
        text("family", "The component of a model, as model/component", required=True),
        text("model", "The machine model"),
        text("component", "The kind of part"),
        text("attribute", "The column of the machine register", required=True),
        text("level", "Its value", required=True),
        text("reference_level", "The level that it is compared with"),
        count("n_machines", "Machines at this level"),
        count("n_units", "Lives at this level"),
        count("n_failed", "Failures among them"),
        *with_limits(amount("life_ratio", "Life at this level over life at the reference level")),
        share("p_value", "Log-rank p against the reference level, allowing for shared machines"),
        share("adjusted_p_value", "p_value after Holm's allowance for the number of tests"),
        Column("flagged", "boolean", "Whether the difference stands after that allowance"),
        *status_and_note(
            "reference",
            "no_failures",
            "too_few_failures",
            "too_few_machines",
            "too_many_levels",
            "one_level",
            "not_fitted",
        ),
    ),
    key=("family", "attribute", "level"),
    example_query="SELECT family, attribute, level, reference_level, life_ratio, life_ratio_low, "
    "life_ratio_high FROM group_effects WHERE flagged ORDER BY life_ratio",
)

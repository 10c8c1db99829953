"""What the stock plan rests on: each part's use, its machines' pace, and its terms of supply."""

from ....schemas.table import amount, count, text
from ...tables import working

_FAMILY = text("family", "A component of a model, as model/component")

PART_USE = working(
    "part_use",
    "What the logs say of each component of each model",
    _FAMILY,
    text("logged_number", "The part number that its lines give"),
    count("positions", "On one machine, as listed or as seen"),
    amount("watched_hours", "Position-hours in which its breakdowns were being written down"),
    amount("pieces", "Replaced in those breakdowns"),
    amount("squares", "The sum of the squares of each breakdown's pieces"),
    amount("failed", "Parts that failed in them, replaced or repaired"),
    amount("sound", "Sound parts that came off beside those"),
    amount("planned_a_year", "Replaced on a plan, in the last two years"),
    amount("waited_days", "The sum of its n_waits waits for delivery"),
    amount("change_hours", "The usual time that it takes to change one, h"),
    amount("failure_hours", "The mean downtime of one failure, h"),
    amount("failure_spend", "The usual logged cost of one, in the currency of most costs"),
    text="model component component_type currency_paid",
    integer="listed_quantity used_last_year most_in_a_year n_waits",
    real="price_paid",
    boolean="has_quantities",
)
MODEL_PACE = working(
    "model_pace",
    "The work ahead of each model's machines in service, in each calendar month",
    amount("hours", "The sum of their hours"),
    amount("squares", "The sum of the squares of those"),
    text="model",
    integer="month",
)
LAST_YEAR = working(
    "last_year",
    "The money and the waiting of the last 365 days, with the count of all lines in each currency",
    text="currency",
    integer="n_costs",
    real="spent waiting_hours",
)
PART_TERMS = working(
    "part_terms",
    "Each component's number, price, lead time and stock, from wherever they are given",
    _FAMILY,
    text("part", "The first of the families that share its number. Those share the rest too"),
    amount("most", "The level before the season that the user has agreed to"),
    amount("planned_cost", "Whole cost of a planned change, as given or as worked out"),
    amount("fitting_cost", "What was added to the price for that"),
    amount("cost_of_failure", "Whole cost of a failure, as given or as worked out"),
    text="model component part_number order_unit currency price_source lead_source",
    real="unit_price lead_days on_hand on_order",
)
FARM_COSTS = working(
    "farm_costs",
    "One row: the farm's currency, and its costs as set or as assumed",
    text="currency",
    real="downtime_cost_per_hour delivery_cost labour_cost_per_hour",
)

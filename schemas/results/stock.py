"""Result tables of what to keep on the shelf, and what to order."""

from ..table import Column, Table, amount, count, status_and_note, text

STOCK_PLAN = Table(
    "stock_plan",
    "For each part: what to keep, what to have before the season, and what to order by when. "
    "Quantities are in order_unit.",
    (
        text("part", "Its name as model/component; the first, if models share it", required=True),
        text("part_number", "The supplier's number. Models that give the same one share the part"),
        text("component", "The kind of part", required=True),
        text("models", "The models that carry it, split by semicolons"),
        text("component_type", "part or consumable"),
        count("quantity", "Positions on one machine of the first model; NULL if nobody has said"),
        text("order_unit", "As given; else pcs, or fills of a consumable logged with no quantity"),
        count("lot_size", "How many a breakdown usually takes. The stock for them is in such lots"),
        count("keep", "To keep on the shelf or on order, reordering at each use"),
        count("before_season", "To have when the season opens, the planned changes included"),
        amount("on_hand", "On the shelf; NULL if nobody has said"),
        amount("on_order", "Ordered, and not yet delivered"),
        count("to_order", "before_season less on_hand and on_order; 0 while it is held back"),
        Column("order_by", "date", "Last day on which to order; NULL if there is nothing to order"),
        amount("order_cost", "to_order at unit_price, in currency"),
        count("held_back", "What would be ordered, were it not far above the part's own history"),
        amount("unit_price", "Price of one, in currency"),
        text("currency", "That of the price, where it is known"),
        Column(
            "price_source",
            "text",
            "A file's unit_price, an answer, the part_cost, or the median of the last five lines "
            "of this part alone",
            choices=("file", "answer", "part_cost", "past_lines"),
        ),
        amount("lead_days", "Time from order to delivery, days"),
        Column(
            "lead_source",
            "text",
            "A file, an answer, the settings, the logged waits, or none of those",
            choices=("file", "answer", "settings", "waits", "assumed"),
        ),
        amount("expected_use", "What breakdowns should take in the year ahead"),
        amount("planned_use", "What planned changes and services should take in it"),
        Column(
            "basis",
            "text",
            "What expected_use rests on: a cohort's model, or the part's rate drawn toward the "
            "farm's",
            choices=("life_model", "rate"),
        ),
        count("used_last_year", "Used in the 365 days up to the day of the results"),
        *status_and_note("held_back", "rough_forecast", "no_failure_log"),
        count("advised", "What the plan would order. An answer may set to_order otherwise"),
    ),
    key=("part",),
    example_query="SELECT part, part_number, keep, before_season, to_order, order_by, order_cost\n"
    "FROM stock_plan WHERE to_order > 0 ORDER BY order_cost DESC",
)

STOCK_SUMMARY = Table(
    "stock_summary",
    "The order in one row, with the costs that it was worked out from. Money is in currency.",
    (
        text("currency", "That of the settings, or else of most costs in the logs"),
        amount("order_cost", "The lines of stock_plan that are priced in this currency"),
        amount("parts_last_year", "Last year's use of the parts so priced, at the same prices"),
        Column("spent_last_year", "real", "All the logged costs of those 365 days"),
        amount("downtime_saved_hours", "Waiting that the order could save in a year, h"),
        amount("holding_cost", "What it costs to hold the order for a year"),
        amount("holding_rate", "That of the settings, raised as far as stock_budget needs"),
        amount("downtime_cost_per_hour", "As set, or as assumed"),
        amount("delivery_cost", "As set, or as assumed"),
        text("note", "What was assumed, and what the budget did"),
        amount("standing_cost", "The part of order_cost that brings the shelf up to keep"),
    ),
    example_query="SELECT order_cost, parts_last_year, currency FROM stock_summary",
)

TABLES = (STOCK_PLAN, STOCK_SUMMARY)

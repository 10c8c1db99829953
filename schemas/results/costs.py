"""Result tables of money, and of the work that is due."""

from ..table import Column, Table, amount, count, status_and_note, text
from .fleet import COMPONENT, COST, CURRENCY, MACHINE_ID, MODEL, SEASON

_MONEY = (
    COST,
    CURRENCY,
    amount("hours", "Operating time of the machines, h; NULL where none is logged"),
    Column("cost_per_hour", "real", "Cost over hours, in the seasons for which both are logged"),
    amount("downtime_hours", "Known time under repair or waiting in unplanned stops, h"),
    amount("downtime_cost", "That time at downtime_cost_per_hour, in the settings' currency"),
    text("note", "Each currency's sum, where there are several"),
)

MACHINE_COSTS = Table(
    "machine_costs",
    "What each machine's repairs and services cost: plain sums over every stop, watched or not.",
    (MACHINE_ID, MODEL, SEASON, *_MONEY),
    key=("machine_id", "season"),
    example_query=(
        "SELECT machine_id, cost, currency, cost_per_hour, downtime_cost\n"
        "FROM machine_costs WHERE season = 'all' ORDER BY cost DESC"
    ),
)

PART_USAGE = Table(
    "part_usage",
    "Parts used and their cost, as plain sums. A line's cost and a stop's downtime are shared "
    "equally among the parts that they name.",
    (
        MODEL,
        COMPONENT,
        SEASON,
        text("component_type", "part, assembly or consumable"),
        count("failed", "Parts taken off because they had failed"),
        count("planned", "Sound parts taken off, at a service or beside a failed one"),
        *_MONEY,
        text("part_number", "The number that its lines give"),
    ),
    key=("model", "component", "season"),
    example_query="SELECT model, component, failed, planned FROM part_usage WHERE season = 'all'",
)

WORK_DUE = Table(
    "work_due",
    "For each machine in service: its next service, and each component's next planned replacement "
    "and failures ahead.",
    (
        MACHINE_ID,
        MODEL,
        Column("kind", "text", "What the row is about", True, choices=("service", "component")),
        text("component", "The kind of part; NULL for the service"),
        text("cohort", "The cohort whose forecast the row is a part of"),
        text("unit", "Unit of the usage in this row"),
        amount("every", "Usage between such services or replacements, in unit"),
        amount(
            "due_at_usage", "The meter's reading at which it is due, in unit; NULL if none was read"
        ),
        Column("usage_left", "real", "Usage until then, in unit; negative if overdue"),
        Column(
            "due_on", "date", "The day, at the machine's usual seasonal pace, or when it passed"
        ),
        Column("is_overdue", "boolean", "Whether the machine has already run past it"),
        amount("expected_failures", "This machine's share of the cohort's forecast, parts"),
        *status_and_note("no_service_logged", "no_forecast", "rough_forecast"),
        text("service", "Which service is next, such as ТО-2, where the log tells them apart"),
        amount("expected_cost", "expected_failures at the whole cost of one, in currency"),
        text("currency", "That of expected_cost, where it is known"),
    ),
    example_query=(
        "SELECT machine_id, kind, component, due_on, usage_left FROM work_due\n"
        "WHERE due_on IS NOT NULL ORDER BY due_on LIMIT 10"
    ),
)

ACTIONS = Table(
    "actions",
    "Things to do, the most valuable first. The report and the terminal show the first five.",
    (
        count("rank", "Its place, from 1", required=True),
        Column(
            "kind",
            "text",
            "What is to be done or looked into",
            True,
            choices=(
                "worse_machine",
                "replacement",
                "overdue",
                "order",
                "repeated_failure",
                "worsening",
                "group_effect",
                "rejected_rows",
            ),
        ),
        text("subject", "The foremost machine, model or cohort concerned; NULL for the whole log"),
        Column("at_stake", "real", "What doing it could save in a year, in currency, if known"),
        text("currency", "That of at_stake, where it is known"),
        amount("downtime_hours", "Downtime that it could save in a year, h"),
        text("headline", "What to do, in words", required=True),
        text("evidence", "Why", required=True),
    ),
    key=("rank",),
    example_query="SELECT headline, at_stake, currency FROM actions ORDER BY rank",
)

TABLES = (MACHINE_COSTS, PART_USAGE, WORK_DUE, ACTIONS)

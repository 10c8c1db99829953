"""The kinds of input. A blank optional cell is read as NULL; defaults are applied later.

A row is rejected at its first bad column, or else at the first of its table's rules that it breaks.
Only the columns that `costs_the_row` names can do that: any other bad cell is left unknown.
"""

from typing import Any

from .table import Column, RowRule, Table, amount, count, reject_if, text

UNITS = ("h", "ha", "km", "days")
WORK_COLUMNS = {"h": "hours", "ha": "area_ha", "km": "distance_km"}
METER_COLUMNS = {"h": "hour_meter", "ha": "area_meter", "km": "odometer"}
START_COLUMNS = {unit: f"{meter}_from" for unit, meter in METER_COLUMNS.items()}
USAGE_LOG_COLUMNS = (*WORK_COLUMNS.values(), *METER_COLUMNS.values())
HOURS_A_DAY = 24
EXAMPLES_MARK = "fieldready:examples"  # the first cell of the templates' sheet that is not data
EVENT_KINDS = ("failures", "maintenance", "histories")

_MACHINE_ID = text("machine_id", "The machine's name or inventory number", required=True)
_READINGS = (
    amount("hour_meter", "Reading of the hour meter, h"),
    amount("area_meter", "Reading of the area meter, ha"),
    amount("odometer", "Reading of the odometer, km"),
)
_POSITION = text("position", "Which of the component's positions, if known")
_COHORT = text("cohort", "Name of the cohort; if blank, the file's name")
_RECORD_ID = text("record_id", "Work order number; a machine's rows that share one are one stop")
_COST = (
    Column("cost", "real", "Cost of this row, in `currency`; a credit is negative"),
    text("currency", "Such as UAH or USD; if blank, the sign written with the cost"),
)
_TEXT = (
    text("note", "Free text. Several columns of it are joined with a vertical bar"),
    text("work_type", "The type of work in the log's own words, such as Preventive or PM01"),
)
_FAILURE_MODE = text(
    "failure_mode", "How the part failed, in your own words, such as wear or fracture"
)
_PART_NUMBER = text("part_number", "The maker's or supplier's number, which tells parts apart")
_UNIT = text("unit", "Unit of usage, such as h, ha, km, days or cycles")
_SUPPLY = (
    text("part_number", "The supplier's number. Models that give the same one share the part"),
    amount("unit_price", "Price of one, in `currency`"),
    amount("lead_days", "Time from order to delivery, days"),
    text("order_unit", "What it is bought by, such as l or kg; pieces if blank"),
    text("currency", "That of unit_price; if blank, its sign, or else the farm's"),
)


def _quantity(meaning: str) -> Column:
    return Column("quantity", "integer", f"{meaning}; 1 if blank", minimum=1, maximum=100_000)


MACHINES = Table(
    "machines",
    "The register of machines. Further columns, such as region or soil, are kept for group_by.",
    (
        _MACHINE_ID,
        text("model", "The machine's model; unknown if blank"),
        Column("commissioned_on", "date", "Day on which it entered service"),
        Column("retired_on", "date", "Its last day in service"),
        text("aliases", "Other names for it in the logs, split by semicolons"),
    ),
    rules=(reject_if("retired_on", "before", "commissioned_on"),),
)

COMPONENTS = Table(
    "components",
    "What each model is made of.",
    (
        text("model", "The machine model", required=True),
        text("component", "The kind of part", required=True),
        _quantity("Positions on one machine"),
        Column("life_unit", "text", "Usage that wears it; h if blank", choices=UNITS),
        text("subsystem", "The assembly that it belongs to"),
        Column("monitored", "boolean", "Whether the built-in control watches it"),
        text("ambiguity_group", "Shared by components that the control cannot tell apart"),
        amount("mtbf_hours", "Catalogue mean time between failures of one part, h"),
        amount("design_safety_factor", "Mean strength over mean load, as designed"),
        amount(
            "part_cost", "Whole cost of a planned change, with labour and stop, in your currency"
        ),
        amount("failure_cost", "Whole cost of one failure, the part included, in your currency"),
        text("aliases", "Other words for it in the logs, split by semicolons"),
        amount("replace_every", "Usage at which it is replaced on a plan, in life_unit"),
        Column(
            "component_type",
            "text",
            "An assembly is repaired in place and gets no spares; a consumable is stocked, but has "
            "no life. A part if blank",
            choices=("part", "assembly", "consumable"),
        ),
        *_SUPPLY,
    ),
)

STOCK = Table(
    "stock",
    "What is on the shelf or on order, or a list of prices. A row needs a part_number or a "
    "component.",
    (
        _SUPPLY[0],
        text("component", "The part's name, as in the components or the logs"),
        amount("on_hand", "On the shelf, in order_unit"),
        amount("on_order", "Ordered and not yet delivered, in order_unit"),
        text("model", "The machine model, where the name alone could mean several parts"),
        *_SUPPLY[1:],
    ),
)


def _too_long_for_period(rows: Any) -> Any:
    days = (rows["date"] - rows["date_from"]).dt.days + 1
    return rows["hours"] > HOURS_A_DAY * days


def _too_long_for_a_day(rows: Any) -> Any:
    """Marks the rows of over 24 h. If the median row is one too, they are totals of periods."""
    hours = rows["hours"].where(rows["date_from"].isna()) if "date_from" in rows else rows["hours"]
    too_long = hours > HOURS_A_DAY
    return too_long & (too_long.any() and hours.median() <= HOURS_A_DAY)


OPERATIONS = Table(
    "operations",
    "Usage: work done, meter readings at the end of the day, or both.",
    (
        _MACHINE_ID,
        Column("date", "date", "Day of the work or reading, or the period's last day", True),
        Column("date_from", "date", "First day, where the work covers several"),
        amount("hours", "Operating time, h"),
        amount("area_ha", "Area worked, ha"),
        amount("distance_km", "Distance covered, km"),
        *_READINGS,
        *(
            amount(start, f"Reading before the work, {unit}; with the one after, it gives the work")
            for unit, start in START_COLUMNS.items()
        ),
    ),
    rules=(
        reject_if("date_from", "after", "date"),
        RowRule("too_long_for_period", ("hours", "date_from", "date"), _too_long_for_period),
        RowRule(
            "too_long_for_a_day", ("hours",), _too_long_for_a_day, optional_columns=("date_from",)
        ),
    ),
)

FAILURES = Table(
    "failures",
    "Unplanned stops. One stop may take several rows.",
    (
        _MACHINE_ID,
        Column("date", "date", "Day of the failure", True),
        _RECORD_ID,
        text("component", "What failed; if blank, the stop counts against the machine only"),
        _POSITION,
        _quantity("Parts taken off"),
        count("failed_quantity", "How many of those had failed; all, if blank"),
        *_READINGS,
        Column(
            "cause",
            "text",
            "Something broke (technical, if blank) or the process stopped (technological)",
            choices=("technical", "technological"),
        ),
        Column(
            "action",
            "text",
            "What was done; if blank, replaced, or adjusted for a technological stop",
            choices=("replaced", "repaired", "adjusted"),
        ),
        Column(
            "detected_by", "text", "Who found it", choices=("onboard", "operator", "inspection")
        ),
        amount("repair_hours", "Time under repair, h; if blank, ended_at less started_at"),
        Column("started_at", "timestamp", "When the repair began"),
        Column("ended_at", "timestamp", "When it ended; blank for an open order"),
        amount("waiting_hours", "Time spent waiting for parts or people, h"),
        count("units_checked", "Replaceable units pulled to find the fault"),
        *_TEXT,
        *_COST,
        _FAILURE_MODE,
        _PART_NUMBER,
    ),
    rules=(
        reject_if("ended_at", "before", "started_at"),
        reject_if("failed_quantity", "above", "quantity"),
    ),
)

MAINTENANCE = Table(
    "maintenance",
    "Planned services. A row that names a component is a planned replacement.",
    (
        _MACHINE_ID,
        Column("date", "date", "Day of the service", True),
        amount("duration_hours", "Time out of work, h"),
        *_READINGS,
        text("component", "What was replaced before it failed"),
        _POSITION,
        _quantity("Parts replaced"),
        _RECORD_ID,
        Column("started_at", "timestamp", "When the service began"),
        Column("ended_at", "timestamp", "When it ended"),
        *_TEXT,
        *_COST,
        _PART_NUMBER,
    ),
    rules=(reject_if("ended_at", "before", "started_at"),),
)

HISTORIES = Table(
    "histories",
    "Repeated failures of machines by their age, where no dates were kept.",
    (
        _MACHINE_ID,
        amount("usage", "The machine's age, in `unit`", required=True),
        Column("failed", "boolean", "True for a failure; false for the end of its log", True),
        _UNIT,
        amount("repair_hours", "Time under repair, h"),
    ),
)

LIFETIMES = Table(
    "lifetimes",
    "Lives that are already worked out, one part (or `count` alike) a row.",
    (
        amount("usage", "Age at failure or at the end of observation, in `unit`", required=True),
        Column("failed", "boolean", "Whether the life ended in failure", True),
        _COHORT,
        _UNIT,
        count("count", "Parts that this row stands for; 1 if blank"),
        amount("entry", "Age when observation began, in `unit`; 0 if blank"),
        amount("usage_to", "Given where the part failed between usage and usage_to, in `unit`"),
        text("machine_id", "The machine that carried it; parts that share one are not independent"),
        _FAILURE_MODE,
    ),
    rules=(
        reject_if("entry", "above", "usage"),
        reject_if("usage_to", "below", "usage"),
        RowRule(
            "interval_without_failure",
            ("usage_to", "usage", "failed"),
            lambda rows: (rows["usage_to"] > rows["usage"]) & ~rows["failed"],
        ),
    ),
)

LIFE_INTERVALS = Table(
    "life_intervals",
    "Lives counted in intervals of usage.",
    (
        amount("usage_from", "Lower edge of the interval, in `unit`", required=True),
        amount("usage_to", "Upper edge of the interval, in `unit`", required=True),
        count("failed", "Parts that failed in the interval", required=True),
        count("suspended", "Parts that left observation unfailed in it", required=True),
        _COHORT,
        _UNIT,
    ),
    rules=(reject_if("usage_to", "not_above", "usage_from"),),
)

INPUTS = {
    table.name: table
    for table in (
        MACHINES,
        COMPONENTS,
        OPERATIONS,
        FAILURES,
        MAINTENANCE,
        LIFETIMES,
        LIFE_INTERVALS,
        HISTORIES,
        STOCK,
    )
}

# The optional columns without which a row would mislead. The list is closed: were a new column on
# it, an old file that has a column of that name for its own ends would lose rows.
_STRICT_COLUMNS = {
    "machines": ("commissioned_on", "retired_on"),
    "components": (
        *("quantity", "life_unit", "monitored", "mtbf_hours", "design_safety_factor"),
        *("part_cost", "failure_cost"),
    ),
    "operations": ("date_from", *USAGE_LOG_COLUMNS),
    "lifetimes": ("unit", "count", "entry", "usage_to"),
    "life_intervals": ("unit",),
    "histories": ("unit",),
}


def costs_the_row(kind: str, column: Column) -> bool:
    """Whether a bad cell in this column rejects its row."""
    return column.required or column.name in _STRICT_COLUMNS.get(kind, ())


_TYPED_READINGS = tuple(
    text(f"{meter}_typed", "The reading as it was typed, if its unit was converted")
    for meter in METER_COLUMNS.values()
)
_EVENT_FACTS = (
    Column("kind_is_set", "boolean", "Whether the settings gave the sheet's kind", True),
    Column("day_is_unknown", "boolean", "Only the month was given; date is its 15th", True),
    Column("quantity_is_unread", "boolean", "Its quantity cell could not be read"),
    text("line_type", "part, labour or supplies, on a line of a work order"),
    text("parts_used", "The cell that lists the parts used, which is in `note` too"),
    Column("other_cells", "integer", "A hash of the row's cells that no column holds"),
    *_TYPED_READINGS,
)
_READER_FACTS = {
    "machines": (text("attributes", "The further columns, as a JSON object"),),
    "operations": (
        *_TYPED_READINGS,
        text("work_id", "Names a stretch of work that a terminal may export again"),
    ),
    "failures": _EVENT_FACTS,
    "maintenance": _EVENT_FACTS,
}
# What the reader hands on: each kind's columns, and facts that no file has a column for.
LINE_TABLES = {
    kind: Table(kind, table.meaning, table.columns + _READER_FACTS.get(kind, ()))
    for kind, table in INPUTS.items()
}

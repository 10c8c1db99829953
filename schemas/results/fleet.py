"""Result tables of the fleet itself: its machines, stops, windows, cohorts and lives."""

from ..table import Column, Table, amount, count, text

MODEL = text("model", "The machine model", required=True)
MACHINE_ID = text("machine_id", "The machine", required=True)
COMPONENT = text("component", "The kind of part", required=True)
SEASON = text("season", "Such as 2025 or 2025/26; all pools the seasons", required=True)
MACHINE_UNIT = text("unit", "Unit of usage: h where hours are logged, else ha, km or days")
_COHORT = text("cohort", "Name of the cohort", required=True)

MACHINES = Table(
    "machines",
    "Every machine in the register or the logs, and the span of its usage log.",
    (
        MACHINE_ID,
        MODEL,
        Column("commissioned_on", "date", "Day on which it entered service"),
        Column("retired_on", "date", "Its last day in service"),
        text("attributes", "The register's other columns, as a JSON object"),
        MACHINE_UNIT,
        Column("logged_from", "date", "First day of its usage log"),
        Column("logged_to", "date", "Last day of its usage log"),
        amount("start_usage", "Its age on logged_from, in unit"),
        amount("end_usage", "Its age on logged_to, in unit"),
        Column("is_listed", "boolean", "Whether it has a row in the register"),
        Column("has_meter", "boolean", "Whether those ages rest on a reading of its meter"),
    ),
    key=("machine_id",),
)

COST = Column("cost", "real", "Sum of the lines' costs, in currency; NULL if they are in several")
CURRENCY = text("currency", "That of the cost, where the lines give one")

STOPS = Table(
    "stops",
    "Each time that a machine was out of work, planned or not, made of one or more lines.",
    (
        MACHINE_ID,
        count("stop", "Number of the stop within its machine, in order of time", required=True),
        MODEL,
        Column("date", "date", "Day on which it began; NULL in an undated history"),
        Column(
            "day_is_unknown", "boolean", "True if the log gives only the month, and date is a guess"
        ),
        text("season", "The season of that day"),
        Column("planned", "boolean", "True for a service; false if any line is a failure", True),
        text("cause", "technical or technological; NULL for a service"),
        text("record_id", "Its work order"),
        MACHINE_UNIT,
        amount("usage", "The machine's age then, in unit; NULL outside its usage log"),
        amount("downtime_hours", "Time out of work, counted once, h; NULL if unknown"),
        amount("waiting_hours", "Logged waiting for parts or people, h"),
        COST,
        CURRENCY,
        Column("is_watched", "boolean", "Whether it counts in rates and readiness", True),
        count("n_lines", "Rows of the logs that make it up", required=True),
        text("source_file", "File under logs/ that holds its first line"),
        text("source_sheet", "That line's sheet"),
        count("source_row", "That line's number, as an editor shows it"),
    ),
    key=("machine_id", "stop"),
    example_query=(
        "SELECT machine_id, date, downtime_hours, source_file, source_row\n"
        "FROM stops WHERE NOT planned ORDER BY downtime_hours DESC LIMIT 10"
    ),
)

OBSERVATION_WINDOWS = Table(
    "observation_windows",
    "The spans in which both a machine's usage and its failures were being written down.",
    (
        MACHINE_ID,
        count("window", "Number of the window within its machine", required=True),
        Column("from_date", "date", "Its first day; NULL in an undated history"),
        Column("to_date", "date", "Its last day"),
        MACHINE_UNIT,
        amount("usage", "Work done in it, in unit"),
        amount("start_usage", "The machine's age at its start, in unit"),
        amount("end_usage", "The machine's age at its end, in unit"),
        Column(
            "basis",
            "text",
            "What bounds it: the whole log of operations, of readings at stops, or of calendar "
            "days; or a shorter span from the settings, or inferred",
            True,
            choices=("operations", "readings", "calendar", "settings", "inferred"),
        ),
    ),
    key=("machine_id", "window"),
    example_query="SELECT machine_id, from_date, to_date, usage, basis FROM observation_windows",
)

COHORTS = Table(
    "cohorts",
    "Parts that are fitted together: one component of one model, or a file of lives.",
    (
        _COHORT,
        text("model", "The machine model; NULL for lives that were given as such"),
        text("component", "The kind of part; NULL for lives that were given as such"),
        text("unit", "Unit of this cohort's usage in every table; NULL if the file gave none"),
        count("n_units", "Lives, failed or not"),
        count("n_failed", "Lives that ended in failure"),
        count("n_machines", "Machines that carried them"),
        count("n_guessed", "Failures with no position, for which the oldest part was taken"),
        amount("total_usage", "Usage observed over all lives, in unit"),
        text("note", "What was assumed in building the lives, where it may bias the estimates"),
    ),
    key=("cohort",),
    example_query="SELECT cohort, n_failed, n_units FROM cohorts ORDER BY n_failed DESC",
)

LIVES = Table(
    "lives",
    "Each part's life, or count lives that are alike. Usage is in the cohort's unit.",
    (
        _COHORT,
        count("life", "Number of the life within its cohort", required=True),
        text("machine_id", "The machine that carried the part"),
        text("position", "Its position, where the log names it"),
        amount("usage", "Age at failure or suspension, in the cohort's unit", required=True),
        amount("usage_to", "Given where it failed between usage and usage_to, in the same unit"),
        Column("failed", "boolean", "Whether the life ended in failure", True),
        amount("entry", "Age when observation began, in the cohort's unit", required=True),
        count("count", "Parts that this row stands for", required=True),
        Column(
            "ending",
            "text",
            "How it ended: failure, planned replacement, still in_service, or otherwise suspended",
            choices=("failure", "planned", "in_service", "suspended"),
        ),
        Column("ended_on", "date", "Day of the failure or planned replacement"),
        Column("position_guessed", "boolean", "Whether the oldest part was taken for want of one"),
        text("source_file", "File under logs/ that holds the row which ended the life"),
        text("source_sheet", "That row's sheet"),
        count("source_row", "That row's number, as an editor shows it"),
        text("failure_mode", "How it failed, where the log says"),
    ),
    key=("cohort", "life"),
    example_query=(
        "SELECT cohort, machine_id, usage, source_file, source_row\n"
        "FROM lives WHERE failed ORDER BY usage LIMIT 10"
    ),
)

TABLES = (MACHINES, STOPS, OBSERVATION_WINDOWS, COHORTS, LIVES)

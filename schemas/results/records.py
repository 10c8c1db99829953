"""Result tables of the runs themselves: what was read, set aside, assumed and published."""

from dataclasses import replace

from ..table import Column, Table, count, text

_FILE = text("file", "Path under logs/")
_SHEET = text("sheet", "Sheet of a workbook")
_ROW_NUMBER = count("row_number", "Row or line, as an editor shows it")
_RUN_ID = text("run_id", "The run; ids sort by time", required=True)
ROW_COUNTS = (
    count("rows_read", "Rows of data: accepted + rejected + duplicate + filtered"),
    count("rows_accepted", "Rows that the results rest on"),
    count("rows_rejected", "Rows set aside in rejected_rows"),
    count("rows_duplicate", "Rows that count once, elsewhere"),
    count("rows_filtered", "Totals, rows left out by a where setting, and rows after as_of"),
)

RUNS = Table(
    "runs",
    "The runs that are kept. The one with is_current made these results.",
    (
        _RUN_ID,
        Column("is_current", "boolean", "Whether this run made these results"),
        Column("started_at", "timestamp", "When it began, UTC"),
        Column("finished_at", "timestamp", "When its results were complete, UTC"),
        text("trigger", "What started it: command, nightly or new_data"),
        text("outcome", "published or failed"),
        text("error", "Why it failed"),
        text("warnings", "What it noticed at the time, such as a file that had lost rows"),
        Column("as_of", "date", "The last day that it counted, if it was a back-test"),
        text("product_version", "Version of fieldready", required=True),
        count("format_version", "Version of the workspace's format"),
        text("settings", "The settings with their defaults, as JSON, without the webhook"),
        text("settings_sha256", "SHA-256 of that JSON"),
        count("files", "Files under logs/ that it considered"),
        count("files_parsed", "Those that it had to parse, being new or changed"),
        count("files_rejected", "Those that were unreadable, wholly or in a sheet"),
        *ROW_COUNTS,
        count("cohorts", "Cohorts in its results"),
        count("cohorts_fitted", "Those that it had to fit, being new or changed"),
    ),
    key=("run_id",),
)

SOURCE_FILES = Table(
    "source_files",
    "Each file under logs/, or each sheet of it, and what became of its rows.",
    (
        replace(_FILE, required=True),
        _SHEET,
        text("kind", "The kind of input that it holds"),
        text("sha256", "SHA-256 of the version that counts"),
        *ROW_COUNTS,
        Column(
            "status",
            "text",
            "stale: the file is unreadable or still arriving, and its last good version counts",
            choices=("ok", "stale", "rejected", "skipped"),
        ),
        text("note", "The cause and the remedy"),
    ),
    example_query="SELECT file, kind, rows_read, rows_rejected, status FROM source_files",
)

REJECTED_ROWS = Table(
    "rejected_rows",
    "Rows that were set aside. Fix the file, and the next run takes them in.",
    (
        replace(_FILE, required=True),
        _SHEET,
        _ROW_NUMBER,
        text("column_name", "The column at fault"),
        text("value", "What it held"),
        text("reason", "The cause and the remedy"),
    ),
    example_query="SELECT file, row_number, column_name, value, reason FROM rejected_rows",
)

NOTICES = Table(
    "notices",
    "Corrections, suspect rows, some assumptions, and what further data would give more.",
    (
        Column(
            "level",
            "text",
            "A warning may change a result; info says how the data were taken; advice, what to add",
            choices=("warning", "info", "advice"),
        ),
        text("code", "The kind of notice", required=True),
        text("subject", "The machine, model, cohort, column or study concerned"),
        _FILE,
        _SHEET,
        _ROW_NUMBER,
        text("message", "The cause and the remedy", required=True),
    ),
    example_query="SELECT code, count(*) FROM notices WHERE level = 'warning' GROUP BY code",
)

INDICATOR_HISTORY = Table(
    "indicator_history",
    "Headline indicators of each run that is kept, other than back-tests.",
    (
        _RUN_ID,
        Column("run_at", "timestamp", "When the run began, UTC"),
        text("scope", "What subject names: model, cohort or study"),
        text("subject", "Its name"),
        text("indicator", "The column that the value comes from, such as readiness or b10"),
        Column("value", "real", "The value over all seasons, in that column's unit"),
    ),
    example_query=(
        "SELECT subject, indicator, arg_max(value, run_at) AS latest,\n"
        "  arg_max(value, run_at) FILTER (run_at < current_date - 7) AS a_week_ago\n"
        "FROM indicator_history GROUP BY ALL"
    ),
)

TABLES = (RUNS, SOURCE_FILES, REJECTED_ROWS, NOTICES, INDICATOR_HISTORY)

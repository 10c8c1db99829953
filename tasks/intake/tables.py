"""What `read_logs` hands on: the sheets that count, and their rows."""

from ...schemas.inputs import INPUTS, LINE_TABLES
from ...schemas.table import Column
from ..tables import ROW_KEY, working

SHEETS = working(
    "sheets",
    "Each sheet or file that counts, in order of name. Those of one `book` have the same headers",
    integer="sheet_no sheet_id rows_parsed rows_rejected rows_filtered",
    text="file sheet kind sha256 default_cohort status note book",
    boolean="at_fault is_ukrainian",
)
# The part of `sheets` that stays the same when a file's cells are edited.
SHEET_NAMES = SHEETS.only("sheet_no", "file", "sheet", "kind", "default_cohort", "book")
LINES = {
    kind: working(f"{kind}_lines", f"The typed rows of {kind}", ROW_KEY, *LINE_TABLES[kind].columns)
    for kind in INPUTS
}
UNREAD_ROWS = working(
    "unread_rows",
    "Rows that were rejected for their own cells",
    integer="sheet_no row_number",
    text="column_name value reason",
)
CUTOFF = working("cutoff", "One row", Column("as_of", "date", "Last day of a back-test"))
ANSWERS = working(
    "answers",
    "The user's answers, but for those about how a table is read",
    text="kind choice",
    texts="about",
)
# These stand apart, so that the answer about a price does not merge the logs again.
JOIN_ANSWERS = working(
    "join_answers", "Those answers that say what a row belongs to", *ANSWERS.columns
)
MACHINE_LABELS = working(
    "machine_labels",
    "Each other name, or model, that the rows of a book give beside a machine",
    text="machine_id label book",
    boolean="is_model",
    integer="n_rows",
)
ANSWERED = working("answered", "Every question that has an answer", text="question_id")
UNSURE_SHEETS = working(
    "unsure_sheets",
    "The doubt that each open guess about a sheet raises, and the share of its rows concerned",
    integer="sheet_no",
    text="code",
    real="share",
)

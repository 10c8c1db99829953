"""Result tables of what was decided about the input, and of what is still to be asked."""

from typing import get_args

from ..questions import QUESTION_KINDS, DecidedBy, Expected
from ..table import Column, Table, amount, count, text

READING_DECISIONS = Table(
    "reading_decisions",
    "Each choice in the plan of a table, and each joining of names, with what decided it.",
    (
        text("source", "The file's path under logs/, or the sort of name", required=True),
        text(
            "key", "A key of [[sources]], such as columns.date; or a name as written", required=True
        ),
        text("value", "What was chosen"),
        Column("decided_by", "text", "What decided it", True, choices=get_args(DecidedBy)),
        Column("alternatives", "texts", "What else it could be, the likeliest first"),
        text("sheet", "Sheet of a workbook"),
        count("table_number", "Which of the sheet's tables, if it has several"),
    ),
    example_query="SELECT source, key, value FROM reading_decisions WHERE decided_by = 'cells'",
)

QUESTIONS = Table(
    "questions",
    "The open questions, which `fieldready answer` settles.",
    (
        text("question_id", "The same from run to run", required=True),
        Column("kind", "text", "The sort of question", True, choices=QUESTION_KINDS),
        text("source_file", "Path under logs/ of the first file that it is about"),
        Column("about", "texts", "What it is about, as its kind says"),
        Column(
            "choices", "texts", "The answers that it takes; empty for a number, a date or a name"
        ),
        text(
            "assumed", "The choice that holds meanwhile; NULL where the table waits for its answer"
        ),
        text("text", "The question in words", required=True),
        count("rank", "1 for the weightiest", required=True),
        amount("rows_at_stake", "Rows that it bears on, weighted by how much it could change"),
        Column(
            "expects", "text", "What it takes, where it has no choices", choices=get_args(Expected)
        ),
        Column("headers", "texts", "The headers of the tables for which its answer holds"),
    ),
    key=("question_id",),
    example_query="SELECT count(*) AS open, list(text ORDER BY rank)[:3] AS first FROM questions",
)

TABLES = (QUESTIONS, READING_DECISIONS)

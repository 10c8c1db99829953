"""Says on stderr how a run ended, and what in the data needs attention."""

from ..messages import message
from ..report.kit.names import cohort_name, known_model
from ..schemas.notice import place_of
from ..warehouse.database import Connection
from ..warehouse.faults import describe_faults
from ..warehouse.run_log import RunRecord
from .terminal import tell

_MOST_SHOWN = 5
_QUESTIONS_SHOWN = 3
_LEVELS = {"warning": 6, "info": 3, "advice": 2}  # with how many kinds of each are told
_COUNTS_SHOWN_IF_ANY = ("rows_rejected", "rows_duplicate", "rows_filtered", "files_rejected")


def describe_run(record: RunRecord) -> str:
    if record.outcome != "published":
        return record.error or message("terminal.run.running")
    counts = record.counts
    shown = ["rows_accepted", *(name for name in _COUNTS_SHOWN_IF_ANY if counts[name])]
    totals = ", ".join(message(f"terminal.count.{name}", count=counts[name]) for name in shown)
    if as_of := record.as_of:
        return message("terminal.run.back_test", as_of=as_of, count=counts["files"], totals=totals)
    return message("terminal.run.published", count=counts["files"], totals=totals)


def tell_run(record: RunRecord) -> None:
    tell(describe_run(record), "red" if record.exit_code == 1 else "bold")
    for warning in record.warnings:
        tell(warning, "yellow")


def problems(connection: Connection) -> list[str]:
    """The first few rejections, then one warning of each kind."""
    return _rejections(connection) + _one_of_each_kind(connection, "warning")


def tell_data_quality(connection: Connection) -> None:
    """Prints the rejections and the notices in groups, the gravest first."""
    groups = {
        "rejected": _rejections(connection),
        **{level: _one_of_each_kind(connection, level) for level in _LEVELS},
    }
    for group, lines in groups.items():
        if not lines:
            continue
        style = "yellow" if group in ("rejected", "warning") else "dim"
        tell("")
        tell(message(f"terminal.group.{group}"), f"bold {style}")
        most = _LEVELS.get(group, len(lines))
        for line in lines[:most]:
            tell(f"  {line}", style)
        if lines[most:]:
            tell("  " + message("terminal.more_kinds", count=len(lines[most:])), style)


def tell_questions(connection: Connection) -> None:
    """Names the first few questions, and how to answer them."""
    query = "SELECT question_id, source_file, text FROM questions ORDER BY rank"
    questions = connection.execute(query).fetchall()
    if questions:
        tell("")
        tell(message("questions.open", count=len(questions)), "bold")
    for question_id, file, text in questions[:_QUESTIONS_SHOWN]:
        tell(f"  {question_id}  " + (f"{file}: {text}" if file else text))


def _rejections(connection: Connection) -> list[str]:
    lines = describe_faults(connection, most=_MOST_SHOWN)
    [(n_rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
    if n_rejected > _MOST_SHOWN:
        lines.append(message("terminal.more_rejected_rows", count=n_rejected))
    return lines


def _one_of_each_kind(connection: Connection, level: str) -> list[str]:
    """One notice of each code: first those that mark the most data, then the commonest."""
    notices = connection.execute(
        """
        SELECT file, sheet, row_number, subject, message, count(*) OVER (PARTITION BY code) AS n
        FROM (SELECT *, rowid AS place FROM notices)
        LEFT JOIN (SELECT code, sum(share) AS reach FROM doubts WHERE is_material GROUP BY code)
            USING (code)
        WHERE level = ? AND code NOT IN ('file_rejected', 'file_stale')
        QUALIFY row_number() OVER (PARTITION BY code ORDER BY place) = 1
        ORDER BY reach DESC NULLS LAST, n DESC, code
        """,
        [level],
    ).fetchall()
    lines = []
    for file, sheet, row_number, subject, text, count in notices:
        named = subject and subject not in text and cohort_name(known_model(subject))
        place = place_of(file, sheet, row_number) or named
        line = f"{place}: {text}" if place else text
        if count > 1:
            line = message("terminal.more_notices", notice=line, count=count - 1)
        lines.append(line)
    return lines

"""Says on stderr how a run ended, and what in the data needs attention."""

from ..messages import message
from ..schemas.notice import place_of
from ..warehouse.database import Connection, open_results
from ..warehouse.faults import describe_faults
from ..warehouse.run_log import RunRecord
from ..warehouse.workspace import Workspace
from .terminal import tell

_MOST_SHOWN = 5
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
    """The first few rejections, and one warning of each kind."""
    lines = describe_faults(connection, most=_MOST_SHOWN)
    [(n_rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
    if n_rejected > _MOST_SHOWN:
        lines.append(message("terminal.more_rejected_rows", count=n_rejected))
    return lines + _one_of_each_kind(connection, "warning")


def tell_data_quality(workspace: Workspace) -> None:
    with open_results(workspace) as connection:
        for line in problems(connection):
            tell(line, "yellow")
        for level in ("info", "advice"):
            for line in _one_of_each_kind(connection, level):
                tell(line, "dim")


def _one_of_each_kind(connection: Connection, level: str) -> list[str]:
    notices = connection.execute(
        f"""
        SELECT file, sheet, row_number, subject, message, count(*) OVER (PARTITION BY code)
        FROM notices WHERE level = '{level}' AND code NOT IN ('file_rejected', 'file_stale')
        QUALIFY row_number() OVER (PARTITION BY code ORDER BY rowid) = 1 ORDER BY code
        """
    ).fetchall()
    lines = []
    for file, sheet, row_number, subject, text, count in notices:
        place = place_of(file, sheet, row_number) or (subject and subject not in text and subject)
        line = f"{place}: {text}" if place else text
        if count > 1:
            line = message("terminal.more_notices", notice=line, count=count - 1)
        lines.append(line)
    return lines

"""Says on stderr how a run ended, and what in the data needs attention."""

from ..schemas.notice import place_of
from ..schemas.plain_text import counted
from ..warehouse.database import Connection, open_results
from ..warehouse.faults import describe_faults
from ..warehouse.run_log import RunRecord
from ..warehouse.workspace import Workspace
from .terminal import tell

_MOST_SHOWN = 5


def describe_run(record: RunRecord) -> str:
    if record.outcome != "published":
        return record.error or "Running."
    counts = record.counts
    parts = [f"{counts['rows_accepted']:,} rows accepted"]
    parts += [
        f"{counts[name]:,} {words}"
        for name, words in (
            ("rows_rejected", "rejected"),
            ("rows_duplicate", "duplicate"),
            ("rows_filtered", "filtered out"),
            ("files_rejected", "of the files unreadable"),
        )
        if counts[name]
    ]
    back_test = f" as of {record.as_of}" if record.as_of else ""
    files = counted(counts["files"], "file")
    return f"Published{back_test} from {files}: {', '.join(parts)}."


def tell_run(record: RunRecord) -> None:
    tell(describe_run(record), "red" if record.exit_code == 1 else "bold")
    for warning in record.warnings:
        tell(warning, "yellow")


def problems(connection: Connection) -> list[str]:
    """The first few rejections, and one warning of each kind."""
    lines = describe_faults(connection, most=_MOST_SHOWN)
    [(n_rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
    if n_rejected > _MOST_SHOWN:
        lines.append(f"All {n_rejected:,} rejected rows are in the table rejected_rows.")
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
    for file, sheet, row_number, subject, message, count in notices:
        place = place_of(file, sheet, row_number) or (
            subject and subject not in message and subject
        )
        more = f" ({count - 1:,} more like it in the table notices.)" if count > 1 else ""
        lines.append(f"{place}: {message}{more}" if place else f"{message}{more}")
    return lines

"""Rejected files and rows in words, from tables named as the published ones are."""

from ..schemas.notice import place_of
from .database import Connection


def describe_faults(connection: Connection, *, most: int) -> list[str]:
    """The first few unusable files, and the first few rejected rows."""
    files = connection.execute(
        "SELECT DISTINCT file, if(status = 'stale', NULL, sheet), note FROM source_files"
        f" WHERE status IN ('rejected', 'stale') ORDER BY ALL LIMIT {most:d}"
    ).fetchall()
    rows = connection.execute(
        "SELECT file, sheet, row_number, column_name, value, reason FROM rejected_rows"
        f" LIMIT {most:d}"
    ).fetchall()
    lines = [f"{place_of(file, sheet)}: {note}" for file, sheet, note in files]
    for file, sheet, row_number, column, value, reason in rows:
        cell = f', {column} "{value[:60]}"' if column and value else f", {column}" if column else ""
        lines.append(f"{place_of(file, sheet, row_number)}{cell}: {reason}")
    return lines

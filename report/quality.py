"""What was read, rejected or assumed, and what the reader must know before any figure."""

from pathlib import PurePosixPath

from ..schemas.notice import place_of
from ..schemas.plain_text import counted
from .blocks import MOST_ROWS, Section, Table, Text, Topic
from .results import Record, Results
from .wording import Figure, amount, in_words, listed

_OF_A_KIND = 20
_MOST_CHARACTERS = 200


def banners(results: Results) -> list[Text]:
    """What changes the meaning of the whole page."""
    run = results.run
    found = [_simulated(results)]
    if run and run.as_of:
        text = f"These results count only what was logged up to {run.as_of}."
        found.append(Text(text, "caveat", "Back-test."))
    if run and run.warnings:
        found += [Text(line, "caveat", "Warning.") for line in run.warnings.splitlines()]
    return [text for text in found if text]


def _simulated(results: Results) -> Text | None:
    files = results.rows(
        "SELECT DISTINCT file FROM source_files WHERE rows_accepted > 0 ORDER BY 1"
    )
    real = [r.file for r in files if not PurePosixPath(r.file or "").name.startswith("simulated_")]
    if len(real) == len(files):
        return None
    text = "All the logs are simulated. They describe no real machine."
    if real:
        text = (
            "The logs whose names begin with simulated_ describe no real machine. "
            f"The other logs: {listed(real)}."
        )
    return Text(text, "notice", "Simulated data.")


def troubles(results: Results) -> str:
    """What in the logs may change the results, in one line."""
    totals = results.first(
        """
        SELECT (SELECT count(*) FROM rejected_rows) AS rejected,
            (SELECT count(DISTINCT file) FROM source_files WHERE status IN ('rejected', 'stale'))
                AS unread,
            (SELECT count(*) FROM notices WHERE level = 'warning') AS warnings
        """
    )
    counts = (
        (totals.rejected, "rejected row"),
        (totals.unread, "unreadable file"),
        (totals.warnings, "warning"),
    )
    return listed([counted(count, noun) for count, noun in counts if count])


def advice(results: Results) -> Topic:
    notices = results.rows(
        "SELECT DISTINCT message FROM notices WHERE level = 'advice' ORDER BY 1", most=_OF_A_KIND
    )
    texts = [Text(r.message, "reason") for r in notices]
    return Topic("What more data would give", *texts, anchor="advice")


def quality(results: Results) -> Section:
    return Section(
        "Data quality",
        _rejected(results),
        _notices(results, "warning", "Warnings that may change a result"),
        _notices(results, "info", "How the data were taken"),
        _files(results),
        anchor="quality",
    )


def _place(record: Record) -> str:
    return place_of(record.file, record.sheet, record.row_number)


def _rejected(results: Results) -> Topic:
    # The first rows of every file and column, so that one common fault does not hide the rest.
    rows = results.rows(
        "FROM rejected_rows ORDER BY row_number() OVER (PARTITION BY file, sheet, column_name"
        f" ORDER BY row_number) > {_OF_A_KIND}, file, sheet, row_number, column_name",
        most=MOST_ROWS,
    )
    columns = {
        "Where": lambda r: Figure(_place(r), r.column_name or ""),
        "Cause and remedy": lambda r: _cut(r.reason, 3 * _MOST_CHARACTERS),
        "Value": lambda r: _cut(r.value, _MOST_CHARACTERS),
    }
    return Topic(
        "Rejected rows",
        Table("Rejected rows", rows, columns, source="rejected_rows"),
        lead="No figure counts these rows. Mend the file, and the next run takes them in.",
    )


def _cut(text: str | None, length: int) -> str | None:
    return text[:length] + "…" if text and len(text) > length else text


def _notices(results: Results, level: str, title: str) -> Topic:
    order = "file, sheet, row_number, subject, message"
    notices = results.rows(
        "FROM notices WHERE level = ? ORDER BY"
        f" row_number() OVER (PARTITION BY code ORDER BY {order}) > 5, code, {order}",
        level,
        most=MOST_ROWS // 4,
    )
    columns = {
        "Where": lambda r: Figure(r.subject, _place(r)) if r.subject else _place(r),
        "What, and what to do": lambda r: _cut(r.message, 5 * _MOST_CHARACTERS),
    }
    return Topic(title, Table(title, notices, columns, source="notices"))


def _files(results: Results) -> Topic:
    files = results.rows("FROM source_files ORDER BY status = 'ok', file, sheet", most=MOST_ROWS)
    columns = {
        "File": lambda r: Figure(place_of(r.file, r.sheet), in_words(r.kind)),
        "Rows read": lambda r: amount(r.rows_read),
        "Accepted": lambda r: amount(r.rows_accepted),
        "Rejected": lambda r: amount(r.rows_rejected),
        "Duplicate": lambda r: amount(r.rows_duplicate),
        "Filtered out": lambda r: amount(r.rows_filtered),
    }
    return Topic("Files read", Table("Files", files, columns, source="source_files"))

"""What was read, rejected or assumed, and what the reader must know before any figure."""

from pathlib import PurePosixPath

from ..messages import message
from ..schemas.notice import place_of
from .blocks import MOST_ROWS, Section, Table, Text, Topic
from .results import Record, Results
from .wording import Figure, amount, in_words, listed, number_of

_OF_A_KIND = 20
_MOST_CHARACTERS = 200


def banners(results: Results) -> list[Text]:
    """What changes the meaning of the whole page."""
    run = results.run
    found = [_simulated(results)]
    if run and run.as_of:
        text = message("report.quality.back_test", date=run.as_of)
        found.append(Text(text, "caveat", message("report_labels.lead_in.back_test")))
    if run and run.warnings:
        found += [
            Text(line, "caveat", message("report_labels.lead_in.warning"))
            for line in run.warnings.splitlines()
        ]
    return [text for text in found if text]


def _simulated(results: Results) -> Text | None:
    files = results.rows(
        "SELECT DISTINCT file FROM source_files WHERE rows_accepted > 0 ORDER BY 1"
    )
    real = [r.file for r in files if not PurePosixPath(r.file or "").name.startswith("simulated_")]
    if len(real) == len(files):
        return None
    text = message("report.quality.all_simulated")
    if real:
        text = message("report.quality.some_simulated", files=listed(real))
    return Text(text, "notice", message("report_labels.lead_in.simulated_data"))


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
    counts = {
        "rejected_rows": totals.rejected,
        "unreadable_files": totals.unread,
        "warnings": totals.warnings,
    }
    return listed([number_of(things, count) for things, count in counts.items() if count])


def advice(results: Results) -> Topic:
    notices = results.rows(
        "SELECT DISTINCT message FROM notices WHERE level = 'advice' ORDER BY 1", most=_OF_A_KIND
    )
    texts = [Text(r.message, "reason") for r in notices]
    return Topic(message("report_labels.what_more_data_would_give"), *texts, anchor="advice")


def quality(results: Results) -> Section:
    return Section(
        message("report_labels.data_quality"),
        _rejected(results),
        _notices(results, "warning", message("report_labels.warnings_that_may_change_a_result")),
        _notices(results, "info", message("report_labels.how_the_data_were_taken")),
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
        message("report_labels.where"): lambda r: Figure(_place(r), r.column_name or ""),
        message("report_labels.cause_and_remedy"): lambda r: _cut(r.reason, 3 * _MOST_CHARACTERS),
        message("report_labels.value"): lambda r: _cut(r.value, _MOST_CHARACTERS),
    }
    return Topic(
        message("report_labels.rejected_rows"),
        Table(message("report_labels.rejected_rows"), rows, columns, source="rejected_rows"),
        lead=message("report.quality.rejected_lead"),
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
        message("report_labels.where"): lambda r: (
            Figure(r.subject, _place(r)) if r.subject else _place(r)
        ),
        message("report_labels.what_and_what_to_do"): lambda r: _cut(
            r.message, 5 * _MOST_CHARACTERS
        ),
    }
    return Topic(title, Table(title, notices, columns, source="notices"))


def _files(results: Results) -> Topic:
    files = results.rows("FROM source_files ORDER BY status = 'ok', file, sheet", most=MOST_ROWS)
    columns = {
        message("report_labels.file"): lambda r: Figure(
            place_of(r.file, r.sheet), in_words(r.kind)
        ),
        message("report_labels.rows_read"): lambda r: amount(r.rows_read),
        message("report_labels.accepted"): lambda r: amount(r.rows_accepted),
        message("report_labels.rejected"): lambda r: amount(r.rows_rejected),
        message("report_labels.duplicate"): lambda r: amount(r.rows_duplicate),
        message("report_labels.filtered_out"): lambda r: amount(r.rows_filtered),
    }
    return Topic(
        message("report_labels.files_read"),
        Table(message("report_labels.files"), files, columns, source="source_files"),
    )

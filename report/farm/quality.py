"""What was read, rejected or assumed, and what the reader must know before any figure."""

from pathlib import PurePosixPath

from ...messages import message
from ...schemas.names import NO_MODEL
from ...schemas.notice import place_of
from ..kit.blocks import MOST_ROWS, DataTable, Fold, Section, Text, sentence_case
from ..kit.formats import day
from ..kit.names import cohort_name, model_name
from ..kit.results import Record, Results
from ..kit.wording import Figure, amount, in_words, listed, number_of

_OF_A_KIND = 20
_WORDINGS_OF_A_KIND = 3
_MOST_CHARACTERS = 200


def banners(results: Results) -> list[Text]:
    """What changes the meaning of the whole page."""
    run = results.run
    found = [_simulated(results)]
    if run and run.as_of:
        text = message("report.quality.back_test", date=day(run.as_of))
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
            (SELECT count(DISTINCT code) FROM notices WHERE level = 'warning')
                AS warnings
        """
    )
    counts = {
        "rejected_rows": totals.rejected,
        "unreadable_files": totals.unread,
        "warnings": totals.warnings,
    }
    return listed([number_of(things, count) for things, count in counts.items() if count])


def _advice(results: Results) -> Fold:
    notices = results.rows(
        "SELECT DISTINCT message FROM notices WHERE level = 'advice' ORDER BY 1", most=_OF_A_KIND
    )
    texts = [Text(r.message, "reason") for r in notices]
    return Fold(
        message("report_labels.what_more_data_would_give"),
        *texts,
        anchor="advice",
    )


def quality(results: Results) -> Section:
    return Section(
        message("report_labels.data_quality"),
        _questions(results),
        _rejected(results),
        _notices(results, "warning", message("report_labels.warnings_that_may_change_a_result")),
        _advice(results),
        _notices(results, "info", message("report_labels.how_the_data_were_taken")),
        _files(results),
        anchor="quality",
    )


def _questions(results: Results) -> Fold:
    rows = results.rows("FROM questions ORDER BY rank", most=_OF_A_KIND)
    return Fold(
        message("report.quality.questions"),
        *(Text(r.text, "reason", r.source_file or "") for r in rows),
        lead=message("report.quality.questions_lead"),
        anchor="questions",
    )


def _place(record: Record) -> str:
    return place_of(record.file, record.sheet, record.row_number)


def _rejected(results: Results) -> Fold:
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
    return Fold(
        message("report_labels.rejected_rows"),
        DataTable(message("report_labels.rejected_rows"), rows, columns, source="rejected_rows"),
        lead=message("report.quality.rejected_lead"),
        anchor="rejected",
    )


def _cut(text: str | None, length: int) -> str | None:
    return text[:length] + "…" if text and len(text) > length else text


def _notices(results: Results, level: str, title: str) -> Fold:
    """Each wording once, and a few of each kind. A doubt's is said where it marks a figure.

    The assumed quantities are left to the one question that covers them all.
    """
    notices = results.rows(
        """
        SELECT message, list(DISTINCT subject ORDER BY subject) FILTER (subject <> '') AS subjects,
            list(DISTINCT (file, sheet, row_number) ORDER BY (file, sheet, row_number))
                FILTER (file IS NOT NULL) AS places,
            row_number() OVER (PARTITION BY code ORDER BY min(rowid)) AS nth,
            count(*) OVER (PARTITION BY code) AS alike
        FROM notices WHERE level = ? AND (level, code) <> ('info', 'quantity_assumed')
        GROUP BY code, message
        QUALIFY nth <= ? ORDER BY alike DESC, code, nth
        """,
        level,
        _WORDINGS_OF_A_KIND,
        most=MOST_ROWS // 4,
    )
    for notice in notices:
        notice.note = notice.message if notice.message in results.doubts else None

    def where(r: Record) -> Figure | str:
        places = listed([place_of(*place) for place in r.places or []])
        names = (
            model_name(name) if name == NO_MODEL else cohort_name(name) for name in r.subjects or []
        )
        subjects = listed(list(names), _OF_A_KIND // 2)
        return Figure(subjects, places) if subjects else places

    def what(r: Record) -> Figure | str:
        if r.note:
            return sentence_case(in_words(results.doubts[r.note][0].code))
        others = r.alike - r.nth if r.nth == _WORDINGS_OF_A_KIND else 0
        more = message("report.quality.more_alike", count=others) if others else ""
        return Figure(_cut(r.message, 5 * _MOST_CHARACTERS) or "", more)

    heading = message("report_labels.what_and_what_to_do")
    columns = {message("report_labels.where"): where, heading: what}
    table = DataTable(title, notices, columns, source="notices", marked=heading)
    return Fold(title, table, anchor=level)


def _files(results: Results) -> Fold:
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
    return Fold(
        message("report_labels.files_read"),
        DataTable(message("report_labels.files"), files, columns, source="source_files"),
    )

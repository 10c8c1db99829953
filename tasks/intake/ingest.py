"""Archives every file, parses the new ones into the store, and settles which version counts."""

from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from ...messages import message
from ...schemas.log_file import LogFile
from ...schemas.questions import Question
from ...schemas.table import Table
from ...warehouse import parses
from ...warehouse.archive import FileHistory
from ...warehouse.database import column_definitions
from ...warehouse.previews import save_previews
from ..engine.parallel import Threads
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..read.formats.pages import PAGE_CODE, missing_pages
from ..read.formats.task_folders import bundle
from ..read.sheet import MachineLabel
from ..tables import ASKED, DECIDED, PENDING_NOTICES, SET_ASIDE
from .reader import Reader, book_of
from .tables import (
    ANSWERED,
    ANSWERS,
    CUTOFF,
    JOIN_ANSWERS,
    LINES,
    MACHINE_LABELS,
    SHEETS,
    UNREAD_ROWS,
    UNSURE_SHEETS,
)
from .versions import Sheets, Version, find_versions

_FACTS_OF_ROWS = {
    ("fact", "model"),
    ("fact", "commissioned_on"),
    ("fact", "is_machine"),
    ("value", "quantity"),
}


@step(
    "steps.read_logs",
    reads=[],
    settings=["sources"],
    writes=[
        SHEETS,
        *LINES.values(),
        UNREAD_ROWS,
        CUTOFF,
        ANSWERS,
        JOIN_ANSWERS,
        MACHINE_LABELS,
        ANSWERED,
        UNSURE_SHEETS,
        PENDING_NOTICES,
        SET_ASIDE,
        ASKED,
        DECIDED,
    ],
    uses_run=True,
    always=True,
)
def read_logs(tables: Inputs, run: Run) -> Outputs:
    reader, versions = Reader(run, tables.kept), {}

    def archived(file: LogFile) -> tuple[str, str]:
        content = bundle(run.workspace.logs / file.name)
        versions[file.name] = run.archive.keep(file.name, file.sha256 or "", content)
        return file.name, versions[file.name]

    with Threads(1) as archivist:  # it keeps ahead of the parsing
        files = [file for file in run.files if file.sha256]
        kept = archivist.map(archived, files)
        saved = archivist.submit(run.archive.save)
        reader.parse(kept)
        saved.result()
    reader.follow_older_versions(versions.items())
    reader.learn_from_others(versions.items())
    last_good = {
        file.name: good
        for file in run.files
        if (good := _history(run, file).last_good)
        and not file.skipped
        and _fault(file, reader.sheets(file.name, versions.get(file.name)))
        and run.archive.holds(good)
    }
    reader.parse(last_good.items())
    sheets = [
        sheet
        for file in run.files
        for sheet in _settle(reader, file, versions.get(file.name), last_good.get(file.name))
    ]
    parses.forget_all_but(run.store, reader.keys_used)
    save_previews(run.workspace, sheets)
    findings = [_own_findings(sheet) for sheet in sheets]
    tables.execute("sheets.sql")
    frame = pd.DataFrame(sheets).drop(columns=["headers", "days"], errors="ignore")
    tables.append("sheets", frame.rename_axis("sheet_no").reset_index())
    kinds = {sheet.get("kind") for sheet in sheets}
    for kind, table in LINES.items():
        if kind in kinds:
            stored = parses.rows_query(run.store, kind)
            tables.execute("lines.sql", kind=kind, stored=stored, but="")
        else:
            tables.execute(f"CREATE TABLE {table.name} ({column_definitions(table)})")
    newer = find_versions(tables, sheets, run.answers)
    replaced = _set_aside_older_rows(tables, run, sheets, newer)
    found = _findings(sheets, findings, replaced)
    found[DECIDED] += [
        {"source": "read_as", "key": name, "value": older, "decided_by": "cells"}
        for name, older in reader.read_as.items()
    ]
    for own in newer:
        _tell_of_version(own, sheets, found)
    tables.execute("findings.sql", replaced=", ".join(map(str, [-1, *replaced])))
    pages = "DELETE FROM pending_notices WHERE code = $code RETURNING file, subject"
    found[PENDING_NOTICES] += missing_pages(tables.rows(pages, code=PAGE_CODE))
    run.record.counts["files"] = len(run.files)
    run.record.counts["files_parsed"] = reader.n_parsed
    answers = [
        {"kind": own.kind, "about": list(own.about), "choice": own.choice}
        for own in sorted(run.answers, key=lambda own: own.question_id)
        if not own.headers
    ]
    return found | {
        CUTOFF: {"as_of": pd.Series([run.as_of], dtype="datetime64[us]")},
        ANSWERED: [{"question_id": own.question_id} for own in run.answers],
        ANSWERS: answers,
        JOIN_ANSWERS: [
            own
            for own in answers
            if own["kind"].startswith("same_") or (own["kind"], own["about"][0]) in _FACTS_OF_ROWS
        ],
    }


def _own_findings(sheet: dict[str, Any]) -> list[dict[str, Any]]:
    """Takes what was found of a sheet's tables out of it, but for its book and its days."""
    findings = sheet.pop("findings", [])
    for table in findings[:1]:
        sheet |= {key: table[key] for key in ("headers", "days")}
        sheet["book"] = book_of(table["headers"])
    return findings


def _set_aside_older_rows(
    tables: Inputs, run: Run, sheets: Sheets, versions: list[Version]
) -> list[int]:
    """Takes them out of the lines. Returns the sheets that have no row left."""
    if not versions:
        return []
    tables.put("older_rows", pd.DataFrame({"row_key": [k for own in versions for k in own.gone]}))
    gone = tables.rows(
        "INSERT INTO set_aside (row_key, outcome) SELECT row_key, 'duplicate' FROM older_rows;"
        " SELECT sheet_no_of(row_key), count(*) FROM set_aside GROUP BY 1 ORDER BY 1"
    )
    for kind in sorted({sheets[number]["kind"] for number, _ in gone}):
        stored, but = parses.rows_query(run.store, kind), "ANTI JOIN set_aside USING (row_key)"
        tables.execute("lines.sql", kind=kind, stored=stored, but=but)
    replaced = [number for number, n_rows in gone if n_rows == sheets[number]["rows_parsed"]]
    # Their bad rows are the newer version's to report.
    tables.execute(
        "UPDATE sheets SET rows_filtered = rows_filtered + rows_rejected, rows_rejected = 0"
        " WHERE list_contains($replaced::INTEGER[], sheet_no)",
        replaced=replaced,
    )
    lives = {own["file"] for own in sheets if own.get("kind") in ("lifetimes", "life_intervals")}
    for own in (own for own in versions if own.newer in lives):  # their cohorts keep their names
        tables.execute(
            "UPDATE sheets SET default_cohort = old.default_cohort FROM sheets AS old"
            " WHERE old.file = $older AND sheets.file = $newer"
            " AND old.sheet IS NOT DISTINCT FROM sheets.sheet",
            older=own.older,
            newer=own.newer,
        )
    return replaced


def _findings(
    sheets: Sheets, findings: list[list[dict[str, Any]]], replaced: list[int]
) -> dict[Table, Any]:
    """The questions, decisions and labels of the sheets that still count."""
    found: dict[Table, Any] = {
        table: [] for table in (ASKED, DECIDED, UNSURE_SHEETS, MACHINE_LABELS, PENDING_NOTICES)
    }
    for sheet_no, sheet in enumerate(sheets):
        for table in findings[sheet_no] if sheet_no not in replaced else ():
            book = "" if sheet["kind"] == "machines" else sheet["book"]
            labels = (MachineLabel(*own)._asdict() for own in table["labels"])
            found[MACHINE_LABELS] += [own | {"book": book} for own in labels]
            place = {
                "source": sheet["file"],
                "sheet": table["sheet"],
                "table_number": table["number"],
            }
            found[DECIDED] += [place | decision for decision in table["decisions"]]
            for question in map(Question.of_row, table["questions"]):
                found[ASKED].append(question.as_asked() | {"source_file": sheet["file"]})
                if question.doubt:
                    row = {"sheet_no": sheet_no, "code": question.doubt, "share": question.share}
                    found[UNSURE_SHEETS].append(row)
    return found


def _tell_of_version(version: Version, sheets: Sheets, found: dict[Table, Any]) -> None:
    by = "answer" if version.is_answered else "cells"
    found[DECIDED].append(
        {"source": "newer_version", "key": version.older, "value": version.newer, "decided_by": by}
    )
    found[PENDING_NOTICES].append(version.notice())
    found[ASKED] += [question.as_asked() for question in version.questions()]
    found[UNSURE_SHEETS] += [
        {"sheet_no": sheet_no, "code": "unsure_reading", "share": version.unsure_share}
        for sheet_no, sheet in enumerate(sheets)
        if sheet["file"] == version.newer and version.unsure_share
    ]


def _history(run: Run, file: LogFile) -> FileHistory:
    return run.archive.files.get(file.name, FileHistory())


def _fault(file: LogFile, sheets: Sheets) -> str | None:
    return file.reason or next((sheet["problem"] for sheet in sheets if sheet["problem"]), None)


def _settle(reader: Reader, file: LogFile, sha256: str | None, last_good: str | None) -> Sheets:
    """The file's sheets, or those of its last good version if any of them has become unreadable."""
    sheets = reader.sheets(file.name, sha256)
    earlier = reader.sheets(file.name, last_good)
    was_good = {sheet["sheet"] for sheet in earlier if sheet["kind"]}
    broken = {sheet["sheet"] for sheet in sheets if sheet["problem"]}
    if was_good and (not any(sheet["kind"] for sheet in sheets) or broken & was_good):
        note = message("run.file.stale", fault=_fault(file, sheets))
        common = {"sha256": last_good, "status": "stale", "note": note}
        at_fault = file.at_fault or bool(broken)
        first, *others = (
            _row(file, earlier, sheet) | common | {"at_fault": at_fault} for sheet in earlier
        )
        # What the new version waits for is asked too.
        waiting = [
            own | {"decisions": []}
            for sheet in sheets
            if sheet["problem"]
            for own in sheet["findings"]
        ]
        return [first | {"findings": [*earlier[0]["findings"], *waiting]}, *others]
    if not sheets:
        status = "rejected" if file.at_fault else "skipped"
        return [
            {"file": file.name, "status": status, "note": file.reason, "at_fault": file.at_fault}
        ]
    return [_row(file, sheets, sheet) | {"sha256": sha256} for sheet in sheets]


def _row(file: LogFile, sheets: Sheets, sheet: dict[str, Any]) -> dict[str, Any]:
    cohort = str(PurePosixPath(file.name).with_suffix(""))
    if sum(other["kind"] in ("lifetimes", "life_intervals") for other in sheets) > 1:
        cohort += f"/{sheet['sheet']}"
    status = "rejected" if sheet["problem"] else "ok" if sheet["kind"] else "skipped"
    return {name: value for name, value in sheet.items() if name != "problem"} | {
        "file": file.name,
        "default_cohort": cohort,
        "status": status,
        "note": sheet["problem"],
        "at_fault": status == "rejected",
    }

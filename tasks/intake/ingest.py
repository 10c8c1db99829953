"""Archives every file, parses the new ones into the store, and settles which version counts."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from ...messages import message
from ...schemas.errors import UnreadableFile
from ...schemas.log_file import LogFile
from ...warehouse import parses
from ...warehouse.archive import FileHistory
from ..engine.fingerprints import digest
from ..engine.parallel import Threads
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..read.files import read_file
from ..read.formats.task_folders import bundle
from ..tables import PENDING_NOTICES
from .language import is_ukrainian
from .tables import CUTOFF, LINES, SHEETS, UNREAD_ROWS

Sheets = list[dict[str, Any]]


@step(
    "steps.read_logs",
    reads=[],
    settings=["sources"],
    writes=[SHEETS, *LINES.values(), UNREAD_ROWS, CUTOFF, PENDING_NOTICES],
    uses_run=True,
    always=True,
)
def read_logs(tables: Inputs, run: Run) -> Outputs:
    reader, versions = _Reader(run), {}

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
    tables.execute("sheets.sql")
    tables.append("sheets", pd.DataFrame(sheets).rename_axis("sheet_no").reset_index())
    for kind in LINES:
        tables.execute("lines.sql", kind=kind, stored=parses.rows_query(run.store, kind))
    tables.execute("findings.sql")
    run.record.counts["files"] = len(run.files)
    run.record.counts["files_parsed"] = reader.n_parsed
    return {CUTOFF: {"as_of": pd.Series([run.as_of], dtype="datetime64[us]")}}


def _history(run: Run, file: LogFile) -> FileHistory:
    return run.archive.files.get(file.name, FileHistory())


class _Reader:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._stored = parses.sheets_of(run.store)
        self.keys_used: set[str] = set()
        self.n_parsed = 0

    def _key(self, name: str, sha256: str) -> str:
        sources = [source for source in self._run.settings.sources if source.covers(name)]
        blocks = [source.model_dump_json() for source in sources]
        return digest(name, sha256, blocks, self._run.settings.language)

    def sheets(self, name: str, sha256: str | None) -> Sheets:
        return self._stored.get(self._key(name, sha256), []) if sha256 else []

    def parse(self, versions: Iterable[tuple[str, str]]) -> None:
        with self._run.store.transaction():
            for name, sha256 in versions:
                key = self._key(name, sha256)
                self.keys_used.add(key)
                if key not in self._stored:
                    self._parse_one(name, sha256, key)
                    self.n_parsed += 1
        self._stored = parses.sheets_of(self._run.store)

    def _parse_one(self, name: str, sha256: str, key: str) -> None:
        run = self._run
        try:
            sheets = read_file(run.archive.path(sha256), name, run.settings.sources)
        except UnreadableFile as error:
            parses.add_sheet(run.store, key, problem=str(error))
            return
        for sheet in sheets:
            parses.add_sheet(
                run.store,
                key,
                sheet=sheet.name,
                kind=sheet.kind,
                rows=sheet.rows,
                rejected=sheet.rejected,
                rows_filtered=sheet.rows_filtered,
                notices=sheet.notices,
                problem=sheet.problem,
                is_ukrainian=is_ukrainian(sheet),
            )


def _fault(file: LogFile, sheets: Sheets) -> str | None:
    return file.reason or next((sheet["problem"] for sheet in sheets if sheet["problem"]), None)


def _settle(reader: _Reader, file: LogFile, sha256: str | None, last_good: str | None) -> Sheets:
    """The file's sheets, or those of its last good version if any of them has become unreadable."""
    sheets = reader.sheets(file.name, sha256)
    earlier = reader.sheets(file.name, last_good)
    was_good = {sheet["sheet"] for sheet in earlier if sheet["kind"]}
    broken = {sheet["sheet"] for sheet in sheets if sheet["problem"]}
    if was_good and (not any(sheet["kind"] for sheet in sheets) or broken & was_good):
        note = message("run.file.stale", fault=_fault(file, sheets))
        common = {"sha256": last_good, "status": "stale", "note": note}
        at_fault = file.at_fault or bool(broken)
        return [_row(file, earlier, sheet) | common | {"at_fault": at_fault} for sheet in earlier]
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

"""Reads files into the store, each once for as long as nothing that it was read with changes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from ...warehouse import parses
from ..engine.fingerprints import digest
from ..engine.run import Run
from ..read.files import file_problem, read_sheets
from ..read.others import Others, learnt_from, together
from ..read.overrides import headers_key
from ..read.sheet import Sheet
from .language import is_ukrainian

Sheets = list[dict[str, Any]]


class Reader:
    """A stored reading's key has three parts: for the file, its answers, and the other files."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._stored = parses.sheets_of(run.store)
        self._keys: dict[tuple[str, str | None], str] = {}
        self._parsed: set[str] = set()
        self.keys_used: set[str] = set()
        self._headers = {key.split()[0]: _headers_in(own) for key, own in self._stored.items()}
        self._answers = defaultdict(list)
        for answer in run.answers:
            self._answers[headers_key(answer.headers)].append(answer)

    @property
    def n_parsed(self) -> int:
        return len(self._parsed)

    def sheets(self, name: str, sha256: str | None) -> Sheets:
        return self._stored.get(self._keys.get((name, sha256), ""), [])

    def parse(self, versions: Iterable[tuple[str, str]], others: Others | None = None) -> None:
        settings, is_changed = self._run.settings, False
        with self._run.store.transaction():
            for name, sha256 in versions:
                blocks = [
                    own.model_dump_json(exclude_unset=True)
                    for own in settings.sources
                    if own.covers(name)
                ]
                file_key = digest(name, sha256, blocks, settings.language)
                if (key := self._key(file_key, others)) not in self._stored:
                    key, is_changed = self._parse_one(name, sha256, file_key, others), True
                self._keys[name, sha256] = key
                self.keys_used.add(key)
        if is_changed:
            self._stored = parses.sheets_of(self._run.store)

    def learn_from_others(self, versions: Iterable[tuple[str, str]]) -> None:
        """Reads again each file that was unsure of something that the sure ones may show."""
        tables = {
            version: [table for sheet in self.sheets(*version) for table in sheet["findings"]]
            for version in versions
        }
        unsure = [version for version, own in tables.items() if any(t["needs_others"] for t in own)]
        if unsure and len(tables) > 1:
            shown = together(Others(**table["shows"]) for own in tables.values() for table in own)
            if shown != Others():
                self.parse(unsure, shown)

    def _key(self, file_key: str, others: Others | None) -> str:
        headers = self._headers.get(file_key, ())
        answers = sorted(repr(own) for key in headers for own in self._answers[key])
        return f"{file_key} {digest(answers)} {digest(others)}"

    def _parse_one(self, name: str, sha256: str, file_key: str, others: Others | None) -> str:
        run, path = self._run, self._run.archive.path(sha256)
        sheets = read_sheets(path, name, run.settings.sources, run.answers, others or Others())
        self._parsed.add(name)
        self._headers[file_key] = {headers_key(sheet.headers) for sheet in sheets if sheet.headers}
        key = self._key(file_key, others)
        if problem := file_problem(sheets):
            parses.add_sheet(run.store, key, problem=problem, findings=list(map(_findings, sheets)))
            return key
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
                findings=[_findings(sheet)],
            )
        return key


def _findings(sheet: Sheet) -> dict[str, Any]:
    """What is kept of a table beside its rows."""
    return {
        "sheet": sheet.name,
        "number": sheet.plan and sheet.plan.table,
        "headers": sheet.headers,
        "decisions": list(map(asdict, sheet.decisions)),
        "questions": list(map(asdict, sheet.questions)),
        "preview": sheet.preview,
        "last_day": sheet.last_day,
        "needs_others": sheet.needs_others,
        "labels": sheet.labels,
        "shows": vars(learnt_from(sheet)),
    }


def _headers_in(sheets: Sheets) -> set[str]:
    return {
        headers_key(own["headers"])
        for sheet in sheets
        for own in sheet["findings"]
        if own["headers"]
    }


def book_of(headers: Iterable[str]) -> str:
    """A key that the tables with these headers share, whatever their files are called."""
    return digest(headers_key(list(headers)))[:12]

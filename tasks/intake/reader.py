"""Reads files into the store, each once for as long as nothing that it was read with changes."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from ...warehouse import parses
from ..engine.fingerprints import digest
from ..engine.run import Run
from ..read.apply.titles import kind_in_name
from ..read.files import file_problem, read_sheets
from ..read.grid import pc
from ..read.others import Others, learnt_from, together
from ..read.overrides import headers_key
from ..read.sheet import Sheet
from .language import is_ukrainian
from .versions import Sheets, original_of

_MOST_KEPT_BYTES = 5_000_000  # of all the logs together


class Reader:
    """A stored reading's key has three parts: for the file, its answers, and the other files.

    `kept` lasts from run to run, and holds the sheets of each workbook as they were last read.
    """

    def __init__(self, run: Run, kept: dict[str, Any]) -> None:
        self._run, self._kept = run, kept
        for name in kept.keys() - {file.name for file in run.files}:
            del kept[name]
        self._is_small = sum(file.size_bytes for file in run.files) < _MOST_KEPT_BYTES
        self._stored = parses.sheets_of(run.store)
        self._keys: dict[tuple[str, str | None], str] = {}
        self.read_as: dict[str, str] = {}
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
                read_as = self.read_as.get(name, name)
                file_key = digest(name, read_as, sha256, self._blocks(read_as), settings.language)
                if (key := self._key(file_key, others)) not in self._stored:
                    key, is_changed = self._parse_one(name, sha256, file_key, others), True
                self._keys[name, sha256] = key
                self.keys_used.add(key)
        if is_changed:
            self._stored = parses.sheets_of(self._run.store)
            pa.default_memory_pool().release_unused()  # the later steps work in DuckDB's memory

    def _blocks(self, name: str) -> list[str]:
        sources = self._run.settings.sources
        return [own.model_dump_json(exclude_unset=True) for own in sources if own.covers(name)]

    def follow_older_versions(self, versions: Iterable[tuple[str, str]]) -> None:
        """Reads a file that was saved under a new name as if it had the old one.

        It then gets the older's settings, and the kind or machine that the older's name gave.
        """
        files = dict(versions)
        tables = {name: _tables_in(self.sheets(name, sha256)) for name, sha256 in files.items()}
        holders: dict[str, list[str]] = defaultdict(list)
        for name in sorted(files, key=lambda name: (len(name), name)):
            for row in {row for table in tables[name] for row in table["sample"]}:
                holders[row].append(name)
        refused = [
            {*own.about}
            for own in self._run.answers
            if (own.kind, own.choice) == ("newer_version", "no")
        ]
        for name in files:
            sample = {row for table in tables[name] for row in table["sample"]}
            shared = Counter(other for row in sorted(sample) for other in holders[row][:3])
            alike = [other for other, n in shared.most_common() if 4 * n > len(sample)]
            original = original_of(name)
            has_constants = any('"constants"' in own for own in self._blocks(original))
            is_named_so = original not in files or (
                not has_constants and _books_in(tables[original]) == _books_in(tables[name])
            )
            for older in (*alike, *[original] * is_named_so):
                if older == name or {older, name} in refused:
                    continue
                if self._lends(older, name, tables, is_alike=older in alike):
                    self.read_as[name] = older
                    break
        self.parse((name, files[name]) for name in self.read_as)

    def _lends(self, older: str, name: str, tables: dict[str, Sheets], *, is_alike: bool) -> bool:
        """Whether the older name says anything about how to read the file that its own does not."""
        ours, theirs = set(self._blocks(name)), set(self._blocks(older))
        if ours != theirs:
            return ours < theirs and not any('"ignore":true' in own for own in theirs - ours)
        if not is_alike:
            return False
        if original_of(name) == older:
            return _told_by_name(tables[name]) != _told_by_name(tables[older])
        kinds = [{table["kind"] for table in tables[own]} for own in (name, older)]
        return kinds[0] != kinds[1] and not kind_in_name(name) and bool(kind_in_name(older))

    def learn_from_others(self, versions: Iterable[tuple[str, str]]) -> None:
        """Reads again each file that was unsure of something that the sure ones may show."""
        tables = {version: _tables_in(self.sheets(*version)) for version in versions}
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
        settings, read_as = run.settings, self.read_as.get(name, name)
        # A block about one sheet of a workbook need not cost the others a reading.
        version = sha256, read_as, settings.language
        earlier = self._kept.pop(name, {}).get(version, {})
        sheets = read_sheets(
            path, read_as, settings.sources, run.answers, others or Others(), earlier
        )
        if len(sheets) > 1 and self._is_small:
            self._kept[name] = {version: earlier}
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
        "questions": [asdict(own) for own in sheet.questions],
        "preview": sheet.preview,
        "needs_others": sheet.needs_others,
        "labels": sheet.labels,
        "kind": sheet.kind,
        "sample": sheet.sample,
        "days": _days_of(sheet),
        "shows": vars(learnt_from(sheet)),
    }


def _days_of(sheet: Sheet) -> list[str]:
    if not sheet.rows or "date" not in sheet.rows.column_names:
        return ["", ""]
    return [str(day) for day in pc.min_max(sheet.rows["date"]).as_py().values()]


def _tables_in(sheets: Sheets) -> Sheets:
    return [table for sheet in sheets for table in sheet["findings"]]


def _books_in(tables: Sheets) -> set[str]:
    return {book_of(table["headers"]) for table in tables}


def _told_by_name(tables: Sheets) -> list[tuple[str, str]]:
    decisions = (own for table in tables for own in table["decisions"])
    return [(own["key"], own["value"]) for own in decisions if own["key"] == "constants.machine_id"]


def _headers_in(sheets: Sheets) -> set[str]:
    return {headers_key(own["headers"]) for own in _tables_in(sheets) if own["headers"]}


def book_of(headers: Iterable[str]) -> str:
    """A key that the tables with these headers share, whatever their files are called."""
    return digest(headers_key(list(headers)))[:12]

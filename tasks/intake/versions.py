"""Finds the files that are newer versions of others, and sets the older rows aside.

Only the files' rows and names tell which is newer, never their arrival.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from ...messages import message
from ...schemas.inputs import INPUTS
from ...schemas.notice import Notice
from ...schemas.questions import YES_NO, Answer, Question
from ...schemas.roles import DATED_KINDS, JOURNAL_KINDS
from ..engine.step import Inputs

Sheets = list[dict[str, Any]]

_COPY = re.compile(
    r"^(?:copy of|копія|копия)\s+|[\s_–—-]+(?:copy|копія|копия|corrected|fixed|new|final|"
    r"виправлен\w*|исправлен\w*|нов[аиы]\w*)\b|\s*\((\d{1,3})\)$|[\s_-]v(\d{1,3})$",
    re.IGNORECASE,
)
# What a row is about, beside its date. Rows that share it are one row, changed.
_SUBJECTS = {"components": "model, component", "stock": "part_number, component"}
# Two samples of lives may well share most of their rows.
_LIVES = ("lifetimes", "life_intervals")
_FEWEST_OF_OTHER_MACHINES, _WEIGHT = 3, 2


def original_of(name: str) -> str:
    """The name without the marks of a copy: "log.csv" for "log (1).csv" and "Copy of log.csv"."""
    path = PurePosixPath(name)
    return str(path.with_name(_COPY.sub("", path.stem) + path.suffix or path.name))


def _copy_number(name: str) -> int:
    marks = _COPY.findall(PurePosixPath(name).stem)
    return sum(int("".join(numbers) or 1) for numbers in marks)


def _are_copies(one: str, other: str) -> bool:
    return PurePosixPath(original_of(one)).stem == PurePosixPath(original_of(other)).stem


@dataclass
class Version:
    """What a newer file makes of an older one. `gone` are the older's rows that no longer count."""

    older: str
    newer: str
    n_rows: int = 0
    n_same: int = 0
    n_changed: int = 0
    n_removed: int = 0
    n_new: int = 0
    is_answered: bool = False
    gone: list[int] = field(default_factory=list)

    def notice(self) -> Notice:
        text = message("names.newer_version", older=self.older, changes=self._changes())
        return Notice("newer_version", text, "info", file=self.newer)

    def questions(self) -> Iterator[Question]:
        """A version that only adds rows gives the same totals, whatever the answer."""
        if self.n_changed + self.n_removed and not self.is_answered:
            yield Question(
                kind="newer_version",
                about=(self.older, self.newer),
                choices=YES_NO,
                assumed="yes",
                text=message(
                    "names.ask.newer_version",
                    older=self.older,
                    newer=self.newer,
                    changes=self._changes(),
                ),
                source_file=self.newer,
                rows_at_stake=self.n_changed + _WEIGHT * self.n_removed,
            )

    @property
    def unsure_share(self) -> float:
        n_unsure = self.n_removed + self.n_changed * (self.n_changed > self.n_same)
        return 0 if self.is_answered else n_unsure / max(self.n_rows, 1)

    def _changes(self) -> str:
        counts = {"new": self.n_new, "changed": self.n_changed, "removed": self.n_removed}
        said = [message(f"names.rows.{key}", count=n) for key, n in counts.items() if n]
        return ", ".join(said) or message("names.rows.same")


def find_versions(tables: Inputs, sheets: Sheets, answers: Sequence[Answer]) -> list[Version]:
    said = {own.about[:2]: own.choice for own in answers if own.kind == "newer_version"}
    if not (compared := _worth_comparing(sheets, {name for pair in said for name in pair})):
        return []
    rows = _marked_rows(tables, sheets, compared)
    files = {str(name): own for name, own in rows.groupby("file")}
    order = sorted(files, key=lambda name: _recency(name, files[name]))
    shared = _sharing(rows)
    pairs = [pair for pair, choice in sorted(said.items()) if choice == "yes"]
    pairs += [
        (older, newer)
        for place, older in enumerate(order)
        for newer in order[place + 1 :]
        if newer in shared[older] or _are_copies(older, newer)
    ]
    found: list[Version] = []
    left, kept_apart = dict(files), set()
    for older, newer in dict.fromkeys(
        pair for pair in pairs if {*pair} <= files.keys() and pair[1:]
    ):
        if "no" in (said.get((older, newer)), said.get((newer, older))):
            kept_apart.add(older)  # and so from the later versions of that file too
        is_answered = said.get((older, newer)) == "yes"
        is_reversed = any((own.older, own.newer) == (newer, older) for own in found)
        if (
            older == newer
            or is_reversed
            or left[older].empty
            or (older in kept_apart and not is_answered)
        ):
            continue
        version = Version(older, newer, len(left[older]), is_answered=is_answered)
        if _compare(version, left[older], files[newer]):
            left[older] = left[older][~left[older]["row_key"].isin(version.gone)]
            found.append(version)
    return found


def _worth_comparing(sheets: Sheets, answered: set[str]) -> list[int]:
    """The sheets that share their kind, and their headers or name, with a file of the same days."""
    groups = defaultdict(list)
    for number, sheet in enumerate(sheets):
        if sheet.get("kind") and sheet["rows_parsed"]:
            groups[sheet["kind"], PurePosixPath(original_of(sheet["file"])).stem].append(number)
            if sheet["kind"] not in _LIVES and sheet["headers"]:
                groups[sheet["kind"], sheet["book"], "book"].append(number)
    found = {n for group in groups.values() for n in group if sheets[n]["file"] in answered}
    for group in groups.values():
        # Runs of sheets whose days overlap.
        runs, until = [], ""
        for number in sorted(group, key=lambda n: sheets[n]["days"]):
            first, last = sheets[number]["days"]
            runs += [[]] if not runs or first > until else []
            runs[-1].append(number)
            until = max(until, last)
        found.update(n for run in runs if len({sheets[n]["file"] for n in run}) > 1 for n in run)
    files = {sheets[number]["file"] for number in found}
    return [n for n, own in enumerate(sheets) if own["file"] in files and own.get("kind")]


def _marked_rows(tables: Inputs, sheets: Sheets, compared: list[int]) -> pd.DataFrame:
    """Each row's subject, day and other cells, as numbers to compare."""
    queries = []
    for kind in sorted({sheets[number]["kind"] for number in compared}):
        names = INPUTS[kind].column_names
        subject = _SUBJECTS.get(kind, "machine_id" if "machine_id" in names else "0")
        cells = ", ".join(f'"{name}"' for name in names if name not in ("machine_id", "date"))
        day = "day_of(date)" if kind in DATED_KINDS else "0"
        queries.append(
            f"SELECT row_key, sheet_no_of(row_key) AS sheet_no, row_number_of(row_key) AS place,"
            f" hash('{kind}') AS kind, hash('{kind}', {subject}) AS subject, {day} AS day,"
            f" hash('{kind}', {cells}) AS cells, {kind in JOURNAL_KINDS} AS is_worded"
            f" FROM {kind}_lines WHERE sheet_no_of(row_key) IN ({', '.join(map(str, compared))})"
        )
    rows = tables.frame(" UNION ALL ".join(queries) + " ORDER BY row_key")
    return rows.assign(file=rows["sheet_no"].map({n: sheets[n]["file"] for n in compared}))


def _sharing(rows: pd.DataFrame) -> dict[Any, set[Any]]:
    """For each file, the others that have one of its rows."""
    twice = rows[rows.duplicated(["subject", "day", "cells"], keep=False)]
    whole = pd.util.hash_pandas_object(twice[["subject", "day", "cells"]], index=False)
    files_of, shared = defaultdict(set), defaultdict(set)
    for row, file in zip(whole, twice["file"], strict=True):
        files_of[row].add(file)
    for files in set(map(frozenset, files_of.values())):
        for one, other in permutations(files, 2):
            shared[one].add(other)
    return shared


def _recency(name: str, rows: pd.DataFrame) -> tuple[Any, ...]:
    days = rows["day"]
    # A slip such as 2052 for 2025 is just what a newer version corrects.
    last_day = days[days <= days.quantile(0.9, interpolation="lower") + 366].max()
    return last_day, _copy_number(name), len(rows), re.sub(r"\d+", lambda n: n[0].zfill(9), name)


def _without_twins(
    old: pd.DataFrame, new: pd.DataFrame, columns: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of each that are left once those that agree in the columns are paired off."""
    if old.empty or new.empty:
        return old, new
    keys = [pd.util.hash_pandas_object(own[columns], index=False) for own in (old, new)]
    ours, theirs = (pd.MultiIndex.from_arrays([key, key.groupby(key).cumcount()]) for key in keys)
    return old[~ours.isin(theirs)], new[~theirs.isin(ours)]


def _compare(version: Version, older: pd.DataFrame, newer: pd.DataFrame) -> bool:
    """Fills in the counts, and tells whether the newer file has most of the older's rows."""
    older = older[older["kind"].isin(newer["kind"])]
    old, new = _without_twins(older, newer, ["subject", "day", "cells"])
    version.n_same = len(older) - len(old)
    old, new = _without_twins(old, new, ["subject", "day"])
    n_alike = len(older) - len(old)
    if version.n_same:  # the machine or the date may be what was corrected
        in_words = ["day", "cells"] if older["is_worded"].all() else ["place", "day", "cells"]
        for columns in (in_words, ["place", "subject", "cells"]):
            old, new = _without_twins(old, new, columns)
    n_paired = len(older) - len(old)
    version.n_changed, version.n_new = n_paired - version.n_same, len(new)
    # An export of the last twelve months, or of some machines, says nothing of the rest.
    first_day = old["kind"].map(newer.groupby("kind")["day"].min())
    is_other = ~old["subject"].isin(newer["subject"])
    is_beyond = (old["day"] < first_day) | is_other & (is_other.sum() >= _FEWEST_OF_OTHER_MACHINES)
    is_most = 2 * n_paired > len(older)
    if version.is_answered and not n_paired:
        is_beyond[:] = False
    is_kin = 2 * version.n_same >= n_paired or (
        _are_copies(version.older, version.newer) and 2 * n_alike > len(older)
    )
    # Exports that merely overlap agree in most of the days that they share.
    is_overlap = version.n_same > 2 * (version.n_changed + (~is_beyond).sum())
    if not (version.is_answered or (is_most and is_kin) or (is_overlap and version.n_changed)):
        return False
    kept = old[is_beyond] if is_most or version.is_answered else old
    version.n_removed = len(old) - len(kept)
    version.gone = older["row_key"][~older["row_key"].isin(kept["row_key"])].tolist()
    return bool(version.gone)

"""Finds two books of the same repairs, such as a journal and the write-offs, and pairs their lines.

A book is the sheets that share their headers. Of two, the *accounts* are the one that is more
like a list of priced items. A paired line takes its day from the journal, and gives it the price.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, groupby
from typing import Any, NamedTuple

import pandas as pd

from ....messages import message
from ....schemas.notice import Notice
from ....schemas.questions import YES_NO, Question
from ....schemas.roles import JOURNAL_KINDS
from ....schemas.table import Table
from ...engine.step import Inputs
from ...intake.tables import SHEET_NAMES
from ...tables import ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS
from ..names.joins import answers_of
from .tables import PAIRED_LINES

_SAME_WEEK_DAYS, _CLOSE_DAYS = 7, 3
_WORTH_ASKING, _MOST, _FEWEST_LOOSE = 0.2, 0.5, 3
_WEIGHT = 4


class Candidate(NamedTuple):
    """A line of the accounts, and one of the journal that it may repeat."""

    accounts: int
    journal: int
    row_key: int
    other_key: int
    document: str
    item: str
    family: str
    days_later: int
    same_sum: bool
    same_part: bool
    same_quantity: bool
    is_routine: bool
    other_is_planned: bool
    other_names_parts: bool
    model: str

    @property
    def distance(self) -> int:
        """Parts are written off after the repair far more often than before it."""
        return self.days_later if self.days_later >= 0 else -4 * self.days_later

    @property
    def evidence(self) -> int:
        is_close = self.same_part and self.distance <= _CLOSE_DAYS
        return 2 * self.same_sum + self.same_part + is_close + self.same_quantity


class Book(NamedTuple):
    number: int
    sheets: list[int]
    files: list[str]
    kind: str
    is_priced: bool
    is_write_off: bool


def pair_books(tables: Inputs) -> dict[Table, list[Any]]:
    """Corrects `work_lines`."""
    found: dict[Table, list[Any]] = defaultdict(list)
    books = _books(tables)
    candidates = _candidates(tables, list(combinations(books, 2)), evident_only=True)
    said, joined = answers_of(tables, "same_repairs"), []
    for accounts, journal in combinations(books, 2):
        about = journal.files[0], accounts.files[0]
        choices = {
            own.choice
            for own in said
            if {*own.about} & {*journal.files} and {*own.about} & {*accounts.files}
            if {*own.about} <= {*journal.files, *accounts.files}
        }
        pairs = list(_on_evidence(candidates[accounts.number, journal.number]).values())
        choice = min(choices) if choices else _guess(tables, accounts, journal, pairs, found)
        if choice:
            by = "answer" if choices else "cells"
            source = "same_repairs" if choice == "yes" else "other_repairs"
            found[DECIDED].append(
                {"source": source, "key": about[0], "value": about[1], "decided_by": by}
            )
        joined += [(accounts, journal)] * (choice == "yes")
    paired: dict[int, int] = {}
    candidates = _candidates(tables, joined, evident_only=False)
    for accounts, journal in joined:
        free = [c for c in candidates[accounts.number, journal.number] if c.row_key not in paired]
        if new := _with_the_rest(free, _on_evidence(free)):
            text = message("names.same_repairs", count=len(new), other=journal.files[0])
            found[PENDING_NOTICES].append(
                Notice("same_repairs", text, "info", file=accounts.files[0])
            )
        paired |= new
    for row_key, other_key in sorted(paired.items()):
        first_key = other_key
        while first_key in paired:  # a third book
            first_key = paired[first_key]
        found[PAIRED_LINES].append(
            {"row_key": row_key, "other_key": other_key, "first_key": first_key}
        )
    if paired:
        tables.put("pairs", pd.DataFrame(found[PAIRED_LINES]))
        tables.execute("one_repair.sql")
    return {
        own: found[own] for own in (PAIRED_LINES, ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS)
    }


def _books(tables: Inputs) -> list[Book]:
    """The books of repairs, the most like accounts first. Makes `book_lines` if there are two."""
    sheets = tables[SHEET_NAMES]
    sheets = sheets[sheets["kind"].isin(JOURNAL_KINDS)]
    if sheets["file"].nunique() < 2 and sheets["book"].nunique() < 2:
        return []
    found = tables.rows("books.sql")
    books = [Book(number, *row) for number, row in enumerate(found)]
    # A log of failures and one of services can be told to be the same only by their sums.
    is_one_of_each = len({own.kind for own in books}) == len(books)
    if len(books) < 2 or (is_one_of_each and not all(own.is_priced for own in books)):
        return []
    numbers = [(sheet_no, own.number, own.kind) for own in books for sheet_no in own.sheets]
    tables.put("sheet_books", pd.DataFrame(numbers, columns=["sheet_no", "book_no", "kind"]))
    tables.execute("book_lines.sql")
    return books


def _candidates(
    tables: Inputs, pairs: list[tuple[Book, Book]], *, evident_only: bool
) -> dict[tuple[int, int], list[Candidate]]:
    found = defaultdict(list)
    if pairs:
        numbers = [[accounts.number, journal.number] for accounts, journal in pairs]
        rows = tables.rows("same_repairs.sql", pairs=numbers, evident_only=evident_only)
        for key, each in groupby(map(Candidate._make, rows), key=lambda own: own[:2]):
            found[key] = list(each)
    return found


def _on_evidence(candidates: list[Candidate]) -> dict[int, Candidate]:
    """Pairs lines that have the same sum, part or day: the best evidence and the nearest first.

    A repair takes one line of each kind of part before any takes two.
    """
    evident = [own for own in candidates if own.same_sum or own.same_part or not own.days_later]
    evident.sort(key=lambda own: (-own.evidence, own.distance))
    found, taken = {}, set()
    for own in evident:
        if own.row_key not in found and (own.other_key, own.family) not in taken:
            found[own.row_key] = own
            taken.add((own.other_key, own.family))
    return found


def _with_the_rest(candidates: list[Candidate], evident: dict[int, Candidate]) -> dict[int, int]:
    """In books that are of the same repairs, a line also goes with its document or its likeliest
    repair. One that suits none stays a stop of its own.
    """
    paired = {row_key: own.other_key for row_key, own in evident.items()}
    siblings = {(own.document, own.other_key) for own in evident.values()}
    items = {(own.other_key, own.item) for own in evident.values()}
    used = set(paired.values())

    def rank(own: Candidate) -> int | None:
        suits, is_near = own.is_routine == own.other_is_planned, own.distance <= _SAME_WEEK_DAYS
        is_sibling = (own.document, own.other_key) in siblings
        if not own.days_later or (is_sibling and own.distance <= _CLOSE_DAYS):
            return 0
        if (own.other_key, own.item) in items:
            return None
        if own.is_routine:
            return 1 if suits else 3 if is_sibling else None
        if suits and own.other_key not in used and (is_near or not own.other_names_parts):
            return 1
        return 2 if own.same_part else 3 + (not suits) if is_sibling else None

    for row_key, each in groupby(candidates, key=lambda own: own.row_key):
        ranked = [(n, own.distance, own) for own in each if (n := rank(own)) is not None]
        if ranked and row_key not in paired:
            own = min(ranked)[2]
            paired[row_key] = own.other_key
            siblings.add((own.document, own.other_key))
            items.add((own.other_key, own.item))
            used.add(own.other_key)
    return paired


def _guess(
    tables: Inputs,
    accounts: Book,
    journal: Book,
    pairs: list[Candidate],
    found: dict[Table, list[Any]],
) -> str | None:
    """What is assumed, with its question and doubts put into `found`. None if nothing is alike."""
    if not pairs:
        return None
    [sizes] = tables.rows("books_overlap.sql", accounts=accounts.number, journal=journal.number)

    def share(chosen: list[Candidate]) -> float:
        """Of whichever book's lines, in the time that both cover, it is the greater part."""
        counts = len(chosen), len({own.other_key for own in chosen})
        paired = len(pairs), len({own.other_key for own in pairs})
        return max(n / max(size, p) for n, size, p in zip(counts, sizes, paired, strict=False))

    evident = [own for own in pairs if own.same_sum or own.same_part]
    close = [own for own in evident if abs(own.days_later) <= _CLOSE_DAYS]
    sure = [*{*close, *(own for own in evident if own.same_sum and own.same_part)}]
    if share(pairs) < _WORTH_ASKING or len(evident) + len(pairs) < 2:
        return None
    # Where one book takes over from another, a few lines at the seam are alike by chance.
    is_many = len(evident) >= max(_FEWEST_LOOSE, min(_WORTH_ASKING * sizes[2], 20))
    is_sure = share(sure) > _MOST and (is_many or any(own.same_sum for own in close))
    is_likely = is_sure or (accounts.is_write_off and is_many and share(evident) > _MOST)
    about, assumed = (journal.files[0], accounts.files[0]), "yes" if is_likely else "no"
    question = Question(
        kind="same_repairs",
        about=about,
        choices=YES_NO,
        assumed=assumed,
        text=message("names.ask.same_repairs", one=about[0], other=about[1], count=len(pairs)),
        source_file=about[0],
        rows_at_stake=(1 if is_sure else _WEIGHT) * len(pairs),
    )
    found[ASKED].append(question.as_asked())
    found[RAISED_DOUBTS] += [] if is_sure else _doubts(tables, pairs)
    return assumed


def _doubts(tables: Inputs, pairs: list[Candidate]) -> Iterator[dict[str, Any]]:
    n_paired = Counter(own.model for own in pairs)
    for model, n_lines in tables.rows(
        "SELECT model, count(*) FROM book_lines GROUP BY 1 ORDER BY 1"
    ):
        if n_paired[model]:
            yield {"code": "parts_in_two_logs", "model": model, "share": n_paired[model] / n_lines}

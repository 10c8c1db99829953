"""What a table's titles, and the names of its sheet and file, say of all its rows."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, takewhile
from pathlib import PurePosixPath
from typing import TypeVar

from ....schemas.roles import DATED_KINDS
from ..cells.dates import day_in
from ..cells.spans import days_of, month_of
from ..vocabulary import MONTHS, is_word, kind_named, meaning_of, roles_in_words, says, search

T = TypeVar("T")

_LONGEST_TITLE = 300
_DAY = re.compile(
    r"(?<![\d.])(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./](?:\d{4}|\d\d)"
    r"|\d\d?(?:st|nd|rd|th|[»\"”])?[ -][^\W\d]+\.?[ -]\d{4}|[^\W\d]+\.? \d\d?,? \d{4})(?!\d)"
)
_YEAR = r"(?<![\d.])(?:19[89]|20[0-9])\d(?!\d)"
_NUMBERED_MONTH = re.compile(rf"(?<![\d.])(?:\d\d[./]{_YEAR}|{_YEAR}[-_.]\d\d(?![-_.]?\d))")
_STATED_YEAR = re.compile(
    rf"(?:^|\b(?:за|for|in|year|season|рік|сезон|год):? )({_YEAR})"
    rf"|({_YEAR}) ?(?:р|рік|року|г|год)\b"
)


@dataclass(frozen=True)
class Titles:
    """`period` is a first and a last day, in ISO form. `texts` come most telling first."""

    name: str = ""  # of the sheet or else the file; of one of several tables, its title
    texts: tuple[str, ...] = ()
    machine: str | None = None
    machine_is_clear: bool = False
    rival_machine: str | None = None
    years: tuple[int, ...] = ()
    period: tuple[str, str] | None = None
    kind: str | None = None
    model: str | None = None

    @property
    def clear_machine(self) -> str | None:
        return self.machine if self.machine_is_clear else None

    @property
    def year(self) -> int | None:
        return self.years[0] if len(self.years) == 1 else None

    @property
    def month(self) -> str | None:
        """As in "2025-04", if the period lies in one month."""
        first, last = self.period or ("", "")
        return first[:7] if first and first[:7] == last[:7] else None

    @property
    def day_or_month(self) -> str | None:
        """The period as a date cell, if it is one day or one whole month."""
        first, last = self.period or ("", "")
        if self.month and (first, last) == days_of(int(first[:4]), int(first[5:7])):
            return self.month
        return first if first and first == last else None


def titles_of(
    title_rows: list[list[str]], sheet: str | None, file: str, *, shares_sheet: bool = False
) -> Titles:
    """The name of a sheet or file cannot be right for each of several tables that share it."""
    rows = [[" ".join(cell[:_LONGEST_TITLE].split()) for cell in row if cell] for row in title_rows]
    titles = [" ".join(row) for row in rows if not says(" ".join(row), "printed")]
    path = PurePosixPath(file)
    stem = path.stem.replace("_", " ")
    titled = _first(map(labelled_machine, rows)) or _first(map(machine_in, titles))
    named = machine_in(sheet or "")
    vague = _numbered_name(sheet or "") or _first(map(_code_in, titles))
    machine, rival = titled or named or machine_in(stem), None
    # Sheets are made by copying, and the title is then easily left as it was.
    if titled and named and not shares_sheet and not _numbers(named) <= _numbers(titled):
        machine, rival = named, titled
    texts = [*titles, sheet or "", stem]
    plain = [text.replace(machine, " ") if machine else text for text in texts]
    years = _years([*plain, *reversed(path.parent.parts)])
    year = years[0] if len(years) == 1 else None
    # A whole date in a file's name is usually that of the export.
    periods = (_period(text, year) for text in [*plain[:-1], _DAY.sub("", plain[-1])])
    kind = _first(map(kind_named, reversed(titles)))
    named_kind = None if shares_sheet else kind_in_name(file, sheet)
    name = sheet if sheet and not says(sheet, "sheet_words") else path.stem
    return Titles(
        titles[-1] if shares_sheet and titles else name,
        tuple(filter(None, texts)),
        machine or vague,
        machine is not None,
        rival,
        years,
        _first(periods),
        named_kind or (kind if kind in DATED_KINDS else None),
        " ".join(filter(None, map(_labelled_model, rows))) or None,
    )


def kind_in_name(file: str, sheet: str | None = None) -> str | None:
    """The kind that the sheet's name points to, or else the file's, or the nearest folder's."""
    path = PurePosixPath(file)
    return _first(map(kind_named, (sheet or "", path.stem, *reversed(path.parent.parts))))


def _code_in(title: str) -> str | None:
    """The name in "KLM204T - Boxer van", or after a word for a machine in "Lorry DAF XF 105"."""
    if found := re.match(r"(?=[\w-]*\d)(?=[\w-]*[^\W\d])[\w-]{3,12}(?= [-–—/|(] ?\w|, \w)", title):
        return _numbered_name(found[0])
    words = title.split()
    nouns = [at for at, word in enumerate(words) if "machine_id" in roles_in_words(word)]
    after = words[nouns[0] + 1 :] if nouns else []
    name = list(takewhile(lambda word: not _is_filler(word), after))
    return _numbered_name(" ".join(name)) if len(name) <= 5 else None


def _first(found: Iterable[T | None]) -> T | None:
    return next(filter(None, found), None)


def _numbers(name: str) -> set[int]:
    return set(map(int, re.findall(r"[0-9]{1,18}", name)))


def _labelled(cells: list[str]) -> Iterator[tuple[str, str]]:
    """Each piece of a title with the next, as a label and its value may be."""
    pieces = (p.strip() for cell in cells for p in re.split(r":|[;,](?![^(]*\))", cell))
    return pairwise(filter(None, pieces))


def _labelled_model(cells: list[str]) -> str | None:
    """As in "Make/Model: Bobcat S650", or "Make: Bobcat" and then "Model: S650"."""
    pairs = (pair for pair in _labelled(cells) if not meaning_of(pair[1], "machines"))
    found = [v for label, v in pairs if "model" in roles_in_words(label) and not _numbers(label)]
    return " ".join(found) or None


def labelled_machine(cells: list[str]) -> str | None:
    """As in "Machine: C-07", in one cell or two."""
    found = {}
    for label, value in _labelled(cells):
        if meaning_of(value, "machines") or says(value, "all"):
            continue
        if meaning := meaning_of(label, "machines"):
            found.setdefault(meaning.column, []).append((meaning.rank, value))
        elif "machine_id" in roles_in_words(label) and len(label.split()) <= 3 and _numbers(value):
            found.setdefault("machine_id", []).append((math.inf, value))
    return min(found["machine_id"])[1] if "machine_id" in found else None


@lru_cache(maxsize=1 << 12)
def machine_in(text: str) -> str | None:
    """The machine in "Картка ремонтів трактора МТЗ-82 (інв. 0102) за 2025 рік"."""
    text = text.rpartition(":")[2].strip() if search(text.rpartition(":")[2], "makes") else text
    start = search(text, "makes") or search(text, "machine_nouns")
    if not (start or search(text, "inventory")):
        return None
    if start and search(text[: start.start()][-12:], "company"):  # a farm may be named "Нива"
        return None
    tokens = text[start.start() :].split() if start else text.rpartition(":")[2].split()
    while tokens and not start and _is_filler(tokens[0]):
        del tokens[0]
    for index, token in enumerate(tokens[1:], 1):
        # A number straight after a make is its model: "МТЗ 2022".
        is_year = re.fullmatch(rf"\(?{_YEAR}\)?", token) and (index > 1 or _numbers(tokens[0]))
        if _is_filler(token) or (is_year and not search(tokens[index - 1], "inventory")):
            del tokens[index:]
            break
    name = " ".join(tokens).strip(" ,;:-–—")
    # "Tractor hours" speaks of a class of machines.
    is_make = search(name, "makes") and len(tokens) <= 1 + (" " in start[0] if start else 0)
    is_whole_text = start and name == start[0] == text.strip()
    return name if _numbers(name) or is_whole_text or is_make else None


def _is_filler(token: str) -> bool:
    word = token.lower().strip(".,:;()")
    is_dash = word in ("-", "–", "—", "|")
    return is_dash or _is_month_word(word) or says(word, "fillers") or bool(kind_named(word))


def _is_month_word(word: str) -> bool:
    return word in MONTHS and not is_word(word, "seldom_months")


def _numbered_name(sheet: str) -> str | None:
    """A sheet's name that could be a machine's, such as "T-14" or "0102"."""
    name = " ".join(token for token in sheet.split() if not _is_filler(token))
    is_time = re.search(_YEAR, name) or re.fullmatch(r"[\d\W]{0,2}|\d+\W[\d\W]*", name)
    return name if _numbers(name) and not is_time and not says(name, "sheet_words") else None


def _years(texts: list[str]) -> tuple[int, ...]:
    """The years of the first text that states any, or else of the first that holds any."""

    def stated(text: str) -> Iterator[str]:
        if _STATED_YEAR.search(text.lower().strip()):
            yield from re.findall(_YEAR, text)

    def loose(text: str) -> list[str]:
        return re.findall(r"(?:19[89]|20[0-9])\d(?!\d)", re.sub(r"[№#] ?\d+|\d{5,}", "", text))

    for find in (stated, loose):
        for text in texts:
            if years := sorted(set(map(int, find(text)))):
                return tuple(years)
    return ()


def days_in(text: str) -> list[str]:
    """The whole dates within a text, in ISO form, where their order is clear."""
    found = (day_in(re.sub('[»"”]', "", day)) for day in _DAY.findall(text))
    return [day.date().isoformat() for day in found if day]


def _period(text: str, year: int | None) -> tuple[str, str] | None:
    if days := days_in(text):
        return (min(days), max(days)) if len(days) <= 2 else None
    if numbered := _NUMBERED_MONTH.search(text):
        month = month_of(numbered[0])
        return days_of(*month) if month else None
    months = [MONTHS[w] for w in re.findall(r"[^\W\d_]+", text.lower()) if _is_month_word(w)]
    if year and len(months) in (1, 2) and months[0] <= months[-1]:
        return days_of(year, months[0])[0], days_of(year, months[-1])[1]
    return None

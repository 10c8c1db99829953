"""Looks up headers, units and category values in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path

from ...schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ...schemas.names import name_key
from ...schemas.roles import LABELS

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_LONGEST_HEADER = 120
_REMARKED = re.compile(r"(.+?)\s*[(\[（]([^=]*|1 ?= ?[fy].*)[)\]）]")
_UNACCENTED = str.maketrans("ёáàâãäąçćéèêęíîłńñóôõöśúùûüźż", "еaaaaaacceeeeiilnnoooosuuuuzz")

# Columns in the user's own unit of usage, and the unit of each column that has a fixed one.
USAGE_COLUMNS = ("usage", "usage_from", "usage_to", "entry")
STOP_TIMES = ("repair_hours", "waiting_hours", "duration_hours")
BASE_UNITS = {
    **{column: unit for unit, column in (*WORK_COLUMNS.items(), *METER_COLUMNS.items())},
    **{column: unit for unit, column in START_COLUMNS.items()},
    **dict.fromkeys((*STOP_TIMES, "mtbf_hours"), "h"),
    **dict.fromkeys(("quantity", "failed_quantity", "units_checked"), "pieces"),
    **dict.fromkeys(("count", "failed", "suspended"), "pieces"),
    **dict.fromkeys(("part_cost", "failure_cost", "cost", "unit_price"), "money"),
    **dict.fromkeys(("on_hand", "on_order"), "pieces"),
    "lead_days": "days",
}


@dataclass(frozen=True)
class Unit:
    name: str
    base: str
    size: Fraction = Fraction(1)


@dataclass(frozen=True)
class Meaning:
    """A column that a header can stand for. Rank 0 is the column's own name.

    A `weak` header is a vague word, which counts for little in choosing the sheet's kind.
    """

    column: str
    rank: int
    weak: bool = False


@cache
def words(*entries: str) -> tuple[str, ...]:
    return tuple(word for entry in entries for word in _WORDS[entry].split("|"))


def tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text.replace("№", " no ").replace("#", " no "))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    spaced = re.sub(r"(?<=[a-z])\(s\)", "s", spaced)  # "hour(s)" is not in seconds
    return re.findall(r"[^\W_]+", spaced.translate(_UNACCENTED))


@lru_cache(maxsize=1 << 14)
def key(text: str) -> str:
    """A word without its case and spacing. Numbers and bare signs keep their punctuation."""
    return name_key("".join(tokens(text)) if any(map(str.isalpha, text)) else text)


def _lookup(entries: dict[str, str]) -> dict[str, str]:
    return {key(word): name for name, text in entries.items() for word in (name, *text.split("|"))}


_UNITS = {
    key(word): Unit(name, entry["base"], Fraction(entry.get("size", 1)))
    for name, entry in _WORDS["units"].items()
    for word in (name, *entry["names"].split("|"))
}
CURRENCIES = {
    word: code
    for code, text in _WORDS["currencies"].items()
    for word in filter(None, (code.lower(), *text.split("|")))
}
_UNITS |= {key(word): Unit("money", "money") for word in ("money", *CURRENCIES) if word.isalpha()}
MONTHS = {word: n for n, names in enumerate(_WORDS["months"], 1) for word in names.split("|")}
VALUES = {column: _lookup(entries) for column, entries in _WORDS["values"].items()}


def unit_named(text: str) -> Unit | None:
    return _UNITS.get(key(text))


def category(column: str, text: str) -> str:
    """The declared name of a category or unit, or else the text itself."""
    if column in VALUES:
        return VALUES[column].get(key(text), text)
    return unit.base if (unit := unit_named(text)) else text


@lru_cache(maxsize=1 << 12)
def split_unit(header: str) -> tuple[str, Unit | None]:
    """A header without the unit that ends it, and the unit that it states."""
    parts = tokens(header)
    for size in (2, 1):
        if len(parts) > size and (unit := unit_named(" ".join(parts[-size:]))):
            return " ".join(parts[:-size]), unit
    # "Acres worked" and "km" state a unit, but "Час ремонту" and "Год" do not.
    if parts and parts[0] not in ("час", "год", "d", "s", "day"):
        return header, unit_named(parts[0])
    return header, None


@cache
def _headers(kind: str) -> dict[str, list[Meaning]]:
    found = defaultdict(list)
    for column in (name for name in INPUTS[kind].column_names if name not in LABELS):
        shared, own = (_WORDS["headers"][part].get(column, "").split("|") for part in ("any", kind))
        ranked = sorted(filter(None, (column, *shared, *own)), key=lambda word: word[0] == "?")
        for rank, word in enumerate(ranked):
            if all(meaning.column != column for meaning in found[key(word)]):
                found[key(word)].append(Meaning(column, rank, word[0] == "?"))
    return dict(found)


@cache
def spellings() -> dict[str, list[tuple[str, str]]]:
    """The key of each header that is particular to a column, with the kinds and the column."""
    found = defaultdict(list)
    for kind in INPUTS:
        for word, meanings in _headers(kind).items():
            found[word] += [(kind, meaning.column) for meaning in meanings if not meaning.weak]
    return {word: own for word, own in found.items() if own}


def suits(unit: Unit, column: str) -> bool:
    if column in USAGE_COLUMNS:
        return unit.base not in ("pieces", "money")
    return (unit.base == "days" and column in STOP_TIMES) or unit.base == BASE_UNITS.get(column)


@lru_cache(maxsize=1 << 14)
def meaning_of(header: str, kind: str) -> Meaning | None:
    """The one column of `kind` that the header stands for."""
    if len(header) > _LONGEST_HEADER:
        return None
    known = _headers(kind)
    stem, unit = split_unit(header)
    found = known.get(key(header), [])
    if not found and unit:
        found = [meaning for meaning in known.get(key(stem), []) if suits(unit, meaning.column)]
    # A remark in brackets is harmless unless it may be a unit or a code, as in "Status (0=failed)".
    if not found and (remarked := _REMARKED.fullmatch(header)):
        measures = {*USAGE_COLUMNS, *BASE_UNITS} - {"failed"}
        found = [m for m in known.get(key(remarked[1]), []) if m.column not in measures]
    return found[0] if len(found) == 1 else None


def role_of(header: str, kind: str) -> str | None:
    meaning = meaning_of(header, kind)
    return meaning.column if meaning else None


def roles_of(headers: Iterable[str], kind: str) -> set[str]:
    return set(filter(None, (role_of(header, kind) for header in headers)))


@lru_cache(maxsize=1 << 12)
def roles_in_words(header: str) -> frozenset[str]:
    """The entries of [header_words] that the header's words point to."""
    return frozenset(
        role
        for role, entry in _WORDS["header_words"].items()
        if _is_named(header, entry["says"]) and not speaks_against(header, role)
    )


def speaks_against(header: str, role: str) -> bool:
    unless = _WORDS["header_words"][role].get("unless")
    return bool(unless) and _is_named(header, unless)


@lru_cache(maxsize=1 << 12)
def unit_in(header: str) -> Unit | None:
    """The one unit that a header names, at its end or anywhere in it."""
    header = without_end_words(header) if reading_at_an_end(header) else header
    header = re.sub(r"(?i)\b(?:per|за|por|pro) \w+\W*$", "", header)
    # Short words are too often something else, as "на" is not "ha".
    named = (unit_named(word) for word in tokens(header) if len(word) > 2 or word == "km")
    found = set(filter(None, named))
    return split_unit(header)[1] or (found.pop() if len(found) == 1 else None)


def without_end_words(header: str) -> str:
    """The meter in a header such as "Мотогодини при виїзді" or "Start odometer"."""
    labels = ("reading_start", "reading_end", "reading_filler")
    return " ".join(word for word in tokens(header) if not any(is_word(word, w) for w in labels))


@lru_cache(maxsize=1 << 12)
def reading_at_an_end(header: str) -> str | None:
    """The column of a meter that such a header names."""
    said = tokens(header[:_LONGEST_HEADER])
    at_start = any(is_word(word, "reading_start") for word in said)
    if at_start == any(is_word(word, "reading_end") for word in said):
        return None
    meter = without_end_words(header)
    role = role_of(meter, "operations") or ("hour_meter" if is_word(meter, "any_meter") else "")
    if (unit := BASE_UNITS.get(role)) not in METER_COLUMNS:
        return None
    return (START_COLUMNS if at_start else METER_COLUMNS)[unit]


@lru_cache(maxsize=1 << 14)
def is_known_header(text: str) -> bool:
    if len(text) > _LONGEST_HEADER or not any(map(str.isalpha, text)):
        return False
    return any(meaning_of(text.strip(), kind) for kind in INPUTS) or bool(reading_at_an_end(text))


@cache
def _label_keys(label: str) -> frozenset[str]:
    return frozenset(map(key, _WORDS["labels"][label].split("|")))


@lru_cache(maxsize=1 << 14)
def is_word(header: str, label: str) -> bool:
    """Whether the whole header, but for any unit, is one of an entry of [labels]."""
    keys = _label_keys(label)
    return key(header) in keys or key(split_unit(header)[0]) in keys


@lru_cache(maxsize=1 << 14)
def says(text: str, phrase: str) -> bool:
    """Whether the text holds a word of an entry of [phrases]."""
    return _is_named(text, _WORDS["phrases"][phrase])


def search(text: str, phrase: str) -> re.Match[str] | None:
    """Where the text, with its punctuation, first holds such a word."""
    return _at_word_start(_WORDS["phrases"][phrase]).search(text)


def means_survival(header: str) -> bool:
    """Whether "yes" under this header says that a part did not fail."""
    pattern = r"(is |right )?(censor|suspen|surviv|still |ценз|призупин|приостанов)"
    return bool(re.match(pattern, " ".join(tokens(header))))


@cache
def _at_word_start(beginnings: str) -> re.Pattern[str]:
    pattern = beginnings.replace("$", r"(?![^\W\d])")
    return re.compile(rf"(?<![^\W\d])(?:{pattern})", re.IGNORECASE)


@lru_cache(maxsize=1 << 14)
def _spaced(text: str) -> str:
    return " ".join(tokens(text))


def _is_named(name: str, beginnings: str) -> bool:
    return bool(_at_word_start(beginnings).search(_spaced(name)))


def is_notes_or_summary(sheet: str) -> bool:
    """Whether the sheet's name is that of notes or a summary, not of a log."""
    return _is_named(sheet, _WORDS["asides"])


@lru_cache(maxsize=1 << 12)
def kind_named(name: str) -> str | None:
    """The kind that the name of a sheet, file or folder points to."""
    kinds = {kind for kind, text in _WORDS["names"].items() if _is_named(name, text)}
    # In "fleet failures" or "repair hours", the other word only says whose or what.
    for general in ("machines", "components", "stock", "operations"):
        if len(kinds) > 1:
            kinds.discard(general)
    return kinds.pop() if len(kinds) == 1 else None

"""Which machines' names are alike: a short form, another alphabet, or a slip of the pen.

Likeness proves nothing, so it only leads to a question. Names are compared only where an index
shows that they share numbers or words, which keeps the work linear.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from ....schemas.names import name_key
from ...read.vocabulary import search
from .parsing import TELLING_DIGITS, digits_in, parse_machine_name

_LATIN = str.maketrans(
    dict(
        zip(
            "абвгґдеєжзиіїйклмнопрстуфхцчшщыэюяё",
            "abvggdeejziiiiklmnoprstufhckssieuae",
            strict=True,
        )
    )
    | {"ь": "", "ъ": ""}
)
_SOUNDS = (("dj|dg", "j"), ("ph", "f"), ("x", "ks"), ("sch", "s"), ("kh", ""), ("c|q", "k"))
_INITIALS = {"jd": "john deere", "nh": "new holland", "mf": "massey ferguson", "cih": "case ih"}
_MAKE_WORDS = {"john", "джон", "дір", "дир", "new", "нью", "holland", "холланд", "ferguson", "ih"}
_SERIAL = re.compile(r"(?<!\w)(?=(?:[^\W\d]*\d){5})\w+")
_SHORTEST_CUT, _SHORTEST_TYPO, _NEAR_ENOUGH = 3, 5, 0.8
# A key that more machines share tells nothing of which is meant.
_MOST_COMPARED = 25
_MOST_IN_KEY = 3


class Traits(NamedTuple):
    """What a name holds, or all the names of a machine. `marked` are its own numbers."""

    numbers: frozenset[str]
    serials: frozenset[str]
    words: frozenset[str]
    makes: frozenset[str]
    nouns: frozenset[str]
    marked: frozenset[tuple[str, str]]

    @property
    def figures(self) -> list[str]:
        return sorted({*self.numbers, *(serial[-4:] for serial in self.serials)})

    @property
    def sounds(self) -> list[str]:
        return sorted({_sound(word) for word in self.words | self.makes | self.nouns})

    @property
    def size(self) -> int:
        return sum(map(len, self))


def traits_of(name: str) -> Traits:
    parsed = parse_machine_name(name)
    is_marked = parsed.marker != "none"
    text = (f"{parsed.label} {parsed.number}" if is_marked else name).lower()
    text = re.sub(r"(?<=[mмxх][tт])3(?=\W)", "з", text)
    serials = frozenset(name_key(own).lstrip("0") for own in _SERIAL.findall(text))
    text = _SERIAL.sub(" ", text)
    numbers = frozenset(own.lstrip("0") or "0" for own in re.findall(r"(\d+)(?:\.\d\b)?", text))
    sorts: dict[str, set[str]] = {"": set(), "makes": set(), "machine_nouns": set()}
    for typed in re.findall(r"[^\W\d_]+", text):
        for word in (_INITIALS.get(typed) or typed).split() if typed != "the" else ():
            sorts[_sort_of(word)].add(word)
    marked = [(parsed.marker, str(parsed.number).lstrip("0"))] * is_marked
    words, makes, nouns = map(frozenset, sorts.values())
    return Traits(numbers, serials, words, makes, nouns, frozenset(marked))


@lru_cache(maxsize=1 << 14)
def _sort_of(word: str) -> str:
    if word in _MAKE_WORDS:
        return "makes"
    return next((sort for sort in ("makes", "machine_nouns") if search(word, sort)), "")


@lru_cache(maxsize=1 << 14)
def _sound(word: str) -> str:
    """The consonants as they sound, which are the same for "Lexion" and "Лексіон"."""
    latin = word.translate(_LATIN)
    for spelt, sound in _SOUNDS:
        latin = re.sub(spelt, sound, latin)
    return re.sub(r"(.)\1+", r"\1", re.sub("[aeiouyhw]", "", latin)) or latin[:1]


@lru_cache(maxsize=1 << 14)
def _is_form_of(word: str, other: str) -> bool:
    if name_key(word) == name_key(other) or word.translate(_LATIN) == other.translate(_LATIN):
        return True
    if word.isascii() != other.isascii():
        return min(len(word), len(other)) > 2 and _sound(word) == _sound(other)
    is_long = min(len(word), len(other)) >= _SHORTEST_TYPO
    return (len(word) >= _SHORTEST_CUT and other.startswith(word)) or (
        is_long and SequenceMatcher(None, word, other).ratio() >= _NEAR_ENOUGH
    )


def _union(each: Sequence[Traits]) -> Traits:
    return Traits(*(frozenset().union(*own) for own in zip(*each, strict=True)))


def _is_within(short: Traits, full: Traits) -> bool:
    """Whether `short` says nothing that `full` does not, but for a make or a kind of machine."""

    def has(words: Iterable[str]) -> bool:
        known = full.words | full.makes | full.nouns
        return all(any(_is_form_of(word, other) for other in known) for word in words)

    def has_serial(serial: str) -> bool:
        return any(s == serial or (s.endswith(serial) and not s.isdecimal()) for s in full.serials)

    if not (short.numbers <= full.numbers and all(map(has_serial, short.serials))):
        return False
    letters = short.words | short.makes | short.nouns
    if not letters:
        return len(short.figures) == 1
    is_telling = bool(short.serials) or any(len(own) >= TELLING_DIGITS for own in short.numbers)
    is_named = is_telling or bool(short.makes) or any(len(w) >= _SHORTEST_CUT for w in short.words)
    return (
        (bool(short.figures) or max(map(len, letters)) >= _SHORTEST_CUT)
        and has(short.words)
        and (has(short.makes) or (is_telling and not full.makes))
        and (has(short.nouns) or (is_named and not full.nouns))
    )


class Machine:
    """The names that are known to be of one machine."""

    def __init__(self, names: Iterable[str]) -> None:
        self.forms = list(dict.fromkeys(map(traits_of, names)))
        self.traits = _union(self.forms) if self.forms[1:] else self.forms[0]

    def contradicts(self, other: "Machine") -> bool:
        """Whether the two have different numbers of their own, as №1 and №2 have."""
        ours, theirs = self.traits.marked, other.traits.marked
        return bool({m for m, _ in ours} & {m for m, _ in theirs} - {m for m, _ in ours & theirs})

    def is_like(self, other: "Machine") -> bool:
        return not self.contradicts(other) and any(
            _is_within(form, full.traits)
            for short, full in ((self, other), (other, self))
            for form in short.forms
        )


def lacks_only_the_make(short: str, full: str) -> bool:
    """Whether two names differ as "Lexion 580" and "Claas Lexion 580" do."""
    one, other = traits_of(short), traits_of(full)
    return (
        digits_in(short) == digits_in(full)
        and any(len(number) >= TELLING_DIGITS for number in digits_in(short))
        and one.words == other.words
        and bool(one.words or one.makes)
        and (one.makes <= other.makes or other.makes <= one.makes)
        and (one.nouns == other.nouns or not (one.nouns and other.nouns))
    )


def alike_pairs(machines: Mapping[str, Machine]) -> Iterator[tuple[str, str]]:
    """Each machine with each earlier one that it is like."""
    holding: dict[tuple[str, ...], list[str]] = defaultdict(list)
    being: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, machine in machines.items():
        figures = machine.traits.figures[: 2 * _MOST_IN_KEY]
        held = [key for n in range(_MOST_IN_KEY) for key in combinations(figures, n + 1)]
        held += [(sound,) for sound in machine.traits.sounds]
        own = {tuple(form.figures[:_MOST_IN_KEY] or form.sounds[:1]) for form in machine.forms}
        found = [*(holding.get(key, ()) for key in own), *(being.get(key, ()) for key in held)]
        near = {other for each in found if len(each) <= _MOST_COMPARED for other in each}
        yield from ((name, other) for other in sorted(near) if machine.is_like(machines[other]))
        for index, keys in ((holding, held), (being, own)):
            for key in keys:
                index[key].append(name)

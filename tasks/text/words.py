"""Splits text into words, and tells what each may be, through abbreviations and typos."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from .stems import english_root, folded, in_one_script, is_cyrillic, stem

_APOSTROPHES = re.compile("['’ʼ`\"«»“”]")
# "ТО-2" is a service, but "то" and "to" are common words. "СТО" and "ПТО" also name a
# garage, so they count only with their season or number, or after "carried out".
_SERVICE_CODE = re.compile(
    r"\b(?:[ЩЕ]?(?:ТО|ТO|TО)|Т[./]О\b\.?|[Тт]о(?=-?\d)|TO(?=-?\d)|^[Тт]о$|^PM(?= [-–:]|:|$)"
    r"|[ПС]ТО(?=-\d\b|[- ](?:ВЛ|ОЗ)\b)|(?:(?<=роведено )|(?<=иконано )|(?<=ыполнено ))[ПС]ТО)"
    r"(?:\s?[-–№]?\s?\d+(?!\s?шт))?(?!\w)"
)
_SERVICE_ALONE = re.compile(
    r"(?:[пс]то|(\d{2,4}|\d[ ,]\d{3})[ -]?(?:h|hrs?|hours?|год|м[/.]?[гч]|мото(?:год|час)\w*))\.?",
    re.IGNORECASE,
)
_SERVICE_STEPS_HOURS = (50, 60, 125)  # makers set services at multiples of these
_SHORTEST_SERVICE_HOURS = 100  # a shorter time may be that of a repair
_TOKEN = re.compile(
    r"""(?<!\w)(?:[^\W\d_]/(?:out|[^\W\d_])|к-т)(?!\w)  # l/h, a/c
    | [^\W\d_]+(?:\.(?!\d))?                          # a word, perhaps cut short
    | (?:(?<=[^\W\d_])-)?\d+(?:[-./]\d+|,\d\b)*(?:-?(?:го|й|ї|ої|ой|st|nd|rd|th)\b)?
    | (?<=\s)[-–—/](?=\s) | [,;:|+&()\n\#×@!?]""",
    re.VERBOSE,
)
_LETTER_THEN_DIGIT = re.compile(r"(?<=[^\W\d_])(?=\d)")
_MARKS = {"+": "&", "/": "&", "(": ",", ")": ",", ":": ",", "-": ",", "–": ",", "—": ",", "@": "at"}
_MARKS |= dict.fromkeys("!?\n", ";")
_SHORTEST_TYPO = 6
_SHORTEST_CUT = 4


class Word(NamedTuple):
    """`stem` finds it among the names of parts, and `cue_key` among the cues."""

    typed: str
    stem: str
    cue_key: str


@cache
def data_file(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


def listed(text: str) -> list[str]:
    return [" ".join(entry.split()) for entry in text.split(",")]


def tokens(text: str) -> list[str]:
    """Words, numbers and punctuation, in lower case. The number of a code begins with a dash."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("№", "#"))
    return _TOKEN.findall(_LETTER_THEN_DIGIT.sub("-", _APOSTROPHES.sub("", text)).lower())


def service_code(text: str) -> tuple[str, str | None]:
    """The text with a plain word in place of "ТО-2", and that code as it was typed."""
    found = _SERVICE_CODE.search(text)
    return (_SERVICE_CODE.sub(" техобслуговування ", text), found[0]) if found else (text, None)


def is_service_shorthand(line: str) -> bool:
    """Whether the whole line is "250hr" or "СТО". Elsewhere, these may be a meter or a garage."""
    if not (found := _SERVICE_ALONE.fullmatch(line.strip())):
        return False
    if not found[1]:
        return True
    hours = int(re.sub("[ ,]", "", found[1]))
    return hours >= _SHORTEST_SERVICE_HOURS and any(hours % n == 0 for n in _SERVICE_STEPS_HOURS)


def plain_words(token: str) -> list[str]:
    """The token with any abbreviation written out, and a number without its separators."""
    if token.lstrip("-")[:1].isdigit():
        return [re.sub("[-./,]", "", token)]
    word = in_one_script(token.rstrip("."))
    return (_MARKS.get(word) or data_file("cues.toml")["spellings"].get(word, word)).split()


@lru_cache(maxsize=100_000)
def words_of(name: str) -> tuple[str, ...]:
    return tuple(word for token in tokens(name) for word in plain_words(token))


def stems_of(name: str) -> tuple[str, ...]:
    return tuple(stem(word) for word in words_of(name) if word != ",")


class Cues:
    """The phrases of cues.toml, by the keys of their words."""

    def __init__(self) -> None:
        data = data_file("cues.toml")
        phrases = [
            (phrase.replace("'", "").split(), role)
            for role, text in (data["cues"] | data["counts"]).items()
            for phrase in listed(text)
        ]
        self.words = {word for words, _ in phrases for word in words}
        self._beginnings = {folded(word[:-1]) for word in self.words if word.endswith("*")}
        self._exact = {word[1:] for word in self.words if word.startswith("=")}
        self.roles = {tuple(self.key(w.strip("=*")) for w in words): r for words, r in phrases}
        self.roles |= {("&",): "and", (",",): "comma", (";",): "stop"}
        self.keys = {key for phrase in self.roles for key in phrase}
        self.work_types = {
            code: kind for kind, text in data["work_types"].items() for code in listed(text)
        }

    def key(self, word: str) -> str:
        if not is_cyrillic(word):
            return f"={word}" if word in self._exact else english_root(word)
        word = folded(word)
        beginnings = (word[:length] for length in range(len(word), 2, -1))
        return next((start + "*" for start in beginnings if start in self._beginnings), word)


@cache
def cues() -> Cues:
    return Cues()


class Speller:
    """Takes a token for the known word that it is a form, a typo or the beginning of."""

    def __init__(self, names: Iterable[str]) -> None:
        words = {word for name in names for word in words_of(name)}
        self._stems = set(map(stem, words))
        self._known: dict[str, tuple[Word, ...]] = {}
        self._near: dict[str, set[str]] = defaultdict(set)
        self._beginning_with: dict[str, set[str]] = defaultdict(set)
        verbs = {
            word.lstrip("=")
            for word in cues().words
            if word.isascii() and len(word) >= _SHORTEST_TYPO
        }
        for word in filter(str.isalpha, words | verbs | {"replaced", "repaired", "заміна"}):
            for key in _with_a_letter_dropped(_comparable(word)):
                self._near[key].add(word)
            self._beginning_with[folded(word)[:_SHORTEST_CUT]].add(word)

    def words(self, text: str) -> list[Word]:
        known = self._known
        return [word for t in tokens(text) for word in known.get(t) or self._learn(t)]

    def _learn(self, token: str) -> tuple[Word, ...]:
        typed, plain = token.rstrip("."), plain_words(token)
        is_cut = token != typed and typed in data_file("cues.toml")["spellings"]
        if len(plain) == 1 and plain[0].isalpha() and not self._is_known(plain[0]):
            whole = self._completed(plain[0]) if token != typed and is_cyrillic(typed) else None
            is_cut = whole is not None
            plain = [whole or self._corrected(plain[0]) or plain[0]]
        words = [Word("" if n else typed, stem(w), cues().key(w)) for n, w in enumerate(plain)]
        if token != typed and not is_cut and len(typed) > 2:
            words.append(Word(".", ";", ";"))
        self._known[token] = tuple(words)
        return self._known[token]

    def _is_known(self, word: str) -> bool:
        return stem(word) in self._stems or cues().key(word) in cues().keys

    def _completed(self, start: str) -> str | None:
        start = folded(start)
        alike = self._beginning_with.get(start[:_SHORTEST_CUT], ())
        fitting = sorted((word for word in alike if folded(word).startswith(start)), key=len)
        # "підш." begins both "підшипник" and "підшипниковий", which is made from it.
        if fitting and all(stem(w)[:-2].startswith(stem(fitting[0])[:-2]) for w in fitting):
            return fitting[0]
        return None

    def _corrected(self, word: str) -> str | None:
        """Short words, first letters and endings are left alone: real words differ in those."""
        if len(word) < _SHORTEST_TYPO - 1:
            return None
        typed = _comparable(word)
        near = {
            known
            for key in _with_a_letter_dropped(typed)
            for known in self._near.get(key, ())
            if _is_typo(typed, _comparable(known))
        }
        if len(set(map(stem, near))) != 1:
            return None
        return min(near) + ("s" if word.endswith("s") and not min(near).endswith("s") else "")


def _comparable(word: str) -> str:
    if is_cyrillic(word):
        return re.sub("(ами|ов|ив|ий|[аеиоуюяь])$", "", folded(word))
    return word.removesuffix("s")


def _with_a_letter_dropped(word: str) -> set[str]:
    return {word, *(word[:n] + word[n + 1 :] for n in range(1, len(word)))}


def _is_typo(typed: str, known: str) -> bool:
    if typed[-1] != known[-1]:
        return len(known) >= _SHORTEST_TYPO and sorted(typed) == sorted(known)
    if sorted(typed) == sorted(known):
        return len(known) >= _SHORTEST_TYPO - 1
    if len(typed) != len(known):
        return len(known) >= _SHORTEST_TYPO
    # One wrong letter in a shorter word too often makes another: "filler" and "filter".
    return len(known) > _SHORTEST_TYPO and sum(map(str.__ne__, typed, known)) == 1

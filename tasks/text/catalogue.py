"""The names that a line may use for a part: the user's components first, then the glossary."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

from .stems import in_both_scripts, is_cyrillic, stem
from .words import data_file, listed, stems_of, words_of

LANGUAGES = ("en", "uk", "ru")
ADJECTIVE = re.compile("(ий|ій|ый|ой|ая|яя|ое|ые|ие|ого|ої|их|ых|ую|[нвчт][аеіу])$")

Phrase = tuple[str, ...]


@dataclass(frozen=True)
class Component:
    """A name that the user's files give. One that only a log names has no `component_type`."""

    name: str
    aliases: tuple[str, ...] = ()
    component_type: str | None = "part"


@dataclass(frozen=True, eq=False)
class Part:
    """What a phrase names. `names` has one for each of LANGUAGES, or the user's one for all."""

    names: tuple[str, ...]
    component_type: str
    is_own: bool = False
    is_routine: bool = False
    heads: frozenset[str] = frozenset()  # the stems of its nouns: "belt" for a fan belt

    def name_in(self, language: str) -> str:
        return self.names[0 if self.is_own else LANGUAGES.index(language)]


# A phrase that fits several of the user's components names none of them.
AMBIGUOUS = Part(("",), "part", is_own=True)


def _phrases(name: str) -> Iterator[Phrase]:
    """The name's stems, in each way that it may be typed."""
    stems = stems_of(name)
    if not stems:
        return
    yield stems
    if any(map(str.isdigit, name)):
        yield from map(stems_of, in_both_scripts(name))
        yield stems_of(re.sub(r"(?<=\d)\s+(?=\d)", "", name))
        yield stems_of(name.replace("-", " "))
    if is_cyrillic(stems[0]) and len(stems) <= 3:
        yield from permutations(stems)
    elif len(stems) == 2 and name.isascii():
        yield (stem(re.sub(r"\W", "", name.lower())),)


def _head(name: str) -> str:
    """The stem of the noun that the rest describes: last in English, else the first noun."""
    words = list(filter(str.isalpha, words_of(name))) or [""]
    if not is_cyrillic(words[0]):
        return stem(words[-1])
    return stem(next((word for word in words if not ADJECTIVE.search(word)), words[-1]))


@cache
def glossary_entries() -> list[tuple[Part, list[str]]]:
    """Each part of glossary.toml, with all its names."""
    entries = []
    for group, lines in data_file("glossary.toml").items():
        for line in lines:
            by_language = [listed(names.replace("~", "")) for names in line.split("|")]
            names = [name for names in by_language for name in names]
            part = Part(
                tuple(names[0] for names in by_language),
                "part" if group == "routine" else group,
                is_routine=group == "routine",
                heads=frozenset(map(_head, names)),
            )
            entries.append((part, names))
    return entries


@cache
def _glossary() -> dict[Phrase, tuple[Part, str]]:
    """The part that each phrase names, and the phrase's head. A name as listed comes first."""
    named = [(name, (part, _head(name))) for part, names in glossary_entries() for name in names]
    variants = {phrase: meant for name, meant in named for phrase in _phrases(name)}
    return variants | {stems_of(name): meant for name, meant in named}


@cache
def _synonyms(language: str) -> dict[Phrase, str]:
    lines = (line for lines in data_file("glossary.toml").values() for line in lines)
    names = [name for line in lines for name in listed(line.split("|")[LANGUAGES.index(language)])]
    return {phrase: name for name in names[::-1] if name[0] != "~" for phrase in _phrases(name)}


def name_as_written(part: Part, phrase: Phrase, language: str) -> str:
    """Of a glossary part's names in the language, the one that the line used."""
    name = None if part.is_own else _synonyms(language).get(phrase)
    is_its_own = name and _glossary().get(phrase, [None])[0] is part
    return name if name and is_its_own else part.name_in(language)


def family_of(entry: Part) -> str:
    """The English noun, which "fan belt" and "пас" share."""
    return entry.names[0].rpartition(" ")[2]


@cache
def entry_stems(english_name: str | None) -> frozenset[str]:
    """The stems of all the names of a glossary's entry."""
    names = (n for part, each in glossary_entries() if part.names[0] == english_name for n in each)
    return frozenset(stem for name in names for stem in stems_of(name))


def all_names(components: Iterable[Component]) -> list[str]:
    own = [name for component in components for name in (component.name, *component.aliases)]
    joined = [re.sub(r"\W", "", name) for name in own if name.isascii() and name.count(" ") == 1]
    return own + joined + [name for _, names in glossary_entries() for name in names]


def in_glossary(name: str) -> Part | None:
    """The entry that a whole name stands for, whatever size or number goes with it."""
    words = [word for word in name.split() if not any(map(str.isdigit, word))]
    stems = stems_of(" ".join(words)), tuple(s for s in stems_of(name) if not s.isdigit())
    return next((_glossary()[each][0] for each in stems if each in _glossary()), None)


def own_names(components: Sequence[Component]) -> dict[Phrase, Component]:
    """The component that a whole name, in any number and case, or an alias stands for."""
    claims: dict[Phrase, set[Component]] = defaultdict(set)
    for component in components:
        for name in (component.name, *component.aliases):
            claims[whole_name(name)].add(component)
    return {name: found.pop() for name, found in claims.items() if name and len(found) == 1}


def whole_name(name: str) -> Phrase:
    """Unlike in running text, 1/2 is not 12 here."""
    return (*stems_of(name), *re.findall(r"\d+", name))


def parts_by_phrase(components: Sequence[Component]) -> dict[Phrase, Part]:
    by_name: dict[Phrase, list[Part]] = defaultdict(list)
    by_alias: dict[Phrase, list[Part]] = defaultdict(list)
    by_entry: dict[Part, list[Part]] = defaultdict(list)
    exact: dict[Phrase, Part] = {}
    for component in components:
        entry = in_glossary(component.name)
        kind = component.component_type or (entry.component_type if entry else "part")
        like = entry or Part((), kind, heads=frozenset([_head(component.name)]))
        part = replace(like, names=(component.name,), component_type=kind, is_own=True)
        # "Tyre" and "tyres" are one name listed twice, and the first stands for both.
        if exact.setdefault(stems_of(component.name), part) is not part:
            continue
        for phrase in _phrases(component.name):
            by_name[phrase].append(part)
        for alias in component.aliases:
            for phrase in _phrases(alias):
                by_alias[phrase].append(part)
        for synonym in filter(None, map(in_glossary, (component.name, *component.aliases))):
            by_entry[synonym].append(part)

    def only(parts: list[Part]) -> Part:
        return parts[0] if len(set(parts)) == 1 else AMBIGUOUS

    own = {phrase: only(parts) for phrase, parts in (by_alias | by_name).items()} | exact
    found = {}
    for phrase, (entry, head) in _glossary().items():
        # The glossary's other words for the user's part, and its narrower kinds, are that part.
        same = only(by_entry[entry]) if entry in by_entry else None
        is_clear = same and same is not AMBIGUOUS
        found[phrase] = same if is_clear else own.get((head,), same or entry)
    return {phrase: part for phrase, part in (found | own).items() if phrase}

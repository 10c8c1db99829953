"""Which names in the lines are one part, and what the user calls it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ....schemas.names import name_key, number_key
from ...text.catalogue import entry_stems, whole_name
from ...text.items import in_speaking_order
from .joins import Joins, Said

# Where more parts of a model than this are of one kind, a short name could be any of them.
_MOST_COMPARED = 25


class Variant(NamedTuple):
    """One way in which a model's lines name a part.

    `entry` is the glossary's English name for it, and `family` the noun of that.
    """

    model: str
    name: str
    number: str | None
    named_by: str  # column, components or glossary
    entry: str | None
    family: str | None
    is_listed: bool
    component_type: str = "part"

    @property
    def label(self) -> str:
        """The name with its number. A listed component is one part, whatever its numbers."""
        if not self.number or self.is_listed or number_key(self.number) in number_key(self.name):
            return self.name
        return f"{self.name} {self.number}"

    @property
    def is_in_words(self) -> bool:
        return self.named_by == "glossary"


class Named(NamedTuple):
    component: str
    part_number: str | None
    shown: Variant


class PartNames(Joins):
    """Groups variants into parts. `n_lines` counts each one's lines; a listed one may have none."""

    def __init__(self, n_lines: Mapping[Variant, int], answers: Sequence[Said] = ()) -> None:
        self._n_lines = n_lines
        self._variants = sorted(n_lines, key=lambda own: (-n_lines[own], repr(own)))
        listed = {own.label for own in n_lines if own.is_listed}
        super().__init__({own.label for own in n_lines}, answers, listed)
        self._join_on_evidence()
        self.parts: dict[str, list[Variant]] = defaultdict(list)
        meant = dict(self._bare_names())
        for own in self._variants:
            key = self.key_of(own.label)
            self.parts[meant.get((own.model, key), key)].append(own)
        self.named = self._named()

    def known(self, name: str) -> str | None:
        """The part that an answer names. Its number may be left out, if only one has the name."""
        labels = {own.label for own in self._variants if name_key(own.name) == name_key(name)}
        return super().known(name) or (labels.pop() if len(labels) == 1 else None)

    def _join_on_evidence(self) -> None:
        by_label = {own.label: own for own in reversed(self._variants)}
        numbers = {own.label: own for own in reversed(self._variants) if own.number}
        in_words = {own.label: own for own in self._variants if own.is_in_words}

        def number(label: str) -> object:
            own = numbers.get(label)
            key = number_key(own.number or "") if own else ""
            # A short number may be a bearing's and a belt's.
            return own and (key, own.family if len(key) < 6 else None)

        self.join_by(number)
        self.join_by(lambda label: label in by_label and _words_key(label))
        self.join_by(lambda label: (own := in_words.get(label)) and not own.number and own.entry)

    def _by_kind(self, variants: Iterable[Variant]) -> Iterator[dict[str, list[Variant]]]:
        """For each model and family, the variants of each part."""
        kinds: dict[object, dict[str, list[Variant]]] = defaultdict(lambda: defaultdict(list))
        for own in variants:
            kinds[own.model, own.family or name_key(own.name)][self.key_of(own.label)].append(own)
        yield from (own for own in kinds.values() if 1 < len(own) <= _MOST_COMPARED)

    def _bare_names(self) -> Iterator[tuple[tuple[str, str], str]]:
        """The part that each model's bare name means, where only one fits.

        With "Лапа 270" in a column of parts, "6 лап" are that part.
        """
        for parts in self._by_kind(self._variants):
            meant: dict[str, str] = {}
            for key, bare in parts.items():
                if any(own.number or own.is_listed for own in bare):
                    continue
                others = {k: own for k, own in parts.items() if self.may_join(key, k)}
                fitting = [k for k, own in others.items() if self._may_mean(bare, own)]
                # The user's "belt" is also the words' "fan belt".
                fitting = fitting or [
                    k
                    for k, each in others.items()
                    if all(own.is_in_words for own in bare)
                    if any(not own.is_in_words and _is_only_noun(own) for own in each)
                ]
                if len(fitting) == 1:
                    meant[key] = fitting[0]
            for key, other in meant.items():
                yield (parts[key][0].model, key), meant.get(other, other)

    def _may_mean(self, bare: list[Variant], fuller: list[Variant]) -> bool:
        if all(own.is_in_words for own in fuller) and self._count(fuller) < self._count(bare):
            return False  # a number that a few lines mention is not that of all
        if all(own.is_in_words for own in bare):
            is_fuller = any(own.number or not own.is_in_words for own in fuller)
            return is_fuller and any(own.entry == bare[0].entry for own in fuller)
        names = {_words_key(own.name) for own in bare}
        return any(
            own.number and _words_key(own.name.replace(own.number, "")) in names for own in fuller
        )

    def _count(self, variants: Iterable[Variant]) -> int:
        return sum(self._n_lines[own] for own in variants)

    def _named(self) -> dict[Variant, Named]:
        """Names each part: as listed, else as in a column, else by the commonest in the words.

        Its number is added where another part has that name too.
        """
        self.shown: dict[str, Variant] = {}
        for key, each in self.parts.items():
            uses: Counter[str] = Counter()
            for own in each:
                uses[own.name] += self._n_lines[own]
            self.shown[key] = min(
                each, key=lambda v: (not v.is_listed, v.is_in_words, not v.number, -uses[v.name])
            )
        sharing = Counter(name_key(own.name) for own in self.shown.values())
        named = {}
        for key, each in self.parts.items():
            shown = self.shown[key]
            name = shown.name if sharing[name_key(shown.name)] == 1 else shown.label
            numbers: dict[str, dict[str, str]] = defaultdict(dict)
            for own in (own for own in each if own.number):
                numbers[own.model].setdefault(number_key(own.number or ""), own.number or "")
            for own in each:
                found = list(numbers[own.model].values())
                # A listed "bearing" of several numbers has none to order by.
                is_clear = len(found) == 1 or (found and not shown.is_listed)
                named[own] = Named(name, found[0] if is_clear else None, shown)
        return named

    def alike(self) -> list[tuple[str, ...]]:
        """Groups of names that may be one part: of one kind, and one only shorter than another."""
        group_of: dict[str, list[str]] = {}
        for parts in self._by_kind(own for key, each in self.parts.items() for own in each):
            parts = {key: each for key, each in parts.items() if key in self.shown}
            traits = {key: _traits(self.shown[key]) for key in parts}
            order = sorted(parts, key=lambda key: (-len(traits[key]), self.shown[key].label))
            for place, key in enumerate(order):
                if all(own.is_in_words for own in parts[key]) or key in group_of:
                    continue
                fitting = [
                    group_of.get(other, [other])
                    for other in order[:place]
                    if self.shown[key].entry == self.shown[other].entry is not None
                    if traits[key] <= traits[other] and self.may_join(key, other)
                ]
                if len({group[0] for group in fitting}) == 1:
                    group = group_of.setdefault(fitting[0][0], fitting[0])
                    if all(self.may_join(key, other) for other in group):
                        group.append(key)
                        group_of[key] = group
        groups = dict.fromkeys(tuple(self.shown[key].label for key in g) for g in group_of.values())
        return [names for group in groups if group[1:] for names in self.to_ask(group)]


def _words_key(name: str) -> tuple[str, ...]:
    """A key that ignores a name's endings, and in Cyrillic the order of its words."""
    stems = whole_name(in_speaking_order(name))
    return stems if name.isascii() else (*sorted(stems), *re.findall(r"\d+", name))


def _is_only_noun(own: Variant) -> bool:
    return own.entry == own.family and not _traits(own)


def _traits(own: Variant) -> frozenset[str]:
    """What a name says beyond the kind of part: a size, a side, a number."""
    return frozenset(whole_name(own.label)) - entry_stems(own.entry)

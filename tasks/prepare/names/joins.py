"""Sorts names into groups, on evidence and as the user has answered, and asks about the rest."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from ....schemas.names import loose_key, name_key
from ....schemas.questions import YES_NO, DecidedBy, QuestionKind, Topic
from ...engine.step import Inputs
from ...intake.tables import JOIN_ANSWERS


class Said(NamedTuple):
    """An answer."""

    about: tuple[str, ...]
    choice: str


def answers_of(tables: Inputs, kind: QuestionKind) -> list[Said]:
    rows = tables[JOIN_ANSWERS][["kind", "about", "choice"]].itertuples(index=False)
    return sorted(Said(tuple(about), choice) for own, about, choice in rows if own == kind)


def question_id(kind: QuestionKind, *names: str) -> str:
    return Topic(kind=kind, about=names, choices=YES_NO).question_id


class Joins:
    """Groups of names that are one thing.

    Names with one `name_key` are one from the start. Then come the answers, and then evidence.
    A "no" about two names keeps them apart, whatever else is said. No evidence joins two names
    that are `listed`.
    """

    def __init__(
        self, names: Iterable[str], answers: Sequence[Said] = (), listed: Collection[str] = ()
    ) -> None:
        self._members = {name: [name] for name in sorted(names)}
        self._head = {name: name for name in self._members}
        self._listed: set[str] = set()
        self._apart: dict[str, set[str]] = {}
        self._by_key: dict[str, str] = {}
        self._answered: set[str] = set()
        if answers:
            for key in (loose_key, name_key):
                self._by_key |= {key(name): name for name in reversed(self._head)}
        said = [([self._node(name) for name in own.about], own.choice) for own in answers]
        self._refused = [names for names, choice in said if choice == "no" and len(names) > 2]
        for one, other in (names for names, choice in said if choice == "no" and len(names) == 2):
            if one != other:
                self._apart.setdefault(one, set()).add(other)
                self._apart.setdefault(other, set()).add(one)
        self.join_by(name_key)
        for first, *others in (names for names, choice in said if choice == "yes"):
            self._answered.update([first, *others])
            for other in others:
                self.join(first, other)
        self._listed = {self._head[name] for name in listed if name in self._head}

    def known(self, name: str) -> str | None:
        """The name as the files spell it."""
        if name in self._head:
            return name
        return self._by_key.get(name_key(name)) or self._by_key.get(loose_key(name))

    def _node(self, name: str) -> str:
        """The known name, or else a new one: a name that has left the files still links others."""
        if known := self.known(name):
            return known
        self._head[name], self._members[name] = name, [name]
        return name

    def key_of(self, name: str) -> str:
        """A key that is the same for all the names of one thing."""
        return self._head[name]

    def decided_by(self, name: str) -> DecidedBy:
        return "answer" if name in self._answered else "cells"

    def may_join(self, one: str, other: str) -> bool:
        one, other = self._head[one], self._head[other]
        if one == other or {one, other} <= self._listed:
            return False
        return all(self._head[name] != other for name in self._apart.get(one, ()))

    def join(self, one: str, other: str) -> None:
        if not self.may_join(one, other):
            return
        heads = self._head[one], self._head[other]
        kept, gone = sorted(heads, key=lambda head: -len(self._members[head]))
        self._head |= dict.fromkeys(self._members[gone], kept)
        self._members[kept] += self._members.pop(gone)
        if gone in self._apart:
            self._apart.setdefault(kept, set()).update(self._apart.pop(gone))
        if gone in self._listed:
            self._listed.add(kept)

    def join_by(self, key: Callable[[str], object]) -> None:
        for one, other in self.pairs_by(key):
            self.join(one, other)

    def pairs_by(self, key: Callable[[str], object]) -> list[tuple[str, str]]:
        """Pairs of names that are still apart, though they have one key. An empty key is none."""
        groups: dict[object, dict[str, str]] = {}
        for name, head in self._head.items():
            if own := key(name):
                groups.setdefault(own, {}).setdefault(head, name)
        pairs = []
        for group in (list(own.values()) for own in groups.values() if len(own) > 1):
            listed = [name for name in group if self._head[name] in self._listed]
            # A name that fits two listed ones could be either.
            free = [name for name in group if name not in listed] if listed[1:] else group
            pairs += [(one, other) for n, other in enumerate(free) for one in free[:n][:3]]
        return pairs

    def to_ask(self, group: Sequence[str]) -> Iterator[tuple[str, ...]]:
        """The group as one question; or each name with the first, once that has had a "no"."""
        heads = {self._head[name] for name in group}
        if any(len(heads & {self._head[name] for name in own}) > 1 for own in self._refused):
            yield from ((group[0], other) for other in group[1:])
        else:
            yield tuple(group)

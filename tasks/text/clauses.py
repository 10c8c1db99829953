"""Reads one cell into clauses: in each, the part that it is about, how many, and the cues."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .catalogue import ADJECTIVE, AMBIGUOUS, Component, Part, Phrase, parts_by_phrase
from .stems import is_cyrillic
from .words import Speller, Word, cues, service_code

# From the least done to a part to the most.
ACTIONS = ("diagnosed", "inspected", "service", "lubricated", "adjusted", "repaired", "replaced")
_TROUBLES = ("fault", "broken", "breakdown")
_BEFORE_COUNT = ("(", "-", "–", "—", ":")  # "tines (4)", "tines - 4"
_TIMES = ("x", "х", "×")
_BEFORE_NUMBER = ("qty", "кільк", "колич")
_OUT_OF = ("of", "out of", "з", "із", "из")
_ENDS_OF_CLAUSE = ("and", "comma", "stop")
# A larger number beside a part is its size or its catalogue number, unless pieces are named.
MOST_WITHOUT_UNIT = 200
_MOST_UNREAD_WORDS = 3
_CACHED_STRETCHES = 50_000
_NOT_A_NOUN = re.compile(
    r"(ing|ed|ly|able|ous|ive)$|(ти|ть|ли|ла|ло|но|то|ся|сь|ив|ил|ав|ал|є|ет)$"
)
_GENITIVE = re.compile("([аяуюиіы]|ів|ов|ей)$")


class Item(NamedTuple):
    """A phrase of the cell. Its role is part, numeral, unknown, or a key of cues.toml."""

    role: str
    typed: str
    part: Part | None = None
    stems: Phrase = ()
    within: Part | None = None  # the user's assembly whose name lies inside: "track" in "track pad"


class Mention(NamedTuple):
    part: Part
    typed: str
    stems: Phrase
    quantity: int | None = None
    quantity_typed: str = ""
    is_site: bool = False  # the trouble was at it, as in "a leak at the pump"


@dataclass(slots=True)
class Clause:
    joined_by: str  # and, comma or stop; empty for the first
    mentions: list[Mention] = field(default_factory=list)
    places: list[Mention] = field(default_factory=list)  # named only to say where
    cues: dict[str, str] = field(default_factory=dict)  # the first words in each role, in order
    action: str | None = None
    action_comes_first: bool = False
    count: tuple[int, str] | None = None  # of a part that an earlier clause names
    unread: str = ""  # the first words that may name a part which we do not know


class ClauseReader:
    """`numbers` are those that stand in the name of a part, or in a cue."""

    def __init__(self, components: Sequence[Component], speller: Speller) -> None:
        self._speller = speller
        self._parts = parts_by_phrase(components)
        self._roles = cues().roles
        self._part_lengths = _lengths_by_first_word(self._parts)
        self._cue_lengths = _lengths_by_first_word(self._roles)
        self.numbers = {word for p in (*self._parts, *self._roles) for word in p if word.isdigit()}
        # Stretches between commas recur far more often than whole cells do.
        self._stretch = lru_cache(_CACHED_STRETCHES)(self._read_stretch)

    def stems_read_unlike(self, other: "ClauseReader") -> frozenset[str]:
        """A cell with none of these stems is read alike by this reader and `other`."""
        return frozenset(
            phrase[0]
            for phrase, part in self._parts.items()
            if other._parts.get(phrase) is not part
        )

    def stems_in(self, cell: str) -> frozenset[str]:
        return frozenset(word.stem for word in self._speller.words(service_code(cell)[0]))

    def read(self, cell: str) -> list[Clause]:
        cell, code = service_code(cell)
        words = tuple(self._speller.words(cell))
        commas = [index for index, word in enumerate(words) if word.stem == ","]
        edges = pairwise([0, *commas, len(words)])
        return [clause for start, end in edges for clause in self._stretch(words[start:end], code)]

    def _read_stretch(self, words: Sequence[Word], code: str | None) -> list[Clause]:
        """The clauses from one comma to the next. No phrase has a comma within it."""
        clauses: list[Clause] = []
        items: list[Item] = []
        joint = Item("", "")
        for item in [*self._items(words), Item("stop", "")]:
            if item.role not in _ENDS_OF_CLAUSE:
                is_code = code and item.typed == "техобслуговування"
                items.append(Item(item.role, str(code)) if is_code else item)
                continue
            if items:
                clauses.append(_clause(items, joint.role))
            if len(items) == 1 and joint.typed in _BEFORE_COUNT:
                clauses[-1].count = _modest(_count(items[0]), items[0].typed)
            joint, items = item, []
        return clauses

    def _items(self, words: Sequence[Word]) -> list[Item]:
        """Longer phrases win, then the user's parts, the glossary's, and the cues."""
        if not words:
            return []
        typed, stems, keys = zip(*words, strict=True)
        total, found = len(words), []
        for start in range(total):
            # Of two that overlap, the one with the head noun wins.
            order = start if is_cyrillic(stems[start]) else -start
            for length in self._part_lengths.get(stems[start], ()):
                if start + length <= total and (
                    part := self._parts.get(stems[start : start + length])
                ):
                    found.append((-length, not part.is_own, order, start, "part", part))
            for length in self._cue_lengths.get(keys[start], ()):
                if start + length <= total and (
                    role := self._roles.get(keys[start : start + length])
                ):
                    found.append((-length, 2, order, start, role, None))
        items: list[Item | None] = [None] * total
        free = [True] * total
        for negative_length, _, _, start, role, part in sorted(found):
            end = start - negative_length
            if all(free[start:end]):
                free[start:end] = [False] * (end - start)
                words_typed = " ".join(typed[start:end]).strip()
                items[start] = Item(role, words_typed, part, stems[start:end])
            elif part and part.is_own and part.component_type == "assembly":
                cover = max(index for index in range(end) if items[index])
                if (item := items[cover]) and not (item.part and item.part.is_own):
                    items[cover] = item._replace(within=item.within or part)
        for index in range(total):
            if free[index]:
                role = "numeral" if stems[index][0].isdigit() else "unknown"
                items[index] = Item(role, typed[index])
        return [item for item in items if item]


def _lengths_by_first_word(phrases: dict[Phrase, Part] | dict[Phrase, str]) -> dict[str, set[int]]:
    lengths: dict[str, set[int]] = {}
    for phrase in phrases:
        lengths.setdefault(phrase[0], set()).add(len(phrase))
    return lengths


def _count(item: Item) -> int | None:
    if item.role.isdigit():
        return int(item.role)
    digits = item.typed.removeprefix("-")
    is_whole = item.role == "numeral" and digits.isdecimal() and len(digits) < 5
    return int(digits) if is_whole and digits[0] != "0" else None


def _pieces(items: Sequence[Item]) -> tuple[int, str] | None:
    """A count that says it is one: "4 шт", "x2", "qty 4", "2 off". "16 x 40" is a size."""
    for index, item in enumerate(items):
        if item.role != "pieces" and not (item.typed == "off" and index == len(items) - 1):
            continue
        before = items[index - 1] if index else item
        after = items[index + 1] if index + 1 < len(items) else item
        is_times = item.typed in _TIMES
        # "30.5L x 32" and "2 x 18.4R38" are a tyre's sizes too.
        numerals = (own for own in items[max(index - 2, 0) : index] if own.role == "numeral")
        is_sized = (
            any("." in own.typed or "/" in own.typed for own in numerals)
            and not items[index - 1].part
        )
        if is_times and (is_sized or before.role == after.role == "numeral"):
            continue
        # The number of a code counts nothing: "PC400", "18.4R38 ea".
        is_code = before.typed.startswith("-") and not items[max(index - 2, 0)].part
        sides = [(before, (before, item))] * (not is_code)
        sides += [(after, (item, after))] * (is_times or item.typed.startswith(_BEFORE_NUMBER))
        for number, words in sides:
            if count := _count(number):
                return count, " ".join(word.typed.removeprefix("-") for word in words)
    return None


def _count_alone(items: Sequence[Item], action: str | None) -> tuple[int, str] | None:
    """As in "4 шт" or "replaced 4"."""
    follows_verb = action == "replaced" and len(items) > 1 and items[-2].role == action
    count = _count(items[-1]) if follows_verb else None
    return _pieces(items) or _modest(count, items[-1].typed)


def _modest(count: int | None, typed: str) -> tuple[int, str] | None:
    return (count, typed) if count and count <= MOST_WITHOUT_UNIT else None


def _clause(items: list[Item], joined_by: str) -> Clause:
    clause = Clause(joined_by)
    groups: list[list[int]] = []  # the parts that stand together, such as "pump" and "hose"
    is_open = is_negated = is_other_time = is_aside = False
    unread = []
    for index, (role, typed, *_) in enumerate(items):
        if role == "part":
            if is_open:
                groups[-1].append(index)
            else:
                groups.append([index])
            is_open, is_negated = True, False
            continue
        is_open = is_open and role in ("unknown", "numeral", "side", "other", "number", "unit")
        is_negated = is_negated and role != "numeral"  # "no. 1"
        is_aside |= role == "when" or (role == "at" and typed != "of")
        if role == "unknown":
            # After a preposition they tell where or by whom: "replaced by Ivan".
            if is_negated:
                clause.cues.setdefault("denied", typed)  # "не холодить" may be a fault
            follows_on = index > 0 and items[index - 1].role == "unknown"
            if len(typed) > 2 and not is_aside and (follows_on or not unread):
                unread.append(typed)
        elif role == "not":
            is_negated = True
        elif role == "when":
            is_other_time = True
        elif is_other_time and role not in _TROUBLES:
            continue
        elif is_negated and (role in ACTIONS or role in _TROUBLES):
            clause.cues.setdefault("inspected", f"{items[index - 1].typed} {typed}")
        else:
            clause.cues.setdefault(role, typed)
            if role == "broken":
                clause.cues.setdefault("fault", typed)
            clause.action_comes_first |= role in ACTIONS and not groups
    # In "drain hose burst", the word that looks like a verb is none.
    possible = ACTIONS[ACTIONS.index("adjusted") :] if "broken" in clause.cues else ACTIONS
    clause.action = next((action for action in possible[::-1] if action in clause.cues), None)
    if not groups and not unread:
        clause.count = _count_alone(items, clause.action)
    clause.unread = " ".join(unread[:_MOST_UNREAD_WORDS])
    start = 0
    for group, following in zip(groups, [*groups[1:], [len(items)]], strict=False):
        _add_group(clause, items, group, range(start, following[0]))
        start = group[-1] + 1
    if not any(mention.part.is_own for mention in clause.mentions + clause.places):
        clause.places += [Mention(i.within, i.typed, i.stems) for i in items if i.within]
    return clause


def _add_group(clause: Clause, items: list[Item], group: list[int], around: range) -> None:
    """Of "pump hose" or "шланг насоса", the hose is the subject and the pump only its place."""
    is_slavic = is_cyrillic(items[group[0]].typed)
    numbered = [index for index in group if any(map(str.isdigit, items[index].stems))]
    mentions = {
        index: Mention(part, items[index].typed, items[index].stems)
        for index in group
        if (part := items[index].part)
    }
    # In terse English the assembly may also follow its part: "fan belt engine".
    parts = [i for i in group if mentions[i].part.component_type == "part" and not is_slavic]
    ends_in_assembly = mentions[group[-1]].part.component_type == "assembly"
    head = (numbered or (ends_in_assembly and parts) or group)[0 if is_slavic else -1]
    subject = mentions.pop(head)
    clause.places += mentions.values()
    before = items[around.start : group[0]]
    after = items[group[-1] + 1 : around.stop]
    at = max((n for n, item in enumerate(before) if item.role in ("at", "when")), default=None)
    if subject.part is AMBIGUOUS or (
        not numbered and _describes_unknown(before, subject, after, is_slavic)
    ):
        clause.places.append(subject)
        words = [*before[-1:], items[head]] if is_slavic else [items[head], *after[:1]]
        clause.unread = " ".join(i.typed for i in words if i.role in ("unknown", "part"))
        return
    if at is not None:
        lead = before[at - 1].role if at else "part" if around.start else ""
        has_subject = any(m.part.component_type != "consumable" for m in clause.mentions)
        if has_subject or lead in ("part", "unknown") or before[at].role == "when":
            clause.places.append(subject)
            return
        subject = subject._replace(is_site=lead not in ACTIONS and before[at].typed != "of")
    counted = _pieces(items[around.start : around.stop]) or _count_before(before, subject)
    if counted:
        subject = subject._replace(quantity=counted[0], quantity_typed=counted[1])
    clause.mentions.append(subject)


def _describes_unknown(
    before: list[Item], subject: Mention, after: list[Item], is_slavic: bool
) -> bool:
    """Whether the noun of the phrase is a word that we do not know, as in "pump gland"."""
    neighbours = before[-1:] if is_slavic else after[:1]
    if not neighbours or neighbours[0].role != "unknown":
        return False
    word = neighbours[0].typed
    if len(word) < 3 or _NOT_A_NOUN.search(word):
        return False
    if is_slavic:
        return not ADJECTIVE.search(word) and bool(_GENITIVE.search(subject.typed))
    # A plural describes nothing, and letters before a number are a catalogue number.
    return not _is_plural(subject.typed) and not (after[1:] and after[1].role == "numeral")


def _is_plural(english: str) -> bool:
    return english.endswith(("s", "teeth")) and not english.endswith("ss")


def _count_before(before: list[Item], subject: Mention) -> tuple[int, str] | None:
    """The 6 of "6 worn tines", but not of "no 6 tine", "6 mm bolts" or "a 6 tine"."""
    for index in range(len(before) - 1, -1, -1):
        item = before[index]
        if item.role in ("unit", "at"):
            return None
        if not (count := _count(item)):
            continue
        if index > 1 and before[index - 1].typed in _OUT_OF and _count(before[index - 2]):
            return _modest(_count(before[index - 2]), before[index - 2].typed)  # "3 of 48 tines"
        lead = before[index - 1] if index else item
        # After a noun, or within a code, it names one thing: "shovel 23", "RH120".
        follows_noun = lead.role == "unknown" and not _NOT_A_NOUN.search(lead.typed)
        if lead.role in ("number", "not") or follows_noun or item.typed.startswith("-"):
            return None
        if is_cyrillic(subject.typed):
            agrees = subject.typed not in subject.part.names
        else:
            agrees = _is_plural(subject.typed)
        is_count = count == 1 or item.role != "numeral" or agrees
        return _modest(count, item.typed) if is_count else None
    return None

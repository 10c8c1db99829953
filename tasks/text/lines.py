"""Reads a whole line: what its words say of the stop, and what was done to which parts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from .catalogue import AMBIGUOUS, Component, Part, all_names
from .clauses import ACTIONS, MOST_WITHOUT_UNIT, Clause, ClauseReader, Mention
from .words import Speller, cues, is_service_shorthand

_NUMBER = re.compile(r"[0-9](?<![\d./'’-].)[0-9]{2,}(?![\d./'’-]|,\d)")
# What stands in for a large number: one that may still count pieces, and one that is too long to.
_LARGE, _LONG = "9871", "98710"
# Its letters spell words by chance: "ac", "def".
_GUID = re.compile(r"\b[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\b", re.IGNORECASE)
# The words of a real line end long before this. It bounds the work on a pasted document.
_MOST_CHARACTERS = 2_000
LOOKED_AT = ("diagnosed", "inspected")
RENEWED = ("replaced", "repaired")
_TELLS_WHY = {"fault", "planned"}
_CACHED_TEXTS = 50_000
_AS_RECORDED = {"replaced": "replaced", "repaired": "repaired", None: None}

Says = Literal["planned", "breakdown", "upkeep", "replacement"]
"""The first two decide. Upkeep (a filter, a check) and a bare replacement are only hints."""


class PartReading(NamedTuple):
    part: Part
    quantity: int | None
    action: str | None  # replaced, repaired or adjusted; None if the line does not say
    words: str
    verb: str | None  # what the words themselves say was done to it, as in ACTIONS
    mention: Mention


class LineReading(NamedTuple):
    says: Says | None
    says_words: str
    parts: tuple[PartReading, ...]  # the user's own first
    action: str | None  # the most that was done, for a part that another column names
    unread: str  # words that may name a part, where none was found for them


@dataclass(slots=True)
class _Found:
    """A part, gathered over all its mentions in the line."""

    mention: Mention
    action: str | None = None
    action_typed: str = ""
    quantity: int | None = None
    quantity_typed: str = ""
    is_listed: bool = False  # named alone after the work, as in a column of parts used

    def add(self, action: str | None, typed: str, quantity: int | None, counted: str) -> None:
        if _rank(action) > _rank(self.action):
            self.action, self.action_typed = action, typed
        if (quantity or 0) > (self.quantity or 0):
            self.quantity, self.quantity_typed = quantity, counted


class LineReader:
    """For the machines of one model. A speller may know the names of other models too."""

    def __init__(
        self, components: Sequence[Component] = (), speller: Speller | None = None
    ) -> None:
        self._speller = speller or Speller(all_names(components))
        self._clauses = ClauseReader(components, self._speller)
        self._cell: Callable[[str], list[Clause]] = lru_cache(_CACHED_TEXTS)(self._clauses.read)
        self._stems = lru_cache(_CACHED_TEXTS)(self._clauses.stems_in)
        self._line = lru_cache(_CACHED_TEXTS)(self._read_cells)

    def with_components(self, components: Sequence[Component]) -> "LineReader":
        """A model's reader. It leaves to this one the cells that name none of its components."""
        reader = LineReader(components, self._speller)
        own_stems, own_cell = reader._clauses.stems_read_unlike(self._clauses), reader._cell
        reader._cell = lambda cell: (
            own_cell(cell)
            if own_stems and not own_stems.isdisjoint(self._stems(cell))
            else self._cell(cell)
        )
        return reader

    def read(self, text: str) -> LineReading:
        """`text` is one cell, or several joined by " | "."""
        text = _GUID.sub("", text[:_MOST_CHARACTERS]) if len(text) >= 32 else text
        if is_service_shorthand(text):
            return LineReading("planned", text.strip(), (), None, "")
        # Lines that differ only in the number of a ticket, a field or a meter are read once.
        reading, has_stand_in = self._line(_NUMBER.sub(self._stand_in, text))
        return self._line(text)[0] if has_stand_in else reading

    def _read_cells(self, text: str) -> tuple[LineReading, bool]:
        """The reading, and whether a number that stands in for another has come into it."""
        reading = _reading([self._cell(cell.strip()) for cell in text.split("|")])
        told = [reading.says_words, *(own.words for own in reading.parts)]
        is_counted = any((own.quantity or 0) >= int(_LARGE) for own in reading.parts)
        return reading, is_counted or _LARGE in " ".join(told)

    def read_work_type(self, text: str) -> Says | None:
        """What a cell of a type-of-work column says. There, "repair" alone is a breakdown."""
        if listed_as := cues().work_types.get(text.strip().lower()):
            return "planned" if listed_as == "planned" else "breakdown"
        says = self.read(text).says
        return "planned" if says == "upkeep" else None if says == "replacement" else says

    def _stand_in(self, found: re.Match[str]) -> str:
        number, named = found[0], self._clauses.numbers
        other = _LONG if len(number) > len(_LARGE) else _LARGE
        is_modest = other == _LARGE and (number[0] == "0" or int(number) <= MOST_WITHOUT_UNIT)
        return number if is_modest or number in named or other in named else other


def _rank(action: str | None) -> int:
    return ACTIONS.index(action) if action else -1


def _recorded(action: str | None) -> str | None:
    return _AS_RECORDED.get(action, "adjusted")


def _reading(cells: list[list[Clause]]) -> LineReading:
    clauses = [clause for cell in cells for clause in cell]
    found = _subjects(clauses, _gather(cells, clauses))
    parts = [
        PartReading(
            each.mention.part,
            each.quantity,
            _recorded(each.action),
            " ".join(filter(None, (each.action_typed, each.quantity_typed, each.mention.typed))),
            each.action if each.action_typed else None,
            each.mention,
        )
        for each in sorted(found, key=lambda each: not each.mention.part.is_own)
    ]
    says, words = _says(clauses, found)
    action = max((clause.action for clause in clauses), key=_rank, default=None)
    if action in LOOKED_AT and says == "breakdown":
        action = None  # "checked, and it is broken" does not tell what came of it
    unread = (
        clause.unread
        for clause in clauses
        if clause.unread and not clause.mentions and (not parts or clause.action == "replaced")
    )
    return LineReading(says, words, tuple(parts), _recorded(action), next(unread, ""))


def _verbs(clauses: list[Clause]) -> list[Clause | None]:
    """For each clause, the one whose verb applies to its parts."""
    verbs: list[Clause | None] = [clause if clause.action else None for clause in clauses]
    if len(clauses) == 1:
        return verbs
    for index in range(1, len(clauses)):
        # "replaced belt, hose and pump"
        clause, last = clauses[index], verbs[index - 1]
        goes_on = clause.joined_by in ("and", "comma") and "fault" not in clause.cues
        if not clause.action and goes_on and last and last.action_comes_first:
            verbs[index] = last
    for index in range(len(clauses) - 2, -1, -1):
        # "belt and hose replaced"
        following = verbs[index + 1]
        is_joined = clauses[index + 1].joined_by == "and" and "fault" not in clauses[index].cues
        if not verbs[index] and is_joined and following and not following.action_comes_first:
            verbs[index] = following
    with_parts = [index for index, clause in enumerate(clauses) if clause.mentions]
    for index, clause in enumerate(clauses):
        # A verb with no object, as in "hose burst | replaced" or "replace and adjust belt".
        if not clause.action or clause.mentions or clause.places or clause.unread:
            continue
        if clause.action == "service" or (
            "planned" in clause.cues and clause.action not in RENEWED
        ):
            continue  # it names the stop: "filters | annual inspection"
        earlier = [n for n in with_parts if n < index]
        leads_on = index + 1 in with_parts and clauses[index + 1].joined_by == "and"
        later = [n for n in with_parts if n > index][:1]
        targets = later if leads_on or not earlier else [n for n in earlier if not verbs[n]]
        if clause.action in ("inspected", "lubricated") and not earlier:
            targets = []  # in "greased | filters", the filters were used
        for target in targets or earlier[-1:]:
            own = verbs[target]
            if not own or _rank(clause.action) > _rank(own.action):
                verbs[target] = clause
    return verbs


def _gather(cells: list[list[Clause]], clauses: list[Clause]) -> dict[Part, _Found]:
    found: dict[Part, _Found] = {}
    verbs, has_work = iter(_verbs(clauses)), False
    last: _Found | None = None
    for cell in cells:
        by_side: dict[Part, dict[str, int]] = {}
        for clause, verb in zip(cell, verbs, strict=False):
            action = verb.action if verb else None
            if clause.count and last:
                last.add(None, "", *clause.count)
            if clause.mentions or clause.unread or "planned" in clause.cues:
                last = None
            for mention in clause.mentions:
                is_fluid = (
                    mention.part.component_type == "consumable" and not mention.part.is_routine
                )
                if is_fluid and ("fault" in clause.cues or ("other" in clause.cues and not action)):
                    continue  # "oil leak" and "low oil pressure" use no oil
                each = last = found.setdefault(mention.part, _Found(mention))
                typed = verb.cues[action] if verb and action else ""
                each.add(action, typed, mention.quantity, mention.quantity_typed)
                if "planned" in clause.cues and not action and not _is_routine(mention.part):
                    each.add("service", "", None, "")  # "ТО двигуна" replaces no engine
                each.is_listed |= has_work and not action and not _TELLS_WHY & clause.cues.keys()
                if "side" in clause.cues and action == "replaced":
                    # "2 front tyres and 2 rear tyres" are four.
                    sides = by_side.setdefault(mention.part, {})
                    sides[clause.cues["side"]] = mention.quantity or 1
                    if len(sides) > 1:
                        each.add(None, "", sum(sides.values()), " + ".join(sides))
            has_work = has_work or bool(clause.action)
    return found


def _subjects(clauses: list[Clause], found: dict[Part, _Found]) -> list[_Found]:
    """The parts that the work was done on, without those that only tell where or why."""
    if len(found) > 1:
        _merge_general_names(found)
    solid = [each for each in found.values() if each.mention.part.component_type != "consumable"]
    if any(each.action not in RENEWED for each in solid):
        _settle_verbless(clauses, found, solid)
    for clause in clauses:
        for place in clause.places:
            # Whatever is done within an assembly is a repair of it.
            part = place.part
            is_wanted = part.is_own or not (solid or clause.mentions)
            if part.component_type == "assembly" and is_wanted and part not in found:
                is_upkeep = _recorded(clause.action) == "adjusted" or _only_upkeep(clause)
                found[part] = _Found(place, "adjusted" if is_upkeep else "repaired")
    return [each for part, each in found.items() if part is not AMBIGUOUS]


def _merge_general_names(found: dict[Part, _Found]) -> None:
    """In one line, "belt" and "fan belt" are one part."""
    for general in list(found.values()):
        noun, *more = general.mention.stems
        kinds = [
            each
            for each in found.values()
            if not more and each is not general and noun in each.mention.part.heads
        ]
        if kinds:
            del found[general.mention.part]
            quantity = general.quantity if len(kinds) == 1 else None
            for each in kinds:
                each.add(general.action, general.action_typed, quantity, general.quantity_typed)


def _settle_verbless(clauses: list[Clause], found: dict[Part, _Found], solid: list[_Found]) -> None:
    """The rest of the line tells what became of a part that has no verb of its own."""
    has_part = any(each.mention.part.component_type == "part" for each in solid)
    has_repair = any(each.action in RENEWED for each in solid)
    renews_unknown = any(c.action in RENEWED and c.unread and not c.mentions for c in clauses)
    lesser_work = next(
        (
            c.cues[c.action]
            for c in clauses
            if c.action and (c.action == "adjusted" or _only_upkeep(c))
        ),
        None,
    )
    is_broken = any("broken" in clause.cues for clause in clauses)
    for each in solid:
        part = each.mention.part
        is_assembly = part.component_type == "assembly"
        if each.is_listed and _rank(each.action) < _rank("repaired"):
            each.action, each.action_typed = "replaced", ""
        elif each.action:
            continue
        elif not (is_assembly and part.is_own) and (has_repair or (is_assembly and has_part)):
            del found[part]  # "pump leaks | replaced the seal"
        elif lesser_work and not (renews_unknown or is_broken or part.is_routine):
            each.action, each.action_typed = "adjusted", lesser_work  # "gearbox | changed oil"
        elif is_assembly or each.mention.is_site or renews_unknown:
            each.action = "repaired"


def _is_routine(part: Part) -> bool:
    return part.is_routine or part.component_type == "consumable"


def _only_upkeep(clause: Clause) -> bool:
    is_routine = [_is_routine(mention.part) for mention in clause.mentions]
    return bool(is_routine) and all(is_routine) and "fault" not in clause.cues


def _says(clauses: list[Clause], found: list[_Found]) -> tuple[Says | None, str]:
    first: dict[str, str] = {}
    for clause in clauses:
        for role, typed in clause.cues.items():
            # "Service truck" is no service, but "повне обслуговування" is.
            is_alone = role == "service" and not (clause.unread and typed.isascii())
            is_alone = is_alone and (not clause.mentions or _only_upkeep(clause))
            first.setdefault("planned" if is_alone else role, typed)
    if "breakdown" in first:
        return "breakdown", first["breakdown"]
    # A fault that is found in a service is written after it, and a service done while the
    # machine stood broken is written after the fault.
    for role, typed in first.items():
        if role in ("planned", "fault"):
            return "planned" if role == "planned" else "breakdown", typed
    if "repaired" in first:
        return "breakdown", first["repaired"]
    for each in found:
        if not _is_routine(each.mention.part) and each.action in (None, "replaced"):
            return "replacement", f"{each.action_typed} {each.mention.typed}".strip()
    for clause in clauses:
        if clause.action == "replaced" and clause.unread and not clause.mentions:
            return "replacement", f"{clause.cues['replaced']} {clause.unread}"
    for each in found:
        if each.mention.part.component_type == "consumable" and each.action == "replaced":
            return "planned", f"{each.action_typed} {each.mention.typed}".strip()
    if first.keys() & {"diagnosed", "denied"} or (
        "adjusted" in first and "lubricated" not in first
    ):
        return None, ""
    upkeep = [first[role] for role in ("lubricated", "inspected", "service") if role in first]
    upkeep += [each.mention.typed for each in found if _is_routine(each.mention.part)]
    return ("upkeep", upkeep[0]) if upkeep else (None, "")

"""Reads the lines of one model's machines, where a column may already name the component."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from .catalogue import (
    Component,
    Part,
    family_of,
    in_glossary,
    name_as_written,
    own_names,
    whole_name,
)
from .items import in_speaking_order, items_in, number_after, number_in
from .lines import LOOKED_AT, RENEWED, LineReader, LineReading, Says

_OIL_GRADE = re.compile(r"\b\d{1,2}w-?\d{2,3}\b", re.IGNORECASE)
# "Item no" may only count an order's lines, and "MISC" numbers nothing.
_PART_NUMBER = re.compile(r"^(?=.*\d).{3}")
_MOST_WORDS_IN_NAME = 5


class LinePart(NamedTuple):
    component: str
    component_type: str
    named_by: str  # column, components or glossary
    quantity: int | None = None
    action: str | None = None
    words: str | None = None
    has_verb: bool = False  # the words say what was done to it
    is_item: bool = False  # a column of parts names it
    part_number: str | None = None
    entry: Part | None = None  # what the glossary takes it for

    @property
    def family(self) -> str | None:
        return self.entry and family_of(self.entry)

    @property
    def is_solid(self) -> bool:
        return self.component_type != "consumable"


class Cells(NamedTuple):
    component: str | None = None
    note: str | None = None
    work_type: str | None = None
    part_number: str | None = None
    parts_used: str | None = None
    line_type: str | None = None


class Line(NamedTuple):
    """A line as text_readings.sql takes it. `type_says` is from its type of work."""

    type_says: Says | None
    says: Says | None
    says_words: str | None
    unread: str | None
    was_only_adjusted: bool  # then no part needs a name
    parts: list[LinePart]


class Journal:
    """`listed` are the model's rows of components."""

    def __init__(
        self, listed: Sequence[Component], language: str, shared_reader: Callable[[], LineReader]
    ) -> None:
        self._listed = {component.name: component for component in listed}
        self._language, self._shared_reader = language, shared_reader
        self._columns: dict[str, LinePart] = {}
        self._entries: dict[str, Part | None] = {}

    @cached_property
    def _reader(self) -> LineReader:
        shared = self._shared_reader()
        return shared.with_components(list(self._listed.values())) if self._listed else shared

    @cached_property
    def _own_names(self) -> dict[tuple[str, ...], Component]:
        return own_names(list(self._listed.values()))

    def _listed_as(self, name: str) -> Component | None:
        return self._listed.get(name) or self._own_names.get(whole_name(name))

    def read(self, cells: Cells) -> Line:
        component, note, work_type = cells[:3]
        type_says = self._reader.read_work_type(work_type) if work_type else None
        # A type of work such as "заміна лап" may be all the text that a line has.
        text = note or (work_type if not type_says else None)
        if not text:
            line = Line(type_says, None, None, None, False, [])
            parts = [self._in_column(component)] if component else []
        else:
            # A comma would make a list of the name, and a bar another cell.
            named = f"{re.sub('[|,]', ' ', component)} | " if component else ""
            reading = self._reader.read(named + text)
            unread, is_adjusted = reading.unread or None, reading.action == "adjusted"
            if component:
                parts, unread = [self._told_of(component, reading, text)], None
            elif items := list(self._items(cells, reading)):
                parts = _outranking(items, self._in_text(reading, text), cells.line_type)
                unread = None if any(part.is_solid for part in items) else unread
            else:
                parts = self._in_text(reading, text)
            line = Line(
                type_says, reading.says, reading.says_words or None, unread, is_adjusted, []
            )
        if cells.line_type in ("labour", "supplies"):
            return line._replace(unread=None, was_only_adjusted=True)
        if cells.part_number and _PART_NUMBER.search(cells.part_number):
            parts = self._numbered(parts, cells.part_number)
        return Line(*line[:-1], parts)

    def _numbered(self, parts: list[LinePart], number: str) -> list[LinePart]:
        """The line's number is that of its one part, and names the part if nothing else does."""
        if listed := self._listed_as(number):
            return [self._in_column(listed.name)._replace(part_number=number)]
        solid = [part for part in parts if part.is_solid] or parts
        if len(solid) > 1:
            return parts
        own = (solid[0] if solid else self._in_column(number))._replace(part_number=number)
        return [own, *(part for part in parts if part not in solid)]

    def _in_text(self, reading: LineReading, text: str) -> list[LinePart]:
        parts = {}
        for part, quantity, action, words, verb, mention in reading.parts:
            name = name_as_written(part, mention.stems, self._language)
            entry = self.entry_of(name) if part.is_own else part
            is_bearing = bool(entry) and family_of(entry) == "bearing"
            number = number_after(mention.typed, text, is_bearing=is_bearing)
            named_by = "components" if part.is_own else "glossary"
            if part.is_own and entry and number and (number_in(name) or number) != number:
                name, named_by = entry.name_in(self._language), "glossary"
            told = quantity, action, words, verb is not None
            found = LinePart(name, part.component_type, named_by, *told, False, number, entry)
            parts.setdefault(name, found)
        return list(parts.values())

    def _items(self, cells: Cells, line: LineReading) -> Iterator[LinePart]:
        """What a column of parts used names. One with a size or a number keeps its own name."""
        if not cells.parts_used:
            return
        if cells.line_type or cells.part_number:  # a dealer's line is of one part
            yield self._in_column(cells.parts_used)
            return
        for name, quantity in items_in(cells.parts_used):
            reading = self._reader.read(name)
            found, digits = self._in_text(reading, name), set(re.findall(r"\d+", name))
            if not found and number_in(name) == name and len(line.parts) == 1:
                found = [own._replace(part_number=name) for own in self._in_text(line, "")]
            elif len(found) == 1 and found[0].named_by == "components":
                listed = set(re.findall(r"\d+", found[0].component))
                is_other = listed and digits and not listed & digits and not self._listed_as(name)
                found = [self._in_column(name)] if is_other else found
            elif len(found) == 1 and digits and not reading.action and not found[0].quantity:
                found = [self._in_column(name)]
            elif not (found or reading.action or reading.says) and (digits or not line.parts):
                is_name = len(name.split()) <= _MOST_WORDS_IN_NAME and not name.isdecimal()
                found = [self._in_column(name)] * (is_name or number_in(name) is not None)
            for own in found:
                yield own._replace(
                    quantity=own.quantity or (quantity if len(found) == 1 else None),
                    action=own.action if own.has_verb else "replaced",
                    words=own.words or name,
                    is_item=True,
                )

    def entry_of(self, name: str) -> Part | None:
        """The glossary's entry for the thing that a name is of."""
        if name not in self._entries:
            entry = None if any(map(str.isdigit, name)) else in_glossary(name)
            found = () if entry else self._shared_reader().read(in_speaking_order(name)).parts
            self._entries[name] = found[0].part if found else entry or in_glossary(name)
        return self._entries[name]

    def _in_column(self, name: str) -> LinePart:
        if name not in self._columns:
            listed = self._listed_as(name)
            kind = listed.component_type if listed else self._type_by_glossary(name)
            shown = listed.name if listed else name
            self._columns[name] = LinePart(shown, kind or "part", "column")._replace(
                is_item=True, part_number=number_in(name), entry=self.entry_of(shown)
            )
        return self._columns[name]

    def _type_by_glossary(self, name: str) -> str:
        if entry := in_glossary(name):
            return entry.component_type
        reading = self._reader.read(name)
        kinds = {found.part.component_type for found in reading.parts}
        is_oil = not kinds and _OIL_GRADE.search(name)
        return "consumable" if kinds == {"consumable"} or is_oil else "part"

    def _told_of(self, name: str, reading: LineReading, text: str) -> LinePart:
        """The column's part, with the quantity and action that the words give for it."""
        own = self._in_column(name)
        if own.component_type == "consumable":
            return own
        named = [found.part for found in self._reader.read(name).parts[:1]]
        for part, quantity, action, words, verb, _ in reading.parts:
            if part in named or part.heads & (named[0].heads if named else set()):
                # "Checked, and it leaks" in a failure's note does not say that it stayed on.
                is_told = verb and not (verb in LOOKED_AT and reading.says == "breakdown")
                return own._replace(
                    quantity=quantity, action=action if is_told else None, words=words
                )
        return own._replace(
            action=_action_on_unnamed(self._reader.read(text), is_known=bool(named))
        )


def _outranking(
    items: list[LinePart], worded: list[LinePart], line_type: str | None
) -> list[LinePart]:
    """The parts used, and of those in the words of the fault only what is plainly another part."""
    parts = {}
    for item in items:
        kin = [own for own in worded if own.family == item.family]
        is_sole = len(kin) == 1 == sum(own.family == item.family for own in items)
        quantity = item.quantity or (kin[0].quantity if is_sole and not line_type else None)
        parts.setdefault((item.component, item.part_number), item._replace(quantity=quantity))
    families = {item.family for item in items}
    has_part = any(item.is_solid for item in items)
    return [
        *parts.values(),
        *(
            own
            for own in (() if line_type else worded)
            if own.family not in families and (own.component, own.part_number) not in parts
            if not (has_part and own.is_solid)
            or own.action == "adjusted"
            or (own.component_type == "assembly" and own.named_by == "components")
            or (own.has_verb and own.action == "replaced" and None not in families)
        ),
    ]


def _action_on_unnamed(reading: LineReading, *, is_known: bool) -> str | None:
    """What a note did to the column's part, which it does not name. None if it does not tell."""
    solid = [found for found in reading.parts if found.part.component_type != "consumable"]
    if solid:
        # "pump | replaced the seal". A name that we do not know may be that very seal.
        return "repaired" if is_known and any(found.verb in RENEWED for found in solid) else None
    if reading.parts:
        # "gearcase | changed oil", but not "burst, topped up oil".
        return "adjusted" if reading.action and reading.says != "breakdown" else None
    # The verb may have another object, or only name the stop: "annual inspection".
    is_of_other = reading.unread or (reading.says == "planned" and reading.action == "adjusted")
    return None if is_of_other else reading.action

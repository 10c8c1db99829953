"""Reads the lines of one model's machines, where a column may already name the component."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from ...schemas.names import name_key
from .catalogue import Component, in_glossary, own_names, whole_name
from .lines import LOOKED_AT, RENEWED, LineReader, LineReading, Says

_OIL_GRADE = re.compile(r"\b\d{1,2}w-?\d{2,3}\b", re.IGNORECASE)


class LinePart(NamedTuple):
    component: str
    component_type: str
    named_by: str  # column, components or glossary
    quantity: int | None = None
    action: str | None = None
    words: str | None = None
    has_verb: bool = False  # the words say what was done to it


class Line(NamedTuple):
    """A line as text_readings.sql takes it. `type_says` is from its type of work."""

    type_says: Says | None
    says: Says | None
    says_words: str | None
    unread: str | None
    was_only_adjusted: bool  # then no part needs a name
    parts: list[LinePart]


class Journal:
    """`listed` are the model's rows of components, and `logged` the names in its own columns."""

    def __init__(
        self,
        listed: Sequence[Component],
        logged: Collection[str],
        language: str,
        shared_reader: Callable[[], LineReader],
    ) -> None:
        self._listed = {component.name: component for component in listed}
        self._logged, self._language, self._shared_reader = logged, language, shared_reader
        self._spellings = {name_key(name): name for name in logged}
        self._columns: dict[str, LinePart] = {}

    @cached_property
    def _reader(self) -> LineReader:
        # With "Лапа 270" in a parts column, a journal's "6 лап" are the same part.
        parts = [
            Component(name, component_type=None)
            for name in sorted(self._logged)
            if not self._listed_as(name)
            and (entry := in_glossary(name))
            and entry.component_type == "part"
            and not any(in_glossary(other) is entry for other in self._listed)
        ]
        return self._shared_reader().with_components([*self._listed.values(), *parts])

    @cached_property
    def _own_names(self) -> dict[tuple[str, ...], Component]:
        return own_names(list(self._listed.values()))

    def _listed_as(self, name: str) -> Component | None:
        return self._listed.get(name) or self._own_names.get(whole_name(name))

    def read(self, component: str | None, note: str | None, work_type: str | None) -> Line:
        type_says = self._reader.read_work_type(work_type) if work_type else None
        # A type of work such as "заміна лап" may be all the text that a line has.
        text = note or (work_type if not type_says else None)
        if not text:
            parts = [self._in_column(component)] if component else []
            return Line(type_says, None, None, None, False, parts)
        if component:
            # A comma would make a list of the name, and a bar another cell.
            reading = self._reader.read(f"{re.sub('[|,]', ' ', component)} | {text}")
            parts, unread = [self._told_of(component, reading, text)], None
        else:
            reading = self._reader.read(text)
            parts, unread = self._in_text(reading), reading.unread or None
        is_adjusted = reading.action == "adjusted"
        return Line(type_says, reading.says, reading.says_words or None, unread, is_adjusted, parts)

    def _in_text(self, reading: LineReading) -> list[LinePart]:
        parts = {}
        for part, quantity, action, words, verb in reading.parts:
            name = part.name_in(self._language)
            if self._spellings and name not in self._listed:
                name = self._spellings.get(name_key(name), name)
            named_by = "components" if name in self._listed else "glossary"
            found = LinePart(
                name, part.component_type, named_by, quantity, action, words, verb is not None
            )
            parts.setdefault(name, found)
        return list(parts.values())

    def _in_column(self, name: str) -> LinePart:
        if name not in self._columns:
            listed = self._listed_as(name)
            kind = listed.component_type if listed else self._type_by_glossary(name)
            self._columns[name] = LinePart(
                listed.name if listed else name, kind or "part", "column"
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
        for part, quantity, action, words, verb in reading.parts:
            if part in named or part.heads & (named[0].heads if named else set()):
                # "Checked, and it leaks" in a failure's note does not say that it stayed on.
                is_told = verb and not (verb in LOOKED_AT and reading.says == "breakdown")
                return own._replace(
                    quantity=quantity, action=action if is_told else None, words=words
                )
        return own._replace(
            action=_action_on_unnamed(self._reader.read(text), is_known=bool(named))
        )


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

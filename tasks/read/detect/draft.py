"""A table's plan in the making: its kind and columns, and then their units and constants."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....schemas.inputs import METER_COLUMNS, START_COLUMNS
from ....schemas.names import name_key
from ....schemas.questions import NONE, DecidedBy
from ....schemas.roles import DATED_KINDS, LABELS, ROLES
from ..apply.titles import days_in
from ..overrides import Overrides
from ..vocabulary import BASE_UNITS, STOP_TIMES, USAGE_COLUMNS, is_word, suits, tokens, unit_in
from .beside import goes_with, side_columns, side_constants
from .by_header import AMOUNTS, OWN_NAME
from .fits import Candidate, Chosen, fits_of, indices_in
from .kinds import choose_kind, failure_roles, has_failures_among_work, meters_in_register
from .meanings import Meanings
from .profile import Profile
from .survey import Survey

# What a column may be in, by its own unit. Ages have none.
_UNITS = {
    "h": ("h", "min", "days"),
    "ha": ("ha", "acres"),
    "km": ("km", "miles"),
    "": ("h", "ha", "km", "cycles", "days", "miles", "acres", "min", "months", NONE),
}
_MAY_DIFFER = {"usage", *(role for role, base in BASE_UNITS.items() if base in _UNITS)}
_MAY_DIFFER -= {"hour_meter", *START_COLUMNS.values()}
_BUSY_DAY_HOURS = 12
_LONGEST_USUAL_STOP_HOURS = 45


def _are_minutes(column: Profile) -> bool:
    return column.is_whole and column.n_filled > 3 and column.median >= _LONGEST_USUAL_STOP_HOURS


class Guess(NamedTuple):
    """A value for a name under a key of the plan. With `choices`, it is unsure, and is asked."""

    setting: str
    name: str
    value: Any
    decided_by: DecidedBy
    choices: tuple[str, ...] = ()


class Draft:
    """`chosen` has the columns of each role, for the table's kind and for any second one."""

    def __init__(self, survey: Survey, overrides: Overrides) -> None:
        self.survey, self.overrides, self.block = survey, overrides, survey.block
        self.fits = fits = fits_of(survey)
        self.verdict = choose_kind(fits)
        self.kind = self.block.kind or self.block.holds or self.verdict.fit.kind
        self.second = self.block.also_holds
        if self.second is None and not self.block.kind:
            self.second = self._second_kind()
        if self.second and self.kind == "failures" and not self.is_kind_given:
            self.kind, self.second = self.second, self.kind
        self.fit = fits[self.kind]
        self.chosen: Chosen = dict(self.fit.chosen)
        is_end_given = overrides.origin("columns", "ended_at") == "answer"
        if is_end_given and {"date", "ended_at"} <= self.chosen.keys():
            self.chosen.setdefault("started_at", self.chosen["date"])
        if self.kind == "machines" and self.second:
            self.chosen |= meters_in_register(fits)
        elif {self.kind, self.second} == {"operations", "failures"}:
            work = fits["operations"]
            stops = failure_roles(fits["failures"]).items()
            self.chosen = {r: own for r, own in stops if work.is_free(own[0].column)} | work.chosen
        self._add_labels()
        self.beside = side_columns(survey, self.kind, self.chosen)
        for types in self.beside.get("line_type", ()):  # they are no words or types of work
            for role in self.chosen.keys() - self.block.columns.keys():
                self.chosen[role] = [own for own in self.chosen[role] if own.column is not types]
            self.chosen = {role: own for role, own in self.chosen.items() if own}
        self.meanings = Meanings(self.kind, self.chosen, overrides)

    def _add_labels(self) -> None:
        """Reads a label by its header alone, once every other role has its column."""
        for role in (LABELS.keys() & ROLES[self.kind]) - self.block.columns.keys():
            headed = [
                own
                for own in self.survey.columns.values()
                if is_word(own.header, role)
                or (self.kind == "lifetimes" and is_word(own.header, f"{role}_of_lives"))
            ]
            free = [own for own in headed if self.fit.is_free(own)]
            shared = [own for own in headed if self.fit.is_free(own, but_for=LABELS[role])]
            for column in (free or shared)[:1]:
                self.chosen[role] = [Candidate(column, role, OWN_NAME, OWN_NAME)]

    def _second_kind(self) -> str | None:
        if self.kind == "machines":
            return "operations" if meters_in_register(self.fits) else None
        if self.kind in ("operations", "failures") and has_failures_among_work(self.fits):
            return "failures" if self.kind == "operations" else "operations"
        return None

    @property
    def is_kind_given(self) -> bool:
        return bool(self.block.kind or self.block.holds)

    @property
    def is_kind_sure(self) -> bool:
        is_daily_log = bool(self.second) and self.kind != "machines"
        return self.is_kind_given or self.verdict.is_sure or is_daily_log

    @property
    def is_kind_likely(self) -> bool:
        return self.is_kind_sure or self.verdict.is_likely

    @property
    def roles(self) -> list[str]:
        """Those of its kind, and those that would make it hold a second."""
        second = {"operations": ["failed"], "machines": list(METER_COLUMNS.values())}
        return [*ROLES[self.kind], *([] if self.block.kind else second.get(self.kind, []))]

    def candidates(self, role: str) -> list[Candidate]:
        other = "failures" if self.kind == "operations" else "operations"
        return (self.fit if role in ROLES[self.kind] else self.fits[other]).candidates(role)

    def column(self, role: str) -> Profile | None:
        return self.chosen[role][0].column if role in self.chosen else None

    @cached_property
    def unread(self) -> list[Profile]:
        used = indices_in(self.chosen)
        used |= {self.survey.table.find(name) for name in self.block.where}
        machine = self.column("machine_id")
        for role, each in self.beside.items() if self.kind != "machines" else ():
            # A name that tells more machines apart than their own column is still its rival.
            is_name = role == "machine_name" and machine
            used |= {own.index for own in each if not is_name or goes_with(is_name, own)}
        return [own for own in self.survey.columns.values() if own.index not in used]

    @cached_property
    def guesses(self) -> list[Guess]:
        """All that the plan holds beside the kind and the columns, where nobody has set it."""
        machine = (self.fit.constants | self.block.constants).get("machine_id")
        stated = (*self.fit.constants.items(), *side_constants(self.survey, self.kind, machine))
        constants = (Guess("constants", *pair, "title") for pair in stated)
        found = (*constants, *self._day_of_readings(), *self._units(), *self._written_once())
        return [own for own in found if not self.overrides.origin(own.setting, own.name)]

    def _day_of_readings(self) -> Iterator[Guess]:
        """A register's readings are of the day in their header or title, or else a late one."""
        meters = [own for own in map(self.column, METER_COLUMNS.values()) if own]
        if self.kind == "machines" and self.second and meters:
            stated = days_in(meters[0].header) or self.survey.table.titles.period
            day = stated[-1] if stated else self._first_possible_day()
            yield Guess("constants", "date", day, "title" if stated else "default")

    def _first_possible_day(self) -> str:
        """The other logs' last day, or the first by which the hour meters could have got so far."""
        others, days = self.survey.others, []
        if (machines := self.column("machine_id")) and (hours := self.column("hour_meter")):
            for row, reading in enumerate(hours.figures):
                day, last = others.last_hours.get(name_key(machines.cells.text(row)), ("", np.inf))
                if 0 < reading - last < 10_000:
                    n_days = math.ceil((reading - last) / _BUSY_DAY_HOURS)
                    days.append(np.datetime64(day) + np.timedelta64(n_days, "D"))
        return max([others.last_day, *map(str, days)])

    def _units(self) -> Iterator[Guess]:
        for role in filter(AMOUNTS.__contains__, self.chosen):
            own, column = self.chosen[role][0], self.chosen[role][0].column
            stated = unit_in(column.header)
            if role in USAGE_COLUMNS and "unit" in self.block.constants:
                continue
            if stated and suits(stated, role) and stated.base not in ("pieces", "money"):
                # Much of the world says "mileage" of kilometres.
                is_loose = "mileage" in tokens(column.header) and stated.name == "miles"
                is_loose &= not {"mi", "miles"} & {*tokens(column.header)}
                yield Guess("units", role, stated.name, "header", ("miles", "km") * is_loose)
            elif "time_unit" in self.chosen or column.is_timed:
                continue
            elif own.unit:
                yield Guess("units", role, own.unit, "cells")
            elif role in STOP_TIMES and own.header_score < OWN_NAME and _are_minutes(column):
                yield Guess("units", role, "min", "cells", _UNITS["h"])
            elif own.header_score <= 0 and role in _MAY_DIFFER and "unit" not in self.chosen:
                # A header that says nothing of the column says nothing of its unit either.
                base = BASE_UNITS.get(role, "")
                yield Guess("units", role, base, "default", _UNITS[base])

    def _written_once(self) -> Iterator[Guess]:
        """A machine or a date that is blank in many rows is written once for those below it."""
        for role in ("machine_id", "date") if self.kind in DATED_KINDS else ():
            column = self.column(role)
            names = self.beside.get("machine_name", ()) if role == "machine_id" else ()
            if any(own.fullness > 0.9 for own in names):
                continue
            if column and column.n_rows > 5 and 0 < column.fullness < 0.7 and column.ids[0] >= 0:
                yield Guess("fill_down", role, "yes", "cells", ("yes", "no"))
                # An order's number and type are written with its date.
                for other in ("record_id", "work_type") if role == "date" else ():
                    own = self.column(other)
                    if own and ((own.ids < 0) == (column.ids < 0)).all():
                        yield Guess("fill_down", other, "yes", "cells", ("yes", "no"))

    def as_settings(self) -> dict[str, Any]:
        """The plan's keys for all this, with what was set already."""
        roles = (role for kind in (self.kind, self.second) for role in ROLES.get(kind or "", ()))
        columns = {
            r: [own.column.name for own in self.chosen[r]] for r in roles if r in self.chosen
        }
        columns |= {role: [own.name for own in each] for role, each in self.beside.items()}
        named = {role: own if own[1:] else own[0] for role, own in columns.items()}
        settings: dict[str, Any] = {"holds": self.kind, "columns": named | self.block.columns}
        for setting in ("constants", "units"):
            guessed = {
                own.name: own.value
                for own in self.guesses
                if own.setting == setting and (own.value or own.name == "failed")
            }
            settings[setting] = guessed | getattr(self.block, setting)
        settings["values"] = {
            role: self.meanings.values.get(role, {}) | self.block.values.get(role, {})
            for role in (*self.meanings.values, *self.block.values)
        }
        filled = [own.name for own in self.guesses if own.setting == "fill_down"]
        settings["fill_down"] = self.block.fill_down + filled
        has_readings = settings["constants"].get("date") and {*METER_COLUMNS.values()} & {*columns}
        settings["also_holds"] = self.second if self.kind != "machines" or has_readings else None
        return {setting: value for setting, value in settings.items() if value}

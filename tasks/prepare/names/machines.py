"""Which names are one machine: by spelling, numbers, aliases, and the rows that give two names.

A wrong join is worse than a missed one, since nothing in the results would show it. So a name
joins only where exactly one machine fits, and no evidence joins two rows of the register.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ....schemas.names import name_key
from .joins import Joins, Said
from .likeness import Machine, alike_pairs, lacks_only_the_make
from .parsing import (
    MachineName,
    digits_in,
    fits_by_number,
    model_key,
    parse_machine_name,
    plain_key,
)

Pair = tuple[str, str]

# A shorter id of a device may be the same by chance.
_TELLING_ID_LENGTH = 5
# Where more names than this share a number and a model, none is the one that fits.
_MOST_COMPARED = 50
_USUAL_SHARE = 0.8
REGISTER = ""  # among books


class Label(NamedTuple):
    """Another name, or a model, that rows of one book give beside a machine."""

    machine_id: str
    label: str
    is_model: bool
    n_rows: int
    book: str


class Likeness(NamedTuple):
    """The groups of names to ask about, and for each name that several machines are like, those."""

    groups: list[tuple[str, ...]]
    unclear: dict[str, list[str]]


class MachineNames(Joins):
    def __init__(
        self,
        names: Iterable[str],
        register: Mapping[str, Sequence[str]],
        devices: Mapping[str, Sequence[str]],
        labels: Sequence[Label] = (),
        answers: Sequence[Said] = (),
        work_together: Callable[[list[Pair]], set[Pair]] = lambda _: set(),
    ) -> None:
        """`register` and `devices` give the aliases of each of their ids.

        `work_together` picks the pairs that one log of work has on one day, and so are two.
        """
        names, self._labels, self._work_together = set(names), labels, work_together
        aliases = {alias for each in register.values() for alias in each}
        taught = {own.label for own in labels if _may_name(own)}
        super().__init__({*names, *aliases, *taught}, answers, register)
        self._register = register
        self.unclear_aliases: list[str] = []
        self._join_aliases(register)
        self._join_devices(devices, {*names, *aliases}, set(map(name_key, aliases)))
        pairs = self.pairs_by(plain_key)
        together = work_together(pairs)
        for pair in (pair for pair in pairs if pair not in together):
            self.join(*pair)
        self._join_numbers(sorted({*names, *aliases, *taught}), set(devices))
        self._join_labels()

    def _join_aliases(self, register: Mapping[str, Sequence[str]]) -> None:
        owners: dict[str, dict[str, Pair]] = defaultdict(dict)
        for name, aliases in register.items():
            for alias in (name, *aliases):
                owners[name_key(alias)][name_key(name)] = alias, name
        for (alias, name), *others in (own.values() for own in owners.values()):
            if others:
                self.unclear_aliases.append(alias)
            else:
                self.join(alias, name)

    def _join_devices(
        self, devices: Mapping[str, Sequence[str]], names: set[str], aliases: set[str]
    ) -> None:
        spelt = {name_key(name): name for name in sorted(names)} if devices else {}
        uses = Counter(name_key(alias) for each in devices.values() for alias in each)
        for name, ids in devices.items():
            for key in map(name_key, ids):
                is_named = key in aliases or (key in spelt and len(key) >= _TELLING_ID_LENGTH)
                if is_named and uses[key] == 1:
                    self.join(name, spelt[key])
                    break

    def _join_labels(self) -> None:
        """Joins each label that goes with only one machine. One that several share is a model."""
        uses: dict[str, Counter[Pair]] = defaultdict(Counter)
        for own in filter(_may_name, self._labels):
            uses[self.key_of(own.label)][self.key_of(own.machine_id), own.book] += own.n_rows
        listed = Counter(own.label for own in self._labels if not _may_name(own)) if uses else {}
        shared = {plain_key(model) for model, n_machines in listed.items() if n_machines > 1}
        for label, rows in sorted(uses.items()):
            owners = sorted({machine for machine, _ in rows})
            if owners[1:] and parse_machine_name(label).marker != "none":
                # Each book may number the machine in its own way, and a few rows may slip.
                by_book: Counter[str] = Counter()
                for (_, book), n_rows in rows.items():
                    by_book[book] += n_rows
                owners = sorted(m for (m, b), n in rows.items() if n >= _USUAL_SHARE * by_book[b])
            elif owners[1:] or plain_key(label) in shared:
                continue
            for machine in owners:
                self.join(machine, label)

    def _join_numbers(self, names: list[str], devices: set[str]) -> None:
        by_number: dict[str, dict[str, MachineName]] = defaultdict(dict)
        for name in names:
            parsed = parse_machine_name(name)
            if parsed.number and not (name in devices and parsed.label):
                by_number[parsed.number.lstrip("0")][name] = parsed
        for each in by_number.values():
            if len(each) > 1 and any(name.marker != "none" for name in each.values()):
                self._join_one_number(each)

    def _join_one_number(self, names: dict[str, MachineName]) -> None:
        def how_full(key: str) -> tuple[bool, ...]:
            name = names[key]
            return name.marker != "none", bool(name.label), bool(digits_in(name.label))

        # The marked names so far: by their model, those that may fit any model, and all.
        marked: dict[str, list[str]] = defaultdict(list)
        for key in sorted(names, key=how_full, reverse=True):
            name = names[key]
            is_inventory, digits = name.marker == "inventory", digits_in(name.label)
            fits_any = not name.label or (is_inventory and not digits)
            models = ["any"] if fits_any else [model_key(name.label), *digits * is_inventory]
            found = [marked[own] for own in (["all"] if fits_any else [*models, "any"])]
            near = dict.fromkeys(o for own in found if len(own) <= _MOST_COMPARED for o in own)
            fitting = [other for other in near if fits_by_number(name, names[other])]
            fitting = [other for other in fitting if names[other].number == name.number] or fitting
            if len(set(map(self.key_of, fitting))) == 1:
                self.join(key, fitting[0])
            for own in (*models, "all") if name.marker != "none" else ():
                marked[own].append(key)

    def weigh_likeness(self, groups: Sequence[Sequence[str]], in_use: set[str]) -> Likeness:
        """Finds the machines that may be one, and joins those that differ only by a make.

        Each of `groups` has one machine's spellings, the one to show first.
        """
        shown = {self.key_of(group[0]): group[0] for group in groups}
        names = {group[0]: list(group) for group in groups}
        # A book that lists machines by number and name lists each one once.
        books: dict[str, set[str]] = {name: set() for name in names}
        for name in self._register:
            books[shown[self.key_of(name)]].add(REGISTER)
        if all(books.values()):
            return Likeness([], {})
        for own in self._labels:
            books[name := shown[self.key_of(own.machine_id)]].add(own.book)
            names[name].append(own.label)
        machines = {name: Machine(own) for name, own in names.items()}
        order = sorted(names, key=lambda n: (not books[n], -machines[n].traits.size, n))
        pairs = [
            (one, other)
            for one, other in alike_pairs({name: machines[name] for name in order})
            if self.may_join(one, other) and not books[one] & books[other]
        ]
        together, like = self._work_together(pairs), defaultdict(list)
        for one, other in (pair for pair in pairs if pair not in together):
            like[one].append(other)

        group_of, unclear, near = {name: [name] for name in order}, {}, []
        for name, others in like.items():
            firsts = list(dict.fromkeys(group_of[other][0] for other in others))
            figures = machines[name].traits.figures
            same = [first for first in firsts if machines[first].traits.figures == figures]
            if firsts[1:] and len(same) != 1:
                if not (books[name] or in_use.intersection(names[name])):
                    unclear[name] = firsts
                continue
            group = group_of[(same or firsts)[0]]
            if not all(self.may_join(name, other) for other in group):
                continue
            if any(
                machines[name].contradicts(machines[o]) or books[name] & books[o] for o in group
            ):
                group = [group[0]]  # they cannot both be that one, so each is asked about
            group_of[name] = group
            group.append(name)
            if not firsts[1:]:
                near += [(name, other) for other in others if lacks_only_the_make(name, other)]
        found = dict.fromkeys(tuple(group) for group in group_of.values() if group[1:])
        asked = [names for group in found for names in self.to_ask(group)]
        for pair in near:
            self.join(*pair)
        return Likeness(asked, unclear)


def _may_name(label: Label) -> bool:
    """Whether a label can be a machine's name. The register's column of models holds none."""
    return not (label.is_model and label.book == REGISTER)

"""Which names are one machine: by their inventory numbers, by aliases, and by a device's ids.

A wrong join is worse than a missed one, since nothing in the results would show it. So a name
joins only where exactly one machine fits, and two rows of the register are never one machine.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from ....schemas.names import loose_key, name_key

Marker = Literal["inventory", "number", "none"]
"""An inventory number is unique in the fleet; "No 2" only among the machines of one label."""

_NUMBER_SIGN = r"(?:[#№]|\bno\b\.?|\bnr\b\.?|\bномер\b|\bnumber\b)"
_PATTERNS: dict[Marker, re.Pattern[str]] = {
    "inventory": re.compile(
        rf"(?<![^\W\d])(?:[іиi]нв(?:ентарн\w+)?|inv(?:entory)?)\.?\s*(?:{_NUMBER_SIGN}|[nн]\b)?[\s:.]*"
        r"(?P<number>\d+(?:[-/]\d+)*)(?!\w)",
        re.IGNORECASE,
    ),
    # A number in brackets that looks like a year is one.
    "number": re.compile(
        rf"(?:(?:\b(?:unit|asset|fleet|гос\.?|гар\.?)\s*)?{_NUMBER_SIGN}\s*|\b(?:unit|asset)\s+"
        r"|\((?!(?:19|20)\d\d\)))(?P<number>\d+)\)?\s*$",
        re.IGNORECASE,
    ),
    "none": re.compile(r"(?:^|\s)(?P<number>\d+)$"),
}
# A shorter number, or a shorter id of a device, may be the same by chance.
_TELLING_DIGITS = 3
_TELLING_ID_LENGTH = 5
_NEAR_ENOUGH = 0.75


class MachineName(NamedTuple):
    """A name in its parts: "JD 8320 (інв. 0417)" has the label "JD 8320" and the inventory
    number 0417.
    """

    label: str
    number: str | None = None
    marker: Marker = "none"

    @property
    def model(self) -> str | None:
        """The model that the name gives, if any.

        In "Tractor #2" the label is only a kind of machine.
        """
        is_model = self.marker == "inventory" or (self.marker == "number" and _digits(self.label))
        return self.label if is_model and _words(self.label) else None


def parse_machine_name(name: str) -> MachineName:
    for marker, pattern in _PATTERNS.items():
        if found := pattern.search(name):
            rest = re.sub(r"[(\[]\s*[)\]]", "", f"{name[: found.start()]} {name[found.end() :]}")
            label = " ".join(rest.split()).strip(" ,;:/-–([")
            return MachineName(label, found["number"], marker)
    return MachineName(name)


def _digits(label: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", label))


def _words(label: str) -> list[str]:
    return [name_key(word) for word in re.findall(r"[^\W\d_]+", label)]


def _share_a_make(one: str, other: str) -> bool:
    """Whether the labels can be of one make: "JD", "Deere" and "трактор John Deere" all go
    with "John Deere".
    """
    for short, long in ((_words(one), _words(other)), (_words(other), _words(one))):
        initials = "".join(word[0] for word in long)
        if all(word in long or (len(word) > 1 and word in initials) for word in short):
            return True
    return False


def same_model(one: str, other: str) -> bool:
    if loose_key(one) == loose_key(other):
        return True
    # Letters on or after the number make another model: 8320 and 8320R.
    tails = {loose_key(re.sub(r"^\D*", "", label)) for label in (one, other)}
    return len(tails) == 1 and tails != {""} and _share_a_make(one, other)


def _fits(name: MachineName, other: MachineName) -> bool:
    """Whether two names whose numbers are equal, leading zeros aside, may be one machine."""
    markers, is_exact = {name.marker, other.marker}, name.number == other.number
    is_telling = min(len(name.number or ""), len(other.number or "")) >= _TELLING_DIGITS
    if not (name.label and other.label):
        if "inventory" in markers:
            return is_exact or is_telling
        return is_exact and (is_telling or markers == {"number"})
    if same_model(name.label, other.label):
        return is_exact or "inventory" in markers
    if markers != {"inventory"}:
        return False
    numbers = set(_digits(name.label)), set(_digits(other.label))
    if all(numbers):
        is_same = numbers[0] <= numbers[1] or numbers[1] <= numbers[0]
        return is_same and (is_telling or _share_a_make(name.label, other.label))
    return _share_a_make(name.label, other.label) or (any(numbers) and is_exact and is_telling)


class MachineNames:
    """Sorts names into machines. Names that have one `name_key` are one from the start."""

    def __init__(
        self,
        names: Iterable[str],
        register: Mapping[str, Sequence[str]],
        devices: Mapping[str, Sequence[str]],
    ) -> None:
        """`register` and `devices` give the aliases of each of their ids."""
        aliases = [alias for each in register.values() for alias in each]
        self._names = {name_key(name): name for name in reversed([*names, *aliases])}
        self._members = {key: [key] for key in self._names}
        self._listed = set(map(name_key, register))
        self.unclear_aliases: list[str] = []
        self._join_aliases(register)
        self._join_devices(devices, set(map(name_key, aliases)))
        self._join_numbers(set(map(name_key, devices)))

    def key_of(self, name: str) -> str:
        """A key that is the same for all the names of one machine."""
        return self._members[name_key(name)][0]

    def _join(self, one: str, other: str) -> None:
        keys = sorted({*self._members[one], *self._members[other]})
        if len(self._listed.intersection(keys)) < 2:
            self._members |= dict.fromkeys(keys, keys)

    def _join_aliases(self, register: Mapping[str, Sequence[str]]) -> None:
        owners: dict[str, set[str]] = defaultdict(set)
        for name, aliases in register.items():
            for alias in (name, *aliases):
                owners[name_key(alias)].add(name_key(name))
        for alias, claimed_by in owners.items():
            if len(claimed_by) == 1:
                self._join(alias, *claimed_by)
            else:
                self.unclear_aliases.append(self._names[alias])

    def _join_devices(self, devices: Mapping[str, Sequence[str]], aliases: set[str]) -> None:
        uses = Counter(name_key(alias) for each in devices.values() for alias in each)
        for name, ids in devices.items():
            for key in map(name_key, ids):
                is_named = key in aliases or (key in self._names and len(key) >= _TELLING_ID_LENGTH)
                if is_named and uses[key] == 1:
                    self._join(name_key(name), key)
                    break

    def _join_numbers(self, devices: set[str]) -> None:
        by_number: dict[str, dict[str, MachineName]] = defaultdict(dict)
        for key, name in sorted(self._names.items()):
            parsed = parse_machine_name(name)
            if parsed.number and not (key in devices and parsed.label):
                by_number[parsed.number.lstrip("0")][key] = parsed
        for names in by_number.values():
            if any(name.marker != "none" for name in names.values()):
                self._join_one_number(names)

    def _join_one_number(self, names: dict[str, MachineName]) -> None:
        def how_full(key: str) -> tuple[bool, ...]:
            name = names[key]
            return name.marker != "none", bool(name.label), bool(_digits(name.label))

        bare = [name for name in names.values() if name.marker == "none" and not name.label]
        marked: list[str] = []
        for key in sorted(names, key=how_full, reverse=True):
            name = names[key]
            fitting = [other for other in marked if _fits(name, names[other])]
            exact = [other for other in fitting if names[other].number == name.number]
            # Where 007 and 7 are both in use, the zeros tell them apart.
            fitting = exact if exact or (name in bare and len(bare) > 1) else fitting
            if len({self._members[other][0] for other in fitting}) == 1:
                self._join(key, fitting[0])
            if name.marker != "none":
                marked.append(key)


def near_misses(strays: Iterable[str], known: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """For each stray name, the known ones that it may have meant. T-11 is no slip for T-12."""
    index: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in known:
        for key in _near_keys(name):
            index[key].append(name)
    for stray in strays:
        alike = dict.fromkeys(name for key in _near_keys(stray) for name in index.get(key, ()))
        if near := [name for name in alike if _is_near(stray, name)]:
            yield stray, near


def _numbers(name: str) -> tuple[str, ...]:
    return tuple(number.lstrip("0") for number in _digits(name))


def _near_keys(name: str) -> set[tuple[str, ...]]:
    parsed = parse_machine_name(name)
    keys = {_numbers(name)}
    if parsed.number:
        keys.add(_numbers(parsed.number))
    if parsed.marker != "none":
        keys.add(_numbers(parsed.label))
    return keys


def _is_near(stray: str, known: str) -> bool:
    one, other = parse_machine_name(stray), parse_machine_name(known)
    if other.marker != "none" and same_model(stray, other.label):
        return True  # the model alone
    if one.marker == other.marker == "inventory":
        one_number, other_number = (str(name.number).lstrip("0") for name in (one, other))
        is_swap = len(one_number) >= _TELLING_DIGITS and sorted(one_number) == sorted(other_number)
        return one_number == other_number or (is_swap and same_model(one.label, other.label))
    if "none" not in (one.marker, other.marker) and one.number == other.number:
        return _share_a_make(one.label, other.label)
    if _numbers(stray) != _numbers(known):
        is_bare = not (one.label and other.label)
        return is_bare and _numbers(stray)[-1:] == _numbers(known)[-1:]
    letters = SequenceMatcher(None, "".join(_words(stray)), "".join(_words(known)))
    return _share_a_make(stray, known) or letters.ratio() >= _NEAR_ENOUGH

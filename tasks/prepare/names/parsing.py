"""A machine's name in its parts: its label, and its number in the fleet."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ....schemas.names import loose_key, name_key

Marker = Literal["inventory", "number", "none"]
"""An inventory number is unique in the fleet; "No 2" only among the machines of one label."""

_NUMBER_SIGN = r"(?:[#№]|\bno\b\.?|\bnr\b\.?|\bномер\b|\bnumber\b|(?<=\d\s)n(?=\s?\d\d?\s*$))"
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
# A shorter number may be the same by chance.
TELLING_DIGITS = 3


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
        is_model = self.marker == "inventory" or (self.marker == "number" and digits_in(self.label))
        return self.label if is_model and _words(self.label) else None


@lru_cache(maxsize=1 << 15)
def parse_machine_name(name: str) -> MachineName:
    for marker, pattern in _PATTERNS.items():
        if found := pattern.search(name):
            rest = re.sub(r"[(\[]\s*[)\]]", "", f"{name[: found.start()]} {name[found.end() :]}")
            label = " ".join(rest.split()).strip(" ,;:/-–([")
            return MachineName(label, found["number"], marker)
    return MachineName(name)


def digits_in(label: str) -> tuple[str, ...]:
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
    return model_key(one) == model_key(other) and _share_a_make(one, other)


def model_key(label: str) -> str:
    """The label from its first digit on, if it has any. So 8320 and 8320R differ."""
    return loose_key(re.sub(r"^\D*", "", label) or label)


def plain_key(name: str) -> str:
    """The name without its punctuation, its signs of number and the zeros that pad numbers."""
    parsed = parse_machine_name(name)
    text = f"{parsed.label} {parsed.number}" if parsed.label and parsed.marker != "none" else name
    # 82.1 is a model, and 82-1 the first of the 82s.
    runs = re.findall(r"\d+(?:\.\d\b)?|(?:[^\W\d_]\W*)+|\+", text)
    return " ".join(
        run.lstrip("0") or "0" if run[0].isdigit() else name_key(re.sub(r"[^\w+]", "", run))
        for run in runs
    )


def fits_by_number(name: MachineName, other: MachineName) -> bool:
    """Whether two names whose numbers are equal, leading zeros aside, may be one machine."""
    markers, is_exact = {name.marker, other.marker}, name.number == other.number
    is_telling = min(len(name.number or ""), len(other.number or "")) >= TELLING_DIGITS
    if not (name.label and other.label):
        if "inventory" in markers:
            return is_exact or is_telling
        return is_exact and (is_telling or markers == {"number"})
    if same_model(name.label, other.label):
        return is_exact or "inventory" in markers
    if markers != {"inventory"}:
        return False
    numbers = set(digits_in(name.label)), set(digits_in(other.label))
    if all(numbers):
        is_same = numbers[0] <= numbers[1] or numbers[1] <= numbers[0]
        return is_same and (is_telling or _share_a_make(name.label, other.label))
    return _share_a_make(name.label, other.label) or (any(numbers) and is_exact and is_telling)

"""Numbers as people write them: either decimal mark, grouped digits, units and durations."""

import re
import unicodedata
from fractions import Fraction
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....schemas.errors import UnreadableFile
from ..ledger import Ledger
from ..vocabulary import Unit, unit_named
from .grid import Cells, Mask, matches, pc
from .parsed import Parsed, are_few, prevailing

_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
_FORM = (
    r"^[+-]?(?:\d+(?:[{0}]\d*)?|[{0}]\d+|[1-9]\d{{0,2}}(?:[{1}]\d{{3}})+(?:[{0}]\d*)?)"
    r"(?:[eE][+-]?\d{{1,3}})?$"
)
_FORMS = {".": _FORM.format(".", ","), ",": _FORM.format(",", ".")}
# Most values of a large file: a point that cannot be a thousands separator. They get one look.
_EVIDENT = r"^\d+\.(?:\d\d?|\d{4,})$"
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,+\-:'’ ]+?) ?([^\W\d][^\d]*)")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?([^\W\d]+)\.? ?([0-5]?\d) ?(?:m|min|mins|хв|мин|м)\.?")


class Numbers:
    """A column of numbers in `unit`, whose decimal mark may still have to be settled."""

    def __init__(self, column: str, cells: Cells, unit: Unit | None) -> None:
        self.column, self.cells, self.unit = column, cells, unit
        self._sizes: dict[Fraction, list[int]] = {}
        self._foreign = np.zeros(len(cells.values), bool)
        self._typed = cells.typed.copy()
        self._evident = matches(cells.values, _EVIDENT)
        self._rest = cells.values.filter(~self._evident)
        if (odd := self._matches(r"[^0-9.,]")).any():
            texts = map(self._tidy, np.flatnonzero(odd).tolist(), cells.texts(odd))
            self._rest = cells.rewritten(odd, texts).values.filter(~self._evident)

    def _matches(self, pattern: str) -> Mask:
        """Which of the values that are not evident fit the pattern."""
        found = ~self._evident
        found[~self._evident] = matches(self._rest, pattern)
        return found

    def _tidy(self, index: int, text: str) -> str:
        """The bare number. Any unit beside it is noted."""
        text = unicodedata.normalize("NFKC", text).replace("−", "-").strip("'")
        base = self.unit.base if self.unit else None
        if base == "money":
            text = text.strip("$€£₴₽ ")
        if (both := _HOURS_AND_MINUTES.fullmatch(text)) and unit_named(both[2]) == unit_named("h"):
            text = f"{both[1]}:{both[3]:0>2} h"
        unit = self.unit
        if (found := _WITH_UNIT.fullmatch(text)) and (own := unit_named(found[2])):
            text, unit = found[1].strip(), own
            self._foreign[index] = own.base != base
            self._sizes.setdefault(own.size, []).append(index)
        if (clock := _CLOCK.fullmatch(text)) and unit == unit_named("h"):
            self._typed[index] = True
            return repr((int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / 3600)
        return re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text

    @cached_property
    def _fits(self) -> dict[str, Mask]:
        """Which values are numbers under each decimal mark."""
        fits = {mark: self._matches(form) for mark, form in _FORMS.items()}
        return {".": fits["."] | self._evident, ",": fits[","] & ~self._typed}

    def _only(self, mark: str) -> Mask:
        return self._fits[mark] & ~self._fits[_other(mark)]

    def votes(self) -> np.ndarray:
        """Rows that show a decimal point, and rows that show a decimal comma."""
        return np.array([self.cells.count(self._only(mark) & ~self._typed) for mark in ".,"])

    def parse(self, declared: str | None, usual: str | None, plain: bool, ledger: Ledger) -> Parsed:
        """`usual` is the sheet's mark; a `plain` file is separated by commas."""
        doubtful = self._fits["."] & self._fits[","] & self._matches("[.,]")
        votes = self.votes()
        mark = declared or mark_shown(votes)
        if mark is None and doubtful.any() and not votes.any():
            mark = usual or self._assume(doubtful, plain, ledger)
        commas = self._only(",") | (doubtful & (mark == ","))
        valid = self._fits["."] | commas
        faults = [
            (self._foreign, "Its unit is not the column's. State the unit in the header."),
            (~valid & ~self.cells.blank, "It is not a number. Type a number, or leave it blank."),
        ]
        if declared:
            against = self._only(_other(declared)) & ~self._typed
            faults.append((against, f"It lacks the {_MARK_NAMES[declared]} that [[sources]] sets."))
        elif mark is None:
            reason = "Its mark may be a decimal mark or a thousands separator."
            faults.append((doubtful, f"{reason} Set decimal in [[sources]]."))
        if votes.all() and not declared:
            ledger.note(
                "mixed_decimal_marks",
                f"{self.column} has both decimal points and decimal commas, such as "
                f"{ledger.example(self.cells, self._only('.,'[votes.argmin()]) & ~self._typed)}. "
                "Each was read as a decimal mark.",
                column=self.column,
            )
        parsed = Parsed(self.cells, self._convert(valid, commas), faults)
        if mark and (votes.any() or doubtful.any()):
            parsed.remarks.append(_MARK_NAMES[mark])
        return parsed

    def _assume(self, doubtful: Mask, plain: bool, ledger: Ledger) -> str | None:
        if plain and not (doubtful & self._matches(",")).any():
            return "."
        if are_few(self.cells, doubtful):
            return None
        raise UnreadableFile(
            f"In {self.column}, {ledger.example(self.cells, doubtful)} may have a decimal mark or "
            'a thousands separator, and no other value tells. Set decimal = "." or decimal = "," '
            "in [[sources]]."
        )

    def _convert(self, valid: Mask, commas: Mask) -> pa.Array:
        numbers = np.zeros(len(valid))
        evident, rest = self._evident, ~self._evident
        numbers[evident] = self.cells.values.filter(evident).cast(pa.float64()).to_numpy()
        for chosen, mark in ((valid & rest & ~commas, "."), (commas, ",")):
            if chosen.any():
                bare = pc.replace_substring(self._rest.filter(chosen[rest]), _other(mark), "")
                numbers[chosen] = pc.replace_substring(bare, ",", ".").cast(pa.float64()).to_numpy()
        with np.errstate(over="ignore"):
            scaled = _scaled(numbers, self.unit.size if self.unit else Fraction(1))
            for size, indices in self._sizes.items():
                scaled[indices] = _scaled(numbers[indices], size)
        return pa.array(scaled, mask=~valid)


def _scaled(numbers: np.ndarray, size: Fraction) -> np.ndarray:
    return numbers * size.numerator / size.denominator + 0.0  # adding zero turns -0 into 0


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def mark_shown(votes: np.ndarray) -> str | None:
    point = prevailing(*votes.tolist())
    return None if point is None else "." if point else ","

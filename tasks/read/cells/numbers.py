"""Numbers as people write them: either decimal mark, grouped digits, units and durations."""

import re
import unicodedata
from fractions import Fraction
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.inputs import METER_COLUMNS
from ..grid import Cells, Mask, matches, pc
from ..ledger import Ledger
from ..vocabulary import Unit, is_word, unit_named
from .durations import CLOCK, hours_in
from .money import bare_sum
from .parsed import AmbiguousConvention, Parsed, are_few, clear_majority

_MARK_NAMES = {".": "point", ",": "comma"}  # in the codes of messages
_FORM = (
    r"^[+-]?(?:\d+(?:[{0}]\d*)?|[{0}]\d+|[1-9]\d{{0,2}}(?:[{1}]\d{{3}})+(?:[{0}]\d*)?)"
    r"(?:[eE][+-]?\d{{1,3}})?$"
)
_FORMS = {".": _FORM.format(".", ","), ",": _FORM.format(",", ".")}
# Most values of a large file: a point that cannot be a thousands separator. They skip the
# slower patterns.
_SIMPLE = r"^\d+\.(?:\d\d?|\d{4,})$"
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_WITH_UNIT = re.compile(r"([\d.,+\-:'’ ]+?) ?([^\W\d][^\d]*)")


class Numbers:
    """A column of numbers in `unit`, whose decimal mark may still have to be inferred."""

    def __init__(self, column: str, cells: Cells, unit: Unit | None) -> None:
        self.column, self.cells, self.unit = column, cells, unit
        self._sizes: dict[Fraction, list[int]] = {}
        self._wrong_unit = np.zeros(len(cells.values), bool)
        self._in_days = self._wrong_unit.copy()
        self._typed = cells.typed.copy()
        self._simple = matches(cells.values, _SIMPLE)
        self._rest = cells.values.filter(~self._simple)
        if (odd := self._matches(r"[^0-9.,]")).any():
            texts = map(self._tidy, np.flatnonzero(odd).tolist(), cells.texts(odd))
            self._rest = cells.rewritten(odd, texts).values.filter(~self._simple)

    def _matches(self, pattern: str) -> Mask:
        """Which of the values that are not simple fit the pattern."""
        found = ~self._simple
        found[~self._simple] = matches(self._rest, pattern)
        return found

    def _tidy(self, index: int, text: str) -> str:
        """The bare number. Any unit beside it is noted."""
        text = re.sub(r"(?<=\d)(?=[¼½¾])", " ", text)
        text = unicodedata.normalize("NFKC", text).replace("−", "-").strip("'")
        base = self.unit.base if self.unit else None
        if base == "money":
            text = bare_sum(text)
        if "⁄" in text and self.unit == unit_named("h") and text[-1].isdecimal():
            text += " h"
        if base == "h" and (hours := hours_in(text)) is not None:
            self._typed[index] = True
            self._sizes.setdefault(Fraction(1), []).append(index)
            return repr(hours)
        unit = self.unit
        if base == "pieces" and (found := _WITH_UNIT.fullmatch(text)) and is_word(found[2], "bulk"):
            return found[1].strip()  # oil is counted in litres, and hose in metres
        if (found := _WITH_UNIT.fullmatch(text)) and (own := unit_named(found[2])):
            if own.base == "days" and self.unit and self.unit.name == "days":
                own = self.unit
            text, unit = found[1].strip(), own
            self._wrong_unit[index] = own.base != base
            self._in_days[index] = own.base == "days" and base == "h"
            self._sizes.setdefault(own.size, []).append(index)
        if (clock := CLOCK.fullmatch(text)) and unit == unit_named("h"):
            self._typed[index] = True
            return repr((int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / 3600)
        return re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text

    @cached_property
    def _fits(self) -> dict[str, Mask]:
        """Which values are numbers under each decimal mark."""
        fits = {mark: self._matches(form) for mark, form in _FORMS.items()}
        return {".": fits["."] | self._simple, ",": fits[","] & ~self._typed}

    def _only(self, mark: str) -> Mask:
        return self._fits[mark] & ~self._fits[_other(mark)]

    def votes(self) -> np.ndarray:
        """Rows that show a decimal point, and rows that show a decimal comma."""
        return np.array([self.cells.count(self._only(mark) & ~self._typed) for mark in ".,"])

    def parse(
        self, declared: str | None, usual: str | None, comma_separated: bool, ledger: Ledger
    ) -> Parsed:
        """`declared` is the mark that the settings give, and `usual` the one in the sheet."""
        ambiguous = self._fits["."] & self._fits[","] & self._matches("[.,]")
        votes = self.votes()
        mark = declared or mark_shown(votes)
        if mark is None and ambiguous.any() and not votes.any():
            mark = usual if self.column != "cost" else None
            mark = mark or self._assume(ambiguous, comma_separated, ledger)
        commas = self._only(",") | (ambiguous & (mark == ","))
        valid = self._fits["."] | commas
        faults = [
            (self._in_days, message("read_cells.days_among_hours")),
            (self._wrong_unit, message("read_cells.wrong_unit")),
            (~valid & ~self.cells.blank, message("read_cells.not_a_number")),
        ]
        if declared:
            against = self._only(_other(declared)) & ~self._typed
            faults.append((against, message(f"read_cells.lacks_decimal.{_MARK_NAMES[declared]}")))
        elif mark is None:
            faults.append((ambiguous, message("read_cells.ambiguous_mark")))
        if votes.all() and not declared:
            rarer = self._only(".,"[votes.argmin()]) & ~self._typed
            name, (value, row) = self.column, ledger.example(self.cells, rarer)
            ledger.note(
                "read_cells.mixed_decimal_marks", "info", name, column=name, value=value, row=row
            )
        parsed = Parsed(self.cells, self._convert(valid, commas), faults)
        if votes.any() or ambiguous.any():
            parsed.remarks += [message(f"read_cells.decimal.{_MARK_NAMES[mark]}")] if mark else []
            parsed.spelling["decimal"] = {None if votes.all() and not declared else mark}
        return parsed

    def _assume(self, ambiguous: Mask, comma_separated: bool, ledger: Ledger) -> str | None:
        if comma_separated and not (ambiguous & self._matches(",")).any():
            return "."
        if self.column in ("cost", "unit_price"):  # no price has three decimals
            return "." if (ambiguous & self._matches(",")).any() else ","
        is_meter = self.column in METER_COLUMNS.values()  # no meter has three decimals either
        if is_meter and comma_separated and not (ambiguous & self._matches(r"\.")).any():
            return "."
        if are_few(self.cells, ambiguous):
            return None
        value, row = ledger.example(self.cells, ambiguous)
        text = message("read_cells.ambiguous_marks", column=self.column, value=value, row=row)
        raise AmbiguousConvention(text, "decimal", value)

    def _convert(self, valid: Mask, commas: Mask) -> pa.Array:
        numbers = np.zeros(len(valid))
        simple, rest = self._simple, ~self._simple
        if simple.any():
            numbers[simple] = self.cells.values.filter(simple).cast(pa.float64()).to_numpy()
        for chosen, mark in ((valid & rest & ~commas, "."), (commas, ",")):
            if chosen.any():
                bare = pc.replace_substring(self._rest.filter(chosen[rest]), _other(mark), "")
                bare = pc.replace_substring(bare, ",", ".") if mark == "," else bare
                numbers[chosen] = bare.cast(pa.float64()).to_numpy()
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
    point = clear_majority(*votes.tolist())
    return None if point is None else "." if point else ","

"""Dates and times as people write them. The order of day and month is one for a whole column."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache

import numpy as np
import pyarrow as pa

from ....messages import message
from ..grid import Cells, Mask, as_mask, matches, pc
from ..ledger import Ledger
from ..vocabulary import MONTHS
from .parsed import AmbiguousConvention, Parsed, are_few, clear_majority
from .years import NO_YEAR

# A time of day without a date is held on this day until its row's date is known.
NO_DAY = datetime(1, 1, 1)
DATE_LIKE = r"\d{4}-\d\d-\d\d|\d\d?([./-])\d\d?\1\d\d"
_SERIAL_ZERO = datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
_ORDER_NAMES = {True: "day_first", False: "month_first"}  # in the codes of messages

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_TIME = re.compile(
    r"(?:^|[ ,]+|(?<=\d)t)(?:о |в |at )?(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-./]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-./ ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NO_YEAR = re.compile(r"(\d\d?)(?:\.(?=\d\d)|/)(\d\d?)")
_SERIAL = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_WORD = re.compile(r" ?(?:р|г|року|года)?\.?$")

Readings = tuple[datetime | None, datetime | None]  # if the day comes first, and if the month does


class Dates:
    """A column of dates or timestamps, whose order of day and month may have to be inferred."""

    def __init__(
        self, column: str, cells: Cells, *, with_time: bool, from_1904: bool = False
    ) -> None:
        self.column, self.cells, self._with_time = column, cells, with_time
        texts = cells.values
        if from_1904:
            serials = cells.typed & matches(texts, f"^{_SERIAL.pattern}$")
            texts = cells.mapped(lambda text: repr(float(text) + _DAYS_TO_1904), serials).values
        if not with_time and matches(texts, ":").any():
            # Dropping plain times first leaves few distinct days, however many rows there are.
            clock = r"(\d)[T ](?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?Z?$"
            texts = pc.replace_substring_regex(texts, clock, r"\1")
        days = Cells.of(texts)
        both = [_readings(text, with_time) for text in days.values.to_pylist()]
        self._read = {
            order: pa.array([pair[not order] for pair in both], pa.timestamp("us")).take(days.codes)
            for order in (True, False)
        }
        self._fits = {order: as_mask(read.is_valid()) for order, read in self._read.items()}
        differ = np.array([None not in pair and pair[0] != pair[1] for pair in both], bool)
        self._ambiguous = differ[days.codes]
        yearless = [any(day and day.year == NO_YEAR for day in pair) for pair in both]
        self._yearless = np.array(yearless, bool)[days.codes]

    def _only(self, day_first: bool) -> Mask:
        return self._fits[day_first] & ~self._fits[not day_first]

    def votes(self) -> np.ndarray:
        """Rows that can only be day first, and rows that can only be month first."""
        return np.array([self.cells.count(self._only(order)) for order in (True, False)])

    def parse(self, declared: bool | None, usual: bool | None, ledger: Ledger) -> Parsed:
        """`usual` is the order that the header or the sheet's other dates show."""
        unsure = self._ambiguous | self._only(True) | self._only(False)
        order, faults = declared, []
        if order is None and unsure.any():
            try:
                order = self._infer_order(unsure, usual, ledger)
            except AmbiguousConvention as error:
                dated = (~self._yearless & self._fits[True]).any()
                if not are_few(self.cells, unsure & ~(self._yearless & dated)):
                    raise
                faults.append((unsure, str(error)))
        day_first = order is not False
        name, values = _ORDER_NAMES[day_first], self._read[day_first]
        reason = message(f"read_cells.other_date_order.{name}")
        faults.append((self._only(not day_first), reason))
        reason = message("read_cells.not_a_date")
        faults.append((~self._fits[day_first] & ~self.cells.blank, reason))
        if not self._with_time:
            values = values.cast(pa.date32(), safe=False)
        is_told = order is not None and unsure.any()
        remarks = [message(f"read_cells.date_order.{name}")] if is_told else []
        spelling = {"day_first": {order}} if unsure.any() else {}
        return Parsed(self.cells, values, faults, remarks, spelling=spelling)

    def _infer_order(self, unsure: Mask, usual: bool | None, ledger: Ledger) -> bool:
        """Whether the day comes first. Raises AmbiguousConvention if nothing shows it."""

        def refusal(code: str, example: Mask, other_example: Mask | None = None) -> Exception:
            value, row = ledger.example(self.cells, example)
            values = {"column": self.column, "value": value, "row": row}
            if other_example is not None:
                values["other"], values["other_row"] = ledger.example(self.cells, other_example)
            return AmbiguousConvention(message(code, **values), "day_first", value)

        votes, values = self.votes(), self.cells.values
        short = unsure & matches(values, r"^\d\d-\d\d-\d\d\b")
        if short.any():
            raise refusal("read_cells.ambiguous_year", short)
        dotted = matches(values, r"^\d+\.")
        # Hardly anyone puts the month first between dots, so a few such dates are typing errors.
        all_dotted = dotted[unsure].all()
        order = True if all_dotted and votes[0] > votes[1] else clear_majority(*votes.tolist())
        if order is None and votes.any():
            raise refusal("read_cells.both_date_orders", self._only(True), self._only(False))
        either_way = self._ambiguous & dotted
        if order is False and either_way.any() and (votes[1] < 3 or not all_dotted):
            raise refusal("read_cells.both_date_orders_likely", either_way, self._only(False))
        if order is None and usual is None and not dotted[self._ambiguous].all():
            raise refusal("read_cells.ambiguous_date_order", self._ambiguous & ~dotted)
        if order is None:
            order = usual is not False
            why = "from_dots" if usual is None else _ORDER_NAMES[order]
            code = f"read_cells.date_order_assumed.{why}"
            ledger.note(code, "info", self.column, column=self.column)
        elif (self._only(order) | ~unsure).all():
            self._warn_if_swapped(ledger)
        return order

    def _warn_if_swapped(self, ledger: Ledger) -> None:
        """A spreadsheet set to the other order converts, wrongly, just the days up to the 12th."""
        stored = self.cells.typed & self._fits[True]
        if self.cells.count(stored) < 2:
            return
        if pc.max(pc.day(self._read[True].filter(stored))).as_py() <= 12:
            name, (value, row) = self.column, ledger.example(self.cells, stored)
            ledger.note(
                "read_cells.dates_may_be_swapped",
                "warning",
                name,
                column=name,
                value=value,
                row=row,
            )


def order_stated(header: str) -> bool | None:
    """The order in a header such as "Date (dd/mm/yyyy)"."""
    if found := re.search(r"(dd\W?mm|дд\W?мм)\W?[yрг]|mm\W?dd\W?y", header.lower()):
        return bool(found[1])
    return None


def day_in(text: str, *, any_order: bool = False) -> datetime | None:
    """The whole date that a text on its own stands for, if its order of day and month is clear."""
    first, second = (day if day and day.year > NO_YEAR else None for day in _readings(text, False))
    is_clear = first is None or second is None or first == second or re.match(r"\d+\.", text)
    return (first or second) if is_clear or any_order else None


def _either_way(moment: datetime | None) -> Readings:
    return moment, moment


@lru_cache(maxsize=1 << 14)
def _readings(text: str, with_time: bool) -> Readings:
    try:
        if _ISO.fullmatch(text):
            moments = _either_way(datetime.fromisoformat(text))
        else:
            moments = _spelled_out(text, with_time)
    except (ValueError, OverflowError):
        return None, None
    bare_time = with_time and _TIME.match(text.lower())
    first, second = (
        m if m and (bare_time or 1900 < m.year < 2200 or _lacks_year(m, text)) else None
        for m in moments
    )
    return first, second


def _lacks_year(moment: datetime, text: str) -> bool:
    return moment.year == NO_YEAR and f"{NO_YEAR:04}" not in text


def _spelled_out(text: str, with_time: bool) -> Readings:
    text = " ".join(unicodedata.normalize("NFKC", text).lower().lstrip("'").split())
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return _either_way(_SERIAL_ZERO + timedelta(seconds=seconds))
    since_midnight = timedelta()
    if clock := _TIME.search(text):
        text = text[: clock.start()]
        if with_time:
            since_midnight = _since_midnight(clock)
        if not text:
            return _either_way(NO_DAY + since_midnight)
    first, second = (day and day + since_midnight for day in _days(text))
    return first, second


def _since_midnight(clock: re.Match[str]) -> timedelta:
    """The time of day, in UTC if it has an offset, so that durations survive a clock change."""
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[4] and hour <= 12:
        hour = hour % 12 + 12 * (clock[4] == "p")
    if (hour, minute, second) != (24, 0, 0):
        time(hour, minute, second)  # raises if there is no such time
    zone = time.fromisoformat(f"00:00{clock[5]}").tzinfo if (clock[5] or "z") < "a" else UTC
    offset = zone and zone.utcoffset(None)
    return timedelta(hours=hour, minutes=minute, seconds=second) - (offset or timedelta())


def _days(text: str) -> Readings:
    text = _YEAR_WORD.sub("", _WEEKDAY.sub("", text))
    if (found := _YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
        return _either_way(_day(found[1], found[3], found[4]))
    if found := _YEAR_LAST.fullmatch(text):
        return _day(found[4], found[3], found[1]), _day(found[4], found[1], found[3])
    if found := _NO_YEAR.fullmatch(text):
        return _day(str(NO_YEAR), found[2], found[1]), _day(str(NO_YEAR), found[1], found[2])
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| of\b", "", text))
    numbers = [part for part in parts if part.isdecimal()]
    months = [MONTHS[part] for part in parts if part in MONTHS]
    if (len(parts), len(numbers), len(months)) == (2, 1, 1):
        return _either_way(_day(str(NO_YEAR), months[0], numbers[0]))
    if (len(parts), len(numbers), len(months)) != (3, 2, 1):
        return None, None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _either_way(_day(year, months[0], day))


def _day(year: str, month: str | int, day: str) -> datetime | None:
    century = 0 if len(year) != 2 else 2000 if int(year) < 69 else 1900
    with suppress(ValueError):
        return datetime(century + int(year), int(month), int(day))
    return None

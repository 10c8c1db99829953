"""What a sample of each column holds. The finders all judge from these profiles."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Literal

import numpy as np
import pyarrow as pa

from ...text.lines import LineReader
from ..apply.body import total_rows
from ..apply.pieces import date_in_words, dates_in_words
from ..apply.table import SheetTable
from ..cells import glance
from ..cells.durations import hours_in
from ..cells.lives import has_open_bound, has_outcome_marks
from ..cells.money import currency_in
from ..cells.spans import span_of
from ..grid import Mask, as_mask, pc
from ..vocabulary import MONTHS, VALUES, key, split_unit, words

Content = Literal["blank", "dates", "clocks", "figures", "words"]

_READ_TEXTS = 60
_NO_VALUE = pa.array(["", *words("blanks", "unknowns")])
_DIGITS_OF_DAY = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$"


@cache
def line_reader() -> LineReader:
    return LineReader()


def _is_length_of_time(text: str) -> bool:
    if len(text) > 30 or not re.match(r"\d|PT?\d", text):
        return False
    number, unit = split_unit(text)
    is_plain = unit is not None and unit.base == "h" and number.replace(" ", "").isdecimal()
    return is_plain or hours_in(text) is not None


def _is_flag(text: str) -> bool:
    return key(re.sub(r"[.,]0*$", "", text)) in VALUES["boolean"] or text in "xXхХ"


class Profile:
    """One column. `name` is what a plan calls it, and `header` the words that may tell its role."""

    def __init__(self, table: SheetTable, index: int, data_rows: Mask) -> None:
        self.index, self.name, self.header = index, table.names[index], table.label(index)
        cells, self._year = table.body.columns[index], table.titles.year
        if merged := table.body.merged.get(index):
            cells = cells.filled_down(np.isin(table.body.row_numbers, merged), data_rows)
        self.cells = cells if data_rows.all() else cells.take(data_rows)
        self._lowered = pc.utf8_lower(self.cells.values)
        self.filled = ~as_mask(pc.is_in(self._lowered, _NO_VALUE))
        self.n_rows, self.n_filled = len(self.cells.codes), self.cells.count(self.filled)
        self._shares_like: dict[str, float] = {}

    def share(self, chosen: Mask) -> float:
        """Of the filled cells, those that hold a chosen value."""
        return self.cells.count(chosen & self.filled) / max(self.n_filled, 1)

    def share_like(self, pattern: str) -> float:
        if pattern not in self._shares_like:
            self._shares_like[pattern] = self.share_that(re.compile(pattern).search)
        return self._shares_like[pattern]

    def share_that(self, is_so: Callable[[str], object]) -> float:
        """The same for any test, from some cells spread over the column."""
        return sum(n for text, n in self._tally.items() if is_so(text)) / max(len(self.texts), 1)

    @cached_property
    def _tally(self) -> Counter[str]:
        return Counter(self.texts)

    @cached_property
    def texts(self) -> list[str]:
        rows = np.flatnonzero(self.cells.rows(self.filled))
        return self.cells.texts_of(rows[:: len(rows) // _READ_TEXTS + 1])

    @property
    def fullness(self) -> float:
        return self.n_filled / max(self.n_rows, 1)

    @cached_property
    def ids(self) -> np.ndarray:
        """Each row's number among the different values, or -1 for a blank."""
        numbers = self._lowered.dictionary_encode().indices.to_numpy().astype(int)
        return np.where(self.filled, numbers, -1)[self.cells.codes]

    @cached_property
    def n_different(self) -> int:
        return len(set(self.ids.tolist()) - {-1})

    @property
    def repeats(self) -> bool:
        return 3 * self.n_different <= 2 * self.n_filled

    @property
    def is_constant(self) -> bool:
        """Whether one value fills nearly all of a column of five or more."""
        return self.n_filled > 4 and max(self._tally.values()) > 0.9 * len(self.texts)

    @cached_property
    def n_words(self) -> float:
        """In the average cell."""
        return len(re.findall(r"[^\W\d_]{2,}", " ".join(self.texts))) / max(len(self.texts), 1)

    @cached_property
    def content(self) -> Content:
        if not self.n_filled:
            return "blank"
        if self.share_like(glance.CLOCK) > 0.5:
            return "clocks"
        if self.share_like(_DIGITS_OF_DAY) > 0.9 or self.share_that(self._is_dated) > 0.5:
            return "dates"
        return "figures" if self.share(glance.is_amount(self.cells)) > 0.5 else "words"

    def _is_dated(self, text: str) -> bool:
        if not re.search(r"\d", text):
            return bool(self._year) and text.lower() in MONTHS
        if re.fullmatch(r"[\d.,]{1,6}", text) or len(text) > 80:
            return False
        return glance.is_date(text) or bool(span_of(text, self._year) or date_in_words(text))

    @cached_property
    def holds_documents(self) -> bool:
        """Whether its cells have both a document's number and its date."""
        return self.content == "dates" and self.share_that(date_in_words) > 0.5

    @cached_property
    def may_be_dates(self) -> bool:
        """Whether a header could be right to call them dates, as of serials or "07.04"."""
        if self.content in ("blank", "dates"):
            return True
        if self.content == "figures":
            return self.share_like(r"^([2-6]\d{4}([.,]\d+)?|\d\d?\.\d\d)$") > 0.5
        return self.content == "words" and self.share_like(r"\d") > 0.5

    @cached_property
    def days(self) -> np.ndarray:
        """Each row's moment in days, or NaN."""
        return glance.days(dates_in_words(self.cells), self._year)

    @property
    def has_times(self) -> bool:
        is_clocked = self.content == "dates" and self.share_like(r"\d:\d\d") > 0.5
        return is_clocked and bool((self.days % 1 > 0).any())

    @cached_property
    def is_timed(self) -> bool:
        """Whether the cells say that they are lengths of time, as "1:30" and "2 h" do."""
        return self.content == "clocks" or (
            self.content != "dates" and self.share_that(_is_length_of_time) > 0.5
        )

    @cached_property
    def figures(self) -> np.ndarray:
        """Each row's number, or NaN."""
        if self.is_timed:
            return glance.figures(self.cells, unit="h")
        return glance.figures(self.cells, money=True)

    @cached_property
    def known(self) -> np.ndarray:
        return self.figures[np.isfinite(self.figures)]

    @cached_property
    def median(self) -> float:
        """Of the figures other than zero."""
        return float(np.median(own)) if len(own := self.known[self.known != 0]) else 0.0

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.known % 1 == 0).all())

    @cached_property
    def is_numbering(self) -> bool:
        """Whether the figures name things: the rows, years, or orders."""
        if self.content != "figures" or not self.is_whole or len(own := self.known) < 3:
            return False
        is_serial = len(set(own)) == len(own) and np.ptp(own) < 3 * len(own) < own.min()
        if len(own) > 3 and (is_serial or 1950 < own.min() <= own.max() < 2050):
            return True
        return self.share_like(r"^0\d") > 0.5 or glance.is_running_number(self.cells)

    @cached_property
    def has_currency(self) -> bool:
        return self.content == "figures" and self.share_that(currency_in) > 0.5

    @cached_property
    def is_flag(self) -> bool:
        """Yes and no, ones and noughts, or ticks."""
        return 0 < self.n_different <= 4 and self.share_that(_is_flag) > 0.9

    @cached_property
    def marks_outcomes(self) -> bool:
        """Whether some age is marked as a survivor's."""
        return has_outcome_marks(self.cells)

    @cached_property
    def has_open_bound(self) -> bool:
        return has_open_bound(self.cells)

    def share_of_parts(self) -> float:
        """Of the filled cells, those that name a part."""
        return self.share_that(lambda text: line_reader().read(text).parts)

    def examples(self, count: int = 3) -> list[str]:
        return list(dict.fromkeys(self.texts))[:count]


def profiles_of(table: SheetTable, indices: Iterable[int]) -> list[Profile]:
    """The profiles of those columns, without the totals and repeated headers."""
    data_rows = ~total_rows(table.body)
    for cells, header in list(zip(table.body.columns, table.headers, strict=True))[:2]:
        data_rows &= ~cells.rows(cells.equal_to(header) & ~cells.blank)
    return [Profile(table, index, data_rows) for index in indices]

"""The text of a sheet, whatever its format, held so that a repeated value is handled once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

from ..engine.parallel import map_on_threads

# Arrow makes its compute functions at import, where a type checker cannot see them.
pc: Any = pyarrow.compute

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer]
_Column = TypeVar("_Column")
_Result = TypeVar("_Result")

# Spaces of every width, and the invisible marks that pasting and joining files leave behind.
_PADDING = " \t\r\n\v\f\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_LETTER = "[A-Za-zÀ-ӿ]"
_BLOCK_ROWS = 1 << 17
_FEW_VALUES, _FEW_CHARACTERS = 100, 3_000
UNCLOSED_QUOTE = -1  # in place of a row's width


def as_mask(flags: pa.Array) -> Mask:
    return flags.to_numpy(zero_copy_only=False)


def matches(values: pa.Array, pattern: str) -> Mask:
    r"""Which values the pattern is found in. \pL and \pZ may not stand within brackets.

    Arrow compiles the pattern at each call, so a few short texts are searched by Python.
    """
    compiled = _compiled(pattern)
    if len(values) <= _FEW_VALUES and sum(map(len, texts := values.to_pylist())) < _FEW_CHARACTERS:
        return np.fromiter(map(compiled.search, texts), bool, len(texts))
    return as_mask(pc.match_substring_regex(values, compiled.pattern))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    r"""As in Arrow, \d and \w are ASCII. Unicode's whole classes would be slow to compile."""
    return re.compile(pattern.replace(r"\pL", _LETTER).replace(r"\pZ", "[ \xa0\u202f]"), re.ASCII)


@dataclass(frozen=True)
class Cells:
    """A column: row i holds the trimmed text `values[codes[i]]`, which is "" if it is blank.

    A value may be listed more than once. `typed` marks the values that the file stored as numbers
    or dates. We wrote their text, so it does not show the author's decimal mark or date order.
    """

    codes: Indices
    values: pa.Array
    typed: Mask

    @classmethod
    def of(cls, texts: pa.Array | Sequence[str], *, typed: bool = False) -> Cells:
        array = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string())
        encoded = pc.dictionary_encode(array, null_encoding="encode")  # unless it is already
        values = pc.utf8_trim(encoded.dictionary, _PADDING)
        if values.null_count:
            values = values.fill_null("")
        return cls(_narrow(encoded.indices.to_numpy(), values), values, np.full(len(values), typed))

    @classmethod
    def constant(cls, text: str, rows: int) -> Cells:
        return cls(np.zeros(rows, np.uint8), pa.array([text]), np.ones(1, bool))

    @classmethod
    def join(cls, parts: Sequence[Cells]) -> Cells:
        """The parts one below another."""
        if len(parts) == 1:
            return parts[0]
        values = pa.concat_arrays([part.values for part in parts])
        starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
        starts = _narrow(starts, values)
        codes = [_narrow(p.codes, values) + start for p, start in zip(parts, starts, strict=True)]
        return cls(np.concatenate(codes), values, np.concatenate([part.typed for part in parts]))

    @cached_property
    def counts(self) -> Indices:
        """How many rows hold each value."""
        return tally(self.codes, len(self.values))

    @cached_property
    def lengths(self) -> Indices:
        return pc.utf8_length(self.values).to_numpy()

    @cached_property
    def blank(self) -> Mask:
        return self.lengths == 0

    @property
    def filled_rows(self) -> Mask:
        return self.rows(~self.blank)

    @cached_property
    def lettered(self) -> Mask:
        return matches(self.values, _LETTER)

    @cached_property
    def lowered_words(self) -> pa.Array:
        """The lettered values in lower case: all that a search for a word has to look at."""
        return pc.utf8_lower(self.values.filter(self.lettered))

    def words_like(self, pattern: str) -> Mask:
        return self._among_words(matches(self.lowered_words, pattern))

    def words_in(self, words: pa.Array) -> Mask:
        return self._among_words(as_mask(pc.is_in(self.lowered_words, words)))

    def _among_words(self, found: Mask) -> Mask:
        mask = self.lettered.copy()
        mask[self.lettered] = found
        return mask

    def rows(self, chosen: Mask) -> Mask:
        """The rows that hold one of the chosen values."""
        if len(self.codes) > _BLOCK_ROWS and chosen.any() == chosen.all():
            return np.full(len(self.codes), chosen.any())
        return chosen[self.codes]

    def rows_like(self, pattern: str) -> Mask:
        return self.rows(matches(self.values, pattern))

    def such_that(self, is_so: Callable[[str], object], among: Mask | None = None) -> Mask:
        """Which of the values, or of those `among` them, pass the test."""
        found = np.ones(len(self.values), bool) if among is None else among.copy()
        found[found] = [bool(is_so(text)) for text in self.texts(found)]
        return found

    def count(self, chosen: Mask) -> int:
        return int(self.counts[chosen].sum()) if chosen.any() else 0

    def first(self, chosen: Mask) -> int:
        return int(self.rows(chosen).argmax())

    def text(self, row: int) -> str:
        return self.values[int(self.codes[row])].as_py()

    def texts_of(self, rows: slice | Indices) -> list[str]:
        if len(self.values) > _FEW_VALUES:
            return self.values.take(self.codes[rows]).to_pylist()
        return list(map(self.values.to_pylist().__getitem__, self.codes[rows].tolist()))

    def by_row(self) -> pa.Array:
        return self.values.take(self.codes)

    def equal_to(self, text: str) -> Mask:
        return as_mask(pc.equal(self.values, pa.scalar(text, pa.string())))

    def only_in(self, rows: Mask) -> Cells:
        """Blank in the other rows."""
        return Cells.join([self, Cells.constant("", 1)]).take(
            np.where(rows, np.arange(len(rows)), len(rows))
        )

    def take(self, rows: Mask | Indices) -> Cells:
        """Those rows, and only the values that they hold."""
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        if used.all():
            return Cells(codes, self.values, self.typed)
        values = self.values.filter(used)
        return Cells(_narrow(used.cumsum() - 1, values)[codes], values, self.typed[used])

    def rewritten(self, chosen: Mask, texts: Iterable[str]) -> Cells:
        """With `texts` in place of the chosen values."""
        if not chosen.any():
            return self
        new = pa.array(list(texts), pa.string())
        return replace(self, values=pc.replace_with_mask(self.values, pa.array(chosen), new))

    def mapped(self, rewrite: Callable[[str], str], chosen: Mask | None = None) -> Cells:
        """With each value, or each chosen one, rewritten."""
        chosen = np.ones(len(self.values), bool) if chosen is None else chosen
        return self.rewritten(chosen, map(rewrite, self.texts(chosen)))

    def put(self, text: str, chosen: Mask) -> Cells:
        """With this one text in place of the chosen values."""
        return self.rewritten(chosen, [text] * np.count_nonzero(chosen))

    def texts(self, chosen: Mask) -> list[str]:
        return self.values.filter(chosen).to_pylist() if chosen.any() else []

    def or_else(self, other: Cells) -> Cells:
        """With the other column's cell wherever this one is blank."""
        rows = len(self.codes)
        return Cells.join([self, other]).take(np.arange(rows) + rows * self.rows(self.blank))

    def filled_down(self, allowed: Mask, trusted: Mask) -> Cells:
        """Fills the allowed rows' blanks from the last filled cell above, if its row is trusted."""
        own = np.arange(len(self.codes))
        above = np.maximum.accumulate(np.where(self.rows(self.blank) & allowed, 0, own))
        return self.take(np.where(trusted[above], above, own))


def each_column(
    function: Callable[[_Column], _Result], columns: Iterable[_Column], rows: int
) -> list[_Result]:
    """Side by side, where there are rows enough to repay the threads."""
    return map_on_threads(function, columns) if rows > _BLOCK_ROWS else list(map(function, columns))


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(name: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**power for power, letter in enumerate(name[::-1])) - 1


def tally(codes: Indices, size: int) -> Indices:
    """How often each code occurs. In blocks, since bincount first widens all that it is given."""
    block = max(size, _BLOCK_ROWS)
    counts = np.bincount(codes[:block], minlength=size)
    for start in range(block, len(codes), block):
        counts += np.bincount(codes[start : start + block], minlength=size)
    return counts


def _narrow(codes: Indices, values: pa.Array) -> Indices:
    return codes.astype(np.min_scalar_type(len(values)))


@dataclass(frozen=True)
class Grid:
    """Every row of a sheet, titles and headers included, numbered as an editor shows them.

    Text files have `widths`, the cells in each row, or UNCLOSED_QUOTE if that is unknown.
    `merged` gives, by column, the numbers of the rows that continue a merged cell above them.
    Where a row has been split into a record for each cell, `cell_numbers` tells them apart.
    `places` gives each column's index in the saved sheet, where some were left out.
    """

    columns: Sequence[Cells]
    row_numbers: Indices
    format: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    widths: Indices | None = None
    merged: dict[int, list[int]] = field(default_factory=dict)
    cell_numbers: Indices | None = None
    counts_from_1904: bool = False  # its date serials do
    places: Indices | None = None

    def row(self, index: int) -> list[str]:
        return [cells.text(index) for cells in self.columns]

    def head(self, rows: int | None = None, start: int = 0) -> list[list[str]]:
        """So many rows, or all, from the one of index `start`."""
        span = slice(start, None if rows is None else start + rows)
        columns = [cells.texts_of(span) for cells in self.columns]
        return [list(row) for row in zip(*columns, strict=True)]

    def take(self, rows: Mask) -> Grid:
        return self if rows.all() else self._rows(rows)

    def between(self, start: int, stop: int | None) -> Grid:
        return self._rows(slice(start, stop))

    def repeated(self, times: Indices) -> Grid:
        """With each row so many times."""
        rows = np.repeat(np.arange(len(times)), times)
        firsts = (np.cumsum(times) - times)[rows]
        return replace(self._rows(rows), cell_numbers=np.arange(len(rows)) - firsts)

    def _rows(self, rows: Any) -> Grid:
        columns = each_column(lambda cells: cells.take(rows), self.columns, len(self.row_numbers))
        return replace(
            self,
            columns=columns,
            row_numbers=self.row_numbers[rows],
            widths=None if self.widths is None else self.widths[rows],
            cell_numbers=None if self.cell_numbers is None else self.cell_numbers[rows],
        )

    def cut(self, cell_range: str, most_rows: int | None = None) -> Grid:
        """The filled rows within a range such as "A3:F40", or "A3:F" for all the rows below."""
        left, top, right, bottom = re.findall(r"[A-Z]+|\d+|$", cell_range.upper())[:4]
        places = self.column_places
        first, end = np.searchsorted(places, [column_index(left), column_index(right) + 1]).tolist()
        rows = np.searchsorted(self.row_numbers, [int(top), int(bottom or 1 << 40) + 1]).tolist()
        rows[1] = min(rows[1], rows[0] + most_rows) if most_rows else rows[1]
        block = self if rows == [0, len(self.row_numbers)] else self.between(*rows)
        if first >= end:
            return block.between(0, 0)
        return block if (first, end) == (0, len(places)) else block.across(first, end)

    def across(self, first: int, end: int) -> Grid:
        """Those columns, without the rows that are blank in them."""
        merged = {i - first: rows for i, rows in self.merged.items() if first <= i < end}
        columns, places = self.columns[first:end], self.column_places[first:end]
        block = replace(self, columns=columns, widths=None, merged=merged, places=places)
        return block.without_blank_rows()

    @property
    def column_places(self) -> Indices:
        return np.arange(len(self.columns)) if self.places is None else self.places

    def without_blank_rows(self) -> Grid:
        filled = np.zeros(len(self.row_numbers), bool)
        for cells in self.columns:
            filled |= cells.filled_rows
        return self.take(filled)

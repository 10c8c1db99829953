"""XLSX, XLS and ODS, through calamine, with what it leaves out taken from the XML."""

import io
import re
import zipfile
from collections import defaultdict
from datetime import timedelta
from functools import cached_property
from itertools import count
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from ....messages import message
from ....schemas.errors import UnreadableFile
from .. import limits
from ..grid import Cells, Grid
from . import xlsx
from .xlsx import Place

Range = tuple[Place, Place]

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ODS_VALUE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
# The DATEMODE record of an XLS file that counts from 1904, and the start of the record after it.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00"


class Workbook:
    """The sheets of a workbook, each read only when it is asked for."""

    def __init__(self, path: Path) -> None:
        # Held in memory, so that no sheet has to open the file and list its parts again.
        self._content = content = path.read_bytes()
        is_zip = zipfile.is_zipfile(io.BytesIO(content))
        self.format = self._check_archive() if is_zip else "XLS"
        self._ods = _scan_ods(self._archive.part("content.xml")) if self.format == "ODS" else {}
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.sheet_names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    @cached_property
    def _archive(self) -> xlsx.Package:
        return xlsx.Package(io.BytesIO(self._content))

    def grid(self, name: str) -> Grid:
        ranges, faults = self._ods.get(name, ([], {}))
        book, closed = self._book, None
        if self.format == "XLSX":
            xml = self._archive.part(part := self._archive.sheet_parts[name])
            n_filled = xlsx.count_filled(xml)
            limits.refuse_above(limits.SHEET_CELLS, n_filled, "read.limit.sheet_cells")
            faults, ranges = xlsx.cells_without_value(xml), xlsx.merged_cells(xml)
            if xlsx.is_sparse(xml, n_filled):
                closed = xlsx.closed_up(self._archive, part, xml)
                _check_extent(len(closed.rows), len(closed.columns), is_sparse=True)
                book = CalamineWorkbook.from_filelike(io.BytesIO(closed.content))
            del xml
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        _check_extent(last_row + 1, last_column + 1)
        rows = sheet.to_python(skip_empty_area=False)
        numbers = closed.rows[: len(rows)] if closed else np.arange(len(rows))
        places = closed.columns if closed else np.arange(last_column + 1)

        def find(place: Place) -> Place | None:
            """Where a cell of the saved sheet is in `rows`."""
            row, column = np.searchsorted(numbers, place[0]), np.searchsorted(places, place[1])
            is_held = row < len(rows) and column < len(rows[row])
            is_held = is_held and (numbers[row], places[column]) == place
            return (int(row), int(column)) if is_held else None

        for place, text in faults.items():
            if found := find(place):
                rows[found[0]][found[1]] = text
        merged = defaultdict(list)
        if not ranges and self.format != "XLSX":
            ranges = sheet.merged_cell_ranges or []
        for top, (bottom, _) in ranges:
            if (found := find(top)) and rows[found[0]][found[1]] != "":
                below = numbers[found[0] + 1 : np.searchsorted(numbers, bottom, "right")]
                merged[found[1]] += (below + 1).tolist()
        width = len(rows[0]) if rows else 0
        columns = [_cells(list(map(itemgetter(index), rows))) for index in range(width)]
        return Grid(
            columns,
            numbers + 1,
            self.format,
            name,
            merged=dict(merged),
            counts_from_1904=self._counts_from_1904,
            places=places[: len(columns)],
        )

    @cached_property
    def _counts_from_1904(self) -> bool:
        """calamine allows for this in cells formatted as dates, but not in bare serials."""
        if self.format == "XLS":
            return _XLS_1904 in self._content
        part, setting = {
            "XLSX": ("xl/workbook.xml", rb"date1904=[\"'](?:1|true)"),
            "ODS": ("content.xml", rb"null-date [^>]*date-value=[\"']1904"),
        }.get(self.format, (None, b""))
        return bool(part and re.search(setting, self._archive.part(part)))

    def _check_archive(self) -> str:
        size = sum(part.file_size for part in self._archive.infolist())
        limits.refuse_above(limits.UNPACKED_BYTES, size, "read.limit.unpacked_bytes")
        formats = {"xl/workbook.xml": "XLSX", "xl/workbook.bin": "XLSB", "content.xml": "ODS"}
        for part, name in formats.items():
            if part in self._archive.parts:
                return name
        raise UnreadableFile(message("read.not_a_workbook"))


def _check_extent(rows: int, columns: int, *, is_sparse: bool = False) -> None:
    limits.check_columns(columns)
    limit = limits.SPARSE_CELLS if is_sparse else limits.SHEET_CELLS
    limits.refuse_above(limit, rows * columns, "read.limit.sheet_cells")


def _scan_ods(xml: bytes) -> dict[str, tuple[list[Range], dict[Place, str]]]:
    """Each sheet's merged cells and errors. It refuses one that calamine could not hold."""
    if not re.search(rb"number-rows-spanned|-repeated|value-type=[\"']error", xml):
        return {}
    sheets, ranges, errors, top, width = {}, [], {}, 0, 0
    # calamine expands all the sheets at once, so they share the limits.
    n_written, n_earlier, n_own, n_copied = 0, 0, 0, 0
    for _, node in ElementTree.iterparse(io.BytesIO(xml)):
        if node.tag == f"{_ODS}table":
            sheets[node.get(f"{_ODS}name", "")] = ranges, errors
            ranges, errors, top, width, n_earlier, n_own = [], {}, 0, 0, n_earlier + n_own, 0
        elif node.tag == f"{_ODS}table-row":
            left, below = 0, top + int(node.get(f"{_ODS}number-rows-repeated", 1))
            for cell in node:
                if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    ranges.append(((top, left), (top + height - 1, left)))
                if cell.get(_ODS_TYPE) == "error":
                    errors[top, left] = "".join(cell.itertext())
                left += (copies := int(cell.get(f"{_ODS}number-columns-repeated", 1)))
                if len(cell) or cell.get(_ODS_VALUE):
                    width, n_written = max(width, left), n_written + 1
                    n_own = below * width
                    limits.check_columns(width)
                    limit = min(limits.SHEET_CELLS, max(limits.SPARSE_CELLS, 10 * n_written))
                    limits.refuse_above(limit, n_earlier + n_own, "read.limit.sheet_cells")
                    if (copies := copies * (below - top) - 1) > 0:
                        n_copied += copies * sum(map(len, cell.itertext()))
                        limits.refuse_above(
                            limits.COPIED_CHARACTERS, n_copied, "read.limit.copied_characters"
                        )
            top = below
            node.clear()
    return sheets


def _cells(column: list[Any]) -> Cells:
    if bool in set(map(type, column)):  # as a key, True would be the same as 1
        column = [_Flag(str(value)) if type(value) is bool else value for value in column]
    codes: dict[Any, int] = defaultdict(count().__next__)
    rows = np.fromiter(map(codes.__getitem__, column), np.int32, len(column))
    texts = Cells.of([value if type(value) is str else cell_text(value) for value in codes])
    return Cells(rows, texts.by_row(), np.array([type(value) is not str for value in codes]))


class _Flag(NamedTuple):
    text: str

    def __str__(self) -> str:
        return self.text


def cell_text(value: Any) -> str:
    """A stored value as text that reads back as the same value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)

"""XLSX, XLS and ODS, through calamine, with what it leaves out taken from the XML."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum

from ....messages import message
from ....schemas.errors import UnreadableFile
from .. import limits
from ..grid import Cells, Grid

Place = tuple[int, int]  # row and column, from 0
Range = tuple[Place, Place]

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELL = rb'<(?:\w+:)?c r="([A-Z]%b)(\d+)"'
# calamine gives an error, and a formula that was never calculated, as an empty cell.
_ERROR = re.compile(_CELL % b"+" + rb'[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    _CELL % b"+" + rb'(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_FAR_RIGHT = re.compile(_CELL % b"{2,}" + rb"[^>]*(?<!/)>")
_FILLED_ROW = re.compile(rb'(?s:.*)<(?:\w+:)?c r="[A-Z]+(\d+)"[^>]*(?<!/)>')


class Workbook:
    """The sheets of a workbook, each read only when it is asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.format = self._check_archive() if zipfile.is_zipfile(path) else "XLS"
        self._ods = _scan_ods(path) if self.format == "ODS" else {}
        with path.open("rb") as file:
            self._book = CalamineWorkbook.from_filelike(file)
        sheets = self._book.sheets_metadata
        self.sheet_names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def grid(self, name: str) -> Grid:
        ranges, faults = self._ods.get(name, ([], {}))
        if self.format == "XLSX":
            faults = self._scan_xlsx(name)
        sheet = self._book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        _check_extent(last_row + 1, last_column + 1)
        rows = sheet.to_python(skip_empty_area=False)
        for (row, column), text in faults.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        merged = defaultdict(list)
        for (top, left), (bottom, _) in ranges or sheet.merged_cell_ranges or ():
            if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
                merged[left] += range(top + 2, min(bottom + 1, len(rows)) + 1)
        columns = [_cells(column) for column in zip(*rows, strict=True)]
        return Grid(columns, np.arange(len(rows)) + 1, self.format, name, merged=dict(merged))

    def _check_archive(self) -> str:
        with zipfile.ZipFile(self._path) as archive:
            size, names = sum(part.file_size for part in archive.infolist()), archive.namelist()
        limits.refuse_above(limits.UNPACKED_BYTES, size, "read.limit.unpacked_bytes")
        formats = {"xl/workbook.xml": "XLSX", "xl/workbook.bin": "XLSB", "content.xml": "ODS"}
        for part, name in formats.items():
            if part in names:
                return name
        raise UnreadableFile(message("read.not_a_workbook"))

    def _scan_xlsx(self, name: str) -> dict[Place, str]:
        """The cells without a value. It refuses a sheet that calamine could not hold in memory."""
        with zipfile.ZipFile(self._path) as archive:
            xml = archive.read(_xlsx_part(archive, name))
        if (far := {cell[1] for cell in _FAR_RIGHT.finditer(xml)}) and (
            last := _FILLED_ROW.match(xml)
        ):
            _check_extent(int(last[1]), max(map(_column_index, far)) + 1)
        errors = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"</f>" in xml:
            errors += [(*place, b"#UNCALCULATED!") for place in _UNCALCULATED.findall(xml)]
        return {
            (int(row) - 1, _column_index(column)): text.decode() for column, row, text in errors
        }


def _check_extent(rows: int, columns: int) -> None:
    limits.check_columns(columns)
    limits.refuse_above(limits.SHEET_CELLS, rows * columns, "read.limit.sheet_cells")


def _xlsx_part(archive: zipfile.ZipFile, name: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(node.attrib["Target"] for node in links if node.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _scan_ods(path: Path) -> dict[str, tuple[list[Range], dict[Place, str]]]:
    """Each sheet's merged cells and errors. It refuses one that calamine could not hold."""
    with zipfile.ZipFile(path) as archive:
        xml = archive.read("content.xml")
    if not re.search(rb'number-rows-(?:spanned|repeated="\d{5})|value-type="error"', xml):
        return {}
    sheets, ranges, errors, top, width = {}, [], {}, 0, 0
    for _, node in ElementTree.iterparse(io.BytesIO(xml)):
        if node.tag == f"{_ODS}table":
            sheets[node.get(f"{_ODS}name", "")] = ranges, errors
            ranges, errors, top, width = [], {}, 0, 0
        elif node.tag == f"{_ODS}table-row":
            left, below = 0, top + int(node.get(f"{_ODS}number-rows-repeated", 1))
            for cell in node:
                if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                    ranges.append(((top, left), (top + height - 1, left)))
                if cell.get(_ODS_TYPE) == "error":
                    errors[top, left] = "".join(cell.itertext())
                left += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell):
                    width = max(width, left)
                    _check_extent(below, width)
            top = below
            node.clear()
    return sheets


def _cells(column: Iterable[Any]) -> Cells:
    # The type is part of the key because True == 1.
    codes: dict[tuple[type, Any], int] = {}
    rows = np.array([codes.setdefault((type(value), value), len(codes)) for value in column])
    texts = Cells.of([cell_text(value) for _, value in codes])
    typed = np.array([kind is not str for kind, _ in codes])
    return Cells(rows, texts.values.take(texts.codes), typed)


def cell_text(value: Any) -> str:
    """A stored value as text that reads back as the same value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)

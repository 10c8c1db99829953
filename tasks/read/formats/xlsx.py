"""What calamine leaves out of an XLSX sheet, or cannot hold, taken from the sheet's XML."""

import io
import posixpath
import re
import zipfile
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..grid import Indices, column_index, letters

Place = tuple[int, int]  # row and column, from 0

# calamine holds every cell from A1 to the last, so a sheet with more than this is closed up first.
_ROOMY_CELLS = 1_000_000
_ROOMY_COLUMNS = 200

_OPENING = rb"<(?:\w+:)?c(?=\s)"
_PLACE = rb"(?=[^>]*\sr=[\"']([A-Z]%b)(\d{1,9})[\"'])"
_FILLED = rb"[^>]*(?<!/)>"
_FORMULA = rb"\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_ANY_PLACE = _PLACE % b"{1,3}"
# calamine gives an error, and a formula that was never calculated, as an empty cell.
_ERROR = re.compile(
    _OPENING + rb"(?=[^>]*\st=[\"']e[\"'])" + _ANY_PLACE + _FILLED
    + rb"(?:%b)?\s*<(?:\w+:)?v>([^<]*)" % _FORMULA
)  # fmt: skip
_UNCALCULATED = re.compile(
    _OPENING + rb"(?=[^>]*>\s*<(?:\w+:)?f\b)(?![^>]*\st=[\"']str[\"'])" + _ANY_PLACE + _FILLED
    + _FORMULA + rb"\s*(?:<(?:\w+:)?v ?/>|<v></v>)?\s*</(?:\w+:)?c>"
)  # fmt: skip
_FILLED_CELL = re.compile(_OPENING + _ANY_PLACE + _FILLED)
# These start with a letter, not with the space before it, which makes the search much quicker.
_FAR_RIGHT = re.compile(rb"r=[\"'](?<=\sr=.)([A-Z]{2,3})\d+[\"']" + _FILLED)
_FAR_DOWN = rb"r=[\"'](?<=\sr=.)[A-Z]+(\d{%d,9})[\"']" + _FILLED
_REFERENCE = re.compile(rb"(\sr=[\"'])([A-Z]{0,3})(\d{1,9})(?=[\"'])")
_EMPTY = re.compile(rb"<(?:\w+:)?(?:c|row|dimension)\s[^>]*/>")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})(\d{1,9}):[A-Z]+(\d{1,9})")


class ClosedUp(NamedTuple):
    """A workbook in which one sheet has lost its empty rows, and all but one column of each gap.

    `rows` and `columns` give each one's place in the saved sheet.
    """

    content: bytes
    rows: Indices
    columns: Indices


class Package(zipfile.ZipFile):
    """A workbook's zip. As in Excel, a part's name may have any case and either slash."""

    @cached_property
    def parts(self) -> dict[str, zipfile.ZipInfo]:
        return {_plain(entry.filename): entry for entry in self.infolist()}

    def part(self, name: str) -> bytes:
        return self.read(self.parts[name])

    @cached_property
    def sheet_parts(self) -> dict[str, str]:
        """Each sheet's part, by the sheet's name."""
        book = ElementTree.fromstring(self.part("xl/workbook.xml"))
        links = ElementTree.fromstring(self.part("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): _plain(link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath(posixpath.join("/xl", targets[link]))[1:]
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }


def _plain(name: str) -> str:
    return name.replace("\\", "/").lower()


def cells_without_value(xml: bytes) -> dict[Place, str]:
    errors = _ERROR.findall(xml) if b't="e"' in xml or b"t='e'" in xml else []
    if b"</f>" in xml or b":f>" in xml:
        errors += [(*place, b"#UNCALCULATED!") for place in _UNCALCULATED.findall(xml)]
    return {(int(row) - 1, _column_index(column)): text.decode() for column, row, text in errors}


def merged_cells(xml: bytes) -> list[tuple[Place, Place]]:
    """The top and bottom of each merged range's first column."""
    return [
        ((int(top) - 1, left := _column_index(column)), (int(bottom) - 1, left))
        for column, top, bottom in _MERGED.findall(xml)
    ]


def count_filled(xml: bytes) -> int:
    return xml.count(b"</c>") + xml.count(b":c>")


def is_sparse(xml: bytes, n_filled: int) -> bool:
    """Whether a stray cell makes the sheet's range far larger than what it holds."""
    columns = max(map(_column_index, set(_FAR_RIGHT.findall(xml))), default=25) + 1
    most_rows = max(_ROOMY_CELLS, 30 * n_filled) // columns
    far_down = re.finditer(_FAR_DOWN % len(str(most_rows)), xml)
    return columns > _ROOMY_COLUMNS or any(int(cell[1]) > most_rows for cell in far_down)


def closed_up(archive: Package, part: str, xml: bytes) -> ClosedUp:
    names, numbers = set(), set()
    for cell in _FILLED_CELL.finditer(xml):
        names.add(cell[1])
        numbers.add(int(cell[2]))
    rows = sorted(numbers)
    filled = set(map(_column_index, names))
    columns = sorted(filled | {index - 1 for index in filled if index})
    new_rows = {row: index + 1 for index, row in enumerate(rows)}
    new_columns = {own: letters(columns.index(_column_index(own))).encode() for own in names}

    def renumbered(found: re.Match[bytes]) -> bytes:
        column, row = new_columns.get(found[2], b""), new_rows.get(int(found[3]), 1)
        return b"%b%b%d" % (found[1], column, row)

    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        sheet = _REFERENCE.sub(renumbered, _EMPTY.sub(b"", xml))
        copy.writestr(archive.parts[part].filename, sheet)
        for name, entry in archive.parts.items():
            if name != part and name.endswith((".xml", ".rels")) and "worksheets/" not in name:
                copy.writestr(entry.filename, archive.read(entry))
    return ClosedUp(content.getvalue(), np.array(rows, int) - 1, np.array(columns, int))


def _column_index(name: bytes) -> int:
    return column_index(name.decode())

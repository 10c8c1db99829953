"""CSV and its relatives: through DuckDB where a line is a row, else record by record."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path

import duckdb
import numpy as np

from ...schemas.errors import UnreadableFile
from ...schemas.settings.sources import Source
from ...warehouse.database import connect, literal
from . import limits
from .cells import UNCLOSED_QUOTE, Cells, Grid, Indices, matches
from .decoding import blocks, detect_encoding
from .vocabulary import is_known_header

# Below this size, opening a DuckDB connection takes longer than reading the file without it.
FAST_PATH_BYTES = 500_000
_DELIMITERS = "\t;|,"  # in order of preference: commas also occur inside numbers and headers
_SAMPLE_CHARACTERS = 1 << 15
_BATCH_CELLS = 1 << 19
_SPARE_COLUMNS = 2

Record = tuple[int, int, list[str]]  # first line, width, cells
Body = tuple[list[Cells], Indices, Indices]  # columns, row numbers, widths


def read_delimited(path: Path, source: Source) -> Grid:
    encoding = detect_encoding(path, source.encoding)
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    with path.open(encoding=codec, errors="replace", newline="") as file:
        sample = file.read(_SAMPLE_CHARACTERS)
        if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*\{|\{\\rtf)", sample):
            raise UnreadableFile(
                "It holds markup or JSON, not a table. Open it and save it as CSV or XLSX."
            )
        delimiter = source.delimiter or _detect_delimiter(sample)
        body = None
        if encoding == "utf-8" and delimiter != " " and path.stat().st_size >= FAST_PATH_BYTES:
            width = max(map(len, _sample_rows(sample, delimiter)), default=1)
            limits.check_columns(width)
            body = _read_lines(path, delimiter, width + _SPARE_COLUMNS)
        if body is None:
            file.seek(0)
            body = _collect(_records(file, delimiter))
    columns, row_numbers, widths = body
    return Grid(columns, row_numbers, "text", None, encoding, delimiter, widths)


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    records = islice(_records(io.StringIO(sample, newline=""), delimiter), 60)
    return [cells for _, _, cells in records]


def _detect_delimiter(sample: str) -> str:
    """The one that reveals known headers, or else gives rows of the most even width."""
    if declared := re.match(r'"?sep=([^\w"])"?[\r\n]', sample):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, float]:
        rows = _sample_rows(sample, delimiter)
        split = [row for row in rows if len(row) > 1]
        known = max((sum(map(is_known_header, row[:50])) for row in split[:20]), default=0)
        even = max(Counter(map(len, split)).values(), default=0) / max(len(rows), 1)
        return known if known > 1 else 0, round(even, 1)

    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    return max(present, key=merit) if len(present) > 1 else present[0]


def _read_lines(path: Path, delimiter: str, width: int) -> Body | None:
    """The file by DuckDB's reader, or None unless each line that is not empty is one row."""
    row_numbers = _filled_lines(path)
    if row_numbers is None:
        return None
    pattern = re.sub(r"[*?\[]", r"[\g<0>]", str(path.absolute()))
    types = {f"c{index}": "VARCHAR" for index in range(width)}
    # No cell is a line break, so only the cells that a short row lacks come back as NULL.
    query = f"""FROM read_csv({literal(pattern)}, columns = {types}, delim = {literal(delimiter)},
        header = false, auto_detect = false, quote = '"', escape = '"', nullstr = chr(10),
        null_padding = true, compression = 'none', hive_partitioning = false,
        buffer_size = 4194304)"""
    parts: list[list[Cells]] = [[] for _ in range(width)]
    widths = []
    try:
        with connect() as connection:
            for batch in connection.sql(query).to_arrow_reader(1_000_000):
                widths.append(np.zeros(len(batch), np.int16))
                for column, texts in zip(parts, batch.columns, strict=True):
                    absent = texts.null_count == len(texts)
                    column.append(Cells.of(texts) if not absent else _blank(len(texts)))
                    widths[-1] += texts.is_valid().to_numpy(zero_copy_only=False)
    except (duckdb.Error, OSError):
        return None
    if not widths or sum(map(len, widths)) != len(row_numbers):
        return None
    used = max(int(batch.max()) for batch in widths)
    columns = [Cells.join(parts.pop(0)) for _ in range(used)]
    # A row may go on beyond the last column, and readers differ over a misplaced quote.
    if used == width or any(matches(cells.values, '^"').any() for cells in columns):
        return None
    return columns, row_numbers, np.concatenate(widths)


def _filled_lines(path: Path) -> Indices | None:
    """Numbers of the lines that are not empty; None if a line may end other than at \\n."""
    numbers, lines = [], 0
    for block in blocks(path):
        data = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
        ends = np.flatnonzero(data == ord("\n"))
        returns = data[ends - 1] == ord("\r")
        if block.count(b"\r") != returns.sum():
            return None
        lengths = np.diff(ends, prepend=-1) - 1 - returns
        numbers.append((np.flatnonzero(lengths) + lines + 1).astype(np.int32))
        lines += len(ends)
    return np.concatenate(numbers)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    """Each record. A quote that is never closed costs its own line, not the lines after it."""
    lines, number = iter(lines), 0
    again: list[str] = []  # lines to read once more, the next one last

    def pending(taken: list[str]) -> Iterator[str]:
        while line := again.pop() if again else next(lines, ""):
            taken.append(line)
            yield line

    while line := again.pop() if again else next(lines, ""):
        number += 1
        if '"' not in line:
            if text := line.rstrip("\r\n"):
                cells = text.split(delimiter) if delimiter != " " else text.split()
                yield number, len(cells), cells
            continue
        taken: list[str] = []
        cells = _quoted(chain([line], pending(taken)), delimiter, strict=True)
        if cells is None or _swallows_rows(line, taken, len(cells), delimiter):
            again.extend(reversed(taken))
            taken = []
            cells = _quoted([line.rstrip("\r\n") + "\n"], delimiter, strict=False)
            if cells is None or cells[-1].endswith("\n"):
                yield number, UNCLOSED_QUOTE, line.split(delimiter)
                continue
        yield number, len(cells), cells
        number += len(taken)


def _quoted(lines: Iterable[str], delimiter: str, *, strict: bool) -> list[str] | None:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error:
        return None


def _swallows_rows(first: str, further: list[str], width: int, delimiter: str) -> bool:
    """Whether the lines of one quoted cell are really whole rows between two stray quotes."""
    lines = [line for line in (first, *further) if line.strip()]
    whole = (line.count(delimiter) >= width - 1 and re.search(r"\d", line) for line in lines)
    return len(lines) > 1 and all(whole)


def _blank(rows: int) -> Cells:
    return Cells.constant("", rows)


def _collect(records: Iterator[Record]) -> Body:
    parts: list[list[Cells]] = []
    row_numbers, widths = [np.zeros(0, np.int32)], [np.zeros(0, np.int16)]
    while batch := list(islice(records, _BATCH_CELLS // len(parts) if parts else 2000)):
        numbers, sizes, rows = zip(*batch, strict=True)
        width = max(1, *map(len, rows))
        limits.check_columns(width)
        earlier = sum(map(len, row_numbers))
        parts += [[_blank(earlier)] if earlier else [] for _ in range(width - len(parts))]
        for column, texts in zip_longest(parts, zip_longest(*rows, fillvalue="")):
            column.append(Cells.of(texts) if texts else _blank(len(rows)))
        row_numbers.append(np.array(numbers, np.int32))
        widths.append(np.array(sizes, np.int16))
    return list(map(Cells.join, parts)), np.concatenate(row_numbers), np.concatenate(widths)

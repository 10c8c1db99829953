"""CSV and its relatives: through DuckDB where a line is a row, else in batches of lines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import TextIO

import duckdb
import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ....warehouse.database import connect, literal
from .. import limits
from ..cells.dates import DATE_LIKE
from ..grid import UNCLOSED_QUOTE, Cells, Grid, Indices, each_column, pc
from ..vocabulary import is_known_header
from .decoding import blocks, detect_encoding

# Below this size, opening a DuckDB connection takes longer than reading the file without it.
FAST_PATH_BYTES = 500_000
_DELIMITERS = "\t;|,"  # in order of preference: commas also occur inside numbers and headers
_SAMPLE_CHARACTERS = 1 << 15
_BATCH_CHARACTERS = 1 << 23
_SPARE_COLUMNS = 2
_FEW_COLUMNS = 30
_BATCH_CELLS = 20_000_000

Record = tuple[int, int, list[str]]  # first line, width, cells
Body = tuple[list[Cells], Indices, Indices]  # columns, row numbers, widths


def read_delimited(path: Path, source: Source) -> Grid:
    encoding = detect_encoding(path, source.encoding)
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    with path.open(encoding=codec, errors="replace", newline="") as file:
        sample = file.read(_SAMPLE_CHARACTERS)
        if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*\{|\{\\rtf)", sample):
            raise UnreadableFile(message("read.markup"))
        _check_line_lengths(path)
        delimiter = source.delimiter or _detect_delimiter(sample)
        body = None
        if encoding == "utf-8" and delimiter != " " and path.stat().st_size >= FAST_PATH_BYTES:
            rows = _sample_rows(sample, delimiter)
            width = max(map(len, rows), default=1)
            limits.check_columns(width)
            # DuckDB would make a whole column of each stray delimiter.
            if width <= _FEW_COLUMNS or 2 * sum(map(any, zip_longest(*rows))) > width:
                body = _read_lines(path, delimiter, width + _SPARE_COLUMNS)
        if body is None:
            file.seek(0)
            body = _joined(list(_read_batches(file, delimiter)))
    columns, row_numbers, widths = body
    return Grid(columns, row_numbers, "text", None, encoding, delimiter, widths)


def _check_line_lengths(path: Path) -> None:
    with path.open("rb") as file:
        while len(block := file.read(limits.LINE_BYTES + 1)) > limits.LINE_BYTES:
            end = block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1
            if not end:
                limits.refuse_above(limits.LINE_BYTES, len(block), "read.limit.line_bytes")
            file.seek(end - len(block), io.SEEK_CUR)


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    lines = io.StringIO(sample, newline="")
    records, _ = _records(list(islice(lines, 60)), lines, delimiter)
    return [cells for _, _, cells in records]


def _detect_delimiter(sample: str) -> str:
    """The one that reveals known headers, or else gives rows of the most even width."""
    if declared := re.match(r'"?sep=([^\w"])"?[\r\n]', sample):
        return declared[1]

    def score(delimiter: str) -> tuple[int, float]:
        rows = _sample_rows(sample, delimiter)
        split = [row for row in rows if len(row) > 1]
        known = max((sum(map(is_known_header, row[:50])) for row in split[:20]), default=0)
        even = max(Counter(map(len, split)).values(), default=0) / max(len(rows), 1)
        # The commas of "Наробіток, га;Стан" split the header alone.
        return known if known > 1 and (len(split) > 1 or len(rows) < 3) else 0, round(even, 1)

    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    return max(present, key=score) if len(present) > 1 else present[0]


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
    batches, done = [], 0
    try:
        with connect() as connection:
            for batch in connection.sql(query).to_arrow_reader(1_000_000):
                given = [texts for texts in batch.columns if texts.null_count < len(batch)]
                widths = np.zeros(len(batch), np.int16)
                for texts in given:
                    widths += texts.is_valid().to_numpy(zero_copy_only=False)
                columns = each_column(Cells.of, given, len(batch))
                # A row may go on beyond the last column, and readers differ over a stray quote.
                if len(given) == width or any(map(_has_stray_quote, columns)):
                    return None
                batches.append((columns, row_numbers[done : done + len(batch)], widths))
                done += len(batch)
    except (duckdb.Error, OSError):
        return None
    return _joined(batches) if done == len(row_numbers) else None


def _has_stray_quote(cells: Cells) -> bool:
    return bool(pc.any(pc.starts_with(cells.values, '"')).as_py())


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


def _read_batches(file: TextIO, delimiter: str) -> Iterator[Body]:
    """Only a batch that holds quotes is read record by record."""
    number = 0
    while lines := file.readlines(_BATCH_CHARACTERS):
        texts = pc.utf8_rtrim(pa.array(lines), "\r\n")
        if delimiter == " " or pc.any(pc.match_substring(texts, '"')).as_py():
            records, number = _records(lines, file, delimiter, number)
            numbers, widths, rows = zip(*records, strict=True) if records else ((), (), ())
            cells = pa.array(rows, pa.list_(pa.string()))
        else:
            filled = pc.binary_length(texts).to_numpy() > 0
            cells = pc.split_pattern(texts.filter(filled), delimiter)
            numbers, widths = np.flatnonzero(filled) + number + 1, pc.list_value_length(cells)
            number += len(lines)
        yield _columns(cells, delimiter), np.array(numbers, np.int32), np.array(widths, np.int16)


def _columns(rows: pa.ListArray, delimiter: str) -> list[Cells]:
    """Up to the last column that holds anything."""
    starts, flat = rows.offsets.to_numpy(), rows.values
    lengths = np.diff(starts)
    limits.check_columns(int(lengths.max(initial=0)))
    filled = np.flatnonzero(pc.binary_length(flat).to_numpy())
    places = filled - starts[np.searchsorted(starts, filled, "right") - 1]
    width = whole_width = int(places.max(initial=-1)) + 1
    if width * len(rows) > _BATCH_CELLS:
        # A rare row that runs far past the others keeps its surplus in one last cell.
        width = min(width, int(np.quantile(lengths, 0.999)) + _SPARE_COLUMNS)
    columns = [flat.take(pa.array(starts[:-1] + i, mask=lengths <= i)) for i in range(width)]
    if width < whole_width:
        surplus = pc.binary_join(pc.list_slice(rows, width), delimiter)
        columns.append(pc.utf8_trim(surplus, delimiter))
    return list(map(Cells.of, columns))


def _records(
    lines: list[str], following: Iterator[str], delimiter: str, number: int = 0
) -> tuple[list[Record], int]:
    """The records that begin in `lines`, after line `number`, and the last line that they use.

    A quote that is never closed spoils only its own line. The lines after it are still read.
    """
    records, unread = [], lines[::-1]

    def further(taken: list[str]) -> Iterator[str]:
        while line := unread.pop() if unread else next(following, ""):
            taken.append(line)
            yield line

    while unread:
        line, taken, number = unread.pop(), [], number + 1
        if not (text := line.rstrip("\r\n")):
            continue
        if '"' not in text:
            cells = text.split(delimiter if delimiter != " " else None)
        else:
            cells = _quoted(chain([line], further(taken)), delimiter, strict=True)
        if cells is None or (taken and _swallows_rows(line, taken, len(cells), delimiter)):
            unread.extend(reversed(taken))
            cells, taken = _quoted([text + "\n"], delimiter, strict=False), []
            if cells is None or cells[-1].endswith("\n"):
                records.append((number, UNCLOSED_QUOTE, text.split(delimiter)))
                continue
        records.append((number, len(cells), cells))
        number += len(taken)
    return records, number


def _quoted(lines: Iterable[str], delimiter: str, *, strict: bool) -> list[str] | None:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error:
        return None


def _swallows_rows(first: str, further: list[str], width: int, delimiter: str) -> bool:
    """Whether the lines of one quoted cell are really whole rows between two stray quotes."""
    mark = DATE_LIKE if re.search(DATE_LIKE, first) else r"\d"
    own = max(first.count(delimiter), 2)
    # A row has its date where the first line has one before the quote.
    before = first[: first.rfind(delimiter + '"') + 1].split(delimiter)
    places = [index for index, cell in enumerate(before) if re.search(DATE_LIKE, cell)][:1]

    def is_row(line: str) -> bool:
        cells = line.split(delimiter)
        is_wide = len(cells) >= width or len(cells) == own + 1
        if places and not any('"' in cell for cell in before):
            return is_wide and any(re.search(mark, cell) for cell in cells[places[0] :][:1])
        return is_wide and bool(re.search(mark, line))

    return any(map(is_row, further))


def _blank(rows: int) -> Cells:
    return Cells.constant("", rows)


def _joined(batches: list[Body]) -> Body:
    """The batches one below another, with blank cells where one has fewer columns."""
    columns = []
    while any(own for own, _, _ in batches):
        parts = [own.pop(0) if own else _blank(len(numbers)) for own, numbers, _ in batches]
        columns.append(Cells.join(parts))
    numbers, widths = ([np.zeros(0, np.int16), *(b[part] for b in batches)] for part in (1, 2))
    return columns, np.concatenate(numbers), np.concatenate(widths)

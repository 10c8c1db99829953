"""CSV and its relatives: through Arrow where each line is a like row, else line by line."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ...engine.parallel import map_on_threads
from .. import limits
from ..cells.dates import DATE_LIKE
from ..grid import UNCLOSED_QUOTE, Cells, Grid, Indices, matches, pc
from ..vocabulary import is_known_header
from .decoding import detect_encoding

FAST_PATH_BYTES = 500_000  # a smaller file is read in no time either way
_BLOCK_BYTES, _PIECE_BYTES = 1 << 23, 1 << 15
_DELIMITERS = "\t;|,"  # in order of preference: commas also occur inside numbers and headers
_SAMPLE_CHARACTERS = 1 << 15
_BATCH_CHARACTERS = 1 << 23
_SPARE_COLUMNS = 2
_FEW_COLUMNS = 100  # more are mostly stray delimiters, and Arrow would make a column of each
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
            body = _read_blocks(path, delimiter)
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


def _read_blocks(path: Path, delimiter: str) -> Body | None:
    """The file in blocks of lines, side by side. None if a quoted cell may run on into the next."""
    edges, size = [0], path.stat().st_size
    with path.open("rb") as file:
        while edges[-1] < size:
            edges.append(min(file.seek(edges[-1] + _BLOCK_BYTES) + len(file.readline()), size))

    def read(span: tuple[int, int]) -> list[tuple[list[Body], int]]:
        with path.open("rb") as file:
            file.seek(span[0])
            block = file.read(span[1] - span[0]).removeprefix(codecs.BOM_UTF8)
        block += b"" if block.endswith((b"\n", b"\r")) else b"\n"
        found = []
        for is_even, run in groupby(_pieces(block, delimiter), lambda it: isinstance(it, tuple)):
            pieces: list[Any] = list(run)
            if is_even:
                found += [([body], len(body[1])) for body in pieces]
            else:
                text = io.TextIOWrapper(io.BytesIO(b"".join(pieces)), "utf-8", "replace", "")
                lines = sum(len(piece.splitlines()) for piece in pieces)
                found.append((list(_read_batches(text, delimiter)), lines))
        return found

    batches, done = [], 0
    for bodies, lines in chain.from_iterable(map_on_threads(read, pairwise(edges))):
        batches += [(columns, numbers + done, widths) for columns, numbers, widths in bodies]
        done += lines
    return None if any(UNCLOSED_QUOTE in widths for *_, widths in batches) else _joined(batches)


def _pieces(block: bytes, delimiter: str) -> list[Body | bytes]:
    """Halves the block around its odd lines, which are left unread with their neighbours."""
    if body := _even_rows(block, delimiter):
        return [body]
    middle = block.find(b"\n", len(block) // 2) + 1
    if len(block) <= _PIECE_BYTES or middle in (0, len(block)):
        return [block]
    return _pieces(block[:middle], delimiter) + _pieces(block[middle:], delimiter)


def _even_rows(block: bytes, delimiter: str) -> Body | None:
    """By Arrow's reader, or None unless each line is one row, and all are as wide."""
    most = block.count(delimiter.encode(), 0, block.find(b"\n")) + 1
    has_lone_returns = b"\r" in block and block.count(b"\r") > block.count(b"\r\n")
    if most > _FEW_COLUMNS or has_lone_returns or not delimiter.isascii():
        return None
    types = {f"f{index}": pa.dictionary(pa.int32(), pa.string()) for index in range(most)}
    arrow_csv: Any = pyarrow.csv
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(block),
            arrow_csv.ReadOptions(
                autogenerate_column_names=True, use_threads=False, block_size=len(block) + 1
            ),
            arrow_csv.ParseOptions(delimiter=delimiter),
            arrow_csv.ConvertOptions(column_types=types),
        )
    except pa.ArrowInvalid:
        return None
    lines = block.count(b"\n")
    if len(table) != lines or table.num_columns > most:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    # Readers differ over a stray quote.
    if b'"' in block and any(matches(texts.dictionary, r'^\s*"|\n').any() for texts in columns):
        return None
    numbers = np.arange(1, lines + 1, dtype=np.int32)
    widths = np.full(lines, len(columns), np.int16)
    while columns and not any(columns[-1].dictionary[:2].to_pylist()):
        columns.pop()
    return list(map(Cells.of, columns)), numbers, widths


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


def _joined(batches: list[Body]) -> Body:
    """The batches one below another, with blank cells where one has fewer columns."""
    columns = []
    while any(own for own, _, _ in batches):
        parts = [own.pop(0) if own else Cells.constant("", len(rows)) for own, rows, _ in batches]
        columns.append(Cells.join(parts))
    numbers, widths = ([np.zeros(0, np.int16), *(b[part] for b in batches)] for part in (1, 2))
    return columns, np.concatenate(numbers), np.concatenate(widths)

"""Tells a file's format from its first bytes, and opens it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from python_calamine import PasswordError

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from .. import limits
from ..grid import Grid
from .delimited import read_delimited
from .parquet import read_parquet
from .workbooks import Workbook

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_sheets(path: Path, source: Source) -> dict[str | None, Callable[[], Grid]]:
    """A function that loads each sheet, by the sheet's name. CSV and Parquet have one, None."""
    with _explaining_damage():
        limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, "read.limit.file_bytes")
        with path.open("rb") as file:
            signature = file.read(4)
        if signature in _WORKBOOK_SIGNATURES:
            book = Workbook(path)
            return {sheet: partial(_load, book.grid, sheet) for sheet in book.sheet_names}
    if signature == b"PAR1":
        return {None: partial(_load, read_parquet, path)}
    return {None: partial(_load, read_delimited, path, source)}


def _load(read: Callable[..., Grid], *arguments: object) -> Grid:
    with _explaining_damage():
        grid = read(*arguments)
    limits.check_cell_lengths(grid)
    return grid


@contextmanager
def _explaining_damage() -> Iterator[None]:
    """Turns any error that a format's library raises on a damaged file into a plain message."""
    try:
        yield
    except PasswordError:
        raise UnreadableFile(message("read.password")) from None
    except (UnreadableFile, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise UnreadableFile(message("read.damaged", detail=detail)) from error

"""Reads a file that a machine wrote, in whichever standard and packing."""

import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from ....messages import message
from ....schemas.errors import UnreadableFile
from .. import limits
from ..sheet import Sheet, refused
from . import isoxml, telematics
from .machine_signatures import packing_of
from .task_folders import bundle


def read_machine_file(path: Path, name: str) -> list[Sheet] | None:
    """The operations and machines in it, or None if it is not a machine's file."""
    shown = PurePosixPath(name).name
    try:
        if not (packing := packing_of(path, name)):
            return None
        if packing == "task_data" and (folder := bundle(path)):
            return _read_zip(io.BytesIO(folder), shown)
        if packing != "zip":
            limits.refuse_above(limits.XML_BYTES, path.stat().st_size, "machine_files.too_large")
        with path.open("rb") as file:
            return _READERS[packing](file, shown)
    except UnreadableFile as error:
        return [refused(None, error)]
    except OSError as error:
        return [refused(None, message("machine_files.damaged", name=shown, detail=error.strerror))]


def _read_zip(file: IO[bytes], name: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(file) as archive:
            return isoxml.read_zipped(archive)
    # RuntimeError is a password, or a way of packing that zipfile lacks.
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise UnreadableFile(message("machine_files.damaged", name=name, detail=error)) from None


_READERS = {
    "zip": _read_zip,
    "task_data": isoxml.read_plain,
    "reply_xml": telematics.read_xml,
    "reply_json": telematics.read_json,
}

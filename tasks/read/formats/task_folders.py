"""An ISOXML export as it lies on disk: TASKDATA.XML, the files that it names, and binary logs.

A folder counts as one file, under the name of its TASKDATA.XML. Its XML is hashed, archived and
read as one zip, so a change to any of it is a new version of the whole.
"""

import io
import re
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path, PurePosixPath

from .. import limits

MAIN_FILE = "TASKDATA.XML"
# Time logs, grids, points and attachments hold no totals.
_PART = re.compile(r"(?!TLG|GRD|PNT)[A-Z]{3}\d{5}\.XML", re.IGNORECASE)


def is_main_file(name: str) -> bool:
    return _base(name).upper() == MAIN_FILE


def is_part(name: str) -> bool:
    """Whether a file beside TASKDATA.XML is one that an XFR element may name."""
    return bool(_PART.fullmatch(_base(name)))


def companions(names: Collection[str]) -> dict[str, str]:
    """The files that belong to an export, each with the name of that export's TASKDATA.XML."""
    mains = {PurePosixPath(name).parent: name for name in names if is_main_file(name)}
    return {
        name: main
        for name in (names if mains else ())
        if (main := mains.get(PurePosixPath(name).parent)) and name != main
        # An export in logs/ itself may lie among other XML, so there its own names are required.
        if re.fullmatch(r"([A-Z]{3}[-\d]+\.XML|LINKLIST\.XML|.*\.BIN)", _base(name), re.IGNORECASE)
    }


def _base(name: str) -> str:
    return PurePosixPath(name).name


def main_file_in(folder: Path) -> Path | None:
    """The TASKDATA.XML of an export's folder, or of the folder that holds that one."""
    found = [path for path in (*folder.glob("*"), *folder.glob("*/*")) if is_main_file(path.name)]
    return found[0] if len(found) == 1 else None


def bundle(main: Path) -> bytes | None:
    """The folder's XML as a zip whose bytes depend on its contents alone.

    None if `main` is not the TASKDATA.XML of an export that has further files.
    """
    if not is_main_file(main.name):
        return None
    parts = sorted(path for path in main.parent.iterdir() if is_part(path.name) and path.is_file())
    return zipped([main, *parts]) if parts else None


def zipped(paths: Sequence[Path]) -> bytes:
    size = sum(path.stat().st_size for path in paths)
    limits.refuse_above(limits.XML_BYTES, size, "machine_files.too_large")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in paths:
            entry = zipfile.ZipInfo(path.name)
            entry.create_system = 0
            archive.writestr(entry, path.read_bytes())
    return content.getvalue()


def unbundle(archived: Path, name: str) -> dict[str, bytes]:
    """The files of an archived folder by name; none if `name` is an ordinary file."""
    if not (is_main_file(name) and zipfile.is_zipfile(archived)):
        return {}
    with zipfile.ZipFile(archived) as archive:
        entries = [entry for entry in archive.namelist() if is_main_file(entry) or is_part(entry)]
        return {_base(entry): archive.read(entry) for entry in entries}

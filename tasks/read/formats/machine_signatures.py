"""Tells the files that machines write from other XML, JSON and zips, without parsing them."""

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from ....warehouse.archive import Archive
from ....warehouse.workspace import Workspace
from .task_folders import is_main_file

MACHINE_SUFFIXES = (".xml", ".json", ".zip")
_HEAD_BYTES = 65_536

Packing = Literal["zip", "task_data", "reply_xml", "reply_json"]


def packing_of(path: Path, name: str) -> Packing | None:
    """None if it is no machine's file."""
    if not name.lower().endswith(MACHINE_SUFFIXES) or not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(b"PK\x03\x04"):
        try:
            with zipfile.ZipFile(path) as archive:
                names = [entry.replace("\\", "/") for entry in archive.namelist()]
        except zipfile.BadZipFile:
            # A zip that was cut short has lost its list of files, but not their own headers.
            return "zip" if re.search(rb"(?i)TASKDATA|[A-Z]{3}\d{5}\.(XML|BIN)", head) else None
        return "zip" if any(map(is_main_file, names)) else None
    head = head.replace(b"\0", b"")  # UTF-16
    if is_main_file(name) or b"<ISO11783_TaskData" in head:
        return "task_data"
    if re.search(rb"<(\w+:)?EquipmentHeader\b", head):
        return "reply_xml"
    return "reply_json" if b'"equipmentheader"' in head.lower() else None


def machine_files_among(paths: Mapping[str, Path], workspace: Workspace) -> set[str]:
    """One that was read before still is one, so that its last good version stands in for it."""
    names = [name for name in paths if name.lower().endswith(MACHINE_SUFFIXES)]
    histories = Archive(workspace).files if names else {}
    read_before = {name for name, history in histories.items() if history.last_good}
    return {name for name in names if name in read_before or _is_machine_file(paths[name], name)}


def _is_machine_file(path: Path, name: str) -> bool:
    try:
        return packing_of(path, name) is not None
    except OSError:
        return True  # to be reported as a file that cannot be opened, not passed over

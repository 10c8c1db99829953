"""Tells files that are complete from files that are still being written.

It goes by sizes and times, since network shares send no file events.
"""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import psutil

from ...warehouse.workspace import Workspace
from .scan import log_paths

SETTLE_SECONDS = 2  # how long a file must stand still
# A program may keep a file open for days, so an open one is only awaited for this long.
STALL_SECONDS = 120

Stamp = tuple[int, int, int]


def stamps_of(paths: dict[str, Path]) -> dict[str, Stamp]:
    stamps = {}
    for name, path in paths.items():
        with suppress(OSError):  # gone since it was listed
            status = path.stat()
            stamps[name] = status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return stamps


def open_for_writing(paths: Collection[Path]) -> set[Path]:
    """Those that a process of this computer is writing. Only Linux tells; elsewhere, none."""
    if not (paths and psutil.LINUX):
        return set()
    written = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            written |= {f.path for f in process.open_files() if getattr(f, "mode", "r") != "r"}
    return {path for path in paths if str(path.resolve()) in written}


def files_still_arriving(workspace: Workspace) -> set[str]:
    """For an unattended run, which may start while another file is on its way."""
    paths = log_paths(workspace)
    before = stamps_of(paths)
    ages = {name: time.time() - max(stamp[1:]) / 1e9 for name, stamp in before.items()}
    recent = {name: paths[name] for name, age in ages.items() if abs(age) < STALL_SECONDS}
    if any(ages[name] < SETTLE_SECONDS for name in recent):
        time.sleep(SETTLE_SECONDS)
    after, written = stamps_of(paths), open_for_writing(recent.values())
    return {name for name in before if after.get(name) != before[name] or paths[name] in written}

"""Tells files that are complete from files that are still being written.

It goes by sizes and times, since network shares send no file events.
"""

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

import psutil

from ...messages import message
from ...schemas.log_file import LogFile
from ...schemas.questions import Answer
from ...schemas.settings import Settings
from ...warehouse.answers import settings_and_answers
from ...warehouse.workspace import Workspace
from .scan import log_paths, scan_logs

SETTLE_SECONDS = 2  # how long a file must stand still
# A program may keep a file open for days, so an open one is only awaited for this long.
STALL_SECONDS = 120
# A folder that never falls quiet has its complete files taken in after this long.
LONGEST_WAIT_SECONDS = 60
UNREADABLE_SECONDS = 10

Stamp = tuple[int, int, int]


class FilesChanged(Exception):
    """A run has read files that were still being written."""


def watched_paths(workspace: Workspace) -> dict[str, Path]:
    return log_paths(workspace) | {
        f"../{path.name}": path for path in (workspace.settings, workspace.answers)
    }


def stamps_of(paths: dict[str, Path]) -> dict[str, Stamp]:
    """A file that cannot be reached has a stamp of zeros, so that it is noticed too."""
    stamps: dict[str, Stamp] = dict.fromkeys(paths, (0, 0, 0))
    for name, path in paths.items():
        with suppress(OSError):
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


class Arrivals:
    """For a command, whose user vouches for the files. `unfinished` ones are not to be read."""

    def __init__(self, unfinished: Collection[str] = ()) -> None:
        self.unfinished = unfinished

    def confirm(self, wait: bool) -> None:
        """Raises FilesChanged if the files turn out not to have been complete."""


class UnsettledArrivals(Arrivals):
    """Lets an unattended run work while the files settle, and checks them before it publishes."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._stamps = workspace, _stamps(workspace)
        self._due = time.monotonic() + SETTLE_SECONDS
        self._has_settled: bool | None = None
        super().__init__(_being_written(workspace, self._stamps))

    def confirm(self, wait: bool) -> None:
        seconds_left = self._due - time.monotonic()
        if self._has_settled is None and (wait or seconds_left <= 0):
            time.sleep(max(seconds_left, 0))
            self._has_settled = _stamps(self._workspace) == self._stamps
        if self._has_settled is False:
            raise FilesChanged


def wait_for_quiet(workspace: Workspace) -> Arrivals:
    """Waits for the folder to stand still. Files that never do are left unfinished."""
    deadline, after = time.monotonic() + LONGEST_WAIT_SECONDS, _stamps(workspace)
    while True:
        time.sleep(SETTLE_SECONDS)
        before, after = after, _stamps(workspace)
        if before == after or time.monotonic() >= deadline:
            moving = {name for name in after if after[name] != before.get(name)}
            return Arrivals(moving | _being_written(workspace, after))


def _stamps(workspace: Workspace) -> dict[str, Stamp]:
    with suppress(OSError):  # the scan will wait for it, or say so
        return stamps_of(watched_paths(workspace))
    return {}


def _being_written(workspace: Workspace, stamps: dict[str, Stamp]) -> set[str]:
    ages = {name: time.time() - max(stamp[1:]) / 1e9 for name, stamp in stamps.items()}
    recent = {workspace.logs / name: name for name, age in ages.items() if abs(age) < STALL_SECONDS}
    return {recent[path] for path in open_for_writing(recent)}


def scan_when_readable(
    workspace: Workspace, unfinished: Collection[str], on_wait: Callable[[str], None]
) -> tuple[Settings, list[Answer], list[LogFile]]:
    """The settings, the answers and the logs, after waiting for anything that cannot be read."""
    deadline, told = time.monotonic() + UNREADABLE_SECONDS, None
    while True:
        may_wait = time.monotonic() < deadline
        try:
            settings, answers = settings_and_answers(workspace)
            files = scan_logs(workspace, settings, unfinished)
            awaited = next((file.name for file in files if file.unreadable), None)
            if not (awaited and may_wait):
                return settings, answers, files
        except OSError as error:
            if not may_wait:
                raise
            awaited = error.filename or workspace.logs
        if awaited != told:
            on_wait(message("run.waiting_to_read", name=(told := awaited)))
        time.sleep(min(0.5, UNREADABLE_SECONDS))

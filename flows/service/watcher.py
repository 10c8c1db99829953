"""Decides when the changes in logs/ and the settings call for a run.

It calls early: the run itself makes sure, before it publishes, that the files had settled.
"""

import time
from collections.abc import Callable
from pathlib import Path

from ...tasks.intake.arrivals import (
    STALL_SECONDS,
    Stamp,
    open_for_writing,
    stamps_of,
    watched_paths,
)
from ...warehouse.workspace import Workspace


class Watcher:
    def __init__(self, workspace: Workspace, clock: Callable[[], float] = time.monotonic) -> None:
        self._workspace, self._clock = workspace, clock
        # At the start every file counts as changed, which covers what came while nobody watched.
        self._seen: dict[str, Stamp] = {}
        self._changed_at: dict[str, float] = {}
        self._unreadable: set[str] = set()
        self._lost_folder = False

    def poll(self) -> bool:
        """Whether a change has come to rest, or something can be read again, since the last."""
        now = self._clock()
        try:
            paths = watched_paths(self._workspace)
        except OSError:  # a share that has dropped out
            self._lost_folder = True
            return False
        stamps = stamps_of(paths)
        moving = {
            name for name in {*stamps, *self._seen} if stamps.get(name) != self._seen.get(name)
        }
        self._changed_at |= dict.fromkeys(moving, now)
        self._seen = stamps

        still = self._changed_at.keys() - moving
        recent = [
            name for name in still & paths.keys() if now - self._changed_at[name] < STALL_SECONDS
        ]
        written = open_for_writing([paths[name] for name in recent])
        complete = {name for name in still if paths.get(name) not in written}
        for name in complete:
            del self._changed_at[name]

        # Windows lifts a lock on a file without changing its stamp.
        were_unreadable = self._unreadable
        doubtful = (were_unreadable | complete) & stamps.keys()
        self._unreadable = {name for name in doubtful if not _can_be_read(paths[name])}
        has_recovered = self._lost_folder or bool(were_unreadable - self._unreadable - moving)
        self._lost_folder = False
        return has_recovered or bool(complete)


def _can_be_read(path: Path) -> bool:
    try:
        if path.is_file():  # opening a named pipe would block
            path.open("rb").close()
    except OSError:
        return False
    return True

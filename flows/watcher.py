"""Decides when the changes in logs/ and the settings call for a run."""

import time
from collections.abc import Callable

from ..tasks.read.arrivals import SETTLE_SECONDS, STALL_SECONDS, Stamp, open_for_writing, stamps_of
from ..tasks.read.scan import log_paths
from ..warehouse.workspace import Workspace

# A folder that never falls quiet still has its complete files taken in, this often.
_LONGEST_WAIT_SECONDS = 60
_SETTINGS = "../fieldready.toml"


class Watcher:
    def __init__(self, workspace: Workspace, clock: Callable[[], float] = time.monotonic) -> None:
        self._workspace, self._clock = workspace, clock
        self._seen: dict[str, Stamp] = {}
        # At the start every file counts as changed, which covers what came while nobody watched.
        self._changed_at: dict[str, float] = {}

    def poll(self) -> bool:
        """Whether there are complete changes that no earlier poll has reported."""
        now = self._clock()
        try:
            paths = log_paths(self._workspace) | {_SETTINGS: self._workspace.settings}
        except OSError:  # a share that has dropped out
            return False
        stamps = stamps_of(paths)
        for name in stamps.keys() | self._seen.keys():
            if stamps.get(name) != self._seen.get(name):
                self._changed_at[name] = now
        self._seen = stamps

        ages = {name: now - changed_at for name, changed_at in self._changed_at.items()}
        is_quiet = all(age >= SETTLE_SECONDS for age in ages.values())
        if not is_quiet and max(ages.values()) < _LONGEST_WAIT_SECONDS:
            return False
        still = {name for name, age in ages.items() if age >= SETTLE_SECONDS}
        written = open_for_writing(
            [paths[name] for name in still & paths.keys() if ages[name] < STALL_SECONDS]
        )
        complete = {name for name in still if paths.get(name) not in written}
        for name in complete:
            del self._changed_at[name]
        return bool(complete)

"""Reports work that has waited too long, whatever the cause.

It trusts no other part of the service. It has a thread of its own, compares the files with the
runs' records, and writes nothing to the disk.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from ...messages import speaking
from ...schemas.settings import Settings
from ...warehouse.run_log import RunRecord, read_runs
from ...warehouse.workspace import Workspace
from ..health import first_unseen_change, last_ended, last_look, waiting_in_words
from ..prefect.schedule import next_run_after
from ..webhook import notify_trouble

_TICK_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 20


class Guard:
    """Watches for waiting work, and sets `wants_run` to ask the service for a run.

    `obstacle` gives the last fault that the service has met.
    """

    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        obstacle: Callable[[], str | None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._workspace, self._obstacle, self._clock = workspace, obstacle, clock
        self.settings, self.wants_run = settings, threading.Event()
        self._start_anew(None)

    def _start_anew(self, looked_at: datetime | None) -> None:
        self._looked_at = looked_at
        self._since: datetime | None = None
        # By our own clock, since that of a share may be wrong.
        self._noticed_at = self._nudged_at = 0.0
        self._is_told = self._is_posted = False

    @contextmanager
    def on_duty(self) -> Iterator[None]:
        stop = threading.Event()

        def patrol() -> None:
            checked_at = self._clock()
            while not stop.wait(_TICK_SECONDS):
                pause_seconds = min(self._limit_seconds / 10, _LONGEST_PAUSE_SECONDS)
                if self._clock() - checked_at >= pause_seconds:
                    # No fault may end this thread, since nothing watches it.
                    with speaking(self.settings.language), suppress(Exception):
                        self.check()
                    checked_at = self._clock()

        threading.Thread(target=patrol, daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    @property
    def _limit_seconds(self) -> float:
        return 60 * self.settings.max_wait_minutes

    def check(self) -> None:
        """Asks for a run while work waits, and reports once when it has waited too long."""
        last, now = last_ended(read_runs(self._workspace, last=2)), self._clock()
        if last_look(last) != self._looked_at:
            self._start_anew(last_look(last))
        if self._since is None:
            self._since, self._noticed_at, self._nudged_at = self._waiting_since(last), now, now
            return
        # Ever less often, since each run that fails is reported too.
        limit, waited = self._limit_seconds, self._nudged_at - self._noticed_at
        if now - self._nudged_at >= min(max(limit / 3, waited), 4 * limit):
            self._nudged_at = now
            self.wants_run.set()
        if now - self._noticed_at >= limit and not self._is_posted:
            self._report(waiting_in_words(self._workspace, self._since, self._obstacle()))

    def _waiting_since(self, last: RunRecord | None) -> datetime | None:
        if last and (due := next_run_after(self.settings, last_look(last))) < datetime.now(UTC):
            return due
        return first_unseen_change(self._workspace, last)

    def _report(self, trouble: str) -> None:
        """Tells the terminal once, and tries the webhook until it has heard."""
        said = notify_trouble(self._workspace, trouble)
        was_told, self._is_told, self._is_posted = self._is_told, True, said == trouble
        if not was_told:
            self._workspace.warn(said)

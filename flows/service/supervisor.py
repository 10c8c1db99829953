"""Hands the worker one job at a time, and sees that no run ends unnoticed."""

import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Literal, NamedTuple

from ...messages import message
from ...warehouse.run_log import RunRecord, Trigger, close_interrupted_run, last_run, now, save_run
from ...warehouse.workspace import Workspace
from ..prefect.child import ChildEnded
from ..prefect.deployments import SERVER_FAULTS, Deployments, Job
from ..webhook import notify_failure
from ..worker import CannotStart, Worker

_ATTEMPTS = 3
_ASK_EVERY_SECONDS = 1
_TIDY_EVERY_SECONDS = 10
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1, 30  # before a worker is started again


class _Request(NamedTuple):
    name: str | None = None
    attempt: int = 1


class _Ending(NamedTuple):
    """A job that was cut short, and whose record is yet to be closed."""

    trigger: Trigger
    how: Literal["cancelled", "retried", "given_up"]


class Supervisor:
    """Hands the due runs to the worker, and keeps their records.

    Its state changes before it calls the server, so a call that fails can just be repeated.
    `obstacle` is the last fault that has held up a job.
    """

    def __init__(
        self,
        workspace: Workspace,
        deployments: Deployments,
        worker: Worker,
        on_run: Callable[[RunRecord], None],
    ) -> None:
        self._workspace, self._deployments, self._worker = workspace, deployments, worker
        self._on_run = on_run
        self._requests: dict[Trigger, _Request] = {}
        self._job: Job | None = None
        self._attempt = 1
        self._ending: _Ending | None = None
        self._ask_at = self._tidy_at = 0.0
        self._hand_over_at: float | None = None  # while the worker has yet to take the job
        self._pause_seconds = _FIRST_PAUSE_SECONDS
        self.obstacle: str | None = None
        self._version = version("fieldready")  # now, since an upgrade takes it off the disk
        last = last_run(workspace)
        self._last_told = last.run_id if last and last.outcome != "running" else ""

    def request(self, trigger: Trigger, name: str | None = None) -> None:
        """Asks for a run. Requests that come during a run make one further run."""
        self._requests.setdefault(trigger, _Request(name))

    def advance(self) -> None:
        """Does what is due, without waiting. What a server, disk or share refuses is left due."""
        try:
            self._advance()
        except (*SERVER_FAULTS, OSError) as error:
            self.obstacle = f"{type(error).__name__}: {error}"

    def _advance(self) -> None:
        self._follow_worker()
        if may_ask := time.monotonic() >= self._ask_at:
            self._ask_at = time.monotonic() + _ASK_EVERY_SECONDS
        if self._job:
            if may_ask and self._deployments.is_cancelled(self._job):
                self._end_job(_Ending(self._job.trigger, "cancelled"))
                self._worker.restart()
        elif (may_ask or self._requests) and not self._workspace.is_busy():
            self._follow_records()
            if time.monotonic() >= self._tidy_at:
                self._deployments.close_dead_runs()
                self._tidy_at = time.monotonic() + _TIDY_EVERY_SECONDS
            self._take_next_job(may_ask)
        self._hand_over()

    def _follow_worker(self) -> None:
        try:
            if self._worker.has_finished() and self._job:
                if self._worker.is_outdated():  # an upgrade during the run may have spoilt it
                    self.request("new_data")
                self._end_job(None)
                self._worker.shed_memory()
        except CannotStart as error:
            self._postpone(error)
        except ChildEnded:
            if self._job is None or self._hand_over_at is not None:
                return
            trigger, may_retry = self._job.trigger, self._attempt < _ATTEMPTS
            if may_retry:
                self._requests[trigger] = _Request(f"retry-{self._attempt}", self._attempt + 1)
            self._end_job(_Ending(trigger, "retried" if may_retry else "given_up"))

    def _end_job(self, ending: _Ending | None) -> None:
        self._job, self._ending = None, ending
        self._ask_at = self._tidy_at = 0
        self._hand_over_at, self._pause_seconds, self.obstacle = None, _FIRST_PAUSE_SECONDS, None

    def _take_next_job(self, may_ask: bool) -> None:
        # The server comes first, or a folder that is never quiet would hold up the schedule.
        job, self._attempt = self._deployments.due_job() if may_ask else None, 1
        if job is None and self._requests:
            trigger, request = next(iter(self._requests.items()))
            job, self._attempt = self._deployments.new_job(trigger, request.name), request.attempt
            del self._requests[trigger]
        if job:
            self._job, self._hand_over_at = job, 0

    def _hand_over(self) -> None:
        if self._job and self._hand_over_at is not None and time.monotonic() >= self._hand_over_at:
            self._hand_over_at = None
            try:
                self._worker.begin(self._job)
            except (CannotStart, OSError) as error:
                self._postpone(error)

    def _postpone(self, error: Exception) -> None:
        """Keeps the job for as long as no worker can start. The guard reports a long wait."""
        if self._job is None:
            return
        is_first = self._pause_seconds == _FIRST_PAUSE_SECONDS
        self._hand_over_at, self.obstacle = time.monotonic() + self._pause_seconds, str(error)
        self._pause_seconds = min(2 * self._pause_seconds, _LONGEST_PAUSE_SECONDS)
        if is_first:
            self._workspace.warn(message("service.cannot_start", cause=error))

    def _follow_records(self) -> None:
        """Reports the last run, a command's included. Nobody holds the lock, so it has ended."""
        record = last_run(self._workspace)
        if self._ending or (record and record.outcome == "running"):
            with self._workspace.locked():
                record = self._close_record()
        if record and record.run_id != self._last_told:
            self._last_told = record.run_id
            self._on_run(record)

    def _close_record(self) -> RunRecord | None:
        ending, self._ending = self._ending, None
        record = close_interrupted_run(self._workspace)
        if ending and ending.how == "given_up" and record is None:
            is_full = ending.trigger == "nightly"
            record = RunRecord(ending.trigger, is_full, self._version, outcome="failed")
        if record is None:
            return None
        if ending:
            code = f"service.ended.{ending.how}"
            record.error = message(code, count=_ATTEMPTS, log=self._worker.log)
            record.finished_at = now()
        if ending is None or ending.how == "given_up":
            notify_failure(self._workspace, record)
        save_run(self._workspace, record)
        return record

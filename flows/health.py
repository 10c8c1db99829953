"""Whether a workspace's results are current, and if not, whether that is trouble."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from ..messages import message
from ..schemas.errors import FieldreadyError
from ..schemas.settings import load_settings
from ..tasks.engine.fingerprints import run_fingerprint
from ..tasks.intake.arrivals import stamps_of, watched_paths
from ..tasks.intake.scan import scan_logs
from ..warehouse.answers import settings_and_answers
from ..warehouse.checksum import results_are_intact
from ..warehouse.run_log import RunRecord, read_runs
from ..warehouse.service_record import is_service_wanted, read_service
from ..warehouse.workspace import Workspace
from .prefect.schedule import is_overdue, schedule_fault

_RUNS_SHOWN = 5
_FULL_DISK_BYTES = 20_000_000


class Verdict(NamedTuple):
    text: str
    is_trouble: bool


class Health:
    """How a workspace stands at one moment. `runs` are the last few, newest first."""

    def __init__(self, workspace: Workspace) -> None:
        workspace.check_format()
        self._workspace, was_busy = workspace, workspace.is_busy()
        self.runs = read_runs(workspace, last=_RUNS_SHOWN)
        if (
            self.runs
            and self.runs[0].outcome == "running"
            and not (was_busy or workspace.is_busy())
        ):
            self.runs[0].mark_interrupted()

    @cached_property
    def is_damaged(self) -> bool:
        return results_are_intact(self._workspace, next(iter(self.runs), None)) is False

    def verdict(self) -> Verdict:
        """The one thing to say of the results. Raises UsageError if the settings are wrong."""
        workspace, last = self._workspace, last_ended(self.runs)
        settings = load_settings(workspace.settings)
        if self.is_damaged:
            return Verdict(message("workspace.results_damaged"), True)
        if last and last.outcome == "failed":
            return Verdict(message("terminal.status.failed", error=last.error), True)
        if not (last and last.checked_at and workspace.results.exists()):
            return Verdict(message("terminal.status.no_results"), True)
        if waiting := self.long_wait():
            return Verdict(waiting, True)
        if fault := schedule_fault(settings):
            if read_service(workspace):
                return Verdict(fault, True)
        elif is_overdue(settings, checked_at := datetime.fromisoformat(last.checked_at)):
            return Verdict(message("terminal.status.overdue", moment=local(checked_at)), True)
        if self._has_changed_since(last):
            return Verdict(message("terminal.status.changed"), False)
        if last.as_of:
            return Verdict(message("terminal.status.back_test", as_of=last.as_of), False)
        return Verdict(message("terminal.status.current"), False)

    def long_wait(self) -> str | None:
        """Says so if a change has waited too long for its run. It is quick unless one has."""
        workspace, last = self._workspace, last_ended(self.runs)
        with suppress(FieldreadyError, OSError):
            settings = load_settings(workspace.settings)
            # One who runs by hand or by cron expects a change to wait until the scheduled time.
            is_timed = is_service_wanted(workspace) or settings.is_set("max_wait_minutes")
            if last and is_timed and (since := first_unseen_change(workspace, last)):
                is_long = datetime.now(UTC) - since > timedelta(minutes=settings.max_wait_minutes)
                if is_long and self._has_changed_since(last):
                    return waiting_in_words(workspace, since)
        return None

    def _has_changed_since(self, last: RunRecord) -> bool:
        settings, answers = settings_and_answers(self._workspace)
        try:
            files = scan_logs(self._workspace, settings)
        except (FieldreadyError, OSError):
            files = []
        return run_fingerprint(files, settings, answers, last.as_of) != last.fingerprint


def last_ended(runs: list[RunRecord]) -> RunRecord | None:
    return next((run for run in runs if run.outcome != "running"), None)


def last_look(run: RunRecord | None) -> datetime:
    """When this run last looked at the files. Older releases did not record that."""
    if run is None:
        return datetime.fromtimestamp(0, UTC)
    return datetime.fromisoformat(run.looked_at or run.checked_at or run.started_at)


def first_unseen_change(workspace: Workspace, last: RunRecord | None) -> datetime | None:
    """When the logs or the settings first changed after the last run looked, by the files' times.

    A file that has gone shows only in its folder's time, which any temporary file moves too.
    """
    looked_at = last_look(last).timestamp()
    paths = watched_paths(workspace)
    # On Windows ctime is when a file was made; elsewhere mtime may be a copied file's own.
    times = [max(stamp[1:]) / 1e9 for stamp in stamps_of(paths).values()]
    unseen = [time for time in times if time > looked_at]
    if not unseen and last and last.outcome == "published":
        folders = {path.parent for path in paths.values()} - {workspace.root} | {workspace.logs}
        stamps = stamps_of({str(folder): folder for folder in folders}).values()
        latest = max(max(stamp[1:]) / 1e9 for stamp in stamps)
        unseen = [latest] if latest > looked_at else []
    return datetime.fromtimestamp(min(unseen), UTC) if unseen else None


def waiting_in_words(workspace: Workspace, since: datetime, obstacle: str | None = None) -> str:
    """Says that work has waited too long, with the cause where one can be seen."""
    if shutil.disk_usage(workspace.root).free < _FULL_DISK_BYTES:
        advice = message("service.waiting.disk_full")
    elif obstacle:
        advice = message("service.waiting.obstacle", obstacle=obstacle)
    elif workspace.is_busy():
        advice = message("service.waiting.busy")
    elif read_service(workspace):
        advice = message("service.waiting.idle")
    else:
        advice = message("service.waiting.not_served")
    return message("service.waiting", moment=local(since), advice=advice)


def local(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}"

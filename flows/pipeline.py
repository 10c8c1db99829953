"""One run from lock to record, whether or not Prefect runs its steps."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from importlib.metadata import version
from typing import NamedTuple

import duckdb

from ..messages import message
from ..schemas.errors import FieldreadyError
from ..schemas.settings import Settings, load_settings
from ..tasks.parallel import map_on_cores
from ..tasks.read.arrivals import files_still_arriving
from ..tasks.read.scan import public_settings, run_fingerprint, scan_logs, text_sha256
from ..tasks.run import BatchMapper, Run
from ..warehouse.run_log import RunRecord, Trigger, close_interrupted_run, last_run, now, save_run
from ..warehouse.workspace import Workspace
from .cluster import map_on_cluster
from .webhook import notify_failure

Progress = Callable[[str], None]
StepRunner = Callable[[Run, Progress], None]


class Outcome(NamedTuple):
    """The run whose results now stand, and whether it is this one."""

    record: RunRecord
    is_new: bool


def recompute(
    workspace: Workspace,
    run_steps: StepRunner,
    *,
    trigger: Trigger = "command",
    force: bool = False,
    as_of: date | None = None,
    progress: Progress = lambda _: None,
) -> Outcome:
    """Brings the results up to date. Any failure is recorded, and raised as a plain message."""
    with workspace.locked(progress):
        close_interrupted_run(workspace)
        record = RunRecord(trigger, force, version("fieldready"), as_of and as_of.isoformat())
        run = None
        try:
            settings = load_settings(workspace.settings)
            arriving = () if trigger == "command" else files_still_arriving(workspace)
            files = scan_logs(workspace, settings, arriving)
            record.settings = public_settings(settings)
            record.settings_sha256 = text_sha256(record.settings)
            record.fingerprint = run_fingerprint(files, settings, record.as_of)
            if not force and (standing := _standing_run(workspace, record.fingerprint)):
                return Outcome(standing, is_new=False)
            save_run(workspace, record)
            run = Run(workspace, settings, record, files, _batch_mapper(settings))
            run_steps(run, progress)
        except Exception as error:
            if record.outcome != "published":
                raise _record_failure(workspace, record, error, run) from error
            record.warnings.append(message("run.failed_after_publishing", error=error))
        finally:
            if run:
                run.close_store()
        record.checked_at = now()
        with suppress(OSError):  # on a full disk, the next run just does the work again
            save_run(workspace, record)
        return Outcome(record, is_new=True)


def _standing_run(workspace: Workspace, fingerprint: str) -> RunRecord | None:
    """The last run, if it published from these very inputs; it is then marked as checked."""
    record = last_run(workspace)
    if not (record and record.outcome == "published" and record.fingerprint == fingerprint):
        return None
    if not (workspace.results.exists() and workspace.report.exists()):
        return None
    record.checked_at = now()
    save_run(workspace, record)
    return record


def _batch_mapper(settings: Settings) -> BatchMapper:
    address = settings.dask_scheduler
    return partial(map_on_cluster, address) if address else map_on_cores


def _record_failure(
    workspace: Workspace, record: RunRecord, error: Exception, run: Run | None
) -> FieldreadyError:
    failure = error if isinstance(error, FieldreadyError) else _in_plain_words(workspace, error)
    if run and isinstance(error, duckdb.Error):
        # The store may be what is damaged, and it is only a cache.
        run.close_store()
        workspace.discard_store()
    record.outcome, record.error, record.finished_at = "failed", str(failure), now()
    notify_failure(workspace, record)
    with suppress(OSError):
        save_run(workspace, record)
    return type(failure)(str(failure))


def _in_plain_words(workspace: Workspace, error: Exception) -> FieldreadyError:
    if "No space left" in str(error):
        return FieldreadyError(message("run.disk_full"))
    if isinstance(error, OSError | duckdb.IOException):
        return FieldreadyError(message("run.failed", error=error))
    details = workspace.private / "last_error.txt"
    with suppress(OSError):
        details.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return FieldreadyError(
        message("run.fault", kind=type(error).__name__, error=error, details=details)
    )

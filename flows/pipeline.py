"""One run from lock to record, whether or not Prefect runs its steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from importlib.metadata import version
from threading import Condition
from typing import TYPE_CHECKING, NamedTuple

import duckdb

from ..messages import message, speaking, switch_to
from ..schemas.errors import FieldreadyError
from ..tasks.engine.fingerprints import public_settings, run_fingerprint, text_sha256
from ..tasks.engine.parallel import Threads, Workers
from ..tasks.engine.run import Run
from ..tasks.intake.arrivals import (
    Arrivals,
    FilesChanged,
    UnsettledArrivals,
    scan_when_readable,
    wait_for_quiet,
)
from ..warehouse.atomic import replacing
from ..warehouse.checksum import results_are_intact, save_checksum
from ..warehouse.run_log import RunRecord, Trigger, close_interrupted_run, last_run, now, save_run
from ..warehouse.workspace import Workspace
from .cluster import Cluster
from .faults import in_plain_words, lacks_memory
from .webhook import notify_failure

if TYPE_CHECKING:
    from ..tasks.engine.step import RunStep

_LARGE_LOGS_BYTES = 5_000_000
_WORKERS_NEED = (
    "fieldready.tasks.estimate.fit_cohorts",
    "fieldready.tasks.decide.demand",
    "scipy.interpolate",
)

Progress = Callable[[str], None]
# Called before each step, with whether that step publishes. It raises to end the run there.
Checkpoint = Callable[[bool], None]
StepRunner = Callable[[Run, Progress, Checkpoint], None]


class Outcome(NamedTuple):
    """The run whose results now stand, and whether it is this one."""

    record: RunRecord
    is_new: bool


def take_steps(
    perform: Callable[["RunStep"], None], progress: Progress, checkpoint: Checkpoint
) -> None:
    """Performs every step, on two threads. None starts after a fault.

    Each thread takes the most urgent step whose needs have ended. Those that share the run's store
    and workers stay on the caller's thread.
    """
    from .graph import GRAPH, by_urgency

    waiting, ended, changed = by_urgency(), set(), Condition()
    last = waiting[-1]

    def next_step(is_own: bool) -> "RunStep | None":
        with changed:
            while waiting:
                for step in waiting:
                    if (is_own or not step.uses_run) and ended.issuperset(GRAPH[step]):
                        waiting.remove(step)
                        return step
                changed.wait()
        return None

    def take(is_own: bool) -> None:
        try:
            while step := next_step(is_own):
                checkpoint(step is last)
                progress(step.title)
                perform(step)
                with changed:
                    ended.add(step)
                    changed.notify()
        finally:
            with changed:
                waiting.clear()
                changed.notify()

    with Threads(1) as pool:
        beside = pool.submit(take, False)
        take(True)
        beside.result()


def recompute(
    workspace: Workspace,
    run_steps: StepRunner,
    *,
    trigger: Trigger = "command",
    force: bool = False,
    as_of: date | None = None,
    with_report: bool = True,
    progress: Progress = lambda _: None,
) -> Outcome:
    """Brings the results up to date. Any failure is recorded, and raised as a plain message.

    Without the report they are ready sooner, and the next call that wants the report draws it.
    """
    repairs: list[str] = []
    with (
        speaking(workspace.language()),
        workspace.warning_to(repairs.append),
        workspace.locked(progress),
    ):
        close_interrupted_run(workspace)
        record = RunRecord(trigger, force, version("fieldready"), as_of and as_of.isoformat())
        record.has_report = with_report

        def note_repair(text: str) -> None:
            repairs.append(text)
            record.warnings.append(text)

        def attempt(arrivals: Arrivals) -> RunRecord | None:
            record.warnings, record.looked_at = list(repairs), now()
            with workspace.warning_to(note_repair):
                return _attempt(workspace, record, run_steps, progress, arrivals)

        try:
            try:
                standing = attempt(
                    Arrivals() if trigger == "command" else UnsettledArrivals(workspace)
                )
            except FilesChanged:
                standing = attempt(wait_for_quiet(workspace))
            if standing:
                return Outcome(standing, is_new=False)
        except Exception as error:
            if record.outcome != "published":
                raise _record_failure(workspace, record, error) from error
            record.warnings.append(message("run.failed_after_publishing", error=error))
        record.checked_at = now()
        with suppress(OSError):  # on a full disk, the next run just does the work again
            save_checksum(workspace, record)
        with suppress(OSError):
            save_run(workspace, record)
        return Outcome(record, is_new=True)


def _attempt(
    workspace: Workspace,
    record: RunRecord,
    run_steps: StepRunner,
    progress: Progress,
    arrivals: Arrivals,
) -> RunRecord | None:
    """Publishes, or returns the earlier run whose results still stand."""
    run = None
    try:
        settings, answers, files = scan_when_readable(workspace, arrivals.unfinished, progress)
        switch_to(settings.language)  # the file may have changed while the run waited
        record.settings = public_settings(settings)
        record.settings_sha256 = text_sha256(record.settings)
        record.fingerprint = run_fingerprint(files, settings, answers, record.as_of)
        if not record.full and (standing := _standing_run(workspace, record)):
            return standing
        save_run(workspace, record)
        address = settings.dask_scheduler
        workers = Cluster(address) if address else Workers()
        run = Run(workspace, settings, answers, record, files, workers)
        with _getting_ready(run):
            run_steps(run, progress, arrivals.confirm)
    except Exception as error:
        if run and isinstance(error, duckdb.Error) and not lacks_memory(error):
            # The store may be what is damaged, and it is only a cache.
            run.close_store()
            workspace.discard_store()
        try:
            arrivals.confirm(wait=True)  # a half-written file is no failure to report
        except FilesChanged:
            if run:
                run.archive.undo()
            raise
        raise
    finally:
        if run:
            run.workers.close()
            run.close_store()
    return None


def _standing_run(workspace: Workspace, new: RunRecord) -> RunRecord | None:
    """The last run, if it published from these very inputs.

    It is then marked as checked, and given its report if it left that for later.
    """
    last = last_run(workspace)
    is_intact = results_are_intact(workspace, last)
    if is_intact is False:
        workspace.warn(message("workspace.results_rebuilt"))
    if not (last and is_intact and last.fingerprint == new.fingerprint):
        return None
    if new.warnings or (last.has_report and not workspace.report.exists()):
        return None
    if new.has_report and not last.has_report:
        from ..tasks.publish.drawing import draw

        with replacing(workspace.report) as draft:
            draw(workspace.results, draft)
        last.has_report = True
    last.checked_at, last.looked_at = now(), new.looked_at
    save_run(workspace, last)
    return last


@contextmanager
def _getting_ready(run: Run) -> Iterator[None]:
    """Prepares for the last steps while the first ones leave a core idle."""
    from ..warehouse.publication import blank_results

    if _new_bytes(run) > _LARGE_LOGS_BYTES:
        run.workers.warm_up(*_WORKERS_NEED)
    with Threads(1) as pool:
        pool.submit(blank_results, run.workspace.scratch)  # a fault is met again by its user
        yield


def _new_bytes(run: Run) -> int:
    """The size of the files that no earlier run has read, which foretells how much is to fit."""
    is_cached = not run.record.full and run.workspace.store.exists()
    known = {history.last_good for history in run.archive.files.values()} if is_cached else ()
    return sum(file.size_bytes for file in run.files if file.sha256 not in known)


def _record_failure(workspace: Workspace, record: RunRecord, error: Exception) -> FieldreadyError:
    failure = in_plain_words(workspace, error)
    record.outcome, record.error, record.finished_at = "failed", str(failure), now()
    notify_failure(workspace, record)
    with suppress(OSError):
        save_run(workspace, record)
    return type(failure)("\n".join([*record.warnings, str(failure)]))

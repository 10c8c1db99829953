"""The Prefect flow: one named task a step, and an artifact that sums the run up.

The flow takes no parameters, so nothing in the server's records can steer it.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any
from uuid import UUID

from prefect import Flow, Task, get_run_logger, tags
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import TaskRunFilter
from prefect.client.schemas.objects import State
from prefect.context import SyncClientContext
from prefect.events.worker import EventsWorker
from prefect.exceptions import Abort, ObjectNotFound, Pause
from prefect.flow_engine import run_flow_sync
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.states import Cancelled, Completed, Failed

from ...messages import message
from ...schemas.errors import FieldreadyError
from ...schemas.plain_text import printable
from ...tasks.engine.run import Run
from ...tasks.engine.step import RunStep
from ...warehouse.run_log import read_runs
from ...warehouse.workspace import Workspace
from ..graph import GRAPH, RETRY_DELAYS_SECONDS, is_transient
from ..pipeline import Checkpoint, Progress, recompute, take_steps
from . import runs
from .deployments import Job
from .summary import run_summary

_DRAIN_SECONDS = 10
# What the engine raises when its run is cancelled, paused or deleted in the UI.
_STOPPED = (Abort, Pause, ObjectNotFound)


class _Cancelled(FieldreadyError):
    pass


def _flow(work: Callable[[], State], workspace: Workspace, run_name: str | None = None) -> Flow:
    return Flow(
        work,
        name=runs.FLOW_NAME,
        flow_run_name=run_name,
        persist_result=False,
        # Without a place of its own, it would use whichever storage the server names.
        result_storage=workspace.scratch / "prefect",
    )


def run_job(workspace: Workspace, job: Job) -> None:
    """Does one of the service's flow runs. It raises only a fault that no run's record has."""
    faults = []

    def refresh() -> State:
        is_nightly = job.trigger == "nightly"
        try:
            if is_nightly and _recomputed_since(workspace, datetime.fromisoformat(job.due)):
                return Completed(name="Skipped", message=message("run.caught_up"))
            outcome = recompute(workspace, _run_as_tasks, trigger=job.trigger, force=is_nightly)
        except FieldreadyError as error:
            return Failed(message=printable(str(error)))
        except Exception as error:
            faults.append(error)
            raise
        return Completed(message=message("run.published" if outcome.is_new else "run.unchanged"))

    with SyncClientContext.get_or_create() as context, suppress(*_STOPPED):
        record = context.client.read_flow_run(UUID(job.flow_run_id))
        run_flow_sync(_flow(refresh, workspace), record, parameters={}, return_type="state")
    if faults:
        raise faults[0]


def run_command(
    run: Run,
    progress: Progress,
    checkpoint: Checkpoint,
    done_early: RunStep | None,
    *,
    await_records: bool,
) -> None:
    """Takes the steps as a Prefect flow, for a run that a command has begun and whose lock
    it holds.
    """
    workspace, faults, flow_run_ids = run.workspace, [], []

    def command() -> State:
        flow_run_ids.append(UUID(flow_run.get_id()))
        try:
            stop_here = _heeding_cancellation(client, flow_run_ids[0], checkpoint)
            _run_as_tasks(run, progress, stop_here, done_early)
        except Exception as error:
            faults.append(error)
            ending = Cancelled if isinstance(error, _Cancelled) else Failed
            return ending(message=printable(str(error)))
        return Completed(message=message("run.published"))

    with SyncClientContext.get_or_create() as context:
        client = context.client
        if dead := runs.killed_runs(client, workspace):
            runs.close_dead_runs(client, dead)
            runs.close_dead_tasks(client, workspace)
        flow = _flow(command, workspace, f"command-{run.record.run_id}")
        try:
            with (
                tags(runs.tag_of(workspace), runs.COMMAND_TAG),
                suppress(*_STOPPED),
            ):
                record = runs.new_run_of_service(client, workspace)
                run_flow_sync(flow, record, parameters={}, return_type="state")
        finally:
            # Left until exit, when the server may be gone, Prefect would retry for over a minute.
            for worker in (APILogWorker, EventsWorker):
                worker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)
        if await_records and flow_run_ids:
            _await_task_records(client, flow_run_ids[0], len(GRAPH) if not faults else None)
    if faults:
        raise faults[0]
    if run.record.outcome != "published":
        raise FieldreadyError(message("run.cancelled"))


def _heeding_cancellation(
    client: SyncPrefectClient, flow_run_id: UUID, checkpoint: Checkpoint
) -> Checkpoint:
    """Makes the checkpoint ask whether the run was cancelled: once a second, and before it
    publishes.
    """
    asked_at = time.monotonic()

    def heed(is_publishing: bool) -> None:
        nonlocal asked_at
        checkpoint(is_publishing)
        if is_publishing or time.monotonic() > asked_at + 1:
            asked_at = time.monotonic()
            if runs.is_cancelled(client, flow_run_id):
                raise _Cancelled(message("run.cancelled"))

    return heed


def _await_task_records(client: SyncPrefectClient, flow_run_id: UUID, count: int | None) -> None:
    """Waits until the server has recorded the task runs, which reach it late, as events."""
    ended = runs.in_states("COMPLETED", "FAILED")
    ours = TaskRunFilter.model_validate({"flow_run_id": {"any_": [flow_run_id]}, **ended})
    deadline = time.monotonic() + (_DRAIN_SECONDS if count else 1)
    while len(client.read_task_runs(task_run_filter=ours)) != count and time.monotonic() < deadline:
        time.sleep(0.05)


def _run_as_tasks(
    run: Run, progress: Progress, checkpoint: Checkpoint, done_early: RunStep | None = None
) -> None:
    done: dict[RunStep, State] = {}

    def perform(step: RunStep) -> None:
        task = _task(step, run, is_done=step is done_early)
        done[step] = task(wait_for=[done[need] for need in GRAPH[step]], return_state=True)
        done[step].result()  # raises what the step raised

    take_steps(perform, progress, checkpoint)
    for warning in run.record.warnings:
        get_run_logger().warning("%s", printable(warning))
    create_markdown_artifact(run_summary(run), "fieldready-run", message("run.summary.title"))


def _task(step: RunStep, run: Run, *, is_done: bool) -> Callable[..., Any]:
    # The run is closed over: as a parameter, Prefect would walk through all its tables.
    def work() -> None:
        if not is_done:
            run.perform(step)

    def may_clear(_task: Any, _task_run: Any, state: State) -> bool:
        return is_transient(state.data if isinstance(state.data, BaseException) else None)

    return Task(
        work,
        name=step.title,
        task_run_name=step.title,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=list(RETRY_DELAYS_SECONDS),
        retry_condition_fn=may_clear,
    )


def _recomputed_since(workspace: Workspace, moment: datetime) -> bool:
    """Whether a full run has begun since `moment`.

    One makes up for all the nights that a laptop slept.
    """
    return any(
        record.full and not record.as_of and datetime.fromisoformat(record.started_at) > moment
        for record in read_runs(workspace)
    )

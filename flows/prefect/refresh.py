"""The Prefect flow: one named task a step, and an artifact that sums the run up.

The flow takes no parameters, so nothing in the server's records can steer it.
"""

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from prefect import Flow, Task, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import TaskRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.exceptions import Abort, ObjectNotFound, Pause
from prefect.flow_engine import run_flow_sync
from prefect.states import Cancelled, Completed, Failed

from ...messages import message
from ...schemas.errors import FieldreadyError
from ...schemas.plain_text import printable
from ...tasks.engine.run import Run
from ...tasks.engine.step import RunStep
from ...warehouse.run_log import read_runs
from ...warehouse.workspace import Workspace
from ..direct import perform_with_retries
from ..faults import RETRY_DELAYS_SECONDS, is_transient
from ..graph import GRAPH, last_needs
from ..pipeline import Checkpoint, Progress, recompute, take_steps
from . import runs
from .deployments import Job
from .link import Link
from .summary import run_summary

_RECORDING_SECONDS = 10
# What the engine raises when its run is cancelled, paused or deleted in the UI.
_STOPPED = (Abort, Pause, ObjectNotFound)


class _Cancelled(FieldreadyError):
    pass


def _do_as_flow(
    work: Callable[[], State],
    link: Link,
    workspace: Workspace,
    find_record: Callable[[Flow], FlowRun],
    run_name: str | None = None,
) -> None:
    """Calls `work` within a flow run; or, if the server is lost before that begins, without one."""
    has_begun = False

    def fieldready() -> State:
        nonlocal has_begun
        has_begun = True
        return work()

    flow = Flow(
        fieldready,
        name=runs.FLOW_NAME,
        flow_run_name=run_name,
        persist_result=False,
        # Without a place of its own, it would use whichever storage the server names.
        result_storage=workspace.scratch / "prefect",
    )
    with link.recording(), suppress(*_STOPPED):
        run_flow_sync(flow, find_record(flow), parameters={}, return_type="state")
    if link.is_lost and not has_begun:
        work()


def run_job(workspace: Workspace, job: Job) -> None:
    """Does one of the service's flow runs. It raises only a fault that no run's record has."""
    faults = []

    def refresh() -> State:
        is_nightly = job.trigger == "nightly"
        try:
            if is_nightly and _recomputed_since(workspace, datetime.fromisoformat(job.due)):
                return Completed(name="Skipped", message=message("run.caught_up"))
            as_tasks = partial(_run_as_tasks, link)
            outcome = recompute(workspace, as_tasks, trigger=job.trigger, force=is_nightly)
        except FieldreadyError as error:
            return Failed(message=printable(str(error)))
        except Exception as error:
            faults.append(error)
            raise
        return Completed(message=message("run.published" if outcome.is_new else "run.unchanged"))

    with Link() as link:
        flow_run_id = UUID(job.flow_run_id)
        _do_as_flow(refresh, link, workspace, lambda _: link.client.read_flow_run(flow_run_id))
    if faults:
        raise faults[0]


def run_command(
    run: Run,
    progress: Progress,
    checkpoint: Checkpoint,
    done_early: Collection[RunStep],
    *,
    await_records: bool,
) -> None:
    """Takes the steps as a Prefect flow, for a command that has begun a run and holds the lock."""
    workspace, faults, flow_run_ids = run.workspace, [], []

    def new_record(flow: Flow) -> FlowRun:
        if dead := runs.killed_runs(link.client, workspace):
            runs.close_dead_runs(link.client, dead)
            runs.close_dead_tasks(link.client, workspace)
        record = runs.new_run_of_command(link.client, workspace, flow)
        flow_run_ids.append(record.id)
        return record

    def command() -> State:
        try:
            stop_here = _heeding_cancellation(link, flow_run_ids, checkpoint)
            _run_as_tasks(link, run, progress, stop_here, done_early)
        except Exception as error:
            faults.append(error)
            ending = Cancelled if isinstance(error, _Cancelled) else Failed
            return ending(message=printable(str(error)))
        return Completed(message=message("run.published"))

    with Link() as link:
        try:
            _do_as_flow(command, link, workspace, new_record, f"command-{run.record.run_id}")
        finally:
            link.send_queues()
        if await_records and flow_run_ids:
            with link.recording():
                _await_task_records(link.client, flow_run_ids[0], None if faults else len(GRAPH))
    if faults:
        raise faults[0]
    _warn_if_lost(link, run)
    if run.record.outcome != "published":
        raise FieldreadyError(message("run.cancelled"))


def _warn_if_lost(link: Link, run: Run) -> None:
    if link.is_lost:
        run.warn(message("run.without_records", cause=message("run.server_lost")))


def _heeding_cancellation(
    link: Link, flow_run_ids: list[UUID], checkpoint: Checkpoint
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
            with link.recording():
                if any(runs.is_cancelled(link.client, own) for own in flow_run_ids):
                    raise _Cancelled(message("run.cancelled"))

    return heed


def _await_task_records(client: SyncPrefectClient, flow_run_id: UUID, count: int | None) -> None:
    """Waits until the server has recorded the task runs, which reach it late, as events."""
    ended = runs.in_states("COMPLETED", "FAILED")
    ours = TaskRunFilter.model_validate({"flow_run_id": {"any_": [flow_run_id]}, **ended})
    deadline = time.monotonic() + (_RECORDING_SECONDS if count else 1)
    while len(client.read_task_runs(task_run_filter=ours)) != count and time.monotonic() < deadline:
        time.sleep(0.05)


def _run_as_tasks(
    link: Link,
    run: Run,
    progress: Progress,
    checkpoint: Checkpoint,
    done_early: Collection[RunStep] = (),
) -> None:
    done: dict[RunStep, State] = {}

    def perform(step: RunStep) -> None:
        if not link.is_lost:
            task = _task(step, run, is_done=step in done_early)
            # Each link costs Prefect time, and one more line in its picture of the run.
            done[step] = task(wait_for=[done[need] for need in last_needs(step)], return_state=True)
            if not done[step].is_completed():
                done[step].result()  # raises what the step raised
        elif step not in done_early:
            perform_with_retries(run, step)

    take_steps(perform, progress, checkpoint)
    if not link.is_lost:
        for warning in run.record.warnings:
            get_run_logger().warning("%s", printable(warning))
        with link.recording():
            title = message("run.summary.title")
            create_markdown_artifact(run_summary(run), "fieldready-run", title)
    _warn_if_lost(link, run)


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

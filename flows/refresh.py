"""The Prefect flow: one named task a step, and an artifact that sums the run up."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from prefect import Task, flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.states import Completed

from ..tasks.run import Run
from ..warehouse.run_log import Trigger, read_runs
from ..warehouse.workspace import Workspace
from .pipeline import Progress, recompute
from .steps import RETRY_DELAYS_SECONDS, STEPS, Step, is_passing
from .summary import run_summary

FLOW_NAME = "fieldready"
_DRAIN_SECONDS = 10


@flow(name=FLOW_NAME, persist_result=False)
def refresh(workspace: str, trigger: Trigger = "new_data") -> State:
    """Brings a workspace's results up to date. A nightly run recomputes everything."""
    place = Workspace(workspace)
    is_nightly = trigger == "nightly"
    if is_nightly and _recomputed_since(place, flow_run.get_scheduled_start_time()):
        return Completed(name="Skipped", message="A later run has already caught up.")
    outcome = recompute(place, conduct_as_tasks, trigger=trigger, force=is_nightly)
    return Completed(message="Published." if outcome.is_new else "Nothing had changed.")


def run_as_flow(run: Run, progress: Progress) -> None:
    """For a run that a command has begun, and whose lock it holds."""

    @flow(name=FLOW_NAME, flow_run_name=f"command-{run.record.run_id}", persist_result=False)
    def command() -> None:
        conduct_as_tasks(run, progress)

    try:
        command()
    finally:
        send_what_is_queued()


def send_what_is_queued() -> None:
    """Left until exit, when the server may be gone, Prefect would retry for over a minute."""
    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)


def conduct_as_tasks(run: Run, progress: Progress) -> None:
    for step in STEPS:
        progress(step.name)
        _task(step, run)()
    for warning in run.record.warnings:
        get_run_logger().warning("%s", warning)
    create_markdown_artifact(run_summary(run), "fieldready-run", "Files, rejected rows and changes")


def _task(step: Step, run: Run) -> Callable[[], Any]:
    # The run is closed over: as a parameter, Prefect would walk through all its tables.
    def work() -> None:
        step.work(run)

    def may_clear(_task: Any, _task_run: Any, state: State) -> bool:
        return is_passing(state.data if isinstance(state.data, BaseException) else None)

    return Task(
        work,
        name=step.name,
        task_run_name=step.name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS) if step.retried else 0,
        retry_delay_seconds=list(RETRY_DELAYS_SECONDS),
        retry_condition_fn=may_clear,
    )


def _recomputed_since(workspace: Workspace, moment: datetime) -> bool:
    """After a laptop's sleep, Prefect starts every night that was missed; one is enough."""
    return any(
        record.full and not record.as_of and datetime.fromisoformat(record.started_at) > moment
        for record in read_runs(workspace)
    )

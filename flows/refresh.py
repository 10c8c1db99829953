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

from ..messages import message
from ..tasks.run import Run
from ..tasks.step import Step
from ..warehouse.run_log import Trigger, read_runs
from ..warehouse.workspace import Workspace
from .graph import GRAPH, RETRY_DELAYS_SECONDS, is_transient
from .pipeline import Progress, recompute
from .summary import run_summary

FLOW_NAME = "fieldready"
_DRAIN_SECONDS = 10


@flow(name=FLOW_NAME, persist_result=False)
def refresh(workspace: str, trigger: Trigger = "new_data") -> State:
    """Brings a workspace's results up to date. A nightly run recomputes everything."""
    place = Workspace(workspace)
    is_nightly = trigger == "nightly"
    if is_nightly and _recomputed_since(place, flow_run.get_scheduled_start_time()):
        return Completed(name="Skipped", message=message("run.caught_up"))
    outcome = recompute(place, run_as_tasks, trigger=trigger, force=is_nightly)
    return Completed(message=message("run.published" if outcome.is_new else "run.unchanged"))


def run_as_flow(run: Run, progress: Progress) -> None:
    """For a run that a command has begun, and whose lock it holds."""

    @flow(name=FLOW_NAME, flow_run_name=f"command-{run.record.run_id}", persist_result=False)
    def command() -> None:
        run_as_tasks(run, progress)

    try:
        command()
    finally:
        send_what_is_queued()


def send_what_is_queued() -> None:
    """Left until exit, when the server may be gone, Prefect would retry for over a minute."""
    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)


def run_as_tasks(run: Run, progress: Progress) -> None:
    done: dict[Step, State] = {}
    for step, needs in GRAPH.items():
        progress(step.title)
        done[step] = _task(step, run)(wait_for=[done[need] for need in needs], return_state=True)
        done[step].result()  # raises what the step raised
    for warning in run.record.warnings:
        get_run_logger().warning("%s", warning)
    create_markdown_artifact(run_summary(run), "fieldready-run", message("run.summary.title"))


def _task(step: Step, run: Run) -> Callable[..., Any]:
    # The run is closed over: as a parameter, Prefect would walk through all its tables.
    def work() -> None:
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
    """After a laptop's sleep, Prefect starts every night that was missed; one is enough."""
    return any(
        record.full and not record.as_of and datetime.fromisoformat(record.started_at) > moment
        for record in read_runs(workspace)
    )

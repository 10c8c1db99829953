"""Finds a workspace's runs on a Prefect server, and closes those whose process has died."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed, Pending

from ...messages import message
from ...tasks.engine.fingerprints import digest
from ...warehouse.run_log import Trigger
from ...warehouse.service_record import read_service
from ...warehouse.workspace import Workspace

FLOW_NAME = "fieldready"
COMMAND_TAG = "command"


def tag_of(workspace: Workspace) -> str:
    """The tag of a workspace's runs. It comes from the path, since two folders may share a name."""
    label = re.sub(r"[^\w.-]+", "-", workspace.root.name)
    return f"{label}-{digest(str(workspace.root))[:8]}"


def deployment_name(workspace: Workspace, trigger: Trigger) -> str:
    return f"{tag_of(workspace)}-{trigger.replace('_', '-')}"


def new_run_of_command(client: SyncPrefectClient, workspace: Workspace, flow: Flow) -> FlowRun:
    """It is a run of the service's deployment if there is one, since the UI can cancel only those.

    Only the flow run has tags: for a task that has any, Prefect asks the server before it starts.
    """
    if read_service(workspace):
        with suppress(ObjectNotFound):
            name = f"{FLOW_NAME}/{deployment_name(workspace, 'new_data')}"
            deployment = client.read_deployment_by_name(name)
            return client.create_flow_run_from_deployment(
                deployment.id, state=Pending(), tags=[COMMAND_TAG]
            )
    return client.create_flow_run(flow, tags=[tag_of(workspace), COMMAND_TAG], state=Pending())


def in_states(*types: str) -> dict[str, object]:
    return {"state": {"type": {"any_": types}}}


def unfinished_runs(
    client: SyncPrefectClient, workspace: Workspace, deployment_ids: Collection[UUID] = ()
) -> list[FlowRun]:
    states = in_states("PENDING", "RUNNING", "PAUSED", "CANCELLING")
    runs = client.read_flow_runs(
        flow_filter=FlowFilter.model_validate({"name": {"any_": [FLOW_NAME]}}),
        flow_run_filter=FlowRunFilter.model_validate(states),
    )
    tag = tag_of(workspace)
    return [run for run in runs if tag in run.tags or run.deployment_id in deployment_ids]


def killed_runs(client: SyncPrefectClient, workspace: Workspace) -> list[FlowRun]:
    """Finds the runs that were killed, for a command that holds the lock.

    A live service's run is not among them, since it may be waiting for that lock.
    """
    runs = unfinished_runs(client, workspace)
    return [run for run in runs if COMMAND_TAG in run.tags] if read_service(workspace) else runs


def close_dead_runs(client: SyncPrefectClient, runs: Iterable[FlowRun]) -> None:
    for run in runs:
        was_cancelled = run.state is not None and run.state.is_cancelling()
        state = Cancelled() if was_cancelled else Crashed(message=message("service.process_ended"))
        with suppress(ObjectNotFound):
            client.set_flow_run_state(run.id, state, force=True)


def close_dead_tasks(client: SyncPrefectClient, workspace: Workspace) -> None:
    dead = {"tags": {"all_": [tag_of(workspace)]}, **in_states("CRASHED", "CANCELLED")}
    for task in client.read_task_runs(
        flow_run_filter=FlowRunFilter.model_validate(dead),
        task_run_filter=TaskRunFilter.model_validate(in_states("PENDING", "RUNNING")),
    ):
        with suppress(ObjectNotFound):
            client.set_task_run_state(task.id, Crashed(), force=True)


def is_cancelled(client: SyncPrefectClient, flow_run_id: UUID) -> bool:
    """Whether the run has been cancelled or deleted in the UI."""
    try:
        state = client.read_flow_run(flow_run_id).state
    except ObjectNotFound:
        return True
    return state is not None and (state.is_cancelling() or state.is_cancelled())

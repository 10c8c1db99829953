"""A workspace's two deployments on a Prefect server: nightly, and on new data.

They name no code and take no parameters. All that the service learns from the server is that a
run of one of them is due, or has been cancelled.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectNotFound
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings
from prefect.states import Pending

from ...messages import message
from ...schemas.errors import FieldreadyError
from ...schemas.settings import Settings
from ...warehouse.run_log import Trigger, now
from ...warehouse.workspace import Workspace
from . import runs
from .link import impatient
from .runs import FLOW_NAME, in_states, tag_of
from .schedule import timezone_of

# What a server that is down, or a record that someone has deleted, raises.
SERVER_FAULTS = (httpx.HTTPError, ObjectNotFound)


class Job(NamedTuple):
    """A flow run for the worker. `due` is ISO 8601."""

    flow_run_id: str
    trigger: Trigger
    due: str


class Deployments:
    def __init__(self, workspace: Workspace, client: SyncPrefectClient, settings: Settings) -> None:
        self._workspace, self._client = workspace, client
        self._ids: dict[Trigger, UUID] = {}
        self._register("new_data")
        self.set_schedule(settings)

    def set_schedule(self, settings: Settings) -> None:
        self._cron = CronSchedule(cron=settings.schedule, timezone=timezone_of(settings))
        self._register("nightly")

    def _register(self, trigger: Trigger) -> None:
        tag, is_nightly = tag_of(self._workspace), trigger == "nightly"
        self._ids[trigger] = self._client.create_deployment(
            self._client.create_flow_from_name(FLOW_NAME),
            name=runs.deployment_name(self._workspace, trigger),
            description=message(f"service.deployment.{trigger}"),
            tags=[tag],
            schedules=[DeploymentScheduleCreate(schedule=self._cron)] if is_nightly else [],
            paused=False,
            parameters={},
            parameter_openapi_schema={"type": "object", "properties": {}},
            enforce_parameter_schema=False,
            pull_steps=[],
        )

    def drop_missed_runs(self) -> None:
        """Drops the scheduled runs that fell due while the service was down."""
        missed = FlowRunFilter.model_validate(
            {
                "deployment_id": {"any_": list(self._ids.values())},
                "expected_start_time": {"before_": datetime.now(UTC)},
                **in_states("SCHEDULED"),
            }
        )
        while found := self._client.read_flow_runs(flow_run_filter=missed):
            for run in found:
                self._client.delete_flow_run(run.id)

    def new_job(self, trigger: Trigger, name: str | None = None) -> Job:
        try:
            # If the server's database is busy, the next poll comes sooner than Prefect's retry.
            with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
                run = self._client.create_flow_run_from_deployment(
                    self._ids[trigger], name=name, state=Pending()
                )
        except SERVER_FAULTS:
            self._register(trigger)  # in case it was deleted in the UI
            raise
        return Job(str(run.id), trigger, now())

    def due_job(self) -> Job | None:
        """Claims a run that the schedule or the UI has asked for."""
        triggers: dict[UUID | None, Trigger] = {id_: name for name, id_ in self._ids.items()}
        for run in self._client.get_scheduled_flow_runs_for_deployments(
            list(self._ids.values()), scheduled_before=datetime.now(UTC)
        ):
            claim = self._client.set_flow_run_state(run.id, Pending())
            if claim.state and claim.state.is_pending():
                due = run.next_scheduled_start_time
                return Job(
                    str(run.id), triggers[run.deployment_id], due.isoformat() if due else now()
                )
        return None

    def is_cancelled(self, job: Job) -> bool:
        return runs.is_cancelled(self._client, UUID(job.flow_run_id))

    def close_dead_runs(self) -> None:
        """Closes the records of runs whose process has died. Call it while the worker has no job.

        A command's run is alive while it has the lock.
        """
        client, workspace, ids = self._client, self._workspace, self._ids.values()
        if runs.unfinished_runs(client, workspace, ids) and not workspace.is_busy():
            with workspace.locked():
                dead = runs.unfinished_runs(client, workspace, ids)
                runs.close_dead_runs(client, dead)
        runs.close_dead_tasks(client, workspace)

    def pause(self) -> None:
        self._client.pause_deployment(self._ids["nightly"])


@contextmanager
def deployed(workspace: Workspace, settings: Settings, api_url: str) -> Iterator[Deployments]:
    with get_client(sync_client=True, httpx_settings=impatient()) as client:
        try:
            deployments = Deployments(workspace, client, settings)
            deployments.drop_missed_runs()
        except SERVER_FAULTS as error:
            failure = message("service.server_silent", url=api_url, error=error)
            raise FieldreadyError(failure) from None
        try:
            yield deployments
        finally:
            with suppress(*SERVER_FAULTS, ValueError):  # how pausing says "not found"
                deployments.close_dead_runs()
                deployments.pause()

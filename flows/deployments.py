"""A workspace's two deployments on a Prefect server: nightly, and on new data."""

import re
import time
from datetime import UTC, datetime
from typing import Any, cast
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger, emit_event
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from ..messages import message
from ..schemas.settings import Settings
from ..tasks.read.scan import digest
from ..warehouse.run_log import Trigger
from ..warehouse.workspace import Workspace
from .refresh import refresh
from .schedule import timezone_of

CHANGE_EVENT = "fieldready.logs.changed"
_RESEND_SECONDS = 10


class Deployments:
    def __init__(self, workspace: Workspace, runner: Runner) -> None:
        self._workspace, self._runner = workspace, runner
        # Workspaces that share a server may share a folder name, but not a path.
        label = re.sub(r"[^\w.-]+", "-", workspace.root.name)
        self._name = f"{label}-{digest(str(workspace.root))[:8]}"
        self._resource = {"prefect.resource.id": f"fieldready.workspace.{self._name}"}
        self._ids: dict[Trigger, UUID] = {}
        self._has_changes = False
        self._resend_at = 0.0

    def register_nightly(self, settings: Settings) -> None:
        self._register("nightly", schedule=Cron(settings.schedule, timezone=timezone_of(settings)))

    def register_new_data(self) -> None:
        trigger = DeploymentEventTrigger(expect={CHANGE_EVENT}, match={**self._resource})
        self._register("new_data", triggers=[trigger])

    def _register(self, trigger: Trigger, **when: Any) -> None:
        deployment = refresh.to_deployment(
            name=f"{self._name}-{trigger.replace('_', '-')}",
            parameters={"workspace": str(self._workspace.root), "trigger": trigger},
            entrypoint_type=EntrypointType.MODULE_PATH,
            **when,
        )
        self._ids[trigger] = cast(
            UUID, self._runner.add_deployment(cast(RunnerDeployment, deployment))
        )

    def clear_leftovers(self) -> None:
        """Drops the runs that fell due while the service was down, and closes those cut short."""
        due = {"before_": datetime.now(UTC)}
        unfinished = {"type": {"any_": ["SCHEDULED", "PENDING", "RUNNING", "CANCELLING"]}}
        with get_client(sync_client=True) as client:
            while runs := self._runs(*self._ids, state=unfinished, expected_start_time=due):
                for run in runs:
                    if run.state.is_scheduled():
                        client.delete_flow_run(run.id)
                    else:
                        crashed = Crashed(message=message("service.stopped_during_run"))
                        client.set_flow_run_state(run.id, crashed, force=True)

    def catch_up(self) -> None:
        with get_client(sync_client=True) as client:
            client.create_flow_run_from_deployment(self._ids["nightly"], name="catch-up")

    def note_change(self) -> None:
        self._has_changes = True

    def announce_changes(self) -> None:
        """Emits the event until there is a run that has yet to start, and so will see the change.

        That makes one run of many changes, and makes up for an event that is lost.
        """
        if not self._has_changes:
            return
        if self._runs("new_data", state={"type": {"any_": ["SCHEDULED", "PENDING"]}}):
            self._has_changes, self._resend_at = False, 0
        elif time.monotonic() >= self._resend_at:
            emit_event(CHANGE_EVENT, self._resource)
            self._resend_at = time.monotonic() + _RESEND_SECONDS

    def _runs(self, *triggers: Trigger, **conditions: Any) -> list[Any]:
        deployment = {"any_": [self._ids[trigger] for trigger in triggers]}
        matching = FlowRunFilter.model_validate({"deployment_id": deployment, **conditions})
        with get_client(sync_client=True) as client:
            return client.read_flow_runs(flow_run_filter=matching)

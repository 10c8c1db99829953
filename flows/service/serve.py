"""`serve`: a Prefect server, a warm worker, and a watch on the workspace's files."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from itertools import product
from typing import TYPE_CHECKING

from ...messages import LANGUAGES, chapter, message, switch_to
from ...schemas.errors import FieldreadyError, UsageError
from ...schemas.settings import Settings, load_settings
from ...tasks.engine.fingerprints import code_fingerprint
from ...warehouse.password import ensure_password
from ...warehouse.run_log import RunRecord
from ...warehouse.service_record import ServiceRecord, announce_service, keep_webhook, sole_service
from ...warehouse.workspace import Workspace
from ..faults import in_plain_words
from ..prefect.schedule import missed_a_run, next_run_after, schedule_fault
from ..prefect.server import Server, prefect_server
from ..webhook import notify_trouble
from ..worker import Worker
from .guard import Guard
from .watcher import Watcher

if TYPE_CHECKING:
    from ..prefect.deployments import Deployments
    from .supervisor import Supervisor

_POLL_SECONDS = 0.2
# All the wording that the service itself may need. An upgrade takes it off the disk.
_CHAPTERS = ("common", "read", "run", "service", "settings", "terminal", "workspace")


def serve(
    workspace: Workspace,
    *,
    port: int | None,
    tell: Callable[[str], None],
    on_run: Callable[[RunRecord], None],
) -> None:
    """Runs the service until Ctrl-C or SIGTERM, and then stops everything that it started."""
    workspace.check_format()
    settings = load_settings(workspace.settings)
    if fault := schedule_fault(settings):
        raise UsageError(fault)
    is_guest = bool(os.environ.get("PREFECT_API_URL"))
    _on_stop_signals(signal.default_int_handler)
    with suppress(KeyboardInterrupt), sole_service(workspace), ExitStack() as started:
        # Locked, so that a run from the command line never starts a second server meanwhile.
        with workspace.locked(tell):
            tell(message("service.starting"))
            password = ensure_password(workspace) if settings.login and not is_guest else None
            server = started.enter_context(
                prefect_server(workspace, password=password, port=port, with_ui=True)
            )
            # Uncached, so that the worker's side sees an upgrade on disk.
            worker = Worker(workspace, code_fingerprint.__wrapped__)
            started.callback(worker.stop)
            # Imported here, while the server starts.
            from ..prefect.deployments import deployed
            from .supervisor import Supervisor

            for name, language in product(_CHAPTERS, LANGUAGES):
                chapter(name, language)
            server.wait_until_ready()
            deployments = started.enter_context(deployed(workspace, settings, server.api_url))
            started.callback(worker.stop)  # first, so that its run can be closed
            started.callback(_on_stop_signals, signal.SIG_IGN)
            service = _Service(workspace, server, deployments, settings, bool(password), tell)
        supervisor = Supervisor(workspace, deployments, worker, on_run)
        if missed_a_run(workspace, settings):
            tell(message("service.catching_up"))
            supervisor.request("nightly", "catch-up")
        tell(message("service.watching", logs=workspace.logs, url=server.ui_url))
        if password:
            tell(message("service.login.how", path=workspace.password))
        elif not is_guest:
            workspace.warn(message("service.login.open"))
        elif settings.login:
            tell(message("service.login.joined"))
        service.watch(supervisor)


def _on_stop_signals(handler: Callable[..., object] | signal.Handlers) -> None:
    signal.signal(signal.SIGTERM, handler)
    signal.signal(signal.SIGINT, handler)


class _Service:
    def __init__(
        self,
        workspace: Workspace,
        server: Server,
        deployments: "Deployments",
        settings: Settings,
        has_password: bool,
        tell: Callable[[str], None],
    ) -> None:
        self._workspace, self._server, self._deployments = workspace, server, deployments
        self._settings, self._tell = settings, tell
        self._refused_schedule: str | None = None
        keep_webhook(workspace, settings.webhook_url)
        announce_service(workspace, ServiceRecord(server.api_url, has_password))
        self._tell_next_run(settings)

    def watch(self, supervisor: "Supervisor") -> None:
        """Starts runs as they fall due, until a signal, or a fault that the webhook is told of."""
        guard = Guard(self._workspace, self._settings, lambda: supervisor.obstacle)
        try:
            with guard.on_duty():
                self._watch(supervisor, guard)
        except Exception as error:
            ending = message("service.ended_by_fault", cause=in_plain_words(self._workspace, error))
            raise FieldreadyError(notify_trouble(self._workspace, ending)) from error

    def _watch(self, supervisor: "Supervisor", guard: Guard) -> None:
        from ..prefect.deployments import SERVER_FAULTS

        watcher, settings_may_differ = Watcher(self._workspace), False
        while True:
            self._server.check_alive()
            began = time.monotonic()
            if watcher.poll() or guard.wants_run.is_set():
                guard.wants_run.clear()
                supervisor.request("new_data")
                settings_may_differ = True
            # A large folder on a slow share is listed less often.
            pause_seconds = min(max(_POLL_SECONDS, 3 * (time.monotonic() - began)), 5)
            supervisor.advance()
            if settings_may_differ:
                with suppress(*SERVER_FAULTS, OSError):  # tried again at the next poll
                    with suppress(UsageError):  # the run will report wrong settings
                        self._apply(load_settings(self._workspace.settings))
                    guard.settings, settings_may_differ = self._settings, False
            time.sleep(pause_seconds)

    def _apply(self, new: Settings) -> None:
        old = self._settings
        switch_to(new.language)
        if new.webhook_url != old.webhook_url:
            keep_webhook(self._workspace, new.webhook_url)
        if self._refuses_schedule(new):
            new = new.model_copy(update={"schedule": old.schedule})
        if (new.schedule, new.timezone) != (old.schedule, old.timezone):
            self._deployments.set_schedule(new)
            self._tell_next_run(new)
        if new.login != old.login:
            self._workspace.warn(message("service.login.restart"))
        self._settings = new

    def _refuses_schedule(self, settings: Settings) -> bool:
        """Whether Prefect cannot run it, which is reported once."""
        fault, reported = schedule_fault(settings), self._refused_schedule
        self._refused_schedule = settings.schedule if fault else None
        if fault and settings.schedule != reported:
            trouble = message("service.schedule_kept", fault=fault)
            self._workspace.warn(notify_trouble(self._workspace, trouble))
        return bool(fault)

    def _tell_next_run(self, settings: Settings) -> None:
        self._tell(message("service.next_run", due=next_run_after(settings, datetime.now(UTC))))

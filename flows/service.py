"""`serve`: a Prefect server, a runner for the workspace's deployments, and a watch on its files."""

import asyncio
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import psutil

from ..messages import message
from ..schemas.errors import FieldreadyError, UsageError
from ..schemas.settings import Settings, load_settings
from ..warehouse.run_log import RunRecord, close_interrupted_run, last_run, read_runs, save_run
from ..warehouse.service_record import ServiceRecord, announce_service, sole_service
from ..warehouse.workspace import Workspace
from .schedule import next_run_after
from .server import Server, prefect_server
from .watcher import Watcher
from .webhook import notify_failure

if TYPE_CHECKING:
    from prefect.runner import Runner

_POLL_SECONDS = 0.5
_STOP_SECONDS = 15


def serve(
    workspace: Workspace,
    *,
    port: int | None,
    tell: Callable[[str], None],
    on_run: Callable[[RunRecord], None],
) -> None:
    """Returns on Ctrl-C or SIGTERM, having stopped everything that it started."""
    workspace.check_format()
    settings = load_settings(workspace.settings)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with suppress(KeyboardInterrupt), sole_service(workspace), ExitStack() as started:
        # Locked, so that a run from the command line never starts a second server meanwhile.
        with workspace.locked(tell):
            tell(message("service.starting"))
            server = started.enter_context(prefect_server(workspace, port=port, with_ui=True))
            service = _Service(workspace, server, tell, on_run)
            service.register(settings)
        started.callback(service.sign_off)
        started.enter_context(_running(service.runner, server))
        tell(message("service.watching", logs=workspace.logs, url=server.ui_url))
        service.watch()


class _Service:
    def __init__(
        self,
        workspace: Workspace,
        server: Server,
        tell: Callable[[str], None],
        on_run: Callable[[RunRecord], None],
    ) -> None:
        from prefect.runner import Runner

        from .deployments import Deployments

        self._workspace, self._server, self._tell, self._on_run = workspace, server, tell, on_run
        self.runner = Runner("fieldready", query_seconds=1, prefetch_seconds=0, limit=1)
        self._deployments = Deployments(workspace, self.runner)
        self._schedule: tuple[str, str | None] | None = None
        last = last_run(workspace)
        self._last_told = last.run_id if last and last.outcome != "running" else ""

    def register(self, settings: Settings) -> None:
        self._server.wait_until_ready()
        self._deployments.register_new_data()
        self._apply(settings)
        self._deployments.clear_leftovers()
        runs = [record for record in read_runs(self._workspace) if not record.as_of]
        whole = [record for record in runs if record.full and record.outcome == "published"]
        if since := next(iter(whole or runs[-1:]), None):
            due = next_run_after(settings, datetime.fromisoformat(since.started_at))
            if due < datetime.now(UTC):
                self._tell(message("service.catching_up"))
                self._deployments.catch_up()

    def _apply(self, settings: Settings) -> None:
        announce_service(self._workspace, ServiceRecord(self._server.api_url, settings.webhook_url))
        if self._schedule != (schedule := (settings.schedule, settings.timezone)):
            self._deployments.register_nightly(settings)
            self._schedule = schedule
            due = next_run_after(settings, datetime.now(UTC))
            self._tell(message("service.next_run", due=due))

    def watch(self) -> None:
        import httpx

        watcher, changed, pause = Watcher(self._workspace), False, threading.Event()
        while not pause.wait(_POLL_SECONDS):
            self._server.check_alive()
            if not self.runner.started:
                raise FieldreadyError(message("service.server_lost"))
            # A server, disk or share that drops out is tried again at the next poll.
            with suppress(httpx.HTTPError, OSError):
                if changed := watcher.poll() or changed:
                    self._deployments.note_change()
                    with suppress(UsageError):  # the run will report wrong settings
                        self._apply(load_settings(self._workspace.settings))
                    changed = False
                self._deployments.announce_changes()
                self._follow_runs()

    def sign_off(self) -> None:
        from .refresh import send_what_is_queued

        send_what_is_queued()

    def _follow_runs(self) -> None:
        workspace = self._workspace
        record = last_run(workspace)
        if record is None or record.run_id == self._last_told or workspace.is_busy():
            return
        if record.outcome == "running":  # and yet nobody holds the lock: it was killed
            with workspace.locked():
                if interrupted := close_interrupted_run(workspace):
                    notify_failure(workspace, interrupted)
                    save_run(workspace, interrupted)
            return
        self._last_told = record.run_id
        self._on_run(record)


@contextmanager
def _running(runner: "Runner", server: Server) -> Iterator[None]:
    """The runner on a thread of its own, which leaves the signals to the service."""

    def work() -> None:
        with suppress(Exception):  # the service sees that it has stopped, and says so
            asyncio.run(runner.start())
        runner.started = False

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        while thread.is_alive() and not runner.started:
            thread.join(0.1)
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        runs = [
            child
            for child in psutil.Process().children(recursive=True)
            if not server.process or child.pid != server.process.pid
        ]
        if runner.started:
            runner.execute_in_background(runner.astop)
        thread.join(_STOP_SECONDS)
        for process in runs:
            with suppress(psutil.Error):
                process.kill()

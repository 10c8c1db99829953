"""Finds a Prefect server for a workspace, or starts one on loopback with its state inside it.

Prefect reads its environment when it is first imported, so nothing here imports it sooner.
"""

import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from typing import Any

from ...messages import message
from ...schemas.errors import FieldreadyError, UsageError
from ...warehouse.password import read_password
from ...warehouse.service_record import read_service
from ...warehouse.workspace import Workspace
from ..proxy import bypass_proxy_for
from . import server_process
from .child import Child, ChildEnded

_STARTUP_SECONDS = 180
_SHUTDOWN_SECONDS = 10


class ServerDown(FieldreadyError):
    """The workspace's own server has stopped, or has not started in time."""


class Server:
    """A server that runs already."""

    def __init__(self, api_url: str) -> None:
        self.api_url = api_url

    @property
    def ui_url(self) -> str:
        return os.environ.get("PREFECT_UI_URL") or self.api_url.rstrip("/").removesuffix("/api")

    def is_ready(self) -> bool:
        return True

    def check_alive(self) -> None:
        """Raises if the server is gone for good, which can be known only of our own."""

    def wait_until_ready(self) -> None:
        import httpx
        from prefect.client.orchestration import get_client

        try:
            with get_client(sync_client=True) as client:
                client.hello()  # unlike the health check, this needs the password
        except (httpx.HTTPError, RuntimeError) as error:
            failure = message("service.server_silent", url=self.api_url, error=error)
            raise FieldreadyError(failure) from None


class OwnServer(Server):
    def __init__(self, workspace: Workspace, ports: list[int], variables: dict[str, str]) -> None:
        self._workspace, self._variables = workspace, variables
        self._log = workspace.prefect_home / "server.log"
        self._log.write_bytes(b"")
        self._is_ready = self._has_new_database = False
        self._start(ports)
        super().__init__(f"http://127.0.0.1:{self._port}/api")

    def _start(self, ports: list[int]) -> None:
        module = server_process.__name__
        self._child = Child(module, *ports, log=self._log, variables=self._variables)
        self._port = self._receive(_STARTUP_SECONDS)
        if not self._port:
            self.stop()
            if self._port is None:
                raise _too_slow()
            raise UsageError(message("service.port_in_use", port=ports[0]))

    def _receive(self, seconds: float) -> Any:
        try:
            return self._child.receive(seconds)
        except ChildEnded:
            was_killed = self._child.stop() not in (0, 1)  # and so has left no word in its log
            raise ServerDown(
                message("service.server_killed")
                if was_killed
                else message("service.server_stopped", log=self._log)
            ) from None

    def is_ready(self, wait_seconds: float = 0) -> bool:
        while not self._is_ready and (news := self._receive(wait_seconds)):
            self._is_ready = news == server_process.READY
            if news == server_process.BAD_DATABASE and not self._has_new_database:
                self._start_on_new_database()
        return self._is_ready

    def _start_on_new_database(self) -> None:
        self.stop()
        self._has_new_database = True
        home = self._workspace.prefect_home
        (home / "migrated").unlink(missing_ok=True)
        self._workspace.set_aside(home / server_process.DATABASE, "prefect")
        self._start([self._port])

    def check_alive(self) -> None:
        self._receive(0)

    def wait_until_ready(self) -> None:
        if not self.is_ready(_STARTUP_SECONDS):
            raise _too_slow()

    def stop(self) -> None:
        self._child.stop(_SHUTDOWN_SECONDS if self._is_ready else 0)


def _too_slow() -> ServerDown:
    return ServerDown(message("service.server_slow", seconds=_STARTUP_SECONDS))


@contextmanager
def prefect_server(
    workspace: Workspace, *, password: str | None, port: int | None = None, with_ui: bool = False
) -> Iterator[Server]:
    """The workspace's service, else PREFECT_API_URL, else a server for the length of the block.

    `password` and `port` are for the last of these.
    """
    service = read_service(workspace)
    named = os.environ.get("PREFECT_API_URL")
    workspace.prefect_home.mkdir(parents=True, exist_ok=True)
    if not named:
        os.environ["PREFECT_HOME"] = str(workspace.prefect_home)
    # Prefect takes settings from files in the working folder, and some of those can name code.
    with chdir(workspace.prefect_home):
        if api_url := (service and service.api_url) or named:
            _point_clients_at(
                api_url, read_password(workspace) if service and service.login else None
            )
            yield Server(api_url)
            return
        variables = {"PREFECT_SERVER_UI_ENABLED": str(with_ui)}
        if password:
            variables["PREFECT_SERVER_API_AUTH_STRING"] = password
        # The UI is at Prefect's usual port if that is free; 0 takes any.
        ports = [port] if port is not None else [4200, 0] if with_ui else [0]
        server = OwnServer(workspace, ports, variables)
        try:
            _point_clients_at(server.api_url, password)
            os.environ["PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED"] = "false"
            yield server
        finally:
            server.stop()


def _point_clients_at(api_url: str, password: str | None) -> None:
    os.environ["PREFECT_API_URL"] = api_url
    bypass_proxy_for(api_url)
    if password:
        os.environ["PREFECT_API_AUTH_STRING"] = password

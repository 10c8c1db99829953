"""Finds a Prefect server for a workspace, or starts one on loopback with its state inside it.

Prefect reads its environment when it is first imported, so nothing here imports it sooner.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..messages import message
from ..schemas.errors import FieldreadyError, UsageError
from ..warehouse.service_record import read_service
from ..warehouse.workspace import Workspace

_STARTUP_SECONDS = 180
_SHUTDOWN_SECONDS = 10
_RETENTION_DAYS = 30


@dataclass(frozen=True)
class Server:
    """`process` is None for a server that was joined."""

    api_url: str
    process: subprocess.Popen[bytes] | None = None
    log: Path | None = None

    @property
    def ui_url(self) -> str:
        return os.environ.get("PREFECT_UI_URL") or self.api_url.rstrip("/").removesuffix("/api")

    def check_alive(self) -> None:
        if self.process and self.process.poll() is not None:
            raise FieldreadyError(message("service.server_stopped", log=self.log))

    def wait_until_ready(self) -> None:
        from prefect.client.orchestration import get_client

        deadline = time.monotonic() + (_STARTUP_SECONDS if self.process else 0)
        while True:
            with get_client(sync_client=True) as client:
                error = client.api_healthcheck()
            if error is None:
                if self.log:
                    self.log.with_name("migrated").touch()
                return
            self.check_alive()
            if time.monotonic() > deadline:
                raise FieldreadyError(
                    message("service.server_silent", url=self.api_url, error=error)
                )
            time.sleep(0.2)


@contextmanager
def prefect_server(
    workspace: Workspace, *, port: int | None = None, with_ui: bool = False
) -> Iterator[Server]:
    """The workspace's service, else PREFECT_API_URL, else a server for the length of the block."""
    service = read_service(workspace)
    named = os.environ.get("PREFECT_API_URL")
    if not named:
        os.environ["PREFECT_HOME"] = str(workspace.prefect_home)
        workspace.prefect_home.mkdir(parents=True, exist_ok=True)
    if api_url := (service and service.api_url) or named:
        os.environ["PREFECT_API_URL"] = api_url
        yield Server(api_url)
        return
    with _own_server(workspace, port, with_ui) as server:
        os.environ["PREFECT_API_URL"] = server.api_url
        yield server


@contextmanager
def _own_server(workspace: Workspace, port: int | None, with_ui: bool) -> Iterator[Server]:
    home = workspace.prefect_home
    if not (home / "migrated").exists():
        # A first start that was killed leaves a database that Prefect cannot finish.
        for leftover in home.glob("prefect.db*"):
            leftover.unlink()
    environment = {
        name: value for name, value in os.environ.items() if "DATABASE_CONNECTION_URL" not in name
    } | {
        "PREFECT_SERVER_UI_ENABLED": str(with_ui),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": f"P{_RETENTION_DAYS}D",
    }
    # The UI is at Prefect's usual port if that is free; 0 takes any.
    ports = [port] if port is not None else [4200, 0] if with_ui else [0]
    log = home / "server.log"
    with log.open("wb") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.server_process", *map(str, ports)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            cwd=home,
            env=environment,
            start_new_session=True,  # Ctrl-C must not stop it before the runs that report to it
        )
    assert process.stdin and process.stdout
    try:
        if not (bound := process.stdout.readline().strip().decode()):
            raise UsageError(message("service.port_in_use", port=port))
        yield Server(f"http://127.0.0.1:{bound}/api", process, log)
    finally:
        process.stdin.close()
        try:
            process.wait(_SHUTDOWN_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        process.stdout.close()

"""The Prefect server's own process, whose working folder is the workspace's Prefect home.

It takes the first free port of its arguments and sends it to its parent, or 0 if none is free.
Then it sends READY, or BAD_DATABASE if it cannot start on the database that is there.
"""

import gc
import os
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from .child import Parent

READY, BAD_DATABASE = "ready", "bad_database"
DATABASE = "prefect.db"
_EXIT_SECONDS = 5

_SETTINGS = {
    # Relative, since a ? or % in the workspace's path would be read as part of the URL.
    "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{DATABASE}",
    "PREFECT_SERVER_UI_API_URL": "/api",
    "PREFECT_SERVER_UI_STATIC_DIRECTORY": "ui",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": "P30D",
    # Automations and blocks would let the server's records name addresses for it to call.
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
}


def listen(ports: list[int]) -> socket.socket | None:
    """Binds the port and listens at once, so that no other process can bind it too."""
    for port in ports:
        with suppress(OSError):
            listener = socket.create_server(("127.0.0.1", port))
            # Else each answer waits 40 ms for the client to acknowledge its headers.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    return None


def _is_sound(database: str) -> bool:
    try:
        with closing(sqlite3.connect(database)) as connection:
            return connection.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
    except sqlite3.DatabaseError:
        return False


def main() -> None:
    servers: list[Any] = []

    def stop_in_order() -> None:
        for server in servers:
            server.should_exit = True
            time.sleep(_EXIT_SECONDS)

    parent = Parent(stop_in_order)
    listener = listen([int(port) for port in sys.argv[1:]])
    port = listener.getsockname()[1] if listener else 0
    parent.send(port)
    if listener is None:
        return
    migrated = Path("migrated")
    if not migrated.exists():
        # A first start that was killed leaves a database that Prefect cannot finish.
        for leftover in Path().glob(f"{DATABASE}*"):
            leftover.unlink()
    elif not _is_sound(DATABASE):
        parent.send(BAD_DATABASE)
        return
    for name in [name for name in os.environ if "DATABASE_CONNECTION_URL" in name]:
        del os.environ[name]
    os.environ |= _SETTINGS | {
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
    }
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    from .same_origin import SameOriginOnly

    app = SameOriginOnly(create_app())
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", proxy_headers=False))
    gc.freeze()
    gc.enable()
    thread = threading.Thread(target=server.run, args=[[listener]])
    thread.start()
    while thread.is_alive() and not server.started:
        thread.join(0.02)
    if not server.started:
        parent.send(BAD_DATABASE)
        return
    servers.append(server)
    migrated.touch()
    parent.send(READY)
    thread.join()


if __name__ == "__main__":
    main()
    os._exit(0)

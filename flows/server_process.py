"""The Prefect server's own process. It takes the first free port of its arguments, and prints it.

It ends when its standard input closes, so it never outlives its parent, even a killed one.
"""

import os
import socket
import sys
import threading
import time

_DRAIN_SECONDS = 1  # task runs arrive as events, and are recorded a moment later
_EXIT_SECONDS = 5


def _bind(ports: list[int]) -> socket.socket:
    for port in ports:
        listener = socket.socket()
        if os.name != "nt":  # on Windows this would take a port that is in use
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind(("127.0.0.1", port))
        except OSError:
            listener.close()
        else:
            return listener
    sys.exit(1)


def main() -> None:
    listener = _bind([int(port) for port in sys.argv[1:]])
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    servers = []

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        time.sleep(_DRAIN_SECONDS)
        for server in servers:
            server.should_exit = True
        time.sleep(_EXIT_SECONDS if servers else 0)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    os.environ |= {
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_SERVER_UI_API_URL": "/api",
        # By default, any web page that the user opens could call the API.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://127.0.0.1:{port}",
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    import uvicorn
    from prefect.server.api.server import create_app

    servers.append(uvicorn.Server(uvicorn.Config(create_app(final=True), log_level="warning")))
    servers[0].run([listener])
    os._exit(0)


if __name__ == "__main__":
    main()

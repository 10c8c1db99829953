"""Serves the page on loopback, once for each user and workspace."""

import hashlib
import secrets
import socket
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from ..messages import message
from ..schemas.errors import FieldreadyError
from ..warehouse.workspace import Workspace
from .app import Site, make_app
from .desk import Desk

_CLOSING_SECONDS = 3


def serve_page(
    root: Path,
    port: int,
    *,
    records: Path,
    make_blank: Callable[[Workspace], None],
    make_demo: Callable[[Workspace], None],
    announce: Callable[[str, bool], None],
) -> None:
    """Runs until it is closed, unless the page is being served already.

    `announce` is given the address, and whether it is new. `records` is a folder of the user's
    own, where a second call finds the address: the workspace may be shared between computers.
    """
    record = records / hashlib.sha256(ascii([root, port]).encode()).hexdigest()[:16]
    serving = FileLock(record.with_suffix(".lock"), blocking=False)
    with ExitStack() as stack:
        records.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(record.with_suffix(".starting")):  # the icon may be clicked twice
            try:
                stack.enter_context(serving)
            except Timeout:
                announce(record.read_text("ascii"), False)
                return
            listener, token = stack.enter_context(_listen(port)), secrets.token_urlsafe(24)
            address = f"http://127.0.0.1:{listener.getsockname()[1]}/{token}/"
            record.touch(mode=0o600)
            record.write_text(address, "ascii")
        demo = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="fieldready-demo-", ignore_cleanup_errors=True)
        )

        def stop() -> None:
            server.should_exit = True

        site = Site(Desk(root), Desk(Path(demo), is_demo=True), make_blank, make_demo, stop)
        config = uvicorn.Config(
            make_app(site, token),
            log_config=None,  # its own needs a console
            access_log=False,  # which would hold the token
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        server = uvicorn.Server(config)
        stack.callback(site.own.close)
        stack.callback(site.demo.close)
        site.own.is_ready()
        announce(address, True)
        with suppress(KeyboardInterrupt):
            server.run([listener])
        serving.release()  # while the last run ends, the icon must open a new page


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise FieldreadyError(message("web.port_taken", port=port, cause=error.strerror)) from None

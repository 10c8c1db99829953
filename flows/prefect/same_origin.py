"""Keeps web pages away from the Prefect server, which itself checks neither Host nor Origin."""

import re
from typing import Any

from ...messages import message

# Any port, since an SSH tunnel may end on another one.
_LOOPBACK = re.compile(rb"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?")


def is_own(headers: list[tuple[bytes, bytes]]) -> bool:
    """Whether a request is addressed to loopback, and comes from no page or from the UI's own.

    A foreign Host is a web page's name that has been pointed at 127.0.0.1.
    """
    hosts, origins = ([v.lower() for k, v in headers if k == key] for key in (b"host", b"origin"))
    if len(hosts) != 1 or not _LOOPBACK.fullmatch(hosts[0]):
        return False
    return all(origin == b"http://" + hosts[0] for origin in origins)


class SameOriginOnly:
    """ASGI middleware that answers any other request or websocket with 403."""

    def __init__(self, app: Any) -> None:
        self._app = app

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or is_own(scope["headers"]):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            headers = [(b"content-type", b"text/plain; charset=utf-8")]
            await send({"type": "http.response.start", "status": 403, "headers": headers})
            await send({"type": "http.response.body", "body": message("service.refused").encode()})

"""Lets in only the page's own requests, and only as many bytes as a log may have."""

from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..flows.prefect.same_origin import is_own
from ..messages import LANGUAGES, message, speaking
from ..tasks.read import limits

_FORM_BYTES = 1_000_000  # around the files of an upload
_HEADERS = {
    "content-security-policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    # With no referrer at all, a browser would send its forms with the Origin "null".
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """Requires the token at the start of every path. A cookie would go to other local ports too."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        most_bytes, n_bytes = limits.FILE_BYTES + _FORM_BYTES, 0

        async def send_with_headers(event: Message) -> None:
            if event["type"] == "http.response.start":
                headers = MutableHeaders(scope=event)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(event)

        async def receive_within_limit() -> Message:
            nonlocal n_bytes
            event = await receive()
            n_bytes += len(event.get("body", b""))
            if n_bytes > most_bytes:
                raise HTTPException(413, _in_every_language("web.refused.too_large"))
            return event

        token = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        length = Headers(scope=scope).get("content-length", "")
        if not (is_own(scope["headers"]) and compare_digest(token, self._token)):
            app = PlainTextResponse(_in_every_language("web.refused.foreign"), 403)
        elif length.isdecimal() and int(length) > most_bytes:
            app = PlainTextResponse(_in_every_language("web.refused.too_large"), 413)
        else:
            app = self._app
        await app(scope, receive_within_limit, send_with_headers)


def _in_every_language(code: str) -> str:
    said = []
    for language in LANGUAGES:
        with speaking(language):
            said.append(message(code))
    return "\n\n".join(said)

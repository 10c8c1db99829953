"""Connections to a Prefect server that give up within seconds if it dies.

Left alone, Prefect's client would try each of its calls again for a minute.
"""

import asyncio
import logging
import os
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import httpx
from prefect._internal.concurrency.threads import get_global_loop
from prefect.context import SyncClientContext
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from ...messages import message

_UNANSWERED_ATTEMPTS = 2  # since one may only have met a connection that was being closed
_ANSWER_SECONDS = 15
_DRAIN_SECONDS = 10
_FIRST_BUSY_SECONDS = 0.1


class _GivenUp(httpx.TransportError):
    """A fault of no kind that Prefect retries."""

    def __init__(self) -> None:
        super().__init__(message("run.server_lost"))


def impatient(*checks: Callable[[httpx.Request], None]) -> dict[str, Any]:
    """Settings for a client whose calls fail soon. `checks` are called before each attempt."""
    hooks = {"request": [*checks, _count_attempt], "response": [_note_answer]}
    settings = {"event_hooks": hooks, "timeout": _ANSWER_SECONDS}
    if os.environ.get("PREFECT_API_URL", "").startswith("http://"):
        settings["verify"] = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # so loads no certificates
    return settings


def _count_attempt(request: httpx.Request) -> None:
    """Prefect sends the same object at each attempt."""
    unanswered = request.extensions.get("unanswered", 0)
    if unanswered >= _UNANSWERED_ATTEMPTS:
        raise _GivenUp
    request.extensions["unanswered"] = unanswered + 1


def _note_answer(response: httpx.Response) -> None:
    marks = response.request.extensions
    marks["unanswered"] = 0
    # The database is busy, which passes far sooner than the 2 s that Prefect would wait.
    if response.status_code == httpx.codes.SERVICE_UNAVAILABLE:
        marks["pause"] = 4 * marks["pause"] if "pause" in marks else _FIRST_BUSY_SECONDS
        response.headers.setdefault("Retry-After", str(min(marks["pause"], 5)))


class Link:
    """A run's connection, which all of Prefect uses within the block.

    Once it `is_lost`, every call fails at once.
    """

    def __init__(self) -> None:
        self.is_lost = False
        self._context = SyncClientContext(impatient(self._note_attempt))
        self.client = self._context.client
        logging.raiseExceptions = False  # else each log that cannot be sent is told on stderr

    def __enter__(self) -> "Link":
        self._context.__enter__()
        return self

    def __exit__(self, *fault: object) -> None:
        self._context.__exit__(*fault)
        if self.is_lost:
            _drop_queues()

    @contextmanager
    def recording(self) -> Iterator[None]:
        """A block that only talks to the server, and is abandoned if the server fails."""
        try:
            yield
        except httpx.HTTPError:
            self.is_lost = True

    def send_queues(self) -> None:
        """Sends the logs and events now. At exit the server may be gone, and Prefect would wait."""
        if not self.is_lost:
            for worker in (APILogWorker, EventsWorker):
                worker.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)
        _drop_queues()

    def _note_attempt(self, request: httpx.Request) -> None:
        if self.is_lost or request.extensions.get("unanswered", 0) >= _UNANSWERED_ATTEMPTS:
            self.is_lost = True
            raise _GivenUp


def _drop_queues() -> None:
    """Ends the tasks that send logs and events, for which Prefect has no public way."""

    def cancel() -> None:
        for task in asyncio.all_tasks():
            if getattr(task.get_coro(), "__qualname__", "") == "_QueueServiceBase._run":
                task.cancel()

    if loop := get_global_loop().loop:
        loop.call_soon_threadsafe(cancel)

"""A child process that talks to its parent in lines of JSON, and never outlives it.

The child ends when its standard input closes. That happens even when the parent is killed, and
even on Windows, where a virtual environment's launcher stands between the two.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

_CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess has this name on Windows only


class ChildEnded(Exception):
    pass


def own_process_group(platform: str = sys.platform) -> dict[str, Any]:
    """Popen's options that keep Ctrl-C from a child, so that the parent can stop it in order."""
    if platform == "win32":
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class Child:
    """The parent's side. What the child prints is added to `log`."""

    def __init__(
        self, module: str, *arguments: object, log: Path, variables: Mapping[str, str] = {}
    ) -> None:
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={**os.environ, **variables},
                **own_process_group(),
            )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        with self._output:
            for line in self._output:
                self._lines.put(line)
        self._lines.put(b"")

    def send(self, value: Any) -> None:
        with suppress(OSError):  # `receive` will say that it has ended
            self._input.write(json.dumps(value).encode() + b"\n")
            self._input.flush()

    def receive(self, seconds: float) -> Any:
        """The child's next value, or None if it sends none in time."""
        try:
            line = self._lines.get(timeout=seconds)
        except Empty:
            return None
        if not line.endswith(b"\n"):
            self._lines.put(b"")
            raise ChildEnded
        return json.loads(line)

    def memory_bytes(self) -> int:
        with suppress(psutil.Error):
            return sum(process.memory_info().rss for process in self._family())
        return 0

    def stop(self, grace_seconds: float = 0) -> int:
        """Lets it end by itself for this long, and then kills it with all that it started.

        Returns its exit code.
        """
        family = self._family()
        with suppress(OSError):
            self._input.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(grace_seconds)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        return self._process.wait()

    def _family(self) -> list[psutil.Process]:
        if self._process.poll() is None:
            with suppress(psutil.Error):
                child = psutil.Process(self._process.pid)
                return [*child.children(recursive=True), child]
        return []


class Parent:
    """The child's side. Once the parent is gone, `on_gone` is called and the process ends."""

    def __init__(self, on_gone: Callable[[], None] = lambda: None) -> None:
        # The pipes leave the standard streams, so that nothing else writes to or inherits them.
        # On Windows, loading a library would also hang while a thread reads standard input.
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, args=[on_gone], daemon=True).start()

    def _read(self, on_gone: Callable[[], None]) -> None:
        try:
            for line in self._input:
                self._lines.put(line)
            on_gone()
        finally:
            os._exit(0)

    def send(self, value: Any) -> None:
        self._output.write(json.dumps(value).encode() + b"\n")
        self._output.flush()

    def receive(self) -> Any:
        return json.loads(self._lines.get())

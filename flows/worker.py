"""The service's worker: one process that keeps the libraries loaded, and does each job in turn.

A service that is running during an upgrade starts this module by name. So it must not move, and
must keep taking the jobs of earlier releases.
"""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..messages import speaking
from .prefect.child import Child, ChildEnded, Parent
from .preload import load_libraries

if TYPE_CHECKING:
    from ..warehouse.workspace import Workspace
    from .prefect.deployments import Job

_READY, _DONE = "ready", "done"
_FAILED = 1  # the exit code of Python itself, too, when it cannot find this module
_MOST_IDLE_BYTES = 1_000_000_000


class CannotStart(Exception):
    """The worker has not taken its job, say because the package is being reinstalled."""


class Worker:
    """The service's side. It starts the process again whenever that is needed."""

    def __init__(self, workspace: "Workspace", code_version: Callable[[], str]) -> None:
        self._root, self._code_version = workspace.root, code_version
        self.log: Path = workspace.prefect_home / "worker.log"
        self.log.write_bytes(b"")
        self._child: Child | None = None
        self._loaded_code, self._has_loaded = "", False
        self.restart()

    def _start(self) -> None:
        self.stop()
        try:
            self._loaded_code, self._has_loaded = self._code_version(), False
            self._child = Child(__name__, self._root, log=self.log)
        except Exception as error:  # a package that is half there fails in many ways
            raise CannotStart(f"{type(error).__name__}: {error}") from error

    def restart(self) -> None:
        with suppress(CannotStart):  # the next job will try again
            self._start()

    def stop(self) -> int | None:
        """Returns the exit code, if there was a process."""
        child, self._child = self._child, None
        return child and child.stop()

    def is_outdated(self) -> bool:
        """Whether the package has changed, so that old Python code would meet new SQL files."""
        try:
            return self._loaded_code != self._code_version()
        except Exception:
            return True

    def begin(self, job: "Job") -> None:
        if self._child is None or self.is_outdated():
            self._start()
        assert self._child
        self._child.send(job)

    def has_finished(self) -> bool:
        """Whether it has just finished its job. If it has died, this raises once.

        That is CannotStart if it failed to load, and else ChildEnded.
        """
        try:
            while self._child and (news := self._child.receive(0)):
                self._has_loaded = True
                if news == _DONE:
                    return True
        except ChildEnded:
            # One that has not even loaded waits for the next job, and does not spin.
            if self._has_loaded:
                self.restart()
            elif self.stop() == _FAILED:
                raise CannotStart(self._last_words()) from None
            raise
        return False

    def shed_memory(self) -> None:
        """Python seldom gives memory back, so a worker that has grown is replaced."""
        if self._child and self._child.memory_bytes() > _MOST_IDLE_BYTES:
            self.restart()

    def _last_words(self) -> str:
        with suppress(OSError, IndexError):
            return self.log.read_text("utf-8", "replace").splitlines()[-1]
        return str(self.log)


def main() -> None:
    parent = Parent()
    from ..warehouse.workspace import Workspace
    from .prefect.deployments import Job
    from .prefect.refresh import run_job

    load_libraries()
    parent.send(_READY)
    while True:
        job, workspace = Job(*parent.receive()), Workspace(sys.argv[1])
        with speaking(workspace.language()):
            run_job(workspace, job)
        parent.send(_DONE)


if __name__ == "__main__":
    try:
        main()
    except BaseException:
        with suppress(OSError):
            traceback.print_exc()
    os._exit(_FAILED)  # at once: Prefect's own exit handlers may wait a minute for its server
